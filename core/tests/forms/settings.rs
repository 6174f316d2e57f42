//! Settings that only the typed builders can give.

use std::sync::Arc;

use libauth_core::cgiex::{self, Dialect, Version};
use libauth_core::store::MemoryStore;
use libauth_core::{SystemRandom, Throttle, Users, cgiscriptor};

#[test]
fn throttle_without_any_time_is_refused() {
    let (throttle, store) = (Throttle { failures: 3, seconds: 0 }, Arc::new(MemoryStore::new()));
    let cgiex =
        cgiex::Guard::builder(Dialect::new(Version::One)).users(Users::new().with("ada", "x"));
    let cgiscriptor = cgiscriptor::Guard::builder().passwords("accounts".into());
    for error in [
        cgiex.throttle(throttle).build(store.clone(), SystemRandom).unwrap_err(),
        cgiscriptor.throttle(throttle).build(store, SystemRandom).unwrap_err(),
    ] {
        assert!(error.to_string().contains("throttle_seconds"), "{error}");
    }
}
