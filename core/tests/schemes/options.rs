//! Options by name, as the bindings give them.

use libauth_core::{ErrorKind, Handshake, Options, Result, SystemRandom, gma, haver};

use crate::conversation::{assert_denied, assert_error, connect};

const PASSCODE: &str = "47n1ghpK/1gYvdSFHj5oh0MFuAU";
const PASSWORD: &str = "i6eshHEG";

/// Options from `name=value` words.
pub fn options(words: &str) -> Options {
    let mut options = Options::new();
    for (name, value) in words.split_whitespace().map(|word| word.split_once('=').unwrap()) {
        options.push(name.as_bytes(), Some(value.into()));
    }
    options
}

fn build(role: &str, words: &str) -> Result<Handshake> {
    let options = options(words);
    match role {
        "haver server" => haver::Server::from_options(&options)?.build(SystemRandom),
        "haver client" => haver::Client::from_options(&options)?.build(),
        "gma server" => gma::Server::from_options(&options)?.build(SystemRandom),
        "gma client" => gma::Client::from_options(&options)?.build(),
        _ => panic!("no role {role}"),
    }
}

#[test]
fn haver_options_take_effect() {
    let server =
        format!("host=chat.example.org users.ADA={PASSCODE} digests=sha256 attempts=1 software=S");
    for (password, granted) in [(PASSWORD, true), ("wrong", false)] {
        let client =
            format!("host=chat.example.org user=Ada password={password} extensions=x software=C");
        let mut server = build("haver server", &server).unwrap();
        let mut client = build("haver client", &client).unwrap();
        connect(&mut client, &mut server);
        assert_eq!((server.done(), server.granted()), (true, granted));
        assert_eq!((server.greeting(), client.peer()), (Some("HAVER\tC\tx,auth"), Some("S")));
    }
}

#[test]
fn gma_options_take_effect() {
    let words = "secret=a gm_secret=b users.Bram.K=c protocol=333 rounds=65535";
    for (client, user) in [("user=Ada secret=b", "GM"), ("user=Bram.K secret=c", "Bram.K")] {
        let mut client = build("gma client", client).unwrap();
        connect(&mut client, &mut build("gma server", words).unwrap());
        assert_eq!(client.user(), Some(user));
        assert!(client.greeting().unwrap().starts_with("OK 333 //"));
    }
}

#[test]
fn bad_option_is_an_error_that_says_what_to_give() {
    for (role, words, message) in [
        ("haver server", "hots=h", r#"unknown option "hots"; did you mean "host"?"#),
        ("haver client", "user=a host=h pasword=x", r#"did you mean "password"?"#),
        ("gma server", "gmsecret=x", r#"did you mean "gm_secret"?"#),
        ("gma client", "secrets=x", r#"did you mean "secret"?"#),
        ("haver server", "", r#""host" must be given"#),
        ("haver server", "host=", "a host name"),
        ("haver server", "host=a host=b", "only once"),
        ("haver server", "host=h guests=maybe", "true or false"),
        ("haver server", "host=h attempts=0", "at least 1"),
        ("haver server", "host=h attempts=-1", "a whole number"),
        ("haver server", "host=h digests=crc", "md5, sha1 or sha256"),
        ("haver server", "host=h users=ada", "a table"),
        ("gma server", "secret=", "nobody could log in"),
        ("gma server", "secret=x rounds=63", "at least 64"),
        ("gma server", "secret=x protocol=333 rounds=65536", "at most 65535"),
    ] {
        assert_error(build(role, words), ErrorKind::Option, message);
    }
}

#[test]
fn debug_shows_no_secret() {
    let mut server = build("gma server", &format!("secret={PASSWORD}")).unwrap();
    let mut client = gma::Client::new("Ada", "wrong").build().unwrap();
    connect(&mut client, &mut server);
    assert_denied(&server);
    let gma = options(&format!("secret={PASSWORD} gm_secret={PASSWORD}"));
    let haver = options(&format!("host=h users.Ada={PASSCODE}"));
    let shown = format!(
        "{:?}",
        (
            (&server, &gma, &haver),
            gma::Server::from_options(&gma).unwrap(),
            gma::Authenticator::from_options(&gma).unwrap(),
            gma::Client::new("Ada", PASSWORD),
            haver::Server::from_options(&haver).unwrap(),
            haver::Client::new("Ada", PASSWORD, "h"),
            build("haver server", &format!("host=h users.Ada={PASSWORD}")).unwrap_err(),
        )
    );
    for secret in [PASSWORD, PASSCODE] {
        let as_numbers = format!("{:?}", secret.as_bytes());
        assert!(!shown.contains(secret) && !shown.contains(&as_numbers[1..12]), "{shown}");
    }
}
