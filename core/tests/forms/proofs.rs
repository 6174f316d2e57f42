//! What a guard writes it reads back, and no altered byte of it gains anything.

use libauth_core::Verdict;
use proptest::prelude::*;
use proptest::sample::select;

use crate::altered::alteration;
use crate::browser::{Browser, Pairs, START, escape, unescape, value};
use crate::cgiex_site::{CRYPT, PASSWORD, site, token1, token2};
use crate::cgiscriptor_site::{COOKIE, PAGE, Site, logged_in, response};
use crate::seeded::cases;

const TWO: (&str, &str) = ("version", "2");
/// A stored password and settings for each kind of cookie. The last two are sealed.
const KINDS: &[(&str, &Pairs)] = &[
    (PASSWORD, &[]),
    (PASSWORD, &[("login_type", "md5")]),
    (PASSWORD, &[TWO]),
    (PASSWORD, &[TWO, ("secure_hash_keys", "k"), ("secure_hash_keys", "l")]),
    (PASSWORD, &[TWO, ("blowfish_key", "12345678")]),
    (CRYPT, &[]),
    (CRYPT, &[TWO]),
];
/// How long a login lasts by default, in both versions.
const LIFETIME: u64 = 6 * 3600;

fn with_cookie((stored, settings): (&str, &Pairs), payload: &str) -> Browser {
    let mut browser = site(stored, &[settings, &[("payload", payload)]].concat());
    let fields = [
        ("ce_user", "odile"),
        ("ce_pass", PASSWORD),
        ("cea_user", "odile"),
        ("cea_pass", PASSWORD),
    ];
    assert!(browser.post("/", &fields).login());
    browser
}

/// The user and the payload that the application is told.
fn gain(verdict: &Verdict) -> Option<(String, String)> {
    Some((verdict.user()?.into(), value(verdict, "payload").into()))
}

/// `send` offers a text at a time. Any other than the original gains the same as that, or nothing.
fn check(original: &[u8], altered: &[u8], send: impl Fn(&[u8], u64) -> Verdict) {
    let expected = Some(("odile".into(), "blue".into()));
    assert_eq!(gain(&send(original, START + LIFETIME)), expected);
    assert!([None, expected].contains(&gain(&send(altered, START))));
    for text in [original, altered] {
        assert_eq!(gain(&send(text, START + LIFETIME + 1)), None);
    }
}

proptest! {
    #![proptest_config(cases(1000))]

    #[test]
    fn altered_cgiex_cookie_gains_no_name_payload_or_time(kind in select(KINDS), alteration in alteration()) {
        let browser = with_cookie(kind, "blue");
        let (name, cookie) = browser.jar.first_key_value().unwrap();
        let cookie = unescape(cookie);
        check(&cookie, &alteration.of(&cookie), |cookie, now| {
            Browser { now, ..browser.holding(name, &escape(cookie)) }.get("/")
        });
    }

    #[test]
    fn altered_cgiex_token_gains_no_name_payload_or_time(version in "[12]", alteration in alteration()) {
        let (fields, token) = match &*version {
            "1" => ("ce_user=odile&ce_pass", token1(&format!("{START}/blue/0"), PASSWORD)),
            _ => ("cea_user", token2(&format!("odile/{START}/360/blue"), PASSWORD)),
        };
        let browser = site(PASSWORD, &[("version", &version)]).holding("a", "b");
        check(token.as_bytes(), &alteration.of(&token), |token, now| {
            Browser { now, ..browser.clone() }.get(&format!("/?{fields}={}", escape(token)))
        });
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn cgiex_cookie_is_read_back_with_any_payload(kind in select(KINDS), payload in "[^/\\pC]{0,30}") {
        prop_assert_eq!(gain(&with_cookie(kind, &payload).get("/")), Some(("odile".into(), payload)));
    }

    #[test]
    fn altered_session_ticket_opens_nothing_as_cookie_or_field(alteration in alteration()) {
        let site = Site::new();
        for browser in site.both(&[]) {
            let id = &logged_in(&browser).jar[COOKIE];
            for (text, opens) in [(escape(alteration.of(id)), false), (id.clone(), true)] {
                prop_assert_eq!(browser.holding(COOKIE, &text).get(PAGE).granted(), opens);
                let link = format!("{PAGE}?SESSIONTICKET={text}");
                prop_assert_eq!(browser.stranger().get(&link).granted(), opens);
            }
        }
    }

    #[test]
    fn altered_login_ticket_name_or_response_logs_nobody_in(at in 0..3_usize, alteration in alteration()) {
        let site = Site::new();
        for mut browser in site.both(&[]) {
            let page = browser.get(PAGE);
            let right = [value(&page, "login_ticket"), "test", &response(&page, "test")].map(Vec::from);
            let mut sent = right.clone();
            sent[at] = alteration.of(&right[at]);
            let is_respelled = at == 2 && sent[at].eq_ignore_ascii_case(&right[at]);
            let [ticket, user, proof] = sent.map(escape);
            let form = browser.form(PAGE, &format!("LOGIN={ticket}&USERNAME={user}&RESPONSE={proof}"));
            prop_assert_eq!(browser.send(&form).login(), is_respelled);
        }
    }

    #[test]
    fn session_ticket_is_read_back_with_any_path(name in "[a-z][ -.0-\\[\\]-~é€]{0,20}") {
        let (site, path) = (Site::new(), format!("/Private/{name}.html"));
        for mut browser in site.both(&[]) {
            let page = browser.get(PAGE);
            let (ticket, proof) = (value(&page, "login_ticket"), response(&page, "test"));
            let fields = [("LOGIN", ticket), ("USERNAME", "test"), ("RESPONSE", &proof)];
            let login = browser.post(&format!("/Private/{}.html", escape(&name)), &fields);
            let later = browser.get(PAGE);
            prop_assert_eq!((later.user(), later.session_id()), (Some("test"), login.session_id()));
            prop_assert_eq!([value(&later, "login_path"), value(&later, "address")], [&path, "127.0.0.1"]);
        }
    }
}
