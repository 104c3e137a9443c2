//! `--add`: two inputs, converted to one output, as long as the longer.

use periphon_files::FileError;

use super::conversion::Conversion;
use crate::audio::{Planes, Source, add_samples};

pub(super) struct Sum {
    first: Conversion,
    second: Conversion,
    /// A scene of a lower order fills only the first of the output's channels.
    second_channels: usize,
    second_planes: Planes,
}

impl Sum {
    pub(super) fn new(first: Conversion, second: Conversion, second_channels: usize) -> Self {
        Self { first, second_planes: Planes::new(second.width, 0), second, second_channels }
    }
}

impl Source for Sum {
    fn read(&mut self, planes: &mut Planes, frames: usize) -> Result<usize, FileError> {
        self.second_planes.reserve(frames);
        let first_frames = self.first.read(planes, frames)?;
        let second_frames = self.second.read(&mut self.second_planes, frames)?;
        planes.silence(first_frames..frames);
        for (channel, plane) in planes.slices(0..second_frames).take(self.second_channels).enumerate() {
            add_samples(plane, self.second_planes.channel(channel));
        }
        Ok(first_frames.max(second_frames))
    }

    fn late_warnings(&self) -> Vec<FileError> {
        [self.first.late_warnings(), self.second.late_warnings()].concat()
    }
}
