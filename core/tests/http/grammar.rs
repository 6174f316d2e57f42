//! The syntax of credentials and challenges, seen from outside.

use libauth_core::http::{self, Client};
use libauth_core::{Reason, SystemRandom, Users};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::browser::{Browser, authorized, basic, challenges, headers, quote};
use crate::seeded::cases;
use crate::site::{Site, assert_malformed, assert_prompts, digest, users};

fn valid_header(site: &Site) -> String {
    String::from_utf8(Browser { count: 1, ..Browser::ada().take(&site.prompt()).clone() }.header())
        .unwrap()
}

#[test]
fn every_spelling_of_credentials_is_read() {
    let site = Site::new(digest());
    for (plain, spelled) in [
        ("Digest ", "dIGEST \t "),
        ("Digest ", "Digest ,, "),
        ("username=\"ada\"", "USERNAME = ada"),
        ("username=\"ada\"", r#"username="\a\d\a""#),
        ("uri=\"/report\"", "uri=/report"),
        ("algorithm=MD5", "algorithm=\"md5\""),
        ("algorithm=MD5", "opaque=\"\", other=, more=\"a, nc=2, \\\"b\""),
        ("qop=auth", "qop=\"auth\""),
        ("nc=00000001", "nc=\"00000001\""),
        (", ", ","),
        (", ", "\t, ,"),
        (", ", ",\r\n\t "),
        ("Digest ", "Digest\n "),
    ] {
        let header = valid_header(&site);
        assert!(header.contains(plain));
        let verdict = site.send(&authorized(header.replace(plain, spelled)));
        assert_eq!(verdict.user(), Some("ada"), "{spelled}: {:?}", verdict.detail());
    }
}

#[test]
fn broken_credentials_get_400_and_the_cause() {
    let site = Site::new(digest());
    for (plain, broken, cause) in [
        ("username=", "x=", "username"),
        ("realm=", "x=", "realm is missing"),
        (" nonce=", " x=", "nonce is missing"),
        ("uri=", "x=", "uri is missing"),
        ("response=", "x=", "response is missing"),
        ("response=\"", "response=\"z", "no hash"),
        ("nc=", "x=", "nc is missing"),
        ("nc=0", "nc=00", "eight hex digits"),
        ("nc=0", "nc=+", "eight hex digits"),
        ("cnonce=", "x=", "cnonce is missing"),
        ("qop=auth", "qop=auth, Username=bob", "twice"),
        ("qop=auth", "qop=auth, username*=UTF-8''ada", "either"),
        ("qop=auth", "qop=auth, word", "no value"),
        ("qop=auth", "qop=auth, =x", "name is missing"),
        ("qop=auth,", "qop=auth", "comma"),
        ("0a4f113b\"", "0a4f113b", "no end"),
        ("0a4f113b\"", "0a4f113b\\", "no end"),
        ("0a4f113b", "a\r\nSet-Cookie: x", "control character"),
        ("\"ada\"", "\"a\tda\"", "control character"),
        ("\"ada\"", &format!("\"{}\"", "a".repeat(257)), "256 bytes"),
    ] {
        assert_malformed(
            &site.send(&authorized(valid_header(&site).replace(plain, broken))),
            cause,
        );
    }
    let mut twice = authorized(valid_header(&site));
    assert_malformed(&site.send(twice.add_header("authorization", "Digest")), "twice");
}

#[test]
fn the_client_reads_folded_headers() {
    let fold = |value: &str| value.replace(", ", ",\r\n   ");
    let site = Site::new(digest());
    let client = Client::new("ada", "opensesame").build(SystemRandom).unwrap();
    client.challenge([fold(&challenges(&site.prompt())[0])]).unwrap();
    let header = client.authorization(b"GET", b"/report", b"").unwrap();
    let verdict = site.send(&authorized(header.expose()));
    let info = fold(&headers(&verdict, "Authentication-Info")[0]);
    assert!(info.contains('\n'));
    client.confirm(info.as_bytes(), b"").unwrap();
}

#[test]
fn a_header_is_read_up_to_16_kib() {
    let site = Site::new(digest());
    let padded = |length| format!("{:,<length$}", valid_header(&site));
    site.admits(&authorized(padded(16_384)));
    assert_malformed(&site.send(&authorized(padded(16_385))), "16384");
    for filler in ["\"", "\\", "a=b,", "a ", "="] {
        let header = format!("Digest {}", filler.repeat(1 << 20));
        assert_malformed(&site.send(&authorized(header)), "16384");
    }
}

#[test]
fn another_scheme_is_prompted() {
    let site = Site::new(digest());
    for request in [basic("ada", "opensesame"), authorized("Bearer x"), authorized("Digestive")] {
        assert_prompts(&site.send(&request), Reason::NotOffered);
    }
    assert_prompts(&site.send(&authorized(" ")), Reason::NoCredentials);
}

#[test]
fn quotes_in_realm_and_domain_stay_inside_their_strings() {
    let settings = http::Guard::digest(r#"a", stale=true, b="\"#).users(users());
    let site = Site::new(settings.domain(vec![r#"/", x="y"#.into()]));
    let challenge = &challenges(&site.prompt())[0];
    assert!(challenge.starts_with(r#"Digest realm="a\", stale=true, b=\"\\", nonce=""#));
    assert!(challenge.contains(r#", domain="/\", x=\"y", "#));
}

fn soup() -> impl Strategy<Value = Vec<u8>> {
    let words = "Digest |Basic |username|username*|realm|nonce|uri|response|qop|auth|nc|cnonce\
        |algorithm|-sess|MD5|rspauth|UTF-8''|%|=|=|\"|\"|\\|,|, | |ada|Members|/report|\r\n|\0";
    let word = prop::sample::select(words.split('|').map(Vec::from).collect::<Vec<_>>());
    vec(prop_oneof![9 => word, 1 => vec(any::<u8>(), 1..4)], 0..40).prop_map(|words| words.concat())
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn any_text_survives_the_way_from_guard_to_client_and_back(
        realm in "[ -~\té€]{0,20}", user in "[ -~é€]{1,20}", password in "\\PC{1,20}", path in "[ -~]{0,20}",
    ) {
        let users = Users::new().with(&user, format!("{{PLAIN}}{password}"));
        let site = Site::new(http::Guard::digest(realm).users(users));
        let client = Client::new(&*user, password).build(SystemRandom).unwrap();
        prop_assert!(client.challenge([challenges(&site.prompt()).join(", ")]).unwrap());
        let target = format!("/{path}");
        let header = client.authorization(b"GET", target.as_bytes(), b"").unwrap();
        let mut request = libauth_core::Request::new("GET", target);
        let verdict = site.send(request.add_header("Authorization", header.expose()));
        prop_assert_eq!(verdict.user(), Some(&*user));
        client.confirm(headers(&verdict, "Authentication-Info")[0].as_bytes(), b"").unwrap();
    }

    #[test]
    fn the_client_echoes_any_opaque_bytes(opaque in vec(prop_oneof![32_u8..127, 128_u8..], 0..30)) {
        let client = Client::new("ada", "x").build(SystemRandom).unwrap();
        let param = [&b"opaque="[..], &quote(&opaque)].concat();
        client.challenge([[&b"Digest "[..], &param, b", nonce=n"].concat()]).unwrap();
        prop_assert!(client.authorization(b"GET", b"/", b"").unwrap().expose().ends_with(&param));
    }

    #[test]
    fn noise_is_refused_by_the_guard(noise in soup(), at in any::<prop::sample::Index>()) {
        let site = Site::new(digest());
        let mut wrong = Browser::new("ada", "guess").take(&site.prompt()).header();
        let at = at.index(wrong.len());
        wrong.splice(at..at, noise.clone());
        let basic_site = Site::new(http::Guard::basic("r").users(users()));
        for header in [[b"Digest ", &noise[..]].concat(), [b"Basic ", &noise[..]].concat(), wrong] {
            for site in [&site, &basic_site] {
                let verdict = site.send(&authorized(&header));
                prop_assert!(matches!(verdict.status(), 400 | 401));
                prop_assert!(!verdict.detail().unwrap_or_default().contains(char::is_control));
            }
        }
    }

    #[test]
    fn noise_never_makes_the_client_break_a_line(noise in soup()) {
        let client = Client::new("ada", "x").build(SystemRandom).unwrap();
        let lines = [noise.clone(), [b"Digest nonce=n, ", &noise[..]].concat(), b"Digest nonce=m".into()];
        client.challenge(lines).unwrap();
        for _ in 0..2 {
            let header = client.authorization(b"GET", b"/", b"").unwrap();
            prop_assert!(!header.expose().iter().any(|byte| b"\r\n\0".contains(byte)));
            let _ = client.confirm(&[b"nextnonce=", &noise[..]].concat(), b"");
        }
    }
}
