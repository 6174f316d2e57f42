//! The lists of protocol 3xx against a real `tclsh`.

use std::fs;
use std::process::Command;

use base64::prelude::*;
use libauth_core::gma::Client;

use crate::conversation::say;

/// A challenge that asks for no rounds.
const GREETING: &str = "OK 333 AAAAAAAAAAA=\n";

/// Every text of up to four of these characters, the empty one included, and some longer ones.
fn texts(alphabet: &str) -> Vec<String> {
    let mut texts = vec![String::new()];
    for _ in 0..4 {
        let longer =
            texts.iter().flat_map(|text| alphabet.chars().map(move |c| format!("{text}{c}")));
        texts = longer.chain([String::new()]).collect();
    }
    let longer =
        ["Ada L", "[exit]; $x", "#Łé", "a\r\x007\x7f\x0b", r"\101\400\x414\u0141\a\b\f\n\r\t\v"];
    texts.into_iter().chain(longer.map(String::from)).collect()
}

/// The value of a Tcl script for each input `$x`.
fn tclsh(script: &str, inputs: &[String]) -> Vec<String> {
    let words: Vec<_> =
        inputs.iter().map(|x| format!("{{{}}}", BASE64_STANDARD.encode(x))).collect();
    let program = format!(
        "foreach word {{{}}} {{
            set x [encoding convertfrom utf-8 [binary decode base64 $word]]
            puts [binary encode base64 [encoding convertto utf-8 [{script}]]]
        }}",
        words.join(" ")
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, program).unwrap();
    let output = Command::new("tclsh").arg(file.path()).output().expect("tclsh is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let decode = |line| String::from_utf8(BASE64_STANDARD.decode(line).unwrap()).unwrap();
    let values: Vec<_> = str::from_utf8(&output.stdout).unwrap().lines().map(decode).collect();
    assert_eq!(values.len(), inputs.len());
    values
}

/// The name that our client reads from this line, or nothing if it refuses the line.
fn granted_name(line: &str) -> String {
    let mut client = Client::new("Ada", "x").build().unwrap();
    let read = client.feed(format!("{GREETING}{line}\n").as_bytes());
    read.map_or(String::new(), |_| client.user().unwrap().into())
}

#[test]
fn tcl_reads_our_lists_and_substitutes_nothing() {
    let mut names = texts("a {}\\\"$\n");
    names.retain(|name| !name.is_empty());
    let answer = |name: &String| say(&mut Client::new(name, "x").build().unwrap(), GREETING);
    let lines: Vec<_> = names.iter().map(answer).collect();
    assert!(lines.iter().all(|line| line.matches(['\r', '\n']).count() == 1));
    for script in ["lindex $x 2", "lindex [eval list $x] 2"] {
        for (read, name) in tclsh(script, &lines).iter().zip(&names) {
            assert_eq!(read, name);
        }
    }
}

#[test]
fn we_read_tcls_lists() {
    let names = texts("a {}\\\"$\t");
    for (line, name) in tclsh("list AUTH {} {} $x", &names).iter().zip(&names) {
        let mut server = crate::gma::server(333);
        say(&mut server, &format!("{line}\n"));
        assert_eq!(server.reason(), Some("wrong password"), "{line}");
        assert_eq!(server.peer().unwrap_or(""), name, "{line}");
    }
}

#[test]
fn we_accept_and_refuse_the_same_text_as_tcl() {
    let lines: Vec<_> = texts("x7u {}\\\"").iter().map(|text| format!("GRANTED {text}")).collect();
    let script = "if {[string is list $x] && [llength $x] == 2} {lindex $x 1}";
    for (name, line) in tclsh(script, &lines).iter().zip(&lines) {
        assert_eq!(&granted_name(line), name, "{line}");
    }
}
