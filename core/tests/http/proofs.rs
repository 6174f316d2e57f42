//! What one side writes the other reads back, and no altered byte of it gains anything.

use libauth_core::http::{self, Client, Qop};
use libauth_core::{SystemRandom, Users};
use proptest::prelude::*;
use proptest::sample::select;

use crate::altered::alteration;
use crate::browser::{ALGORITHMS, Browser, REALM, authorized, challenges, quote};
use crate::client::mirror;
use crate::seeded::cases;
use crate::site::{Site, all_algorithms, digest, users};

fn site() -> Site {
    Site::new(digest().algorithms(all_algorithms()).qop(vec![Qop::Auth, Qop::AuthInt]))
}

fn ada() -> impl Strategy<Value = (&'static str, &'static str)> {
    (select(&ALGORITHMS[..]), select(&["auth", "auth-int"][..]))
}

fn browser((algorithm, qop): (&'static str, &'static str)) -> Browser {
    Browser { algorithm, qop: Some(qop), ..Browser::ada() }
}

proptest! {
    #![proptest_config(cases(1000))]

    #[test]
    fn altered_digest_credentials_can_only_take_the_place_of_the_original(
        choice in ada(), alteration in alteration(),
    ) {
        let (site, mut ada) = (site(), browser(choice));
        let login = site.login(&mut ada);
        ada.count = 2;
        let (altered, original) = (site.send(&authorized(alteration.of(ada.header()))), site.send(&ada.request()));
        prop_assert_ne!(altered.granted(), original.granted());
        let granted = if altered.granted() { altered } else { original };
        prop_assert_eq!((granted.user(), granted.session_id()), (Some("ada"), login.session_id()));
    }

    #[test]
    fn an_altered_nonce_is_refused_even_with_the_password(choice in ada(), alteration in alteration()) {
        let (site, mut ada) = (site(), browser(choice));
        ada.take(&site.prompt());
        let nonce = String::from_utf8_lossy(&alteration.of(&ada.nonce)).into();
        let altered = Browser { nonce, ..ada.clone() }.next();
        prop_assert!(!site.send(&altered).granted());
        prop_assert!(site.send(&ada.next()).login());
    }

    /// The guard sends no `opaque`, so none that comes back may count.
    #[test]
    fn no_opaque_changes_a_verdict(opaque in "[ -~é]{0,40}", is_right: bool) {
        let site = site();
        let mut ada = Browser::new("ada", if is_right { "opensesame" } else { "guess" });
        let header = [&ada.take(&site.prompt()).header(), &b", opaque="[..], &quote(opaque.as_bytes())].concat();
        let verdict = site.send(&authorized(header));
        prop_assert_eq!(verdict.user(), is_right.then_some("ada"));
    }

    #[test]
    fn an_altered_rspauth_is_an_error((algorithm, qop) in ada(), alteration in alteration()) {
        let client = Client::new("ada", "opensesame").build(SystemRandom)?;
        client.challenge([format!("Digest realm=r, nonce=n, algorithm={algorithm}, qop={qop}")])?;
        let header = client.authorization(b"GET", b"/", b"")?;
        let right = mirror(str::from_utf8(header.expose())?).rspauth(b"page");
        let confirms = |rspauth: &[u8]| client.confirm(&[b"rspauth=", &quote(rspauth)[..]].concat(), b"page").is_ok();
        let altered = alteration.of(&right);
        prop_assert!(confirms(right.as_bytes()));
        prop_assert_eq!(confirms(&altered), altered.eq_ignore_ascii_case(right.as_bytes()));
    }

    #[test]
    fn altered_basic_credentials_pass_only_as_another_spelling(alteration in alteration()) {
        const ADA: &str = "Basic YWRhOm9wZW5zZXNhbWU=";
        let site = Site::new(http::Guard::basic(REALM).users(users()));
        site.admits(&authorized(ADA));
        let altered = alteration.of(ADA);
        let verdict = site.send(&authorized(&altered));
        if verdict.granted() {
            prop_assert_eq!(verdict.user(), Some("ada"));
            prop_assert!(String::from_utf8(altered)?.contains(&ADA[6..ADA.len() - 1]));
        }
    }
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn any_basic_credentials_of_the_client_are_read_back(user in "[ -9;-~é€]{1,20}", password in "\\PC{1,20}") {
        let users = Users::new().with(&user, format!("{{PLAIN}}{password}"));
        let site = Site::new(http::Guard::basic(REALM).users(users));
        let client = Client::new(&*user, password).build(SystemRandom)?;
        client.challenge(challenges(&site.prompt()))?;
        let verdict = site.send(&authorized(client.authorization(b"GET", b"/", b"")?.expose()));
        prop_assert_eq!(verdict.user(), Some(&*user));
    }
}
