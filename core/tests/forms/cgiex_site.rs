//! A site behind CGI::Ex, and what its clients send, worked out without the library.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use libauth_core::{SystemRandom, Verdict, cgiex};

use crate::browser::{Browser, Pairs, memory, options};
use crate::formulas::{md5, sha1};

pub const PASSWORD: &str = "6HGa6q9dEk";
/// The same under DES crypt, from the vectors.
pub const CRYPT: &str = "sR7QzNHAEI1pg";

/// The user `odile` has this record.
pub fn site(stored: &str, more: &Pairs) -> Browser {
    site_of(&[&[("users.odile", stored)], more].concat())
}

pub fn site_of(pairs: &Pairs) -> Browser {
    Browser::new(cgiex::Guard::from_options(&options(pairs), memory, SystemRandom).unwrap())
}

pub fn token1(payload: &str, password: impl AsRef<[u8]>) -> String {
    format!("sha1({payload}/{})", sha1(format!("{payload}/{}", sha1(password))))
}

pub fn token2(head: &str, password: &str) -> String {
    format!("{head}/{}", md5(format!("{head}/{}", md5(password))))
}

pub fn base64(text: impl AsRef<[u8]>) -> String {
    STANDARD.encode(text)
}

pub fn log_in(browser: &mut Browser, offered: &str) -> Verdict {
    browser.post("/app", &[("ce_user", "odile"), ("ce_pass", offered)])
}
