//! A ticket that has been ended stays so, whatever the password and the clock do later.

use libauth_core::cgiscriptor::{AccountChanges, Accounts};
use libauth_core::{Reason, SystemRandom, Time};

use crate::browser::START;
use crate::cgiscriptor_site::{PAGE, Site, answer, logged_in};

#[test]
fn return_to_an_old_password_revives_no_session() {
    let site = Site::new();
    for browser in site.both(&[]) {
        let mut user = logged_in(&browser);
        for password in ["new", "test"] {
            let changes = AccountChanges { password: Some(password.into()), ..Default::default() };
            let (accounts, now) = (Accounts::new(&site.passwords), Time::from_seconds(START));
            assert!(accounts.change(b"test", &changes, now, &SystemRandom).unwrap());
            assert_eq!(user.visit(PAGE), Err(Reason::Expired));
        }
    }
}

#[test]
fn logout_holds_when_a_clock_that_was_ahead_is_set_back() {
    let site = Site::new();
    for browser in site.both(&[]) {
        let mut user = logged_in(&browser);
        let mut copy = user.clone();
        user.now += 36_000;
        assert_eq!(user.visit(&format!("{PAGE}?LOGOUT")), Err(Reason::LoggedOut));
        assert_eq!(copy.visit(PAGE), Err(Reason::Expired));
    }
}

#[test]
fn late_answer_spends_its_ticket_though_the_clock_is_set_back() {
    let site = Site::new();
    for mut browser in site.both(&[]) {
        let page = browser.get(PAGE);
        for now in [START + 600, START] {
            browser.now = now;
            assert_eq!(answer(&mut browser, &page, "test", "test").reason(), Some(Reason::Stale));
        }
    }
}
