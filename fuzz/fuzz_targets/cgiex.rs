//! Forms, cookies, redirects and tokens, as CGI::Ex's guard and functions read them.
//!
//! Parts: a token, which `<BASE64>` stands for in base64; then a request. Where the guard seals its
//! cookies, `<SEALED>` is one with the token inside, and there `<NOW>` is the time and `<HASH>` the
//! credential of a real one.

#![no_main]

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use chacha20poly1305::XChaCha20Poly1305;
use chacha20poly1305::aead::Aead;
use hmac::{Hmac, KeyInit, Mac};
use libauth_core::cgiex::{self, Dialect, Version};
use libauth_core::passwd::{Algorithm, Hasher};
use libauth_core::store::{Change, Key, Slot, Space, Store};
use libauth_core::{Request, Result, Secret, Time, Users};
use libauth_fuzz::*;

/// A version byte, and the signing key.
const KEY_RECORD: [u8; 33] = [1; 33];

/// Without a throttle, this is all that the guard wants from its store.
struct KnownKey;

impl Store for KnownKey {
    fn update(
        &self,
        _: Space,
        _: &Key,
        _: Time,
        decide: &mut dyn FnMut(Slot) -> Change,
    ) -> Result<()> {
        let change = decide(Slot { record: Some(&KEY_RECORD), generation: 1, horizon: Time(0) });
        assert!(matches!(change, Change::Keep));
        Ok(())
    }

    fn count(&self, _: Space) -> Result<usize> {
        Ok(1)
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut input = Input::new(data);
    let [is_two, is_cgi, has_keys, is_sealed] = input.switches();
    let mut dialect = Dialect::new(if is_two { Version::Two } else { Version::One });
    if is_two && has_keys {
        dialect = dialect.blowfish_key("12345678".into()).secure_hash_keys(vec!["key".into()]);
    }
    // No token can be made from a hash in this form, so the guard seals a cookie of its own.
    let stored: Secret = if is_sealed {
        let hasher = Hasher::new().algorithm(Algorithm::Sha1);
        hasher.hash(&PASSWORD.into(), &Repeatable::default()).unwrap().into()
    } else {
        PASSWORD.into()
    };

    let token = input.part();
    let base64 = STANDARD.encode(token);
    for made_up in [token, base64.as_bytes()].map(Secret::from) {
        assert_ne!(ok(dialect.verify(&stored, &made_up, NOW)), Some(true));
        assert_ne!(ok(dialect.verify_token(&made_up, Some(&stored), NOW)), Some(true));
        let user = ok(dialect.token_user(&made_up)).flatten().unwrap_or_default();
        assert!(!user.contains(char::is_control), "{user:?}");
    }

    let users = Users::new().with(USER, stored).with("bob", "a password that no input knows");
    let guard = cgiex::Guard::builder(dialect).users(users);
    let guard = guard.build(Arc::new(KnownKey), Repeatable::default()).unwrap();
    let prefix = if is_two { "cea" } else { "ce" };
    let login = Request::new("GET", format!("/?{prefix}_user={USER}&{prefix}_pass={PASSWORD}"));
    let login = decide(&guard, &login).unwrap();
    let cookie = split_at_first(split_at_first(header(&login, "Set-Cookie"), b';').0, b'=').1;
    let sealed = if is_sealed { reseal(cookie, token) } else { String::new() };
    let marks = Marks(&[
        ("<PROOF>", PASSWORD.as_bytes()),
        ("<SESSION>", cookie),
        ("<BASE64>", base64.as_bytes()),
        ("<SEALED>", sealed.as_bytes()),
    ]);

    let Some(request) = input.request(&marks, is_cgi) else { return };
    let verdict = decide(&guard, &request).expect("no request makes a guard fail");
    assert_eq!(verdict.user(), verdict.granted().then_some(USER));
    if !["<PROOF>", "<SESSION>", "<HASH>"].iter().any(|mark| holds(data, mark)) {
        assert_gains_nothing(&verdict);
    }
});

/// The cookie with another content. Opening the real one shows that the key is the guard's.
fn reseal(cookie: &[u8], content: &[u8]) -> String {
    const PREFIX: &str = "libauth1.";
    let bytes = URL_SAFE_NO_PAD.decode(&cookie[PREFIX.len()..]).unwrap();
    let (nonce, sealed) = bytes.split_first_chunk::<24>().unwrap();
    let cipher = XChaCha20Poly1305::new_from_slice(&cookie_key()).unwrap();
    let real = cipher.decrypt(nonce.into(), sealed).expect("the key is derived as the guard does");
    let credential = real.last_chunk::<32>().unwrap();
    let content = Marks(&[("<NOW>", &NOW.0.to_be_bytes()), ("<HASH>", credential)]).fill(content);
    let sealed = cipher.encrypt(nonce.into(), &content[..]).unwrap();
    PREFIX.to_owned() + &URL_SAFE_NO_PAD.encode([&nonce[..], &sealed].concat())
}

/// As in core/src/web/signer.rs.
fn cookie_key() -> Vec<u8> {
    ["cgiex", "cookie"].iter().fold(KEY_RECORD[1..].into(), |key, purpose| {
        let mac = Hmac::<sha2::Sha256>::new_from_slice(&key).unwrap();
        let mac = mac.chain_update((purpose.len() as u32).to_be_bytes()).chain_update(purpose);
        mac.finalize().into_bytes().to_vec()
    })
}
