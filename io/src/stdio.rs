//! Standard input and output as files, without the standard library's buffering of lines.

use std::fs::File;
use std::io::{self, IsTerminal};
#[cfg(unix)]
use std::os::fd::AsFd as Stream;
#[cfg(windows)]
use std::os::windows::io::AsHandle as Stream;
use std::path::Path;

use crate::Error;

/// For messages.
pub(crate) const INPUT_NAME: &str = "standard input";

/// Whether the path is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn input() -> Result<File, Error> {
    as_file(io::stdin())
}

/// Standard output, unless it is a terminal.
pub fn output() -> Result<File, Error> {
    as_file(io::stdout())
}

fn as_file(stream: impl Stream + IsTerminal) -> Result<File, Error> {
    if stream.is_terminal() {
        return Err(Error::unsupported("this is the terminal; connect a pipe, or name a file in place of -"));
    }
    #[cfg(unix)]
    let borrowed = stream.as_fd();
    #[cfg(windows)]
    let borrowed = stream.as_handle();
    Ok(borrowed.try_clone_to_owned()?.into())
}

/// Whether it is a file on a disk. Windows calls a pipe a file too, and even lets it seek.
pub(crate) fn is_on_disk(file: &File) -> bool {
    #[cfg(windows)]
    return winapi_util::file::typ(file).is_ok_and(|kind| kind.is_disk());
    #[cfg(unix)]
    file.metadata().is_ok_and(|metadata| metadata.is_file() || metadata.is_dir())
}
