//! Short ways to read and write a store.

use std::sync::Arc;

use libauth_core::store::{Change, Key, Space, Store};
use libauth_core::{ErrorKind, Result, Time};

pub const NOW: Time = Time(1_800_000_000_000_000);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Seen {
    pub record: Option<Vec<u8>>,
    pub generation: u64,
    pub horizon: Time,
}

#[derive(Clone)]
pub struct Probe(pub Arc<dyn Store>);

pub fn key(number: u32) -> Key {
    u128::from(number).to_be_bytes()
}

impl Probe {
    pub fn open(url: &str) -> Self {
        Self(libauth_store::open(Some(url.as_bytes())).unwrap())
    }

    /// Returns the slot that counted.
    pub fn update(
        &self,
        space: Space,
        number: u32,
        now: Time,
        decide: impl Fn(Option<&[u8]>) -> Change,
    ) -> Result<Seen> {
        let mut seen = Seen::default();
        self.0.update(space, &key(number), now, &mut |slot| {
            seen = Seen {
                record: slot.record.map(Vec::from),
                generation: slot.generation,
                horizon: slot.horizon,
            };
            decide(slot.record)
        })?;
        Ok(seen)
    }

    pub fn get(&self, space: Space, number: u32) -> Seen {
        self.update(space, number, NOW, |_| Change::Keep).unwrap()
    }

    pub fn put(&self, space: Space, number: u32, record: &[u8], expires: Time) -> Seen {
        self.update(space, number, NOW, |_| Change::Put { record: record.into(), expires }).unwrap()
    }

    /// Adds one to a session's counter, and returns what it was.
    pub fn try_add(&self, number: u32) -> Result<u64> {
        let seen = self.update(Space::Sessions, number, NOW, |record| Change::Put {
            record: (counter(record) + 1).to_be_bytes().into(),
            expires: NOW.plus(60u32),
        })?;
        Ok(counter(seen.record.as_deref()))
    }

    pub fn add(&self, number: u32) -> u64 {
        self.try_add(number).unwrap()
    }

    pub fn generation(&self) -> u64 {
        self.get(Space::Sessions, 0).generation
    }

    /// Writes a key, a session and a failure, and returns the generation.
    pub fn fill(&self) -> u64 {
        self.put(Space::Keys, 1, b"signing key", Time::NEVER);
        self.put(Space::Failures, 1, b"failure", Time::NEVER);
        self.add(1);
        self.generation()
    }

    /// After `fill`.
    #[track_caller]
    pub fn assert_began_anew(&self, old_generation: u64, key_kept: bool) {
        let session = self.get(Space::Sessions, 1);
        assert_ne!(session.generation, old_generation);
        assert_eq!((session.record, self.get(Space::Failures, 1).record), (None, None));
        assert_eq!(self.get(Space::Keys, 1).record, key_kept.then(|| b"signing key".into()));
        assert_eq!((self.add(2), self.add(2)), (0, 1));
        assert_eq!(self.generation(), session.generation);
    }

    #[track_caller]
    pub fn assert_fails(&self, reason: &str) -> String {
        let error = self.try_add(1).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Store);
        assert!(error.to_string().contains(reason), "{error}");
        error.to_string()
    }
}

fn counter(record: Option<&[u8]>) -> u64 {
    record.map_or(0, |bytes| u64::from_be_bytes(bytes.try_into().unwrap()))
}
