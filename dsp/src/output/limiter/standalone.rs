//! The engine's limiter on its own, for audio that has been rendered already.

use super::LinkedLimiter;
use crate::format::{CustomLayout, Format, SpeakerLayout};
use crate::kit::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, FlushDenormals};
use crate::kit::{Setup, Span};
use crate::param::{ParamError, Settings};

/// A true-peak limiter. It gives the samples that an [`Engine`](crate::Engine) gives with `limiter` on.
///
/// ```
/// use periphon_dsp::{Format, Limiter};
///
/// let mut tone: Vec<f32> = (0..9600).map(|frame| 2.0 * (frame as f32 / 10.0).sin()).collect();
/// let mut limiter = Limiter::new(48_000.0, Format::usual(1).unwrap(), None, -6.0)?;
/// limiter.process(&mut [&mut tone]);
/// assert!(tone.iter().all(|sample| sample.abs() < 0.502) && limiter.largest_reduction_db() > 12.0);
/// # Ok::<(), periphon_dsp::ParamError>(())
/// ```
pub struct Limiter {
    setup: Setup,
    limiter: LinkedLimiter,
    block: Box<[Channel]>,
    largest_reduction_db: f32,
}

impl Limiter {
    /// `custom_layout` counts only if `format` is [`Format::Custom`].
    ///
    /// # Errors
    /// The ceiling is outside the range of [`Settings::ceiling_dbtp`].
    pub fn new(
        rate_hz: f32,
        format: Format,
        custom_layout: Option<&CustomLayout>,
        ceiling_dbtp: f32,
    ) -> Result<Self, ParamError> {
        Settings::default().with_ceiling_dbtp(ceiling_dbtp)?;
        let output_channels = format.channel_count_with(custom_layout).min(MAX_CHANNELS);
        let setup = Setup { output_channels, ..Setup::new(Cpu::detect(), rate_hz) };
        let mut limiter = LinkedLimiter::new(setup);
        let speakers = SpeakerLayout::of_format(&format, custom_layout).unwrap_or_default();
        limiter.start(speakers.lfes().fold(0, |lfes, lfe| lfes | 1 << lfe.channel));
        limiter.set_ceiling(ceiling_dbtp);
        Ok(Self { setup, limiter, block: Channel::many(setup.output_channels), largest_reduction_db: 0.0 })
    }

    /// The delay from input to output.
    pub fn latency_frames(&self) -> usize {
        LinkedLimiter::latency_frames(self.setup)
    }

    /// The most that the gain has been reduced so far, as a positive number.
    pub fn largest_reduction_db(&self) -> f32 {
        self.largest_reduction_db
    }

    /// Limits the format's channels in place, for as many frames as the shortest holds. It never allocates.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        let _flush = FlushDenormals::new();
        let total_frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        for start in (0..total_frames).step_by(BLOCK_FRAMES) {
            let frames = BLOCK_FRAMES.min(total_frames - start);
            let mut span = Span::new(self.setup.cpu, channels, self.block.len(), start, frames);
            span.read(0, &mut self.block);
            self.limiter.process(&mut self.block, frames);
            self.block.iter().enumerate().for_each(|(index, channel)| span.write(index, channel));
        }
        self.largest_reduction_db = self.largest_reduction_db.max(self.limiter.take_reduction_db());
    }
}
