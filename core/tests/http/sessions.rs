//! AxKit2's sessions: the identifier, login, logout, relogin and the secret.

use libauth_core::store::{Change, Slot, Space, Store};
use libauth_core::{ErrorKind, Reason, Request, Time, Verdict};

use crate::browser::{Browser, headers, param};
use crate::site::{HOUR, Site, assert_prompts, assert_stale, digest};

fn state(verdict: &Verdict) -> (Option<&str>, bool, Option<bool>) {
    (verdict.session_id(), verdict.login(), verdict.reauthenticated())
}

fn secret(site: &Site, granted: &Verdict) -> Option<String> {
    let secret = site.guard.session_secret(granted.session_id().unwrap().as_bytes(), site.tick());
    secret.unwrap().map(|secret| String::from_utf8(secret.expose().into()).unwrap())
}

#[test]
fn login_is_reported_once_and_the_id_is_kept_across_nonces() {
    let site = Site::new(digest());
    let mut ada = Browser::ada();
    let first = site.login(&mut ada);
    assert_eq!((first.session_id().unwrap().len(), first.reauthenticated()), (32, Some(false)));
    assert_eq!(state(&site.send(&ada.next())), (first.session_id(), false, None));
    for _ in 0..5 {
        site.wait(23 * HOUR);
        let stale = site.send(&ada.next());
        assert_stale(&stale, Reason::Stale);
        assert_eq!(state(&site.send(&ada.take(&stale).next())), (first.session_id(), false, None));
    }
}

#[test]
fn a_session_ends_36_hours_after_its_last_request_to_the_minute() {
    let site = Site::new(digest());
    let mut ada = Browser::ada();
    let first = site.login(&mut ada);
    site.wait(659);
    site.admits(&ada.next());
    site.wait(36 * HOUR - 60);
    assert!(secret(&site, &first).is_some());
    site.wait(60);
    assert_eq!(secret(&site, &first), None);
}

#[test]
fn a_session_belongs_to_one_user_and_one_login() {
    let site = Site::new(digest());
    let mut ada = Browser::ada();
    let first = site.login(&mut ada);
    let bob = Browser { nonce: ada.nonce.clone(), ..Browser::new("bob", "hunter2") };
    let second = site.login(&mut Browser::ada());
    for other in [site.send(&bob.with_count(2)), second] {
        assert!(other.login());
        assert_ne!(other.session_id(), first.session_id());
        assert!(site.logout(&other));
    }
    assert_eq!(site.send(&ada.next()).session_id(), first.session_id());
}

#[test]
fn a_challenge_that_expired_unanswered_names_no_later_session() {
    let site = Site::new(digest());
    let mut late = Browser::ada();
    let request = late.take(&site.prompt()).next();
    site.wait(HOUR + 1);
    let [first, second] = [late.clone(), late].map(|mut browser| {
        let stale = site.send(&request);
        assert_stale(&stale, Reason::Stale);
        site.send(&browser.take(&stale).next())
    });
    assert!(first.login() && second.login());
    assert_ne!(first.session_id(), second.session_id());
}

#[test]
fn an_idle_session_is_purged_after_one_to_two_days() {
    let site = Site::new(digest());
    let mut ada = Browser::ada();
    let first = site.login(&mut ada);
    site.wait(24 * HOUR);
    assert!(secret(&site, &first).is_some());
    site.wait(24 * HOUR);
    assert_eq!(secret(&site, &first), None);
    assert_prompts(&site.send(&ada.next()), Reason::Expired);
}

#[test]
fn after_logout_the_next_request_prompts_and_gets_a_new_session() {
    let site = Site::new(digest());
    let mut ada = Browser::ada();
    let first = site.login(&mut ada);
    assert_eq!([site.logout(&first), site.logout(&first)], [true, false]);
    let prompt = site.send(&ada.next());
    assert_prompts(&prompt, Reason::LoggedOut);
    let second = site.send(&ada.take(&prompt).next());
    assert_eq!((second.login(), second.reauthenticated()), (true, Some(false)));
    assert_ne!(second.session_id(), first.session_id());
}

#[test]
fn logout_of_no_session_is_false_and_of_no_identifier_an_error() {
    let site = Site::new(digest());
    assert_eq!(site.guard.logout(&[b'0'; 32], site.tick()), Ok(false));
    assert_eq!(site.guard.logout(b"ada", site.tick()).unwrap_err().kind(), ErrorKind::Argument);
    assert_eq!(site.store.count(Space::Sessions), Ok(0));
}

#[test]
fn relogin_prompts_and_keeps_the_session() {
    let site = Site::new(digest());
    let mut ada = Browser::ada();
    let first = site.login(&mut ada);
    for _ in 0..2 {
        let prompt = site.relogin(&first);
        assert_prompts(&prompt, Reason::Relogin);
        assert_prompts(&site.send(&ada.request()), Reason::Relogin);
        assert_prompts(&site.send(&ada.next()), Reason::Relogin);
        let again = site.send(&ada.take(&prompt).next());
        assert_eq!(state(&again), (first.session_id(), false, Some(true)));
        assert_eq!(state(&site.send(&ada.next())), (first.session_id(), false, None));
    }
}

#[test]
fn a_typing_error_or_a_long_pause_at_a_relogin_does_not_cost_the_session() {
    let site = Site::new(digest());
    let first = site.login(&mut Browser::ada());
    let wrong = site.send(&Browser::new("ada", "opensesam").take(&site.relogin(&first)).next());
    assert_prompts(&wrong, Reason::WrongPassword);
    site.wait(2 * HOUR);
    let stale = site.send(&Browser::ada().take(&wrong).next());
    assert_stale(&stale, Reason::Stale);
    let again = site.send(&Browser::ada().take(&stale).next());
    assert_eq!(state(&again), (first.session_id(), false, Some(true)));
}

#[test]
fn another_user_who_answers_a_relogin_starts_a_session_of_their_own() {
    let site = Site::new(digest());
    let first = site.login(&mut Browser::ada());
    let bob = site.send(&Browser::new("bob", "hunter2").take(&site.relogin(&first)).next());
    assert_eq!((bob.user(), bob.reauthenticated()), (Some("bob"), Some(false)));
    assert_ne!(bob.session_id(), first.session_id());
}

#[test]
fn relogin_does_not_undo_a_logout() {
    let site = Site::new(digest());
    let first = site.login(&mut Browser::ada());
    let earlier = site.relogin(&first);
    assert!(site.logout(&first));
    assert_prompts(&site.send(&Browser::ada().take(&earlier).next()), Reason::LoggedOut);
    let second = site.send(&Browser::ada().take(&site.relogin(&first)).next());
    assert!(second.login());
    assert_ne!(second.session_id(), first.session_id());
}

#[test]
fn a_wrong_answer_to_an_old_relogin_does_not_revive_an_ended_session() {
    let site = Site::new(digest());
    let first = site.login(&mut Browser::ada());
    let wrong = Browser::new("ada", "guess").take(&site.relogin(&first)).next();
    assert!(site.logout(&first));
    site.wait(48 * HOUR);
    let stale = site.send(&Browser::ada().take(&site.send(&wrong)).next());
    assert_stale(&stale, Reason::Stale);
    let second = site.send(&Browser::ada().take(&stale).next());
    assert!(second.login());
    assert_ne!(second.session_id(), first.session_id());
}

#[test]
fn the_secret_is_a_sessions_own_and_lasts_until_logout() {
    let site = Site::new(digest());
    let (first, second) = (site.login(&mut Browser::ada()), site.login(&mut Browser::ada()));
    let kept = secret(&site, &first).unwrap();
    assert_eq!(kept.len(), 64);
    assert!(!kept.contains(first.session_id().unwrap()));
    assert_ne!(secret(&site, &second).unwrap(), kept);
    assert!(site.send(&Browser::ada().take(&site.relogin(&first)).next()).granted());
    assert_eq!(secret(&Site::on(site.store.clone(), digest()), &first), Some(kept));
    assert!(site.logout(&first));
    assert_eq!(secret(&site, &first), None);
}

#[test]
fn a_damaged_session_record_is_an_error() {
    let site = Site::new(digest());
    let mut ada = Browser::ada();
    assert!(site.login(&mut ada).granted());
    let written = site.store.writes(Space::Sessions).remove(0);
    let (key, record) = written.split_first_chunk().unwrap();
    let out_of_order = [record, &[0; 28]].concat();
    let repeated = [record, &record[record.len() - 28..]].concat();
    let unknown_version = [&[9], &record[1..]].concat();
    for damaged in [&record[..record.len() - 1], &unknown_version, &[], &out_of_order, &repeated] {
        let expires = site.tick().plus(HOUR);
        let mut put = |_: Slot| Change::Put { record: damaged.into(), expires };
        site.store.update(Space::Sessions, key, site.tick(), &mut put).unwrap();
        assert_eq!(site.decide(&ada.next()).unwrap_err().kind(), ErrorKind::Store);
    }
}

#[test]
fn optional_lets_a_guest_through_but_not_a_wrong_password() {
    let site = Site::new(digest().optional(true));
    let guest = site.prompt();
    assert_eq!((guest.granted(), guest.user(), state(&guest)), (true, None, (None, false, None)));
    let prompt = site.relogin(&guest);
    assert_prompts(
        &site.send(&Browser::new("ada", "x").take(&prompt).next()),
        Reason::WrongPassword,
    );
    assert_eq!(site.send(&Browser::ada().take(&prompt).next()).user(), Some("ada"));
}

#[test]
fn a_signing_key_that_was_cut_short_is_an_error() {
    let site = Site::new(digest());
    assert_prompts(&site.prompt(), Reason::NoCredentials);
    let written = site.store.writes(Space::Keys).remove(0);
    let (key, record) = written.split_first_chunk().unwrap();
    for length in [1, record.len() - 1] {
        let mut put =
            |_: Slot| Change::Put { record: record[..length].into(), expires: Time::NEVER };
        site.store.update(Space::Keys, key, site.tick(), &mut put).unwrap();
        assert_eq!(site.decide(&Request::new("GET", "/")).unwrap_err().kind(), ErrorKind::Store);
    }
}

/// Hosts that share a store need not agree on the time.
#[test]
fn a_relogin_from_a_slow_clock_takes_no_nonce_that_was_issued_before_it() {
    let site = Site::new(digest().nonce_seconds(100));
    let mut ada = Browser::ada();
    let granted = site.login(&mut ada);
    let slow = site.now.get();
    site.admits(&ada.take(&site.relogin(&granted)).next());
    site.wait(51);
    let info = headers(&site.send(&ada.next()), "Authentication-Info");
    let ahead = Browser { nonce: param(&info[0], "nextnonce").unwrap(), ..ada.clone() };

    site.now.set(slow);
    assert_prompts(&site.relogin(&granted), Reason::Relogin);
    assert_prompts(&site.send(&ada.next()), Reason::Relogin);
    assert_prompts(&site.send(&ahead.with_count(1)), Reason::Relogin);
}
