//! Stored hashes on their own. Expected hashes come from libxcrypt, libargon2 and OpenSSL.

use libauth_core::passwd::{self, Algorithm, Hasher};
use libauth_core::{ErrorKind, Secret, SystemRandom};
use proptest::prelude::*;

use crate::conversation::assert_error;
use crate::options::options;
use crate::seeded::{FixedRandom, cases};
use crate::vectors;

pub const BCRYPT: &str = "$2y$04$abcdefghijklmnopqrstuuinwY/tkBVrn3xrxQI/TgnMHhkvl85RW";
const ARGON2ID: &str = "$argon2id$v=19$m=19456,t=2,p=1$AAAAAAAAAAAAAAAAAAAAAA$jp2Gck7d71gf1uJ2M2CIIhK49ahyUeZLUnvUlay5Bao";
const SHA256: &str = "$5$rounds=5000$x$51kAGO31dZyN/JjKosFtHhDoEus91Ahv3/NB3PuLRx2";
const YESCRYPT: &str = "$y$j75$abcd$MWJRD5wgACCIlRaOpjxHkmXka9x6zHyzn5IOTN9tWe9";
const DES: &str = "abnqrLigH.z/s";

/// Cheap hashes of `sesame`, with unusual parameters.
const SESAME: [&str; 15] = [
    BCRYPT,
    SHA256,
    YESCRYPT,
    DES,
    "$argon2id$v=19$m=64,t=2,p=4$c2FsdHNhbHQ$R5KVUGdyYNQC9+IxdqxVfA",
    "$argon2id$v=16$m=64,t=1,p=1$c2FsdHNhbHQ$7uSjxeVfMLds8qb6+HvfXTLZ0gDrk/wuc02NUQVCYKM",
    "$y$j75/.$abcd$pMZA0yNJv7prxF5coS5lI0YOE3JqhERF8sHNBMZ5eBC",
    "$y$j75..$abcd$vZsE2GZs0pV0vnIcUShLxYRdQ6F2kYSAi7oH4DMWYq7",
    "$y$/75$abcd$5UzioxInyL1GLKxyfFsyaGSWviqKjEK4T9.saTvC9aB",
    "$y$.75$abcd$2A5u0/Muni40/tRnOcnBY0YgpszG7fatnzQVdCAbwvD",
    "$y$j75$$sWXb1lnLOUrLZB1Qqo348j58X1ud0DnpAzNwtseWZY1",
    "$5$$20zxPk8RmbtafFYTaWGZgQ27nSvhbkZQ3Zu8fBcciE.",
    "$1$$D0J36.nBqhGQmBI2A8yEv.",
    "$apr1$........$cX6MFPphsmGOxTkVL3Tlz0",
    "{SHA}CEo1Ae3vaEXy8eQZjsOiuBz1xrw=",
];

fn verify(password: &str, stored: &str) -> bool {
    passwd::verify(&password.into(), stored.as_bytes()).unwrap()
}

fn verify_plain(password: &str, stored: &str) -> bool {
    passwd::verify_allowing_plain(&password.into(), stored.as_bytes()).unwrap()
}

fn hasher(algorithm: Algorithm) -> Hasher {
    Hasher::new().algorithm(algorithm)
}

#[test]
fn vectors_pass() {
    for row in vectors::read("passwd") {
        let matched = passwd::verify(&row.bytes("password").into(), row.bytes("stored")).unwrap();
        assert_eq!(matched, row.text("matches") == "yes", "{}", row.text("stored"));
    }
}

#[test]
fn unusual_parameters_are_read() {
    for stored in SESAME {
        assert!(verify("sesame", stored) && !verify("Sesame", stored), "{stored}");
    }
}

#[test]
fn md5_crypt_is_right_around_the_block_boundaries() {
    for (len, sum) in [
        (0, "5Jhcit4zN9UlGiA0txPkO0"),
        (1, "oVkV3EDq8KTkLj17vu4OM0"),
        (15, "EpSBu3moSLmQMwhpR0c8j1"),
        (16, "u9y8nHpOtHSrm9uLfwS1t1"),
        (17, "4CifdL6ScBKFHqeT3RzUX0"),
        (24, "uo6TvJK2RoRlxILpn2v9V1"),
        (47, "frVa2bwqNfzBMXBfk3A9N1"),
        (48, "8/5rzzC9OH5h6fcfNre/A0"),
        (200, "bbekyq3VcvreDi44UD97y0"),
    ] {
        assert!(verify(&"p".repeat(len), &format!("$1$saltsalt${sum}")), "{len}");
    }
}

#[test]
fn bcrypt_checks_72_bytes_and_refuses_to_set_more() {
    let stored = "$2y$04$abcdefghijklmnopqrstuuNt.0ah97gHY3F7JC1Z6EXmQc0bQBhIO";
    assert_eq!([71, 72, 73].map(|len| verify(&"p".repeat(len), stored)), [false, true, true]);
    assert!(verify("", "$2y$04$abcdefghijklmnopqrstuubyCG3zY1GIXMyxfivm.ClDiInHzxjiq"));
    let hash = |len| Hasher::new().cost(4).hash(&"p".repeat(len).into(), &SystemRandom);
    assert!(verify(&"p".repeat(72), &hash(72).unwrap()));
    assert_error(hash(73), ErrorKind::Limit, "72 bytes");
}

#[test]
fn nul_never_stands_for_the_end_of_a_password() {
    for stored in SESAME {
        assert!(!verify("sesame\0", stored) && !verify("sesame\0sesame", stored), "{stored}");
    }
    let hash = |algorithm| hasher(algorithm).hash(&"a\0b".into(), &SystemRandom);
    assert_error(hash(Algorithm::Bcrypt), ErrorKind::Argument, "NUL");
    assert_error(hash(Algorithm::Apr1), ErrorKind::Argument, "NUL");
    assert!(verify("a\0b", &hash(Algorithm::Argon2id).unwrap()));
}

#[test]
fn hash_that_is_cut_or_extended_matches_nothing() {
    for stored in SESAME {
        for len in 0..stored.trim_end_matches('=').len() {
            assert!(!verify("sesame", &stored[..len]), "{}", &stored[..len]);
        }
        for extra in ["$", "A", " ", "\0"] {
            assert!(!verify("sesame", &format!("{stored}{extra}")), "{stored}{extra}");
        }
    }
    assert!(!verify("sesame", "$argon2id$v=19$m=64,t=1,p=1$c2FsdHNhbHQ$ZrWRcg"));
}

#[test]
fn plain_text_matches_only_on_request() {
    for (password, stored) in [
        ("sesame", "sesame"),
        ("$x", "{PLAIN}$x"),
        ("{x", "{x"),
        ("correcthorse1", "correcthorse1"),
    ] {
        assert!(!verify(password, stored) && verify_plain(password, stored), "{stored}");
        assert!(!verify_plain("sesam", stored));
        let with = |words| {
            passwd::verify_with_options(&password.into(), stored.as_bytes(), &options(words))
        };
        assert_eq!(
            ["", "allow_plain=0", "allow_plain=1"].map(with),
            [Ok(false), Ok(false), Ok(true)]
        );
    }
    assert!(verify_plain("sesame", BCRYPT) && !verify_plain("", "{PLAIN}"));
}

#[test]
fn no_hash_matches_itself_even_with_plain_text_allowed() {
    let others = [
        "",
        "!",
        "*",
        "!sesame",
        "*LK*",
        "$9$x",
        "$2y$",
        "{MD5}x",
        "{PLAIN}x",
        "_J9..abcdGStHTR.nisg",
    ];
    for stored in others.into_iter().chain(SESAME) {
        assert!(!verify_plain(stored, stored), "{stored}");
    }
    assert!(!verify_plain("sesame", &format!("!{BCRYPT}")));
}

#[test]
fn too_much_work_is_refused_by_name() {
    for (stored, words) in [
        (BCRYPT.replace("$04$", "$18$"), "bcrypt cost 18 is over the limit of 17"),
        (BCRYPT.replace("$04$", "$99$"), "limit of 17"),
        (SHA256.replace("5000", "10000001"), "limit of 10000000"),
        (SHA256.replace("5000", "4294972296"), "limit of 10000000"),
        (ARGON2ID.replace("19456", "1048577"), "limit of 1 GiB"),
        (ARGON2ID.replace("19456", "18446744073709551615"), "limit of 1 GiB"),
        (ARGON2ID.replace("m=19456,t=2", "m=8,t=2097153"), "limit of 16 GiB"),
        (ARGON2ID.replace("m=19456,t=2", "m=1048576,t=17"), "limit of 16 GiB"),
        (YESCRYPT.replace("j75", "jGT"), "limit of 1 GiB"),
        (YESCRYPT.replace("j75", ".75.zzzzzz"), "limit of 1 GiB"),
        (YESCRYPT.replace("j75", "j75/zzzzzz"), "limit of 16 GiB"),
        (YESCRYPT.replace("j75", "jFT/T"), "limit of 16 GiB"),
    ] {
        assert_error(passwd::verify(&"sesame".into(), stored.as_bytes()), ErrorKind::Limit, words);
    }
}

#[test]
fn password_may_have_1024_bytes() {
    let (longest, long) = ("p".repeat(1024), Secret::from("p".repeat(1025)));
    let hash = |password: &Secret| hasher(Algorithm::Apr1).hash(password, &SystemRandom);
    assert!(verify(&longest, &hash(&longest.as_str().into()).unwrap()));
    assert_error(hash(&long), ErrorKind::Limit, "1024");
    assert_error(passwd::verify(&long, b"!"), ErrorKind::Limit, "1024");
    assert_error(passwd::verify_allowing_plain(&long, long.expose()), ErrorKind::Limit, "1024");
}

#[test]
fn new_hashes_are_those_of_other_libraries() {
    for (hasher, expected) in [
        (Hasher::new().cost(4), "$2y$04$......................cyA6TBJjHvwleso1BZhT9BTLRSoIgDC"),
        (hasher(Algorithm::Argon2id), ARGON2ID),
        (
            hasher(Algorithm::Sha256Crypt).cost(5000),
            "$5$................$qMjxl99VDBlj4NQ9akn8ec8TYTLk6qqCbK25c4Q.zE0",
        ),
        (
            hasher(Algorithm::Sha512Crypt).cost(1000),
            "$6$rounds=1000$................$uXvOFmIRE9.7a8cTW.x8.InUKeZG/BJ.pNZbUjql6E.cEkRUVI/Ovpt9HEhPAORRbSMpSzEbxJr8Zu5nfWXwp1",
        ),
        (hasher(Algorithm::Apr1), "$apr1$........$cX6MFPphsmGOxTkVL3Tlz0"),
        (hasher(Algorithm::Sha1), "{SHA}CEo1Ae3vaEXy8eQZjsOiuBz1xrw="),
        (hasher(Algorithm::Des), "..hpYE7SyGjHw"),
        (hasher(Algorithm::Plain), "sesame"),
    ] {
        assert_eq!(hasher.hash(&"sesame".into(), &FixedRandom(vec![0])).unwrap(), expected);
    }
}

#[test]
fn options_choose_the_hash_and_defaults_are_not_weak() {
    for (words, start, is_weak) in [
        ("", "$2y$12$", false),
        ("cost=5", "$2y$05$", true),
        ("algorithm=Argon2id", "$argon2id$v=19$m=19456,t=2,p=1$", false),
        ("algorithm=sha256crypt", "$5$rounds=500000$", false),
        ("algorithm=sha512crypt cost=1000", "$6$rounds=1000$", true),
        ("algorithm=apr1", "$apr1$", true),
    ] {
        let hash = Hasher::from_options(&options(words))
            .unwrap()
            .hash(&"x".into(), &SystemRandom)
            .unwrap();
        assert!(hash.starts_with(start), "{hash}");
        assert_eq!(passwd::weakness(hash.as_bytes()).is_some(), is_weak, "{hash}");
    }
}

#[test]
fn bad_algorithm_or_cost_is_refused() {
    for (words, message) in [
        ("algorithm=plain", "bcrypt, argon2id"),
        ("algorithm=des", "bcrypt, argon2id"),
        ("algorithm=sha1", "bcrypt, argon2id"),
        ("cost=3", "from 4 to 17"),
        ("cost=18", "from 4 to 17"),
        ("algorithm=sha256crypt cost=999", "from 1000 to 10000000"),
        ("algorithm=argon2id cost=0", "from 1 to"),
        ("algorithm=apr1 cost=5", "left out"),
        ("cots=5", "did you mean \"cost\""),
    ] {
        assert_error(Hasher::from_options(&options(words)), ErrorKind::Option, message);
    }
    assert_error(Hasher::new().cost(32).hash(&"x".into(), &SystemRandom), ErrorKind::Option, "17");
}

#[test]
fn each_hash_has_a_new_salt() {
    for hasher in [
        Hasher::new().cost(4),
        hasher(Algorithm::Apr1),
        hasher(Algorithm::Argon2id).cost(1),
        hasher(Algorithm::Sha256Crypt).cost(1000),
    ] {
        let hash = || hasher.hash(&"sesame".into(), &SystemRandom).unwrap();
        assert_ne!(hash(), hash());
    }
}

#[test]
fn weakness_is_told_without_the_secret() {
    for stored in SESAME.into_iter().chain(["sesame", "{PLAIN}sesame"]) {
        let weakness = passwd::weakness(stored.as_bytes()).expect(stored);
        assert!(!weakness.contains(&stored[stored.len() - 6..]), "{weakness}");
    }
    let strong = [
        BCRYPT.replace("$04$", "$10$"),
        SHA256.replace("5000", "100000"),
        YESCRYPT.replace("j75", "j9T"),
    ];
    for stored in strong.iter().map(String::as_str).chain(["", "!", "$9$x"]) {
        assert_eq!(passwd::weakness(stored.as_bytes()), None, "{stored}");
    }
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn damaged_hash_admits_no_other_password(
        stored in prop::sample::select(&SESAME[..]),
        place in any::<prop::sample::Index>(),
        damage in prop::collection::vec(prop_oneof![any::<u8>(), Just(b'$')], 0..3),
    ) {
        // Higher costs are well-formed, and only slow.
        prop_assume!(!stored.starts_with("$y$") || place.index(stored.len()) > 7);
        let (mut damaged, at) = (Vec::from(stored), place.index(stored.len()));
        damaged.splice(at..=at, damage);
        prop_assert_ne!(passwd::verify(&"other".into(), &damaged), Ok(true));
    }

    #[test]
    fn small_yescrypt_parameters_give_an_answer(params in "[./j][./0-3][./0-3]([./0][./0-5]{1,2})?") {
        prop_assert!(!verify("other", &YESCRYPT.replace("j75", &params)));
    }

    #[test]
    fn plain_text_reads_back_whatever_it_looks_like(password in r"(\$1\$|\{PLAIN\}|\{SHA\}|!|\*)?[a-z.]{1,13}") {
        let stored = hasher(Algorithm::Plain).hash(&password.as_str().into(), &SystemRandom).unwrap();
        prop_assert!(verify_plain(&password, &stored));
    }
}
