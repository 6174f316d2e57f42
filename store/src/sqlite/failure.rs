//! Why one attempt to use the database failed.

use std::{fmt, io};

use rusqlite::ErrorCode;

pub(super) type Attempt<T> = Result<T, Failure>;

#[derive(Debug)]
pub(super) enum Failure {
    /// Somebody else has it. Nothing was changed.
    Busy,
    /// Its pages make no sense. With the generation, where that is known.
    Damaged(Option<u64>),
    /// Another try would not help.
    Refused(String),
}

impl Failure {
    /// Ties damage to its generation, so that only one process rebuilds for it.
    pub(super) fn of(self, generation: u64) -> Self {
        if let Self::Damaged(_) = self { Self::Damaged(Some(generation)) } else { self }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Busy => "another process keeps it locked",
            Self::Damaged(_) => "it is corrupt even when rebuilt; check the disk",
            Self::Refused(problem) => problem,
        })
    }
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::Error::{InvalidColumnType, QueryReturnedNoRows};
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy) => Self::Busy,
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => Self::Damaged(None),
            _ if matches!(error, InvalidColumnType(..) | QueryReturnedNoRows) => {
                Self::Damaged(None)
            }
            _ => Self::Refused(error.to_string()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Refused(error.to_string())
    }
}

impl From<libauth_core::Error> for Failure {
    fn from(error: libauth_core::Error) -> Self {
        Self::Refused(error.to_string())
    }
}
