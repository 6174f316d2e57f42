//! No spelling of a path gets round a protected pattern or AllowedPaths.

use libauth_core::{Reason, Request};

use crate::cgiscriptor_site::{PAGE, PUBLISHED, Site, log_in, logged_in};

#[test]
fn every_spelling_of_a_protected_path_needs_a_login() {
    let site = Site::new();
    let areas = [("areas", "^/Private/"), ("areas", r"^/a/b\.html$"), ("areas", "^/Privé")];
    let mut browser = site.browser(&areas);
    for target in [
        "//Private/x",
        "/./Private/x",
        "/%2e/Private//x",
        "/%50rivate/x",
        "/Private%2Fx",
        "%2FPrivate/x",
        "/Private/.",
        "http://www.example.org/Private/x",
        "/a//b.html",
        "/a/./b%2Ehtml?x",
        "/a/b.html/",
        "/a/b.html/.",
        "/Priv%C3%A9/x",
        "/Priv%E9/x",
        "/Priv%C3%A9/%FF",
    ] {
        assert_eq!(browser.visit(target), Err(Reason::NoCredentials), "{target}");
    }
    for target in ["/", "/open/Private/", "/open?/Private/", "/a..b", "/%2550rivate/"] {
        assert_eq!(browser.visit(target), Ok("(guest)".into()), "{target}");
    }
}

#[test]
fn path_that_programs_read_differently_gets_400() {
    let site = Site::new();
    let mut browser = logged_in(&site.browser(&[("areas", "^/Private/")]));
    for target in [
        "/open/../Private/x",
        "/open/%2e%2E/Private/x",
        "/open%2F..%2FPrivate/x",
        "/Private/x/../index.html",
        "/Private/..",
        "/open\\..\\Private/x",
        "/Private%5Cx",
        "/Private/x%00.html",
        "/Private/index.html%0A",
        "/Private/x#.html",
        &"/a".repeat(9000),
    ] {
        assert_eq!(browser.get(target).status(), 400, "{target}");
    }
}

#[test]
fn allowed_paths_see_the_decoded_normal_path() {
    let site = Site::new();
    let mut browser = logged_in(&site.browser(&[]));
    for target in ["/Private", "//Private/./index.html", "/Private/%61.html?b/c"] {
        assert_eq!(browser.visit(target), Ok("test".into()), "{target}");
    }
    for target in ["/", "/Private/a/b.html", "/Private/a%2Fb.html", "/Private/a.txt?.html"] {
        let page = browser.get(target);
        assert_eq!((page.status(), page.reason()), (403, Some(Reason::PathNotAllowed)), "{target}");
    }
}

#[test]
fn spelling_cannot_move_a_path_into_another_area() {
    let (site, staff) = (Site::new(), Site::new());
    site.save(&format!("{PUBLISHED}AllowedPaths: ^/\n"));
    staff.save(&PUBLISHED.replace("288e", "0000"));
    let area = format!("^/a/staff$\t\t{}", staff.passwords.display());
    let areas = [("areas", "^/a/[^/]*/staff$"), ("areas", &area), ("areas", "^/")];
    let mut browser = logged_in(&site.browser(&areas));
    assert_eq!(browser.visit("/a/b/staff"), Ok("test".into()));
    for target in ["/a/staff", "/a/./staff", "/a//staff", "/a/staff/"] {
        assert_eq!(browser.visit(target), Err(Reason::Expired), "{target}");
    }
}

#[test]
fn path_info_of_a_script_is_protected_too() {
    let site = Site::new();
    let variables = [("REQUEST_METHOD", "GET"), ("SCRIPT_NAME", "/cgi/show"), ("PATH_INFO", PAGE)];
    let request = Request::from_environment(variables).unwrap();
    let verdict = site.browser(&[("areas", "^/Private/")]).send(&request);
    assert_eq!(verdict.reason(), Some(Reason::NoCredentials));
}

#[test]
fn script_name_cannot_move_a_path_into_a_later_area() {
    let (site, staff) = (Site::new(), Site::new());
    site.save(&format!("{PUBLISHED}AllowedPaths: ^/\n"));
    staff.save(&PUBLISHED.replace("288e", "0000"));
    let area = format!("^/staff/\t\t{}", staff.passwords.display());
    let mut browser = site.browser(&[("areas", &area), ("areas", "^/own/"), ("areas", "^/")]);
    let mut reason = |script, path| {
        let variables = [("REQUEST_METHOD", "GET"), ("SCRIPT_NAME", script), ("PATH_INFO", path)];
        browser.send(&Request::from_environment(variables).unwrap()).reason()
    };
    assert_eq!(reason("/app", "/staff/pay"), Some(Reason::Malformed));
    assert_eq!(reason("/app", "/own/pay"), Some(Reason::NoCredentials));
    assert_eq!(reason("/staff/app", "/pay"), Some(Reason::NoCredentials));
}

#[test]
fn account_without_a_working_pattern_reaches_nothing() {
    let site = Site::new();
    let start = PUBLISHED.split("AllowedPaths").next().unwrap();
    for line in ["", "AllowedPaths:", "AllowedPaths: (", "AllowedPaths: ^/(?!x)"] {
        site.save(&format!("{start}{line}"));
        let page = log_in(&mut site.browser(&[]), "test", "test");
        assert_eq!(page.reason(), Some(Reason::PathNotAllowed));
        assert_eq!(page.detail().unwrap().contains("test:5: the pattern"), !line.is_empty());
    }
}

#[test]
fn pattern_that_would_backtrack_for_ever_gives_an_answer() {
    let site = Site::new();
    site.save(&format!("{PUBLISHED}AllowedPaths: ^/(a+)+$\n"));
    let target = format!("/{}b", "a".repeat(4000));
    assert_eq!(logged_in(&site.browser(&[])).visit(&target), Err(Reason::PathNotAllowed));
}

#[test]
fn path_may_have_16_kib() {
    let site = Site::new();
    let mut browser = site.with_store(&[]);
    let statuses =
        [16_384, 16_385].map(|len| browser.get(&format!("/{}", "a".repeat(len - 1))).status());
    assert_eq!(statuses, [200, 400]);
}

#[test]
fn empty_path_info_is_not_the_front_page() {
    let site = Site::new();
    let mut browser = site.with_store(&[("areas", "^/$")]);
    assert_eq!(browser.visit("/"), Err(Reason::NoCredentials));
    assert_eq!(browser.visit("/open"), Ok("(guest)".into()));
}
