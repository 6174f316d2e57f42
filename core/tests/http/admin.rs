//! Changing passwords through a guard, under each `allow_admin`.

use libauth_core::http::{self, Admin};
use libauth_core::{ErrorKind, Reason, Users, Verdict};

use crate::browser::{Browser, REALM};
use crate::site::{Site, UserFile, assert_prompts, line, users};

fn ada_and_bob() -> UserFile {
    UserFile::new(&[line("ada", "opensesame", "MD5"), line("bob", "hunter2", "MD5")])
}

fn set(site: &Site, acting: &Verdict, user: &str) -> Result<(), ErrorKind> {
    site.guard.set_password(acting, user.as_bytes(), &"new".into()).map_err(|error| error.kind())
}

fn delete(site: &Site, acting: &Verdict, user: &str) -> Result<bool, ErrorKind> {
    site.guard.del_password(acting, user.as_bytes()).map_err(|error| error.kind())
}

#[test]
fn each_setting_lets_ada_do_just_its_share() {
    // Set her own, Bob's and a new password; delete her own and Bob's account.
    for (admin, allowed) in [
        (None, [true, false, false, true, false]),
        (Some(Admin::Add), [false, false, true, true, true]),
        (Some(Admin::Nobody), [false; 5]),
        (Some(Admin::User("ada".into())), [true; 5]),
        (Some(Admin::User("bob".into())), [false; 5]),
    ] {
        for (step, user) in ["ada", "bob", "cy", "ada", "bob"].into_iter().enumerate() {
            let file = ada_and_bob();
            let site = Site::new(
                admin
                    .clone()
                    .into_iter()
                    .fold(file.digest(), |settings, admin| settings.allow_admin(admin)),
            );
            let (ada, before) = (site.login(&mut Browser::ada()), file.read());
            let done = if step < 3 {
                set(&site, &ada, user).map(|()| true)
            } else {
                delete(&site, &ada, user)
            };
            if allowed[step] {
                assert_eq!(done, Ok(true), "{admin:?} {step}");
                assert_eq!(site.attempt(&mut Browser::new(user, "new")).granted(), step < 3);
                assert_eq!(site.guard.has_password(user.as_bytes()), Ok(step < 3));
            } else {
                assert_eq!(
                    (done, file.read()),
                    (Err(ErrorKind::Forbidden), before),
                    "{admin:?} {step}"
                );
            }
        }
    }
}

#[test]
fn setting_ones_password_ends_the_old_one_at_once() {
    let file = ada_and_bob();
    let site = Site::new(file.digest());
    let mut ada = Browser::ada();
    set(&site, &site.login(&mut ada), "ada").unwrap();
    assert_prompts(&site.send(&ada.next()), Reason::WrongPassword);
}

#[test]
fn a_guest_may_only_sign_up_under_add() {
    let file = ada_and_bob();
    let site = |admin| Site::new(file.digest().optional(true).allow_admin(admin));
    let (own, add) = (site(Admin::Own), site(Admin::Add));
    assert_eq!(set(&own, &own.prompt(), ""), Err(ErrorKind::Forbidden));
    assert_eq!(set(&add, &add.prompt(), "cy"), Ok(()));
    assert_eq!(delete(&add, &add.prompt(), "nobody"), Ok(false));
    assert!(set(&add, &add.prompt(), "eve\nroot").is_err());
    assert_eq!(add.guard.list_users().unwrap(), ["ada", "bob", "cy"]);
}

#[test]
fn a_refusal_or_a_login_to_another_realm_gives_no_rights() {
    let file = ada_and_bob();
    let staff = Site::new(http::Guard::digest("Staff").users(users()));
    let elsewhere = staff.login(&mut Browser { realm: "Staff".into(), ..Browser::ada() });
    for admin in [Admin::Own, Admin::User("ada".into()), Admin::Add] {
        let site = Site::new(file.digest().allow_admin(admin.clone()));
        let refusal = site.attempt(&mut Browser::new("ada", "guess"));
        assert_eq!(delete(&site, &refusal, "ada"), Err(ErrorKind::Forbidden));
        assert_eq!(set(&site, &elsewhere, "ada"), Err(ErrorKind::Forbidden));
    }
}

#[test]
fn users_of_a_table_or_a_lookup_cannot_be_replaced() {
    let file = ada_and_bob();
    let table = Site::new(file.digest().users(users()));
    assert_eq!(set(&table, &table.login(&mut Browser::ada()), "ada"), Err(ErrorKind::State));
    let lookup = Site::new(file.digest().users(Users::new().with_lookup()).allow_admin(Admin::Add));
    assert_eq!(set(&lookup, &lookup.login(&mut Browser::ada()), "cy"), Err(ErrorKind::Forbidden));
}

#[test]
fn anyone_may_ask_who_is_in_the_realm() {
    let other_realm = line("dee", "x", "MD5").replace(REALM, "Staff");
    let file = UserFile::new(&[line("zoe", "x", "MD5"), other_realm, line("ada", "x", "MD5")]);
    let site = Site::new(file.digest().users(users()).allow_admin(Admin::Nobody));
    assert_eq!(site.guard.list_users().unwrap(), ["ada", "bob", "zoe"]);
    let has = ["bob", "zoe", "dee"].map(|user| site.guard.has_password(user.as_bytes()).unwrap());
    assert_eq!(has, [true, true, false]);
}

#[test]
fn the_first_file_with_the_user_decides_and_new_users_go_to_the_first() {
    let (first, second) = (UserFile::new(&[line("ada", "first", "MD5")]), ada_and_bob());
    let settings = first.digest().files(first.file().then(second.path()));
    let site = Site::new(settings.allow_admin(Admin::Add));
    assert_prompts(&site.attempt(&mut Browser::ada()), Reason::WrongPassword);
    assert!(site.attempt(&mut Browser::new("ada", "first")).granted());
    set(&site, &site.login(&mut Browser::new("bob", "hunter2")), "cy").unwrap();
    assert!(first.read().contains(&line("cy", "new", "MD5")) && !second.read().contains("cy:"));
}
