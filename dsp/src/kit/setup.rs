//! What every processor is built for: the instruction set, the sample rate and the width of the bus.

use std::ops::RangeInclusive;

use super::block::MAX_CHANNELS;
use super::simd::Cpu;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub(crate) cpu: Cpu,
    pub(crate) rate_hz: f32,
    /// The most input channels that the stages which analyse them have room for.
    pub(crate) input_channels: usize,
    /// An input format's channels from this one on are silent, since the bus lacks them.
    pub(crate) sounding_inputs: usize,
    /// The most channels that are rendered: the inputs, and those derived or upmixed from them.
    pub(crate) source_channels: usize,
    /// The most sources that are loudspeakers' channels.
    pub(crate) speaker_sources: usize,
    pub(crate) output_channels: usize,
    /// Whether the Ambisonic upmix can run.
    pub(crate) has_upmix: bool,
}

impl Setup {
    pub(crate) const RATES_HZ: RangeInclusive<f32> = 8_000.0..=384_000.0;

    /// For the widest bus. A rate outside [`Self::RATES_HZ`] counts as the nearer end of that range.
    pub(crate) fn new(cpu: Cpu, rate_hz: f32) -> Self {
        let (lowest_hz, highest_hz) = Self::RATES_HZ.into_inner();
        Self {
            cpu,
            rate_hz: if rate_hz.is_nan() { 48_000.0 } else { rate_hz.clamp(lowest_hz, highest_hz) },
            input_channels: MAX_CHANNELS,
            sounding_inputs: MAX_CHANNELS,
            source_channels: MAX_CHANNELS,
            speaker_sources: MAX_CHANNELS,
            output_channels: MAX_CHANNELS,
            has_upmix: true,
        }
    }

    /// The most channels that wait for the STFT: the inputs with two passively derived heights, or the outputs.
    pub(crate) fn delayed_channels(self) -> usize {
        (self.sounding_inputs + 2).max(self.output_channels).min(MAX_CHANNELS)
    }

    pub(crate) fn may_be_binaural(self) -> bool {
        self.output_channels >= 2
    }

    pub(crate) fn frames(self, seconds: f64) -> usize {
        (f64::from(self.rate_hz) * seconds).round() as usize
    }

    pub(crate) fn hop_frames(self) -> usize {
        self.frames(0.01)
    }

    /// The STFT's window, which is most or all of the engine's latency.
    pub(crate) fn window_frames(self) -> usize {
        2 * self.hop_frames()
    }

    /// How long a control takes to reach a new value.
    pub(crate) fn glide_frames(self) -> usize {
        self.frames(0.02)
    }

    /// The highest frequency at which a filter is still placed.
    pub(crate) fn top_hz(self) -> f64 {
        0.45 * f64::from(self.rate_hz)
    }
}
