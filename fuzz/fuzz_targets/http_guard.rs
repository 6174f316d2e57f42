//! A request's headers or CGI variables, as a Basic or Digest guard reads them.
//!
//! Parts: a request.

#![no_main]

use libauth_core::{Request, http};
use libauth_fuzz::*;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut input = Input::new(data);
    let [is_basic, is_cgi, is_optional, has_userhash, has_all_qops] = input.switches();
    let settings = options(&[
        ("type", if is_basic { "basic" } else { "digest" }),
        ("realm", "Members"),
        ("users.ada", PASSWORD),
        ("users.bob", "a password that no input knows"),
        ("algorithms", "MD5 SHA-256-sess"),
        ("qop", if has_all_qops { "auth auth-int" } else { "auth" }),
        ("optional", if is_optional { "yes" } else { "no" }),
        ("userhash", if has_userhash { "yes" } else { "no" }),
        ("throttle", "3"),
    ]);
    let guard = http::Guard::from_options(&settings, memory, Repeatable::default()).unwrap();

    let mut other_scheme = Request::new("GET", "/report");
    let prompt = decide(&guard, other_scheme.add_header("Authorization", "Other")).unwrap();
    let client = http::Client::new(USER, PASSWORD).build(Repeatable::default()).unwrap();
    client.challenge([header(&prompt, "WWW-Authenticate")]).unwrap();
    let right = client.authorization(b"GET", b"/report", b"").unwrap();
    let right = str::from_utf8(right.expose()).unwrap();
    let proof = right.strip_prefix("Basic ").map_or(parameter(right, "response"), str::as_bytes);
    let marks = Marks(&[
        ("<PROOF>", proof),
        ("<NONCE>", parameter(right, "nonce")),
        ("<CNONCE>", parameter(right, "cnonce")),
        ("<OPAQUE>", parameter(right, "opaque")),
    ]);

    let Some(request) = input.clone().request(&marks, is_cgi) else { return };
    let verdict = decide(&guard, &request).expect("no request makes a guard fail");
    if verdict.user().is_none() || !holds(data, "<PROOF>") {
        assert!(is_optional || !verdict.granted());
        return assert_gains_nothing(&verdict);
    }
    assert_eq!(verdict.user(), Some(USER));
    if !is_basic {
        assert!(is_cgi || input.part() == b"GET", "the proof was for another method");
        assert!(!decide(&guard, &request).unwrap().granted(), "a replay was granted");
    }
});

fn parameter<'a>(header: &'a str, name: &str) -> &'a [u8] {
    let rest = header.split_once(&format!(" {name}=\"")).unwrap_or_default().1;
    split_at_first(rest.as_bytes(), b'"').0
}
