//! Vorbis comments, which FLAC and Ogg files carry in place of a WAV's chunks.

use crate::fields::Fields;
use crate::metadata::{Marker, Metadata, Track, text};
use crate::{OWN_TAG_NAME, Target, tags};

const VENDOR: &str = "Periphon";
/// The library that 0.1.0 left to sign its files.
const FIRST_VENDOR: &str = "flac-codec";
const MASK: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
const TIME_REFERENCE: &str = "TIME_REFERENCE";
const TRACK_NAME: &str = "PERIPHON_TRACK";
const CHAPTER: &str = "CHAPTER";

#[derive(Default)]
pub(crate) struct Comments {
    /// Whether Periphon encoded the audio. Tag editors leave the vendor as it is.
    pub(crate) is_own: bool,
    pub(crate) mask: Option<u32>,
    pub(crate) own_tag: Option<String>,
    pub(crate) metadata: Metadata,
}

impl Comments {
    /// As far as `body` can be read.
    pub(crate) fn parse(mut body: &[u8], channels: usize, sample_rate: u32) -> Self {
        let vendor = take_string(&mut body).unwrap_or_default();
        let mut comments =
            Self { is_own: [VENDOR, FIRST_VENDOR].iter().any(|own| vendor.starts_with(own)), ..Self::default() };
        let count = Fields(body).little(0, 4) as usize;
        body = body.get(4..).unwrap_or_default();
        let mut chapters = std::collections::BTreeMap::<u32, Marker>::new();
        let metadata = &mut comments.metadata;
        for comment in std::iter::from_fn(|| take_string(&mut body)).take(count) {
            let Some((name, value)) = comment.split_once('=') else { continue };
            let name = name.to_uppercase();
            let chapter = |ending| name.strip_prefix(CHAPTER)?.strip_suffix(ending)?.parse::<u32>().ok();
            match name.as_str() {
                MASK => comments.mask = value.trim().get(2..).and_then(|digits| u32::from_str_radix(digits, 16).ok()),
                OWN_TAG_NAME => comments.own_tag = Some(value.into()),
                TIME_REFERENCE => metadata.time_reference = value.trim().parse().ok(),
                TRACK_NAME => metadata.tracks.push(Track::named(value.into())),
                _ => match (chapter("").zip(frame_at(value, sample_rate)), chapter("NAME")) {
                    (Some((number, frame)), _) => chapters.entry(number).or_default().frame = frame,
                    (_, Some(number)) => chapters.entry(number).or_default().label = value.into(),
                    _ => metadata.add_tag(&name, value.into()),
                },
            }
        }
        metadata.markers = chapters.into_values().collect();
        if !comments.is_own || metadata.tracks.len() != channels {
            metadata.tracks.clear();
        }
        comments
    }
}

fn take_string(rest: &mut &[u8]) -> Option<String> {
    let (string, after) = rest.get(4..)?.split_at_checked(Fields(rest).little(0, 4) as usize)?;
    *rest = after;
    Some(text(string))
}

/// From `01:02:03.500`.
fn frame_at(time: &str, sample_rate: u32) -> Option<u64> {
    let seconds = time.trim().split(':').try_fold(0.0, |total, part| Some(total * 60.0 + part.parse::<f64>().ok()?))?;
    Some((seconds * f64::from(sample_rate)).round() as u64)
}

/// Six decimals give back the very frame at any rate.
fn time_at(frame: u64, sample_rate: u32) -> String {
    let (seconds, part) = (frame / u64::from(sample_rate), frame % u64::from(sample_rate));
    let microseconds = (part * 1_000_000 + u64::from(sample_rate / 2)) / u64::from(sample_rate);
    format!("{:02}:{:02}:{:02}.{microseconds:06}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

pub(crate) fn compose(target: &Target) -> Vec<u8> {
    let metadata = &target.metadata;
    let mut comments = vec![format!("{MASK}=0x{:04X}", target.mask)];
    comments.extend(target.content.iter().map(|content| format!("{OWN_TAG_NAME}={}", content.to_text())));
    comments.extend(metadata.time_reference.map(|frames| format!("{TIME_REFERENCE}={frames}")));
    // A function says more than a name where it is all that warns of mid and side.
    let names: Vec<&str> = metadata.tracks.iter().map(Track::title).collect();
    if target.content.as_ref().is_none_or(|content| content.short_names() != names) {
        comments.extend(names.iter().map(|name| format!("{TRACK_NAME}={name}")));
    }
    comments.extend(tags::for_flac(&metadata.tags).kept.iter().map(|(name, value)| format!("{name}={value}")));
    for (number, marker) in metadata.markers.iter().enumerate() {
        comments.push(format!("{CHAPTER}{number:03}={}", time_at(marker.frame, target.sample_rate)));
        comments.extend((!marker.label.is_empty()).then(|| format!("{CHAPTER}{number:03}NAME={}", marker.label)));
    }
    let counted = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let start = [counted(VENDOR), (comments.len() as u32).to_le_bytes().to_vec()];
    start.into_iter().chain(comments.iter().map(|comment| counted(comment))).flatten().collect()
}
