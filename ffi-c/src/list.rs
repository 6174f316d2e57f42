//! A list of byte strings, for results of any length.

use libauth_core::Secret;

use crate::text::libauth_str;

/// Strings that the caller owns and releases with libauth_list_free().
pub struct libauth_list(Vec<Secret>);

impl libauth_list {
    pub(crate) fn of(items: impl IntoIterator<Item: Into<Vec<u8>>>) -> Self {
        Self(items.into_iter().map(|item| item.into().into()).collect())
    }
}

/// The number of strings.
#[unsafe(no_mangle)]
pub extern "C" fn libauth_list_len(list: Option<&libauth_list>) -> usize {
    list.map_or(0, |list| list.0.len())
}

/// The string at `index`, counted from 0. Absent past the end.
#[unsafe(no_mangle)]
pub extern "C" fn libauth_list_get(list: Option<&libauth_list>, index: usize) -> libauth_str {
    libauth_str::of(list.and_then(|list| list.0.get(index)).map(Secret::expose))
}

/// Wipes and frees the list and its strings.
#[unsafe(no_mangle)]
pub extern "C" fn libauth_list_free(list: Option<Box<libauth_list>>) {
    drop(list);
}
