//! Records of each kind, from a store that has been damaged, and the bytes around them.
//!
//! The first switch is the number of a space. Parts: the record, where `<NOW>` is the time; a seal
//! or a database's header; and a value from Redis, with `<NOW>` too.

#![no_main]

#[path = "../../store/src/sqlite/formats.rs"]
mod formats;
#[path = "../../store/src/redis/seen.rs"]
mod seen;

use std::sync::{Arc, Mutex};

use libauth_core::cgiscriptor::{self, AccountChanges, Accounts};
use libauth_core::passwd::{Algorithm, Hasher};
use libauth_core::store::{Change, Key, MemoryStore, Slot, Space, Store};
use libauth_core::{Request, Result, Throttle, Time, Users, Verdict, http};
use libauth_fuzz::*;

/// The first record to be read from the space is the fuzzer's. After that it is an honest store.
struct Damaged {
    store: MemoryStore,
    space: Space,
    record: Mutex<Option<Vec<u8>>>,
}

impl Store for Damaged {
    fn update(
        &self,
        space: Space,
        key: &Key,
        now: Time,
        decide: &mut dyn FnMut(Slot) -> Change,
    ) -> Result<()> {
        if let Some(record) = self.record.lock().unwrap().take_if(|_| space == self.space) {
            let mut put = |_: Slot| Change::Put { record: record.clone(), expires: Time::NEVER };
            self.store.update(space, key, now, &mut put)?;
        }
        self.store.update(space, key, now, decide)
    }

    fn count(&self, space: Space) -> Result<usize> {
        self.store.count(space)
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut input = Input::new(data);
    let space = Space::ALL[usize::from(input.choice(0, Space::ALL.len() as u8))];
    let marks = Marks(&[("<NOW>", &NOW.0.to_be_bytes())]);
    let record = marks.fill(input.part());
    read_sqlite_file(input.part());
    read_redis_value(&marks.fill(input.part()));
    let store = Arc::new(Damaged { store: MemoryStore::new(), space, record: Mutex::default() });
    let damage = || *store.record.lock().unwrap() = Some(record.clone());
    match space {
        Space::Logins | Space::Tickets => use_tickets(store.clone(), damage),
        _ => {
            damage();
            use_http(store, space == Space::Checks);
        }
    }
});

fn read_sqlite_file(bytes: &[u8]) {
    if let Some(seal) = formats::Seal::decode(bytes) {
        assert_eq!(seal.encode(), bytes[..formats::SEAL_SIZE]);
        assert_eq!(formats::checksum_offset(seal.frames).is_some(), seal.frames > 0);
    }
    let header = &bytes[..bytes.len().min(formats::HEADER_SIZE)];
    assert_eq!(formats::store_version(header), formats::store_version(bytes));
    assert!(formats::store_version(header).is_none() || holds(header, "LAUT"));
}

fn read_redis_value(value: &[u8]) {
    let Some(seen) = seen::Seen::new(0, 0, value.into()) else {
        return assert!((1..8).contains(&value.len()), "a whole value was refused");
    };
    let Some(expires) = value.first_chunk().map(|bytes| Time(u64::from_be_bytes(*bytes))) else {
        return assert!(value.is_empty() && seen.slot(NOW).record.is_none());
    };
    for now in [Time(0), NOW, expires] {
        let framed = seen.slot(now).record.map(|record| seen::frame(expires, record));
        assert_eq!(framed, (now < expires).then(|| value.into()));
    }
}

fn use_http(store: Arc<Damaged>, is_basic: bool) {
    let hasher = Hasher::new().algorithm(Algorithm::Sha1);
    let hash = hasher.hash(&PASSWORD.into(), &Repeatable::default()).unwrap();
    let guard = match is_basic {
        true => {
            http::Guard::basic("Members").users(Users::new().with(USER, hash)).share_cache(true)
        }
        false => http::Guard::digest("Members").users(Users::new().with(USER, PASSWORD)),
    };
    let guard = guard.throttle(Throttle { failures: 3, seconds: 60 });
    let guard = guard.build(store, Repeatable::default()).unwrap();
    let Some(prompt) = decide(&guard, &Request::new("GET", "/")) else { return };
    let [right, wrong] = [PASSWORD, "guess"].map(|password| answer(&prompt, password));

    let first = decide(&guard, &right).filter(Verdict::granted);
    decide(&guard, &wrong).inspect(assert_gains_nothing);
    let Some(first) = first.filter(|_| !is_basic) else { return };
    let replay = || decide(&guard, &right).expect("the guard can read what it wrote");
    assert!(!replay().granted(), "a replay was granted");
    let session = first.session_id().unwrap().as_bytes();
    assert!(!guard.relogin(&first, NOW).unwrap().granted());
    assert!(guard.logout(session, NOW).unwrap());
    assert!(!replay().granted() && guard.session_secret(session, NOW).unwrap().is_none());
}

fn use_tickets(store: Arc<Damaged>, damage: impl Fn()) {
    let directory = tempfile::tempdir().unwrap();
    let account = AccountChanges {
        password: Some(PASSWORD.into()),
        allowed_paths: Some(vec!["^/open".into()]),
        ..Default::default()
    };
    let accounts = Accounts::new(directory.path());
    accounts.add(USER.as_bytes(), &account, NOW, &Repeatable::default()).unwrap();
    let guard = cgiscriptor::Guard::builder().passwords(directory.path().into());
    let guard = guard.build(store, Repeatable::default()).unwrap();
    let get = |target: String| {
        damage();
        decide(&guard, Request::new("GET", target).set_address(ADDRESS))
    };

    let id = "0".repeat(40);
    get(format!("/open?LOGIN={id}&USERNAME={USER}&RESPONSE={id}")).inspect(assert_gains_nothing);
    // Whoever can write a session is logged in, but only to what an account allows.
    get(format!("/closed?SESSIONTICKET={id}")).inspect(assert_gains_nothing);
    let verdict = get(format!("/open?SESSIONTICKET={id}")).filter(Verdict::granted);
    assert!(verdict.is_none_or(|verdict| verdict.user() == Some(USER)));
}
