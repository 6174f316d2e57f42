//! Stored hashes on their own.

use libauth_core::passwd;

use crate::vectors;

#[test]
fn vectors_pass() {
    for row in vectors::read("passwd") {
        let matched = passwd::verify(&row.bytes("password").into(), row.bytes("stored")).unwrap();
        assert_eq!(matched, row.text("matches") == "yes", "{}", row.text("stored"));
    }
}
