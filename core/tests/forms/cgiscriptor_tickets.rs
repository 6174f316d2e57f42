//! The lives of LOGIN and SESSION tickets.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::sync::{Arc, Barrier};
use std::thread;

use libauth_core::store::{Change, Key, MemoryStore, Slot, Space, Store};
use libauth_core::{Reason, Result, SystemRandom, Time, cgiscriptor};

use crate::browser::{Browser, START, escape, options, value};
use crate::cgiscriptor_site::{
    COOKIE, PAGE, PUBLISHED, Site, answer, log_in, logged_in, old_session, write_at_start,
};
use crate::formulas::sha1;

fn count(site: &Site) -> usize {
    let names = fs::read_dir(&site.sessions).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.len() == 40).count()
}

#[test]
fn login_ticket_is_spent_right_or_wrong() {
    let site = Site::new();
    for mut browser in site.both(&[]) {
        for first in ["test", "wrong"] {
            let page = browser.stranger().get(PAGE);
            assert_eq!(
                answer(&mut browser.stranger(), &page, "test", first).login(),
                first == "test"
            );
            assert_eq!(answer(&mut browser, &page, "test", "test").reason(), Some(Reason::Stale));
        }
    }
}

#[test]
fn login_ticket_works_once_in_a_race() {
    let site = Site::new();
    // Guards that share only the directory stand for processes.
    let by_directory: Vec<_> = (0..4).map(|_| site.browser(&[])).collect();
    for racers in [by_directory, vec![site.with_store(&[]); 4]] {
        for _ in 0..40 {
            let (page, start) = (racers[0].stranger().get(PAGE), Barrier::new(racers.len()));
            let race = |racer: &Browser| {
                start.wait();
                answer(&mut racer.stranger(), &page, "test", "test").granted()
            };
            let winners: usize = thread::scope(|scope| {
                let threads: Vec<_> = racers.iter().map(|it| scope.spawn(|| race(it))).collect();
                threads.into_iter().map(|thread| usize::from(thread.join().unwrap())).sum()
            });
            assert_eq!(winners, 1);
        }
    }
}

#[test]
fn login_ticket_lasts_ten_minutes_and_a_session_ten_hours() {
    let site = Site::new();
    for mut browser in site.both(&[]) {
        let [early, late] = [(); 2].map(|()| browser.get(PAGE));
        browser.now += 599;
        assert!(answer(&mut browser, &early, "test", "test").granted());
        browser.now += 1;
        assert_eq!(answer(&mut browser, &late, "test", "test").reason(), Some(Reason::Stale));
        browser.now += 35_998;
        assert_eq!(browser.visit(PAGE), Ok("test".into()));
        browser.now += 1;
        assert_eq!(browser.visit(PAGE), Err(Reason::Expired));
    }
}

#[test]
fn ticket_of_one_kind_does_not_pass_for_another() {
    let site = Site::new();
    for browser in site.both(&[]) {
        let page = browser.stranger().get(PAGE);
        let mut holder = browser.holding(COOKIE, value(&page, "login_ticket"));
        assert_eq!(holder.visit(PAGE), Err(Reason::Expired));
        let mut user = logged_in(&browser);
        let fields = [("LOGIN", &*user.jar[COOKIE]), ("USERNAME", "test"), ("RESPONSE", &sha1(""))];
        assert_eq!(browser.stranger().post(PAGE, &fields).reason(), Some(Reason::Stale));
        assert_eq!(user.visit(PAGE), Ok("test".into()));
    }
    let id = sha1("an account among the sessions");
    write_at_start(&site.sessions.join(&id), PUBLISHED);
    assert_eq!(site.browser(&[]).holding(COOKIE, &id).visit(PAGE), Err(Reason::Expired));
    site.save(&PUBLISHED.replace("Type: PASSWORD", "Type: SESSION"));
    assert_eq!(log_in(&mut site.browser(&[]), "test", "test").reason(), Some(Reason::UnknownUser));
}

#[test]
fn identifier_reaches_no_file_outside_the_directory() {
    let site = Site::new();
    let name = "a".repeat(37);
    let outside = site.root.path().join(&name);
    fs::rename(site.sessions.join(old_session(&site, "")), &outside).unwrap();
    for id in [&*format!("../{name}"), &format!("..%2F{name}"), outside.to_str().unwrap(), ".", ""]
    {
        let mut browser = site.browser(&[]).holding(COOKIE, &escape(id));
        for field in ["SESSIONTICKET", "LOGIN", "LOGOUT&SESSIONTICKET"] {
            assert!(!browser.get(&format!("{PAGE}?{field}={}", escape(id))).granted());
        }
        assert!(outside.exists());
    }
}

#[test]
fn sessions_of_the_original_work_until_they_expire() {
    let site = Site::new();
    let absolute = format!("Expires: {}\r\n", START + 50);
    for (more, seconds) in [("", 36_000), ("Expires: +1h\n", 3600), (&absolute, 50)] {
        let mut browser = site.browser(&[]).holding(COOKIE, &old_session(&site, more));
        browser.now += seconds - 1;
        assert_eq!(browser.visit(PAGE), Ok("test".into()));
        browser.now += 1;
        assert_eq!(browser.visit(PAGE), Err(Reason::Expired));
    }
    let mut browser = site.browser(&[]).holding(COOKIE, &old_session(&site, "Expires: soon\n"));
    assert_eq!(browser.visit(PAGE), Err(Reason::Expired));
}

#[test]
fn flood_of_login_pages_stays_under_the_cap_and_ends_no_session() {
    let site = Site::new();
    let mut user = logged_in(&site.browser(&[("max_logins", "8")]));
    for _ in 0..50 {
        user.now += 1;
        let _ = user.stranger().get(PAGE);
        assert!(count(&site) <= 8 + 1);
    }
    assert_eq!(user.visit(PAGE), Ok("test".into()));
    assert!(log_in(&mut user.stranger(), "test", "test").granted());
}

#[test]
fn sweep_removes_expired_tickets_and_nothing_else() {
    let site = Site::new();
    let mut browser = site.browser(&[]);
    let _ = (logged_in(&browser), browser.get(PAGE), old_session(&site, ""));
    let live = old_session(&site, "Expires: +2d\n");
    let foreign =
        [("notes".into(), "Type: SESSION\n"), (sha1("a"), PUBLISHED), (sha1("b"), "text")];
    foreign.iter().for_each(|(name, text)| write_at_start(&site.sessions.join(name), text));
    browser.now += 86_400;
    let _ = browser.get(PAGE);
    assert!(foreign.iter().all(|(name, _)| site.sessions.join(name).exists()));
    assert!(site.sessions.join(live).exists());
    assert_eq!(count(&site), 4, "those two, the live session and the new page's ticket");
}

#[test]
fn tickets_are_private_and_hold_no_stored_hash() {
    let site = Site::new();
    let ticket = site.sessions.join(&logged_in(&site.browser(&[])).jar[COOKIE]);
    let modes = [&site.sessions, &ticket].map(|it| it.metadata().unwrap().permissions().mode());
    assert_eq!(modes.map(|mode| mode & 0o777), [0o700, 0o600]);
    let text = fs::read_to_string(ticket).unwrap();
    assert!(text.starts_with("Type: SESSION\nUsername: test\n") && !text.contains("288e5fe6"));
}

/// Writes each record without its `Credential` line.
struct Lossy(MemoryStore);

impl Store for Lossy {
    fn update(
        &self,
        space: Space,
        key: &Key,
        now: Time,
        decide: &mut dyn FnMut(Slot) -> Change,
    ) -> Result<()> {
        self.0.update(space, key, now, &mut |slot| match decide(slot) {
            Change::Put { record, expires } => {
                let lines = record.split_inclusive(|&byte| byte == b'\n');
                let kept: Vec<_> = lines.filter(|line| !line.starts_with(b"Credential:")).collect();
                Change::Put { record: kept.concat(), expires }
            }
            other => other,
        })
    }

    fn count(&self, space: Space) -> Result<usize> {
        self.0.count(space)
    }
}

#[test]
fn only_a_ticket_file_may_lack_a_credential() {
    let site = Site::new();
    let mut old = site.browser(&[]).holding(COOKIE, &old_session(&site, ""));
    assert_eq!(old.visit(PAGE), Ok("test".into()));

    let options = options(&[("passwords", site.passwords.to_str().unwrap())]);
    let lossy = |_: Option<&[u8]>| Ok(Arc::new(Lossy(MemoryStore::new())) as Arc<dyn Store>);
    let guard = cgiscriptor::Guard::from_options(&options, lossy, SystemRandom).unwrap();
    let refusal = logged_in(&Browser::new(guard)).get(PAGE);
    assert_eq!(refusal.reason(), Some(Reason::Expired));
    assert!(refusal.detail().unwrap().contains("no Credential"));
}

#[test]
fn sweep_runs_at_most_once_a_minute() {
    let site = Site::new();
    let ticket = site.sessions.join(old_session(&site, "Expires: +10\n"));
    (1..=4).for_each(|days| drop(old_session(&site, &format!("Expires: +{days}d\n"))));
    let mut browser = site.browser(&[("max_logins", "4")]);
    let is_left = [0, 59, 60].map(|seconds| {
        browser.now = START + seconds;
        let _ = browser.get(PAGE);
        ticket.exists()
    });
    assert_eq!(is_left, [true, true, false]);
}

#[test]
fn sessions_do_not_count_towards_max_logins() {
    let site = Site::new();
    let browser = site.browser(&[("max_logins", "4")]);
    let mut users = [(); 8].map(|()| logged_in(&browser));
    assert!(users.iter_mut().all(|user| user.get(PAGE).granted()));
}

#[test]
fn sweep_keeps_the_newest_three_quarters_of_max_logins() {
    let site = Site::new();
    let mut browser = site.browser(&[("max_logins", "8")]);
    let tickets = [(); 9].map(|()| {
        browser.now += 1;
        site.sessions.join(value(&browser.get(PAGE), "login_ticket"))
    });
    assert_eq!(tickets.map(|it| it.exists()), std::array::from_fn(|page| page >= 2));
}
