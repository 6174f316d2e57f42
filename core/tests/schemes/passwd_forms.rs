//! Password files as people save them: each reads as a clean one, and an edit keeps its form.

use std::collections::BTreeMap;
use std::fs;

use libauth_core::passwd::Outcome;
use proptest::prelude::*;

use crate::passwd_saved::{SITE, Saved, expand, set};
use crate::seeded::cases;

type Form = fn(&str) -> Vec<u8>;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn windows(text: &str) -> String {
    format!("\u{FEFF}{}", text.replace('\n', "\r\n"))
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

const FORMS: [(&str, Form); 14] = [
    ("clean", |text| text.into()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("no final newline", |text| text.trim_end().into()),
    ("CRLF but for the last line", |text| text.trim_end().replace('\n', "\r\n").into()),
    ("byte-order mark", |text| windows(text).into()),
    ("UTF-16LE", |text| utf16(&windows(text), u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(&windows(text), u16::to_be_bytes)),
    ("UTF-16 without a mark", |text| utf16(text, u16::to_le_bytes)),
    ("Latin-1", latin1),
    ("blank lines and comments", |text| format!("\n \t\n# ada:x\n  #bram\n{text}").into()),
    ("spaces", |text| text.replace("cleo:!\n", " \tcleo:! \t\n").into()),
    ("upper-case hex", |text| {
        text.replace(&expand("<MD5>"), &expand("<MD5>").to_uppercase()).into()
    }),
    ("joined with cat", |text| text.replace("cleo", "\u{FEFF}cleo").into()),
];

const BEFORE: &str = "bram:<SHA>:Brontë\nada:Site:<MD5>\ncleo:!\nZoë:<SHA>\n";

#[test]
fn every_form_reads_as_the_clean_one() {
    let spaced: Form =
        |text| text.lines().flat_map(|line| format!(" \t{line} \t\n").into_bytes()).collect();
    let marked_twice: Form = |text| format!("\u{FEFF}\u{FEFF}{text}").into();
    for (name, form) in
        FORMS.into_iter().chain([("all spaced", spaced), ("two marks", marked_twice)])
    {
        let saved = Saved::bytes(form(&expand(BEFORE)));
        for user in ["bram", "ada", "Zoë"] {
            assert_eq!(saved.check(user, "sesame", SITE), Outcome::Match, "{name}: {user}");
            assert_eq!(saved.check(user, "other", SITE), Outcome::WrongPassword, "{name}: {user}");
        }
        assert_eq!(saved.open().users(None).unwrap(), ["bram", "ada", "cleo", "Zoë"], "{name}");
    }
}

#[test]
fn every_edit_keeps_the_form() {
    for (name, form) in FORMS {
        let saved = Saved::bytes(form(&expand(BEFORE)));
        let file = saved.open();
        let holds =
            |text| assert_eq!(fs::read(&saved.path).unwrap(), form(&expand(text)), "{name}");
        set(&file, "bram", "other", None).unwrap();
        set(&file, "Zoë", "other", None).unwrap();
        set(&file, "José", "other", None).unwrap();
        holds("bram:<sha>:Brontë\nada:Site:<MD5>\ncleo:!\nZoë:<sha>\nJosé:<sha>\n");
        set(&file, "ada", "other", SITE).unwrap();
        file.delete(b"bram", None).unwrap();
        file.delete("Zoë".as_bytes(), None).unwrap();
        holds("ada:Site:<md5>:<sha>\nada:Site:<sha256>\ncleo:!\nJosé:<sha>\n");
    }
}

#[test]
fn latin1_and_utf8_name_the_same_user_and_realm() {
    let spellings: [Form; 2] = [latin1, |text| text.into()];
    for ha1 in ["<MD5 UTF-8>", "<MD5 Latin-1>"] {
        for (stored, asked) in
            spellings.into_iter().flat_map(|stored| spellings.map(|asked| (stored, asked)))
        {
            let saved = Saved::bytes(stored(&expand(&format!("Zoë:Café:{ha1}\n"))));
            assert_eq!(
                saved.open().verify(&asked("Zoë"), &"sesame".into(), Some(&asked("Café"))),
                Ok(true)
            );
        }
    }
}

/// In Latin-1 this name starts with the bytes of a byte-order mark, which reading drops.
#[test]
fn new_name_is_never_read_back_as_another() {
    let saved = Saved::bytes(latin1(&expand("Zoë:<SHA>\n")));
    let (name, random) = ("ï»¿José".as_bytes(), &libauth_core::SystemRandom);
    saved.open().set(name, &"sesame".into(), None, random).unwrap();
    assert_eq!(saved.open().users(None).unwrap(), ["Zoë", "ï»¿José"]);
}

#[test]
fn unmarked_utf16_stays_readable_when_its_first_line_goes() {
    let saved = Saved::bytes(utf16(&expand("ada:<SHA>\nŁucja:<SHA>\n"), u16::to_le_bytes));
    assert_eq!(saved.open().delete(b"ada", None), Ok(true));
    assert!(saved.admits("Łucja", "sesame", None));
}

/// Files made of the pieces that the parser cares about.
fn jumble() -> impl Strategy<Value = Vec<u8>> {
    let pieces = [
        "ada", "ada:", "\nada:", "Zoë:", ":", "Site:", "<MD5>", "<SHA>", "<SHA256>", "!", "#", " ",
        "\n", "\r\n", "\r", "\u{FEFF}",
    ];
    let mut pieces: Vec<Vec<u8>> = pieces.map(|piece| expand(piece).into()).into();
    pieces.push(latin1("Zoë:"));
    prop::collection::vec(prop::sample::select(pieces), 0..24).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn scan_index_and_list_agree_on_any_file(bytes in jumble()) {
        let saved = Saved::bytes(bytes);
        let listed = saved.open().users(SITE).unwrap();
        for user in ["ada", "Zoë", "Site", "ada:Site", "ada:", ""] {
            let is_known = saved.check(user, "sesame", SITE) != Outcome::UnknownUser;
            prop_assert_eq!(is_known, listed.iter().any(|name| name == user), "{}", user);
        }
        saved.open().audit().unwrap();
    }

    #[test]
    fn edit_of_any_file_takes_effect_and_concerns_one_user(bytes in jumble(), realm in prop::sample::select(&[None, SITE][..])) {
        let saved = Saved::bytes(bytes);
        let others = || saved.open().users(None).unwrap().into_iter().filter(|name| name != "ada").collect::<Vec<_>>();
        let before = others();
        set(&saved.open(), "ada", "other", realm).unwrap();
        prop_assert!(saved.admits("ada", "other", realm));
        prop_assert_eq!(&others(), &before);
        prop_assert_eq!(saved.open().delete(b"ada", realm), Ok(true));
        prop_assert_eq!(saved.check("ada", "other", realm), Outcome::UnknownUser);
    }

    #[test]
    fn accepted_name_and_realm_read_back(user in "[a#: é\u{FEFF}\t\\\\!]{0,3}", realm in "[a: é!*$]{0,3}|\\{SHA\\}|abnqrLigH.z/s") {
        let saved = Saved::new("");
        if set(&saved.open(), &user, "sesame", Some(realm.as_bytes())).is_ok() {
            prop_assert!(saved.admits(&user, "sesame", Some(realm.as_bytes())));
            prop_assert_eq!(saved.open().users(None).unwrap(), [user]);
        } else {
            saved.assert_holds("");
        }
    }
}

proptest! {
    #![proptest_config(cases(30))]

    #[test]
    fn file_behaves_as_a_table(
        (_, form) in prop::sample::select(&FORMS[..]),
        edits in prop::collection::vec(("ada|adam|Zoë", prop::option::of("[a-c]")), 1..8),
    ) {
        let saved = Saved::bytes(form("cleo:!\n"));
        let (file, mut table) = (saved.open(), BTreeMap::new());
        for (user, password) in edits {
            match password {
                Some(password) => {
                    set(&file, &user, &password, SITE).unwrap();
                    table.insert(user, password);
                }
                None => prop_assert_eq!(file.delete(user.as_bytes(), SITE), Ok(table.remove(&user).is_some())),
            }
            prop_assert_eq!(file.users(SITE).unwrap().len(), table.len() + 1);
            for (user, password) in &table {
                prop_assert_eq!(file.verify(user.as_bytes(), &password.as_str().into(), SITE), Ok(true));
            }
        }
    }
}
