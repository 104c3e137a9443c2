//! Why a file was refused.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Names the file, the place in it and the cause: `studio.json, speaker 3: "Azimuth" is missing`.
///
/// A parser gives the cause and the place, and whoever opened the file adds its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileError {
    path: Option<PathBuf>,
    place: Option<String>,
    cause: String,
}

impl FileError {
    /// An error with only its cause.
    pub fn new(cause: impl fmt::Display) -> Self {
        Self { path: None, place: None, cause: cause.to_string() }
    }

    /// Says where in the file, such as `line 4`.
    #[must_use]
    pub fn at(self, place: impl fmt::Display) -> Self {
        Self { place: Some(place.to_string()), ..self }
    }

    /// Says which file.
    #[must_use]
    pub fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (&self.path, &self.place) {
            (Some(path), Some(place)) => write!(out, "{}, {place}: ", path.display())?,
            (Some(path), None) => write!(out, "{}: ", path.display())?,
            (None, Some(place)) => write!(out, "{place}: ")?,
            (None, None) => {}
        }
        out.write_str(&self.cause)
    }
}

impl std::error::Error for FileError {}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::new("there is no such file or folder"),
            io::ErrorKind::IsADirectory => Self::new("this is a folder, not a file"),
            io::ErrorKind::UnexpectedEof => Self::new("the file ends too early"),
            io::ErrorKind::StorageFull => Self::new("the disk is full"),
            _ => Self::new(error),
        }
    }
}
