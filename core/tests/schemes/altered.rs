//! One small change to a text, for the properties that say that it gains nothing.

use proptest::prelude::*;
use proptest::sample::{Index, select};

#[derive(Clone, Copy, Debug)]
enum How {
    Flip(u8),
    Replace(u8),
    Insert(u8),
    Delete,
    Cut,
}

#[derive(Clone, Copy, Debug)]
pub struct Alteration(Index, How);

pub fn alteration() -> impl Strategy<Value = Alteration> {
    // Digits keep a hash, a time or a count well-formed, and so get past the parser.
    let byte = || prop_oneof![any::<u8>(), select(&b"0123456789abcdefABCDEF/=+-. "[..])];
    let how = prop_oneof![
        3 => (0..8_u8).prop_map(How::Flip),
        3 => byte().prop_map(How::Replace),
        2 => byte().prop_map(How::Insert),
        1 => Just(How::Delete),
        1 => Just(How::Cut),
    ];
    (any::<Index>(), how).prop_map(|(at, how)| Alteration(at, how))
}

impl Alteration {
    /// The result always differs from the text.
    pub fn of(self, text: impl AsRef<[u8]>) -> Vec<u8> {
        let mut text = text.as_ref().to_vec();
        let at = self.0.index(text.len());
        match self.1 {
            How::Flip(bit) => text[at] ^= 1 << bit,
            How::Replace(byte) => text[at] = if text[at] == byte { !byte } else { byte },
            How::Insert(byte) => text.insert(self.0.index(text.len() + 1), byte),
            How::Delete => _ = text.remove(at),
            How::Cut => text.truncate(at),
        }
        text
    }
}
