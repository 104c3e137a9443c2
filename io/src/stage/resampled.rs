//! Audio at another sample rate, by `rubato`'s FFT resampler.

use std::ops::Range;

use rubato::audioadapter_buffers::direct::SequentialSliceOfSlices;
use rubato::{Fft, FixedSync, Resampler};

use crate::metadata::rescaled;
use crate::{AudioBuffer, Error, ErrorKind, Reader, SAMPLE_RATES, Source};

/// The least length of the filter, at the lower of the two rates. From 44.1 kHz it then passes 21 kHz untouched.
const FILTER_FRAMES: u64 = 1024;

impl Reader {
    /// A reader of the same audio at `sample_rate`. It lines up with the input and lasts as long, and timecode and
    /// markers keep their times.
    ///
    /// # Errors
    /// [`ErrorKind::LimitExceeded`] if either rate is outside [`SAMPLE_RATES`].
    pub fn resampled(mut self, sample_rate: u32) -> Result<Self, Error> {
        let (rates, channels) = ([self.header.sample_rate, sample_rate], self.header.channels);
        if rates[0] == rates[1] {
            return Ok(self);
        }
        self.check_sample_rate()?;
        if !SAMPLE_RATES.contains(&sample_rate) {
            return Err(Error::limit(format!("Periphon converts to 8 to 384 kHz, and not to {sample_rate} Hz")));
        }
        let resampler = Fft::new(rates[0] as usize, rates[1] as usize, block_frames(rates), channels, FixedSync::Both)
            .map_err(|error| self.error(ErrorKind::Unsupported, error))?;
        let header = &mut self.header;
        (header.sample_rate, header.frames) = (sample_rate, header.frames.map(|frames| rescaled(frames, rates)));
        header.warnings.extend(header.metadata.resample(rates));
        Ok(self.wrap(|_, source| {
            Box::new(Resampled {
                source,
                rates,
                input: AudioBuffer::new(channels, resampler.input_frames_max()),
                output: AudioBuffer::new(channels, resampler.output_frames_max()),
                ready: 0..0,
                frames_to_drop: resampler.output_delay(),
                resampler,
                frames_read: 0,
                frames_given: 0,
                has_input_ended: false,
            })
        }))
    }
}

/// The length of a block of input. The resampler's delay is half a block, so a block is an even number of frames at
/// both rates. Otherwise the output would be a fraction of a frame early or late.
fn block_frames([old, new]: [u32; 2]) -> usize {
    let (mut divisor, mut rest) = (old, new);
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    let periods = FILTER_FRAMES.div_ceil(u64::from(old.min(new) / divisor)).max(2).next_power_of_two();
    periods as usize * (old / divisor) as usize
}

struct Resampled {
    source: Box<dyn Source>,
    rates: [u32; 2],
    resampler: Fft<f32>,
    input: AudioBuffer,
    output: AudioBuffer,
    /// The frames of `output` that have not been given out.
    ready: Range<usize>,
    frames_to_drop: usize,
    frames_read: u64,
    frames_given: u64,
    has_input_ended: bool,
}

impl Resampled {
    fn convert_block(&mut self) -> Result<(), Error> {
        const SIZED: &str = "the buffers have the resampler's sizes";
        let (channels, frames) = (self.input.channel_count(), self.input.capacity_frames());
        let read = if self.has_input_ended { 0 } else { self.source.read(&mut self.input, frames)? };
        self.has_input_ended |= read < frames;
        self.frames_read += read as u64;
        self.input.silence(read..frames);
        // One sample that is no number would spread over two whole blocks.
        self.input
            .slices(0..read)
            .flatten()
            .for_each(|sample| *sample = if sample.is_finite() { *sample } else { 0.0 });

        let inputs = Vec::from_iter((0..channels).map(|channel| self.input.channel(channel)));
        let output_frames = self.output.capacity_frames();
        let mut outputs = Vec::from_iter(self.output.slices(0..output_frames));
        let inputs = SequentialSliceOfSlices::new(&inputs, channels, frames).expect(SIZED);
        let mut outputs = SequentialSliceOfSlices::new_mut(&mut outputs, channels, output_frames).expect(SIZED);
        self.resampler.process_into_buffer(&inputs, &mut outputs, None).expect(SIZED);
        self.ready = std::mem::take(&mut self.frames_to_drop)..output_frames;
        Ok(())
    }

    fn frames_left(&self) -> usize {
        match self.has_input_ended {
            true => rescaled(self.frames_read, self.rates).saturating_sub(self.frames_given) as usize,
            false => usize::MAX,
        }
    }
}

impl Source for Resampled {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        let mut filled = 0;
        while filled < frames && self.frames_left() > 0 {
            if self.ready.is_empty() {
                self.convert_block()?;
            }
            let (start, count) = (self.ready.start, self.ready.len().min(frames - filled).min(self.frames_left()));
            buffer.copy_from(&self.output, self.output.channel_count(), start..start + count, filled);
            self.ready.start += count;
            self.frames_given += count as u64;
            filled += count;
        }
        Ok(filled)
    }

    fn late_warnings(&self) -> Vec<String> {
        self.source.late_warnings()
    }
}
