//! Keeps timecode and markers at their places in the audio when that is trimmed or resampled.

use std::ops::Range;

use super::Metadata;
use crate::flac::CUE_SHEET;

const TIMESTAMP: [&str; 2] = ["TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO"];

/// The frame at the second rate that is nearest in time to `frames` at the first.
pub(crate) fn rescaled(frames: u64, rates: [u32; 2]) -> u64 {
    let [old, new] = rates.map(u128::from);
    ((u128::from(frames) * new + old / 2) / old).try_into().unwrap_or(u64::MAX)
}

impl Metadata {
    /// For the part that is so many `frames` long from `start` on. Returns a warning if anything had to be dropped.
    pub(crate) fn trim(&mut self, start: u64, frames: u64) -> Option<String> {
        let end = start.saturating_add(frames);
        self.markers.retain(|marker| {
            marker.frame < end && (marker.frame >= start || marker.frame.saturating_add(marker.length_frames) > start)
        });
        for marker in &mut self.markers {
            let region_end = marker.frame.saturating_add(marker.length_frames).min(end) - start;
            marker.frame = marker.frame.saturating_sub(start);
            marker.length_frames = region_end - marker.frame;
        }
        self.move_timecode(|frames| frames.saturating_add(start));
        self.drop_loudness();
        self.drop_other_positions()
    }

    /// Keeps timecode and markers at their times through a change from the first sample rate to the second. Returns a
    /// warning if anything had to be dropped.
    pub fn resample(&mut self, rates: [u32; 2]) -> Option<String> {
        for marker in &mut self.markers {
            let end = rescaled(marker.frame.saturating_add(marker.length_frames), rates);
            marker.frame = rescaled(marker.frame, rates);
            marker.length_frames = end - marker.frame;
        }
        self.move_timecode(|frames| rescaled(frames, rates));
        for name in ["FILE_SAMPLE_RATE", "TIMESTAMP_SAMPLE_RATE"] {
            if let Some(rate) = self.note_number(name) {
                self.set_note_number(name, rescaled(rate, rates));
            }
        }
        self.drop_other_positions()
    }

    /// iXML repeats the time reference of `bext`, in two halves.
    fn move_timecode(&mut self, moved: impl Fn(u64) -> u64) {
        self.time_reference = self.time_reference.map(&moved);
        if let [high, Some(low)] = TIMESTAMP.map(|name| self.note_number(name)) {
            let frames = moved(high.unwrap_or(0) << 32 | low);
            self.set_note_number(TIMESTAMP[0], frames >> 32);
            self.set_note_number(TIMESTAMP[1], frames & u64::from(u32::MAX));
        }
    }

    /// Removes what is only copied as it is, and would now point to the wrong frames.
    fn drop_other_positions(&mut self) -> Option<String> {
        let counts = |own: &Self| own.wav_chunks.len() + own.flac_blocks.len();
        let (before, has_sync_points) = (counts(self), self.take_notes.contains("<SYNC_POINT>"));
        self.wav_chunks.retain(|(id, _)| !matches!(id, b"smpl" | b"acid" | b"cart"));
        self.flac_blocks.retain(|(kind, _)| *kind != CUE_SHEET);
        for name in ["SYNC_POINT_LIST", "PRE_RECORD_SAMPLECOUNT"] {
            if let Some(inner) = self.note(name) {
                self.take_notes.replace_range(inner.start - name.len() - 2..inner.end + name.len() + 3, "");
            }
        }
        (has_sync_points || counts(self) < before)
            .then(|| "its loops, sync points and cue sheet are dropped, as they would no longer fit the audio".into())
    }

    /// Where the text of an element lies in the notes on the take.
    fn note(&self, name: &str) -> Option<Range<usize>> {
        let start = self.take_notes.find(&format!("<{name}>"))? + name.len() + 2;
        Some(start..start + self.take_notes[start..].find(&format!("</{name}>"))?)
    }

    fn note_number(&self, name: &str) -> Option<u64> {
        self.take_notes[self.note(name)?].trim().parse().ok()
    }

    fn set_note_number(&mut self, name: &str, number: u64) {
        if let Some(inner) = self.note(name) {
            self.take_notes.replace_range(inner, &number.to_string());
        }
    }
}
