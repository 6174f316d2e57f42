//! Cookies as RFC 6265 has them, in both form logins.

use libauth_core::{Reason, Request, Secret};

use crate::browser::header;
use crate::cgiex_site::{self, PASSWORD, site};
use crate::cgiscriptor_site::{COOKIE, PAGE, Site, log_in, logged_in};

fn cookies(line: &str) -> Vec<(Vec<u8>, Secret)> {
    Request::new("GET", "/").add_header("Cookie", line).cookies().unwrap()
}

/// The example of 3.1.
#[test]
fn a_header_holds_several_cookies() {
    let expected = [("SID".into(), "31d4d96e407aad42".into()), ("lang".into(), "en-US".into())];
    assert_eq!(cookies("SID=31d4d96e407aad42; lang=en-US"), expected);
}

#[test]
fn a_name_has_only_the_spelling_that_we_write() {
    for (name, alias) in [("__Host-auth", "%5F_Host-auth"), ("my auth", "my%20%61uth")] {
        let mut browser = site(PASSWORD, &[("key_cookie", name)]);
        assert!(cgiex_site::log_in(&mut browser, PASSWORD).login());
        assert_eq!(browser.visit("/"), Ok("odile".into()));
        let cookie = browser.jar.values().next().unwrap();
        assert_eq!(browser.holding(alias, cookie).visit("/"), Err(Reason::NoCredentials));
    }
}

/// 3.1 and 4.1.1.
#[test]
fn a_cookie_is_removed_by_a_date_in_the_past() {
    let files = Site::new();
    for (mut browser, target) in
        [(site(PASSWORD, &[]), "/?logout=1"), (files.with_store(&[]), "/?LOGOUT")]
    {
        let verdict = browser.get(target);
        assert_eq!(
            header(&verdict, "Set-Cookie").unwrap().split_once('=').unwrap().1,
            "; Path=/; HttpOnly; SameSite=Lax; Expires=Thu, 01 Jan 1970 00:00:01 GMT"
        );
    }
}

/// 4.2.2.
#[test]
fn a_dead_session_cookie_does_not_hide_a_live_one_or_save_it_from_a_logout() {
    let site = Site::new();
    for browser in site.both(&[]) {
        let mut user = logged_in(&browser);
        // These headers go out before the jar's.
        user.headers
            .push(("Cookie", "CGIscriptorSESSION=0000000000000000000000000000000000000000"));
        let mut copy = browser.holding(COOKIE, &user.jar[COOKIE]);
        assert_eq!(user.visit(PAGE), Ok("test".into()));
        assert_eq!(user.visit("/?LOGOUT"), Err(Reason::LoggedOut));
        assert_eq!(copy.visit(PAGE), Err(Reason::Expired));
    }
}

#[test]
fn no_shared_cache_may_keep_a_reply_that_sets_a_login() {
    let files = Site::new();
    let bounce = cgiex_site::log_in(&mut site(PASSWORD, &[]), PASSWORD);
    assert_eq!(header(&bounce, "Cache-Control"), Some("no-store"));
    for grant in [
        cgiex_site::log_in(&mut site(PASSWORD, &[]).holding("a", "b"), PASSWORD),
        log_in(&mut files.with_store(&[]), "test", "test"),
    ] {
        assert!(grant.granted() && header(&grant, "Set-Cookie").is_some());
        assert_eq!(header(&grant, "Cache-Control"), Some("private"));
    }
}
