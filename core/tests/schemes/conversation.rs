//! Talks to handshakes, and checks how they refuse.

use std::fmt::Debug;

use libauth_core::{ErrorKind, Handshake, Result};

pub fn say(side: &mut Handshake, text: &str) -> String {
    String::from_utf8(side.feed(text.as_bytes()).unwrap()).unwrap()
}

/// Runs a login until neither side has more to say.
pub fn connect(client: &mut Handshake, server: &mut Handshake) {
    let mut to_server = client.start().unwrap();
    to_server.extend(client.feed(&server.start().unwrap()).unwrap());
    while !to_server.is_empty() {
        to_server = client.feed(&server.feed(&to_server).unwrap()).unwrap();
    }
}

#[track_caller]
pub fn assert_denied(side: &Handshake) {
    assert_eq!((side.done(), side.granted(), side.user(), side.guest()), (true, false, None, None));
}

#[track_caller]
pub fn assert_error(result: Result<impl Debug>, kind: ErrorKind, words: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(words), "{error:?} lacks {words:?}");
}
