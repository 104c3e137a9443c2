//! An input as it comes out of the engine, without the engine's delay.

use periphon_files::FileError;

use super::player::Player;
use crate::audio::{Planes, Reader, Source};
use crate::plan::Plan;

/// Works in the planes that it is given, which must be [`Conversion::width`] channels wide.
pub(super) struct Conversion {
    reader: Reader,
    player: Player,
    pub(super) width: usize,
    /// The delay is dropped from the start of the output, and pushed out with silence at the end.
    frames_to_drop: usize,
    /// Read, but not yet given out.
    frames_owed: usize,
    has_input_ended: bool,
}

impl Conversion {
    pub(super) fn new(reader: Reader, plan: &Plan, block_frames: Option<usize>) -> Self {
        let player = Player::new(plan, block_frames);
        let (width, frames_to_drop) = (reader.header.channels.max(plan.output_channels), player.latency_frames());
        Self { reader, player, width, frames_to_drop, frames_owed: 0, has_input_ended: false }
    }

    fn play(&mut self, planes: &mut Planes, frames: usize) -> Result<(), FileError> {
        let read = if self.has_input_ended { 0 } else { self.reader.read(planes, frames)? };
        self.has_input_ended |= read < frames;
        self.frames_owed += read;
        planes.silence(read..frames);
        self.player.process(planes, frames);
        Ok(())
    }
}

impl Source for Conversion {
    fn read(&mut self, planes: &mut Planes, frames: usize) -> Result<usize, FileError> {
        while let dropped @ 1.. = self.frames_to_drop.min(frames) {
            self.play(planes, dropped)?;
            self.frames_to_drop -= dropped;
        }
        self.play(planes, if self.has_input_ended { frames.min(self.frames_owed) } else { frames })?;
        let given = frames.min(self.frames_owed);
        self.frames_owed -= given;
        Ok(given)
    }

    fn late_warnings(&self) -> Vec<FileError> {
        self.reader.late_warnings()
    }
}
