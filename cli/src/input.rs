//! Opens the audio that a command is given.

use std::path::Path;

use clap::ArgMatches;
use periphon_dsp::{InputFormat, Param};
use periphon_io::{Error, Reader, split};

use crate::arguments::Request;
use crate::console;

/// Says at once what the header's reader noticed, because that may be why the command goes on to refuse.
pub(crate) fn open(path: &Path, arguments: &ArgMatches, request: &mut Request) -> Result<Reader, Error> {
    let mut reader = if is_split(arguments, request) { open_set(path, request)? } else { Reader::open(path)? };
    reader = request.selection.choose_tracks(reader)?;
    if let Some(text) = request.yield_to_declaration(&reader.header) {
        console::note(reader.about(text));
    }
    // An ADM master's metadata counts from the start of the file, so it is trimmed once it is rendered.
    reader = request.open_adm(reader)?;
    reader = request.selection.trim(reader)?;
    reader.header.warnings.iter().for_each(|text| console::warn(reader.about(text)));
    Ok(reader)
}

/// One file or pipe, or under `--split-in` a set of files, before any flag is applied to it.
pub(crate) fn open_as_it_is(path: &Path, arguments: &ArgMatches) -> Result<Reader, Error> {
    let request = Request::default();
    if is_split(arguments, &request) { open_set(path, &request) } else { Reader::open(path) }
}

fn is_split(arguments: &ArgMatches, request: &Request) -> bool {
    !request.is_second && matches!(arguments.try_get_one("split-in"), Ok(Some(true)))
}

fn open_set(path: &Path, request: &Request) -> Result<Reader, Error> {
    // The endings win over the speakers that a preset names. Only letters need to be told their convention.
    let is_overruled =
        request.preset_params.contains(&Param::From) && !matches!(request.settings.input(), InputFormat::Ambisonic(_));
    let settings = if is_overruled { request.settings.with_input(InputFormat::Auto) } else { request.settings };
    split::open(path, &settings, &request.resources)
}
