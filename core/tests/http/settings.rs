//! Options by name, and AxKit2's directives.

use std::sync::Arc;

use libauth_core::store::MemoryStore;
use libauth_core::{ErrorKind, Reason, SystemRandom, Throttle};

use crate::browser::{Browser, basic, challenges, param};
use crate::site::{Site, UserFile, assert_stale, digest, line};

const ADA: (&str, &str) = ("users.ada", "opensesame");
const REALM: (&str, &str) = ("realm", "Members");

#[track_caller]
fn assert_refused(pairs: &[(&str, &str)], words: &str) {
    let error = Site::from_options(pairs).err().expect(words).to_string();
    assert!(error.contains(words), "{error}");
}

#[test]
fn options_shape_the_challenge() {
    let extra = [
        ("algorithms", "sha-256-SESS, MD5"),
        ("qop", "auth"),
        ("qop", "auth-int"),
        ("domain", "/a"),
        ("domain", "http://example.org/b"),
        ("userhash", "on"),
    ];
    let lines =
        challenges(&Site::from_options(&[&[ADA, REALM][..], &extra].concat()).unwrap().prompt());
    let first =
        ["algorithm", "qop", "domain", "userhash"].map(|name| param(&lines[0], name).unwrap());
    assert_eq!(first, ["SHA-256-sess", "auth,auth-int", "/a http://example.org/b", "true"]);
    assert_eq!(lines.len(), 2);
}

#[test]
fn bad_options_are_named() {
    assert_refused(&[ADA], "\"realm\" must be given");
    assert_refused(&[REALM], "\"files\" must be given");
    assert_refused(&[ADA, ("relm", "x")], "did you mean \"realm\"");
    assert_refused(&[ADA, ("realm", &"r".repeat(257))], "256 bytes");
    assert_refused(&[ADA, REALM, ("qop", "none"), ("algorithms", "MD5-sess")], "\"qop\"");
    assert_refused(&[ADA, REALM, ("qop", "none"), ("require_counts", "1")], "\"qop\"");
    assert_refused(&[REALM, ("lookup", "1"), ("userhash", "1")], "\"userhash\"");
    for bad in [
        ("type", "ntlm"),
        ("algorithms", "SHA-1"),
        ("qop", "auth-conf"),
        ("allow_admin", "@all"),
        ("nonce_seconds", "0"),
        ("nonce_seconds", "86401"),
        ("throttle_seconds", "0"),
        ("algorithm", "bcrypt"),
        ("cost", "10"),
        ("digest", "SHA-256"),
        ("htdigest", "1"),
    ] {
        assert_refused(&[ADA, REALM, bad], &format!("\"{}\" must be", bad.0));
    }
}

#[test]
fn a_throttle_that_could_never_act_is_refused_from_rust_too() {
    let settings = digest().throttle(Throttle { failures: 3, seconds: 0 });
    let error = settings.build(Arc::new(MemoryStore::new()), SystemRandom).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Option);
}

#[test]
fn realm_and_domain_cannot_break_a_header_line() {
    for text in ["a\r\nSet-Cookie: x", "a\nb", "a\rb", "a\0b", "a\x7f"] {
        for kind in [("type", "basic"), ("type", "digest")] {
            assert_refused(&[ADA, kind, ("realm", text)], "control characters");
            assert_refused(&[ADA, kind, REALM, ("domain", text)], "control characters");
        }
    }
}

#[test]
fn a_block_of_directives_sets_all_seven_options() {
    let (first, second) = (UserFile::new(&[]), UserFile::new(&[line("ada", "opensesame", "MD5")]));
    let block = format!(
        "<Location /members>\r\n  Plugin authenticate\n# a comment\n\n  AuthType Digest\n\
         authrealm \"Members\" # shown in the dialog\nAuthFile '{}' \"{}\"\nAuthDomain \"/a /b\"\n\
         AuthOptional true\nAuthHighSecurity true\nAuthAllowAdmin @none\n</Location>\n",
        first.path().display(),
        second.path().display(),
    );
    let site = Site::from_options(&[("directives", &block)]).unwrap();
    let guest = site.prompt();
    assert!(guest.granted());
    let prompt = site.relogin(&guest);
    assert_eq!(param(&challenges(&prompt)[0], "domain").unwrap(), "/a /b");
    let request = Browser { qop: None, ..Browser::ada() }.take(&prompt).next();
    let ada = site.send(&request);
    assert_eq!(ada.user(), Some("ada"));
    assert_eq!(site.guard.del_password(&ada, b"ada").unwrap_err().kind(), ErrorKind::Forbidden);
    site.wait(61);
    assert_stale(&site.send(&request), Reason::Stale);
}

#[test]
fn an_option_wins_over_its_directive() {
    let block = ("directives", "AuthType Basic\nAuthRealm \"Say \\\"hi\\\"\"");
    let site = Site::from_options(&[ADA, block]).unwrap();
    assert!(challenges(&site.prompt())[0].starts_with(r#"Basic realm="Say \"hi\"""#));
    site.admits(&basic("ada", "opensesame"));
    let site = Site::from_options(&[ADA, block, REALM]).unwrap();
    assert!(challenges(&site.prompt())[0].starts_with("Basic realm=\"Members\""));
}

#[test]
fn a_directive_that_is_not_understood_is_refused_with_its_line() {
    for (block, words) in [
        ("AuthRealm a\nRequire user ada", "line 2: \"Require\""),
        ("AuthRealm Protected Area", "line 1: a value with spaces needs quotes"),
        ("\nAuthRealm \"a", "line 2: a quote is not closed"),
        ("AuthRealm", "line 1: the value is missing"),
        ("AuthRealm a\nAuthRealm b", "only once"),
        ("<Location /a>\nAuthRealm a\n</Location>\n<Location /b>\n</Location>", "line 3"),
    ] {
        assert_refused(&[ADA, ("directives", block)], words);
    }
}
