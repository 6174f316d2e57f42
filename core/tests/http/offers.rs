//! What a guard offers, and that it accepts nothing else.

use std::collections::HashSet;

use libauth_core::http::{self, DigestHash, GuardBuilder, Qop};
use libauth_core::{Reason, Users};

use crate::browser::{ALGORITHMS, Browser, REALM, challenges, param, sha1_record};
use crate::site::{
    Site, UserFile, all_algorithms, assert_malformed, assert_prompts, digest, line, users,
};

fn offered(site: &Site) -> Vec<String> {
    challenges(&site.prompt()).iter().map(|line| param(line, "algorithm").unwrap()).collect()
}

#[test]
fn the_default_is_md5_then_sha_256_each_on_its_own_line() {
    let prompt = Site::new(digest()).prompt();
    assert_prompts(&prompt, Reason::NoCredentials);
    let nonce = Browser::ada().take(&prompt).nonce.clone();
    let expected = ["MD5", "SHA-256"].map(|algorithm| {
        format!(
            "Digest realm=\"Members\", nonce=\"{nonce}\", qop=\"auth\", algorithm={algorithm}, \
             domain=\"/\", charset=UTF-8"
        )
    });
    assert_eq!(challenges(&prompt), expected);
}

#[test]
fn no_two_challenges_share_a_nonce_even_at_one_moment() {
    let site = Site::new(digest());
    let start = site.now.get();
    let nonce = |_| {
        site.now.set(start);
        Browser::ada().take(&site.prompt()).nonce.clone()
    };
    assert_eq!((0..1000).map(nonce).collect::<HashSet<_>>().len(), 1000);
}

#[test]
fn the_offer_follows_the_credentials_in_the_file() {
    let (md5, sha) = (|user| line(user, "x", "MD5"), |user| line(user, "x", "SHA-256"));
    let users = UserFile::new(&[]);
    let site = Site::new(users.digest());
    for (lines, expected) in [
        (vec![], &["MD5"][..]),
        (vec![md5("ada")], &["MD5"]),
        (vec![sha("ada")], &["SHA-256"]),
        (vec![md5("ada"), sha("ada")], &["MD5", "SHA-256"]),
        (vec![md5("ada"), sha("ada"), md5("bob")], &["MD5"]),
        (vec![md5("ada"), sha("ada"), sha("bob")], &["MD5", "SHA-256"]),
        (vec![sha("ada"), md5("bob").replace(REALM, "Staff")], &["SHA-256"]),
        (vec![sha("ada"), format!("bob:{}", sha1_record("x"))], &["SHA-256"]),
    ] {
        users.write(&lines);
        assert_eq!(offered(&site), expected, "{lines:?}");
    }
}

#[test]
fn a_table_of_md5_or_a_lookup_holds_sha_256_back() {
    for users in [users().with("old", Browser::ada().ha1()), users().with_lookup()] {
        assert_eq!(offered(&Site::new(http::Guard::digest(REALM).users(users))), ["MD5"]);
    }
}

#[test]
fn a_file_of_sha_512_256_is_offered_as_such() {
    let users = UserFile::new(&[line("ada", "opensesame", "SHA-512-256")]);
    let site = Site::new(users.digest().files(users.file().digest(DigestHash::Sha512_256)));
    assert_eq!(offered(&site), ["SHA-512-256"]);
    assert!(site.attempt(&mut Browser { algorithm: "SHA-512-256", ..Browser::ada() }).granted());
}

#[test]
fn the_option_overrides_the_offer_in_its_order() {
    let users = Users::new().with("ada", Browser::ada().ha1());
    let reversed = all_algorithms().into_iter().rev().collect();
    let site = Site::new(http::Guard::digest(REALM).users(users).algorithms(reversed));
    assert!(offered(&site).iter().rev().eq(&ALGORITHMS));
    let verdict = site.attempt(&mut Browser { algorithm: "SHA-256", ..Browser::ada() });
    assert_prompts(&verdict, Reason::NoCredentialForAlgorithm);
}

#[test]
fn what_was_not_offered_is_refused_though_the_answer_is_right() {
    let ada = Browser::ada;
    let naming = Some(format!("username=\"{}\", userhash=true", ada().userhash()));
    let cases: [(GuardBuilder, Browser); 11] = [
        (digest(), Browser { algorithm: "SHA-512-256", ..ada() }),
        (digest(), Browser { algorithm: "MD5-sess", ..ada() }),
        (digest(), Browser { algorithm: "MD4", ..ada() }),
        (digest(), Browser { qop: Some("auth-int"), ..ada() }),
        (digest(), Browser { qop: Some("auth-conf"), ..ada() }),
        (digest(), Browser { realm: "Staff".into(), ..ada() }),
        (digest(), Browser { naming, ..ada() }),
        (digest().algorithms(vec![DigestHash::Sha256.into()]), ada()),
        (digest().qop(vec![Qop::AuthInt]), ada()),
        (digest().qop(vec![Qop::AuthInt]), Browser { qop: None, ..ada() }),
        (digest().require_counts(true), Browser { qop: None, ..ada() }),
    ];
    for (settings, mut browser) in cases {
        assert_prompts(&Site::new(settings).attempt(&mut browser), Reason::NotOffered);
    }
}

#[test]
fn without_qop_the_challenge_is_that_of_rfc_2069() {
    let site = Site::new(digest().qop(vec![]));
    assert_eq!(param(&challenges(&site.prompt())[0], "qop"), None);
    assert!(site.login(&mut Browser { qop: None, ..Browser::ada() }).headers().is_empty());
    assert_prompts(&site.attempt(&mut Browser::ada()), Reason::NotOffered);
    let mut sess = Browser { qop: None, algorithm: "MD5-sess", ..Browser::ada() };
    assert_malformed(&site.attempt(&mut sess), "needs qop");
}

#[test]
fn another_guards_nonce_is_no_way_round_the_algorithms() {
    let lax = Site::new(digest().algorithms(all_algorithms()));
    for (settings, algorithm) in
        [(digest().algorithms(vec![DigestHash::Sha256.into()]), "MD5"), (digest(), "MD5-sess")]
    {
        let answer = Browser { algorithm, ..Browser::ada() }.take(&lax.prompt()).next();
        assert_prompts(&Site::on(lax.store.clone(), settings).send(&answer), Reason::NotOffered);
    }
}

#[test]
fn a_nonce_is_good_for_just_the_algorithms_that_it_went_out_with() {
    let lax = Site::new(digest().algorithms(all_algorithms()));
    for (offered, name) in all_algorithms().into_iter().zip(ALGORITHMS) {
        let strict = Site::on(lax.store.clone(), digest().algorithms(vec![offered]));
        for algorithm in ALGORITHMS {
            let answer = Browser { algorithm, ..Browser::ada() }.take(&strict.prompt()).next();
            assert_eq!(lax.send(&answer).granted(), algorithm == name, "{name} {algorithm}");
        }
    }
}

#[test]
fn a_renewed_nonce_is_good_for_what_is_offered_by_then() {
    let users = UserFile::new(&[line("ada", "opensesame", "MD5")]);
    let (site, mut ada) = (Site::new(users.digest()), Browser::ada());
    let granted = site.login(&mut ada);
    users.write(&["MD5", "SHA-256"].map(|algorithm| line("ada", "opensesame", algorithm)));
    let stale = site.send(&ada.request());
    ada.algorithm = "SHA-256";
    assert_eq!(site.send(&ada.take(&stale).next()).session_id(), granted.session_id());
}

#[test]
fn the_offer_follows_a_file_that_has_been_at_rest() {
    let users = UserFile::new(&[]);
    let site = Site::new(users.digest());
    for algorithm in ["MD5", "SHA-256"] {
        users.write(&[line("ada", "opensesame", algorithm)]);
        // Nothing is remembered of a file that has only just changed.
        std::thread::sleep(std::time::Duration::from_millis(30));
        assert_eq!(param(&challenges(&site.prompt())[0], "algorithm").unwrap(), algorithm);
    }
}

#[test]
fn a_realm_that_was_set_as_latin_1_may_come_back_as_utf_8() {
    let site = Site::new(http::Guard::digest(b"Caf\xe9").users(users()));
    assert!(site.attempt(&mut Browser { realm: "Café".into(), ..Browser::ada() }).granted());
}

#[test]
fn an_extended_name_cannot_be_a_userhash() {
    // RFC 7616, 3.4: username* is for when userhash is false.
    let naming = Some(format!("username*=UTF-8''{}, userhash=true", Browser::ada().userhash()));
    let verdict =
        Site::new(digest().userhash(true)).attempt(&mut Browser { naming, ..Browser::ada() });
    assert_malformed(&verdict, "without userhash");
}
