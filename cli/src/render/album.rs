//! `--gapless`: several files as one stream, and the places where they join.

use std::cell::RefCell;
use std::rc::Rc;

use periphon_dsp::{Format, InputFormat};
use periphon_io::{AudioBuffer, ChannelMap, Content, Declared, Error, ErrorKind, Header, Reader, Source};

use crate::arguments::Request;

/// Where each file but the last ends. A file's claimed length may be wrong, so each is added once it has been read.
/// That is always before any later audio comes out of the engine.
#[derive(Clone, Default)]
pub(super) struct Joins(Rc<RefCell<Vec<u64>>>);

impl Joins {
    /// Where that file ends after a change from the first sample rate to the second.
    pub(super) fn end_frame(&self, file: usize, rates: [u32; 2]) -> Option<u64> {
        let [old, new] = rates.map(u64::from);
        self.0.borrow().get(file).map(|frames| (frames * new + old / 2) / old)
    }
}

/// One reader of all, under the first one's name and header. There is a request for each.
pub(super) fn join(mut readers: Vec<Reader>, requests: &[Request]) -> Result<(Reader, Joins), Error> {
    let (first, joins) = (readers.remove(0), Joins::default());
    if readers.is_empty() {
        return Ok((first, joins));
    }
    let expected = Shape::of(&first.header, &requests[0]);
    for (reader, request) in readers.iter().zip(&requests[1..]) {
        let shape = Shape::of(&reader.header, request);
        if shape != expected {
            let name = first.path.display();
            let cause =
                format!("it is {shape}, and {name} is {expected}; --gapless joins only files of one format and rate");
            return Err(reader.error(ErrorKind::Mismatch, cause));
        }
    }
    let joined = first.wrap(|header, first| {
        header.frames = readers.iter().map(|reader| reader.header.frames).chain([header.frames]).sum();
        let files = [first].into_iter().chain(readers.into_iter().map(|reader| Box::new(reader) as _)).collect();
        Box::new(Album {
            files,
            playing: 0,
            position: 0,
            joins: joins.clone(),
            part: AudioBuffer::new(header.channels, 0),
        })
    });
    Ok((joined, joins))
}

/// All that decides how a file's channels are played.
#[derive(PartialEq)]
struct Shape {
    channels: usize,
    sample_rate: u32,
    format: Option<String>,
    names: Vec<String>,
    map: Option<ChannelMap>,
}

impl Shape {
    fn of(header: &Header, request: &Request) -> Self {
        let (content, map) = match &header.declared {
            Declared::Mapped { content, mapping, .. } => (Some(content.clone()), Some(mapping.map.clone())),
            Declared::Unplayable(_) => (None, None),
            _ if request.settings.input() != InputFormat::Auto && header.declared.is_routine() => (None, None),
            Declared::Content { content, .. } => (Some(content.clone()), None),
            _ if request.settings.input() != InputFormat::Auto => (None, None),
            _ => (Format::usual(header.channels).map(|format| Content::new(format, None)), None),
        };
        let names = content.as_ref().map(Content::short_names).unwrap_or_default();
        let format = content.map(|content| content.to_string());
        Self { channels: header.channels, sample_rate: header.sample_rate, format, names, map }
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.format {
            Some(format) if self.names.len() > 2 => write!(out, "{format} ({})", self.names.join(" "))?,
            Some(format) => write!(out, "{format}")?,
            None => write!(out, "{} channels", self.channels)?,
        }
        write!(out, " at {} Hz", self.sample_rate)
    }
}

struct Album {
    files: Vec<Box<dyn Source>>,
    playing: usize,
    position: u64,
    joins: Joins,
    part: AudioBuffer,
}

impl Source for Album {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        self.part.reserve(frames);
        let mut filled = 0;
        loop {
            let read = self.files[self.playing].read(&mut self.part, frames - filled)?;
            buffer.copy_from(&self.part, self.part.channel_count(), 0..read, filled);
            filled += read;
            self.position += read as u64;
            if filled == frames || self.playing + 1 == self.files.len() {
                return Ok(filled);
            }
            self.joins.0.borrow_mut().push(self.position);
            self.playing += 1;
        }
    }

    fn late_warnings(&self) -> Vec<String> {
        self.files.iter().flat_map(|file| file.late_warnings()).collect()
    }
}
