//! What the fuzz targets share: the form of an input, a site's secrets, and the rules for replies.
//!
//! A fuzzer cannot guess a hash, so a target replaces marks such as `<PROOF>` with the real value.
//! That leads past the login, and gives the main rule: an input without such a mark gains nothing.

mod input;
mod reply;
mod site;

pub use input::{Input, Marks, holds, is_slow, split_at_first};
pub use reply::{assert_gains_nothing, assert_header_text, decide, decide_with, ok, trace};
pub use site::{
    ADDRESS, HOST, NOW, PASSWORD, Repeatable, USER, answer, header, memory, options, value,
};
