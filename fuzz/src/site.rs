//! The site under attack. Its clock and its random numbers repeat, so a finding does too.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use libauth_core::store::{MemoryStore, Store};
use libauth_core::{Options, Random, Request, Result, Time, Verdict, http};

pub const USER: &str = "ada";
/// It is in no seed, and neither is any hash of it.
pub const PASSWORD: &str = "Vq7rKx2mWz9TbL4c";
pub const HOST: &str = "www.example.org";
pub const ADDRESS: &str = "192.0.2.1";
pub const NOW: Time = Time(1_800_000_000_000_000);

/// Each new one gives the same bytes.
#[derive(Default)]
pub struct Repeatable(AtomicU64);

impl Random for Repeatable {
    fn fill(&self, bytes: &mut [u8]) -> Result<()> {
        for chunk in bytes.chunks_mut(8) {
            let mut hasher = DefaultHasher::new();
            self.0.fetch_add(1, Ordering::Relaxed).hash(&mut hasher);
            chunk.copy_from_slice(&hasher.finish().to_be_bytes()[..chunk.len()]);
        }
        Ok(())
    }
}

/// Whatever the URL says, so that no input can name a file or a server.
pub fn memory(_url: Option<&[u8]>) -> Result<Arc<dyn Store>> {
    Ok(Arc::new(MemoryStore::new()))
}

pub fn options(pairs: &[(&str, &str)]) -> Options {
    let mut options = Options::new();
    pairs.iter().for_each(|&(name, value)| options.push(name.as_bytes(), Some(value.into())));
    options
}

/// A client's request in answer to a Basic or Digest prompt.
pub fn answer(prompt: &Verdict, password: &str) -> Request {
    let client = http::Client::new(USER, password).build(Repeatable::default()).unwrap();
    client.challenge([header(prompt, "WWW-Authenticate")]).unwrap();
    let mut request = Request::new("GET", "/");
    request.add_header("Authorization", client.authorization(b"GET", b"/", b"").unwrap().expose());
    request
}

pub fn header<'a>(verdict: &'a Verdict, name: &str) -> &'a [u8] {
    &verdict.headers().iter().find(|(given, _)| *given == name).expect(name).1
}

pub fn value<'a>(verdict: &'a Verdict, name: &str) -> &'a [u8] {
    verdict.values().iter().find(|(given, _)| *given == name).expect(name).1.as_bytes()
}
