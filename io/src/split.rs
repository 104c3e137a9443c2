//! Sets of mono files, one for each channel, as Pro Tools, Nuendo and Logic keep surround sound.

mod members;
mod order;

use std::path::{Path, PathBuf};

use periphon_dsp::{Convention, Format, Resources, Settings};

use crate::metadata::Track;
use crate::roles::{Role, shortened};
use crate::stdio::is_standard;
use crate::{AudioBuffer, Container, Content, Declared, Error, ErrorKind, Header, Reader, Source, Target};
use members::Member;

const BY: &str = "the endings of its files";

/// Opens the set that `path` is one file of, such as `reel.L.wav`. Each file's ending says which channel it is.
///
/// The channels come in the order that an engine with these settings and resources expects.
pub fn open(path: &Path, settings: &Settings, resources: &Resources) -> Result<Reader, Error> {
    if is_standard(path) {
        return Err(Error::unsupported("--split-in reads a set of files; name one of them in place of -"));
    }
    let in_set = |cause: String| Error::mismatch(cause).in_file(path);
    let mut members = members::of(path).map_err(|error| error.in_file(path))?;
    let endings = |members: &[Member]| members.iter().map(|member| member.ending.clone()).collect::<Vec<_>>();
    let mut warnings = Vec::new();
    if members.len() < 2 {
        return Err(in_set("no other file of its set lies beside it; leave out --split-in to read it alone".into()));
    }
    let is_numbered = members.iter().all(|member| member.number().is_some());
    let declared = if is_numbered {
        members.sort_by_key(Member::number);
        Declared::Nothing
    } else {
        order::sort(&mut members, settings, resources, &mut warnings).map_err(in_set)?
    };
    if matches!(declared, Declared::Nothing) && !is_numbered {
        return Err(in_set(format!("the endings of its set ({}) make no format", endings(&members).join(" "))));
    }
    if let Some(content) = declared
        .as_content()
        .filter(|content| content.format.name() == Format::Custom.name() && resources.input_layout.is_none())
    {
        warnings.push(format!("its set is {content}, which is no usual layout; is a file missing?"));
    }

    let mut parts = members.iter().map(|member| Reader::open(&member.path)).collect::<Result<Vec<_>, _>>()?;
    let named = members.iter().position(|member| member.path.file_name() == path.file_name()).unwrap_or(0);
    parts.iter().try_for_each(|part| check_alike(part, &parts[named]))?;
    for part in &parts {
        let name = part.path.file_name().unwrap_or_default().display();
        warnings.extend(part.header.warnings.iter().map(|text| format!("{name}: {text}")));
    }
    let mut metadata = std::mem::take(&mut parts[named].header.metadata);
    metadata.drop_tracks();
    metadata.tracks = endings(&members).into_iter().filter(|_| !is_numbered).map(Track::named).collect();
    let Header { ref encoding, sample_rate, frames, .. } = parts[named].header;
    let (channels, encoding) = (parts.len(), format!("{} mono files: {encoding}", parts.len()));
    let header = Header { encoding, channels, sample_rate, frames, declared, metadata, adm: None, warnings };
    let mut reader = Reader::from_source(header, path, Box::new(Joined { parts, one: AudioBuffer::new(1, 0) }));
    reader.files = members.into_iter().map(|member| member.path).collect();
    Ok(reader)
}

fn check_alike(part: &Reader, named: &Reader) -> Result<(), Error> {
    let (own, other, name) = (&part.header, &named.header, named.path.display());
    if own.channels != 1 {
        return Err(part.error(
            ErrorKind::Mismatch,
            format!("it has {} channels, and a file of a split set has one", own.channels),
        ));
    }
    if own.sample_rate != other.sample_rate {
        return Err(part.error(
            ErrorKind::Mismatch,
            format!("its sample rate is {} Hz, and that of {name} is {} Hz", own.sample_rate, other.sample_rate),
        ));
    }
    match own.frames.zip(other.frames) {
        Some((own, other)) if own != other => {
            Err(part.error(ErrorKind::Mismatch, format!("it is {own} frames long, and {name} is {other}")))
        }
        _ => Ok(()),
    }
}

struct Joined {
    parts: Vec<Reader>,
    one: AudioBuffer,
}

impl Source for Joined {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        self.one.reserve(frames);
        let mut counts = Vec::new();
        for (part, plane) in self.parts.iter_mut().zip(buffer.slices(0..frames)) {
            let count = part.read(&mut self.one, frames)?;
            plane[..count].copy_from_slice(&self.one.channel(0)[..count]);
            counts.push(count);
        }
        let most = counts.iter().copied().max().unwrap_or(0);
        match counts.iter().position(|&count| count < most) {
            Some(short) => {
                Err(self.parts[short].error(ErrorKind::Mismatch, "it ends before the other files of its set"))
            }
            None => Ok(most),
        }
    }

    fn late_warnings(&self) -> Vec<String> {
        self.parts.iter().flat_map(Reader::late_warnings).collect()
    }
}

/// A mono file for each of the channels of `whole`: `mix.wav` gives `mix.L.wav`, `mix.R.wav` and so on.
pub fn targets(path: &Path, whole: &Target) -> Result<Vec<(PathBuf, Target)>, Error> {
    if whole.container == Container::Amb {
        return Err(Error::unsupported("an .amb file holds a whole scene; name the set .wav or .flac"));
    }
    let names = whole.metadata.track_names().unwrap_or_default();
    let endings = match &whole.content {
        Some(Content { format: Format::Ambisonic(Convention::N3d, _), .. }) => {
            (0..whole.channels).filter_map(|index| Role::Harmonic(Convention::N3d, index).name()).collect()
        }
        Some(Content { format: Format::Binaural, .. }) => vec!["L".to_owned(), "R".to_owned()],
        Some(_) if names == ["Lt", "Rt"] => vec!["Lt".to_owned(), "Rt".to_owned()],
        Some(content) if content.custom_layout.is_none() => shortened(&content.names()),
        _ => (1..=whole.channels).map(|number| number.to_string()).collect(),
    };
    let extension = path.extension().unwrap_or("wav".as_ref());
    let part = |(channel, ending): (usize, String)| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!(".{ending}."));
        name.push(extension);
        let mut metadata = whole.metadata.clone();
        metadata.drop_tracks();
        metadata.tracks =
            vec![Track::named(names.get(channel).filter(|name| !name.is_empty()).map_or(ending, |&name| name.into()))];
        (
            path.with_file_name(name),
            Target { channels: 1, content: None, mask: 0, metadata, has_loudness: false, ..*whole },
        )
    };
    Ok(endings.into_iter().enumerate().map(part).collect())
}

/// The name of the whole that `path` is one file of: `reel.L.wav` gives `reel.wav`.
pub fn whole_name(path: &Path) -> Option<PathBuf> {
    let (stem, _) = members::split_name(path)?;
    let stem = Some(stem.trim_end_matches(members::SEPARATORS)).filter(|stem| !stem.is_empty())?;
    Some(path.with_file_name(format!("{stem}.{}", path.extension()?.display())))
}

/// A warning if files of an older set would be read back as part of this one.
pub fn strays(targets: &[(PathBuf, Target)]) -> Option<String> {
    let (first, _) = targets.first()?;
    let is_stray = |member: &Member| targets.iter().all(|(path, _)| path.file_name() != member.path.file_name());
    let names: Vec<String> =
        members::beside(first).ok()?.into_iter().filter(is_stray).map(|member| member.ending).collect();
    let cause =
        format!("older files with the endings {} lie beside it, and would be read as part of its set", names.join(" "));
    (!names.is_empty()).then(|| format!("{}: {cause}", first.display()))
}
