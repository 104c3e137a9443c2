//! `--add`: two inputs, converted to one output, as long as the longer.

use periphon_io::{AudioBuffer, Error, Reader, Source};

pub(super) struct Sum {
    first: Reader,
    second: Reader,
    /// A scene of a lower order fills only the first of the output's channels.
    second_channels: usize,
    second_buffer: AudioBuffer,
}

impl Sum {
    pub(super) fn new(first: Reader, second: Reader, second_channels: usize) -> Self {
        Self { first, second_buffer: AudioBuffer::new(second.header.channels, 0), second, second_channels }
    }
}

impl Source for Sum {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        self.second_buffer.reserve(frames);
        let first_frames = self.first.read(buffer, frames)?;
        let second_frames = self.second.read(&mut self.second_buffer, frames)?;
        buffer.silence(first_frames..frames);
        for (channel, plane) in buffer.slices(0..second_frames).take(self.second_channels).enumerate() {
            add_samples(plane, self.second_buffer.channel(channel));
        }
        Ok(first_frames.max(second_frames))
    }

    fn late_warnings(&self) -> Vec<String> {
        [self.first.late_warnings(), self.second.late_warnings()].concat()
    }
}

pub(super) fn add_samples(sums: &mut [f32], samples: &[f32]) {
    sums.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
}
