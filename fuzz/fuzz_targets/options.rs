//! Options and AxKit2's directives, as everything that takes them reads them.
//!
//! The first switch says who reads. Parts: options as `name=value`.

#![no_main]

use libauth_core::cgiex::{self, Dialect, Version};
use libauth_core::{Guard, Options, Request, Result, cgiscriptor, gma, haver, http, passwd};
use libauth_fuzz::*;

/// No path from the fuzzer is opened: with these words in it, an input is only parsed.
const NAMES_A_PATH: [&str; 2] = ["file", "page"];

type Reader = fn(Options, bool) -> Result<()>;

const READERS: [Reader; 14] = [
    |given, may_run| {
        let given = with_secret(given, "users.ada");
        let guard = http::Guard::from_options(&given, memory, Repeatable::default())?;
        may_run.then(|| assert_keeps_out(&guard));
        Ok(())
    },
    |given, may_run| {
        let given = with_secret(given, "users.ada");
        let guard = cgiex::Guard::from_options(&given, memory, Repeatable::default())?;
        may_run.then(|| assert_keeps_out(&guard));
        Ok(())
    },
    |given, _| cgiscriptor::Guard::from_options(&given, memory, Repeatable::default()).map(drop),
    |given, may_run| {
        let server = gma::Server::from_options(&with_secret(given, "secret"))?;
        if may_run { server.build(Repeatable::default())?.start().map(drop) } else { Ok(()) }
    },
    |given, _| haver::Server::from_options(&given)?.build(Repeatable::default()).map(drop),
    |given, _| {
        let client = haver::Client::from_options(&with_secret(given, "password"))?;
        let greeting = client.build()?.start()?;
        assert_eq!(greeting.iter().filter(|&&byte| byte == b'\n').count(), 1);
        Ok(())
    },
    |given, _| {
        let client = http::Client::from_options(USER.as_bytes(), PASSWORD.into(), &given)?;
        client.build(Repeatable::default()).map(drop)
    },
    |given, _| passwd::File::from_options(&given).map(drop),
    |given, _| cgiscriptor::AccountChanges::from_options(&with_secret(given, "password")).map(drop),
    |given, _| {
        let (dialect, now, save) = Dialect::from_options(&given, Version::Two, NOW)?;
        dialect
            .token(USER.as_bytes(), &PASSWORD.into(), save, now, &Repeatable::default())
            .map(drop)
    },
    |given, _| http::digest_response_with_options(&with_secret(given, "password")).map(drop),
    |given, _| gma::Authenticator::from_options(&with_secret(given, "secret")).map(drop),
    |given, _| cgiscriptor::Accounts::from_options("never opened", &given).map(drop),
    |given, _| {
        let client = gma::Client::from_options(&with_secret(given, "secret"))?;
        assert!(client.build()?.start()?.is_empty(), "the server speaks first");
        Ok(())
    },
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // That option panics on purpose where debug assertions are on.
    if holds(data, "force_panic") {
        return;
    }
    let input = Input::new(data);
    let read = READERS[usize::from(input.choice(0, READERS.len() as u8))];
    let may_run = !NAMES_A_PATH.iter().any(|word| holds(&data.to_ascii_lowercase(), word));
    let mut given = Options::new();
    for (name, value) in input.map(|part| split_at_first(part, b'=')) {
        given.push(name, Some(value.into()));
    }

    let result = read(given.clone(), may_run);
    assert!(!format!("{result:?}").contains(PASSWORD), "an error holds the secret");
    ok(result);
    given.push(b"no_such_option", None);
    assert!(read(given, false).is_err(), "an unknown option was ignored");
});

fn with_secret(mut options: Options, name: &str) -> Options {
    options.push(name.as_bytes(), Some(PASSWORD.into()));
    options
}

fn assert_keeps_out(guard: &dyn Guard) {
    for target in ["/", "/?logout=1&cea_logout=1"] {
        decide(guard, &Request::new("GET", target)).inspect(assert_gains_nothing);
    }
}
