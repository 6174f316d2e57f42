//! What a stored string is, by its look alone.

use super::des;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bcrypt,
    Argon2id,
    Yescrypt,
    Sha256Crypt,
    Sha512Crypt,
    Md5Crypt,
    Apr1,
    Sha1,
    SaltedSha1,
    Des,
    Plain,
    /// Empty, or starting with `!` or `*`.
    Locked,
    /// Marked as a hash, but as none that is read here.
    Unknown,
}

pub(crate) const PLAIN: &str = "{PLAIN}";

const MARKS: [(&str, Kind); 12] = [
    ("$2y$", Kind::Bcrypt),
    ("$2b$", Kind::Bcrypt),
    ("$2a$", Kind::Bcrypt),
    ("$apr1$", Kind::Apr1),
    ("$argon2id$", Kind::Argon2id),
    ("$y$", Kind::Yescrypt),
    ("$5$", Kind::Sha256Crypt),
    ("$6$", Kind::Sha512Crypt),
    ("$1$", Kind::Md5Crypt),
    ("{SHA}", Kind::Sha1),
    ("{SSHA}", Kind::SaltedSha1),
    (PLAIN, Kind::Plain),
];

impl Kind {
    pub(crate) fn of(stored: &[u8]) -> Self {
        Self::split(stored).0
    }

    /// The kind, and what follows its mark.
    pub(super) fn split(stored: &[u8]) -> (Self, &[u8]) {
        let unmarked = match stored {
            [] | [b'!' | b'*', ..] => Self::Locked,
            [b'$', ..] => Self::Unknown,
            [b'{', rest @ ..] if rest.contains(&b'}') => Self::Unknown,
            _ if des::is_hash(stored) => return (Self::Des, stored),
            _ if des::is_extended_hash(stored) => Self::Unknown,
            _ => return (Self::Plain, stored),
        };
        let after =
            |(mark, kind): &(&str, Self)| Some((*kind, stored.strip_prefix(mark.as_bytes())?));
        MARKS.iter().find_map(after).unwrap_or((unmarked, stored))
    }

    /// Whether it is a hash that a password can be checked against.
    pub(crate) fn is_hash(self) -> bool {
        !matches!(self, Self::Plain | Self::Locked | Self::Unknown)
    }

    /// For messages.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bcrypt => "bcrypt",
            Self::Argon2id => "Argon2id",
            Self::Yescrypt => "yescrypt",
            Self::Sha256Crypt => "SHA-256-crypt",
            Self::Sha512Crypt => "SHA-512-crypt",
            Self::Md5Crypt => "MD5-crypt",
            Self::Apr1 => "apr1",
            Self::Sha1 => "SHA-1",
            Self::SaltedSha1 => "salted SHA-1",
            Self::Des => "DES crypt",
            Self::Plain => "plain-text",
            Self::Locked => "locked",
            Self::Unknown => "unknown",
        }
    }
}

/// The password, if `stored` is one in plain text.
pub(crate) fn plain(stored: &[u8]) -> Option<&[u8]> {
    let (kind, password) = Kind::split(stored);
    (kind == Kind::Plain).then_some(password)
}
