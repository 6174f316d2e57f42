//! Adding, changing, deleting and auditing the files of `.Passwords`.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use libauth_core::cgiscriptor::{AccountChanges, Accounts};
use libauth_core::passwd::Category;
use libauth_core::{Reason, Result, SystemRandom, Time};

use crate::browser::{Pairs, START, options};
use crate::cgiscriptor_site::{PAGE, PUBLISHED, SALT, Site, log_in, logged_in};
use crate::formulas::sha1;

const NOW: Time = Time(START * 1_000_000);

fn add(site: &Site, user: &str, pairs: &Pairs) -> Result<bool> {
    let changes = AccountChanges::from_options(&options(pairs))?;
    Accounts::new(&site.passwords).add(user.as_bytes(), &changes, NOW, &SystemRandom)
}

fn change(site: &Site, pairs: &Pairs) -> Result<bool> {
    let changes = AccountChanges::from_options(&options(pairs))?;
    Accounts::new(&site.passwords).change(b"test", &changes, NOW, &SystemRandom)
}

fn read(site: &Site, name: &str) -> String {
    fs::read_to_string(site.passwords.join(name)).unwrap()
}

#[test]
fn new_account_has_the_sites_salt_logs_in_and_can_be_deleted() {
    let site = Site::new();
    let pairs = [("password", "sesame"), ("allowed_paths", "^/"), ("expires", "+1h")];
    assert!(add(&site, "ada", &pairs).unwrap());
    assert!(!add(&site, "ada", &[("password", "other")]).unwrap());
    let (hash, expires) = (sha1(format!("{SALT}sesame")), START + 3600);
    assert_eq!(
        read(&site, "ada"),
        format!(
            "Type: PASSWORD\nUsername: ada\nPassword: {hash}\nSalt: {SALT}\n\
             AllowedPaths: ^/\nExpires: {expires}\n"
        )
    );
    assert!(log_in(&mut site.browser(&[]), "ada", "sesame").granted());
    let accounts = Accounts::new(&site.passwords);
    let verify = |password: &str| accounts.verify(b"ada", &password.into(), NOW).unwrap();
    assert_eq!([verify("sesame"), verify("other")], [true, false]);
    assert_eq!(accounts.users().unwrap(), ["ada", "test"]);
    assert_eq!([(); 2].map(|()| accounts.delete(b"ada").unwrap()), [true, false]);
    assert!(!verify("sesame"));
}

#[test]
fn user_name_reaches_no_file_outside_the_directory() {
    let site = Site::new();
    let outside = site.root.path().join("x");
    for user in ["../x", outside.to_str().unwrap(), "..", "."] {
        let planted = PUBLISHED.replace("Username: test", &format!("Username: {user}"));
        fs::write(&outside, &planted).unwrap();
        assert_eq!(
            log_in(&mut site.browser(&[]), user, "test").reason(),
            Some(Reason::UnknownUser)
        );
        assert!(!Accounts::new(&site.passwords).delete(user.as_bytes()).unwrap());
        assert!(add(&site, user, &[("password", "new")]).unwrap());
        assert_eq!(fs::read_to_string(&outside).unwrap(), planted);
    }
    assert!(read(&site, "___x").contains("Username: ../x\n"));
}

#[test]
fn names_that_share_a_file_name_are_different_users() {
    let site = Site::new();
    assert!(add(&site, "a.b", &[("password", "one"), ("allowed_paths", "^/")]).unwrap());
    assert!(add(&site, "a-b", &[("password", "two")]).unwrap_err().to_string().contains("taken"));
    let results =
        ["a.b", "a-b", "a_b"].map(|it| log_in(&mut site.browser(&[]), it, "one").granted());
    assert_eq!(results, [true, false, false]);
}

#[test]
fn edit_keeps_unknown_lines_and_the_form_of_the_file() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    type Form<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let forms: [Form; 8] = [
        &|text| text.into(),
        &|text| text.trim_end().into(),
        &|text| text.replace('\n', "\r\n").into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| format!("\u{FEFF}{text}").into(),
        &|text| text.chars().map(|c| c as u8).collect(),
        &|text| utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
        &|text| utf16(text, u16::to_be_bytes),
    ];
    let before = format!("# Zoé's\n{PUBLISHED}\n  shoe-size :  38 \nno field\n");
    let hash = sha1(format!("{SALT}new"));
    let after = before.replace("288e5fe61ada942a0f700f96c17322a560e26403", &hash)
        + &format!("PasswordChanged: {START}\n");
    for form in forms {
        let site = Site::new();
        let path = site.passwords.join("test");
        fs::write(&path, form(&before)).unwrap();
        fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
        let mut browser = logged_in(&site.browser(&[]));
        assert!(change(&site, &[("password", "new")]).unwrap());
        assert_eq!(fs::read(&path).unwrap(), form(&after));
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);
        assert_eq!(browser.visit(PAGE), Err(Reason::Expired));
        assert!(log_in(&mut browser, "test", "new").granted());
    }
}

#[test]
fn lists_are_replaced_or_emptied_and_a_relative_expiry_does_not_move() {
    let site = Site::new();
    site.save(&format!("{PUBLISHED}Expires: +1h\n"));
    change(&site, &[("allowed_paths", "^/a"), ("allowed_paths", "^/b"), ("addresses", "")])
        .unwrap();
    let end = format!("{SALT}\nAllowedPaths: ^/a\nAllowedPaths: ^/b\nExpires: +1h\n");
    assert!(read(&site, "test").contains(&end));
    let accounts = Accounts::new(&site.passwords);
    let works = |after: u32| accounts.verify(b"test", &"test".into(), NOW.plus(after)).unwrap();
    assert_eq!([works(3599), works(3600)], [true, false]);
    change(&site, &[("expires", "never")]).unwrap();
    assert!(works(3600));
}

#[test]
fn bad_value_changes_nothing() {
    let site = Site::new();
    for pair in [
        ("allowed_paths", "("),
        ("allowed_paths", "^/a\nAllowedPaths: ^/"),
        ("addresses", "localhost"),
        ("expires", "soon"),
    ] {
        assert!(change(&site, &[("password", "new"), pair]).is_err(), "{pair:?}");
    }
    for user in ["", " ada", "ada\nAllowedPaths: ^/"] {
        assert!(add(&site, user, &[("password", "new")]).is_err(), "{user:?}");
    }
    assert!(add(&site, "ada", &[]).is_err());
    assert_eq!(read(&site, "test"), PUBLISHED);
    assert_eq!(fs::read_dir(&site.passwords).unwrap().count(), 1);
}

#[test]
fn audit_names_each_fault_with_its_line() {
    let site = Site::new();
    let audit = |text: &str, mode| {
        site.save(text);
        fs::set_permissions(site.passwords.join("test"), Permissions::from_mode(mode)).unwrap();
        let findings = Accounts::new(&site.passwords).salt(SALT).audit(NOW).unwrap();
        assert!(findings.iter().all(|finding| !finding.to_string().contains("288e5fe6")));
        findings.iter().map(|finding| (finding.line, finding.category)).collect::<Vec<_>>()
    };
    assert_eq!(audit(PUBLISHED, 0o600), []);
    assert_eq!(audit(PUBLISHED, 0o644), [(None, Category::Permissions)]);
    assert_eq!(audit(&format!("{PUBLISHED}Salt: x"), 0o600), [(Some(9), Category::Duplicate)]);
    for (old, new, line) in [
        ("PASSWORD", "LOGIN", None),
        ("Username: test", "Username: ada", None),
        ("26403", "", Some(3)),
        ("4627", "0000", Some(4)),
        ("index", "(", Some(5)),
        ("AllowedPaths", "Other", None),
        ("127.0.0.1", "127.0.", Some(8)),
        ("IPaddress:", "IPaddress", Some(8)),
        ("IPaddress: 127.0.0.1", "no field", Some(8)),
        ("IPaddress: 127.0.0.1", "Expires: 5", None),
    ] {
        assert_eq!(audit(&PUBLISHED.replace(old, new), 0o600), [(line, Category::Broken)], "{new}");
    }
}

#[test]
fn option_salt_comes_before_that_of_the_accounts() {
    let site = Site::new();
    let accounts = Accounts::from_options(&site.passwords, &options(&[("salt", "5a17")])).unwrap();
    let changes = AccountChanges { password: Some("sesame".into()), ..Default::default() };
    assert!(accounts.add(b"ada", &changes, NOW, &SystemRandom).unwrap());
    assert!(read(&site, "ada").ends_with(&format!("{}\nSalt: 5a17\n", sha1("5a17sesame"))));
}

#[test]
fn sites_salt_is_that_of_most_accounts_and_not_of_their_backups() {
    let site = Site::new();
    let other = PUBLISHED.replace(SALT, "ffff");
    fs::write(site.passwords.join("bob"), PUBLISHED.replace("test", "bob")).unwrap();
    for name in ["cleo", "cleo~", "cleo.bak"] {
        fs::write(site.passwords.join(name), other.replace("test", "cleo")).unwrap();
    }
    assert!(add(&site, "ada", &[("password", "sesame")]).unwrap());
    assert!(read(&site, "ada").contains(SALT));
}
