//! `digest response`.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use clap::{Args, Subcommand};
use libauth_core::{Options, http};

use crate::outcome::{Outcome, SUCCESS};
use crate::{output, password};

const EXAMPLES: &str = "\
The password is asked for, or is one line of standard input.

Examples:
  libauth digest response odile Members GET /private \"$nonce\"
  libauth digest response --qop auth --nc 00000001 --cnonce 0a4f113b odile Members GET / \"$nonce\"";

/// Print the values of an HTTP Digest login
#[derive(Subcommand)]
#[command(after_help = EXAMPLES)]
pub(crate) enum Digest {
    /// Print the response of an Authorization header
    #[command(after_help = EXAMPLES)]
    Response(Response),
}

#[derive(Args)]
pub(crate) struct Response {
    /// The user's name
    user: OsString,
    /// The server's realm
    realm: OsString,
    /// The request's method
    method: OsString,
    /// The request's target
    uri: OsString,
    /// The server's nonce
    #[arg(allow_hyphen_values = true)]
    nonce: OsString,
    /// MD5 (the default), SHA-256 or SHA-512-256, each also with -sess
    #[arg(long, value_name = "NAME")]
    algorithm: Option<OsString>,
    /// auth, or auth-int for a request without a body
    #[arg(long, value_name = "NAME")]
    qop: Option<OsString>,
    /// The count: a number, or eight hex digits that start with 0, as in a header
    #[arg(long, value_name = "COUNT")]
    nc: Option<OsString>,
    /// The client's nonce
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    cnonce: Option<OsString>,
}

impl Digest {
    pub(crate) fn run(self) -> Outcome {
        let Self::Response(given) = self;
        let mut options = Options::new();
        for (name, value) in [
            ("user", Some(given.user)),
            ("realm", Some(given.realm)),
            ("method", Some(given.method)),
            ("uri", Some(given.uri)),
            ("nonce", Some(given.nonce)),
            ("algorithm", given.algorithm),
            ("qop", given.qop),
            ("nc", given.nc),
            ("cnonce", given.cnonce),
        ] {
            options.push(name.as_bytes(), value.map(|value| value.as_bytes().into()));
        }
        options.push(b"password", Some(password::existing("Password: ")?));
        output::print_line(http::digest_response_with_options(&options)?)?;
        Ok(SUCCESS)
    }
}
