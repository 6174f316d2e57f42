//! Which server a URL names, and how to log in to it.
//!
//! It departs from iana.org/assignments/uri-schemes/prov/redis in three ways. The host cannot be
//! left out, so that an unset variable does not lead to another server. The user is sent, as ACLs
//! need. There is no option `password`, so that a password has one place.

use std::fmt;
use std::net::Ipv6Addr;
use std::path::PathBuf;

use libauth_core::{Result, Secret};

use super::tls::Tls;
use crate::url::{self, Url, bad};

const PORT: u16 = 6379;

pub(super) struct Server {
    pub(super) address: Address,
    pub(super) tls: Option<Tls>,
    pub(super) login: Option<Login>,
    pub(super) database: u32,
}

pub(super) enum Address {
    Tcp(String, u16),
    Unix(PathBuf),
}

pub(super) struct Login {
    /// Empty for the default user.
    pub(super) user: Secret,
    pub(super) password: Secret,
}

impl Server {
    pub(super) fn new(url: &mut Url) -> Result<Self> {
        let rest = url.rest.strip_prefix(b"//").ok_or_else(url::unknown_scheme)?;
        let (authority, path) =
            rest.split_at(rest.iter().take_while(|&&byte| byte != b'/').count());
        // Otherwise a piece of a password could be taken for the address, which errors show.
        if path.contains(&b'@') || url.has_in_options(b'@') {
            return Err(bad("write / and ? in a password as %2F and %3F, and any later @ as %40"));
        }
        let (login, host) = match authority.iter().rposition(|&byte| byte == b'@') {
            Some(at) => (Some(login(&authority[..at])?), &authority[at + 1..]),
            None => (None, authority),
        };
        let database = url.number("db", 0..=u32::MAX)?;
        if url.scheme.ends_with("unix") {
            if !host.is_empty() {
                return Err(bad("a socket is named as in redis+unix:///run/redis.sock"));
            }
            let address = Address::Unix(url::path(&url::decode(path))?);
            return Ok(Self { address, tls: None, login, database: database.unwrap_or(0) });
        }
        let database = match path {
            [] | [_] => database.unwrap_or(0),
            _ if database.is_some() => return Err(bad("the database is given twice")),
            [_, number @ ..] => {
                url::parse(number).ok_or_else(|| bad("after the host comes a database's number"))?
            }
        };
        let (host, port) = host_and_port(host)
            .ok_or_else(|| bad("the server must be HOST, HOST:PORT or [IPV6]:PORT"))?;
        let tls = (url.scheme == "rediss").then(|| Tls::new(url, host)).transpose()?;
        Ok(Self { address: Address::Tcp(host.into(), port), tls, login, database })
    }
}

fn login(text: &[u8]) -> Result<Login> {
    let (user, password) =
        url::split(text, b':').ok_or_else(|| bad("before @ comes :PASSWORD or USER:PASSWORD"))?;
    Ok(Login { user: url::decode(user), password: url::decode(password) })
}

fn host_and_port(text: &[u8]) -> Option<(&str, u16)> {
    let text = str::from_utf8(text).ok()?;
    let (host, port) = match text.strip_prefix('[') {
        Some(text) => text.split_once(']').filter(|(host, _)| host.parse::<Ipv6Addr>().is_ok())?,
        None => text.split_at(
            text.find(|c: char| !c.is_ascii_alphanumeric() && !"-._".contains(c))
                .unwrap_or(text.len()),
        ),
    };
    let port = if port.is_empty() { PORT } else { url::parse(port.strip_prefix(':')?.as_bytes())? };
    (!host.is_empty() && port != 0).then_some((host, port))
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp(host, port) if host.contains(':') => write!(f, "[{host}]:{port}"),
            Self::Tcp(host, port) => write!(f, "{host}:{port}"),
            Self::Unix(path) => path.display().fmt(f),
        }
    }
}
