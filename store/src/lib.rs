//! Where guards keep their state: memory, SQLite or Redis, chosen by a URL.
//!
//! ```
//! use libauth_core::store::Space;
//!
//! let store = libauth_store::open(Some(b"memory:?max_records=1000"))?;
//! assert_eq!(store.count(Space::Sessions)?, 0);
//! # Ok::<(), libauth_core::Error>(())
//! ```

mod url;

use std::sync::Arc;

use libauth_core::store::{MemoryStore, Store};
use libauth_core::{ErrorKind, Result};

use url::Url;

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
        "sqlite" | "redis" | "rediss" | "redis+unix" | "unix" => {
            return Err(ErrorKind::Store.error("this build has only the memory: store"));
        }
        _ => return Err(url::unknown_scheme()),
    };
    url.finish()?;
    Ok(store)
}
