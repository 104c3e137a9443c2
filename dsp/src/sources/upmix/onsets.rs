//! Keeps the upmix from sounding before its cause.
//!
//! Whatever is weighed bin by bin spreads over the whole window, so a clap would be heard up to 20 ms early.

use crate::format::Convention;
use crate::kit::block::{Channel, vectors, vectors_mut};
use crate::kit::simd::{Cpu, Isa, Real, vectorised};
use crate::kit::{Buffer, Setup, filled};

/// 12 dB. A lone wave needs under 5 dB at seventh order, and so passes untouched.
const MOST_POWER_RATIO: f32 = 16.0;
/// An exponential average with this time constant is as steady as a plain one over 2 ms.
const AVERAGE_SECONDS: f64 = 0.001;

pub(crate) struct OnsetGuard {
    cpu: Cpu,
    step: f32,
    input_power: f32,
    added_power: f32,
    highest: RecentMaximum,
}

impl OnsetGuard {
    pub(crate) fn new(setup: Setup) -> Self {
        let highest = RecentMaximum { values: filled(0.0, setup.window_frames()), position: 0, since_start: 0.0 };
        let step = 1.0 / setup.frames(AVERAGE_SECONDS) as f32;
        Self { cpu: setup.cpu, step, input_power: 0.0, added_power: 0.0, highest }
    }

    pub(crate) fn reset(&mut self) {
        (self.input_power, self.added_power, self.highest.since_start, self.highest.position) = (0.0, 0.0, 0.0, 0);
        self.highest.values.fill(0.0);
    }

    /// Turns `added` down wherever it is far above the first order of `scene`, with which it must line up.
    pub(crate) fn process(&mut self, convention: Convention, scene: &[Channel], added: &mut [Channel], frames: usize) {
        let (mut input_powers, mut gains) = (Channel::SILENT, Channel::SILENT);
        vectorised!(self.cpu, isa => {
            for read in convention.reading(1) {
                add_squares(isa, &scene[read.channel], read.gain as f32, &mut input_powers, frames);
            }
            for channel in added.iter() {
                add_squares(isa, channel, 1.0, &mut gains, frames);
            }
        });
        let mut is_held = false;
        for (input_power, gain) in input_powers[..frames].iter().zip(gains.iter_mut()) {
            self.input_power += self.step * (input_power - self.input_power);
            self.added_power += self.step * (*gain - self.added_power);
            let allowed = MOST_POWER_RATIO * self.highest.with(self.input_power);
            is_held |= self.added_power > allowed;
            *gain = if self.added_power > allowed { (allowed / self.added_power).sqrt() } else { 1.0 };
        }
        for channel in added.iter_mut().filter(|_| is_held) {
            channel[..frames].iter_mut().zip(gains.iter()).for_each(|(sample, gain)| *sample *= gain);
        }
    }
}

#[inline(always)]
fn add_squares<I: Isa>(isa: I, channel: &Channel, gain: f32, sums: &mut Channel, frames: usize) {
    for (sum, samples) in vectors_mut::<I>(&mut sums[..], frames).zip(vectors::<I>(&channel[..], frames)) {
        let samples = isa.load(samples) * gain;
        samples.madd(samples, isa.load(sum)).store(sum);
    }
}

/// The highest of the latest values, at a constant cost for each.
struct RecentMaximum {
    /// Before `position`, the values of this round. From there on, the highest of the rest of the last round.
    values: Buffer<f32>,
    position: usize,
    since_start: f32,
}

impl RecentMaximum {
    fn with(&mut self, value: f32) -> f32 {
        if self.position == self.values.len() {
            let mut highest = 0.0;
            for value in self.values.iter_mut().rev() {
                highest = value.at_least(highest);
                *value = highest;
            }
            (self.position, self.since_start) = (0, 0.0);
        }
        let older = std::mem::replace(&mut self.values[self.position], value);
        (self.position, self.since_start) = (self.position + 1, self.since_start.at_least(value));
        self.since_start.at_least(older)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::testing::noise;

    #[test]
    fn the_recent_maximum_is_that_of_a_sliding_window() {
        let values: Vec<f32> = std::iter::repeat_with(noise(5)).map(f32::abs).take(200).collect();
        let mut highest = RecentMaximum { values: filled(0.0, 7), position: 0, since_start: 0.0 };
        for (now, &value) in values.iter().enumerate() {
            assert_eq!(highest.with(value), values[now.saturating_sub(7)..=now].iter().copied().fold(0.0, f32::max));
        }
    }
}
