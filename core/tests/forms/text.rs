//! A visitor's text stays text, and a redirect stays within the site.

use libauth_core::Verdict;

use crate::browser::{body, escape, header, value};
use crate::cgiex_site::{PASSWORD, site};
use crate::cgiscriptor_site::{PAGE, Site, log_in, response};

const HOSTILE: [&str; 6] = [
    "\"><script>alert(1)</script>",
    "' onfocus='alert(1)",
    "x\r\nSet-Cookie: a=b\r\n\r\n<b>",
    "</script><!--",
    "[% login_script %]",
    "\\\"`\0",
];

/// All that gives a page its structure.
pub fn markup(page: &Verdict) -> String {
    body(page).chars().filter(|c| "<>\"'\r\n".contains(*c)).collect()
}

/// Where each guard sends a browser that has logged in at `PAGE` and asked for `url`.
pub fn destinations(files: &Site, url: &str) -> [String; 2] {
    let fields = [("ce_user", "odile"), ("ce_pass", PASSWORD), ("redirect", url)];
    let cgiex = site(PASSWORD, &[]).holding("a", "b").post(PAGE, &fields);
    let mut browser = files.with_store(&[]).holding("a", "b");
    let page = browser.get(PAGE);
    let (ticket, proof) = (value(&page, "login_ticket"), response(&page, "test"));
    let fields = [("LOGIN", ticket), ("USERNAME", "test"), ("RESPONSE", &proof), ("REDIRECT", url)];
    [cgiex, browser.post(PAGE, &fields)].map(|it| header(&it, "Location").unwrap().into())
}

#[test]
fn cgiex_page_keeps_its_structure_whatever_it_is_given() {
    let page = |text: &str| {
        let fields = [("ce_user", text), ("ce_pass", text), ("redirect", &format!("/{text}"))];
        let target = format!("/{text}{}?{text}", escape(text));
        site(PASSWORD, &[("payload", text)]).post(&target, &fields)
    };
    for text in HOSTILE {
        assert_eq!(markup(&page(text)), markup(&page("plain")), "{text:?}");
        assert!(!page(text).detail().unwrap().contains(['\r', '\n']));
    }
    assert!(body(&page("<i>")).contains(r#"value="&#60;i&#62;""#));
}

#[test]
fn cgiscriptor_pages_keep_their_structure_whatever_they_are_given() {
    let site = Site::new();
    let mut browser = site.with_store(&[]);
    let (failed, first) = (log_in(&mut browser, "plain", "x"), browser.get(PAGE));
    for text in HOSTILE {
        assert_eq!(markup(&log_in(&mut browser, text, "x")), markup(&failed), "{text:?}");
        let path = text.replace(|c: char| c.is_control() || c == '\\', "");
        assert_eq!(markup(&browser.get(&format!("/{path}?{text}"))), markup(&first), "{text:?}");
    }
}

#[test]
fn redirect_to_another_site_is_refused_in_every_spelling() {
    let site = Site::new();
    for url in [
        "http://other.example/",
        "HTTPS://other.example",
        "//other.example",
        "///other.example",
        "/\\other.example",
        "\\/other.example",
        "\\\\other.example",
        " //other.example",
        "\t//other.example",
        "/\t/other.example",
        "/\n/other.example",
        "http:other.example",
        "https:/other.example",
        "http:\\\\other.example",
        "http:///other.example",
        "http://www.example.org@other.example/",
        "http://other.example\\@www.example.org/",
        "http://other.example#@www.example.org/",
        "http://other.example?@www.example.org/",
        "http://www.example.org.other.example/",
        "http://www.example.org:8080/",
        "http://www.example.org//other.example",
        "javascript:alert(1)",
        "javascript://www.example.org/%0Aalert(1)",
        "data:text/html,x",
        "/a\r\nSet-Cookie: a=b",
    ] {
        assert_eq!(destinations(&site, url), [PAGE; 2], "{url:?}");
    }
}

#[test]
fn redirect_within_the_site_is_followed() {
    let site = Site::new();
    for (url, location) in [
        ("/a/b?c=http://d/#e", "/a/b?c=http://d/#e"),
        ("next.html", "next.html"),
        ("https://WWW.example.org/a?b", "/a?b"),
        ("/é \"<", "/%C3%A9%20%22%3C"),
    ] {
        assert_eq!(destinations(&site, url), [location; 2]);
    }
}

#[test]
fn own_path_never_names_a_host_or_repeats_the_password() {
    for (path, own) in [("//other.example/", "/other.example/"), ("/\\x.example", "/%5Cx.example")]
    {
        let mut browser = site(PASSWORD, &[]);
        assert_eq!(value(&browser.get(path), "action"), own);
        let bounce = browser.get(&format!("{path}?ce_user=odile&a=1&ce%5Fpass={PASSWORD}"));
        assert_eq!(
            header(&bounce, "Location").unwrap(),
            format!("{own}?a=1&ccheck={}", browser.now)
        );
    }
}
