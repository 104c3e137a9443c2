//! ADM files (ITU-R BS.2076): what their tracks are, and a reader that gives one programme as an ordinary input.

mod blocks;
mod common;
mod document;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod listing;
mod programme;
mod source;
mod track_list;
mod values;
mod xml;

use periphon_dsp::Param;
use periphon_dsp::objects::{Destination, ObjectStage};
use periphon_files::FileError;

use self::document::Document;
pub(crate) use self::listing::Listing;
use self::programme::Programme;
use self::xml::Storage;
use crate::arguments::Request;
use crate::audio::{Content, Declared, Header, Reader};
use crate::console;

const BY: &str = "its ADM metadata";
pub(crate) const NEEDS_RENDERING: &str = "this is an ADM master, whose tracks have to be rendered";

/// Any other file comes back as it is. What cannot be played is declared so, which leaves `--from` as a way out.
pub(crate) fn open(mut reader: Reader, request: &mut Request) -> Result<Reader, FileError> {
    let document = read(&mut reader);
    if request.adm.programme.is_some()
        && document.is_none()
        && !matches!(reader.header.declared, Declared::Unplayable(_))
    {
        return Err(reader.about("--programme is for ADM files, and this has no programmes"));
    }
    let number = request.adm.programme;
    let programme = document.as_ref().and_then(|document| declare(document, number, &mut reader.header));
    let programme = programme.filter(|_| request.is_default(Param::From));
    if request.adm.has_object_distance && !programme.as_ref().is_some_and(Programme::has_objects) {
        console::warn("--object-distance has no effect: the input has no objects");
    }
    let (Some(document), Some(programme)) = (&document, programme) else { return Ok(reader) };

    let given = [Param::FromOrder, Param::FromChannelOrder].into_iter().find(|&each| !request.is_default(each));
    if let Some(flag) = given.map(|param| param.spec().id).or(request.is_head_locked.then_some("head-locked")) {
        return Err(reader.about(format!("its ADM metadata says what each track is; leave out --{flag}")));
    }
    request.check_rooms().map_err(FileError::new)?;
    let destination = Destination {
        settings: &request.settings,
        resources: &request.files,
        automated: &request.adm.automated,
        has_object_distance: request.adm.has_object_distance,
    };
    let tracks = programme.tracks(document.storage.as_ref());
    let stage = ObjectStage::new(reader.header.sample_rate as f32, &programme.parts(), tracks, destination)
        .ok_or_else(|| reader.about(format!("{NEEDS_RENDERING}; say to what, as in --to 7.1.4 or --to binaural")))?;
    let is_steady = |param: &&Param| !request.adm.automated.contains(param);
    request.adm.used_params = stage.used_params().iter().filter(is_steady).copied().collect();
    // A new reference is for the objects, and must not move the whole mix as well.
    if request.adm.has_object_distance && !request.given.contains(&Param::Distance) {
        request.settings.set(Param::Distance, request.settings.get(Param::DistanceReference));
        request.adm.used_params.push(Param::Distance);
    }

    let (format, room) = stage.format();
    let content = Content::new(format, room);
    request.adm.rendered_name = Some(listing::summary(&programme));
    Ok(source::rendered(reader, stage, content))
}

/// For `info`: corrects the header, and lists what an ADM file holds.
pub(crate) fn describe(reader: &mut Reader) -> Option<Listing> {
    let document = read(reader)?;
    declare(&document, None, &mut reader.header);
    Some(Listing::new(&document))
}

fn read(reader: &mut Reader) -> Option<Document> {
    let chunks = reader.header.adm.take()?;
    let storage = chunks.axml.zip(reader.shared_file()).map(|(range, file)| Storage::new(Box::new(file), range));
    match Document::read(&chunks.chna, storage, reader.header.channels) {
        Ok(document) => document,
        Err(error) => {
            reader.header.declared = Declared::Unplayable(error.to_string());
            None
        }
    }
}

/// Declares a programme that is just one of the formats. Any other is returned, to be rendered.
fn declare<'a>(document: &'a Document, number: Option<usize>, header: &mut Header) -> Option<Programme<'a>> {
    let seconds = header.frames.map(|frames| frames as f64 / f64::from(header.sample_rate));
    let mut programme = match Programme::new(document, number).and_then(Programme::playable) {
        Ok(programme) => programme,
        // Speakers that only a lost axml chunk knew may still be named elsewhere in the header.
        Err(error) if document.is_only_speakers_without_xml() => {
            header.warnings.push(format!("ignored its ADM track list: {error}"));
            return None;
        }
        Err(error) => {
            header.declared = Declared::Unplayable(error.to_string());
            return None;
        }
    };
    programme.fit_to(seconds);
    header.warnings.append(&mut programme.warnings);
    let declared = programme.roles(header.channels, seconds).map(|roles| Declared::roles(&roles, BY));
    if let Some(declared) = declared.filter(|declared| !matches!(declared, Declared::Nothing)) {
        header.declared = declared;
        return None;
    }
    header.warnings.extend(document.unused_tracks(header.channels));
    header.declared = Declared::Unplayable(NEEDS_RENDERING.into());
    Some(programme)
}
