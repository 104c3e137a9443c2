//! The ways in for the targets in `fuzz/`.

use std::io::Cursor;
use std::path::Path;

pub use crate::adm::fuzzing::xml as adm;
use crate::audio::{Planes, Reader, Source};

/// A few bytes of FLAC or Vorbis can stand for hours, so the reading stops after this many chunks.
const MAX_CHUNKS: usize = 64;

pub fn audio(bytes: &[u8]) {
    let Ok(mut reader) = Reader::new(Box::new(Cursor::new(bytes.to_vec())), Path::new("input")) else { return };
    crate::adm::describe(&mut reader);
    if let Some(content) = reader.header.declared.as_content() {
        assert_eq!(content.short_names().len(), reader.header.channels);
    }
    let mut planes = Planes::new(reader.header.channels, 250);
    for _ in 0..MAX_CHUNKS {
        if !matches!(reader.read(&mut planes, 250), Ok(1..)) {
            break;
        }
    }
}

pub fn automation(bytes: &[u8]) {
    let Ok(events) = crate::automation::parse(bytes) else { return };
    assert!(events.is_sorted_by_key(|event| event.frame(48_000)));
    assert!(events.iter().all(|event| event.value.is_finite() && event.seconds >= 0.0));
}
