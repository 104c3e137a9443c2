//! The iXML chunk of a WAV file: its track list, and Periphon's own exact description of the channels.

use std::fmt::Write;

use periphon_dsp::{Convention, Format};
use periphon_files::decode_text;
use quick_xml::Reader;
use quick_xml::escape::{partial_escape, unescape};
use quick_xml::events::Event;

use super::{CONTENT_COMMENT, Content, Declared};

const BY: &str = "its iXML track list";

/// What stays true of a take when its channels change.
const TAKE_ELEMENTS: [&str; 8] = ["PROJECT", "SCENE", "TAKE", "TAPE", "CIRCLED", "UBITS", "NOTE", "SPEED"];

#[derive(Default)]
pub(super) struct Ixml {
    /// What Periphon wrote.
    pub(super) content: Declared,
    pub(super) ambisonic_tracks: Declared,
    pub(super) speaker_tracks: Declared,
    pub(super) take_notes: String,
}

impl Ixml {
    pub(super) fn parse(body: &[u8], channels: usize, warnings: &mut Vec<String>) -> Self {
        // Recorders pad the chunk with zeros, so that they can rewrite it in place.
        Self::from_text(decode_text(body).split('\0').next().unwrap_or_default(), channels).unwrap_or_else(|error| {
            warnings.push(format!("ignored its damaged iXML chunk: {error}"));
            Self::default()
        })
    }

    fn from_text(text: &str, channels: usize) -> quick_xml::Result<Self> {
        let root = Elements::of(Elements::of(text)?.get("BWFXML"))?;
        let functions = track_functions(root.get("TRACK_LIST"))?;
        let is_acn = functions.iter().cloned().eq((0..channels).map(|index| format!("ACN{index}")));
        let notes = TAKE_ELEMENTS.iter().map(|name| (name, root.get(name))).filter(|(_, inner)| !inner.is_empty());
        Ok(Self {
            content: Declared::content(&unescape(root.get(CONTENT_COMMENT))?, channels),
            ambisonic_tracks: if is_acn {
                Declared::ambisonic(Convention::Ambix, channels, BY)
            } else {
                Declared::Nothing
            },
            speaker_tracks: Declared::speakers(functions.iter().map(String::as_str), channels, BY),
            take_notes: notes.map(|(name, inner)| format!("<{name}>{inner}</{name}>\n")).collect(),
        })
    }
}

/// One level of XML: each element's name, and the XML inside it.
struct Elements<'a>(Vec<(String, &'a str)>);

impl<'a> Elements<'a> {
    fn of(xml: &'a str) -> quick_xml::Result<Self> {
        // The reader would skip a byte-order mark without counting it.
        let xml = xml.trim_start_matches('\u{feff}');
        let mut reader = Reader::from_str(xml);
        // Recorders copy an ampersand from a note as it was typed.
        reader.config_mut().allow_dangling_amp = true;
        let mut elements = Vec::new();
        loop {
            match reader.read_event()? {
                Event::Start(tag) => {
                    let inner = reader.read_to_end(tag.name())?;
                    let name = tag.name().0.to_owned();
                    elements.push((name, xml.get(inner.start as usize..inner.end as usize).unwrap_or_default().trim()));
                }
                Event::Eof => return Ok(Self(elements)),
                _ => {}
            }
        }
    }

    fn all(&self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(found, _)| found == name).map(|&(_, inner)| inner)
    }

    /// Empty if there is no such element.
    fn get(&self, name: &str) -> &'a str {
        self.all(name).next().unwrap_or_default()
    }
}

/// Each track's function without its suffix (`ACN1` of `ACN1-FOA`, `LS` of `Ls-5.1`), in the order of the samples.
fn track_functions(list: &str) -> quick_xml::Result<Vec<String>> {
    let mut tracks = Elements::of(list)?.all("TRACK").map(Elements::of).collect::<Result<Vec<_>, _>>()?;
    tracks.sort_by_key(|track| {
        ["INTERLEAVE_INDEX", "CHANNEL_INDEX"].iter().find_map(|name| track.get(name).parse::<usize>().ok())
    });
    Ok(tracks.iter().map(|track| track.get("FUNCTION").split('-').next().unwrap_or_default().to_uppercase()).collect())
}

/// The chunk for a file that holds `content`. Other programs find the track names in it.
pub(super) fn compose(content: Option<&Content>, take_notes: &str) -> String {
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<BWFXML>\n<IXML_VERSION>2.10</IXML_VERSION>\n{take_notes}"
    );
    if let Some(content) = content {
        let names = content.short_names();
        let _ = writeln!(xml, "<TRACK_LIST>\n<TRACK_COUNT>{}</TRACK_COUNT>", names.len());
        for (number, name) in (1..).zip(&names) {
            let function =
                track_function(content, number - 1, name).map(|function| format!("<FUNCTION>{function}</FUNCTION>"));
            let _ = writeln!(
                xml,
                "<TRACK><CHANNEL_INDEX>{number}</CHANNEL_INDEX><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX>\
                 <NAME>{name}</NAME>{}</TRACK>",
                function.unwrap_or_default()
            );
        }
        let escaped = partial_escape(content.to_text());
        let _ = writeln!(xml, "</TRACK_LIST>\n<{CONTENT_COMMENT}>{escaped}</{CONTENT_COMMENT}>");
    }
    xml + "</BWFXML>\n"
}

/// The track's entry in iXML's dictionary of functions, where it has one.
fn track_function(content: &Content, channel: usize, name: &str) -> Option<String> {
    match content.format {
        Format::Ambisonic(Convention::Ambix, 1) => Some(format!("ACN{channel}-FOA")),
        Format::Ambisonic(Convention::Ambix, 2) => Some(format!("ACN{channel}-SOA")),
        Format::Ambisonic(Convention::Ambix, 3) => Some(format!("ACN{channel}-TOA")),
        Format::Ambisonic(Convention::Ambix, _) => Some(format!("ACN{channel}")),
        Format::Speakers(_) => Some(format!("{name}-GENERIC")),
        _ => None,
    }
}
