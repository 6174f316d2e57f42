//! Several processes, or several store objects, on the same records.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use libauth_core::Time;
use libauth_core::store::Space::{Keys, Sessions};

use crate::children::{self, Child};
use crate::conformance::{Site, agree_on_key};
use crate::probe::Probe;

#[test]
fn forked_memory_store_starts_empty_and_leaves_its_parent_alone() {
    let store = Probe::open("memory:");
    let generation = store.fill();
    let mut child = Child::start(|line| {
        store.assert_began_anew(generation, false);
        let own = store.generation();
        let mut grandchild = Child::start(|line| line.send(store.add(2)));
        line.send(grandchild.line.receive());
        line.send(own);
    });
    assert_eq!(child.line.receive(), 0);
    assert_ne!(child.line.receive(), generation);
    assert_eq!((store.add(1), store.generation()), (1, generation));
}

pub fn child_is_not_blocked_by_busy_threads_of_its_parent(site: &Site) {
    let (store, done) = (site.open(""), AtomicBool::new(false));
    let answers: Vec<_> = thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Ordering::Relaxed) {
                let slowly = |_: Option<&[u8]>| {
                    thread::sleep(Duration::from_micros(300));
                    libauth_core::store::Change::Keep
                };
                store.update(Sessions, 1, Time(0), slowly).unwrap();
                thread::sleep(Duration::from_micros(100));
            }
        });
        let answer = |_| Child::start(|line| line.send(store.add(1))).line.next();
        let answers = (0..20).map_while(answer).collect();
        done.store(true, Ordering::Relaxed);
        answers
    });
    assert_eq!(answers.len(), 20);
}

pub fn processes_lose_no_update(site: &Site) {
    let store = site.open("");
    assert_eq!(store.add(1), 0);
    let mut seen = children::race(50, || store.add(1));
    seen.sort();
    assert_eq!(seen, Vec::from_iter(1..=800));
    assert_eq!(store.add(1), 801);
}

pub fn racing_processes_agree_on_one_key(site: &Site) {
    let keys = children::race(1, || agree_on_key(&site.open(""), std::process::id()).into());
    assert_eq!(BTreeSet::from_iter(keys).len(), 1);
    assert_eq!(site.open("").0.count(Keys), Ok(1));
}

pub fn stores_in_one_process_see_each_other(site: &Site) {
    let (first, second) = (site.open(""), site.open(""));
    for round in 0..150 {
        assert_eq!(first.add(1), round * 3);
        assert_eq!(site.open("").add(1), round * 3 + 1);
        assert_eq!(second.add(1), round * 3 + 2);
    }
    assert_eq!(first.get(Sessions, 1), second.get(Sessions, 1));
}

pub fn children_go_on_after_their_parent_has_gone(site: &Site) {
    let mut parent = Child::start(|line| {
        let store = site.open("");
        store.add(1);
        children::detach(|| {
            line.send(store.add(1));
            for _ in 0..300 {
                line.receive();
                line.send(store.add(1));
            }
        });
        drop(store);
    });
    assert_eq!(parent.line.receive(), 1);
    parent.wait();
    for round in 1..=300 {
        assert_eq!(site.open("").add(1), round * 2);
        parent.line.send(0);
        assert_eq!(parent.line.receive(), round * 2 + 1);
    }
}

pub fn killed_writer_harms_nothing(site: &Site) {
    let generation = site.open("").fill();
    for round in 0..40 {
        let mut writer = Child::start(|line| {
            let store = site.open("");
            loop {
                line.send(store.add(1));
            }
        });
        let first = writer.line.receive();
        thread::sleep(Duration::from_micros(round * 97));
        writer.kill();
        let reported = std::iter::from_fn(|| writer.line.next()).last().unwrap_or(first);
        let store = site.open("");
        assert!((reported + 1..=reported + 2).contains(&store.add(1)));
        assert_eq!(store.generation(), generation);
    }
}

pub fn lowered_cap_is_reached_gradually(site: &Site) {
    let (roomy, tight) = (site.open(""), site.open("max_records=5"));
    (0..100).for_each(|number| assert_eq!(roomy.add(number), 0));
    (100..120).for_each(|number| assert_eq!(tight.add(number), 0));
    assert_eq!(roomy.0.count(Sessions), Ok(5));
}
