//! What happens around `fork`.
//!
//! SQLite keeps a table of the file locks that its process holds. A child inherits the table but
//! not the locks, and may inherit a mutex that is locked for ever. It must not even close a
//! connection of its parent's (sqlite.org/howtocorrupt.html, 2.6). So `fork` waits for the update
//! in progress and closes every database; each side opens its own when it next needs one.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};

use libauth_core::{ErrorKind, Result};

use crate::sqlite::{self, Databases};

thread_local! {
    /// Without a destructor, so that it can be reached while a thread or the process ends.
    static HELD: Cell<Option<ManuallyDrop<Databases>>> = const { Cell::new(None) };
}

/// Installs the handlers. Threads that race may each do so, which is harmless; a `Once` could be
/// inherited half-way.
pub(crate) fn watch() -> Result<()> {
    static WATCHING: AtomicBool = AtomicBool::new(false);
    if !WATCHING.load(Ordering::Acquire) {
        // SAFETY: the handlers take no arguments and do not unwind. The C library removes them if
        // this library is unloaded.
        if unsafe { libc::pthread_atfork(Some(before), Some(after), Some(in_child)) } != 0 {
            return Err(ErrorKind::System.error("no memory to register a fork handler"));
        }
        WATCHING.store(true, Ordering::Release);
    }
    Ok(())
}

extern "C" fn before() {
    let mut databases = HELD.take().unwrap_or_else(|| ManuallyDrop::new(sqlite::databases()));
    databases.clear();
    HELD.set(Some(databases));
}

extern "C" fn after() {
    drop(HELD.take().map(ManuallyDrop::into_inner));
}

extern "C" fn in_child() {
    libauth_core::store::note_fork();
    sqlite::refused_files().clear();
    after();
}
