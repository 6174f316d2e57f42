//! Random histories on the memory store, and on a directory of tickets.

use std::sync::Arc;

use libauth_core::store::MemoryStore;
use proptest::prelude::*;

use crate::cgiex_history::{self, histories};
use crate::cgiscriptor_history::{self, Tickets, steps};
use crate::seeded::cases;

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn cgiex_agrees_with_the_model(history in histories()) {
        cgiex_history::play(Arc::new(MemoryStore::new()), history);
    }

    #[test]
    fn cgiscriptor_with_tickets_in_the_store_agrees_with_the_model(steps in steps()) {
        cgiscriptor_history::play(Arc::new(MemoryStore::new()), Tickets::InStore, steps);
    }

    #[test]
    fn cgiscriptor_with_tickets_in_a_directory_agrees_with_the_model(steps in steps()) {
        cgiscriptor_history::play(Arc::new(MemoryStore::new()), Tickets::InDirectory, steps);
    }
}
