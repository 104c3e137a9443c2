//! The track list of an ADM file: the `chna` chunk of ITU-R BS.2088.

use periphon_dsp::Convention;

use crate::audio::Declared;
use crate::audio::fields::Fields;

const BY: &str = "its ADM track list";
const ENTRY_BYTES: usize = 40;

const SPEAKER_TYPE: u32 = 1;
const OBJECT_TYPE: u32 = 3;
const AMBISONIC_TYPE: u32 = 4;

/// The common definitions of ITU-R BS.2094, from number 1. `-` is a speaker that Periphon has no label for.
const COMMON_SPEAKERS: [&str; 35] = [
    "M_L030", "M_R030", "M_000", "LFE1", "M_L110", "M_R110", "-", "-", "M_180", "M_L090", "M_R090", "T_000", "U_L030",
    "U_000", "U_R030", "U_L110", "U_180", "U_R110", "U_L090", "U_R090", "L_000", "L_L045", "L_R045", "M_L060",
    "M_R060", "M_L135", "M_R135", "M_L135", "M_R135", "U_L135", "U_R135", "LFE1", "LFE2", "U_L045", "U_R045",
];

/// The numbers of the common definitions for the first channel of each convention.
const COMMON_SCENES: [(usize, Convention); 3] =
    [(0x001, Convention::Ambix), (0x101, Convention::N3d), (0x201, Convention::Fuma)];

#[derive(Clone, Copy)]
struct Track {
    index: u64,
    kind: u32,
    number: usize,
}

impl Track {
    /// An entry names its format as `AT_yyyyxxxx_nn`: the type and the number, in hexadecimal.
    fn parse(entry: &[u8]) -> Option<Self> {
        let hex = |offset: usize| u32::from_str_radix(str::from_utf8(&entry[offset..offset + 4]).ok()?, 16).ok();
        let index = Fields(entry).little(0, 2);
        // A file that names only track UIDs there still has the type in its pack's `AP_yyyyxxxx`.
        let (kind, number) = if entry[16] == b'_' { (hex(17)?, hex(21)?) } else { (hex(31)?, 0) };
        (index > 0).then_some(Self { index, kind, number: number as usize })
    }
}

pub(super) fn declared(body: &[u8], channels: usize) -> Declared {
    let mut tracks: Vec<Track> = body[4..].chunks_exact(ENTRY_BYTES).filter_map(Track::parse).collect();
    if tracks.iter().any(|track| track.kind == OBJECT_TYPE) {
        return Declared::Unplayable(
            "this is an ADM file with audio objects, not a speaker layout; render it to speakers or Ambisonics with \
             an ADM renderer first"
                .into(),
        );
    }
    tracks.sort_by_key(|track| track.index);
    if tracks.iter().all(|track| track.kind == SPEAKER_TYPE) {
        let name = |track: &Track| COMMON_SPEAKERS.get(track.number.wrapping_sub(1)).copied().unwrap_or("-");
        return Declared::speakers(tracks.iter().map(name), channels, BY);
    }
    let counts_from = |first| {
        tracks
            .iter()
            .map(|track| (track.kind, track.number))
            .eq((first..first + channels).map(|number| (AMBISONIC_TYPE, number)))
    };
    match COMMON_SCENES.into_iter().find(|&(first, _)| counts_from(first)) {
        Some((_, convention)) => Declared::ambisonic(convention, channels, BY),
        None => Declared::Nothing,
    }
}
