//! Login pages as CGI replies (RFC 3875).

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
