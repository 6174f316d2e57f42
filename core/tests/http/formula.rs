//! The Digest response, against the vectors. They also vouch for the tests' own client.

use libauth_core::ErrorKind;
use libauth_core::http::digest_response_with_options;

use crate::browser::{ALGORITHMS, Browser};
use crate::site::options;
use crate::vectors::{self, Row};

fn count(row: &Row) -> Option<u32> {
    u32::from_str_radix(row.text("nc"), 16).ok()
}

#[test]
fn vectors_match() {
    for row in vectors::read("digest") {
        let names = ["algorithm", "user", "realm", "password", "method", "uri", "nonce", "body"];
        let mut pairs = names.map(|name| (name, row.text(name))).to_vec();
        let nc = count(&row).map(|count| count.to_string()).unwrap_or_default();
        pairs.extend([("nc", &*nc), ("qop", row.text("qop")), ("cnonce", row.text("cnonce"))]);
        assert_eq!(digest_response_with_options(&options(&pairs)).unwrap(), row.text("response"));
    }
}

#[test]
fn the_client_of_these_tests_matches_the_vectors_too() {
    for row in vectors::read("digest") {
        let among = |names: &[&'static str], column| {
            names.iter().copied().find(|name| *name == row.text(column))
        };
        let browser = Browser {
            realm: row.text("realm").into(),
            algorithm: among(&ALGORITHMS, "algorithm").unwrap(),
            qop: among(&["auth", "auth-int"], "qop"),
            nonce: row.text("nonce").into(),
            count: count(&row).unwrap_or_default(),
            cnonce: row.text("cnonce").into(),
            method: among(&["GET", "POST"], "method").unwrap(),
            uri: row.text("uri").into(),
            body: row.bytes("body").into(),
            ..Browser::new(row.bytes("user"), row.bytes("password"))
        };
        assert_eq!(browser.response(), row.text("response"));
    }
}

#[test]
fn a_count_copied_from_a_header_is_hex() {
    let base =
        ["user", "realm", "password", "method", "uri", "nonce", "cnonce"].map(|name| (name, "x"));
    let response = |nc| {
        digest_response_with_options(&options(
            &[&base[..], &[("qop", "auth"), ("nc", nc)]].concat(),
        ))
    };
    for (header, number) in [("00000010", "16"), ("0000001F", "31"), ("00989680", "10000000")] {
        assert_eq!(response(header).unwrap(), response(number).unwrap());
    }
    assert!(response("0000001g").is_err() && response("1f").is_err());
}

#[test]
fn inputs_that_do_not_fit_together_are_named() {
    let base = ["user", "realm", "password", "method", "uri", "nonce"].map(|name| (name, "x"));
    for (extra, words) in [
        (("qop", "auth"), "together with nc and cnonce"),
        (("nc", "1"), "together with nc and cnonce"),
        (("cnonce", "c"), "together with nc and cnonce"),
        (("algorithm", "MD5-sess"), "for a -sess algorithm"),
        (("algorithm", "SHA-1"), "MD5, SHA-256 or SHA-512-256"),
    ] {
        let error = digest_response_with_options(&options(&[&base[..], &[extra]].concat()));
        let error = error.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Option);
        assert!(error.to_string().contains(words), "{error}");
    }
    let error = digest_response_with_options(&options(&base[..5])).unwrap_err();
    assert_eq!(error.to_string(), "option \"nonce\" must be given");
}
