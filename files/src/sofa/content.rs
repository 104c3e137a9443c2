//! Recognises files that users take for HRTFs but that hold something else, so that a message can say what they are.

use periphon_dsp::Measurement;

use super::container::Container;
use crate::FileError;
use crate::text::excerpt;

const HRTF_CONVENTIONS: [&str; 2] = ["SimpleFreeFieldHRIR", "GeneralFIR"];
/// How much of a response [`Hrtf::from_measurements`](periphon_dsp::Hrtf::from_measurements) uses after its onset.
const DIRECT_SECONDS: f32 = 11e-3;
/// More energy than this after the direct sound is a room's. An anechoic measurement has only noise there.
const ROOM_TAIL_DB: f64 = -35.0;
/// Where the file says that it was measured in a room, a fainter tail is believed.
const DECLARED_ROOM_TAIL_DB: f64 = -60.0;

/// Refuses a WAV, FLAC or other audio file, which is how headphone virtualisers keep their responses.
pub(super) fn refuse_audio_file(bytes: &[u8]) -> Result<(), FileError> {
    let channel_count = match bytes.first_chunk() {
        Some(b"RIFF" | b"RF64" | b"BW64") => wav_channel_count(bytes),
        Some(b"fLaC") => bytes.get(20).map(|packed| u16::from(packed >> 1 & 7) + 1),
        Some(b"riff" | b"FORM" | b"caff" | b"OggS") => None,
        _ => return Ok(()),
    };
    let kind = match channel_count {
        // Both ears for seven speakers, or one half of a symmetric set.
        Some(count @ (7 | 14)) => format!("an audio file of {count} channels, which looks like a HeSuVi set"),
        _ => "an audio file, such as a HeSuVi set or a convolver's impulse response".to_owned(),
    };
    Err(FileError::new(format!(
        "not a SOFA file: it is {kind}. That holds the responses of a few fixed speakers, and an HRTF needs \
         directions all around the head. Use a SOFA file"
    )))
}

fn wav_channel_count(bytes: &[u8]) -> Option<u16> {
    let mut rest = bytes.get(12..)?;
    loop {
        let (id, after_id) = rest.split_first_chunk::<4>()?;
        let (size, body) = after_id.split_first_chunk()?;
        if id == b"fmt " {
            return Some(u16::from_le_bytes(*body.get(2..)?.first_chunk()?));
        }
        rest = body.get((u32::from_le_bytes(*size) as usize).checked_next_multiple_of(2)?..)?;
    }
}

/// Refuses every SOFA convention that is not a set of impulse responses by direction.
pub(super) fn check_convention(file: &Container) -> Result<(), FileError> {
    let Some(convention) = file.text("SOFAConventions")? else {
        return Err(FileError::new("not a SOFA file: it is HDF5, but has no SOFAConventions attribute"));
    };
    if HRTF_CONVENTIONS.iter().any(|known| convention.eq_ignore_ascii_case(known)) {
        return Ok(());
    }
    let name = convention.to_ascii_uppercase();
    let content = if name.contains("ROOM") || name.contains("RIR") && !name.contains("HRIR") || declares_room(file)? {
        "it holds the responses of a room. "
    } else if name.contains("HEADPHONE") {
        "it holds the responses of headphones. "
    } else if name.contains("DIRECTIVITY") {
        "it holds the directivity of a source. "
    } else {
        ""
    };
    let (its, convention) = (if content.is_empty() { "its" } else { "Its" }, excerpt(&convention));
    Err(FileError::new(format!(
        "{content}{its} convention is \"{convention}\", and an HRTF must be {}",
        HRTF_CONVENTIONS.join(" or ")
    )))
}

/// Whether `RoomType` is one of the standard's kinds of room, as against `free field`.
pub(super) fn declares_room(file: &Container) -> Result<bool, FileError> {
    let is_room = |kind: String| ["reverberant", "shoebox", "dae"].iter().any(|room| kind.eq_ignore_ascii_case(room));
    Ok(file.text("RoomType")?.is_some_and(is_room))
}

/// If the responses go on after the direct sound as a room's do: the level of that tail, relative to the whole.
pub(super) fn room_tail_db(measurements: &[Measurement], rate_hz: f32, is_room_declared: bool) -> Option<f64> {
    let direct_frames = (DIRECT_SECONDS * rate_hz) as usize;
    let shares: Vec<f64> = measurements.iter().filter_map(|each| tail_share(each.responses, direct_frames)).collect();
    let tail_db = 10.0 * (shares.iter().sum::<f64>() / shares.len() as f64).log10();
    (tail_db > if is_room_declared { DECLARED_ROOM_TAIL_DB } else { ROOM_TAIL_DB }).then_some(tail_db)
}

/// `None` for a measurement that is silent or not finite.
fn tail_share(ears: [&[f32]; 2], direct_frames: usize) -> Option<f64> {
    let peak = ears.into_iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak));
    let onsets = ears.map(|ear| ear.iter().position(|sample| sample.abs() > 0.1 * peak));
    let onset = onsets.into_iter().flatten().min()?;
    let energy_from = |frame: usize| -> f64 {
        ears.iter().flat_map(|ear| ear.iter().skip(frame)).map(|&sample| f64::from(sample).powi(2)).sum()
    };
    Some(energy_from(onset.saturating_add(direct_frames)) / energy_from(onset)).filter(|share| share.is_finite())
}

/// What a user is told about a file whose room is left out.
pub(super) fn room_warning(tail_db: f64) -> String {
    format!(
        "it holds the responses of a room. Only their first {:.0} ms are used, so the room's tail ({tail_db:.0} dB) is \
         left out. Reverb adds a room",
        1e3 * DIRECT_SECONDS
    )
}
