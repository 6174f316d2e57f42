//! A program of its own, so that no other test's memory is counted.

use libauth_core::Time;
use libauth_core::store::{Change, MemoryStore, Space, Store};

fn resident_bytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<usize>().unwrap() * 1024
}

#[test]
fn million_sessions_take_at_most_140_bytes_each() {
    let (store, before) = (MemoryStore::new(), resident_bytes());
    for number in 0..1_100_000u64 {
        let mut put = |_: libauth_core::store::Slot| Change::Put {
            record: vec![1; 40],
            expires: Time(number + 1),
        };
        store
            .update(Space::Sessions, &u128::from(number).to_be_bytes(), Time(0), &mut put)
            .unwrap();
    }
    assert_eq!(store.count(Space::Sessions), Ok(1_000_000));
    let each = (resident_bytes() - before) / 1_000_000;
    println!("{each} bytes a session");
    assert!(each <= 140);
}
