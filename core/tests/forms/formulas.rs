//! The functions against the vectors, and the two hashes straight from their crates.

use libauth_core::cgiex::{self, Dialect, Version};
use libauth_core::{ErrorKind, Secret, Time, cgiscriptor};
use sha1::Digest;

use crate::vectors::{self, Row};

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn sha1(text: impl AsRef<[u8]>) -> String {
    hex(&sha1::Sha1::digest(text))
}

pub fn md5(text: impl AsRef<[u8]>) -> String {
    hex(&md5::Md5::digest(text))
}

fn now(row: &Row) -> Time {
    Time::from_seconds(row.text("now").parse().unwrap())
}

#[test]
fn cgiex_1_vectors_match() {
    for row in vectors::read("cgiex1") {
        let [stored, offered] = ["stored", "offered"].map(|name| Secret::from(row.bytes(name)));
        let accepted = cgiex::verify(&stored, &offered, now(&row)).unwrap();
        assert_eq!(accepted, row.text("accepted") == "yes", "{}", row.text("case"));
    }
}

#[test]
fn cgiex_2_vectors_match() {
    for row in vectors::read("cgiex2") {
        let keys = row.text("secure_hash_keys").split_terminator(',').map(Secret::from);
        let mut dialect = Dialect::new(Version::Two).secure_hash_keys(keys.collect::<Vec<_>>());
        if !row.text("blowfish_key").is_empty() {
            dialect = dialect.blowfish_key(Secret::from(row.bytes("blowfish_key")));
        }
        let [stored, token] = ["stored", "token"].map(|name| Secret::from(row.bytes(name)));
        assert_eq!(dialect.token_user(&token).unwrap().as_deref(), Some("odile"));
        let accepted = dialect.verify_token(&token, Some(&stored), now(&row)).unwrap();
        assert_eq!(accepted, row.text("user") == "odile", "{}", row.text("token"));
        assert!(!dialect.verify_token(&token, None, now(&row)).unwrap());
    }
}

#[test]
fn cgiscriptor_vectors_match() {
    for row in vectors::read("cgiscriptor") {
        let hash =
            |name| cgiscriptor::stored_hash(row.bytes("salt"), &row.bytes(name).into()).unwrap();
        let (old, new) = (hash("password"), hash("new_password"));
        assert_eq!(old.expose(), row.bytes("stored_hash"));
        let response = cgiscriptor::response(row.bytes("random_salt"), &old).unwrap();
        assert_eq!(response.expose(), row.bytes("response"));
        let change = cgiscriptor::change(&old, &new).unwrap();
        assert_eq!(change.expose(), row.bytes("change"));
        assert_eq!(cgiscriptor::change(&old, &change).unwrap(), new);
    }
}

#[test]
fn cgiscriptor_refuses_a_hash_that_is_not_40_hex_digits() {
    let good = Secret::from(sha1("x"));
    for bad in [String::new(), md5("x"), "g".repeat(40), sha1("x") + "00"].map(Secret::from) {
        assert_eq!(cgiscriptor::response(b"salt", &bad).unwrap_err().kind(), ErrorKind::Argument);
        assert!(cgiscriptor::change(&good, &bad).is_err());
        assert!(cgiscriptor::change(&bad, &good).is_err());
    }
}
