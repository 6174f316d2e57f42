//! A request with a count is accepted at most once.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Barrier};

use libauth_core::store::{MemoryStore, Space, Store};
use libauth_core::{Answer, ErrorKind, Guard, Reason, Request, Throttle, Time, Users, http};

use crate::browser::{Browser, REALM, authorized, headers, param};
use crate::site::{HOUR, Site, assert_prompts, assert_stale, digest, users};

fn logged_in(site: &Site) -> Browser {
    let mut ada = Browser::ada();
    assert_eq!(site.login(&mut ada).user(), Some("ada"));
    ada
}

#[test]
fn counts_may_skip_and_arrive_out_of_order_but_not_twice() {
    let site = Site::new(digest());
    let ada = Browser::ada().take(&site.prompt()).clone();
    [1, 3, 2, 9].into_iter().for_each(|count| site.admits(&ada.with_count(count)));
    for count in [3, 1, 2, 9] {
        assert_stale(&site.send(&ada.with_count(count)), Reason::Replay);
    }
    let another_cnonce = Browser { cnonce: "other".into(), ..ada.clone() };
    assert_stale(&site.send(&another_cnonce.with_count(3)), Reason::Replay);
    site.admits(&ada.with_count(4));
}

#[test]
fn a_count_far_behind_is_stale_and_never_prompts() {
    let site = Site::new(digest());
    let ada = logged_in(&site);
    site.admits(&ada.with_count(200));
    site.admits(&ada.with_count(73));
    assert_stale(&site.send(&ada.with_count(72)), Reason::Stale);
    site.admits(&ada.with_count(u32::MAX));
    assert_stale(&site.send(&ada.with_count(200)), Reason::Stale);
}

#[test]
fn of_16_threads_with_one_request_exactly_one_gets_in() {
    let site = Site::new(digest());
    for _ in 0..20 {
        let request = Browser::ada().take(&site.prompt()).next();
        let (guard, now, start) = (&site.guard, site.tick(), Barrier::new(16));
        let send = || {
            start.wait();
            guard.decide(&request, &Answer::NotAsked, now).unwrap().granted()
        };
        let granted = std::thread::scope(|scope| {
            let threads: Vec<_> = (0..16).map(|_| scope.spawn(send)).collect();
            threads.into_iter().map(|thread| usize::from(thread.join().unwrap())).sum::<usize>()
        });
        assert_eq!(granted, 1);
    }
}

#[test]
fn guards_on_one_store_share_counts_within_a_realm_only() {
    let site = Site::new(digest());
    let mut ada = logged_in(&site);
    let twin = Site::on(site.store.clone(), digest());
    assert_stale(&twin.send(&ada.request()), Reason::Replay);
    twin.admits(&ada.next());
    let staff = Site::on(site.store.clone(), http::Guard::digest("Staff").users(users()));
    ada.realm = "Staff".into();
    assert_prompts(&staff.send(&ada.next()), Reason::Expired);
}

#[test]
fn a_captured_request_is_refused_after_logout_for_ever() {
    let site = Site::new(digest());
    let mut ada = Browser::ada();
    assert!(site.logout(&site.login(&mut ada)));
    for count in [1, 2] {
        assert_prompts(&site.send(&ada.with_count(count)), Reason::LoggedOut);
    }
    site.wait(48 * HOUR);
    assert_stale(&site.send(&ada.with_count(1)), Reason::Stale);
    assert_prompts(&site.send(&ada.with_count(2)), Reason::Expired);
}

#[test]
fn a_captured_request_is_refused_after_eviction() {
    let site = Site::new(digest());
    site.store.replace(Arc::new(MemoryStore::new().max_records(2)));
    let mut ada = logged_in(&site);
    site.admits(&ada.next());
    let mut latest = [(); 2].map(|()| logged_in(&site));
    assert_eq!(site.store.count(Space::Sessions), Ok(2));
    assert_stale(&site.send(&ada.with_count(1)), Reason::Stale);
    assert_prompts(&site.send(&ada.with_count(2)), Reason::Expired);
    latest.iter_mut().for_each(|browser| site.admits(&browser.next()));
}

#[test]
fn eviction_refuses_captured_requests_and_no_fresh_login_at_any_second() {
    let site = Site::new(digest());
    site.store.replace(Arc::new(MemoryStore::new().max_records(1)));
    let mut evicted = logged_in(&site);
    for _ in 0..120 {
        site.wait(1);
        site.admits(&evicted.next());
        let fresh = logged_in(&site);
        assert_stale(&site.send(&evicted.with_count(1)), Reason::Stale);
        evicted = fresh;
    }
}

#[test]
fn a_captured_request_is_refused_by_a_new_store() {
    let site = Site::new(digest());
    let mut ada = logged_in(&site);
    site.store.replace(Arc::new(MemoryStore::new()));
    // The first guard still knows the old key; the second never did.
    for site in [&site, &Site::on(Arc::default(), digest())] {
        assert_stale(&site.send(&ada.with_count(1)), Reason::Stale);
        assert_prompts(&site.send(&ada.with_count(2)), Reason::Expired);
    }
    let stale = site.send(&ada.request());
    assert!(site.send(&ada.take(&stale).next()).login());
}

#[test]
fn a_clock_set_back_does_not_revive_a_swept_session() {
    let site = Site::new(digest());
    let (ada, then) = (logged_in(&site), site.now.get());
    site.wait(48 * HOUR);
    (0..500).for_each(|_| drop(logged_in(&site)));
    site.now.set(then);
    assert!(!site.send(&ada.request()).granted());
}

#[test]
fn a_session_drops_an_expired_nonce_and_a_clock_set_back_does_not_revive_it() {
    let site = Site::new(digest());
    let (mut old, then) = (logged_in(&site), site.now.get());
    site.wait(HOUR + 1);
    let stale = site.send(&old.next());
    site.admits(&old.clone().take(&stale).next());
    site.now.set(then);
    assert_stale(&site.send(&old.next()), Reason::Stale);
}

#[test]
fn a_lookup_that_ignores_case_allows_no_replay_under_another_spelling() {
    let site = Site::new(http::Guard::digest(REALM).users(Users::new().with_lookup()));
    let mut ada = Browser::ada();
    let ha1 = ada.ha1();
    assert!(site.resume(&ada.take(&site.prompt()).next(), Some(&ha1)).login());
    ada.naming = Some("username=\"ADA\"".into());
    assert_stale(&site.resume(&ada.request(), Some(&ha1)), Reason::Replay);
}

#[test]
fn a_count_cannot_be_hidden_in_the_nonce_of_an_answer_without_counts() {
    let site = Site::new(digest());
    let ada = logged_in(&site);
    let nonce = format!("{}:00000001:{}:auth", ada.nonce, ada.cnonce);
    let disguised = Browser { nonce, qop: None, ..ada.clone() };
    assert_eq!(disguised.response(), ada.response());
    assert_prompts(&site.send(&disguised.request()), Reason::Expired);
}

#[test]
fn many_nonces_in_a_session_keep_its_record_small_and_allow_no_replay() {
    let site = Site::new(digest());
    let mut ada = logged_in(&site);
    let mut captured = Vec::new();
    for _ in 0..100 {
        captured.push(ada.request());
        let renewal = site.send(&ada.request());
        site.admits(&ada.take(&renewal).next());
    }
    assert!(captured.iter().all(|request| !site.send(request).granted()));
    assert!(site.store.writes(Space::Sessions).iter().all(|record| record.len() < 1024));
}

#[test]
fn stale_is_sent_only_for_an_answer_that_is_otherwise_right() {
    let site = Site::new(digest());
    let ada = logged_in(&site);
    site.wait(HOUR + 1);
    for nonce in [ada.nonce.clone(), "made-up".into()] {
        let right = Browser { nonce, ..ada.clone() };
        assert_stale(&site.send(&right.request()), Reason::Stale);
        let wrong = Browser { password: b"guess".into(), ..right.clone() };
        assert_prompts(&site.send(&wrong.request()), Reason::WrongPassword);
        let nobody = Browser { user: b"eve".into(), ..right };
        assert_prompts(&site.send(&nobody.request()), Reason::UnknownUser);
    }
}

#[test]
fn a_client_without_counts_may_reuse_a_nonce_for_an_hour_or_a_minute() {
    for (high_security, seconds) in [(false, HOUR), (true, 60)] {
        let site = Site::new(digest().high_security(high_security).nonce_seconds(7200));
        let (mut old, mut modern) = (Browser { qop: None, ..Browser::ada() }, logged_in(&site));
        assert!(site.attempt(&mut old).login());
        site.wait(seconds - 1);
        site.admits(&old.request());
        site.wait(2);
        assert_stale(&site.send(&old.request()), Reason::Stale);
        site.admits(&modern.next());
    }
}

#[test]
fn nextnonce_comes_at_half_time_and_keeps_the_session() {
    let site = Site::new(digest().nonce_seconds(100));
    let mut ada = Browser::ada();
    let first = site.login(&mut ada);
    let mut next =
        || param(&headers(&site.send(&ada.next()), "Authentication-Info")[0], "nextnonce");
    site.wait(49);
    assert_eq!(next(), None);
    site.wait(2);
    let nonce = next().unwrap();
    assert_eq!(next().as_ref(), Some(&nonce));
    site.wait(60);
    assert_stale(&site.send(&ada.next()), Reason::Stale);
    let renewed = Browser { nonce, ..ada }.with_count(1);
    assert_eq!(site.send(&renewed).session_id(), first.session_id());
    assert_stale(&site.send(&renewed), Reason::Replay);
}

#[test]
fn requests_without_credentials_store_nothing() {
    let site = Site::new(digest().throttle(Throttle { failures: 3, seconds: 60 }));
    let request = Request::new("GET", "/");
    for _ in 0..100_000 {
        assert_eq!(site.send(&request).status(), 401);
    }
    assert_eq!(site.send(&authorized("Digest x")).status(), 400);
    let written = Space::ALL.map(|space| site.store.writes(space).len());
    assert_eq!((written[Space::Keys as usize], written.iter().sum()), (1, 1));
}

#[test]
fn a_failing_store_lets_nobody_in_and_service_resumes_with_it() {
    let site = Site::new(digest());
    let mut ada = Browser::ada();
    let granted = site.login(&mut ada);
    let (running, fresh) = (ada.next(), Browser::ada().take(&site.prompt()).next());
    site.store.fails.store(true, SeqCst);
    for request in [&running, &fresh, &Request::new("GET", "/")] {
        assert_eq!(site.decide(request).unwrap_err().kind(), ErrorKind::Store);
    }
    let id = granted.session_id().unwrap().as_bytes();
    assert_eq!(site.guard.logout(id, Time::now()).unwrap_err().kind(), ErrorKind::Store);
    site.store.fails.store(false, SeqCst);
    site.admits(&running);
    site.admits(&fresh);
}
