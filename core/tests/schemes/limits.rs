//! Each limit admits its own size and refuses one more.

use libauth_core::{ErrorKind, Handshake, Result, SystemRandom, gma, haver};

use crate::conversation::{assert_denied, assert_error, say};
use crate::gma::{CHALLENGE, RESPONSE};
use crate::handshake::Role;

#[track_caller]
fn assert_limit<T>(limit: usize, attempt: impl Fn(usize) -> Result<T>) {
    assert_eq!(attempt(limit).map(drop), Ok(()));
    assert_error(attempt(limit + 1).map(drop), ErrorKind::Limit, &limit.to_string());
}

fn feed_line(mut side: Handshake, start: &str, size: usize, ending: &str) -> Result<Vec<u8>> {
    side.feed([start, &" ".repeat(size - start.len()), ending].concat().as_bytes())
}

#[test]
fn protocol_line_may_have_16_kib_ended_or_not() {
    for (role, start) in [
        (Role::HaverServer, "HAVER\t"),
        (Role::HaverClient, "HAVER\t"),
        (Role::GmaServer(333), "AUTH"),
        (Role::GmaClient(333), "OK 333"),
    ] {
        for ending in ["", "\r", "\n", "\r\n"] {
            assert_limit(16384, |size| feed_line(role.begin(), start, size, ending));
        }
    }
}

#[test]
fn gma_client_passes_on_lines_of_1_mib_and_holds_16_mib() {
    assert_limit(1 << 20, |size| feed_line(crate::gma::client(), "AC", size, "\n"));
    let lines = format!("AC{}\n", " ".repeat((1 << 20) - 3)).repeat(15) + "AC\n";
    assert_limit(16 << 20, |size| {
        let mut client = crate::gma::client();
        client.feed(lines.as_bytes())?;
        feed_line(client, "AC", size - lines.len(), "\n")
    });
}

#[test]
fn user_name_may_have_256_bytes() {
    let name = |size| "a".repeat(size);
    assert_limit(256, |size| haver::Client::new(name(size), "x", "host").build());
    assert_limit(256, |size| gma::Client::new(name(size), "x").build());
    for (size, fits) in [(256, true), (257, false)] {
        let mut server = crate::haver::server_after(1, crate::haver::server().guests(true));
        say(&mut server, &format!("IDENT\t{}\n", name(size)));
        assert_eq!(server.granted(), fits);
        let mut server = crate::gma::server(333);
        say(&mut server, &format!("AUTH {RESPONSE} {}\n", name(size)));
        assert_eq!(server.granted(), fits);
    }
}

#[test]
fn password_may_have_1_kib() {
    let text = |size| "p".repeat(size);
    assert_limit(1024, |size| haver::passcode(b"Ada", &text(size).into(), b"host"));
    assert_limit(1024, |size| gma::response(CHALLENGE.as_bytes(), &text(size).into(), None));
    assert_limit(1024, |size| gma::Client::new("Ada", text(size)).build());
    assert_limit(1024, |size| gma::Server::new().secret(text(size)).build(SystemRandom));
    assert_limit(1024, |size| gma::Server::new().gm_secret(text(size)).build(SystemRandom));
    assert_limit(1024, |size| gma::Authenticator::new("x", text(size)));
}

#[test]
fn gma_server_may_demand_a_million_rounds() {
    let demand = |rounds: usize| {
        let greeting = crate::gma::lines(423)[0].replace(":64}", &format!(":{rounds}}}"));
        crate::gma::client().feed(greeting.as_bytes())
    };
    assert_limit(1_000_000, demand);
    assert_error(demand((1 << 32) + 64), ErrorKind::Limit, "1000000");
    let server = gma::Server::new().secret("x");
    assert_limit(1_000_000, |rounds| server.clone().rounds(rounds as u32).build(SystemRandom));
}

#[test]
fn haver_server_gives_up_on_a_client_that_only_talks() {
    let mut server = Role::HaverServer.begin();
    say(&mut server, &"PING\n".repeat(109));
    assert!(!server.done());
    say(&mut server, "PING\n");
    assert_denied(&server);
}
