//! `--add`: two inputs, converted to one output, as long as the longer.

use periphon_io::{AudioBuffer, Error, Reader, Source};

pub(super) struct Sum {
    first: Box<dyn Source>,
    second: Reader,
    second_buffer: AudioBuffer,
}

impl Sum {
    /// A second scene of a lower order fills only the first of the channels.
    pub(super) fn of(first: Reader, second: Reader) -> Reader {
        first.wrap(|header, first| {
            header.frames = header.frames.zip(second.header.frames).map(|(first, second)| first.max(second));
            Box::new(Self { first, second_buffer: AudioBuffer::new(second.header.channels, 0), second })
        })
    }
}

impl Source for Sum {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        self.second_buffer.reserve(frames);
        let first_frames = self.first.read(buffer, frames)?;
        let second_frames = self.second.read(&mut self.second_buffer, frames)?;
        buffer.silence(first_frames..frames);
        for (channel, plane) in buffer.slices(0..second_frames).take(self.second.header.channels).enumerate() {
            plane.iter_mut().zip(self.second_buffer.channel(channel)).for_each(|(sum, sample)| *sum += sample);
        }
        Ok(first_frames.max(second_frames))
    }

    fn late_warnings(&self) -> Vec<String> {
        [self.first.late_warnings(), self.second.late_warnings()].concat()
    }
}
