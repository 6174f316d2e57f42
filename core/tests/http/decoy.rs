//! What an unknown user is checked against. The benchmark shows that it takes as long.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use libauth_core::store::{Change, Slot, Space, Store};
use libauth_core::{Answer, ErrorKind, Guard, Reason, Time, Users, http, passwd};

use crate::browser::{REALM, basic};
use crate::site::{Site, Watched};

/// A new guard, as in a CGI script.
fn script(store: &Arc<Watched>) -> Site {
    Site::on(store.clone(), http::Guard::basic(REALM).users(Users::new().with_lookup()))
}

/// What was written after each key.
fn records(store: &Watched) -> Vec<String> {
    let writes = store.writes(Space::Checks).into_iter();
    writes.map(|write| String::from_utf8(write[16..].into()).unwrap()).collect()
}

#[test]
fn store_learns_the_kind_and_cost_of_a_hash_and_no_more() {
    for (settings, fields, zero) in [
        ("$2y$04$", &[53][..], "."),
        ("$apr1$", &[8, 22], "."),
        ("$1$", &[4, 22], "."),
        ("$5$", &[16, 43], "."),
        ("$6$rounds=1000$", &[16, 86], "."),
        ("$y$j75$", &[8, 43], "."),
        ("$argon2id$v=19$m=8,t=1,p=1$", &[22, 43], "A"),
        ("{SSHA}", &[32], "A"),
        ("", &[13], "."),
    ] {
        let filled = |digit: &str| {
            let field = |&length: &usize| digit.repeat(length - 1) + zero;
            settings.to_owned() + &fields.iter().map(field).collect::<Vec<_>>().join("$")
        };
        let store = Arc::default();
        for digit in ["x", "y"] {
            let verdict = script(&store).resume(&basic("ada", "guess"), Some(&filled(digit)));
            assert_eq!(verdict.reason(), Some(Reason::WrongPassword));
        }
        assert_eq!(records(&store), [format!("\x01{}", filled(zero))]);
        assert!(passwd::weakness(filled(zero).as_bytes()).is_some(), "{settings} is not read");
    }
}

#[test]
fn only_a_hash_that_can_be_checked_is_kept() {
    let store = Arc::default();
    let too_slow = format!("$2y$31${}", ".".repeat(53));
    for record in ["opensesame", "939e7578ed9e3c518a452acee763bce9", "!", "$2y$04$cut", &too_slow] {
        let answer = Answer::Given(Some(record.into()));
        script(&store).guard.decide(&basic("ada", "guess"), &answer, Time(0)).ok();
    }
    assert_eq!(records(&store), [""; 0]);
}

/// The shared cache is asked, and so gets its signing key, only where a hash is to be checked.
#[test]
fn later_script_checks_an_unknown_user_against_the_kept_hash_and_never_grants() {
    let store = Arc::default();
    let checks_a_hash = || {
        let settings =
            http::Guard::basic(REALM).users(Users::new().with_lookup()).share_cache(true);
        let verdict = Site::on(Arc::clone(&store), settings).resume(&basic("eve", "test"), None);
        assert_eq!(verdict.reason(), Some(Reason::UnknownUser));
        store.count(Space::Keys) == Ok(1)
    };
    assert!(!checks_a_hash());
    // `htpasswd -nbs ada test`
    let hash = "{SHA}qUqP5cyxm6YcTAhz05Hph5gvu9M=";
    assert!(script(&store).resume(&basic("ada", "test"), Some(hash)).granted());
    assert!(checks_a_hash());

    let key = store.writes(Space::Checks)[0][..16].try_into().unwrap();
    let mut plant =
        |_: Slot| Change::Put { record: format!("\x01{hash}").into(), expires: Time::NEVER };
    store.update(Space::Checks, &key, Time(0), &mut plant).unwrap();
    assert!(checks_a_hash());
}

#[test]
fn table_gives_one_of_its_hashes_as_the_decoy() {
    let users = Users::new().with("ada", "plain").with("bob", "{SHA}qUqP5cyxm6YcTAhz05Hph5gvu9M=");
    let site = Site::new(http::Guard::basic(REALM).users(users).share_cache(true));
    assert_eq!(site.send(&basic("eve", "test")).reason(), Some(Reason::UnknownUser));
    assert_eq!(site.store.count(Space::Keys), Ok(1));
}

#[test]
fn failing_store_does_not_tell_who_exists() {
    let site = script(&Arc::default());
    site.store.fails.store(true, SeqCst);
    for record in [None, Some("opensesame".into())] {
        let error = site.guard.decide(&basic("ada", "guess"), &Answer::Given(record), site.tick());
        assert_eq!(error.unwrap_err().kind(), ErrorKind::Store);
    }
}
