//! Audio as it comes out of a processor, without the processor's delay.

use std::collections::VecDeque;

use periphon_dsp::Engine;

use crate::{AudioBuffer, Error, Reader, Source};

/// Something that changes audio in place, such as an [`Engine`].
pub trait Processor {
    /// How many frames its output lags behind its input. It must not change.
    fn latency_frames(&self) -> usize;

    /// Replaces the inputs by the outputs. There are as many slices as it has of either, all of one length.
    fn process(&mut self, channels: &mut [&mut [f32]]);
}

impl Processor for Engine {
    fn latency_frames(&self) -> usize {
        Engine::latency_frames(self)
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        Engine::process(self, channels);
    }
}

impl Reader {
    /// A reader of the processor's first `output_channels`. They line up with the input and have its length.
    pub fn processed(mut self, processor: impl Processor + 'static, output_channels: usize) -> Self {
        let lead_frames = std::mem::take(&mut self.pair_lead_frames);
        self.wrap(|header, source| {
            let early_channels = (0..header.channels).rev().take(if lead_frames > 0 { 2 } else { 0 });
            let delays = early_channels.map(|channel| (channel, VecDeque::from(vec![0.0; lead_frames]))).collect();
            let width = std::mem::replace(&mut header.channels, output_channels).max(output_channels);
            let aligned = Aligned {
                source,
                frames_to_drop: processor.latency_frames() + lead_frames,
                delays,
                processor: Box::new(processor),
                width,
                frames_owed: 0,
                has_input_ended: false,
            };
            Box::new(Processed { aligned, output_channels, wide: AudioBuffer::new(width, 0) })
        })
    }
}

struct Processed {
    aligned: Aligned,
    output_channels: usize,
    /// Used only where the caller's buffer has no room for all of the inputs.
    wide: AudioBuffer,
}

impl Source for Processed {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        if buffer.channel_count() >= self.aligned.width {
            return self.aligned.read(buffer, frames);
        }
        self.wide.reserve(frames);
        let frames = self.aligned.read(&mut self.wide, frames)?;
        buffer.copy_from(&self.wide, self.output_channels, 0..frames, 0);
        Ok(frames)
    }

    fn late_warnings(&self) -> Vec<String> {
        self.aligned.source.late_warnings()
    }
}

/// Drops the delay from the start of the output, and pushes it out with silence at the end.
struct Aligned {
    source: Box<dyn Source>,
    processor: Box<dyn Processor>,
    width: usize,
    frames_to_drop: usize,
    /// The channels that come early, each with the samples that wait.
    delays: Vec<(usize, VecDeque<f32>)>,
    /// Read, but not yet given out.
    frames_owed: usize,
    has_input_ended: bool,
}

impl Aligned {
    fn play(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<(), Error> {
        let read = if self.has_input_ended { 0 } else { self.source.read(buffer, frames)? };
        self.has_input_ended |= read < frames;
        self.frames_owed += read;
        buffer.silence(read..frames);
        let mut channels = Vec::from_iter(buffer.slices(0..frames).take(self.width));
        for (channel, waiting) in &mut self.delays {
            waiting.extend(channels[*channel].iter());
            channels[*channel].iter_mut().zip(waiting.drain(..frames)).for_each(|(sample, late)| *sample = late);
        }
        self.processor.process(&mut channels);
        Ok(())
    }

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
}
