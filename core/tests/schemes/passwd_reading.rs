//! Which line of which file decides a password.

use std::fs;
use std::os::unix::fs::symlink;
use std::sync::Arc;
use std::thread::sleep;
use std::time::Duration;

use libauth_core::passwd::{File, Outcome};
use libauth_core::store::MemoryStore;
use libauth_core::{ErrorKind, Guard, Request, SystemRandom, http, limits};

use crate::conversation::assert_error;
use crate::options::options;
use crate::passwd_saved::{SHOP, SITE, Saved, expand, set};

#[test]
fn htpasswd_line_serves_every_realm() {
    for line in [
        "ada:<BCRYPT>",
        "ada:<SHA>:Ada L: room 3",
        "ada:<SHA>:",
        "ada:<SHA>:<md5>",
        "ada:abnqrLigH.z/s:1001:1001",
    ] {
        let saved = Saved::new(line);
        for realm in [None, SITE, SHOP] {
            assert_eq!(saved.check("ada", "sesame", realm), Outcome::Match, "{line}");
            assert_eq!(saved.check("ada", "other", realm), Outcome::WrongPassword, "{line}");
            assert_eq!(saved.check("Ada", "sesame", realm), Outcome::UnknownUser, "{line}");
        }
    }
}

#[test]
fn line_with_a_realm_serves_that_realm_alone() {
    for line in [
        "ada:Site:<MD5>",
        "ada:Site:<SHA256>",
        "ada:Site:<SHA512>",
        "ada:Site:<SHA256>:<userhash>",
        "ada:Site:<MD5>:<BCRYPT>",
        "ada:Site:<MD5>:<BCRYPT>:a comment",
        // A known fourth field decides; in place of an unknown one the HA1 does.
        "ada:Site:<md5>:<BCRYPT>",
        "ada:Site:<MD5>:b3RoZXI=",
        "ada:Site:<MD5>:other",
        "ada:Site:<MD5>:$9$other",
        "ada:Site:<MD5>:",
    ] {
        let saved = Saved::new(line);
        assert_eq!(saved.check("ada", "sesame", SITE), Outcome::Match, "{line}");
        assert_eq!(saved.check("ada", "other", SITE), Outcome::WrongPassword, "{line}");
        for realm in [None, SHOP, Some(&b"site"[..])] {
            assert_eq!(saved.check("ada", "sesame", realm), Outcome::UnknownUser, "{line}");
        }
    }
}

#[test]
fn name_is_the_whole_first_field() {
    let saved = Saved::new("ada:Site:<MD5>:<SHA>\nbram:<SHA>:x\n#cleo:<SHA>\n:<SHA>\n");
    for user in
        ["ada:Site", &expand("bram:<SHA>"), "ad", "ada ", " ada", "ada\0", "#cleo", "cleo", ""]
    {
        assert_eq!(saved.check(user, "sesame", SITE), Outcome::UnknownUser, "{user:?}");
    }
}

#[test]
fn first_of_duplicates_wins() {
    for text in [
        "ada:<SHA>\nada:<sha>",
        "ada:<SHA>\nada:Site:<md5>",
        "ada:Site:<MD5>\nada:<sha>",
        "ada:Shop:<md5 Shop>\nada:Site:<MD5>\nada:Site:<md5>",
    ] {
        let saved = Saved::new(text);
        assert!(
            saved.admits("ada", "sesame", SITE) && !saved.admits("ada", "other", SITE),
            "{text}"
        );
    }
}

#[test]
fn unusable_entry_says_where_and_why_and_hides_later_ones() {
    for (rest, why) in [
        ("", "is locked"),
        ("*", "is locked"),
        ("!<SHA>", "is locked"),
        ("Site:!<MD5>", "is locked"),
        ("Site:*", "is locked"),
        ("Site:!<MD5>:<SHA>", "is locked"),
        ("Site:<MD5>:!<SHA>", "is locked"),
        ("$9$sesame", "has a hash of an unknown kind"),
        ("$apr1$sesame", "has a malformed hash"),
        ("sesame", "has a plain-text password"),
        ("{PLAIN}sesame", "has a plain-text password"),
    ] {
        let saved = Saved::new(&format!("# users\nada:{rest}\nada:<SHA>\n"));
        let outcome = saved.check("ada", "sesame", SITE);
        let start = format!("{}:2: \"ada\" {why}", saved.path.display());
        let is_told = |text: &str| text.starts_with(&start) && !text.contains("sesame");
        assert!(
            matches!(&outcome, Outcome::Unusable(text) if is_told(text)),
            "{rest}: {outcome:?}"
        );
        assert_eq!(saved.open().has(b"ada", SITE), Ok(true));
    }
}

#[test]
fn allow_plain_admits_plain_text_and_never_a_realm() {
    let saved = Saved::new(
        "ada:sesame\nbram:{PLAIN}sesame:1001\ncleo:Site:f4b52c1d\ndev:Site:\neve:{PLAIN}\n",
    );
    let file = saved.open().allow_plain(true);
    let verify =
        |user: &str, password: &str| file.verify(user.as_bytes(), &password.into(), None).unwrap();
    assert!(verify("ada", "sesame") && verify("bram", "sesame") && !verify("ada", "other"));
    assert!(!verify("cleo", "Site") && !verify("dev", "Site") && !verify("eve", ""));
}

#[test]
fn broken_line_affects_only_itself() {
    let saved = Saved::bytes(
        [b"ada\n\0\xFF\xFE:x\nada:Site:f4b5\n", expand("ada:<SHA>\n").as_bytes()].concat(),
    );
    assert!(saved.admits("ada", "sesame", SITE));
    assert_eq!(saved.open().users(None).unwrap(), ["ada"]);
}

#[test]
fn hash_over_a_limit_is_an_error_for_its_user_alone() {
    let saved = Saved::bytes(expand("ada:<BCRYPT>\n").replace("$04$", "$31$"));
    let result = saved.open().verify(b"ada", &"sesame".into(), None);
    assert_error(result, ErrorKind::Limit, "\"ada\": bcrypt cost 31 is over the limit of 17");
    assert_eq!(saved.check("bram", "sesame", None), Outcome::UnknownUser);
}

#[test]
fn files_are_searched_in_order() {
    let (first, second) =
        (Saved::new("ada:<SHA>\ncleo:!\n"), Saved::new("bram:<SHA>\nada:<sha>\ncleo:<SHA>\n"));
    let words = format!("files={} files={}", first.path.display(), second.path.display());
    let file = File::from_options(&options(&words)).unwrap();
    let admits = |user: &str| file.verify(user.as_bytes(), &"sesame".into(), None).unwrap();
    assert_eq!(["ada", "bram", "cleo", "dev"].map(admits), [true, true, false, false]);
    assert_eq!(file.verify(b"ada", &"other".into(), None), Ok(false));
    assert_eq!(file.users(None).unwrap(), ["ada", "cleo", "bram"]);
}

#[test]
fn users_are_listed_once_for_their_realm() {
    let saved = Saved::new("cleo:Shop:<MD5>\nada:Site:<MD5>\nada:Site:<SHA256>\nbram:!\n");
    assert_eq!(saved.open().users(SITE).unwrap(), ["ada", "bram"]);
    assert_eq!(saved.open().users(None).unwrap(), ["cleo", "ada", "bram"]);
}

#[test]
fn lines_across_the_scan_buffer_are_found() {
    let name = |number| format!("user{number:04}");
    let lines: Vec<_> =
        (0..4000).map(|number| expand(&format!("{}:<SHA>\r\n", name(number)))).collect();
    let saved = Saved::new(&format!("{}#{}\nlast:<SHA>", lines.concat(), "x".repeat(200_000)));
    let across = (64 << 10) / lines[0].len();
    for user in
        [0, across - 1, across, across + 1, 3999].map(name).into_iter().chain(["last".into()])
    {
        assert!(saved.admits(&user, "sesame", None), "{user}");
    }
}

#[test]
fn open_file_sees_each_change_at_once() {
    let saved = Saved::new("ada:<SHA>\n");
    let file = saved.open();
    let admits = |password: &str| file.verify(b"ada", &password.into(), None);
    for (round, (hash, password)) in
        [("<sha>", "other"), ("<SHA>", "sesame")].iter().cycle().take(20).enumerate()
    {
        // In place and of the same size, so that only the file's time can tell.
        fs::write(&saved.path, expand(&format!("ada:{hash}\n"))).unwrap();
        assert_eq!(admits(password), Ok(true));
        if round % 5 == 4 {
            // Only the index of a file that has rested is kept.
            sleep(Duration::from_millis(30));
            assert_eq!(admits(password), Ok(true));
        }
    }
    set(&saved.open(), "ada", "third", None).unwrap();
    assert_eq!((admits("third"), admits("sesame")), (Ok(true), Ok(false)));
    fs::remove_file(&saved.path).unwrap();
    assert_error(admits("third"), ErrorKind::File, "No such file");
}

#[test]
fn unreadable_file_is_an_error_that_names_it() {
    let (good, missing, looped) = (Saved::new("ada:<SHA>\n"), Saved::missing(), Saved::missing());
    let cut_utf16 = Saved::bytes(b"\xFF\xFEa\0b");
    symlink("users", &looped.path).unwrap();
    for path in [&missing.path, missing.directory.path(), &looped.path, &cut_utf16.path] {
        for file in [File::new(path), good.open().then(path)] {
            let name = path.to_str().unwrap();
            assert_error(file.verify(b"ada", &"sesame".into(), None), ErrorKind::File, name);
            assert_error(file.has(b"ada", None), ErrorKind::File, name);
            assert_error(file.users(None), ErrorKind::File, name);
            assert_error(file.audit(), ErrorKind::File, name);
            assert_error(file.delete(b"ada", None), ErrorKind::File, name);
        }
    }
    good.assert_holds("ada:<SHA>\n");
}

#[test]
fn oversized_input_is_refused_by_name() {
    let saved = Saved::new("ada:<SHA>\n");
    let (file, long) = (saved.open(), [b'x'; 1025]);
    assert_eq!(file.verify(&long[..256], &long[..1024].into(), Some(&long[..256])), Ok(false));
    assert_error(file.verify(&long[..257], &"x".into(), None), ErrorKind::Limit, "user name");
    assert_error(file.verify(b"ada", &"x".into(), Some(&long[..257])), ErrorKind::Limit, "realm");
    assert_error(file.verify(b"nobody", &long[..].into(), None), ErrorKind::Limit, "password");

    fs::File::create(&saved.path).unwrap().set_len(limits::FILE as u64 + 1).unwrap();
    for file in [file, saved.open()] {
        assert_error(
            file.has(b"ada", None),
            ErrorKind::Limit,
            "users is over the limit of 268435456",
        );
    }
}

#[test]
fn options_are_checked() {
    for (words, message) in [
        ("", "\"files\" must be given"),
        ("file=x", "did you mean \"files\""),
        ("files=", "a path"),
        ("files=x digest=SHA-1", "MD5, SHA-256 or SHA-512-256"),
        ("files=x cost=18", "from 4 to 17"),
    ] {
        assert_error(File::from_options(&options(words)), ErrorKind::Option, message);
    }
}

#[test]
fn long_third_field_is_a_damaged_ha1_unless_it_has_spaces() {
    let saved = Saved::new("ada:Site:<MD5>x\nbram:sesame:Bram Stoker, second floor, room 3\n");
    let file = saved.open().allow_plain(true);
    assert_eq!(file.verify(b"ada", &"Site".into(), None), Ok(false));
    assert_eq!(file.verify(b"bram", &"sesame".into(), None), Ok(true));
}

#[test]
fn later_file_adds_no_password_for_another_digest_algorithm() {
    let (first, second) = (Saved::new("ada:Site:<MD5>\n"), Saved::new("ada:Site:<sha256>\n"));
    let admits = |files: &[&Saved]| {
        let files: String =
            files.iter().map(|it| format!(" files={}", it.path.display())).collect();
        let options = options(&format!("type=digest realm=Site algorithms=SHA-256{files}"));
        let guard =
            http::Guard::from_options(&options, |_| Ok(Arc::new(MemoryStore::new())), SystemRandom);
        let (guard, mut request) = (guard.unwrap(), Request::new("GET", "/"));
        let client = http::Client::new("ada", "other").build(SystemRandom).unwrap();
        client.challenge([&guard.check(&request).unwrap().headers().last().unwrap().1]).unwrap();
        let answer = client.authorization(b"GET", b"/", b"").unwrap();
        guard.check(request.add_header("Authorization", answer.expose())).unwrap().granted()
    };
    assert_eq!([admits(&[&second]), admits(&[&first, &second])], [true, false]);
}
