//! A visitor's way through the CGIscriptor guard.

use libauth_core::Reason;

use crate::browser::value;
use crate::cgiscriptor_site::{COOKIE, PAGE, SALT, Site, answer};

#[test]
fn published_account_logs_in_with_test_and_out_again() {
    let site = Site::new();
    for mut browser in site.both(&[]) {
        let page = browser.get(PAGE);
        assert_eq!((page.status(), page.reason()), (200, Some(Reason::NoCredentials)));
        assert_eq!(value(&page, "salt"), SALT);
        let id = value(&page, "session_ticket");
        assert_eq!(browser.holding(COOKIE, id).visit(PAGE), Err(Reason::Expired));

        assert!(answer(&mut browser, &page, "test", "test").login());
        assert_eq!(browser.jar[COOKIE], id);
        let next = browser.get("/Private/other.html");
        assert_eq!((next.user(), next.session_id(), next.login()), (Some("test"), Some(id), false));
        assert_eq!([value(&next, "address"), value(&next, "login_path")], ["127.0.0.1", PAGE]);
        let by_parameter = format!("{PAGE}?SESSIONTICKET={id}");
        assert_eq!(browser.stranger().visit(&by_parameter), Ok("test".into()));

        assert_eq!(browser.visit("/Private/?LOGOUT"), Err(Reason::LoggedOut));
        assert!(browser.jar.is_empty());
        assert_eq!(browser.visit(&by_parameter), Err(Reason::Expired));
    }
}
