//! GMA's response, its challenges and the `Authenticator`.

use base64::prelude::*;
use libauth_core::gma::{self, Authenticator, Server};
use libauth_core::{ErrorKind, SystemRandom};
use sha2::{Digest, Sha256};

use crate::conversation::assert_error;
use crate::gma::CHALLENGE;
use crate::seeded::FixedRandom;
use crate::vectors;

pub fn naive_response(challenge: &str, secret: &[u8], rounds: u32) -> String {
    let mut digest = Sha256::digest([&BASE64_STANDARD.decode(challenge).unwrap(), secret].concat());
    for _ in 0..rounds {
        digest = Sha256::digest([secret, &digest].concat());
    }
    BASE64_STANDARD.encode(digest)
}

fn leading_count(challenge: &str) -> u32 {
    let bytes = BASE64_STANDARD.decode(challenge).unwrap();
    assert_eq!(bytes.len(), 32);
    u16::from_be_bytes([bytes[0], bytes[1]]).into()
}

fn answer(server: &mut Authenticator, secret: &[u8]) -> bool {
    let challenge = server.generate_challenge(&FixedRandom(vec![0])).unwrap();
    server.validate_response(naive_response(&challenge, secret, 64).as_bytes()).unwrap()
}

#[test]
fn response_matches_go_gma() {
    for row in vectors::read("gma") {
        let rounds = row.text("rounds").parse().ok();
        let response = gma::response(row.bytes("challenge"), &row.bytes("secret").into(), rounds);
        match row.text("response") {
            "ERROR" => assert_eq!(response.unwrap_err().kind(), ErrorKind::Argument),
            expected => assert_eq!(response.unwrap(), expected),
        }
    }
}

#[test]
fn round_loop_equals_plain_sha256_for_every_secret_length() {
    for length in 1..=200 {
        let secret: Vec<u8> = (0..length).collect();
        for rounds in [1, 2, 65] {
            let response = gma::response(CHALLENGE.as_bytes(), &secret[..].into(), Some(rounds));
            assert_eq!(response.unwrap(), naive_response(CHALLENGE, &secret, rounds), "{length}");
        }
        let other = vec![b'g'; 201 - secret.len()];
        let mut server = Authenticator::new(&secret[..], &other[..]).unwrap();
        assert!(answer(&mut server, &secret) && !server.gm_mode(), "{length}");
        assert!(answer(&mut server, &other) && server.gm_mode(), "{length}");
    }
}

#[test]
fn issued_count_runs_from_64_to_4095_and_is_the_same_in_both_places() {
    for (draw, count) in [(0_u64, 64), (4031, 4095), (4032, 64)] {
        let server = Server::new().secret("x").build(FixedRandom(draw.to_be_bytes().into()));
        let greeting = String::from_utf8(server.unwrap().start().unwrap()).unwrap();
        let json: serde_json::Value =
            serde_json::from_str(greeting.split_once("OK ").unwrap().1).unwrap();
        assert_eq!(json["Iterations"], count);
        assert_eq!(leading_count(json["Challenge"].as_str().unwrap()), count);
    }
}

#[test]
fn authenticator_spends_its_challenge_on_the_first_answer() {
    let mut server = Authenticator::new("players", "dungeon").unwrap();
    let mut client = Authenticator::new("dungeon", "").unwrap();
    for first_is_right in [true, false] {
        let challenge = server.generate_challenge(&SystemRandom).unwrap();
        assert_eq!(server.current_challenge(), Some(&*challenge));
        let right = client.accept_challenge(challenge.as_bytes(), None).unwrap();
        let first = if first_is_right { &right } else { "" };
        assert_eq!(server.validate_response(first.as_bytes()), Ok(first_is_right));
        assert_eq!(server.validate_response(right.as_bytes()), Ok(false));
        assert!(!server.gm_mode());
    }
}

#[test]
fn reset_forgets_the_challenge_and_keeps_the_secrets() {
    let mut server = Authenticator::new("players", "dungeon").unwrap();
    assert!(answer(&mut server, b"dungeon"));
    server.reset();
    assert_eq!((server.current_challenge(), server.gm_mode()), (None, false));
    assert_error(server.validate_response(b""), ErrorKind::State, "no challenge");
    assert!(answer(&mut server, b"players"));
}

#[test]
fn personal_secret_turns_the_others_off_even_when_it_is_refused() {
    for personal in ["own", ""] {
        let mut server = Authenticator::new("players", "dungeon").unwrap();
        assert_eq!(server.set_secret(personal.into()).is_ok(), personal == "own");
        assert!(!answer(&mut server, b"players") && !answer(&mut server, b"dungeon"));
        assert_eq!(answer(&mut server, personal.as_bytes()), personal == "own");
    }
}
