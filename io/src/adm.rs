//! ADM files (ITU-R BS.2076): what their tracks are, a reader that gives one programme as an ordinary input, and the
//! chunks that declare a bed or a scene.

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
mod writer;
mod xml;

use periphon_dsp::objects::{ObjectRenderer, RenderOptions};
use periphon_dsp::{InputFormat, OutputFormat, Param, Resources, Rules, Settings};

use self::common::Type;
use self::document::Document;
pub use self::listing::Listing;
use self::programme::Programme;
pub(crate) use self::writer::chunks;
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
    /// Their changes, in the order of time. Those of [`Rendering::applied_params`] take effect only through this list.
    pub changes: Vec<Change>,
}

/// A parameter's new value, from a moment on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    /// Counted from the start of the file.
    pub seconds: f64,
    /// The parameter that changes.
    pub param: Param,
    /// As [`Settings::set`] takes it.
    pub value: f32,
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
    /// The parameters that have been applied in place of the engine, such as the trims. The engine must have these at
    /// their defaults, as [`Self::engine_settings`] does.
    pub applied_params: Vec<Param>,
    /// Whether the reader gives two more channels after those of its format. They hold the LFE and any binaural tracks,
    /// and must be added to the engine's binaural output as a head-locked pair.
    pub has_head_locked_pair: bool,
}

impl Rendering {
    /// The settings for the engine that takes the reader's channels further.
    pub fn engine_settings(&self, mut settings: Settings) -> Settings {
        self.applied_params.iter().for_each(|&param| settings.set(param, param.spec().default));
        settings
    }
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
    let programme =
        document.as_ref().and_then(|document| declare(document, options.programme, settings, &mut reader.header));
    let programme = programme.filter(|_| settings.input() == InputFormat::Auto);
    let (Some(document), Some(programme)) = (&document, programme) else { return Ok((reader, None)) };

    let is_given = |param: &Param| settings.get(*param) != param.spec().default;
    if let Some(param) = [Param::FromOrder, Param::FromChannelOrder].into_iter().find(is_given) {
        let cause = format!("its ADM metadata says what each track is; leave out --{}", param.spec().id);
        return Err(reader.error(ErrorKind::Mismatch, cause));
    }
    if resources.matrix.is_some() {
        let cause = "a custom matrix takes channels, and this is an ADM master; render it to a layout first";
        return Err(reader.error(ErrorKind::Mismatch, cause));
    }
    let mut render_options = RenderOptions::new(settings, resources);
    (render_options.automated, render_options.has_object_distance) = (&options.automated, options.has_object_distance);
    let tracks = programme.tracks(document.storage.as_ref());
    let renderer = ObjectRenderer::new(reader.header.sample_rate as f32, &programme.parts(), tracks, render_options);
    let renderer = renderer.map_err(|_| {
        reader.error(ErrorKind::Mismatch, format!("{NEEDS_RENDERING}; say to what, as in --to 7.1.4 or --to binaural"))
    })?;
    let rendering = Rendering {
        summary: listing::summary(&programme),
        has_objects: programme.has(Type::Objects),
        used_params: renderer.used_params().to_vec(),
        applied_params: renderer.applied_params().to_vec(),
        has_head_locked_pair: renderer.has_head_locked_pair(),
    };
    if programme.has(Type::Binaural) && !rendering.has_head_locked_pair && settings.output() != OutputFormat::Same {
        let text = "its binaural tracks are made for headphones, and play here as left and right speakers";
        reader.header.warnings.push(text.into());
    }
    let (format, custom_layout) = renderer.format();
    let content = Content::new(format, custom_layout);
    Ok((source::rendered(reader, renderer, content, &options.changes), Some(rendering)))
}

/// Lists what an ADM file holds, and corrects the reader's header to what its first programme declares.
pub fn describe(reader: &mut Reader) -> Option<Listing> {
    let document = read(reader)?;
    declare(&document, None, &Settings::default(), &mut reader.header);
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
fn declare<'a>(
    document: &'a Document,
    number: Option<usize>,
    settings: &Settings,
    header: &mut Header,
) -> Option<Programme<'a>> {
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
    if settings.rules() == Rules::Itu && matches!(settings.output(), OutputFormat::Layout(_) | OutputFormat::Custom) {
        programme.pan_other_beds();
    }
    header.warnings.append(&mut programme.warnings);
    // A binaural recording is a stereo file only as long as nothing is made of it.
    let is_binaural = programme.has(Type::Binaural);
    let is_plain = !is_binaural || header.channels == 2 && settings.output() == OutputFormat::Same;
    let roles = programme.roles(header.channels, seconds).filter(|_| is_plain);
    let declared = roles.map(|roles| Declared::roles(&roles, BY));
    if let Some(declared) = declared.filter(|declared| !matches!(declared, Declared::Nothing)) {
        header.declared = declared;
        header.metadata.is_binaural |= is_binaural;
        return None;
    }
    header.warnings.extend(document.unused_tracks(header.channels));
    header.declared = Declared::Unplayable(NEEDS_RENDERING.into());
    Some(programme)
}
