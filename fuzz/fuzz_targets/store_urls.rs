//! Store URLs. Opening one only parses it. No store is used, so no file or server is reached.
//!
//! An input is a URL, in which `<PROOF>` stands for a password.

#![no_main]

use libauth_core::ErrorKind;
use libauth_fuzz::*;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let url = Marks(&[("<PROOF>", PASSWORD.as_bytes())]).fill(data);
    let opened = libauth_store::open(Some(&url));
    if let Err(error) = &opened {
        assert_eq!(error.kind(), ErrorKind::Option);
        assert!(!error.to_string().to_lowercase().contains(&PASSWORD.to_lowercase()), "{error}");
    }
    ok(opened);

    let separator = if url.contains(&b'?') { b"&" } else { b"?" };
    let longer = [&url[..], separator, b"no_such_option=1"].concat();
    assert!(libauth_store::open(Some(&longer)).is_err(), "an unknown option was ignored");
});
