//! A visitor's way through the CGI::Ex guard.

use libauth_core::{Reason, Verdict};

use crate::browser::{START, body, header, query, unescape, value};
use crate::cgiex_site::{CRYPT, PASSWORD, base64, log_in, site, site_of, token1, token2};
use crate::cgiscriptor_site::{PAGE, Site};
use crate::text::destinations;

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

#[test]
fn bounce_that_returns_without_the_cookie_shows_no_cookies() {
    let mut browser = site(PASSWORD, &[]);
    let bounce = log_in(&mut browser, PASSWORD);
    let location = header(&bounce, "Location").unwrap();
    browser.jar.clear();
    let page = browser.get(location);
    assert_eq!((page.reason(), value(&page, "step")), (Some(Reason::NoCookies), "no_cookies"));
    assert_eq!(browser.visit("/app?ccheck=1"), Err(Reason::NoCookies));
    browser.now += 3600;
    assert_eq!(browser.visit(location), Err(Reason::NoCredentials), "a bookmark is no bounce");
}

#[test]
fn browser_with_any_cookie_is_granted_at_once_unless_it_asks_for_a_redirect() {
    let mut browser = site(PASSWORD, &[]).holding("theme", "dark");
    let verdict = log_in(&mut browser, PASSWORD);
    assert_eq!((verdict.user(), verdict.login()), (Some("odile"), true));
    assert!(!browser.get("/app").login());
    let fields = [("ce_user", "odile"), ("ce_pass", PASSWORD), ("redirect", "/next")];
    let verdict = browser.post("/app", &fields);
    assert_eq!((verdict.status(), header(&verdict, "Location")), (303, Some("/next")));
}

#[test]
fn logout_comes_before_the_form_and_the_form_before_the_cookie() {
    let mut browser = site(PASSWORD, &[]);
    let _ = log_in(&mut browser, PASSWORD);
    assert_eq!(browser.visit("/app?logout=0"), Ok("odile".into()));
    assert_eq!(log_in(&mut browser.clone(), "wrong").reason(), Some(Reason::WrongPassword));
    let both = format!("/app?ce_user=odile&ce_pass={PASSWORD}&logout=1");
    assert_eq!(browser.visit(&both), Err(Reason::LoggedOut));
    assert_eq!(browser.visit("/app"), Err(Reason::NoCredentials));
}

#[test]
fn unknown_user_gets_the_reply_of_a_wrong_password() {
    for offered in ["wrong", &token1(&format!("{START}/0"), "wrong")] {
        let known = log_in(&mut site(PASSWORD, &[]), offered);
        let unknown = log_in(&mut site_of(&[("users.ada", PASSWORD)]), offered);
        assert_eq!(known.reason(), Some(Reason::WrongPassword));
        assert_eq!(unknown.reason(), Some(Reason::UnknownUser));
        assert_eq!((known.headers(), body(&known)), (unknown.headers(), body(&unknown)));
        assert!(body(&known).contains("is not right") && !body(&known).contains(offered));
    }
}

#[test]
fn password_field_has_no_name_unless_the_site_asks_for_plaintext() {
    let is_sent = |page: Verdict| body(&page).contains(r#" name="ce_pass""#);
    assert!(!is_sent(site(PASSWORD, &[]).get("/app")));
    assert!(is_sent(site(PASSWORD, &[("login_type", "plaintext")]).get("/app")));
    let page = site(PASSWORD, &[]).post("/app", &[("ce_user", "odile")]);
    assert!(value(&page, "error").contains("JavaScript"));
}

#[test]
fn guard_serves_the_script_that_its_page_names() {
    let mut browser = site(PASSWORD, &[]);
    let page = browser.get("/app");
    let script = browser.get(value(&page, "login_script").split('"').nth(1).unwrap());
    assert_eq!((script.status(), script.reason()), (200, Some(Reason::OwnPage)));
    assert_eq!(header(&script, "Content-Type"), Some("text/javascript; charset=utf-8"));
}

#[test]
fn every_field_can_be_renamed() {
    let names = [
        ("key_user", "u"),
        ("key_pass", "p"),
        ("key_save", "s"),
        ("key_logout", "bye"),
        ("key_cookie", "c"),
        ("key_cookie_check", "k"),
        ("key_redirect", "to"),
        ("form_name", "f"),
    ];
    let mut browser = site(PASSWORD, &names);
    assert!(body(&log_in(&mut browser, PASSWORD)).contains(r#"<form name="f""#));
    let bounce = browser.get(&format!("/app?u=odile;p={PASSWORD};s=1;to=/next"));
    assert_eq!(header(&bounce, "Location"), Some(&*format!("/next?k={START}")));
    assert!(browser.jar.contains_key("c"));
    browser.now += 1_000_000;
    assert_eq!(browser.visit("/app?logout=1"), Ok("odile".into()));
    assert_eq!(browser.visit("/app?bye=1"), Err(Reason::LoggedOut));
}

#[test]
fn version_2_takes_a_token_beside_an_empty_password_field() {
    let token = token2(&format!("odile/{START}/360/"), PASSWORD);
    let mut browser = site(PASSWORD, &[("version", "2")]);
    assert!(!browser.post("/app", &[("cea_user", "odile"), ("cea_pass", "")]).login());
    assert!(browser.post("/app", &[("cea_user", &token), ("cea_pass", "")]).login());
}

#[test]
fn fields_may_be_written_by_javascripts_escape() {
    let mut browser = site_of(&[("users.Łé", "é🔑"), ("users.zoé", "crème")]);
    for (user, password, name) in
        [("%u0141%E9", "%E9%uD83D%uDD11", "Łé"), ("zo%E9", "cr%E8me", "zoé")]
    {
        assert!(browser.get(&format!("/app?ce_user={user}&ce_pass={password}")).login());
        assert_eq!(browser.visit("/app"), Ok(name.into()));
    }
}

#[test]
fn throttle_stops_forms_and_cookies_from_one_address_for_a_while() {
    let mut browser = site(PASSWORD, &[("throttle", "2")]);
    let _ = log_in(&mut browser, "wrong");
    let _ = browser.holding("ce_auth", &base64("odile:wrong")).get("/app");
    let refusal = log_in(&mut browser, PASSWORD);
    assert_eq!((refusal.status(), header(&refusal, "Retry-After")), (429, Some("300")));
    let mut elsewhere = browser.stranger();
    elsewhere.address = "192.0.2.9";
    assert!(log_in(&mut elsewhere, PASSWORD).login());
    browser.now += 301;
    assert!(log_in(&mut browser, PASSWORD).login());
}

#[test]
fn body_is_read_only_if_it_is_a_form_of_up_to_64_kib() {
    let mut browser = site(PASSWORD, &[]);
    let start = query(&[("ce_user", "odile"), ("ce_pass", PASSWORD), ("x", "")]);
    let [most, over] = [65_536, 65_537]
        .map(|size| browser.form("/app", &(start.clone() + &"x".repeat(size - start.len()))));
    let mut upload = browser.request("POST", "/app");
    upload.add_header("Content-Type", "multipart/form-data; boundary=x").set_body(&*start);
    let wanted = [&most, &over, &upload].map(|request| browser.guard.body_wanted(request));
    assert_eq!(wanted, [65_536, 0, 0]);
    assert_eq!([&over, &upload, &most].map(|it| browser.send(it).login()), [false, false, true]);
    assert!(browser.send(&browser.form("/app", &"logout=1&".repeat(8000))).granted());
}

#[test]
fn name_or_password_over_its_limit_is_refused_with_the_limit() {
    for (user, password, limit) in [(257, 1, "256"), (1, 1025, "1024")] {
        let fields = [("ce_user", &*"u".repeat(user)), ("ce_pass", &"p".repeat(password))];
        let page = site(PASSWORD, &[]).post("/app", &fields);
        assert_eq!(page.reason(), Some(Reason::Malformed));
        assert!(page.detail().unwrap().contains(limit));
    }
}

#[test]
fn only_a_wrong_form_is_told_that_the_password_is_not_right() {
    let mut browser = site(PASSWORD, &[]);
    let old = log_in(&mut browser, &token1(&format!("{}/0", START - 21_601), PASSWORD));
    assert_eq!((old.reason(), value(&old, "error")), (Some(Reason::Expired), ""));
    let cookie = browser.holding("ce_auth", &base64("odile:wrong")).get("/app");
    assert_eq!((cookie.reason(), value(&cookie, "error")), (Some(Reason::WrongPassword), ""));
}

#[test]
fn version_1_takes_no_token_in_the_user_field() {
    let page =
        site(PASSWORD, &[]).post("/app", &[("ce_user", &base64(format!("odile:{PASSWORD}")))]);
    assert_eq!(page.reason(), Some(Reason::NoCredentials));
}

#[test]
fn link_with_a_name_or_the_applications_own_form_is_no_failure() {
    let mut browser = site(PASSWORD, &[]);
    for page in [browser.get("/app?ce_user=odile"), browser.post("/app", &[("comment", "x")])] {
        assert_eq!((page.reason(), value(&page, "error")), (Some(Reason::NoCredentials), ""));
    }
}

#[test]
fn redirect_of_over_4_kib_is_replaced_by_the_requests_own_url() {
    let (site, url) = (Site::new(), |len: usize| format!("/{}", "a".repeat(len - 1)));
    assert_eq!(destinations(&site, &url(4096)), [&*url(4096); 2]);
    assert_eq!(destinations(&site, &url(4097)), [PAGE; 2]);
}
