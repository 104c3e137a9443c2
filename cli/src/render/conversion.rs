//! An input as it comes out of the engine, without the engine's delay.

use super::player::Player;
use crate::plan::Plan;
use periphon_io::{AudioBuffer, Error, Reader, Source};

/// Works in the buffer that it is given, which must be [`Conversion::width`] channels wide.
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

    fn play(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<(), Error> {
        let read = if self.has_input_ended { 0 } else { self.reader.read(buffer, frames)? };
        self.has_input_ended |= read < frames;
        self.frames_owed += read;
        buffer.silence(read..frames);
        self.player.process(buffer, frames);
        Ok(())
    }
}

impl Source for Conversion {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        while let dropped @ 1.. = self.frames_to_drop.min(frames) {
            self.play(buffer, dropped)?;
            self.frames_to_drop -= dropped;
        }
        self.play(buffer, if self.has_input_ended { frames.min(self.frames_owed) } else { frames })?;
        let given = frames.min(self.frames_owed);
        self.frames_owed -= given;
        Ok(given)
    }

    fn late_warnings(&self) -> Vec<String> {
        self.reader.late_warnings()
    }
}
