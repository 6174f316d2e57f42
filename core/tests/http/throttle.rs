//! The limit on failed logins.

use std::sync::atomic::Ordering::SeqCst;

use libauth_core::store::{Space, Store};
use libauth_core::{ErrorKind, Reason, Throttle, http};

use crate::browser::{Browser, REALM, basic, challenges, headers};
use crate::site::{Site, digest, users};

const THREE: Throttle = Throttle { failures: 3, seconds: 60 };

fn basic_site() -> Site {
    Site::new(http::Guard::basic(REALM).users(users()).throttle(THREE))
}

fn status(site: &Site, user: &str, password: &str, address: &str) -> u16 {
    site.send(basic(user, password).set_address(address)).status()
}

#[test]
fn there_is_no_limit_by_default() {
    let site = Site::new(digest());
    assert!((0..50).all(|_| site.attempt(&mut Browser::new("ada", "guess")).status() == 401));
    assert_eq!(site.store.count(Space::Failures), Ok(0));
}

#[test]
fn past_the_limit_even_the_right_password_gets_429_until_the_time_is_up() {
    let site = Site::new(digest().throttle(THREE));
    for _ in 0..3 {
        assert!(site.attempt(&mut Browser::ada()).granted(), "a success clears nothing");
        assert_eq!(site.attempt(&mut Browser::new("ada", "guess")).status(), 401);
    }
    site.wait(20);
    let refusal = site.attempt(&mut Browser::ada());
    assert_eq!((refusal.status(), refusal.reason()), (429, Some(Reason::Throttled)));
    assert_eq!(
        (headers(&refusal, "Retry-After"), challenges(&refusal)),
        (vec!["40".into()], vec![])
    );
    site.wait(40);
    assert!(site.attempt(&mut Browser::ada()).granted());
}

#[test]
fn failures_count_for_one_user_and_one_network() {
    for (guesser, same, other) in [
        ("192.0.2.1", "::ffff:192.0.2.1", "192.0.2.2"),
        ("2001:db8::1", "2001:db8::ffff:2", "2001:db8:0:1::1"),
        ("192.0.2.1:50001", " 192.0.2.1", "192.0.2.2:50001"),
        ("[2001:db8::1]:50001", "2001:db8::1", "[2001:db8:0:1::1]:50001"),
        ("198.51.100.1, 192.0.2.1", "198.51.100.2, 192.0.2.1", "192.0.2.1"),
        ("unknown", "", "192.0.2.1"),
    ] {
        let site = basic_site();
        assert_eq!([(); 4].map(|()| status(&site, "ada", "guess", guesser)), [401, 401, 401, 429]);
        assert_eq!(status(&site, "ada", "opensesame", same), 429);
        assert_eq!(status(&site, "ada", "opensesame", other), 200);
        assert_eq!(status(&site, "bob", "hunter2", guesser), 200);
    }
}

#[test]
fn an_unknown_user_is_throttled_like_a_real_one() {
    let site = basic_site();
    assert_eq!([(); 4].map(|()| status(&site, "eve", "guess", "")), [401, 401, 401, 429]);
}

#[test]
fn guesses_count_with_a_made_up_nonce_or_a_hashed_name_and_replays_do_not() {
    let site = Site::new(digest().throttle(THREE).userhash(true));
    let mut ada = Browser::ada();
    assert!(site.login(&mut ada).granted());
    assert!((0..5).all(|_| site.send(&ada.request()).reason() == Some(Reason::Replay)));
    let mut guesser = Browser { nonce: "made-up".into(), ..Browser::new("ada", "guess") };
    assert_eq!([(); 2].map(|()| site.send(&guesser.next()).status()), [401, 401]);
    guesser.naming = Some(format!("username=\"{}\", userhash=true", guesser.userhash()));
    assert_eq!([(); 2].map(|()| site.send(&guesser.next()).status()), [401, 429]);
}

#[test]
fn without_its_store_a_throttled_guard_lets_nobody_in() {
    let site = basic_site();
    site.store.fails.store(true, SeqCst);
    assert_eq!(site.decide(&basic("ada", "opensesame")).unwrap_err().kind(), ErrorKind::Store);
}
