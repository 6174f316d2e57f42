//! Requests from a CGI environment, and verdicts as CGI replies (RFC 3875).

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStringExt;
use std::sync::OnceLock;

use nix::sys::memfd::{MFdFlags, memfd_create};
use zeroize::Zeroizing;

use super::request::Body;
use super::{Request, Verdict, url};
use crate::{ErrorKind, Result, Secret};

const VARIABLES: [&str; 2] = ["REMOTE_USER", "AUTH_TYPE"];

impl Request {
    /// The request of this CGI process. See [`Request::with_standard_input`] for its body.
    pub fn from_cgi() -> Result<Self> {
        let variables =
            std::env::vars_os().map(|(name, value)| (name.into_vec(), value.into_vec()));
        Self::from_environment(variables).map(Self::with_standard_input)
    }

    /// A request from the variables of CGI, which WSGI and PSGI have too. It has no body yet.
    pub fn from_environment<N, V>(variables: impl IntoIterator<Item = (N, V)>) -> Result<Self>
    where
        N: AsRef<[u8]>,
        V: AsRef<[u8]>,
    {
        let variables: Vec<_> = variables.into_iter().collect();
        let variables = variables.iter().map(|(name, value)| (name.as_ref(), value.as_ref()));
        let variables: HashMap<_, _> = variables.filter(|(_, value)| !value.is_empty()).collect();
        let get = |name: &str| variables.get(name.as_bytes()).copied();

        let method = get("REQUEST_METHOD").ok_or_else(|| {
            ErrorKind::Argument.error("REQUEST_METHOD is not set, so this is not a CGI request")
        })?;
        let target = get("REQUEST_URI").or(get("RAW_URI")).map(Vec::from).unwrap_or_else(|| {
            let path =
                [get("SCRIPT_NAME"), get("PATH_INFO")].map(Option::unwrap_or_default).concat();
            let query = get("QUERY_STRING").map(|query| [b"?", query].concat());
            [url::encode_path(&path).into_bytes(), query.unwrap_or_default()].concat()
        });
        let mut request = Self::new(method, target);
        let [script_name, path_info] =
            ["SCRIPT_NAME", "PATH_INFO"].map(|name| get(name).unwrap_or_default());
        request.script = Some((script_name.into(), path_info.into()));

        // The server's own count must come before any header of the client's.
        let no_body = get("HTTP_TRANSFER_ENCODING").is_none().then_some(&b"0"[..]);
        let special = [
            ("Content-Length", get("CONTENT_LENGTH").or(no_body)),
            ("Content-Type", get("CONTENT_TYPE")),
            // Where mod_rewrite hands the header on, Apache renames it.
            (
                "Authorization",
                get("REDIRECT_HTTP_AUTHORIZATION").filter(|_| get("HTTP_AUTHORIZATION").is_none()),
            ),
        ];
        for (name, value) in special {
            value.map(|value| request.add_header(name, value));
        }
        for (name, value) in &variables {
            let dashed = |name: &[u8]| {
                name.iter().map(|&byte| if byte == b'_' { b'-' } else { byte }).collect::<Vec<_>>()
            };
            name.strip_prefix(b"HTTP_").map(|name| request.add_header(dashed(name), value));
        }

        let is =
            |name, wanted: &[u8]| get(name).is_some_and(|value| value.eq_ignore_ascii_case(wanted));
        let schemes = ["REQUEST_SCHEME", "wsgi.url_scheme", "psgi.url_scheme"];
        let https = is("HTTPS", b"on")
            || is("HTTPS", b"1")
            || schemes.into_iter().any(|name| is(name, b"https"));
        request.set_https(https).set_address(get("REMOTE_ADDR").unwrap_or_default());
        Ok(request)
    }

    /// Takes the body from standard input if a guard needs it, and then puts it back,
    /// so that the script can still read it. The script must not have begun to.
    #[must_use]
    pub fn with_standard_input(mut self) -> Self {
        self.body = Body::StandardInput(OnceLock::new());
        self
    }
}

/// Reads from standard input, and replaces that with a copy in memory.
pub(super) fn peek_input(length: usize) -> Result<Secret> {
    let peek = || -> io::Result<Secret> {
        // Rust's own buffer would swallow what follows.
        let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
        let mut body = Zeroizing::new(Vec::with_capacity(length + 1));
        if input.take(length as u64).read_to_end(&mut body)? > 0 {
            let mut copy = File::from(memfd_create("libauth-body", MFdFlags::MFD_CLOEXEC)?);
            copy.write_all(&body)?;
            copy.rewind()?;
            nix::unistd::dup2_stdin(copy)?;
        }
        Ok(body.as_slice().into())
    };
    peek().map_err(|cause| {
        ErrorKind::System.error(format!("cannot read the request's body: {cause}"))
    })
}

impl Verdict {
    /// What a CGI script prints first. For a refusal it is the whole reply, which for `HEAD` has
    /// no body. For a grant it is header lines alone, perhaps none, and the script goes on with its own.
    pub fn cgi_reply(&self) -> Vec<u8> {
        let mut reply = Vec::new();
        if !self.granted() {
            reply.extend(format!("Status: {}\r\n", self.status_line()).bytes());
        }
        for (name, value) in self.headers() {
            reply.extend([name.as_bytes(), b": ", value, b"\r\n"].concat());
        }
        if !self.granted() {
            reply.extend(b"\r\n");
            // RFC 3875, 4.3.3.
            reply.extend(if self.head { &[] } else { self.body() });
        }
        reply
    }

    /// The variables to set for the application: `REMOTE_USER` and `AUTH_TYPE`, if a user is logged in.
    pub fn environment(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.user().into_iter().flat_map(|user| VARIABLES.into_iter().zip([user, self.auth_type]))
    }

    /// The variables to remove: the same, if nobody is logged in. A guest must not pass for
    /// a user whom the server, or an earlier request to this process, has named.
    pub fn unset(&self) -> &'static [&'static str] {
        if self.user().is_none() { &VARIABLES } else { &[] }
    }
}
