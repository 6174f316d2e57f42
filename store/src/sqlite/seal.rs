//! A small file that says in what state libauth left the database. It is also the lock that
//! processes take turns by.
//!
//! SQLite itself accepts an old copy of a database, or a log with its end missing, without a word.

use std::fs::{self, File, Metadata, TryLockError};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

use super::failure::{Attempt, Failure};
use super::place::{self, Files};
use super::records::PAGE_SIZE;

const MAGIC: u64 = u64::from_be_bytes(*b"libauth1");
const WORDS: usize = 9;
/// Sizes in the log (sqlite.org/fileformat.html, 4.1).
const LOG_HEADER: u64 = 32;
const FRAME_HEADER: u64 = 24;
/// In place of a boot's id: every write is flushed, so a reboot loses nothing.
pub(super) const ANY_BOOT: u64 = 0;
/// In place of a time of change: libauth is writing to the database file, or died doing so.
pub(super) const CHANGING: u64 = 0;

#[derive(Clone, Copy)]
pub(super) struct Seal {
    pub(super) generation: u64,
    pub(super) boot: u64,
    /// Of the database, the log and the log's index.
    inodes: [u64; 3],
    /// The database file's ctime, which no copying tool can set.
    pub(super) changed: u64,
    /// Pages in the log, at the least.
    pub(super) frames: u64,
    /// The checksum of the last of them, which covers all before it.
    checksum: u64,
}

impl Seal {
    /// For files that were just made.
    pub(super) fn new(files: &Files, boot: u64) -> Attempt<Self> {
        let [database, log, index] =
            [&files.database, &files.log, &files.log_index].map(fs::symlink_metadata);
        let database = database?;
        Ok(Self {
            generation: crate::new_generation()?,
            boot,
            inodes: [database.ino(), log?.ino(), index?.ino()],
            changed: changed(&database),
            frames: 0,
            checksum: 0,
        })
    }

    /// Whether the database and the open log are as they were left.
    pub(super) fn fits(&self, files: &Files, log: &File) -> bool {
        let unchanged = |file: Metadata| [CHANGING, changed(&file)].contains(&self.changed);
        same_file(&files.database, self.inodes[0]).is_some_and(unchanged)
            && checksum(log, self.frames).is_ok_and(|found| found == self.checksum)
    }

    /// Whether a new connection would share all its files with those that are open.
    pub(super) fn names(&self, files: &Files) -> bool {
        let paths = [&files.database, &files.log, &files.log_index];
        paths.into_iter().zip(self.inodes).all(|(path, inode)| same_file(path, inode).is_some())
    }

    pub(super) fn note_log(&mut self, log: &File, frames: u64) -> io::Result<()> {
        (self.frames, self.checksum) = (frames, checksum(log, frames)?);
        Ok(())
    }
}

/// It ends the frame's header.
fn checksum(log: &File, frames: u64) -> io::Result<u64> {
    let mut bytes = [0; 8];
    if frames > 0 {
        let end = frames.saturating_mul(FRAME_HEADER + PAGE_SIZE).saturating_add(LOG_HEADER);
        log.read_exact_at(&mut bytes, end - PAGE_SIZE - 8)?;
    }
    Ok(u64::from_be_bytes(bytes))
}

fn same_file(path: &Path, inode: u64) -> Option<Metadata> {
    fs::symlink_metadata(path).ok().filter(|found| found.ino() == inode)
}

pub(super) fn changed(file: &Metadata) -> u64 {
    (file.ctime() as u64).wrapping_mul(1_000_000_000).wrapping_add(file.ctime_nsec() as u64)
}

/// What tells this run of the kernel from any other, or [`ANY_BOOT`] if it will not say.
pub(super) fn this_boot() -> u64 {
    let id = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
    let digits = id.chars().filter_map(|digit| digit.to_digit(16)).take(16);
    digits.fold(ANY_BOOT, |boot, digit| boot << 4 | u64::from(digit))
}

pub(super) struct SealFile(File);

impl SealFile {
    /// Opens or makes it, and takes the lock.
    pub(super) fn open(path: &Path) -> Attempt<Self> {
        let mut options = File::options();
        options.read(true).write(true).create(true).mode(0o600).custom_flags(libc::O_NOFOLLOW);
        let file = Self(options.open(path).map_err(|cause| {
            let user = nix::unistd::geteuid();
            Failure::Refused(format!("{cause}; its directory must exist and let user {user} write"))
        })?);
        file.lock()?;
        // A lock on a file that has just been deleted keeps nobody out.
        let inode = file.0.metadata()?.ino();
        place::own_file(path)?.filter(|found| found.ino() == inode).ok_or(Failure::Busy)?;
        Ok(file)
    }

    pub(super) fn lock(&self) -> Attempt<()> {
        self.0.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Failure::Busy,
            TryLockError::Error(cause) => cause.into(),
        })
    }

    pub(super) fn unlock(&self) -> io::Result<()> {
        self.0.unlock()
    }

    pub(super) fn read(&self) -> io::Result<Option<Seal>> {
        let mut words = [[0; 8]; WORDS];
        let length = self.0.read_at(words.as_flattened_mut(), 0)?;
        let [magic, generation, boot, inodes @ .., changed, frames, checksum] =
            words.map(u64::from_be_bytes);
        let whole = length == size_of_val(&words) && magic == MAGIC;
        Ok(whole.then_some(Seal { generation, boot, inodes, changed, frames, checksum }))
    }

    pub(super) fn write(&self, seal: &Seal) -> io::Result<()> {
        let Seal { generation, boot, inodes: [database, log, index], changed, frames, checksum } =
            *seal;
        let words: [u64; WORDS] =
            [MAGIC, generation, boot, database, log, index, changed, frames, checksum];
        self.0.write_all_at(words.map(u64::to_be_bytes).as_flattened(), 0)
    }

    pub(super) fn erase(&self) -> io::Result<()> {
        self.0.set_len(0)
    }
}
