//! Why audio could not be read, rendered or written.

use std::path::Path;
use std::{fmt, io};

use periphon_files::FileError;

/// A failure to read, render or write audio.
///
/// Its text names the file, the place in it, the cause and usually a remedy. Programs match on [`Error::kind`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: FileError,
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system could not open, read or write a file.
    Io(io::ErrorKind),
    /// Periphon does not read or write this container, codec or sample format.
    Unsupported,
    /// The file is cut off, or it breaks the rules of its format.
    Damaged,
    /// The input is past a stated limit, such as the number of channels.
    LimitExceeded,
    /// Nothing says what the channels are, or they are in no format that Periphon can play.
    UnknownFormat,
    /// The settings do not fit the file, or files that belong together do not fit each other.
    Mismatch,
}

impl Error {
    /// An error with this cause, for a [`Source`](crate::Source) of your own.
    pub fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self { kind, message: FileError::new(cause) }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Adds the place in the file, such as `frame 4800`.
    #[must_use]
    pub fn at(self, place: impl fmt::Display) -> Self {
        Self { message: self.message.at(place), ..self }
    }

    /// Adds the name of the file.
    #[must_use]
    pub fn in_file(self, path: &Path) -> Self {
        Self { message: self.message.in_file(path), ..self }
    }

    pub(crate) fn damaged(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Damaged, cause)
    }

    pub(crate) fn unsupported(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    pub(crate) fn limit(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::LimitExceeded, cause)
    }

    pub(crate) fn mismatch(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Mismatch, cause)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(formatter)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let kind = match error.kind() {
            io::ErrorKind::UnexpectedEof => ErrorKind::Damaged,
            other => ErrorKind::Io(other),
        };
        Self { kind, message: error.into() }
    }
}

impl From<Error> for FileError {
    fn from(error: Error) -> Self {
        error.message
    }
}
