//! A store's URL: `SCHEME:REST?NAME=VALUE&...`.
//!
//! No error quotes any part of it. A mistyped URL can have its password anywhere.

use std::ops::RangeInclusive;
use std::str::FromStr;

use libauth_core::{Error, ErrorKind, Result, Secret};

pub(crate) struct Url<'a> {
    /// In lower case.
    pub(crate) scheme: String,
    /// Between the scheme and the options, not yet decoded.
    pub(crate) rest: &'a [u8],
    unread: Vec<(&'a [u8], &'a [u8])>,
    known: Vec<&'static str>,
}

impl<'a> Url<'a> {
    pub(crate) fn parse(url: &'a [u8]) -> Result<Self> {
        let (scheme, rest) = split(url, b':').ok_or_else(unknown_scheme)?;
        let (rest, query) = split(rest, b'?').unwrap_or((rest, b""));
        let pairs = query.split(|&byte| byte == b'&').filter(|pair| !pair.is_empty());
        let unread = pairs.map(|pair| split(pair, b'=')).collect::<Option<_>>();
        Ok(Self {
            scheme: String::from_utf8_lossy(scheme).to_ascii_lowercase(),
            rest,
            unread: unread.ok_or_else(|| bad("after ? come NAME=VALUE pairs; write a ? as %3F"))?,
            known: Vec::new(),
        })
    }

    pub(crate) fn option(&mut self, name: &'static str) -> Result<Option<Secret>> {
        self.known.push(name);
        let mut values = self.unread.extract_if(.., |(given, _)| *given == name.as_bytes());
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(bad(&format!("\"{name}\" is given twice"))),
            (value, None) => Ok(value.map(|(_, value)| decode(value))),
        }
    }

    pub(crate) fn number<T>(
        &mut self,
        name: &'static str,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>>
    where
        T: FromStr + PartialOrd + std::fmt::Display,
    {
        let Some(value) = self.option(name)? else { return Ok(None) };
        let (low, high) = (range.start(), range.end());
        let number = parse(value.expose()).filter(|number| range.contains(number));
        number.map(Some).ok_or_else(|| bad(&format!("\"{name}\" must be from {low} to {high}")))
    }

    /// Refuses every option that was not asked for.
    pub(crate) fn finish(self) -> Result<()> {
        if self.unread.is_empty() {
            return Ok(());
        }
        Err(bad(&format!("unknown option; {}: takes {}", self.scheme, self.known.join(", "))))
    }
}

pub(crate) fn split(bytes: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let at = bytes.iter().position(|&byte| byte == separator)?;
    Some((&bytes[..at], &bytes[at + 1..]))
}

pub(crate) fn decode(bytes: &[u8]) -> Secret {
    let mut decoded = Vec::with_capacity(bytes.len());
    decoded.extend(percent_encoding::percent_decode(bytes));
    decoded.into()
}

pub(crate) fn parse<T: FromStr>(bytes: &[u8]) -> Option<T> {
    str::from_utf8(bytes).ok()?.parse().ok()
}

pub(crate) fn bad(problem: &str) -> Error {
    ErrorKind::Option.error(format!("bad store URL: {problem}"))
}

pub(crate) fn unknown_scheme() -> Error {
    bad("it must be memory:, sqlite:PATH, redis://HOST, rediss://HOST or redis+unix:///PATH")
}
