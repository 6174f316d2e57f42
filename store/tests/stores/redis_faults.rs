//! A Redis that forgets, restarts or hangs.

use libauth_core::store::Change;
use libauth_core::store::Space::{Keys, Sessions};
use nix::sys::signal::Signal;

use crate::probe::{NOW, Probe, key};
use crate::redis_server::RedisServer;

#[test]
fn stopped_server_is_an_error_and_its_restart_a_new_generation() {
    let mut server = RedisServer::start();
    let store = server.store();
    let generation = store.fill();
    server.crash();
    store.assert_fails(&format!("Redis at 127.0.0.1:{}", server.port));
    server.restart();
    store.assert_began_anew(generation, false);
}

#[test]
fn restart_from_an_old_snapshot_keeps_only_the_keys() {
    let mut server = RedisServer::start();
    let store = server.store();
    let generation = store.fill();
    server.tell("SAVE");
    store.add(1);
    server.restart();
    store.assert_began_anew(generation, true);
}

#[test]
fn restart_from_an_append_only_file_keeps_only_the_keys() {
    let mut server = RedisServer::with("--port PORT --appendonly yes --appendfsync always");
    let store = server.store();
    let generation = store.fill();
    server.restart();
    store.assert_began_anew(generation, true);
}

#[test]
fn replica_is_refused_and_its_promotion_is_a_new_generation() {
    // The would-be primary wants a password, so the replica keeps its own data.
    let (server, primary) =
        (RedisServer::start(), RedisServer::with("--port PORT --requirepass x"));
    let store = server.store();
    let generation = store.fill();
    server.tell(&format!("REPLICAOF 127.0.0.1 {}", primary.port));
    let error = store.update(Sessions, 1, NOW, |_| Change::Keep).unwrap_err();
    assert!(error.to_string().contains("is a replica"), "{error}");
    server.tell("REPLICAOF NO ONE");
    store.assert_began_anew(generation, true);
}

#[test]
fn loss_of_any_key_is_a_new_generation() {
    let server = RedisServer::start();
    let store = server.store();
    for (loss, key_kept) in [
        ("FLUSHALL", false),
        ("DEL libauth:v1", true),
        ("DEL libauth:v1:records:1", true),
        ("DEL libauth:v1:due:1", true),
        ("DEL libauth:v1:records:1 libauth:v1:due:1", true),
    ] {
        let generation = store.fill();
        server.tell(loss);
        store.assert_began_anew(generation, key_kept);
    }
    let generation = store.fill();
    server.tell("DEL libauth:v1:records:0");
    assert_ne!(store.get(Keys, 1).generation, generation);
}

#[test]
fn eviction_by_redis_is_a_new_generation() {
    let server = RedisServer::start();
    let store = server.store();
    let generation = store.fill();
    server.tell("CONFIG SET maxmemory-policy allkeys-lru maxmemory 1");
    server.tell("CONFIG SET maxmemory 0");
    store.assert_began_anew(generation, false);
}

#[test]
fn full_server_is_an_error_and_loses_nothing() {
    let server = RedisServer::start();
    let store = server.store();
    let generation = store.fill();
    server.tell("CONFIG SET maxmemory 1");
    store.assert_fails("OOM");
    server.tell("CONFIG SET maxmemory 0");
    assert_eq!((store.add(1), store.generation()), (1, generation));
}

#[test]
fn full_server_takes_a_record_in_place_of_an_expired_one() {
    let server = RedisServer::start();
    let store = server.store();
    let generation = store.put(Sessions, 1, b"old", NOW).generation;
    server.tell("CONFIG SET maxmemory 1");
    assert_eq!((store.add(2), store.generation()), (0, generation));
    assert!(store.try_add(3).unwrap_err().to_string().contains("OOM"));
}

#[test]
fn value_that_is_cut_short_is_an_error() {
    let server = RedisServer::start();
    server.store().add(1);
    server.tell(&format!("HSET libauth:v1:records:1 {} short", str::from_utf8(&key(1)).unwrap()));
    server.store().assert_fails("damaged");
}

#[test]
fn hung_server_times_out_and_the_write_is_not_sent_twice() {
    let server = RedisServer::start();
    let store = Probe::open(&(server.url() + "?timeout=1"));
    let generation = store.fill();
    server.signal(Signal::SIGSTOP);
    store.assert_fails("timed out after 1 s");
    Probe::open(&(server.url() + "?timeout=0.05")).assert_fails("timed out");
    server.signal(Signal::SIGCONT);
    server.tell("PING");
    assert_eq!((store.add(1), store.generation()), (2, generation));
}

#[test]
fn closed_connection_and_forgotten_script_go_unnoticed() {
    let server = RedisServer::start();
    let store = server.store();
    store.add(1);
    server.tell("CLIENT KILL TYPE normal");
    server.tell("SCRIPT FLUSH");
    assert_eq!(store.add(1), 1);
}

#[test]
fn running_session_costs_one_round_trip() {
    let server = RedisServer::start();
    let store = server.store();
    store.add(1);
    server.tell("CONFIG RESETSTAT");
    (1..=25).for_each(|count| assert_eq!(store.add(1), count));
    let statistics: String = server.ask("INFO commandstats");
    assert!(statistics.contains("cmdstat_evalsha:calls=25,"), "{statistics}");
    assert!(!statistics.contains("cmdstat_eval:"), "{statistics}");
    // The two questions are all that connected.
    let statistics: String = server.ask("INFO stats");
    assert!(statistics.contains("total_connections_received:2\r"), "{statistics}");
}

#[test]
fn stale_guess_of_the_horizon_does_not_count() {
    let server = RedisServer::start();
    let (reader, writer) = (server.store(), Probe::open(&(server.url() + "?max_records=1")));
    reader.get(Sessions, 1);
    writer.add(1);
    writer.add(2);
    assert_eq!(reader.get(Sessions, 1).horizon, NOW.plus(60u32));
}
