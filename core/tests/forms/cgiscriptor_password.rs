//! A user's change of their own password.

use std::fs;

use libauth_core::{Reason, Verdict};

use crate::browser::{Browser, query, value};
use crate::cgiscriptor_site::{
    COOKIE, PAGE, PUBLISHED, SALT, Site, answer, log_in, logged_in, old_session, response,
};
use crate::formulas::sha1;

fn change_page(browser: &mut Browser) -> Verdict {
    browser.get(&format!("{PAGE}?CHANGEPASSWORD"))
}

fn fields(page: &Verdict, old: &str, new: &str) -> String {
    let digit = |digit: char| digit.to_digit(16).unwrap();
    let [was, is] = [old, new].map(|password| sha1(format!("{SALT}{password}")));
    let mixed = was.chars().zip(is.chars()).map(|(a, b)| char::from_digit(digit(a) ^ digit(b), 16));
    let mixed: String = mixed.flatten().collect();
    let (ticket, proof) = (value(page, "login_ticket"), response(page, old));
    query(&[("LOGIN", ticket), ("RESPONSE", &proof), ("CHANGE", &mixed)])
}

fn submit(browser: &mut Browser, fields: &str) -> Verdict {
    browser.send(&browser.form(PAGE, fields))
}

fn change(browser: &mut Browser, old: &str, new: &str) -> Verdict {
    let page = change_page(browser);
    submit(browser, &fields(&page, old, new))
}

fn account(site: &Site) -> String {
    fs::read_to_string(site.passwords.join("test")).unwrap()
}

#[test]
fn change_keeps_this_session_and_ends_the_others() {
    let site = Site::new();
    for browser in site.both(&[]) {
        site.save(PUBLISHED);
        let (mut user, mut other) = (logged_in(&browser), logged_in(&browser));
        assert_eq!(value(&change(&mut user, "test", "Łódź"), "step"), "changed");
        assert!(account(&site).contains(&format!("\nPassword: {}\n", sha1(format!("{SALT}Łódź")))));
        assert_eq!(
            [user.visit(PAGE), other.visit(PAGE)],
            [Ok("test".into()), Err(Reason::Expired)]
        );
        assert!(!log_in(&mut other, "test", "test").login());
        assert!(log_in(&mut other, "test", "Łódź").login());
        user.now += 36_000;
        assert_eq!(user.visit(PAGE), Err(Reason::Expired), "a change adds no time");
    }
}

#[test]
fn change_works_from_a_session_of_the_original_and_ends_its_others() {
    let site = Site::new();
    let [mut user, mut other] =
        ["", "\n"].map(|more| site.browser(&[]).holding(COOKIE, &old_session(&site, more)));
    assert_eq!(other.visit(PAGE), Ok("test".into()));
    assert_eq!(value(&change(&mut user, "test", "new"), "step"), "changed");
    assert_eq!([user.visit(PAGE), other.visit(PAGE)], [Ok("test".into()), Err(Reason::Expired)]);
}

#[test]
fn change_needs_a_fresh_response_for_the_old_password_and_a_new_one() {
    let site = Site::new();
    for browser in site.both(&[]) {
        let mut user = logged_in(&browser);
        let page = change_page(&mut user);
        let mut attempt = |old| submit(&mut user, &fields(&page, old, "new")).reason().unwrap();
        assert_eq!([attempt("wrong"), attempt("test")], [Reason::WrongPassword, Reason::Stale]);
        assert_eq!(change(&mut user, "test", "").reason(), Some(Reason::Malformed));
        let too_long = fields(&change_page(&mut user), "test", "new") + "0";
        assert_eq!(submit(&mut user, &too_long).reason(), Some(Reason::Malformed));
        let no_proof = fields(&change_page(&mut user), "test", "new").replace("RESPONSE", "X");
        assert_eq!(submit(&mut user, &no_proof).reason(), Some(Reason::NoCredentials));
        assert_eq!(account(&site), PUBLISHED);
    }
}

#[test]
fn ticket_serves_only_its_purpose_and_its_session() {
    let site = Site::new();
    for browser in site.both(&[]) {
        let (mut user, mut other) = (logged_in(&browser), logged_in(&browser));
        for page in [browser.stranger().get(PAGE), change_page(&mut other)] {
            assert_eq!(
                submit(&mut user, &fields(&page, "test", "new")).reason(),
                Some(Reason::Stale)
            );
        }
        let page = change_page(&mut user);
        assert!(!submit(&mut browser.stranger(), &fields(&page, "test", "new")).granted());
        let login = answer(&mut browser.stranger(), &page, "test", "test");
        assert_eq!(login.reason(), Some(Reason::Stale));
        assert_eq!(account(&site), PUBLISHED);
    }
}

#[test]
fn another_site_can_neither_change_a_password_nor_log_in() {
    let site = Site::new();
    let mut user = logged_in(&site.browser(&[]));
    let fields = fields(&change_page(&mut user), "test", "new");
    for header in [
        ("Origin", "http://other.example"),
        ("Origin", "http://www.example.org.other.example"),
        ("Origin", "http://www.example.org:8080"),
        ("Origin", "null"),
        ("Referer", "http://www.example.org@other.example/"),
        ("Sec-Fetch-Site", "cross-site"),
        ("Sec-Fetch-Site", "same-site"),
    ] {
        let mut lured = user.clone();
        lured.headers.push(header);
        for refusal in [submit(&mut lured, &fields), log_in(&mut lured, "test", "test")] {
            assert_eq!((refusal.status(), refusal.reason()), (403, Some(Reason::OtherSite)));
        }
    }
    assert_eq!(value(&user.get(&format!("{PAGE}?{fields}")), "step"), "change", "a link only asks");
    assert_eq!(account(&site), PUBLISHED);
    user.headers.push(("Origin", "http://www.example.org"));
    assert_eq!(value(&submit(&mut user, &fields), "step"), "changed");
}

#[test]
fn changes_can_be_switched_off_and_are_throttled() {
    let site = Site::new();
    let mut user = logged_in(&site.browser(&[("allow_change", "0")]));
    assert_eq!(change_page(&mut user).status(), 403);
    let mut user = logged_in(&site.browser(&[("throttle", "1")]));
    assert_eq!(["wrong", "test"].map(|old| change(&mut user, old, "new").status()), [200, 429]);
    assert_eq!(account(&site), PUBLISHED);
}
