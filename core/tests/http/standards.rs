//! Single rules of the RFCs, with the RFCs' own examples where they have one.

use libauth_core::http::{Client, Qop};
use libauth_core::{ErrorKind, Reason, Request, SystemRandom, Users, http};

use crate::browser::{Browser, headers, param};
use crate::client::mirror;
use crate::site::{Site, all_algorithms, assert_stale, digest};

fn client(user: &str, password: &str, challenges: &[&str]) -> Client {
    let client = Client::new(user, password).build(SystemRandom).unwrap();
    assert!(client.challenge(challenges).unwrap());
    client
}

fn answer(client: &Client, target: &str) -> String {
    let header = client.authorization(b"GET", target.as_bytes(), b"").unwrap();
    String::from_utf8(header.expose().into()).unwrap()
}

/// RFC 7616, 3.9.1. The nonce is not ours, so a right answer is stale and a wrong one is not.
#[test]
fn the_guard_recognises_both_answers_of_mufasa() {
    let users = Users::new().with("Mufasa", "Circle of Life");
    let site = Site::new(http::Guard::digest("http-auth@example.org").users(users));
    for (algorithm, response) in [
        ("MD5", "8ca523f5e9506fed4657c9700eebdbec"),
        ("SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"),
    ] {
        let header = format!(
            r#"Digest username="Mufasa",
            realm="http-auth@example.org",
            uri="/dir/index.html",
            algorithm={algorithm},
            nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v",
            nc=00000001,
            cnonce="f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ",
            qop=auth,
            response="{response}",
            opaque="FQhe/qaU925kfnzjCev0ciny7QMkPqMAFRtzCUYo5tdS""#
        );
        let send = |method| {
            site.send(Request::new(method, "/dir/index.html").add_header("Authorization", &header))
        };
        assert_stale(&send("GET"), Reason::Stale);
        assert_eq!(send("PUT").reason(), Some(Reason::WrongPassword));
    }
}

/// RFC 8187, 3.2.3.
#[test]
fn extended_values_are_read() {
    for (name, value) in [
        ("£ rates", "utf-8'en'%C2%A3%20rates"),
        ("£ and € rates", "UTF-8''%c2%a3%20and%20%e2%82%ac%20rates"),
    ] {
        let site = Site::new(digest().users(Users::new().with(name, "x")));
        let naming = Some(format!("username*={value}"));
        assert_eq!(
            site.login(&mut Browser { naming, ..Browser::new(name, "x") }).user(),
            Some(name)
        );
    }
}

/// RFC 9110, 11.6.1, and the credentials of RFC 7617, 2.
#[test]
fn basic_is_found_beside_an_unknown_scheme() {
    let line = r#"Basic realm="simple", Newauth realm="apps", type=1, title="Login to \"apps\"""#;
    let client = client("Aladdin", "open sesame", &[line]);
    assert_eq!(answer(&client, "/"), "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==");
}

/// RFC 7617, 2.
#[test]
fn basic_sends_no_control_character() {
    for (user, password) in [("a\tb", "x"), ("ada", "x\n"), ("ada", "\0"), ("ada", "\x7f")] {
        let refused = client(user, password, &["Basic realm=r"]).authorization(b"GET", b"/", b"");
        assert!(refused.unwrap_err().to_string().contains("control character"));
    }
}

fn goes_unasked(asked: &str, url: &str) -> bool {
    let client = Client::new("ada", "x").build(SystemRandom).unwrap();
    let get = |url: &str| client.exchange(b"GET", url.as_bytes(), None).unwrap();
    assert!(get(asked).reply(401, &[("WWW-Authenticate", "Basic realm=r")], None).unwrap());
    get(url).header().is_some()
}

/// RFC 7617, 2.2.
#[test]
fn basic_is_reused_within_its_scope() {
    for (url, is_within) in [
        ("http://example.com/docs/", true),
        ("http://example.com/docs/test.doc", true),
        ("http://example.com/docs/?page=1", true),
        ("http://example.com/other/", false),
        ("https://example.com/docs/", false),
    ] {
        assert_eq!(goes_unasked("http://example.com/docs/index.html", url), is_within, "{url}");
    }
}

/// RFC 3986, 6.2.3.
#[test]
fn an_empty_or_default_port_and_an_empty_path_change_nothing() {
    let site = Site::new(digest());
    for url in [
        "http://example.com",
        "http://example.com/",
        "http://example.com:/",
        "http://example.com:80/",
    ] {
        assert!(goes_unasked("http://example.com/", url), "{url}");
        let header = Browser { uri: url.into(), ..Browser::ada() }.take(&site.prompt()).header();
        let mut request = Request::new("GET", "/");
        site.admits(request.add_header("Host", "example.com").add_header("Authorization", header));
    }
}

/// RFC 7616, 3.4.6.
#[test]
fn an_answer_for_one_scheme_is_not_for_another() {
    let site = Site::new(digest().proxy(true));
    for (target, reason) in
        [("ftp://example.org/a", Some(Reason::WrongResource)), ("HTTP://example.org/a", None)]
    {
        let mut ada = Browser { uri: "http://example.org/a".into(), ..Browser::ada() };
        let header = ada.take(&site.prompt()).header();
        let verdict =
            site.send(Request::new("GET", target).add_header("Proxy-Authorization", header));
        assert_eq!(verdict.reason(), reason);
    }
}

/// RFC 9110, 4.2.4.
#[test]
fn a_proxy_is_not_told_the_user_information_of_a_url() {
    let client = Client::new("ada", "x").proxy(true).build(SystemRandom).unwrap();
    let mut exchange = client.exchange(b"GET", b"http://bob:hunter2@a.example/x?y", None).unwrap();
    assert!(exchange.reply(407, &[("Proxy-Authenticate", "Digest nonce=n")], None).unwrap());
    let header = str::from_utf8(exchange.header().unwrap().1.expose()).unwrap();
    assert_eq!(param(header, "uri").unwrap(), "http://a.example/x?y");
}

/// RFC 7616, 3.4.2: A1 holds the nonce of the challenge.
#[test]
fn with_sess_neither_side_moves_to_a_next_nonce() {
    let site = Site::new(digest().algorithms(all_algorithms()).nonce_seconds(100));
    for (algorithm, moves) in [("MD5", true), ("MD5-sess", false)] {
        let mut ada = Browser { algorithm, ..Browser::ada() };
        assert!(site.login(&mut ada).granted());
        site.wait(51);
        let info = &headers(&site.send(&ada.next()), "Authentication-Info")[0];
        assert_eq!(param(info, "nextnonce").is_some(), moves);

        let client =
            client("ada", "x", &[&format!("Digest nonce=n, qop=auth, algorithm={algorithm}")]);
        answer(&client, "/");
        client.confirm(b"nextnonce=m", b"").unwrap();
        let next = mirror(&answer(&client, "/"));
        assert_eq!((&*next.nonce, next.count), if moves { ("m", 1) } else { ("n", 2) });
    }
}

/// RFC 7616, 3.7.
#[test]
fn no_algorithm_can_be_offered_twice() {
    let pairs = [("realm", "r"), ("users.ada", "x"), ("algorithms", "MD5 SHA-256 md5")];
    let error = Site::from_options(&pairs).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Option);
    assert!(error.to_string().contains("repeats"), "{error}");
}

/// RFC 9110, 9.3.2.
#[test]
fn rspauth_for_head_covers_no_body() {
    let site = Site::new(digest().qop(vec![Qop::AuthInt]));
    let mut ada = Browser { method: "HEAD", qop: Some("auth-int"), ..Browser::ada() };
    let sent = site.guard.reply_headers(&site.login(&mut ada), b"the page of a GET");
    assert_eq!(param(str::from_utf8(&sent[0].1).unwrap(), "rspauth"), Some(ada.rspauth(b"")));
}
