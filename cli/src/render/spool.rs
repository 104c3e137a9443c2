//! Rendered audio in a file without a name, which vanishes however the process ends.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use periphon_io::stdio::is_standard;
use periphon_io::{AudioBuffer, Error, Reader, Source};

/// The file holds one chunk after another, and each holds one channel after another.
pub(super) struct Spool {
    file: File,
    folder: PathBuf,
    channels: usize,
    sample_rate: u32,
    /// The length of every chunk but the last.
    chunk_frames: usize,
    frames: u64,
    samples: Vec<f32>,
}

impl Spool {
    /// On the output's disk, as the system's folder for such files is often in memory.
    pub(super) fn beside(out_path: &Path, channels: usize, sample_rate: u32) -> Result<Self, Error> {
        let folder = std::path::absolute(out_path)?.parent().filter(|_| !is_standard(out_path)).map(Path::to_owned);
        let folder = folder.unwrap_or_else(std::env::temp_dir);
        let file = tempfile::tempfile_in(&folder).map_err(|error| failure(error, &folder))?;
        Ok(Self { file, folder, channels, sample_rate, chunk_frames: 0, frames: 0, samples: Vec::new() })
    }

    /// All but the last call must have as many frames as the first.
    pub(super) fn write(&mut self, buffer: &AudioBuffer, frames: usize) -> Result<(), Error> {
        self.chunk_frames = self.chunk_frames.max(frames);
        self.frames += frames as u64;
        self.samples.clear();
        (0..self.channels).for_each(|channel| self.samples.extend(&buffer.channel(channel)[..frames]));
        self.file.write_all(bytemuck::cast_slice(&self.samples)).map_err(|error| failure(error, &self.folder))
    }

    /// All of it from the start, at this gain. Any earlier replay must not be read any further.
    pub(super) fn replay(&self, gain_db: f64) -> Result<Reader, Error> {
        let rewound = self.file.try_clone().and_then(|mut file| file.rewind().map(|()| file));
        let replay = Replay {
            file: rewound.map_err(|error| failure(error, &self.folder))?,
            folder: self.folder.clone(),
            channels: self.channels,
            gain: 10f64.powf(gain_db / 20.0) as f32,
            chunk_frames: self.chunk_frames,
            frames_left: self.frames,
            chunk: Vec::new(),
            unread: 0..0,
        };
        let mut reader = Reader::new(replay, &self.folder, self.channels, self.sample_rate);
        reader.header.frames = Some(self.frames);
        Ok(reader)
    }
}

struct Replay {
    file: File,
    folder: PathBuf,
    channels: usize,
    gain: f32,
    chunk_frames: usize,
    /// In the file.
    frames_left: u64,
    chunk: Vec<f32>,
    unread: Range<usize>,
}

impl Source for Replay {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        let mut filled = 0;
        while filled < frames && (self.frames_left > 0 || !self.unread.is_empty()) {
            if self.unread.is_empty() {
                self.unread = 0..self.frames_left.min(self.chunk_frames as u64) as usize;
                self.frames_left -= self.unread.end as u64;
                self.chunk.resize(self.unread.end * self.channels, 0.0);
                let bytes = bytemuck::cast_slice_mut(&mut self.chunk);
                self.file.read_exact(bytes).map_err(|error| failure(error, &self.folder))?;
            }
            let count = self.unread.len().min(frames - filled);
            for (samples, stored) in buffer.slices(filled..filled + count).zip(self.chunk.chunks(self.unread.end)) {
                samples
                    .iter_mut()
                    .zip(&stored[self.unread.start..])
                    .for_each(|(sample, stored)| *sample = stored * self.gain);
            }
            self.unread.start += count;
            filled += count;
        }
        Ok(filled)
    }
}

fn failure(error: io::Error, folder: &Path) -> Error {
    Error::from(error).at("the first pass's temporary file").in_file(folder)
}
