//! What a recording carries besides its samples, and a render hands on.

mod timing;

use periphon_files::decode_text;

pub(crate) use timing::rescaled;

/// Where the time reference lies in a `bext` chunk (EBU Tech 3285).
pub(crate) const BEXT_TIME_REFERENCE: std::ops::Range<usize> = 338..346;
const BEXT_DESCRIPTION_BYTES: usize = 256;

/// What a recording carries besides its samples: timecode, notes, track names, markers and tags.
#[derive(Clone, Debug, Default)]
pub struct Metadata {
    /// Where the first frame lies on the timeline, in frames since midnight.
    pub time_reference: Option<u64>,
    /// Whether the two channels are already a binaural rendering. They are then declared as stereo.
    pub is_binaural: bool,
    /// The body of a broadcast WAV's `bext` chunk.
    pub(crate) bext: Option<Vec<u8>>,
    /// The iXML elements that describe the take and its timecode, as XML.
    pub(crate) take_notes: String,
    /// One for each channel, or none.
    pub(crate) tracks: Vec<Track>,
    pub(crate) markers: Vec<Marker>,
    /// Under the names that Vorbis comments have, such as `TITLE`.
    pub(crate) tags: Vec<(String, String)>,
    /// Loops, tempo and ID3 tags, as the WAV chunks that held them.
    pub(crate) wav_chunks: Vec<([u8; 4], Vec<u8>)>,
    /// Pictures and a cue sheet, as the FLAC blocks that held them.
    pub(crate) flac_blocks: Vec<(u8, Vec<u8>)>,
}

/// As in iXML. Either may be empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Track {
    pub(crate) name: String,
    pub(crate) function: String,
}

impl Track {
    pub(crate) fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    /// Its name, or else its function.
    pub(crate) fn title(&self) -> &str {
        if self.name.is_empty() { &self.function } else { &self.name }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Marker {
    pub(crate) frame: u64,
    /// Of a region, else 0.
    pub(crate) length_frames: u64,
    pub(crate) label: String,
    pub(crate) note: String,
}

impl Metadata {
    /// Each channel's name, if any has one.
    pub fn track_names(&self) -> Option<Vec<&str>> {
        let names: Vec<&str> = self.tracks.iter().map(|track| track.name.as_str()).collect();
        names.iter().any(|name| !name.is_empty()).then_some(names)
    }

    /// Names the channels. There must be one name for each.
    pub fn set_track_names(&mut self, names: &[&str]) {
        self.tracks = names.iter().map(|&name| Track::named(name.into())).collect();
    }

    /// The tags and their values, under the names that Vorbis comments have, such as `TITLE`.
    pub fn tags(&self) -> &[(String, String)] {
        &self.tags
    }

    /// Forgets the track names, for an output whose channels are not the input's.
    pub fn drop_tracks(&mut self) {
        self.tracks.clear();
        self.is_binaural = false;
        if self.bext_track_names().is_empty() {
            return;
        }
        let Some(description) = self.bext.as_mut().and_then(|bext| bext.get_mut(..BEXT_DESCRIPTION_BYTES)) else {
            return;
        };
        let lines = description.split_inclusive(|&byte| byte == b'\n');
        let mut kept: Vec<u8> = lines.filter(|line| track_line(&text(line)).is_none()).flatten().copied().collect();
        kept.resize(BEXT_DESCRIPTION_BYTES, 0);
        description.copy_from_slice(&kept);
    }

    /// Forgets ReplayGain and R128 tags, for an output whose level may not be the input's.
    pub fn drop_loudness(&mut self) {
        self.tags.retain(|(name, _)| !name.starts_with("REPLAYGAIN_") && !name.starts_with("R128_"));
    }

    /// Recorders list their tracks in the description, in lines such as `sTRK3=Boom`. The numbers are those of the
    /// recorder's inputs, so only their order counts.
    pub(crate) fn bext_track_names(&self) -> Vec<String> {
        let description =
            text(self.bext.as_ref().and_then(|bext| bext.get(..BEXT_DESCRIPTION_BYTES)).unwrap_or_default());
        let mut tracks: Vec<_> = description.split(['\r', '\n']).filter_map(track_line).collect();
        tracks.sort_by_key(|&(number, _)| number);
        tracks.into_iter().map(|(_, name)| name.to_owned()).filter(|name| !name.is_empty()).collect()
    }

    /// Takes a tag, unless it only names the program that wrote the file.
    pub(crate) fn add_tag(&mut self, name: &str, value: String) {
        let name = name.replace(|c| !matches!(c, ' '..='}') || c == '=', "").to_uppercase();
        if !value.is_empty() && !name.is_empty() && name != "ENCODER" {
            self.tags.push((name, value));
        }
    }
}

fn track_line(line: &str) -> Option<(u32, &str)> {
    let (key, name) = line.split_once('=')?;
    let (maker, number) = key.trim().split_once("TRK")?;
    Some((number.parse().ok().filter(|_| maker.len() <= 1)?, name.trim()))
}

/// A string of a chunk, which ends at a zero if there is one.
pub(crate) fn text(bytes: &[u8]) -> String {
    decode_text(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

/// The XML of a chunk, which may be UTF-16. Recorders rewrite it in place, so stale bytes may follow its final zero.
pub(crate) fn xml_text(bytes: &[u8]) -> String {
    match bytes {
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [1..=255, 0, ..] | [0, 1..=255, ..] => {
            decode_text(bytes).split('\0').next().unwrap_or_default().to_owned()
        }
        _ => text(bytes),
    }
}
