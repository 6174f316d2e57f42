//! Makes a new database, with the keys of the old one.
//!
//! The old files are never reused. A process that still has them open can then harm nothing, and
//! sees at its next update that they are gone.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use super::database::connect;
use super::failure::{Attempt, Failure};
use super::place::{self, Files};
use super::records::{self, APPLICATION_ID, SigningKey, VERSION};
use super::seal::SealFile;

/// What stands in the database's place and may be replaced.
#[derive(PartialEq)]
pub(super) enum Found {
    Nothing,
    Store,
    /// A store whose keys other users could have read or chosen.
    Exposed,
    Garbage,
}

/// Reads the header (sqlite.org/fileformat.html, 1.3). SQLite is not shown a file that may be
/// somebody else's, because it could recover or delete that file's journal.
pub(super) fn inspect(files: &Files) -> Attempt<Found> {
    let Some(file) = place::own_file(&files.database)?.filter(|file| file.len() > 0) else {
        return Ok(Found::Nothing);
    };
    let mut header = Vec::new();
    File::open(&files.database)?.take(72).read_to_end(&mut header)?;
    let number = |at| Some(u32::from_be_bytes(*header.get(at..)?.first_chunk()?));
    if header.starts_with(b"SQLite format 3\0") && number(68) == Some(APPLICATION_ID) {
        refuse_newer(number(60).unwrap_or_default().into())?;
        Ok(if file.mode() & 0o077 == 0 { Found::Store } else { Found::Exposed })
    } else if files.private {
        Ok(Found::Garbage)
    } else {
        let problem = "it is not a libauth store, or is corrupt; name another file, or delete it";
        Err(Failure::Refused(problem.into()))
    }
}

pub(super) fn check_version(sql: &Connection) -> Attempt<()> {
    refuse_newer(sql.query_row("PRAGMA user_version", [], |row| row.get(0))?)
}

fn refuse_newer(version: i64) -> Attempt<()> {
    if version > VERSION {
        return Err(Failure::Refused(format!(
            "it has format {version}, newer than {VERSION}; upgrade libauth, or name another file"
        )));
    }
    Ok(())
}

pub(super) fn rebuild(files: &Files, seal: &SealFile, damaged: bool) -> Attempt<()> {
    let found = inspect(files)?;
    let keys = match found {
        Found::Store => salvage(&files.database)?,
        Found::Exposed => salvage(&files.database)?.map(|_| Vec::new()),
        Found::Nothing => Some(Vec::new()),
        Found::Garbage => None,
    };
    let fresh = place::beside(&files.database, "-libauth-new");
    create(&fresh, keys.as_deref().unwrap_or_default())?;

    seal.erase()?;
    remove(&files.log)?;
    remove(&files.log_index)?;
    if found != Found::Nothing && (damaged || keys.is_none()) {
        fs::rename(&files.database, place::beside(&files.database, "-libauth-corrupt"))?;
    }
    Ok(fs::rename(fresh, &files.database)?)
}

/// The keys, or `None` if they cannot be read either with the log or without it.
fn salvage(path: &Path) -> Attempt<Option<Vec<SigningKey>>> {
    let path = percent_encode(path.as_os_str().as_bytes(), NON_ALPHANUMERIC);
    for options in ["", "?immutable=1"] {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let sql = connect(format!("file:{path}{options}").as_ref(), flags)?;
        // Lets SQLite read a file that is shorter than its header says, as after a power cut.
        sql.set_db_config(DbConfig::SQLITE_DBCONFIG_WRITABLE_SCHEMA, true)?;
        match sql.query_row("PRAGMA user_version", [], |row| row.get(0)).map_err(Failure::from) {
            Ok(version) => refuse_newer(version)?,
            Err(Failure::Busy) => return Err(Failure::Busy),
            Err(_) => continue,
        }
        if let Ok(keys) = records::keys(&sql) {
            return Ok(Some(keys));
        }
    }
    Ok(None)
}

fn create(path: &Path, keys: &[SigningKey]) -> Attempt<()> {
    for suffix in ["", "-wal", "-shm"] {
        remove(&place::beside(path, suffix))?;
    }
    // SQLite gives the log and its index the mode of the database.
    let file = File::options().write(true).create_new(true).mode(0o600).open(path)?;
    let sql = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    sql.execute_batch("PRAGMA synchronous=OFF; PRAGMA journal_mode=OFF")?;
    records::create(&sql, keys)?;
    sql.execute_batch("PRAGMA journal_mode=WAL")?;
    sql.close().map_err(|(_, error)| error)?;
    Ok(file.sync_all()?)
}

fn remove(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}
