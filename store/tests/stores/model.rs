//! Random operations, checked against a plain map.

use std::collections::HashMap;

use libauth_core::Time;
use libauth_core::store::{Change, Space};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::conformance::Site;
use crate::probe::NOW;

const CAP: usize = 200;
const STEPS: usize = 4000;

/// Stores may sweep at different moments, so the model holds only what has not expired. A store
/// must evict one of those exactly when they alone fill the space.
pub fn agrees_with_a_model(site: &Site) {
    let store = site.open(&format!("max_records={CAP}"));
    let generation = store.generation();
    let steps = prop::collection::vec((0..400u32, 0..10u8, 0..60usize, 1..1500u64), STEPS);
    let steps = steps.new_tree(&mut TestRunner::deterministic()).unwrap().current();
    let mut live = HashMap::<u32, (Vec<u8>, Time)>::new();
    let (mut evicted, mut horizon) = (Time(0), Time(0));
    for (step, (number, action, length, life)) in (0..).zip(steps) {
        // Each step's own microsecond makes the expiries distinct.
        let (now, expires) = (NOW.plus(step), Time(NOW.plus(step + life).0 + step));
        let record = vec![step as u8; length];
        let change = |_: Option<&[u8]>| match action {
            0 => Change::Delete,
            1..3 => Change::Keep,
            _ => Change::Put { record: record.clone(), expires },
        };
        let seen = store.update(Space::Tickets, number, now, change).unwrap();

        live.retain(|_, (_, expires)| now < *expires);
        assert_eq!(
            seen.record.as_ref(),
            live.get(&number).map(|(record, _)| record),
            "step {step}"
        );
        assert_eq!(seen.generation, generation);
        if action >= 3 && seen.record.is_none() && live.len() == CAP {
            let (&first, &(_, expiry)) = live.iter().min_by_key(|(_, (_, expiry))| expiry).unwrap();
            live.remove(&first);
            // The slot may have been read before this eviction or after it.
            assert!(seen.horizon >= evicted, "step {step}");
            evicted = evicted.max(expiry);
        } else if seen.record.is_none() {
            assert!(seen.horizon >= evicted.max(horizon), "step {step}");
            horizon = seen.horizon;
        }
        assert!(seen.horizon <= evicted.max(now), "step {step}");
        match action {
            0 => drop(live.remove(&number)),
            1..3 => {}
            _ => drop(live.insert(number, (record, expires))),
        }
        assert!((live.len()..=CAP).contains(&store.0.count(Space::Tickets).unwrap()));
    }
    assert!(evicted > NOW, "the space never filled");
}
