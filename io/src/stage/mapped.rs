//! A source behind a [`ChannelMap`].

use crate::{AudioBuffer, ChannelMap, Error, Reader, Source};

impl Reader {
    /// A reader of the channels that `map` makes.
    pub fn mapped(self, map: ChannelMap) -> Self {
        self.wrap(|header, source| {
            let read = AudioBuffer::new(std::mem::replace(&mut header.channels, map.0.len()), 0);
            Box::new(Mapped { source, map, read })
        })
    }
}

struct Mapped {
    source: Box<dyn Source>,
    map: ChannelMap,
    read: AudioBuffer,
}

impl Source for Mapped {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        self.read.reserve(frames);
        let frames = self.source.read(&mut self.read, frames)?;
        for (plane, terms) in buffer.slices(0..frames).zip(&self.map.0) {
            plane.fill(0.0);
            for &(channel, gain) in terms {
                plane.iter_mut().zip(self.read.channel(channel)).for_each(|(sum, sample)| *sum += gain * sample);
            }
        }
        Ok(frames)
    }

    fn late_warnings(&self) -> Vec<String> {
        self.source.late_warnings()
    }
}
