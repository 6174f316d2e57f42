//! Making CGI::Ex tokens and links, and the stored passwords that they are checked against.

use libauth_core::cgiex::{self, Dialect, LoginType, Version};
use libauth_core::{Secret, SystemRandom, Time};

use crate::browser::{START, escape};
use crate::cgiex_site::{CRYPT, PASSWORD, base64, site, token1, token2};
use crate::formulas::{md5, sha1};

fn token(dialect: &Dialect, password: &str, save: bool) -> String {
    let now = Time::from_seconds(START);
    let token = dialect.token(b"odile", &password.into(), save, now, &SystemRandom).unwrap();
    String::from_utf8(token.expose().into()).unwrap()
}

fn accepts(stored: &str, offered: &str) -> bool {
    cgiex::verify(&stored.into(), &offered.into(), Time::from_seconds(START)).unwrap()
}

#[test]
fn new_tokens_are_those_of_the_vectors() {
    let [one, two] = [Version::One, Version::Two].map(Dialect::new);
    let saved = "sha1(1750002841/1/481bab7f995d9d8d3422923df4b6ba7768240810)";
    assert_eq!(token(&one, PASSWORD, true), saved);
    assert_eq!(token(&one, &format!("sha1({})", sha1(PASSWORD)), true), saved);
    assert_eq!(
        token(&one.login_type(LoginType::Md5).payload("blue"), PASSWORD, false),
        "md5(1750002841/blue/0/16cb0a1e4584fa147be6f084d9a1ed6b)"
    );
    assert_eq!(token(&two, PASSWORD, true), base64(token2("odile/1750002841/-1/", PASSWORD)));
    assert_eq!(
        token(&two.blowfish_key("392v7pujaxhDA2m9".into()), PASSWORD, false),
        "7de2563fc4c32a0b88335e69d7932d44c39f0c3a35976b5f7014c3820c5d196d\
         405e2a955ae33b6ef639b96c11bfa92a63be0a52856161dc"
    );
}

#[test]
fn secure_hash_needs_its_key() {
    let with = |key: &str| Dialect::new(Version::Two).secure_hash_keys(vec![key.into()]);
    let token = Secret::from(token(&with("first"), PASSWORD, false));
    let results = [with("first"), with("second"), Dialect::new(Version::Two)].map(|dialect| {
        dialect.verify_token(&token, Some(&PASSWORD.into()), Time::from_seconds(START)).unwrap()
    });
    assert_eq!(results, [true, false, false]);
}

#[test]
fn link_has_the_given_time_and_logs_in() {
    let link = |version| {
        let (password, time) = (PASSWORD.into(), Time::from_seconds(START - 5));
        let link =
            Dialect::new(version).auth_string(b"odile", &password, true, time, &SystemRandom);
        String::from_utf8(link.unwrap().expose().into()).unwrap()
    };
    let expected = escape(token1(&format!("{}/1", START - 5), PASSWORD));
    assert_eq!(link(Version::One), format!("ce_user=odile&ce_pass={expected}&ce_save=1"));
    for (version, name) in [(Version::One, "1"), (Version::Two, "2")] {
        assert!(site(PASSWORD, &[("version", name)]).get(&format!("/?{}", link(version))).login());
    }
}

#[test]
fn clock_may_be_five_minutes_ahead() {
    let ahead = |seconds| accepts(PASSWORD, &token1(&format!("{}/1", START + seconds), PASSWORD));
    assert_eq!([ahead(300), ahead(301)], [true, false]);
}

#[test]
fn bare_hash_logs_in_only_where_it_is_allowed() {
    let now = Time::from_seconds(START);
    for (version, hash) in
        [(Version::One, format!("sha1({})", sha1(PASSWORD))), (Version::Two, md5(PASSWORD))]
    {
        for allow in [false, true] {
            let dialect = Dialect::new(version).allow_bare_hash(allow);
            let offered_itself = |it: &str| dialect.verify(&it.into(), &it.into(), now).unwrap();
            assert_eq!([offered_itself(&hash), offered_itself(CRYPT)], [allow, false]);
        }
    }
}

#[test]
fn stored_password_may_start_like_a_lock_but_a_lock_opens_to_nothing() {
    let token = |password: &str| token1(&format!("{START}/0"), password);
    for password in ["!bang", "*star", "$dollar"] {
        assert!(accepts(password, password) && accepts(password, &token(password)), "{password}");
    }
    let hashes = [format!("!{CRYPT}"), format!("*{}", sha1("x")), format!("!md5({})", md5("x"))];
    let locks = ["", "!", "*", "!!", "*LK*", "$9$salt$hash", "!$1$salt$hash"];
    for lock in hashes.iter().map(String::as_str).chain(locks) {
        assert!(!accepts(lock, lock) && !accepts(lock, &token(lock)), "{lock}");
    }
    assert!(accepts(&format!("{{PLAIN}}{CRYPT}"), CRYPT));
}

#[test]
fn token_may_have_hashed_a_plain_password_as_latin_1() {
    for spelling in ["crème".as_bytes(), b"cr\xE8me"] {
        assert!(accepts("crème", &token1(&format!("{START}/0"), spelling)));
    }
}

#[test]
fn token_is_refused_for_a_name_that_holds_its_versions_separator() {
    for (version, expected) in [(Version::One, [false, true]), (Version::Two, [true, false])] {
        let is_made = |user: &str| {
            let (password, now) = (PASSWORD.into(), Time::from_seconds(START));
            Dialect::new(version)
                .token(user.as_bytes(), &password, false, now, &SystemRandom)
                .is_ok()
        };
        assert_eq!(["o:dile", "o/dile"].map(is_made), expected, "{version:?}");
    }
}

#[test]
fn password_is_taken_for_a_hash_only_if_it_is_32_hex_digits() {
    let (dialect, now) = (Dialect::new(Version::Two), Time::from_seconds(START));
    let long = "z".repeat(32);
    for password in ["cafe", "!cafe", &long, &format!("!{long}")] {
        let token = token2(&format!("odile/{START}/360/"), password);
        let verdict = dialect.verify_token(&token.into(), Some(&password.into()), now);
        assert_eq!(verdict, Ok(true), "{password}");
    }
}
