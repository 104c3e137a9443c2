//! Where audio comes from: a file, a pipe, a set of mono files, or a stage that works on one of those.

use std::fs::File;
use std::mem::discriminant;
use std::ops::Range;
use std::path::{Path, PathBuf};

use periphon_files::FileError;

use super::metadata::Track;
use super::{Declared, Metadata, Planes, ixml};

pub(crate) trait Source {
    /// Puts the next `frames` frames at the start of the first channels of `planes`, and returns how many there
    /// were. Fewer means that the audio has ended.
    fn read(&mut self, planes: &mut Planes, frames: usize) -> Result<usize, FileError>;

    /// What showed only once all of it was read, each with its file's name.
    fn late_warnings(&self) -> Vec<FileError> {
        Vec::new()
    }
}

/// What is known about audio before its samples are read.
#[derive(Debug)]
pub(crate) struct Header {
    /// Such as `WAV, 24-bit integer`.
    pub(crate) encoding: String,
    pub(crate) channels: usize,
    pub(crate) sample_rate: u32,
    /// Of a compressed file or a pipe, this is only what it claims.
    pub(crate) frames: Option<u64>,
    pub(crate) declared: Declared,
    pub(crate) metadata: Metadata,
    pub(crate) adm: Option<AdmChunks>,
    /// Damage that does not stop the file from being read.
    pub(crate) warnings: Vec<String>,
}

impl Header {
    /// Whether the track names say what the channels are, or what keeps them from being played.
    pub(crate) fn is_named_by_tracks(&self) -> bool {
        let by_tracks = ixml::declared(&self.metadata.tracks);
        !matches!(by_tracks, Declared::Nothing) && discriminant(&by_tracks) == discriminant(&self.declared)
    }

    /// What a copy of the channels carries. Where only some are the format's, track names say which.
    pub(crate) fn metadata_of_a_copy(&self) -> Metadata {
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

/// A source with a name and a declared format.
pub(crate) struct Reader {
    pub(crate) header: Header,
    /// For messages.
    pub(crate) path: PathBuf,
    /// The files that are read, which no output may replace.
    pub(crate) files: Vec<PathBuf>,
    pub(super) file: Option<File>,
    source: Box<dyn Source>,
}

impl Reader {
    pub(super) fn from_source(header: Header, path: &Path, source: Box<dyn Source>) -> Self {
        Self { header, path: path.to_owned(), files: Vec::new(), file: None, source }
    }

    /// Puts a stage behind the source. `stage` corrects the header to what comes out of it.
    pub(crate) fn wrap(mut self, stage: impl FnOnce(&mut Header, Box<dyn Source>) -> Box<dyn Source>) -> Self {
        self.source = stage(&mut self.header, self.source);
        self
    }

    /// The file, if there is a single one. Whoever moves its position must put that back.
    pub(crate) fn shared_file(&self) -> Option<File> {
        self.file.as_ref()?.try_clone().ok()
    }

    /// A message that names the input.
    pub(crate) fn about(&self, cause: impl std::fmt::Display) -> FileError {
        FileError::new(cause).in_file(&self.path)
    }
}

impl Source for Reader {
    fn read(&mut self, planes: &mut Planes, frames: usize) -> Result<usize, FileError> {
        self.source.read(planes, frames)
    }

    fn late_warnings(&self) -> Vec<FileError> {
        self.source.late_warnings()
    }
}
