//! Small files, and text in whichever encoding an editor or a spreadsheet saved it.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::FileError;

const MIB: u64 = 1 << 20;

/// Reads a whole file, or refuses it if it holds more than `limit_mib`.
pub fn read_limited(path: &Path, limit_mib: u64) -> Result<Vec<u8>, FileError> {
    let read = || {
        let file = File::open(path)?;
        check_size(file.metadata()?.len(), limit_mib)?;
        // A pipe or a device has no size to ask for.
        let mut bytes = Vec::new();
        file.take(limit_mib * MIB + 1).read_to_end(&mut bytes)?;
        check_size(bytes.len() as u64, limit_mib)?;
        Ok(bytes)
    };
    read().map_err(|error: FileError| error.in_file(path))
}

pub(crate) fn check_size(size_bytes: u64, limit_mib: u64) -> Result<(), FileError> {
    if size_bytes > limit_mib * MIB {
        return Err(FileError::new(format!("larger than the {limit_mib} MiB that a file of this kind may hold")));
    }
    Ok(())
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Anything else is taken as Windows-1252, which
/// includes Latin-1. Keywords and numbers are ASCII, so another code page can only misspell a name.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark_bytes) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    encoding.decode_without_bom_handling(&bytes[mark_bytes..]).0
}

/// A part of a file as a message may quote it: cut to fit a line, and without control characters.
pub(crate) fn excerpt(text: impl Display) -> String {
    const MOST_CHARACTERS: usize = 80;
    let text = text.to_string();
    let mut characters = text.chars().map(|each| if each.is_control() { char::REPLACEMENT_CHARACTER } else { each });
    let start: String = characters.by_ref().take(MOST_CHARACTERS).collect();
    if characters.next().is_some() { start + "…" } else { start }
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "Régie – 2";
        for mark in ["", "\u{feff}"] {
            let marked = format!("{mark}{text}");
            assert_eq!(decode_text(marked.as_bytes()), text);
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode_text(&marked.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>()), text);
            }
        }
        assert_eq!(decode_text(b"R\xe9gie \x96 2"), text);
    }
}
