//! One password file on disk: found lines that are always current.
//!
//! The first look scans the file, which is all that a CGI script needs. From the second
//! on an index answers, for as long as the file's size, times and inode stay the same.

use std::cell::Cell;
use std::fs::{self, Metadata};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, RandomState};
use std::ops::Range;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, RwLock};
use std::time::{Duration, SystemTime};

use super::entry::{Entry, field};
use crate::crypt::{self, Kind};
use crate::ha1::DigestHash;
use crate::textfile::{self, TextFile};
use crate::{Error, Result, Secret, encoding};

/// How many entries the index tries for a decoy, so that a look stays constant in time.
const DECOY_REACH: usize = 64;

pub(super) struct Source {
    pub(super) path: PathBuf,
    looked: AtomicBool,
    /// Never waited for: a child may have been forked while another thread held it.
    index: RwLock<Option<Arc<Index>>>,
}

/// What a file holds for a name.
#[derive(Default)]
pub(super) struct Found {
    /// The lines that start with the name, with their numbers.
    pub(super) lines: Vec<(usize, Secret)>,
    /// Some entry that the name selects. Checking a password against it makes an
    /// unknown user cost what a real one does, also in a file of mixed hashes.
    pub(super) decoy: Option<Secret>,
}

impl Source {
    pub(super) fn new(path: PathBuf) -> Self {
        Self { path, looked: AtomicBool::new(false), index: RwLock::new(None) }
    }

    pub(super) fn find(&self, name: &str) -> Result<Found> {
        if self.looked.load(Ordering::Relaxed) {
            return Ok(self.index()?.find(name));
        }
        self.looked.store(true, Ordering::Relaxed);
        let file = textfile::open(&self.path)?;
        let decoy_offset = decoy_offset(name, textfile::size(&file, &self.path)?);
        let spellings: Vec<_> = encoding::spellings(name).collect();
        let mut found = Found::default();
        // Any decoy will do at first; then only the first one past its offset.
        let decoy_from = Cell::new(0);
        let matters = |end, block: &[u8]| {
            end > decoy_from.get()
                || spellings.iter().any(|name| memchr::memmem::find(block, name).is_some())
        };
        textfile::scan(&file, &self.path, matters, |number, offset, line| {
            let is_named = |name: &[u8]| {
                line.get(name.len()) == Some(&b':')
                    && line.starts_with(name)
                    && field(line).0 == name
            };
            if spellings.iter().any(|name| is_named(name)) {
                found.lines.push((number, line.into()));
            }
            if offset >= decoy_from.get() && is_decoy(line) {
                found.decoy = Some(line.into());
                decoy_from.set(if offset < decoy_offset { decoy_offset } else { usize::MAX });
            }
        })?;
        Ok(found)
    }

    pub(super) fn index(&self) -> Result<Arc<Index>> {
        let failed = |cause| Error::file(&self.path, cause);
        let stamp = Stamp::of(&fs::metadata(&self.path).map_err(failed)?);
        let cached = self.index.try_read().ok().and_then(|index| index.clone());
        if let Some(index) = cached.filter(|index| index.stamp == Some(stamp)) {
            return Ok(index);
        }
        let file = textfile::open(&self.path)?;
        let stamp = Some(Stamp::of(&file.metadata().map_err(failed)?)).filter(Stamp::is_settled);
        let index = Arc::new(Index::new(TextFile::read_from(&file, &self.path, &[])?, stamp));
        if let Ok(mut cached) = self.index.try_write() {
            *cached = Some(index.clone());
        }
        Ok(index)
    }
}

/// A SHA-256 line mostly follows the line that a password is checked against, and a locked
/// or defective one costs nothing.
fn is_decoy(line: &[u8]) -> bool {
    Entry::of(line).is_some_and(|entry| match entry.basic_hash() {
        Some(hash) => Kind::of(hash).is_hash() && crypt::defect(hash).is_none(),
        None => entry.digest.is_some_and(|digest| digest.ha1.len() == DigestHash::Md5.hex_len()),
    })
}

pub(super) fn decoy_offset(name: &str, size: usize) -> usize {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(name) as usize % size.max(1)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stamp {
    inode: (u64, u64),
    size: u64,
    changed: (i64, i64),
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        let changed = (metadata.ctime(), metadata.ctime_nsec());
        Self { inode: (metadata.dev(), metadata.ino()), size: metadata.size(), changed }
    }

    /// File times move in ticks. Within the tick of the last change, the next one would not show.
    fn is_settled(&self) -> bool {
        let (seconds, nanoseconds) = self.changed;
        let tick = Duration::from_millis(if nanoseconds == 0 { 2000 } else { 20 });
        let changed = Duration::new(seconds.max(0) as u64, nanoseconds as u32);
        SystemTime::UNIX_EPOCH.elapsed().is_ok_and(|now| now.abs_diff(changed) > tick)
    }
}

pub(super) struct Index {
    /// `None` if the file was too fresh to tell a later change.
    pub(super) stamp: Option<Stamp>,
    file: TextFile,
    /// Only those that hold an entry.
    lines: Vec<Line>,
    /// The first line of each bucket. For a million users, a `HashMap` outgrows the processor's
    /// caches and takes twice as long a user to fill.
    first: Vec<u32>,
    hasher: RandomState,
}

struct Line {
    number: u32,
    range: Range<u32>,
    /// Of the name.
    hash: u32,
    /// The next line in the same bucket, or [`NO_LINE`].
    next: u32,
}

const NO_LINE: u32 = u32::MAX;

fn bucket(hash: u32, buckets: usize) -> usize {
    hash as usize % buckets
}

impl Index {
    fn new(file: TextFile, stamp: Option<Stamp>) -> Self {
        let hasher = RandomState::new();
        let mut lines = Vec::new();
        let mut start = 0;
        for (number, line) in (1..).zip(file.raw_lines()) {
            let end = start + line.len() as u32;
            if let Some(entry) = Entry::of(textfile::trim(line)) {
                let hash = hasher.hash_one(entry.name()) as u32;
                lines.push(Line { number, range: start..end, hash, next: NO_LINE });
            }
            start = end;
        }
        // In a loop of its own, the scattered writes overlap instead of waiting for each other.
        let buckets = lines.len() + 1;
        let mut first = vec![NO_LINE; buckets];
        for (at, line) in lines.iter_mut().enumerate().rev() {
            line.next = std::mem::replace(&mut first[bucket(line.hash, buckets)], at as u32);
        }
        Self { stamp, file, lines, first, hasher }
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.lines.iter().filter_map(|line| Entry::of(self.text(line)))
    }

    fn find(&self, name: &str) -> Found {
        let line = |at: u32| self.lines.get(at as usize);
        let hash = self.hasher.hash_one(name) as u32;
        let first = self.first[bucket(hash, self.first.len())];
        let lines = std::iter::successors(line(first), |previous| line(previous.next))
            .filter(|line| line.hash == hash && encoding::text(field(self.text(line)).0) == name)
            .map(|line| (line.number as usize, self.text(line).into()));
        let (before, after) = self.lines.split_at(decoy_offset(name, self.lines.len()));
        let mut nearby = after.iter().chain(before).take(DECOY_REACH).map(|line| self.text(line));
        Found {
            lines: lines.collect(),
            decoy: nearby.find(|line| is_decoy(line)).map(Secret::from),
        }
    }

    fn text(&self, line: &Line) -> &[u8] {
        textfile::trim(&self.file.text[line.range.start as usize..line.range.end as usize])
    }
}
