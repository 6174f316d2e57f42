//! Bytes as text: base64, and names whose character set is not declared.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};

pub(crate) fn base64(bytes: impl AsRef<[u8]>) -> String {
    STANDARD.encode(bytes)
}

pub(crate) fn base64_unpadded(bytes: impl AsRef<[u8]>) -> String {
    STANDARD_NO_PAD.encode(bytes)
}

/// Standard base64, with its padding or with none.
pub(crate) fn from_base64(text: impl AsRef<[u8]>) -> Option<Vec<u8>> {
    let text = text.as_ref();
    let engine = if text.ends_with(b"=") { STANDARD } else { STANDARD_NO_PAD };
    engine.decode(text).ok()
}

/// UTF-8 where the bytes are valid as that, else Latin-1.
pub(crate) fn text(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}

pub(crate) fn has_control(text: &str) -> bool {
    text.chars().any(char::is_control)
}

/// A peer's or user's text, made safe for a message: quoted, escaped and short.
pub(crate) fn quoted(bytes: impl AsRef<[u8]>) -> String {
    const SHOWN: usize = 80;
    let text = text(bytes.as_ref());
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

pub(crate) const HEX_DIGITS: &[u8; 16] = b"0123456789abcdef";

/// The text as Latin-1, if that can hold it.
fn latin1(text: &str) -> Option<Vec<u8>> {
    text.chars().map(|c| u8::try_from(c).ok()).collect()
}

/// The bytes that may stand for a name: its UTF-8, then its Latin-1 if that reads back the same.
pub(crate) fn spellings(name: &str) -> impl Iterator<Item = Cow<'_, [u8]>> {
    let other = (!name.is_ascii()).then(|| latin1(name)).flatten();
    let other = other.filter(|bytes| str::from_utf8(bytes).is_err());
    std::iter::once(name.as_bytes().into()).chain(other.map(Cow::Owned))
}
