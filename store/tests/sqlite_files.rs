//! An SQLite store whose files are deleted, damaged, restored or not its own.
//!
//! A program of its own, because a fork by any other test would close the connections that these
//! tests need to be open.

#[path = "stores/probe.rs"]
mod probe;

use std::fs::{self, File, Permissions};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, symlink};
use std::path::PathBuf;
use std::time::Duration;

use probe::Probe;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

const SEAL: &str = "-libauth-seal";
const FILES: [&str; 4] = ["", "-wal", "-shm", SEAL];

struct Home(tempfile::TempDir);

impl Home {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn file(&self, suffix: &str) -> PathBuf {
        self.0.path().join(format!("db{suffix}"))
    }

    fn store(&self) -> Probe {
        Probe::open(&format!("sqlite:{}?timeout=0.1", self.file("").display()))
    }

    fn overwrite(&self, suffix: &str, at: u64, bytes: &[u8]) {
        File::options()
            .write(true)
            .open(self.file(suffix))
            .unwrap()
            .write_all_at(bytes, at)
            .unwrap();
    }

    fn find(&self, suffix: &str, bytes: &[u8]) -> u64 {
        let content = fs::read(self.file(suffix)).unwrap();
        content.windows(bytes.len()).position(|window| window == bytes).unwrap() as u64
    }
}

/// Lets the clock that stamps files move on. It may tick only 100 times a second.
fn tick() {
    std::thread::sleep(Duration::from_millis(20));
}

/// After `harm`, both with a store that stayed open and with none, a new generation must begin.
fn assert_noticed(key_kept: bool, harm: impl Fn(&Home)) {
    for stays_open in [true, false] {
        let home = Home::new();
        let store = home.store();
        let generation = store.fill();
        let running = stays_open.then_some(store);
        tick();
        harm(&home);
        running.unwrap_or_else(|| home.store()).assert_began_anew(generation, key_kept);
    }
}

#[test]
fn records_outlive_every_connection_and_the_log_stays_short() {
    let home = Home::new();
    let generation = home.store().fill();
    (1..450).for_each(|count| assert_eq!(home.store().add(1), count));
    assert_eq!(home.store().generation(), generation);
    assert!(fs::metadata(home.file("-wal")).unwrap().len() < 250_000);
    for suffix in FILES {
        assert_eq!(fs::metadata(home.file(suffix)).unwrap().mode() & 0o777, 0o600);
    }
}

#[test]
fn deletion_or_truncation_is_noticed_by_the_next_update() {
    assert_noticed(false, |home| fs::remove_file(home.file("")).unwrap());
    assert_noticed(false, |home| fs::write(home.file(""), "").unwrap());
    assert_noticed(false, |home| {
        FILES.iter().for_each(|name| fs::remove_file(home.file(name)).unwrap())
    });
    assert_noticed(true, |home| fs::write(home.file("-wal"), "").unwrap());
    assert_noticed(true, |home| fs::write(home.file(SEAL), "garbage").unwrap());
}

#[test]
fn old_and_new_stores_never_part_ways() {
    for suffix in FILES {
        let home = Home::new();
        let old = home.store();
        let generation = old.fill();
        fs::remove_file(home.file(suffix)).unwrap();
        let new = home.store();
        assert_eq!([new.add(1), old.add(1), new.add(1)], [0, 1, 2], "{suffix}");
        assert_ne!(old.generation(), generation);
    }
}

#[test]
fn restored_backup_is_a_new_generation() {
    let copy = |from, to| fs::copy(from, to).map(drop);
    let ways: [fn(PathBuf, PathBuf) -> std::io::Result<()>; 2] = [copy, fs::rename];
    for (restore, restore_renames) in ways.into_iter().zip([false, true]) {
        for names in [&FILES[..1], &FILES[1..2], &FILES[..]] {
            assert_noticed(true, |home| {
                let backup = |name| home.file(&format!("{name}.bak"));
                names.iter().for_each(|name| copy(home.file(name), backup(name)).unwrap());
                home.store().add(1);
                names.iter().for_each(|name| restore(backup(name), home.file(name)).unwrap());
                if names == ["-wal"] && restore_renames {
                    // A store that has the true log open loses nothing until another one opens.
                    home.store().generation();
                }
            });
        }
    }
}

#[test]
fn write_that_another_program_leaves_in_the_log_is_a_new_generation() {
    assert_noticed(true, |home| {
        let other = Connection::open(home.file("")).unwrap();
        other.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true).unwrap();
        other.execute_batch("DELETE FROM records WHERE space = 1").unwrap();
    });
}

#[test]
fn death_between_a_commit_and_its_seal_loses_nothing() {
    let home = Home::new();
    let store = home.store();
    let generation = store.fill();
    let mut seal = fs::read(home.file(SEAL)).unwrap();
    store.add(1);
    // Its last word says that a write has begun.
    *seal.last_mut().unwrap() = 1;
    home.overwrite(SEAL, 0, &seal);
    assert_eq!((store.add(1), home.store().add(1), store.generation()), (2, 3, generation));
}

#[test]
fn journal_of_an_earlier_database_is_not_played_into_the_new_one() {
    let home = Home::new();
    let earlier = Connection::open(home.file(".old")).unwrap();
    let unfinished = "PRAGMA synchronous=OFF; CREATE TABLE a (b); BEGIN; DROP TABLE a";
    earlier.execute_batch(unfinished).unwrap();
    fs::copy(home.file(".old-journal"), home.file("-journal")).unwrap();
    assert_eq!((home.store().add(1), home.store().add(1)), (0, 1));
}

#[test]
fn hard_link_becomes_a_store_of_its_own() {
    let (home, other) = (Home::new(), Home::new());
    let store = home.store();
    let generation = store.fill();
    tick();
    fs::hard_link(home.file(""), other.file("")).unwrap();
    other.store().assert_began_anew(generation, true);
    store.assert_began_anew(generation, true);
}

#[test]
fn damaged_log_is_a_new_generation() {
    let home = Home::new();
    let generation = home.store().fill();
    home.overwrite("-wal", home.find("-wal", b"failure"), b"damaged");
    home.store().assert_began_anew(generation, true);
}

#[test]
fn reboot_keeps_only_the_keys() {
    let home = Home::new();
    let generation = home.store().fill();
    let id = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap();
    let start = u32::from_str_radix(&id[..8], 16).unwrap();
    home.overwrite(SEAL, home.find(SEAL, &start.to_be_bytes()), &(!start).to_be_bytes());
    home.store().assert_began_anew(generation, true);
    assert!(!home.file("-libauth-corrupt").exists());
}

#[test]
fn corrupt_database_is_set_aside() {
    let home = Home::new();
    let store = home.store();
    let generation = store.fill();
    tick();
    home.overwrite("", 100, &[0xA5; 4000]);
    store.assert_began_anew(generation, false);
    assert_eq!(fs::read(home.file("-libauth-corrupt")).unwrap()[100..200], [0xA5; 100]);
}

#[test]
fn damage_that_only_sqlite_sees_is_set_aside_too() {
    let home = Home::new();
    let running = home.store();
    let generation = running.fill();
    // Every page in the log, but none of the headers between them.
    for page in (56..fs::metadata(home.file("-wal")).unwrap().len()).step_by(1048) {
        home.overwrite("-wal", page, &[0xA5; 1024]);
    }
    home.store().assert_began_anew(generation, true);
    assert!(home.file("-libauth-corrupt").exists());
    assert_eq!(running.add(2), 2);
}

#[test]
fn damaged_or_exposed_key_is_not_used_again() {
    assert_noticed(false, |home| home.overwrite("", home.find("", b"signing key"), &[0; 11]));
    assert_noticed(false, |home| {
        fs::set_permissions(home.file(""), Permissions::from_mode(0o644)).unwrap()
    });
    assert_noticed(false, |home| {
        fs::set_permissions(home.file("-wal"), Permissions::from_mode(0o666)).unwrap();
        fs::write(home.file(SEAL), "").unwrap();
    });
}

#[test]
fn file_that_is_not_ours_is_left_alone() {
    let password_file = |home: &Home| fs::write(home.file(""), "ada:$apr1$x$y\n").unwrap();
    let other_database = |home: &Home| {
        Connection::open(home.file("")).unwrap().execute_batch("CREATE TABLE orders (id)").unwrap();
    };
    for make in [password_file, other_database] {
        let home = Home::new();
        make(&home);
        let before = fs::read(home.file("")).unwrap();
        home.store().assert_fails("not a libauth store");
        assert_eq!(fs::read(home.file("")).unwrap(), before);
        assert_eq!(home.0.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn program_that_names_its_own_database_keeps_its_locks() {
    let home = Home::new();
    let own = Connection::open(home.file("")).unwrap();
    own.execute_batch("CREATE TABLE orders (id); BEGIN EXCLUSIVE").unwrap();
    let file = File::open(home.file("")).unwrap();
    for _ in 0..2 {
        home.store().assert_fails("not a libauth store");
    }
    let (l_type, l_whence) = (libc::F_RDLCK as _, libc::SEEK_SET as _);
    let mut lock = libc::flock { l_type, l_whence, l_start: 0, l_len: 0, l_pid: 0 };
    // SAFETY: the file is open, and this command takes a pointer to a `flock`.
    assert_eq!(unsafe { libc::fcntl(file.as_raw_fd(), libc::F_OFD_GETLK, &mut lock) }, 0);
    assert_eq!(i32::from(lock.l_type), libc::F_WRLCK);
}

#[test]
fn overwritten_database_is_an_error_until_it_is_deleted() {
    let home = Home::new();
    let store = home.store();
    let generation = store.fill();
    tick();
    fs::write(home.file(""), "ada:$apr1$x$y\n").unwrap();
    store.assert_fails("delete it");
    fs::remove_file(home.file("")).unwrap();
    store.assert_began_anew(generation, false);
}

#[test]
fn newer_format_is_refused_and_kept() {
    for then in ["", "PRAGMA wal_checkpoint"] {
        let home = Home::new();
        home.store().fill();
        let newer = Connection::open(home.file("")).unwrap();
        newer.execute_batch(&format!("PRAGMA user_version=2; {then}")).unwrap();
        let before = fs::read(home.file("")).unwrap();
        home.store().assert_fails("format 2");
        fs::remove_file(home.file(SEAL)).unwrap();
        home.store().assert_fails("format 2");
        assert_eq!(fs::read(home.file("")).unwrap(), before);
    }
}

#[test]
fn unusable_path_is_explained() {
    let home = Home::new();
    Probe::open(&format!("sqlite:{}/db", home.file("").display()))
        .assert_fails("directory must exist");
    symlink("elsewhere", home.file("")).unwrap();
    home.store().assert_fails("symbolic link");
    fs::remove_file(home.file("")).unwrap();
    fs::create_dir(home.file("")).unwrap();
    home.store().assert_fails("not a plain file");
}

#[test]
fn waiting_for_a_lock_is_bounded() {
    let home = Home::new();
    let store = home.store();
    store.fill();
    let holder = File::open(home.file(SEAL)).unwrap();
    holder.lock().unwrap();
    store.assert_fails("locked; timed out after 0.1 s");
    holder.unlock().unwrap();

    let writer = Connection::open(home.file("")).unwrap();
    writer.execute_batch("BEGIN IMMEDIATE").unwrap();
    store.assert_fails("locked; timed out after 0.1 s");
    writer.execute_batch("ROLLBACK").unwrap();
    assert_eq!(store.add(1), 1);
}

#[test]
fn reading_by_another_program_disturbs_nothing() {
    let home = Home::new();
    let generation = home.store().fill();
    let reader =
        Connection::open_with_flags(home.file(""), OpenFlags::SQLITE_OPEN_READ_ONLY).unwrap();
    reader.execute_batch("BEGIN").unwrap();
    assert_eq!(reader.query_row("SELECT count(*) FROM records", [], |row| row.get(0)), Ok(2));
    (1..250).for_each(|count| assert_eq!(home.store().add(1), count));
    drop(reader);
    (250..260).for_each(|count| assert_eq!(home.store().add(1), count));
    assert_eq!(home.store().generation(), generation);
}
