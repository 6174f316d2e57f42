//! Text files as people really save them: with a byte-order mark, as UTF-16, with any line ending.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use zeroize::Zeroizing;

use crate::{Error, ErrorKind, Result, limits};

/// A file's text without its byte-order mark. UTF-16 becomes UTF-8; other bytes are untouched.
pub(crate) struct TextFile {
    pub(crate) text: Zeroizing<Vec<u8>>,
}

impl TextFile {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let failed = |cause| Error::file(path, cause);
        let file = File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len().min(limits::FILE as u64);
        let mut bytes = Zeroizing::new(Vec::with_capacity(size as usize + 1));
        file.take(limits::FILE as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
        limits::check(&path.display().to_string(), bytes.len(), limits::FILE)?;
        let unit: fn([u8; 2]) -> u16 = match bytes[..] {
            [0xFF, 0xFE, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
            [0xFE, 0xFF, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
            _ => return Ok(Self::without_mark(bytes)),
        };
        let (units, odd) = bytes.as_chunks();
        match char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<String, _>>() {
            Ok(text) if odd.is_empty() => Ok(Self::without_mark(text.into_bytes().into())),
            _ => Err(ErrorKind::File.error(format!("{}: broken UTF-16", path.display()))),
        }
    }

    fn without_mark(mut text: Zeroizing<Vec<u8>>) -> Self {
        if text.starts_with("\u{FEFF}".as_bytes()) {
            text.drain(..3);
        }
        Self { text }
    }

    /// Each line with its number, without the spaces around it.
    pub(crate) fn lines(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let end = if self.text.contains(&b'\n') { b'\n' } else { b'\r' };
        (1..).zip(self.text.split(move |&byte| byte == end).map(<[u8]>::trim_ascii))
    }
}
