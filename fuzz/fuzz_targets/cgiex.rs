//! Forms, cookies, redirects and tokens, as CGI::Ex's guard and functions read them.
//!
//! Parts: a token, which `<BASE64>` stands for in base64; then a request.

#![no_main]

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use libauth_core::cgiex::{self, Dialect, Version};
use libauth_core::passwd::{Algorithm, Hasher};
use libauth_core::{Request, Secret, Users};
use libauth_fuzz::*;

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
    let guard = guard.build(memory(None).unwrap(), Repeatable::default()).unwrap();
    let prefix = if is_two { "cea" } else { "ce" };
    let login = Request::new("GET", format!("/?{prefix}_user={USER}&{prefix}_pass={PASSWORD}"));
    let login = decide(&guard, &login).unwrap();
    let cookie = split_at_first(split_at_first(header(&login, "Set-Cookie"), b';').0, b'=').1;
    let marks = Marks(&[
        ("<PROOF>", PASSWORD.as_bytes()),
        ("<SESSION>", cookie),
        ("<BASE64>", base64.as_bytes()),
    ]);

    let Some(request) = input.request(&marks, is_cgi) else { return };
    let verdict = decide(&guard, &request).expect("no request makes a guard fail");
    assert_eq!(verdict.user(), verdict.granted().then_some(USER));
    if !holds(data, "<PROOF>") && !holds(data, "<SESSION>") {
        assert_gains_nothing(&verdict);
    }
});
