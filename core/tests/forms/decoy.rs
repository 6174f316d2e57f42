//! What a lookup's unknown user is checked against in CGI::Ex. The HTTP tests have the rest.

use std::sync::Arc;

use libauth_core::cgiex::{self, Dialect, Version};
use libauth_core::store::{MemoryStore, Space, Store};
use libauth_core::{Answer, Guard, Reason, Request, SystemRandom, Time, Users};

use crate::cgiex_site::{CRYPT, token1};

#[test]
fn password_leaves_a_decoy_in_the_store_and_a_token_needs_none() {
    for (offered, reason, records) in [
        ("guess".into(), Reason::WrongPassword, 1),
        (token1("0/0", "guess"), Reason::NoCredentialForAlgorithm, 0),
    ] {
        let store = Arc::new(MemoryStore::new());
        let settings = cgiex::Guard::builder(Dialect::new(Version::One));
        let guard = settings.users(Users::new().with_lookup()).build(store.clone(), SystemRandom);
        let request = Request::new("GET", format!("/?ce_user=odile&ce_pass={offered}"));
        let verdict = guard.unwrap().decide(&request, &Answer::Given(Some(CRYPT.into())), Time(0));
        assert_eq!(verdict.unwrap().reason(), Some(reason));
        assert_eq!(store.count(Space::Checks), Ok(records));
    }
}
