//! The machinery that stages share. Each piece exists once.

mod bands;
mod biquad;
pub(crate) mod block;
mod channel_map;
mod decorrelator;
mod delay;
pub(crate) mod fir;
mod fixed_delay;
mod glide;
mod interpolator;
mod lanes;
mod look_ahead;
mod mixer;
pub(crate) mod partitions;
mod real_fft;
mod schedule;
mod setup;
pub(crate) mod simd;
mod span;
mod spectrum;
mod stft;

use aligned_vec::{ABox, AVec};
pub(crate) use bands::{BandValues, Bands};
pub(crate) use biquad::{Biquad, Cascade};
pub(crate) use channel_map::ChannelMap;
pub(crate) use decorrelator::Decorrelator;
pub(crate) use delay::DelayLines;
pub(crate) use fixed_delay::FixedDelay;
pub(crate) use glide::Glide;
pub(crate) use interpolator::Interpolator;
pub(crate) use lanes::Lanes;
pub(crate) use look_ahead::{LookAhead, Stft, Synthesis};
pub(crate) use mixer::{Change, Matrix, Mixer, Write};
pub(crate) use schedule::{Queue, Steps};
pub(crate) use setup::Setup;
pub(crate) use span::{Span, raise_peak, sanitised};
pub(crate) use spectrum::{Spectrum, neighbourhoods};
pub(crate) use stft::{Transform, per_hop};

/// A processor that is built on first use, so that a short offline job pays only for the stages that it runs.
pub(crate) struct OnDemand<T> {
    setup: Setup,
    build: fn(Setup) -> T,
    processor: Option<Box<T>>,
}

impl<T> OnDemand<T> {
    pub(crate) fn new(setup: Setup, build: fn(Setup) -> T) -> Self {
        Self { setup, build, processor: None }
    }

    /// Allocates the first time. A real-time engine calls it once beforehand.
    pub(crate) fn get(&mut self) -> &mut T {
        self.processor.get_or_insert_with(|| boxed(self.build, self.setup))
    }

    pub(crate) fn built(&self) -> Option<&T> {
        self.processor.as_deref()
    }

    pub(crate) fn built_mut(&mut self) -> Option<&mut T> {
        self.processor.as_deref_mut()
    }
}

/// Out of line, or every caller of `get` would reserve and probe enough stack to build a whole processor on.
#[cold]
#[inline(never)]
fn boxed<T>(build: fn(Setup) -> T, setup: Setup) -> Box<T> {
    Box::new(build(setup))
}

/// Starts on a cache line, so that no vector straddles two.
pub(crate) type Buffer<T> = ABox<[T]>;

/// Its pages are all mapped already, so that its first use does not fault on the audio thread.
pub(crate) fn filled<T: Clone>(value: T, length: usize) -> Buffer<T> {
    AVec::from_iter(0, std::iter::repeat_n(value, length)).into_boxed_slice()
}

/// An empty list with mapped room for `capacity` items.
pub(crate) fn reserved<T: Clone + Default>(capacity: usize) -> Vec<T> {
    // Hidden from the optimiser, which would leave out a fill that is never read.
    let mut items = std::hint::black_box(Vec::with_capacity(capacity));
    items.resize(capacity, T::default());
    std::hint::black_box(&mut items).clear();
    items
}

pub(crate) fn add_channels(sums: &mut [block::Channel], channels: &[block::Channel], frames: usize) {
    sums.iter_mut().zip(channels).for_each(|(sum, channel)| Write::Add.apply(&channel[..frames], &mut sum[..frames]));
}

/// Rises from 0 at `low` to 1 at `high`.
pub(crate) fn ramp(value: f32, low: f32, high: f32) -> f32 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

pub(crate) fn db_to_gain(gain_db: f32) -> f32 {
    10f32.powf(gain_db / 20.0)
}

#[cfg(test)]
pub(crate) mod testing {
    use super::Setup;
    use crate::kit::block::Channel;
    use crate::kit::simd::Cpu;

    pub(crate) fn setup() -> Setup {
        Setup::new(Cpu::detect(), 48_000.0)
    }

    /// Repeatable, uniform between −1 and 1.
    pub(crate) fn noise(seed: u64) -> impl FnMut() -> f32 {
        let mut random = fastrand::Rng::with_seed(seed);
        move || 2.0 * random.f32() - 1.0
    }

    pub(crate) fn noisy_channels(count: usize) -> Box<[Channel]> {
        let mut channels = Channel::many(count);
        let mut next = noise(1);
        channels.iter_mut().for_each(|channel| channel.fill_with(&mut next));
        channels
    }
}
