//! Reads tests/vectors/NAME.tsv: a header row, then fields with `%XX` escapes.

use std::collections::HashMap;
use std::fs;

pub struct Row(HashMap<String, Vec<u8>>);

impl Row {
    pub fn bytes(&self, column: &str) -> &[u8] {
        &self.0[column]
    }

    pub fn text(&self, column: &str) -> &str {
        str::from_utf8(self.bytes(column)).unwrap()
    }
}

pub fn read(name: &str) -> Vec<Row> {
    let path = format!("{}/../tests/vectors/{name}.tsv", env!("CARGO_MANIFEST_DIR"));
    let text = fs::read_to_string(&path).expect(&path);
    let mut lines = text.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let header = lines.next().unwrap();
    let row = |fields: Vec<&str>| {
        assert_eq!(fields.len(), header.len(), "{path}: {fields:?}");
        Row(header.iter().map(|&name| name.into()).zip(fields.into_iter().map(unescape)).collect())
    };
    let rows: Vec<_> = lines.map(row).collect();
    assert!(!rows.is_empty(), "{path} has no rows");
    rows
}

pub fn unescape(field: &str) -> Vec<u8> {
    let mut parts = field.split('%');
    let mut bytes = Vec::from(parts.next().unwrap());
    for part in parts {
        bytes.push(u8::from_str_radix(&part[..2], 16).unwrap());
        bytes.extend(part[2..].bytes());
    }
    bytes
}
