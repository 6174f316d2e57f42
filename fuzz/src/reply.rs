//! What must be true of every error and every verdict.

use std::fmt::Debug;
use std::sync::LazyLock;

use libauth_core::{Answer, ErrorKind, Guard, Request, Result, Verdict};

use crate::{NOW, PASSWORD, holds};

/// The dictionary has this tag, and no page of ours does.
const FOREIGN_TAG: &str = "<fuzz";

/// Shows how far an input gets, if `FUZZ_TRACE` is set.
pub fn trace(event: impl Debug) {
    static IS_ON: LazyLock<bool> = LazyLock::new(|| std::env::var_os("FUZZ_TRACE").is_some());
    if *IS_ON {
        eprintln!("{event:?}");
    }
}

/// Bad input may be an error, but not an internal one, and it cannot forge a line of the log.
#[track_caller]
pub fn ok<T>(result: Result<T>) -> Option<T> {
    if let Err(error) = &result {
        trace(error);
        assert_ne!(error.kind(), ErrorKind::Internal, "{error}");
        assert!(!error.to_string().contains(char::is_control), "{error:?}");
    }
    result.ok()
}

/// The guard's verdict, checked against the rules for all replies.
pub fn decide(guard: &dyn Guard, request: &Request) -> Option<Verdict> {
    decide_with(guard, request, &Answer::NotAsked)
}

/// The same with the host program's answer.
pub fn decide_with(guard: &dyn Guard, request: &Request, answer: &Answer) -> Option<Verdict> {
    guard.body_wanted(request);
    let verdict = ok(guard.decide(request, answer, NOW))?;
    trace((request, &verdict, verdict.detail()));
    for (name, value) in verdict.headers() {
        assert_header_text(value);
        match *name {
            "Location" => assert_stays_on_site(value),
            "Set-Cookie" => assert_keeps_attributes(value),
            _ => {}
        }
    }
    for line in [verdict.user(), verdict.detail()].into_iter().flatten() {
        assert!(!line.contains(char::is_control), "{line:?}");
    }
    assert!(!holds(verdict.body(), FOREIGN_TAG), "text became markup");
    assert!(verdict.granted() || verdict.user().is_none());
    Some(verdict)
}

/// For a request that proved nothing.
#[track_caller]
pub fn assert_gains_nothing(verdict: &Verdict) {
    assert_eq!((verdict.user(), verdict.session_id(), verdict.login()), (None, None, false));
    assert!(!holds(&verdict.cgi_reply(), PASSWORD));
    assert!(!verdict.detail().unwrap_or_default().contains(PASSWORD));
}

/// RFC 9110, 5.5.
#[track_caller]
pub fn assert_header_text(value: &[u8]) {
    let is_text = value.iter().all(|&byte| byte == b'\t' || !byte.is_ascii_control());
    assert!(is_text, "{}", value.escape_ascii());
}

/// A browser drops tabs and leading spaces, and reads a backslash as a slash.
fn assert_stays_on_site(location: &[u8]) {
    let url = String::from_utf8_lossy(location).replace('\t', "").replace('\\', "/");
    let has_scheme = url.split(['/', '?', '#']).next().is_some_and(|start| start.contains(':'));
    assert!(!has_scheme && !url.trim_start().starts_with("//"), "a redirect to {url}");
}

fn assert_keeps_attributes(cookie: &[u8]) {
    let cookie = String::from_utf8_lossy(cookie);
    let attributes: Vec<_> = cookie.split(';').skip(1).map(str::trim).collect();
    assert!(attributes.starts_with(&["Path=/", "HttpOnly", "SameSite=Lax"]), "{cookie}");
}
