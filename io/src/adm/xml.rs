//! Walks through the XML of an `axml` chunk, element by element, in constant memory.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{self, BufReader, Cursor, Read, SeekFrom};
use std::ops::Range;
use std::rc::Rc;

use periphon_files::{FileError, decode_text};
use quick_xml::escape::unescape;
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use crate::Bytes;

const MAX_GIB: u64 = 32;
/// It is converted in memory.
const MAX_UTF16_MIB: u64 = 64;
/// Of one tag, comment or run of text.
const MAX_PIECE_BYTES: u64 = 1 << 20;
const MAX_DEPTH: usize = 32;
/// No value is longer, and a name is cut to it.
pub(super) const MAX_TEXT_BYTES: usize = 256;
/// The most that a reader holds at a time.
pub(super) const BUFFER_BYTES: usize = 16 << 10;

/// Where the XML lies. Any number of readers can be at different places in it, while the audio is being read too.
#[derive(Clone)]
pub(super) struct Storage {
    bytes: Rc<RefCell<Box<dyn Bytes>>>,
    range: Range<u64>,
}

impl Storage {
    pub(super) fn new(bytes: Box<dyn Bytes>, range: Range<u64>) -> Self {
        Self { bytes: Rc::new(RefCell::new(bytes)), range }
    }

    /// Within the limits, as UTF-8, and without a byte-order mark.
    pub(super) fn checked(mut self) -> Result<Self, FileError> {
        let size = self.range.end.saturating_sub(self.range.start);
        if size > MAX_GIB << 30 {
            return Err(FileError::new(format!("its ADM XML is larger than {MAX_GIB} GiB")));
        }
        let mut start = [b' '; 3];
        self.read_at(0, &mut start)?;
        match start {
            [0xEF, 0xBB, 0xBF] => self.range.start += 3,
            [0xFF, 0xFE, _] | [0xFE, 0xFF, _] | [b'<', 0, _] | [0, b'<', _] => {
                if size > MAX_UTF16_MIB << 20 {
                    return Err(FileError::new(format!("its ADM XML is UTF-16, and larger than {MAX_UTF16_MIB} MiB")));
                }
                let mut bytes = vec![0; size as usize];
                self.read_at(0, &mut bytes)?;
                let text = decode_text(&bytes).into_owned();
                let range = 0..text.len() as u64;
                return Ok(Self::new(Box::new(Cursor::new(text)), range));
            }
            _ => {}
        }
        Ok(self)
    }

    /// Fills as much as there is, and leaves the file's position as it was.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let (mut bytes, start) = (self.bytes.borrow_mut(), self.range.start + offset);
        let count = self.range.end.saturating_sub(start).min(buffer.len() as u64) as usize;
        let before = bytes.stream_position()?;
        bytes.seek(SeekFrom::Start(start))?;
        bytes.read_exact(&mut buffer[..count])?;
        bytes.seek(SeekFrom::Start(before))?;
        Ok(count)
    }
}

/// Gives valid UTF-8, and no more than one piece's worth before it is told that a piece has ended.
struct Window {
    storage: Storage,
    offset: u64,
    piece_start: u64,
}

impl Read for Window {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.offset - self.piece_start > MAX_PIECE_BYTES {
            return Err(io::Error::other(format!("a tag or a text is longer than {} MiB", MAX_PIECE_BYTES >> 20)));
        }
        let (mut count, mut valid) = (self.storage.read_at(self.offset, buffer)?, 0);
        // Another code page can only misspell a name. Each byte stays one byte, so that offsets hold.
        while let Err(error) = str::from_utf8(&buffer[valid..count]) {
            valid += error.valid_up_to();
            match error.error_len() {
                None if valid > 0 => count = valid,
                _ => buffer[valid] = b'?',
            }
        }
        self.offset += count as u64;
        Ok(count)
    }
}

pub(super) struct Xml {
    reader: quick_xml::Reader<BufReader<Window>>,
    buffer: Vec<u8>,
    first_offset: u64,
    /// The last start tag: where it is, what it holds, and where its name lies in that.
    tag_offset: u64,
    tag: String,
    name: Range<usize>,
    text: String,
    depth: usize,
}

impl Xml {
    /// Starts `offset` bytes into the XML.
    pub(super) fn new(storage: &Storage, offset: u64, buffer_bytes: usize) -> Self {
        let window = Window { storage: storage.clone(), offset, piece_start: offset };
        let mut reader = quick_xml::Reader::from_reader(BufReader::with_capacity(buffer_bytes, window));
        reader.config_mut().expand_empty_elements = true;
        // Some writers do not escape names.
        reader.config_mut().allow_dangling_amp = true;
        let (tag, text) = Default::default();
        Self { reader, buffer: Vec::new(), first_offset: offset, tag_offset: offset, tag, name: 0..0, text, depth: 0 }
    }

    /// Enters the next child of the present element, or else leaves that element and returns `false`.
    pub(super) fn enter(&mut self) -> Result<bool, FileError> {
        self.text.clear();
        loop {
            let offset = self.first_offset + self.reader.buffer_position();
            let window = self.reader.get_mut().get_mut();
            window.piece_start = window.offset;
            self.buffer.clear();
            let damaged = |cause: &dyn std::fmt::Display| {
                FileError::new(format!("its ADM XML cannot be read at byte {offset}: {:.200}", cause.to_string()))
            };
            let mut keep = |text: &str| {
                let text = if self.text.is_empty() { text.trim_ascii_start() } else { text };
                self.text += &text[..text.floor_char_boundary(MAX_TEXT_BYTES.saturating_sub(self.text.len()))];
            };
            match self.reader.read_event_into(&mut self.buffer).map_err(|error| damaged(&error))? {
                Event::Start(_) if self.depth == MAX_DEPTH => {
                    return Err(damaged(&format_args!("it is nested more than {MAX_DEPTH} deep")));
                }
                Event::Start(tag) => {
                    let end = tag.name().into_inner().len();
                    self.name = end - tag.local_name().into_inner().len()..end;
                    self.tag.clear();
                    self.tag += &tag;
                    (self.tag_offset, self.depth) = (offset, self.depth + 1);
                    return Ok(true);
                }
                Event::End(_) => {
                    self.depth -= 1;
                    return Ok(false);
                }
                Event::Text(text) => keep(&text),
                Event::CData(text) => keep(&text),
                // Entities are never expanded, so this is no valid value.
                Event::GeneralRef(name) => keep(&format!("&{};", &*name)),
                Event::Eof if self.depth == 0 => return Ok(false),
                Event::Eof => return Err(damaged(&"it is cut off")),
                _ => {}
            }
        }
    }

    /// Leaves the present element, whatever else it holds.
    pub(super) fn leave(&mut self) -> Result<(), FileError> {
        let depth = self.depth;
        while self.depth >= depth {
            self.enter()?;
        }
        Ok(())
    }

    /// These three are about the element that was last entered. The name has no prefix.
    pub(super) fn name(&self) -> &str {
        &self.tag[self.name.clone()]
    }

    pub(super) fn offset(&self) -> u64 {
        self.tag_offset
    }

    pub(super) fn attribute(&self, key: &str) -> Option<Cow<'_, str>> {
        // Most are absent, and this is far quicker than taking the tag apart.
        if !self.tag.contains(key) {
            return None;
        }
        let mut attributes = Attributes::new(&self.tag, self.name.end);
        let found = attributes.with_checks(false).flatten().find(|each| each.key.into_inner() == key)?;
        let Cow::Borrowed(value) = found.value else { return None };
        let value = value[..value.floor_char_boundary(MAX_TEXT_BYTES)].trim_ascii();
        Some(unescape(value).unwrap_or(Cow::Borrowed(value)))
    }

    /// What the element that was last left held.
    pub(super) fn text(&self) -> &str {
        self.text.trim_ascii_end()
    }
}
