//! The iXML chunk of a WAV file: its track list, and Periphon's own exact description of the channels.

mod escape;
mod functions;

use std::fmt::Write;

use periphon_dsp::{Convention, Format};
use quick_xml::Reader;
use quick_xml::events::Event;

use crate::declared::{TRACK_FUNCTIONS, TRACK_NAMES};
use crate::metadata::{Track, xml_text};
use crate::phrases::excerpt;
use crate::{Content, Declared, OWN_TAG_NAME, Target};
use escape::{escaped, mended, unescaped};

/// What stays true of a take when its channels change.
const TAKE_ELEMENTS: &str = "PROJECT SCENE TAKE TAPE TAKE_TYPE CIRCLED NO_GOOD FALSE_START WILD_TRACK UBITS NOTE SPEED \
                             SYNC_POINT_LIST PRE_RECORD_SAMPLECOUNT LOCATION";

#[derive(Default)]
pub(crate) struct Ixml {
    pub(crate) own_tag: Option<String>,
    /// In the order of the samples. A stale list may have more or fewer than the file has channels.
    pub(crate) tracks: Vec<Track>,
    pub(crate) take_notes: String,
}

impl Ixml {
    pub(crate) fn parse(body: &[u8], warnings: &mut Vec<String>) -> Self {
        Self::from_text(&mended(&xml_text(body))).unwrap_or_else(|error| {
            warnings.push(format!("ignored its damaged iXML chunk: {}", excerpt(&error.to_string())));
            Self::default()
        })
    }

    fn from_text(text: &str) -> quick_xml::Result<Self> {
        let root = Elements::of(Elements::of(text)?.get("BWFXML"))?;
        let mut tracks =
            Elements::of(root.get("TRACK_LIST"))?.all("TRACK").map(Elements::of).collect::<Result<Vec<_>, _>>()?;
        tracks.sort_by_key(|track| {
            ["INTERLEAVE_INDEX", "CHANNEL_INDEX"].iter().find_map(|name| track.get(name).parse::<usize>().ok())
        });
        let track =
            |track: &Elements| Track { name: unescaped(track.get("NAME")), function: unescaped(track.get("FUNCTION")) };
        let notes = TAKE_ELEMENTS.split(' ').map(|name| (name, root.get(name))).filter(|(_, inner)| !inner.is_empty());
        Ok(Self {
            own_tag: root.all(OWN_TAG_NAME).next().map(unescaped),
            tracks: tracks.iter().map(track).collect(),
            take_notes: notes.map(|(name, inner)| format!("<{name}>{inner}</{name}>\n")).collect(),
        })
    }
}

/// What the tracks' functions say, or else their names. A lone track is mono, whichever channel of a mix it once was.
pub(crate) fn declared(tracks: &[Track]) -> Declared {
    if tracks.len() < 2 {
        return Declared::Nothing;
    }
    let functions: Vec<&str> = tracks.iter().map(|track| functions::channel_name(&track.function)).collect();
    let names: Vec<&str> = tracks.iter().map(|track| functions::channel_name_in(&track.name)).collect();
    let titles: Vec<&str> = tracks.iter().map(Track::title).collect();
    let declared = |names: &[&str], by| match Declared::named(names, by) {
        whole @ (Declared::Content { .. } | Declared::Mapped { .. }) => whole,
        other => Declared::scene_among(names, &titles, by).unwrap_or(other),
    };
    declared(&functions, TRACK_FUNCTIONS).or(|| declared(&names, TRACK_NAMES))
}

/// One level of XML: each element's name, and the XML inside it.
struct Elements<'a>(Vec<(String, &'a str)>);

impl<'a> Elements<'a> {
    fn of(xml: &'a str) -> quick_xml::Result<Self> {
        // The reader would skip a byte-order mark without counting it.
        let xml = xml.trim_start_matches('\u{feff}');
        let mut reader = Reader::from_str(xml);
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

/// Other programs find the track names in this chunk.
pub(crate) fn compose(target: &Target) -> String {
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<BWFXML>\n<IXML_VERSION>2.10</IXML_VERSION>\n{}",
        target.metadata.take_notes
    );
    let element = |name: &str, text: &str| {
        if text.is_empty() { String::new() } else { format!("<{name}>{}</{name}>", escaped(text)) }
    };
    let tracks = tracks(target);
    if !tracks.is_empty() {
        let _ = writeln!(xml, "<TRACK_LIST>\n<TRACK_COUNT>{}</TRACK_COUNT>", tracks.len());
        for (number, Track { name, function }) in (1..).zip(&tracks) {
            let _ = writeln!(
                xml,
                "<TRACK><CHANNEL_INDEX>{number}</CHANNEL_INDEX><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX>{}{}</TRACK>",
                element("NAME", name),
                element("FUNCTION", function)
            );
        }
        xml += "</TRACK_LIST>\n";
    }
    xml.extend(target.content.iter().map(|content| element(OWN_TAG_NAME, &content.to_text()) + "\n"));
    xml + "</BWFXML>\n"
}

/// The format gives the functions, and the names where the input had none.
fn tracks(target: &Target) -> Vec<Track> {
    let kept = &target.metadata.tracks;
    let Some(content) = &target.content else { return kept.clone() };
    let track = |(channel, short): (usize, String)| Track {
        function: track_function(content, channel, &short).unwrap_or_default(),
        name: kept.get(channel).map(|track| track.name.clone()).filter(|name| !name.is_empty()).unwrap_or(short),
    };
    content.short_names().into_iter().enumerate().map(track).collect()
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
