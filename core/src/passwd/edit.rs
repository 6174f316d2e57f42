//! Setting and deleting passwords. Every line that is not the user's stays byte for byte.

use std::path::Path;

use zeroize::Zeroizing;

use super::entry::Entry;
use super::file::File;
use crate::encoding::{self, has_control, quoted};
use crate::ha1::{DigestHash, Hex};
use crate::rewrite::{Edit, rewrite};
use crate::textfile::{self, TextFile};
use crate::{Error, ErrorKind, Random, Result, Secret, crypt, limits};

/// What setting a password did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// The user is new.
    Added,
    /// The user had an entry.
    Updated,
}

/// Refuses a name or realm that [`File::set`] would refuse, before anyone is asked for a password.
pub fn check_names(user: &[u8], realm: Option<&[u8]>) -> Result<()> {
    Key::new(user, realm, false)?.check_writable()
}

impl File {
    /// Sets a password, replacing every older credential that serves the user in the realm.
    ///
    /// Without a realm it writes an htpasswd line. With one it writes an AxKit2 line, which
    /// Apache reads as htdigest, and a SHA-256 line. Each file that has the user is changed;
    /// a new user goes to the first, which is created if it is missing.
    pub fn set(
        &self,
        user: &[u8],
        password: &Secret,
        realm: Option<&[u8]>,
        random: &dyn Random,
    ) -> Result<Change> {
        let new = self.credential(user, password, realm, random)?;
        let holders = self.holders(&new.key)?;
        let mut change = Change::Added;
        let first = holders.is_empty().then_some(self.first());
        for path in holders.into_iter().chain(first) {
            rewrite(path, |file| {
                let empty = TextFile::default();
                let file = file.unwrap_or(&empty);
                if new.key.is_in(file) {
                    change = Change::Updated;
                }
                Ok(new.key.replace(file, Some(&new)))
            })?;
        }
        Ok(change)
    }

    /// [`set`](Self::set) for a new user alone. False, with no change, if the user has an entry.
    pub fn add(
        &self,
        user: &[u8],
        password: &Secret,
        realm: Option<&[u8]>,
        random: &dyn Random,
    ) -> Result<bool> {
        let new = self.credential(user, password, realm, random)?;
        let mut added = false;
        if self.holders(&new.key)?.is_empty() {
            rewrite(self.first(), |file| {
                added = file.is_none_or(|file| !new.key.is_in(file));
                Ok(if added {
                    new.key.replace(file.unwrap_or(&TextFile::default()), Some(&new))
                } else {
                    Edit::Keep
                })
            })?;
        }
        Ok(added)
    }

    /// Replaces the whole first file with this one user, as `htpasswd -c` does.
    pub fn start_over(
        &self,
        user: &[u8],
        password: &Secret,
        realm: Option<&[u8]>,
        random: &dyn Random,
    ) -> Result<()> {
        let new = self.credential(user, password, realm, random)?;
        rewrite(self.first(), |_| Ok(new.key.replace(&TextFile::default(), Some(&new))))
    }

    /// The text that [`set`](Self::set) would write to a new file.
    pub fn lines(
        &self,
        user: &[u8],
        password: &Secret,
        realm: Option<&[u8]>,
        random: &dyn Random,
    ) -> Result<Secret> {
        let new = self.credential(user, password, realm, random)?;
        Ok(new
            .lines(&TextFile::default(), &[])
            .iter()
            .flat_map(|line| [line, &b"\n"[..]])
            .collect::<Vec<_>>()
            .concat()
            .into())
    }

    /// Removes from all files every entry that serves the user in the realm. False if there was none.
    pub fn delete(&self, user: &[u8], realm: Option<&[u8]>) -> Result<bool> {
        let key = Key::new(user, realm, self.htdigest)?;
        textfile::open(self.first())?;
        let mut deleted = false;
        for path in self.holders(&key)? {
            rewrite(path, |file| {
                let file = file.ok_or_else(|| Error::file(path, "the file has disappeared"))?;
                let found = key.is_in(file);
                deleted |= found;
                Ok(if found { key.replace(file, None) } else { Edit::Keep })
            })?;
        }
        Ok(deleted)
    }

    fn first(&self) -> &Path {
        &self.sources[0].path
    }

    /// The files with an entry for `key`. The first file may be missing.
    fn holders(&self, key: &Key) -> Result<Vec<&Path>> {
        let first_is_missing = self.first().try_exists().is_ok_and(|exists| !exists);
        let mut holders = Vec::new();
        for source in &self.sources[usize::from(first_is_missing)..] {
            let lines = source.find(&key.user)?.lines;
            if lines.iter().any(|(_, line)| key.entry(line.expose()).is_some()) {
                holders.push(source.path.as_path());
            }
        }
        Ok(holders)
    }

    /// Does the slow hashing, so that it happens before any lock is taken.
    fn credential(
        &self,
        user: &[u8],
        password: &Secret,
        realm: Option<&[u8]>,
        random: &dyn Random,
    ) -> Result<Credential> {
        let key = Key::new(user, realm, self.htdigest)?;
        key.check_writable()?;
        limits::check_password(password)?;
        let hash = match self.htdigest && realm.is_some() {
            true => None,
            false => Some(Zeroizing::new(self.hasher.hash(password, random)?)),
        };
        if hash.as_ref().is_some_and(|hash| {
            hash.contains(':') || has_control(hash) || hash.trim_ascii_end() != **hash
        }) {
            return Err(ErrorKind::Argument.error("this password cannot be stored as plain text"));
        }
        let mut digests = vec![DigestHash::Md5, self.digest];
        digests.dedup();
        let ha1s = realm
            .iter()
            .flat_map(|realm| digests.iter().map(|hash| hash.ha1(user, realm, password)));
        Ok(Credential { key, hash, ha1s: ha1s.collect() })
    }
}

/// Whose entries an edit concerns.
struct Key {
    user: String,
    realm: Option<String>,
    keeps_htpasswd: bool,
}

impl Key {
    fn new(user: &[u8], realm: Option<&[u8]>, htdigest: bool) -> Result<Self> {
        limits::check_user(user)?;
        limits::check_realm(realm.unwrap_or_default())?;
        let text = |bytes| encoding::text(bytes).into_owned();
        Ok(Self {
            user: text(user),
            realm: realm.map(text),
            keeps_htpasswd: htdigest && realm.is_some(),
        })
    }

    fn check_writable(&self) -> Result<()> {
        let refuse = |what: &str, text: &str, why: &str| {
            Err(ErrorKind::Argument.error(format!("the {what} {} {why}", quoted(text))))
        };
        let realm = self.realm.as_deref().unwrap_or_default();
        for (what, text) in [("user name", self.user.as_str()), ("realm", realm)] {
            if text.contains(':') || has_control(text) {
                return refuse(what, text, "holds a colon or a control character");
            }
        }
        match self.user.as_bytes() {
            [] => refuse("user name", &self.user, "is empty"),
            [b'#', ..] => refuse("user name", &self.user, "would be read as a comment"),
            name if textfile::trim(name) != name => {
                refuse("user name", &self.user, "starts or ends with a space")
            }
            _ if Entry::of(format!("user:{realm}:{:032}", 0).as_bytes())
                .is_none_or(|entry| entry.digest.is_none()) =>
            {
                refuse("realm", realm, "would be read as a hash")
            }
            _ => Ok(()),
        }
    }

    fn entry<'a>(&self, line: &'a [u8]) -> Option<Entry<'a>> {
        let line = textfile::trim(line);
        if encoding::text(super::entry::field(line).0) != self.user {
            return None;
        }
        let is_kept = |entry: &Entry| self.keeps_htpasswd && entry.digest.is_none();
        Entry::of(line).filter(|entry| entry.serves(self.realm.as_deref()) && !is_kept(entry))
    }

    fn is_in(&self, file: &TextFile) -> bool {
        file.raw_lines().any(|line| self.entry(line).is_some())
    }

    /// The file without this key's entries, and with `new` where the first was, else at the end.
    fn replace(&self, file: &TextFile, new: Option<&Credential>) -> Edit {
        let (mut lines, mut old, mut place) = (Vec::new(), Vec::new(), None);
        for line in file.raw_lines() {
            match self.entry(line) {
                Some(entry) => {
                    place.get_or_insert(lines.len());
                    old.push(entry);
                }
                None => lines.push(line),
            }
        }
        let new = new.map(|new| new.lines(file, &old)).unwrap_or_default();
        let place = place.unwrap_or(lines.len());
        lines.splice(place..place, new.iter().map(|line| line.as_slice()));
        Edit::Write(file.encode(&lines))
    }
}

struct Credential {
    key: Key,
    /// Absent from a plain htdigest line.
    hash: Option<Zeroizing<String>>,
    /// With a realm: MD5, then perhaps another.
    ha1s: Vec<Hex>,
}

impl Credential {
    /// The new lines, with the spelling and the comment of the `old` ones.
    fn lines(&self, file: &TextFile, old: &[Entry]) -> Vec<Zeroizing<Vec<u8>>> {
        let line = |fields: &[Option<&[u8]>]| {
            Zeroizing::new(fields.iter().flatten().copied().collect::<Vec<_>>().join(&b':'))
        };
        let user =
            old.first().map_or_else(|| file.spell(&self.key.user), |entry| entry.user.into());
        let comment = old.iter().find_map(|entry| entry.comment);
        let hash = self.hash.as_ref().map(|hash| hash.as_bytes()).or(comment.map(|_| &b""[..]));
        let (Some(realm), [md5, others @ ..]) = (&self.key.realm, &self.ha1s[..]) else {
            // Plain text before a comment like `1001` would be read as a realm and a damaged HA1.
            let bare = line(&[Some(&user), hash, comment]);
            let marked =
                Zeroizing::new([crypt::PLAIN.as_bytes(), hash.unwrap_or_default()].concat());
            let is_misread = Entry::parse(&bare).is_err();
            return vec![if is_misread {
                line(&[Some(&user), Some(&marked), comment])
            } else {
                bare
            }];
        };
        let realm = old
            .iter()
            .find_map(|entry| entry.digest)
            .map_or_else(|| file.spell(realm), |digest| digest.realm.into());
        let mut lines = vec![line(&[Some(&user), Some(&realm), Some(md5), hash, comment])];

        let old_lines = |ha1: &Hex| {
            old.iter()
                .find(|entry| entry.digest.is_some_and(|digest| digest.ha1.len() == ha1.len()))
        };
        for ha1 in others.iter().filter(|ha1| self.hash.is_some() || old_lines(ha1).is_some()) {
            // lighttpd's userhash does not depend on the password.
            let userhash = old_lines(ha1)
                .and_then(|entry| entry.hash)
                .filter(|field| Hex::parse(field).is_some());
            lines.push(line(&[Some(&user), Some(&realm), Some(ha1), userhash]));
        }
        lines
    }
}
