//! A programme's tracks, mixed into the format that the engine gets.

use std::path::PathBuf;

use crate::Error;
use periphon_dsp::objects::ObjectStage;

use crate::{AudioBuffer, Content, Declared, Reader, Source};

/// Few enough that 128 tracks of them stay in the processor's cache from reading to mixing.
const CHUNK_FRAMES: usize = 256;

struct Rendered {
    source: Box<dyn Source>,
    path: PathBuf,
    stage: ObjectStage,
    tracks: AudioBuffer,
    track_count: usize,
    channel_count: usize,
}

pub(super) fn rendered(reader: Reader, stage: ObjectStage, content: Content) -> Reader {
    let (path, channel_count) = (reader.path.clone(), content.channel_count());
    reader.wrap(|header, source| {
        let track_count = std::mem::replace(&mut header.channels, channel_count);
        header.declared = Declared::Content { content, by: super::BY };
        header.metadata.drop_tracks();
        let tracks = AudioBuffer::new(track_count, CHUNK_FRAMES);
        Box::new(Rendered { source, path, stage, tracks, track_count, channel_count })
    })
}

impl Source for Rendered {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        let mut done = 0;
        while done < frames
            && let read @ 1.. = self.source.read(&mut self.tracks, CHUNK_FRAMES.min(frames - done))?
        {
            let tracks = Vec::from_iter((0..self.track_count).map(|track| self.tracks.channel(track)));
            let mut outputs = Vec::from_iter(buffer.slices(done..done + read).take(self.channel_count));
            self.stage.process(&tracks, &mut outputs).map_err(|error| Error::damaged(error).in_file(&self.path))?;
            done += read;
        }
        Ok(done)
    }

    fn late_warnings(&self) -> Vec<String> {
        self.source.late_warnings()
    }
}
