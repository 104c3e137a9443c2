//! A source behind a [`ChannelMap`].

use periphon_files::FileError;

use super::{ChannelMap, Planes, Reader, Source};

impl Reader {
    pub(crate) fn mapped(self, map: ChannelMap) -> Self {
        self.wrap(|header, source| {
            let read = Planes::new(std::mem::replace(&mut header.channels, map.0.len()), 0);
            Box::new(Mapped { source, map, read })
        })
    }
}

struct Mapped {
    source: Box<dyn Source>,
    map: ChannelMap,
    read: Planes,
}

impl Source for Mapped {
    fn read(&mut self, planes: &mut Planes, frames: usize) -> Result<usize, FileError> {
        self.read.reserve(frames);
        let frames = self.source.read(&mut self.read, frames)?;
        for (plane, terms) in planes.slices(0..frames).zip(&self.map.0) {
            plane.fill(0.0);
            for &(channel, gain) in terms {
                plane.iter_mut().zip(self.read.channel(channel)).for_each(|(sum, sample)| *sum += gain * sample);
            }
        }
        Ok(frames)
    }

    fn late_warnings(&self) -> Vec<FileError> {
        self.source.late_warnings()
    }
}
