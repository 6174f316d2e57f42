//! The core's random histories of the form logins, on each lasting store.

#[allow(dead_code, reason = "shared with the core's tests")]
#[path = "../../../core/tests/forms/browser.rs"]
mod browser;
#[path = "../../../core/tests/forms/cgiex_history.rs"]
mod cgiex_history;
#[allow(dead_code, reason = "shared with the core's tests")]
#[path = "../../../core/tests/forms/cgiscriptor_history.rs"]
mod cgiscriptor_history;

use std::cell::Cell;

use proptest::test_runner::TestRunner;

use self::cgiscriptor_history::Tickets;
use crate::redis_server::RedisServer;
use crate::seeded::cases;

/// `url` names a store that is empty for each new number.
fn play_on(url: impl Fn(u32) -> String) {
    let made = Cell::new(0);
    let new_store = || {
        let url = url(made.replace(made.get() + 1));
        libauth_store::open(Some(format!("{url}&timeout=50").as_bytes())).unwrap()
    };
    let cgiex = |history| {
        cgiex_history::play(new_store(), history);
        Ok(())
    };
    let cgiscriptor = |steps| {
        cgiscriptor_history::play(new_store(), Tickets::InStore, steps);
        Ok(())
    };
    TestRunner::new(cases(20)).run(&cgiex_history::histories(), cgiex).unwrap();
    TestRunner::new(cases(60)).run(&cgiscriptor_history::steps(), cgiscriptor).unwrap();
}

#[test]
fn form_logins_on_sqlite_agree_with_their_models() {
    let directory = tempfile::tempdir().unwrap();
    play_on(|number| format!("sqlite:{}/{number}?", directory.path().display()));
}

#[test]
fn form_logins_on_redis_agree_with_their_models() {
    let server = RedisServer::start();
    play_on(|number| format!("{}?prefix=history{number}", server.url()));
}
