//! Which Digest answers a guard accepts.

use libauth_core::http::{self, Qop};
use libauth_core::{Callback, ErrorKind, Guard, Reason, Request, Users};

use crate::browser::{
    ALGORITHMS, Browser, REALM, authorized, headers, is_stale, param, sha1_record,
};
use crate::site::{Site, UserFile, all_algorithms, assert_malformed, assert_prompts, digest, line};

fn with_users(users: Users) -> Site {
    Site::new(http::Guard::digest(REALM).users(users))
}

#[test]
fn every_algorithm_and_qop_logs_in_with_and_without_userhash() {
    let settings = digest().algorithms(all_algorithms()).qop(vec![Qop::Auth, Qop::AuthInt]);
    let site = Site::new(settings.userhash(true));
    for algorithm in ALGORITHMS {
        for (qop, hidden) in
            [("auth", false), ("auth", true), ("auth-int", false), ("auth-int", true)]
        {
            let mut ada =
                Browser { algorithm, qop: Some(qop), body: b"\0x=1".into(), ..Browser::ada() };
            ada.naming = hidden.then(|| format!("username=\"{}\", userhash=true", ada.userhash()));
            let verdict = site.login(&mut ada);
            assert_eq!(verdict.user(), Some("ada"));
            let rspauth = ada.rspauth(b"page");
            let info = format!(r#"rspauth="{rspauth}", qop={qop}, nc=00000001, cnonce="0a4f113b""#);
            let sent = site.guard.reply_headers(&verdict, b"page");
            assert_eq!(sent, [("Authentication-Info", info.into_bytes())]);
            assert_eq!(verdict.headers().is_empty(), qop == "auth-int");

            ada.cnonce = "another".into();
            site.admits(&ada.next());
            ada.password = b"guess".into();
            assert_prompts(&site.send(&ada.next()), Reason::WrongPassword);
        }
    }
}

#[test]
fn a_userhash_of_nobody_is_an_unknown_user() {
    let site = Site::new(digest().userhash(true));
    for name in [Browser::new("eve", "").userhash(), "ada".into()] {
        let naming = Some(format!("username=\"{name}\", userhash=true"));
        assert_prompts(
            &site.attempt(&mut Browser { naming, ..Browser::ada() }),
            Reason::UnknownUser,
        );
    }
}

#[test]
fn a_name_may_come_as_utf_8_latin_1_or_extended() {
    let site = with_users(Users::new().with("Jäsøn Doe", "säsam"));
    let (utf8, latin1) =
        (Browser::new("Jäsøn Doe", "säsam"), Browser::new(b"J\xe4s\xf8n Doe", b"s\xe4sam"));
    let named = |browser: &Browser, name| Browser {
        naming: Some(format!("username*={name}")),
        ..browser.clone()
    };
    for mut browser in [
        named(&utf8, "UTF-8''J%C3%A4s%C3%B8n%20Doe"),
        named(&utf8, "utf-8'da'J%c3%a4s%c3%b8n%20Doe"),
        named(&latin1, "ISO-8859-1''J%E4s%F8n%20Doe"),
        utf8.clone(),
        latin1,
    ] {
        assert_eq!(site.login(&mut browser).user(), Some("Jäsøn Doe"));
    }
    for (name, cause) in [
        ("UTF-8''J%E4", "username*"),
        ("KOI8-R''a", "username*"),
        ("ada", "username*"),
        ("UTF-8''a%0D%0AStatus:%20200", "control character"),
        ("UTF-8''a%00", "control character"),
    ] {
        assert_malformed(&site.attempt(&mut named(&utf8, name)), cause);
    }
}

#[test]
fn uri_must_name_the_resource_of_the_request() {
    let site = Site::new(digest());
    for (uri, target, same) in [
        ("/a%7Eb?x=%41", "/a~b?x=A", true),
        ("http://Example.org:80/a?x", "/a?x", true),
        ("/a", "http://example.org/a", true),
        ("http://example.org", "/", true),
        ("/a", "/b", false),
        ("/a", "/A", false),
        ("/a", "/a/", false),
        ("/a", "/a?delete=1", false),
        ("/a%2Fb", "/a/b", false),
        ("/a%3Fb", "/a?b", false),
        ("/a?x=1%26y=2", "/a?x=1&y=2", false),
        ("http://other.example/a", "/a", false),
        ("http://example.org:8080/a", "/a", false),
        ("", "/", false),
    ] {
        let header = Browser { uri: uri.into(), ..Browser::ada() }.take(&site.prompt()).header();
        let mut request = Request::new("GET", target);
        let verdict = site
            .send(request.add_header("Host", "example.org").add_header("Authorization", header));
        let expected = if same { (200, None) } else { (400, Some(Reason::WrongResource)) };
        assert_eq!((verdict.status(), verdict.reason()), expected, "{uri} for {target}");
    }
}

#[test]
fn an_answer_is_good_for_its_method_only() {
    let site = Site::new(digest());
    let header = Browser::ada().take(&site.prompt()).header();
    let verdict = site.send(Request::new("DELETE", "/report").add_header("Authorization", header));
    assert_prompts(&verdict, Reason::WrongPassword);
}

#[test]
fn auth_int_needs_the_whole_unaltered_body() {
    let site = Site::new(digest().qop(vec![Qop::Auth, Qop::AuthInt]).max_body(8));
    let mut ada = Browser { qop: Some("auth-int"), body: b"pay=1".into(), ..Browser::ada() };
    ada.take(&site.prompt());
    assert_prompts(&site.send(ada.next().set_body("pay=9")), Reason::WrongPassword);
    assert_eq!(site.guard.body_wanted(&ada.next()), 9);
    for (length, wanted, status) in [("5", 5, 200), ("6", 6, 413), ("9", 0, 413), ("x", 0, 413)] {
        let mut request = ada.next();
        request.add_header("Content-Length", length);
        assert_eq!(
            (site.guard.body_wanted(&request), site.send(&request).status()),
            (wanted, status)
        );
    }
    ada.body = b"123456789".into();
    assert_eq!(site.send(&ada.next()).status(), 413);
    ada.qop = Some("auth");
    assert_eq!(site.guard.body_wanted(&ada.next()), 0);
    site.admits(&ada.next());
}

#[test]
fn no_altered_byte_of_a_nonce_or_response_gains_anything() {
    let site = Site::new(digest());
    let mut ada = Browser::ada();
    assert!(site.login(&mut ada).granted());
    ada.count = 2;
    let altered = |text: &str, at: usize| {
        let other = if text.as_bytes()[at] == b'0' { "1" } else { "0" };
        [&text[..at], other, &text[at + 1..]].concat()
    };
    for at in 0..ada.nonce.len() {
        for nonce in [altered(&ada.nonce, at), ada.nonce[..at].into()] {
            assert_prompts(
                &site.send(&Browser { nonce, ..ada.clone() }.request()),
                Reason::Expired,
            );
        }
    }
    let (header, response) = (String::from_utf8(ada.header()).unwrap(), ada.response());
    for at in 0..response.len() {
        let request = authorized(header.replace(&response, &altered(&response, at)));
        assert_prompts(&site.send(&request), Reason::WrongPassword);
    }
    site.admits(&authorized(header.replace(&response, &response.to_uppercase())));
}

#[test]
fn refusals_differ_in_the_log_and_not_on_the_wire() {
    let users = Users::new().with("ada", "opensesame").with("hashed", sha1_record("guess"));
    let site = with_users(users.with("locked", "!guess").with("empty", ""));
    let mut replies = Vec::new();
    for (user, reason, phrase) in [
        ("ada", Reason::WrongPassword, "wrong password"),
        ("eve", Reason::UnknownUser, "unknown user"),
        ("hashed", Reason::NoCredentialForAlgorithm, "no credential for this algorithm"),
        ("locked", Reason::UnusableAccount, "unusable account"),
        ("empty", Reason::UnusableAccount, "unusable account"),
    ] {
        let mut browser = Browser::new(user, "guess");
        let verdict = site.attempt(&mut browser);
        assert_prompts(&verdict, reason);
        assert_eq!(reason.phrase(), phrase);
        assert!(verdict.detail().unwrap().contains(&format!("\"{user}\"")));
        assert!(!verdict.detail().unwrap().contains("guess"));
        let reply = String::from_utf8(verdict.cgi_reply()).unwrap();
        replies.push(reply.replace(&browser.take(&verdict).nonce, ""));
    }
    replies.dedup();
    assert_eq!(replies.len(), 1);
}

#[test]
fn a_record_that_looks_like_an_ha1_is_one_unless_marked_plain() {
    let ha1 = Browser::ada().ha1();
    let site = with_users(Users::new().with("ada", &*ha1).with("bob", format!("{{PLAIN}}{ha1}")));
    assert!(site.attempt(&mut Browser::ada()).granted());
    assert_prompts(&site.attempt(&mut Browser::new("ada", &ha1)), Reason::WrongPassword);
    assert!(site.attempt(&mut Browser::new("bob", &ha1)).granted());
}

#[test]
fn a_lookup_is_asked_for_other_names_and_the_question_spends_nothing() {
    let site = with_users(Users::new().with("bob", "hunter2").with_lookup());
    assert!(site.attempt(&mut Browser::new("bob", "hunter2")).granted());
    let both = [Browser { algorithm: "SHA-256", ..Browser::ada() }.ha1(), Browser::ada().ha1()];
    for record in ["opensesame", &both[1], &both.join(":")] {
        let request = Browser::ada().take(&site.prompt()).next();
        let asking = site.send(&request);
        let question = asking.question().unwrap();
        assert_eq!(
            (question.callback, &question.arguments[..]),
            (Callback::Lookup, &["ada".into()][..])
        );
        assert_eq!((asking.granted(), asking.reason()), (false, Some(Reason::NeedsHost)));
        assert_prompts(&site.resume(&request, None), Reason::UnknownUser);
        assert!(site.resume(&request, Some(record)).login());
    }
}

#[test]
fn a_lookup_that_fails_or_is_missing_is_an_error() {
    let site = with_users(Users::new().with_lookup());
    let request = Browser::ada().take(&site.prompt()).next();
    let failed = site.guard.check_with(&request, &mut |_| Err(ErrorKind::System.error("down")));
    assert_eq!(failed.unwrap_err().kind(), ErrorKind::System);
    assert_eq!(site.guard.check(&request).unwrap_err().kind(), ErrorKind::State);
}

#[test]
fn a_changed_or_deleted_password_ends_access_at_once() {
    let users = UserFile::new(&[line("ada", "opensesame", "MD5")]);
    let site = Site::new(users.digest());
    let mut ada = Browser::ada();
    assert!(site.login(&mut ada).granted());
    users.write(&[line("ada", "changed", "MD5")]);
    assert_prompts(&site.send(&ada.next()), Reason::WrongPassword);
    users.write(&[line("bob", "opensesame", "MD5")]);
    assert_prompts(&site.send(&ada.next()), Reason::UnknownUser);
    std::fs::remove_file(users.path()).unwrap();
    assert_eq!(site.decide(&ada.next()).unwrap_err().kind(), ErrorKind::File);
}

#[test]
fn a_proxy_uses_407_and_its_own_headers() {
    let site = Site::new(digest().proxy(true));
    let prompt = site.prompt();
    assert_eq!((prompt.status(), is_stale(&prompt)), (407, false));
    assert_eq!(param(&headers(&prompt, "Proxy-Authenticate")[0], "domain"), None);
    let mut ada = Browser { method: "CONNECT", uri: "example.org:443".into(), ..Browser::ada() };
    assert_eq!(site.send(&ada.take(&prompt).next()).reason(), Some(Reason::NoCredentials));
    let mut request = Request::new("CONNECT", "example.org:443");
    let verdict = site.send(request.add_header("Proxy-Authorization", ada.header()));
    let info = &headers(&verdict, "Proxy-Authentication-Info")[0];
    assert_eq!(param(info, "rspauth"), Some(ada.rspauth(b"")));
}
