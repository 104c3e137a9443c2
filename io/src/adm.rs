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

use periphon_dsp::objects::{Destination, ObjectStage};
use periphon_dsp::{InputFormat, Param, Resources, Settings};

use self::document::Document;
pub use self::listing::Listing;
use self::programme::Programme;
use self::xml::Storage;
use crate::{Content, Declared, Error, ErrorKind, Header, Reader};

const BY: &str = "its ADM metadata";
/// What [`Declared::Unplayable`] says of a master that has not been through [`open`].
pub const NEEDS_RENDERING: &str = "this is an ADM master, whose tracks have to be rendered";

/// How an ADM file is played.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which programme to play, from 1. The default is the first.
    pub programme: Option<usize>,
    /// Whether each object passes through the distance stage.
    pub has_object_distance: bool,
    /// The parameters that will change during the render.
    pub automated: Vec<Param>,
}

/// What [`open`] made of a master.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rendering {
    /// What the programme is made of, such as `ADM (1 bed, 4 objects)`.
    pub summary: String,
    /// Whether the programme has any objects.
    pub has_objects: bool,
    /// The parameters that have acted on it before the engine gets it.
    pub used_params: Vec<Param>,
}

/// Returns a reader of one programme, mixed to a format that an engine with these settings can take further.
///
/// Any other file comes back as it is. One that cannot be played is declared so, and an input format in `settings` then
/// still reads its tracks.
pub fn open(
    mut reader: Reader,
    settings: &Settings,
    resources: &Resources,
    options: &Options,
) -> Result<(Reader, Option<Rendering>), Error> {
    let document = read(&mut reader);
    if options.programme.is_some() && document.is_none() && !matches!(reader.header.declared, Declared::Unplayable(_)) {
        return Err(reader.error(ErrorKind::Mismatch, "--programme is for ADM files, and this has no programmes"));
    }
    let programme = document.as_ref().and_then(|document| declare(document, options.programme, &mut reader.header));
    let programme = programme.filter(|_| settings.input() == InputFormat::Auto);
    let (Some(document), Some(programme)) = (&document, programme) else { return Ok((reader, None)) };

    let is_given = |param: &Param| settings.get(*param) != param.spec().default;
    if let Some(param) = [Param::FromOrder, Param::FromChannelOrder].into_iter().find(is_given) {
        let cause = format!("its ADM metadata says what each track is; leave out --{}", param.spec().id);
        return Err(reader.error(ErrorKind::Mismatch, cause));
    }
    let destination = Destination {
        settings,
        resources,
        automated: &options.automated,
        has_object_distance: options.has_object_distance,
    };
    let tracks = programme.tracks(document.storage.as_ref());
    let stage = ObjectStage::new(reader.header.sample_rate as f32, &programme.parts(), tracks, destination);
    let stage = stage.ok_or_else(|| {
        reader.error(ErrorKind::Mismatch, format!("{NEEDS_RENDERING}; say to what, as in --to 7.1.4 or --to binaural"))
    })?;
    let used_params = stage.used_params().iter().filter(|param| !options.automated.contains(param)).copied().collect();
    let rendering =
        Rendering { summary: listing::summary(&programme), has_objects: programme.has_objects(), used_params };

    let (format, custom_layout) = stage.format();
    let content = Content::new(format, custom_layout);
    Ok((source::rendered(reader, stage, content), Some(rendering)))
}

/// Lists what an ADM file holds, and corrects the reader's header to what its first programme declares.
pub fn describe(reader: &mut Reader) -> Option<Listing> {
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
