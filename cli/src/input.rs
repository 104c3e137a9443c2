//! Opens the audio that a command is given.

use std::path::Path;

use clap::ArgMatches;
use periphon_dsp::{Convention, Param};

use crate::arguments::Request;
use crate::console;
use periphon_io::{Error, Reader, split};

/// Says at once what the header's reader noticed, because that may be why the command goes on to refuse.
pub(crate) fn open(path: &Path, arguments: &ArgMatches, request: &mut Request) -> Result<Reader, Error> {
    let reader = open_files(path, arguments, request)?;
    let reader = request.open_adm(reader)?;
    reader.header.warnings.iter().for_each(|text| console::warn(reader.about(text)));
    Ok(reader)
}

/// One file or pipe, or under `--split-in` a set of files.
pub(crate) fn open_files(path: &Path, arguments: &ArgMatches, request: &Request) -> Result<Reader, Error> {
    if request.is_second || !matches!(arguments.try_get_one("split-in"), Ok(Some(true))) {
        return Reader::open(path);
    }
    let from = Param::From.display(request.settings.get(Param::From));
    split::open(path, Convention::ALL.iter().copied().find(|convention| convention.name() == from))
}
