//! A visitor's way through the CGI::Ex guard.

use libauth_core::Reason;

use crate::browser::{START, body, header, unescape, value};
use crate::cgiex_site::{CRYPT, PASSWORD, base64, log_in, site, token1, token2};

#[test]
fn token_logs_in_bounces_once_and_becomes_the_cookie() {
    let mut browser = site(PASSWORD, &[]);
    let page = browser.get("/app?x=1");
    assert_eq!((page.status(), page.reason()), (200, Some(Reason::NoCredentials)));
    assert_eq!(value(&page, "step"), "get_login_info");
    assert!(body(&page).contains(r#"<form name="ce_form""#));

    let token = token1(&format!("{}/0", value(&page, "payload")), PASSWORD);
    let bounce = browser.post("/app?x=1", &[("ce_user", "odile"), ("ce_pass", &token)]);
    let location = format!("/app?x=1&ccheck={START}");
    assert_eq!((bounce.status(), header(&bounce, "Location")), (303, Some(&*location)));
    assert!(bounce.login() && !bounce.granted());
    assert_eq!(unescape(&browser.jar["ce_auth"]), base64(format!("odile:{token}")).as_bytes());
    assert_eq!(browser.visit(&location), Ok("odile".into()));
}

#[test]
fn version_2_logs_in_with_a_token_in_the_user_field() {
    let mut browser = site(PASSWORD, &[("version", "2")]);
    let token = token2(&format!("odile/{START}/360/"), PASSWORD);
    let bounce = browser.post("/app", &[("cea_user", &token)]);
    assert_eq!(header(&bounce, "Location"), Some(&*format!("/app?cea_verify={START}")));
    assert_eq!(unescape(&browser.jar["cea_user"]), base64(token).as_bytes());
    assert_eq!(browser.visit("/app"), Ok("odile".into()));
    assert_eq!(browser.visit("/app?cea_logout=1"), Err(Reason::LoggedOut));
    assert!(browser.jar.is_empty());
}

#[test]
fn plain_login_works_against_a_crypt_hash() {
    let mut browser = site(CRYPT, &[]);
    assert!(log_in(&mut browser, PASSWORD).login());
    assert_eq!(browser.visit("/app"), Ok("odile".into()));
}
