//! Where audio comes from: a file, a pipe, a set of mono files, or a stage that works on one of those.

use std::fs::File;
use std::mem::discriminant;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::metadata::Track;
use crate::{AudioBuffer, Declared, Error, ErrorKind, Metadata, ixml};

/// Audio that is read block by block.
pub trait Source {
    /// Puts the next `frames` frames at the start of the first channels of `buffer`, and returns how many there
    /// were. Fewer means that the audio has ended.
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error>;

    /// Warnings that could be given only once all of the audio was read. Each names its file.
    fn late_warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

/// What is known about audio before its samples are read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Header {
    /// The container and the sample format, such as `WAV, 24-bit integer`.
    pub encoding: String,
    /// How many channels there are.
    pub channels: usize,
    /// In hertz.
    pub sample_rate: u32,
    /// The length. That of a compressed file is only what it claims, and a pipe has none.
    pub frames: Option<u64>,
    /// What the file says its channels are.
    pub declared: Declared,
    /// Timecode, notes, track names, markers and tags.
    pub metadata: Metadata,
    pub(crate) adm: Option<AdmChunks>,
    /// Damage that does not stop the file from being read.
    pub warnings: Vec<String>,
}

impl Header {
    /// Whether the file has ADM metadata that [`adm::open`](crate::adm::open) has not yet read.
    pub fn has_adm(&self) -> bool {
        self.adm.is_some()
    }

    /// Whether the track names say what the channels are, or what keeps them from being played.
    pub fn is_named_by_tracks(&self) -> bool {
        let by_tracks = ixml::declared(&self.metadata.tracks);
        !matches!(by_tracks, Declared::Nothing) && discriminant(&by_tracks) == discriminant(&self.declared)
    }

    /// What a copy of the channels carries. Where only some are the format's, track names say which.
    pub fn metadata_of_a_copy(&self) -> Metadata {
        let mut metadata = self.metadata.clone();
        if let (Declared::Mapped { mapping, .. }, false) = (&self.declared, self.is_named_by_tracks()) {
            metadata.tracks = mapping.short_names().into_iter().map(Track::named).collect();
        }
        metadata
    }
}

/// The parts of a WAV file that describe an ADM programme (ITU-R BS.2088).
#[derive(Clone, Debug)]
pub(crate) struct AdmChunks {
    pub(crate) chna: Vec<u8>,
    /// In [`Reader::shared_file`].
    pub(crate) axml: Option<Range<u64>>,
}

/// A [`Source`] with a name and a [`Header`]: a file, a pipe, a set of mono files, or a stage behind one of those.
pub struct Reader {
    /// Describes the audio that this reader gives.
    pub header: Header,
    /// The name that messages use.
    pub path: PathBuf,
    /// The files that are read, which no output may replace.
    pub files: Vec<PathBuf>,
    pub(crate) file: Option<File>,
    /// How early its last two channels are. [`Reader::processed`] makes up for it.
    pub(crate) pair_lead_frames: usize,
    source: Box<dyn Source>,
}

impl Reader {
    /// A reader of audio of your own, which declares no format. Messages call it `name`.
    pub fn new(source: impl Source + 'static, name: &Path, channels: usize, sample_rate: u32) -> Self {
        let (declared, metadata, warnings) = Default::default();
        let encoding = "32-bit float".to_owned();
        let header = Header { encoding, channels, sample_rate, frames: None, declared, metadata, adm: None, warnings };
        Self::from_source(header, name, Box::new(source))
    }

    pub(crate) fn from_source(header: Header, path: &Path, source: Box<dyn Source>) -> Self {
        Self { header, path: path.to_owned(), files: Vec::new(), file: None, pair_lead_frames: 0, source }
    }

    /// Puts a stage behind the source. `stage` corrects the header to what comes out of it.
    pub fn wrap(mut self, stage: impl FnOnce(&mut Header, Box<dyn Source>) -> Box<dyn Source>) -> Self {
        self.source = stage(&mut self.header, self.source);
        self
    }

    /// The file, if there is a single one. Whoever moves its position must put that back.
    pub(crate) fn shared_file(&self) -> Option<File> {
        self.file.as_ref()?.try_clone().ok()
    }

    /// `text` with the name of the input in front of it.
    pub fn about(&self, text: impl std::fmt::Display) -> String {
        format!("{}: {text}", self.path.display())
    }

    /// An error that names the input.
    pub fn error(&self, kind: ErrorKind, cause: impl std::fmt::Display) -> Error {
        Error::new(kind, cause).in_file(&self.path)
    }
}

impl Source for Reader {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        self.source.read(buffer, frames)
    }

    fn late_warnings(&self) -> Vec<String> {
        self.source.late_warnings()
    }
}
