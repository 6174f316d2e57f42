//! When to release the GIL.

use pyo3::prelude::*;

/// Whether a call is worth releasing the GIL for. Getting it back can take milliseconds.
#[derive(Clone, Copy)]
pub(crate) enum Pace {
    Quick,
    Slow,
}

impl Pace {
    /// For a call that may copy or hash this many bytes, and does no I/O.
    pub(crate) fn for_bytes(length: usize) -> Self {
        if length < 16 << 10 { Self::Quick } else { Self::Slow }
    }

    pub(crate) fn run<T: Send>(self, py: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
        match self {
            Self::Quick => work(),
            Self::Slow => py.detach(work),
        }
    }
}
