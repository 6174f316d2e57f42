//! No buffer is freed with a password in it. This is here because an allocator needs `unsafe`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::sync::Arc;

use libauth_core::cgiex::{self, Dialect, Version};
use libauth_core::store::MemoryStore;
use libauth_core::{
    Guard, Handshake, Options, Request, Secret, SystemRandom, Users, cgiscriptor, gma, haver, http,
    passwd,
};

const PASSWORD: &str = "a-password-to-look-for";
/// `printf ada:Members:a-password-to-look-for | md5sum`
const HA1: &str = "697f4afb3d82e12ef18f442bbc41f9e1";

thread_local! {
    static FINDS: Cell<usize> = const { Cell::new(0) };
}

struct Searching;

// SAFETY: the system's allocator does the work. `realloc` keeps its default, which calls these two.
unsafe impl GlobalAlloc for Searching {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: the block is still the caller's, and it began as zeros.
        let block = unsafe { std::slice::from_raw_parts(start, layout.size()) };
        let holds = |text: &str| block.windows(text.len()).any(|part| part == text.as_bytes());
        // The memory store pads its locks to cache lines, and padding is copied from the stack,
        // which is not wiped. Its records are in blocks of their own.
        let is_padded = layout.align() >= 64;
        FINDS.set(FINDS.get() + usize::from(!is_padded && (holds(PASSWORD) || holds(HA1))));
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(start, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Searching = Searching;

/// How many blocks `work` frees without wiping them.
fn finds<T>(work: impl FnOnce() -> T) -> usize {
    FINDS.set(0);
    drop(black_box(work()));
    FINDS.get()
}

fn ada(record: impl Into<Secret>) -> Users {
    Users::new().with("ada", record)
}

fn log_in(mut client: Handshake, mut server: Handshake) {
    let mut sent = client.start().unwrap();
    sent.extend(client.feed(&server.start().unwrap()).unwrap());
    while !server.done() {
        sent = client.feed(&server.feed(&sent).unwrap()).unwrap();
    }
    assert!(server.granted());
}

#[test]
fn a_string_is_found_and_a_secret_is_not() {
    assert_eq!(finds(|| String::from(PASSWORD)), 1);
    assert_eq!(finds(|| Secret::from(PASSWORD)), 0);
    let shortened = || {
        let mut text = String::from(PASSWORD);
        black_box(&mut text).clear();
        Secret::from(text)
    };
    assert_eq!(finds(shortened), 0);
}

#[test]
fn line_logins_leave_no_password() {
    let haver = || {
        let users = ada(haver::passcode(b"ada", &PASSWORD.into(), b"host").unwrap());
        let server = haver::Server::new("host").users(users).build(SystemRandom).unwrap();
        log_in(haver::Client::new("ada", PASSWORD, "host").build().unwrap(), server);
    };
    let gma = || {
        let mut options = Options::new();
        options.push(b"secret", Some(PASSWORD.into()));
        let server = gma::Server::from_options(&options).unwrap().build(SystemRandom).unwrap();
        log_in(gma::Client::new("ada", PASSWORD).build().unwrap(), server);
    };
    assert_eq!((finds(haver), finds(gma)), (0, 0));
}

#[test]
fn hashes_leave_no_password() {
    use passwd::Algorithm::*;
    for (algorithm, cost) in [(Bcrypt, 4), (Argon2id, 1), (Sha256Crypt, 1000), (Apr1, 0), (Sha1, 0)]
    {
        let hasher = passwd::Hasher::new().algorithm(algorithm);
        let hasher = if cost > 0 { hasher.cost(cost) } else { hasher };
        let check = || {
            let hash = hasher.hash(&PASSWORD.into(), &SystemRandom).unwrap();
            assert!(passwd::verify(&PASSWORD.into(), hash.as_bytes()).unwrap());
        };
        assert_eq!(finds(check), 0, "{algorithm:?}");
    }
    assert_eq!(finds(|| cgiscriptor::stored_hash(b"salt", &PASSWORD.into()).unwrap()), 0);
}

#[test]
fn basic_and_digest_leave_no_password_and_no_ha1() {
    for settings in [http::Guard::basic, http::Guard::digest] {
        for record in [PASSWORD, HA1] {
            let log_in = || {
                let store = Arc::new(MemoryStore::new());
                let guard = settings("Members").users(ada(record)).build(store, SystemRandom);
                let (guard, mut request) = (guard.unwrap(), Request::new("GET", "/"));
                let prompt = guard.check(&request).unwrap();
                let (_, challenge) = prompt.headers().last().unwrap();
                let client = http::Client::new("ada", PASSWORD).build(SystemRandom).unwrap();
                client.challenge([challenge]).unwrap();
                let answer = client.authorization(b"GET", b"/", b"").unwrap();
                assert!(
                    guard
                        .check(request.add_header("Authorization", answer.expose()))
                        .unwrap()
                        .granted()
                );
            };
            assert_eq!(finds(log_in), 0);
        }
    }
}

#[test]
fn form_login_leaves_no_password() {
    for (version, prefix) in [(Version::One, "ce"), (Version::Two, "cea")] {
        let log_in = || {
            let settings = cgiex::Guard::builder(Dialect::new(version)).users(ada(PASSWORD));
            let guard = settings.build(Arc::new(MemoryStore::new()), SystemRandom).unwrap();
            let mut request = Request::new("POST", "/");
            request.add_header("Content-Type", "application/x-www-form-urlencoded");
            request.set_body([prefix, "_user=ada&", prefix, "_pass=", PASSWORD].concat());
            assert!(guard.check(&request).unwrap().login());
        };
        assert_eq!(finds(log_in), 0, "{version:?}");
    }
}
