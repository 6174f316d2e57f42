//! Where guards keep their state: memory, SQLite or Redis, chosen by a URL.
//!
//! ```
//! use libauth_core::store::Space;
//!
//! let store = libauth_store::open(Some(b"memory:?max_records=1000"))?;
//! assert_eq!(store.count(Space::Sessions)?, 0);
//! # Ok::<(), libauth_core::Error>(())
//! ```

mod deadline;
mod fork;
mod redis;
mod sqlite;
mod url;

use std::sync::Arc;

use libauth_core::store::{MemoryStore, Store};
use libauth_core::{Random, Result, SystemRandom};

use crate::redis::RedisStore;
use crate::sqlite::SqliteStore;
use crate::url::Url;

/// The store that a URL names, or the current user's SQLite database for `None`.
///
/// It only checks the URL. Files and connections are opened on first use.
pub fn open(url: Option<&[u8]>) -> Result<Arc<dyn Store>> {
    let mut url = Url::parse(url.unwrap_or(b"sqlite:"))?;
    let max_records = url.number("max_records", 1..=1_000_000_000)?;
    let store: Arc<dyn Store> = match url.scheme.as_str() {
        "memory" if url.rest.is_empty() => {
            Arc::new(max_records.into_iter().fold(MemoryStore::new(), MemoryStore::max_records))
        }
        "sqlite" => Arc::new(SqliteStore::new(&mut url, max_records)?),
        "redis" | "rediss" | "redis+unix" | "unix" => {
            Arc::new(RedisStore::new(&mut url, max_records)?)
        }
        _ => return Err(url::unknown_scheme()),
    };
    url.finish()?;
    fork::watch()?;
    Ok(store)
}

fn new_generation() -> Result<u64> {
    let mut bytes = [0; 8];
    SystemRandom.fill(&mut bytes)?;
    Ok(u64::from_be_bytes(bytes))
}
