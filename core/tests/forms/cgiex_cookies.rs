//! The cookies that CGI::Ex left in browsers, and the ones that the guard sets.

use std::fs;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use libauth_core::Reason;

use crate::browser::{START, escape, header, query, unescape, value};
use crate::cgiex_site::{CRYPT, PASSWORD, base64, log_in, site, site_of, token1, token2};
use crate::formulas::{md5, sha1};
use crate::vectors;

/// As MIME::Base64 writes it.
fn broken_into_lines(text: &str) -> Vec<u8> {
    base64(text).as_bytes().chunks(76).flat_map(|line| [line, b"\n"].concat()).collect()
}

#[test]
fn old_cookies_are_read_and_left_alone() {
    let token = token1(&format!("{START}/>>>???>>>???/0"), PASSWORD);
    for inside in [format!("odile:{token}"), format!("odile:{PASSWORD}")] {
        let plain = base64(&inside);
        let quoted = format!("\"{plain}\"");
        for cookie in [escape(broken_into_lines(&inside)), escape(&plain), quoted, plain] {
            let verdict = site(PASSWORD, &[]).holding("ce_auth", &cookie).get("/app");
            assert_eq!((verdict.user(), header(&verdict, "Set-Cookie")), (Some("odile"), None));
            assert!(!site("other", &[]).holding("ce_auth", &cookie).get("/app").granted());
        }
    }
}

#[test]
fn version_2_vectors_work_as_cookies() {
    for row in vectors::read("cgiex2") {
        let mut pairs = vec![("version", "2"), ("blowfish_key", row.text("blowfish_key"))];
        let keys = row.text("secure_hash_keys").split_terminator(',');
        pairs.extend(keys.map(|key| ("secure_hash_keys", key)));
        let mut browser =
            site(row.text("stored"), &pairs).holding("cea_user", &escape(row.text("token")));
        browser.now = row.text("now").parse().unwrap();
        assert_eq!(browser.visit("/app").unwrap_or_default(), row.text("user"));
    }
}

#[test]
fn version_2_reads_a_plain_cookie() {
    let plain = format!("odile/{PASSWORD}");
    for cookie in [escape(broken_into_lines(&plain)), plain] {
        let mut browser = site(CRYPT, &[("version", "2")]).holding("cea_user", &cookie);
        assert_eq!(browser.visit("/app"), Ok("odile".into()));
    }
}

#[test]
fn no_cookie_shows_the_password_or_what_is_stored() {
    let (sha1, md5) = (sha1(PASSWORD), md5(PASSWORD));
    for (version, prefix) in [("1", "ce"), ("2", "cea")] {
        for stored in [PASSWORD, CRYPT, &format!("sha1({sha1})"), &format!("md5({md5})")] {
            for user in ["odile", "o:di/le"] {
                let mut browser =
                    site_of(&[(&format!("users.{user}"), stored), ("version", version)]);
                let [name, pass] = ["user", "pass"].map(|field| format!("{prefix}_{field}"));
                let _ = browser.post("/app", &[(&name, user), (&pass, PASSWORD)]);
                assert_eq!(browser.visit("/app"), Ok(user.into()), "{version} {stored}");
                let cookie = unescape(browser.jar.values().next().unwrap());
                let inside = match cookie.strip_prefix(b"libauth1.") {
                    Some(sealed) => URL_SAFE_NO_PAD.decode(sealed),
                    None => STANDARD.decode(cookie),
                };
                let inside = String::from_utf8_lossy(&inside.unwrap()).into_owned();
                assert!(![PASSWORD, CRYPT, &sha1, &md5].iter().any(|it| inside.contains(it)));
            }
        }
    }
}

#[test]
fn cookie_is_httponly_lax_and_secure_over_https() {
    let mut browser = site(PASSWORD, &[]);
    let mut attributes = |save, https| {
        let fields = query(&[("ce_user", "odile"), ("ce_pass", PASSWORD), ("ce_save", save)]);
        let verdict = browser.send(browser.form("/app", &fields).set_https(https));
        header(&verdict, "Set-Cookie").unwrap().split_once("; ").unwrap().1.to_owned()
    };
    assert_eq!(attributes("0", false), "Path=/; HttpOnly; SameSite=Lax");
    assert_eq!(attributes("1", true), "Path=/; HttpOnly; SameSite=Lax; Max-Age=315360000; Secure");
}

#[test]
fn token_and_sealed_cookie_last_six_hours_or_as_long_as_a_saved_login_may() {
    for stored in [PASSWORD, CRYPT] {
        for (save, seconds) in [("0", 21_600), ("1", 90_000)] {
            let mut browser = site(stored, &[("saved_max_age", "90000")]);
            let fields = [("ce_user", "odile"), ("ce_pass", PASSWORD), ("ce_save", save)];
            let _ = browser.post("/app", &fields);
            browser.now += seconds;
            assert_eq!(browser.visit("/app"), Ok("odile".into()));
            browser.now += 1;
            assert_eq!(browser.visit("/app"), Err(Reason::Expired));
            assert!(browser.jar.is_empty());
        }
    }
}

#[test]
fn version_2_cookie_is_renewed_while_in_use() {
    let mut browser = site(PASSWORD, &[("version", "2")]);
    let fields = [("cea_user", "odile"), ("cea_pass", PASSWORD), ("cea_expires_min", "20")];
    let _ = browser.post("/app", &fields);
    for _ in 0..3 {
        browser.now += 1200;
        assert_eq!(browser.visit("/app"), Ok("odile".into()));
    }
    browser.now += 1201;
    assert_eq!(browser.visit("/app"), Err(Reason::Expired));
}

#[test]
fn saved_token_gains_no_time_by_being_sent_in_again() {
    let mut browser = site(PASSWORD, &[("version", "2"), ("saved_max_age", "1000")]);
    browser.now += 900;
    let token = token2(&format!("odile/{START}/-1/"), PASSWORD);
    assert!(browser.post("/app", &[("cea_user", &token)]).login());
    browser.now += 101;
    assert_eq!(browser.visit("/app"), Err(Reason::Expired));
}

#[test]
fn sealed_cookie_is_worthless_if_altered_cut_or_from_another_store() {
    let mut browser = site(CRYPT, &[("payload", "blue")]);
    let _ = log_in(&mut browser, PASSWORD);
    assert_eq!(value(&browser.get("/app"), "payload"), "blue");
    let cookie = &browser.jar["ce_auth"];
    assert!(cookie.starts_with("libauth1."));
    let is_granted = |cookie: &[u8]| browser.holding("ce_auth", &escape(cookie)).get("/").granted();
    assert!(is_granted(cookie.as_bytes()));
    for at in 0..cookie.len() {
        assert!(!is_granted(&cookie.as_bytes()[..at]));
        for bit in 0..8 {
            let mut altered = cookie.clone().into_bytes();
            altered[at] ^= 1 << bit;
            assert!(!is_granted(&altered), "bit {bit} of byte {at}");
        }
    }
    assert_eq!(site(CRYPT, &[]).holding("ce_auth", cookie).visit("/"), Err(Reason::Malformed));
}

#[test]
fn sealed_cookie_ends_when_the_password_changes_or_the_user_goes() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (after, reason) in [
        ("odile:{SHA}CEo1Ae3vaEXy8eQZjsOiuBz1xrw=\n", Reason::Expired),
        ("ada:sR7QzNHAEI1pg\n", Reason::Expired),
    ] {
        fs::write(&file, format!("odile:{CRYPT}\n")).unwrap();
        let mut browser = site_of(&[("files", file.path().to_str().unwrap())]);
        let _ = log_in(&mut browser, PASSWORD);
        assert_eq!(browser.visit("/app"), Ok("odile".into()));
        fs::write(&file, after).unwrap();
        assert_eq!(browser.visit("/app"), Err(reason));
    }
}

#[test]
fn cookie_may_have_16_kib() {
    let visit = |len: usize| {
        let start = base64(format!("odile:{PASSWORD}"));
        let cookie = start.clone() + &"%0A".repeat(len - start.len());
        site(PASSWORD, &[]).holding("ce_auth", &cookie).visit("/app")
    };
    assert_eq!([16_384, 16_385].map(visit), [Ok("odile".into()), Err(Reason::Malformed)]);
}

#[test]
fn version_2_cookie_is_renewed_after_a_minute_and_a_saved_one_never() {
    let is_renewed = |minutes: i32, age: u64| {
        let token = token2(&format!("odile/{}/{minutes}/", START - age), PASSWORD);
        let verdict = site(PASSWORD, &[("version", "2")]).holding("cea_user", &token).get("/app");
        assert!(verdict.granted());
        header(&verdict, "Set-Cookie").is_some()
    };
    assert_eq!([is_renewed(20, 60), is_renewed(20, 61)], [false, true]);
    assert_eq!([is_renewed(0, 61), is_renewed(-1, 61)], [false, false]);
}

#[test]
fn version_2_tells_base64_from_a_bare_cookie_though_both_have_slashes() {
    let head = [&b"zo\xE9"[..], format!("/{START}/360/???????").as_bytes()].concat();
    let sum = md5([&head[..], b"/", md5(PASSWORD).as_bytes()].concat());
    for (user, password, cookie, has_slash) in [
        ("odile", "crème", base64(b"odile/cr\xE8me"), false),
        ("odile", "???", base64("odile/???"), true),
        ("zoé", PASSWORD, base64([&head[..], b"/", sum.as_bytes()].concat()), true),
        // As base64 this is noise with a slash in it.
        ("odile", "pwLwAA", "odile/pwLwAA".into(), true),
    ] {
        assert_eq!(cookie.contains('/'), has_slash, "{cookie}");
        let site = site_of(&[(&format!("users.{user}"), password), ("version", "2")]);
        assert_eq!(site.holding("cea_user", &escape(&cookie)).visit("/"), Ok(user.into()));
    }
}

#[test]
fn token_and_not_the_form_says_whether_its_cookie_outlives_the_browser() {
    for (in_token, in_form) in [("1", "0"), ("0", "1")] {
        let token = token1(&format!("{START}/{in_token}"), PASSWORD);
        let fields = [("ce_user", "odile"), ("ce_pass", &token), ("ce_save", in_form)];
        let verdict = site(PASSWORD, &[]).post("/app", &fields);
        assert_eq!(header(&verdict, "Set-Cookie").unwrap().contains("Max-Age"), in_token == "1");
    }
}
