//! Opens the audio that a command is given.

use std::path::Path;

use clap::ArgMatches;
use periphon_files::FileError;

use crate::arguments::Request;
use crate::audio::Reader;
use crate::console;

/// Says at once what the header's reader noticed, because that may be why the command goes on to refuse.
pub(crate) fn open(path: &Path, _arguments: &ArgMatches, _request: &Request) -> Result<Reader, FileError> {
    let reader = Reader::open(path)?;
    reader.header.warnings.iter().for_each(|text| console::warn(reader.about(text)));
    Ok(reader)
}
