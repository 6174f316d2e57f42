//! What a host can replace in CGI::Ex: the lookup, the check, the payload and the page.

use libauth_core::{Answer, Callback, Reason, SystemRandom, Verdict, cgiex};

use crate::browser::{START, body, header, memory, options, query, value};
use crate::cgiex_site::{PASSWORD, base64, log_in, site, site_of, token1};

fn question(verdict: &Verdict) -> (Callback, Vec<&str>) {
    let question = verdict.question().unwrap();
    let arguments = question.arguments.iter().map(|it| str::from_utf8(it.expose()).unwrap());
    (question.callback, arguments.collect())
}

fn given(text: &str) -> Answer {
    Answer::Given(Some(text.into()))
}

#[test]
fn host_is_cleaned() {
    for (header, host) in [
        ("WWW.Example.ORG:8080", "www.example.org"),
        ("example.org..:80", "example.org"),
        ("a_b-c.d'; /<e>", "a_b-c.de"),
        ("192.0.2.1", "192.0.2.1"),
        ("", ""),
    ] {
        assert_eq!(cgiex::host(header.as_bytes()), host);
    }
}

#[test]
fn lookup_gets_the_user_and_the_host() {
    let fields = query(&[("ce_user", "odile"), ("ce_pass", PASSWORD)]);
    let mut browser = site_of(&[("lookup", "1")]);
    browser.headers = vec![("Host", "Shop.Example.org.:8080")];
    let request = browser.form("/app", &fields);
    let asked = browser.send(&request);
    assert_eq!(question(&asked), (Callback::Lookup, vec!["odile", "shop.example.org"]));
    assert!(!asked.granted() && browser.jar.is_empty());
    assert_eq!(
        browser.send_with(&request, &Answer::Given(None)).reason(),
        Some(Reason::UnknownUser)
    );
    assert!(browser.send_with(&request, &given(PASSWORD)).login());

    let next = browser.request("GET", "/app");
    assert_eq!(value(&browser.send_with(&next, &given(PASSWORD)), "host"), "shop.example.org");
    assert_eq!(browser.send_with(&next, &given("new")).reason(), Some(Reason::WrongPassword));
    let fixed = site_of(&[("lookup", "1"), ("host", "main")]).send(&request);
    assert_eq!(question(&fixed).1, ["odile", "main"]);
}

#[test]
fn check_sees_the_password_or_token_on_every_request_and_only_1_grants() {
    for offered in [PASSWORD, &token1(&format!("{START}/0"), PASSWORD)] {
        let mut browser = site_of(&[("check", "1")]);
        let expected = (Callback::Check, vec!["odile", offered, "www.example.org"]);
        let request = browser.form("/app", &query(&[("ce_user", "odile"), ("ce_pass", offered)]));
        assert_eq!(question(&browser.send(&request)), expected);
        assert!(browser.send_with(&request, &given("1")).login());
        assert_eq!(browser.jar["ce_auth"].starts_with("libauth1."), offered == PASSWORD);

        let next = browser.request("GET", "/app");
        assert_eq!(question(&browser.send(&next)), expected);
        assert_eq!(browser.send_with(&next, &given("1")).user(), Some("odile"));
        for answer in [given("0"), given(""), given("yes"), Answer::Given(None)] {
            assert_eq!(browser.send_with(&next, &answer).reason(), Some(Reason::WrongPassword));
        }
    }
}

#[test]
fn payload_reaches_the_page_and_comes_back_in_the_verdict() {
    let mut browser = site(PASSWORD, &[("payload", "blue/7")]);
    assert_eq!(value(&browser.get("/app"), "payload"), format!("{START}/blue/7"));
    for offered in [PASSWORD, &token1(&format!("{START}/blue/7/0"), PASSWORD)] {
        let _ = log_in(&mut browser, offered);
        assert_eq!(value(&browser.get("/app"), "payload"), "blue/7");
    }
}

#[test]
fn own_page_is_filled_from_the_template_values() {
    const TEMPLATE: &str = "[% step %] [%key_user%] [% script_name %] [% user %][% other %] [%";
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, TEMPLATE).unwrap();
    let fields = [("ce_user", "<[% step %]"), ("ce_pass", "x")];
    let default = site(PASSWORD, &[]).post("/app", &fields);
    assert!(header(&default, "Content-Security-Policy").is_some());
    let own =
        site(PASSWORD, &[("login_page", file.path().to_str().unwrap())]).post("/app", &fields);
    for page in [own, default.with_page(TEMPLATE.as_bytes(), &[])] {
        assert_eq!(body(&page), "get_login_info ce_user /app &#60;[% step %] [%");
        assert_eq!(header(&page, "Content-Security-Policy"), None);
        assert_eq!(header(&page, "Cache-Control"), Some("no-store"));
    }
}

#[test]
fn given_values_add_to_a_pages_own_and_replace_none() {
    let given: [(&[u8], &[u8]); 2] = [(b"site", b"<Caf\xe9>"), (b"key_user", b"who")];
    let refusal = site(PASSWORD, &[]).post("/app", &[]);
    let page = refusal.with_page(b"[% site %] [% key_user %] [% key_logout %]", &given);
    assert_eq!(body(&page), "&#60;Café&#62; ce_user logout");
}

#[test]
fn a_visitors_fields_supply_no_script_destination_or_message() {
    let mut browser = site(PASSWORD, &[]);
    let (page, script) = (browser.get("/app"), browser.get("/app?libauth_script=1"));
    assert!(script.values().is_empty());
    for name in
        ["login_script", "action", "redirect", "script_name", "path_info", "error", "notice"]
    {
        let template = format!("[% {name} %]");
        for verdict in [&page, &script] {
            let filled = verdict.with_page(template.as_bytes(), &[(name.as_bytes(), b"<i>")]);
            assert_eq!(body(&filled), body(&verdict.with_page(template.as_bytes(), &[])));
        }
    }
}

#[test]
fn options_of_version_2_are_not_ignored_in_version_1() {
    for name in ["expires_min", "secure_hash_keys", "blowfish_key"] {
        let options = options(&[("users.odile", PASSWORD), (name, "12345678")]);
        let error = cgiex::Guard::from_options(&options, memory, SystemRandom).unwrap_err();
        let wanted = format!("option \"{name}\" must be left out unless \"version\" is 2");
        assert_eq!(error.to_string(), wanted);
    }
}

#[test]
fn bad_settings_are_refused_by_name() {
    for (name, text) in [
        ("check", "1"),
        ("login_type", "sha1"),
        ("payload", "a/b"),
        ("blowfish_key", "short"),
        ("key_usr", "u"),
    ] {
        let options = options(&[("version", "2"), ("users.odile", PASSWORD), (name, text)]);
        let error = cgiex::Guard::from_options(&options, memory, SystemRandom).unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
    }
}

#[test]
fn host_is_never_asked_about_an_empty_name() {
    for hook in ["lookup", "check"] {
        let page = site_of(&[(hook, "1")]).post("/app", &[("ce_user", ""), ("ce_pass", PASSWORD)]);
        assert_eq!(page.reason(), Some(Reason::UnknownUser), "{hook}");
    }
}

#[test]
fn login_type_chooses_the_hash_of_the_cookie() {
    for hash in ["sha1", "md5"] {
        let mut browser = site(PASSWORD, &[("login_type", hash)]);
        let _ = log_in(&mut browser, PASSWORD);
        let start = base64(format!("odile:{hash}({START}"));
        assert!(browser.jar["ce_auth"].starts_with(&start[..16]), "{hash}");
    }
}
