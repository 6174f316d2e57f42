//! A visitor's way through the CGIscriptor guard.

use std::fs;
use std::os::unix::fs::symlink;

use libauth_core::{Answer, Reason, SystemRandom, cgiscriptor};

use crate::browser::{START, body, header, memory, options, value};
use crate::cgiscriptor_site::{
    COOKIE, PAGE, PUBLISHED, SALT, Site, answer, log_in, logged_in, response,
};

#[test]
fn published_account_logs_in_with_test_and_out_again() {
    let site = Site::new();
    for mut browser in site.both(&[]) {
        let page = browser.get(PAGE);
        assert_eq!((page.status(), page.reason()), (200, Some(Reason::NoCredentials)));
        assert_eq!(value(&page, "salt"), SALT);
        let id = value(&page, "session_ticket");
        assert_eq!(browser.holding(COOKIE, id).visit(PAGE), Err(Reason::Expired));

        assert!(answer(&mut browser, &page, "test", "test").login());
        assert_eq!(browser.jar[COOKIE], id);
        let next = browser.get("/Private/other.html");
        assert_eq!((next.user(), next.session_id(), next.login()), (Some("test"), Some(id), false));
        assert_eq!([value(&next, "address"), value(&next, "login_path")], ["127.0.0.1", PAGE]);
        let by_parameter = format!("{PAGE}?SESSIONTICKET={id}");
        assert_eq!(browser.stranger().visit(&by_parameter), Ok("test".into()));

        assert_eq!(browser.visit("/Private/?LOGOUT"), Err(Reason::LoggedOut));
        assert!(browser.jar.is_empty());
        assert_eq!(browser.visit(&by_parameter), Err(Reason::Expired));
    }
}

#[test]
fn login_with_a_redirect_bounces_and_notices_missing_cookies() {
    let site = Site::new();
    let mut browser = site.browser(&[]);
    let page = browser.get(PAGE);
    let (ticket, proof) = (value(&page, "login_ticket"), response(&page, "test"));
    let fields =
        [("LOGIN", ticket), ("USERNAME", "test"), ("RESPONSE", &proof), ("REDIRECT", PAGE)];
    let bounce = browser.post(PAGE, &fields);
    let location = format!("{PAGE}?COOKIECHECK={START}");
    assert_eq!((bounce.status(), header(&bounce, "Location")), (303, Some(&*location)));
    assert!(header(&bounce, "Set-Cookie").unwrap().ends_with("; Path=/; HttpOnly; SameSite=Lax"));
    assert_eq!(browser.visit(&location), Ok("test".into()));
    assert_eq!(browser.stranger().visit(&location), Err(Reason::NoCookies));
}

#[test]
fn page_does_not_say_why_a_login_failed() {
    let site = Site::new();
    let mut browser = site.browser(&[]);
    browser.address = "192.0.2.9";
    for (user, password, reason) in [
        ("test", "wrong", Reason::WrongPassword),
        ("nobody", "test", Reason::UnknownUser),
        ("nobody", "", Reason::UnknownUser),
        ("test", "test", Reason::WrongAddress),
    ] {
        let page = log_in(&mut browser, user, password);
        assert_eq!((page.status(), page.reason()), (200, Some(reason)));
        assert_eq!(value(&page, "error"), "The user name or password is not right.");
        assert!(browser.jar.is_empty());
    }
}

#[test]
fn stored_hash_or_password_is_no_response() {
    let site = Site::new();
    let mut browser = site.browser(&[]);
    for offered in ["288e5fe61ada942a0f700f96c17322a560e26403", "test", ""] {
        let page = browser.get(PAGE);
        let ticket = value(&page, "login_ticket");
        let fields = [("LOGIN", ticket), ("USERNAME", "test"), ("RESPONSE", offered)];
        assert_eq!(browser.post(PAGE, &fields).reason(), Some(Reason::WrongPassword));
    }
}

#[test]
fn account_lists_the_addresses_that_may_log_in() {
    let site = Site::new();
    site.save(&format!("{PUBLISHED}IPaddress: 2001:DB8:0::1\n"));
    for (address, allowed) in
        [("::ffff:127.0.0.1", true), ("2001:db8::1", true), ("127.0.0.10", false), ("", false)]
    {
        let mut browser = site.browser(&[]);
        browser.address = address;
        assert_eq!(log_in(&mut browser, "test", "test").granted(), allowed, "{address}");
    }
}

#[test]
fn session_is_bound_to_its_address_unless_switched_off() {
    let site = Site::new();
    for (bind, expected) in [("1", Err(Reason::WrongAddress)), ("0", Ok("test".into()))] {
        let mut browser = logged_in(&site.browser(&[("bind_address", bind)]));
        browser.address = "192.0.2.9";
        assert_eq!(browser.visit(PAGE), expected);
    }
}

#[test]
fn account_ends_at_its_expiry_and_takes_its_sessions_along() {
    let site = Site::new();
    let absolute = (START + 77).to_string();
    for (expires, seconds) in
        [("+9", 9), ("+9s", 9), ("+2m", 120), ("+3h", 10_800), ("+2d", 172_800), (&absolute, 77)]
    {
        site.save(&format!("{PUBLISHED}Expires: {expires}\n"));
        let mut browser = site.browser(&[]);
        browser.now += seconds - 1;
        let mut browser = logged_in(&browser);
        browser.now += 1;
        assert_eq!(browser.visit(PAGE), Err(Reason::UnusableAccount), "{expires}");
        assert!(!log_in(&mut browser, "test", "test").login());
    }
}

#[test]
fn damaged_restriction_denies_and_names_its_line() {
    let site = Site::new();
    for line in [
        "Expires: soon",
        "Expires: +1y",
        "Expires 5",
        "IPaddress 192.0.2.9",
        "IPaddress 2001:db8::1",
    ] {
        site.save(&format!("{PUBLISHED}{line}\n"));
        let page = log_in(&mut site.browser(&[]), "test", "test");
        assert_eq!(page.reason(), Some(Reason::UnusableAccount), "{line}");
        assert!(page.detail().unwrap().contains("test:9: "));
    }
}

#[test]
fn deleted_account_ends_its_session_and_a_missing_directory_is_an_error() {
    let site = Site::new();
    let mut browser = logged_in(&site.browser(&[]));
    fs::remove_file(site.passwords.join("test")).unwrap();
    assert_eq!(browser.visit(PAGE), Err(Reason::UnknownUser));
    fs::remove_dir(&site.passwords).unwrap();
    let error = browser.decide(&browser.request("GET", PAGE), &Answer::NotAsked).unwrap_err();
    assert!(error.to_string().contains(".Passwords"));
}

#[test]
fn throttle_stops_even_the_right_password_for_a_while() {
    let site = Site::new();
    let mut browser = site.browser(&[("throttle", "2")]);
    let statuses = ["a", "b", "test"].map(|it| log_in(&mut browser, "test", it).status());
    assert_eq!((statuses, browser.jar.len()), ([200, 200, 429], 0));
    browser.now += 301;
    assert!(log_in(&mut browser, "test", "test").granted());
}

#[test]
fn large_body_and_unprotected_body_are_left_to_the_application() {
    let site = Site::new();
    let mut browser = logged_in(&site.browser(&[("areas", "^/Private/")]));
    let large = browser.form(PAGE, &"LOGOUT=1&".repeat(8000));
    let requests = [browser.form(PAGE, "a=1"), browser.form("/open", "a=1"), large.clone()];
    assert_eq!(requests.map(|request| browser.guard.body_wanted(&request)), [3, 0, 0]);
    assert_eq!(browser.send(&large).user(), Some("test"));
}

#[test]
fn area_has_its_own_accounts_page_and_lifetime() {
    let (site, staff) = (Site::new(), Site::new());
    staff.save(&PUBLISHED.replace("288e", "0000"));
    let template = site.root.path().join("staff.html");
    fs::write(&template, "staff: [% salt %]").unwrap();
    let area = format!("^/Private/staff\t\t{}\t{}", staff.passwords.display(), template.display());
    let mut browser =
        logged_in(&site.browser(&[("areas", &area), ("areas", "^/Private/\t\t\t\t+2m")]));
    assert_eq!(body(&browser.get("/Private/staff.html")), format!("staff: {SALT}"));
    browser.now += 119;
    assert_eq!(browser.visit(PAGE), Ok("test".into()));
    browser.now += 1;
    assert_eq!(browser.visit(PAGE), Err(Reason::Expired));
}

#[test]
fn lifetime_of_no_seconds_is_refused() {
    for pair in [("lifetime", "0"), ("areas", "^/\t\t\t\t+0h")] {
        let options = options(&[("passwords", "accounts"), pair]);
        let error = cgiscriptor::Guard::from_options(&options, memory, SystemRandom).unwrap_err();
        assert!(error.to_string().contains(pair.0), "{error}");
    }
}

#[test]
fn account_that_cannot_be_opened_is_an_error_and_no_unknown_user() {
    let site = Site::new();
    let browser = logged_in(&site.with_store(&[]));
    let account = site.passwords.join("test");
    fs::remove_file(&account).unwrap();
    symlink("test", &account).unwrap();
    let error = browser.decide(&browser.request("GET", PAGE), &Answer::NotAsked).unwrap_err();
    assert!(error.to_string().contains(".Passwords/test"), "{error}");
}
