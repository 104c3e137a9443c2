//! A part of the audio.

use std::path::PathBuf;

use crate::{AudioBuffer, Error, ErrorKind, Reader, Source};

impl Reader {
    /// A reader of the frames from `start_frame` up to `end_frame`, or up to the end. Timecode and markers move with
    /// the audio.
    ///
    /// # Errors
    /// [`ErrorKind::Mismatch`] if that part holds no audio. Of a pipe, this shows only when it is read.
    pub fn trimmed(mut self, start_frame: u64, end_frame: Option<u64>) -> Result<Self, Error> {
        if (start_frame, end_frame) == (0, None) {
            return Ok(self);
        }
        let (path, sample_rate) = (self.path.clone(), self.header.sample_rate);
        let frames_left = end_frame.unwrap_or(u64::MAX).saturating_sub(start_frame);
        if frames_left == 0 {
            return Err(self.error(ErrorKind::Mismatch, "the chosen part does not end after it starts"));
        }
        if let Some(frames) = self.header.frames.filter(|&frames| frames <= start_frame) {
            return Err(self.error(ErrorKind::Mismatch, ends_before_the_start(frames, sample_rate)));
        }
        let header = &mut self.header;
        header.frames = header.frames.map(|frames| frames_left.min(frames - start_frame));
        header.warnings.extend(header.metadata.trim(start_frame, frames_left));
        let has_end = end_frame.is_some();
        Ok(self.wrap(|_, source| {
            Box::new(Trimmed {
                source,
                path,
                sample_rate,
                start_frame,
                position: 0,
                frames_left,
                has_end,
                has_ended: false,
            })
        }))
    }
}

fn ends_before_the_start(frames: u64, sample_rate: u32) -> String {
    format!("it ends at {:.3} s, before the chosen part starts", frames as f64 / f64::from(sample_rate))
}

struct Trimmed {
    source: Box<dyn Source>,
    path: PathBuf,
    sample_rate: u32,
    start_frame: u64,
    /// In the source.
    position: u64,
    frames_left: u64,
    has_end: bool,
    /// Whether the source ended before the part did.
    has_ended: bool,
}

impl Trimmed {
    fn read_up_to(&mut self, buffer: &mut AudioBuffer, frames: u64) -> Result<usize, Error> {
        let read = self.source.read(buffer, frames as usize)?;
        self.position += read as u64;
        self.has_ended |= (read as u64) < frames;
        if self.has_ended && self.position <= self.start_frame {
            let cause = ends_before_the_start(self.position, self.sample_rate);
            return Err(Error::mismatch(cause).in_file(&self.path));
        }
        Ok(read)
    }
}

impl Source for Trimmed {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        while frames > 0 && self.position < self.start_frame {
            self.read_up_to(buffer, (self.start_frame - self.position).min(buffer.capacity_frames() as u64))?;
        }
        let read = self.read_up_to(buffer, self.frames_left.min(frames as u64))?;
        self.frames_left -= read as u64;
        Ok(read)
    }

    fn late_warnings(&self) -> Vec<String> {
        let seconds = self.position as f64 / f64::from(self.sample_rate);
        let early = format!("{}: it ends at {seconds:.3} s, before the chosen part does", self.path.display());
        self.source.late_warnings().into_iter().chain((self.has_end && self.has_ended).then_some(early)).collect()
    }
}
