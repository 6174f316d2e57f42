//! Makes tests repeatable: fixed randomness for the core, and a fixed seed for properties.

use libauth_core::{Random, Result};
use proptest::test_runner::{Config, RngSeed};

/// Repeats its bytes, from the first one at each call.
pub struct FixedRandom(pub Vec<u8>);

impl Random for FixedRandom {
    fn fill(&self, bytes: &mut [u8]) -> Result<()> {
        bytes.iter_mut().zip(self.0.iter().cycle()).for_each(|(byte, fixed)| *byte = *fixed);
        Ok(())
    }
}

pub fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
