//! AxKit2's `Auth...` directives, read as options.

use crate::encoding::quoted;
use crate::textfile;
use crate::{ErrorKind, Options, Result};

const OPTIONS: [(&str, &str); 7] = [
    ("AuthType", "type"),
    ("AuthRealm", "realm"),
    ("AuthFile", "files"),
    ("AuthDomain", "domain"),
    ("AuthOptional", "optional"),
    ("AuthHighSecurity", "high_security"),
    ("AuthAllowAdmin", "allow_admin"),
];

/// Adds what the option `directives` says. An option that is given itself wins.
pub(super) fn expand(given: &Options) -> Result<Options> {
    let mut options = given.clone();
    let text = given.first("directives").map(|text| text.expose()).unwrap_or_default();
    let lines = (1..).zip(text.split(|&byte| byte == b'\n').map(textfile::trim));
    let lines: Vec<_> = lines.filter(|(_, line)| !matches!(line, [] | [b'#', ..])).collect();
    // One section may enclose the block. Merging several would apply each one's rules to all.
    let lines = match &lines[..] {
        [(_, [b'<', ..]), inside @ .., (_, [b'<', b'/', ..])] => inside,
        all => all,
    };
    for (number, line) in lines {
        let refuse = |why: &str| {
            ErrorKind::Option.error(format!("option \"directives\", line {number}: {why}"))
        };
        let words = words(line).ok_or_else(|| refuse("a quote is not closed"))?;
        let Some((directive, values)) = words.split_first() else { continue };
        let is = |name: &str| directive.eq_ignore_ascii_case(name.as_bytes());
        let name = match OPTIONS.iter().find(|(known, _)| is(known)) {
            Some((_, name)) => *name,
            None if is("Plugin") => continue,
            // It may have been meant to keep someone out.
            None => {
                return Err(refuse(&format!(
                    "{} is not one of AxKit2's Auth directives",
                    quoted(directive)
                )));
            }
        };
        match values {
            [] => return Err(refuse("the value is missing")),
            [_, _, ..] if !matches!(name, "files" | "domain") => {
                return Err(refuse("a value with spaces needs quotes"));
            }
            _ if given.first(name).is_some() => {}
            _ => values
                .iter()
                .for_each(|value| options.push(name.as_bytes(), Some(value.clone().into()))),
        }
    }
    Ok(options)
}

/// Words, bare or in quotes of either kind, up to a comment.
fn words(line: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut bytes = line.iter().copied().peekable();
    let mut words = Vec::new();
    while let Some(first) =
        bytes.find(|byte| !byte.is_ascii_whitespace()).filter(|&byte| byte != b'#')
    {
        let mut word = Vec::new();
        if matches!(first, b'"' | b'\'') {
            loop {
                match bytes.next()? {
                    b'\\' => word.push(
                        bytes.next_if(|&next| next == first || next == b'\\').unwrap_or(b'\\'),
                    ),
                    byte if byte == first => break,
                    byte => word.push(byte),
                }
            }
        } else {
            word.push(first);
            word.extend(bytes.by_ref().take_while(|byte| !byte.is_ascii_whitespace()));
        }
        words.push(word);
    }
    Some(words)
}
