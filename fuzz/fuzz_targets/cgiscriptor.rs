//! Ticket files, paths, forms and cookies, as CGIscriptor's guard and accounts read them.
//!
//! Parts: the file of an account, that of a session, and then a request. With the fourth switch
//! the second part is also the note of the last sweep.

#![no_main]

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use libauth_core::Request;
use libauth_core::cgiscriptor::{self, AccountChanges, Accounts, Area};
use libauth_fuzz::*;

const SALT: &str = "salt";
const SESSION: &str = "5d0c7e1b9a3f48e6b2c47d90f1a8e35c6b7d2049";

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut input = Input::new(data);
    let [is_edit, is_cgi, has_area, has_note] = input.switches();
    let (account, session) = (input.part(), input.part());
    let hash = cgiscriptor::stored_hash(SALT.as_bytes(), &PASSWORD.into()).unwrap();
    let [passwords, sessions] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    save(&passwords.path().join(USER), &Marks(&[("<HASH>", hash.expose())]).fill(account));
    if is_edit {
        return edit(&Accounts::new(passwords.path()), holds(account, "<HASH>"));
    }
    save(&sessions.path().join(SESSION), session);
    if has_note {
        save(&sessions.path().join(".swept"), session);
    }

    let guard = cgiscriptor::Guard::builder()
        .passwords(passwords.path().into())
        .sessions(sessions.path().into())
        .areas(if has_area { vec![Area::new("^/Private/")] } else { Vec::new() })
        .build(memory(None).unwrap(), Repeatable::default())
        .unwrap();
    let Some(page) = decide(&guard, &Request::new("GET", "/Private/")) else { return };
    let proof = cgiscriptor::response(value(&page, "random_salt"), &hash).unwrap();
    let marks = Marks(&[
        ("<NONCE>", value(&page, "login_ticket")),
        ("<PROOF>", proof.expose()),
        ("<SESSION>", SESSION.as_bytes()),
    ]);

    let Some(request) = input.clone().request(&marks, is_cgi) else { return };
    let Some(verdict) = decide(&guard, &request) else { return };
    let has_proof = holds(data, "<PROOF>") && holds(account, "<HASH>");
    if !has_proof && !holds(data, "<SESSION>") {
        assert_gains_nothing(&verdict);
    }
    if verdict.login() {
        assert!(has_proof);
        assert!(decide(&guard, &request).is_none_or(|replay| !replay.login()));
    }
    if verdict.granted() && verdict.user().is_none() {
        let target = input.nth(1).unwrap_or_default();
        let is_private =
            target.starts_with(b"/Private/") && !holds(target, ".") && !holds(target, "%");
        assert!(has_area && (is_cgi || !is_private), "a guest got in");
    } else {
        assert_eq!(verdict.user(), verdict.granted().then_some(USER));
    }
});

/// An edit changes what it is asked to change, and nothing else.
fn edit(accounts: &Accounts, has_hash: bool) {
    let verify = |password: &str| ok(accounts.verify(USER.as_bytes(), &password.into(), NOW));
    let change =
        |changes| ok(accounts.change(USER.as_bytes(), &changes, NOW, &Repeatable::default()));
    let before = (verify(PASSWORD), ok(accounts.users()));
    assert!(has_hash || before.0 != Some(true));
    ok(accounts.audit(NOW));

    change(AccountChanges { allowed_paths: Some(vec!["^/é".into()]), ..Default::default() });
    assert_eq!((verify(PASSWORD), ok(accounts.users())), before);
    if change(AccountChanges { password: Some("new".into()), ..Default::default() }) == Some(true) {
        assert_eq!(verify(PASSWORD), Some(false));
        assert!(before.0 != Some(true) || verify("new") == Some(true));
    }
}

/// An expiry may count from the file's time.
fn save(path: &Path, text: &[u8]) {
    let mut file = File::create(path).unwrap();
    file.write_all(text).unwrap();
    file.set_modified(UNIX_EPOCH + Duration::from_secs(NOW.seconds() - 60)).unwrap();
}
