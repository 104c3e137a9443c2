//! A programme's tracks, mixed into the format that the engine gets.

use std::collections::VecDeque;
use std::path::PathBuf;

use periphon_dsp::objects::ObjectRenderer;

use super::Change;
use crate::{AudioBuffer, Content, Declared, Error, Reader, Source};

/// Few enough that 128 tracks of them stay in the processor's cache from reading to mixing.
const CHUNK_FRAMES: usize = 256;

struct Rendered {
    source: Box<dyn Source>,
    path: PathBuf,
    renderer: ObjectRenderer,
    /// Those still to come, each with its frame.
    changes: VecDeque<(u64, Change)>,
    position: u64,
    tracks: AudioBuffer,
    track_count: usize,
    channel_count: usize,
}

pub(super) fn rendered(mut reader: Reader, renderer: ObjectRenderer, content: Content, changes: &[Change]) -> Reader {
    let (path, channel_count) = (reader.path.clone(), content.channel_count());
    let channel_count = channel_count + 2 * usize::from(renderer.has_head_locked_pair());
    let rate_hz = f64::from(reader.header.sample_rate);
    let changes = changes.iter().map(|&change| ((change.seconds * rate_hz).round() as u64, change)).collect();
    reader.pair_lead_frames = renderer.pair_lead_frames();
    reader.wrap(|header, source| {
        let track_count = std::mem::replace(&mut header.channels, channel_count);
        header.declared = Declared::Content { content, by: super::BY };
        header.metadata.drop_tracks();
        let tracks = AudioBuffer::new(track_count, CHUNK_FRAMES);
        Box::new(Rendered { source, path, renderer, changes, position: 0, tracks, track_count, channel_count })
    })
}

impl Source for Rendered {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        let mut done = 0;
        while done < frames {
            while let Some((_, change)) = self.changes.pop_front_if(|(frame, _)| *frame <= self.position) {
                self.renderer.set(change.param, change.value);
            }
            let until_change = self.changes.front().map_or(u64::MAX, |(frame, _)| frame - self.position);
            let wanted = until_change.min(CHUNK_FRAMES.min(frames - done) as u64) as usize;
            let read @ 1.. = self.source.read(&mut self.tracks, wanted)? else { break };
            let tracks = Vec::from_iter((0..self.track_count).map(|track| self.tracks.channel(track)));
            let mut outputs = Vec::from_iter(buffer.slices(done..done + read).take(self.channel_count));
            self.renderer.process(&tracks, &mut outputs).map_err(|error| Error::damaged(error).in_file(&self.path))?;
            done += read;
            self.position += read as u64;
        }
        Ok(done)
    }

    fn late_warnings(&self) -> Vec<String> {
        self.source.late_warnings()
    }
}
