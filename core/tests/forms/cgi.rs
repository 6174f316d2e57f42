//! Login pages as CGI replies (RFC 3875).

use libauth_core::{Request, Verdict};

use crate::browser::{Pairs, header, value};
use crate::cgiex_site::{PASSWORD, site};
use crate::cgiscriptor_site::{PAGE, Site};

#[test]
fn the_page_is_left_out_of_a_reply_to_head() {
    let files = Site::new();
    for mut browser in [site(PASSWORD, &[]), files.with_store(&[])] {
        let [get, head] =
            ["GET", "HEAD"].map(|method| browser.send(&browser.request(method, PAGE)));
        assert!(!get.body().is_empty() && get.cgi_reply().ends_with(get.body()));
        assert!(head.cgi_reply().ends_with(b"\r\n\r\n"));
    }
}

fn get(variables: &Pairs) -> Verdict {
    let variables = [&[("REQUEST_METHOD", "GET")], variables].concat();
    site(PASSWORD, &[]).send(&Request::from_environment(variables).unwrap())
}

/// The example of 4.1.6.
#[test]
fn the_form_goes_back_to_the_script_uri() {
    let page =
        get(&[("SCRIPT_NAME", "/cgi-bin/somescript"), ("PATH_INFO", "/this.is.the.path;info")]);
    assert_eq!(value(&page, "action"), "/cgi-bin/somescript/this.is.the.path%3Binfo");
}

/// 4.1.18.
#[test]
fn any_value_of_https_but_a_no_makes_the_cookie_secure() {
    let login = format!("ce_user=odile&ce_pass={PASSWORD}");
    for (values, is_secure) in
        [(["on", "ON", "1", "yes"], true), (["", "off", "0", "False"], false)]
    {
        for https in values {
            let verdict = get(&[("QUERY_STRING", &login), ("HTTPS", https)]);
            assert_eq!(
                header(&verdict, "Set-Cookie").unwrap().ends_with("; Secure"),
                is_secure,
                "{https}"
            );
        }
    }
}
