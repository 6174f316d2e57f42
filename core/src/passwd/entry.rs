//! One line of a password file.
//!
//! | Kind     | Line                                |
//! |----------|-------------------------------------|
//! | htpasswd | `user:hash[:comment]`               |
//! | htdigest | `user:realm:HA1`                    |
//! | lighttpd | `user:realm:HA1[:userhash]`         |
//! | AxKit2   | `user:realm:HA1:hash[:comment]`     |
//!
//! The third field tells the kinds apart.

use crate::crypt::Kind;
use crate::encoding;

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) user: &'a [u8],
    /// Absent on an htpasswd line.
    pub(super) digest: Option<Digest<'a>>,
    /// Of a line with a realm, the fourth field, whatever it holds.
    pub(super) hash: Option<&'a [u8]>,
    pub(super) comment: Option<&'a [u8]>,
}

#[derive(Clone, Copy)]
pub(super) struct Digest<'a> {
    pub(super) realm: &'a [u8],
    /// 32 or 64 hex digits, or locked with `!` or `*`.
    pub(super) ha1: &'a [u8],
}

impl<'a> Entry<'a> {
    /// Takes a trimmed line. `None` is a blank line or a comment; an error says how it is broken.
    pub(super) fn parse(line: &'a [u8]) -> Result<Option<Self>, &'static str> {
        if matches!(line, [] | [b'#', ..]) {
            return Ok(None);
        }
        let (user, Some(rest)) = field(line) else { return Err("the line has no colon") };
        if user.is_empty() {
            return Err("the line has no user name");
        }
        if user.iter().any(u8::is_ascii_control) {
            return Err("the user name holds a control character");
        }
        let (second, after_second) = field(rest);
        let htpasswd = Self { user, digest: None, hash: Some(second), comment: after_second };
        let Some((third, after_third)) = after_second.map(field) else { return Ok(Some(htpasswd)) };

        // A realm of 13 letters looks like a DES hash, so only a marked hash settles it.
        let kind = Kind::of(second);
        if kind.is_hash() && kind != Kind::Des {
            return Ok(Some(htpasswd));
        }
        let is_locked_ha1 = match third {
            [b'!' | b'*'] => kind == Kind::Plain,
            [b'!' | b'*', rest @ ..] => is_ha1(rest),
            _ => false,
        };
        if is_ha1(third) || is_locked_ha1 {
            let (hash, comment) = after_third.map(field).unzip();
            let digest = Some(Digest { realm: second, ha1: third });
            return Ok(Some(Self { user, digest, hash, comment: comment.flatten() }));
        }
        // Read as htpasswd, a damaged HA1 would make the realm a plain-text password.
        let is_long_word = third.len() >= 24 && !third.contains(&b' ');
        let resembles_ha1 = is_long_word || third.trim_ascii().iter().all(u8::is_ascii_hexdigit);
        if kind == Kind::Plain && resembles_ha1 && !second.starts_with(b"{PLAIN}") {
            return Err("the HA1 is not 32 or 64 hex digits");
        }
        Ok(Some(htpasswd))
    }

    /// The entry on a line, if it has one.
    pub(super) fn of(line: &'a [u8]) -> Option<Self> {
        Self::parse(line).ok().flatten()
    }

    pub(super) fn name(&self) -> std::borrow::Cow<'a, str> {
        encoding::text(self.user)
    }

    /// An htpasswd entry serves every realm. Without a realm, no other entry serves.
    pub(super) fn serves(&self, realm: Option<&str>) -> bool {
        self.digest
            .is_none_or(|digest| realm.is_some_and(|realm| encoding::text(digest.realm) == realm))
    }

    /// The hash that a Basic password is checked against, unless that is the HA1.
    pub(super) fn basic_hash(&self) -> Option<&'a [u8]> {
        // AxKit2's own encoding of the fourth field is not published.
        let is_known = |hash: &&[u8]| Kind::of(hash).is_hash() || matches!(hash, [b'!' | b'*', ..]);
        self.hash.filter(|hash| self.digest.is_none() || is_known(hash))
    }
}

pub(super) fn field(text: &[u8]) -> (&[u8], Option<&[u8]>) {
    match text.iter().position(|&byte| byte == b':') {
        Some(colon) => (&text[..colon], Some(&text[colon + 1..])),
        None => (text, None),
    }
}

fn is_ha1(text: &[u8]) -> bool {
    matches!(text.len(), 32 | 64) && text.iter().all(u8::is_ascii_hexdigit)
}
