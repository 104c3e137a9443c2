//! One channel's level, its highest sample, and its true peak: the highest point of the wave between the samples.

use std::sync::LazyLock;

use crate::kit::Interpolator;
use crate::kit::block::{BLOCK_FRAMES, vectors};
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};

/// Samples on each side of a point.
const REACH: usize = 12;
const HISTORY: usize = 2 * REACH;

/// A channel's levels since the start. Each is `None` for silence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChannelLevel {
    /// The root of the mean square, unweighted. A full-scale sine is at −3 dB.
    pub rms_dbfs: Option<f64>,
    /// The highest sample.
    pub sample_peak_dbfs: Option<f64>,
    /// The highest point of the waveform, between the samples too.
    pub true_peak_dbtp: Option<f64>,
}

pub(super) fn level_db(amplitude: f64) -> Option<f64> {
    (amplitude > 0.0).then(|| 20.0 * amplitude.log10())
}

static INTERPOLATOR: LazyLock<Interpolator<REACH>> = LazyLock::new(|| Interpolator::new(5.0));

#[derive(Clone)]
pub(super) struct PeakMeter {
    interpolator: &'static Interpolator<REACH>,
    /// The last samples, then the new ones, then room for a whole vector.
    samples: [f32; HISTORY + BLOCK_FRAMES + WIDTH],
    squares: f64,
    sample_peak: f32,
    true_peak: f32,
}

impl PeakMeter {
    pub(super) fn new() -> Self {
        Self { interpolator: &INTERPOLATOR, samples: [0.0; _], squares: 0.0, sample_peak: 0.0, true_peak: 0.0 }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new();
    }

    pub(super) fn process(&mut self, cpu: Cpu, samples: &[f32]) {
        let frames = samples.len();
        self.samples[HISTORY..][..frames].copy_from_slice(samples);
        self.samples[HISTORY + frames..][..WIDTH].fill(0.0);
        vectorised!(cpu, isa => self.measure(isa, frames));
        self.samples.copy_within(frames..frames + HISTORY, 0);
    }

    pub(super) fn finish(&mut self, cpu: Cpu) {
        self.process(cpu, &[0.0; HISTORY]);
    }

    pub(super) fn true_peak(&self) -> f32 {
        self.true_peak
    }

    pub(super) fn level(&self, frames: u64) -> ChannelLevel {
        ChannelLevel {
            rms_dbfs: level_db((self.squares / frames.max(1) as f64).sqrt()),
            sample_peak_dbfs: level_db(self.sample_peak.into()),
            true_peak_dbtp: level_db(self.true_peak.into()),
        }
    }

    #[inline(always)]
    fn measure<I: Isa>(&mut self, isa: I, frames: usize) {
        let (mut highest, mut squares) = (isa.splat(0.0), isa.splat(0.0));
        for samples in self.samples[..HISTORY].chunks_exact(I::LANES) {
            highest = highest.at_least(isa.load(samples).magnitude());
        }
        for samples in vectors::<I>(&self.samples[HISTORY..], frames) {
            let samples = isa.load(samples);
            (highest, squares) = (highest.at_least(samples.magnitude()), samples.madd(samples, squares));
        }
        let highest = highest.lane_max();
        self.squares += f64::from(squares.lane_sum());
        self.sample_peak = self.sample_peak.max(highest);
        // Most of a programme lies too far below its peak to be worth a closer look.
        if highest * self.interpolator.largest_gain() > self.true_peak {
            self.true_peak = self.true_peak.max(highest).max(self.highest_point(isa, frames));
        }
    }

    #[inline(always)]
    fn highest_point<I: Isa>(&self, isa: I, frames: usize) -> f32 {
        const LANE_NUMBERS: [f32; WIDTH] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        let mut highest = isa.splat(0.0);
        for start in (0..frames).step_by(I::LANES) {
            let mut points = isa.splat(0.0);
            for point in self.interpolator.points(isa, &self.samples[start + 1..]) {
                points = points.at_least(point.magnitude());
            }
            // Lanes past the end have not seen their samples yet.
            let left = isa.splat((frames - start) as f32);
            highest = highest.at_least(isa.load(&LANE_NUMBERS).if_below(left, points, highest));
        }
        highest.lane_max()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::testing::noisy_channels;

    #[test]
    fn the_peak_depends_on_neither_the_blocks_nor_the_instruction_set() {
        let noise = noisy_channels(1)[0];
        let peak = |cpu, block_frames| {
            let mut meter = PeakMeter::new();
            noise.chunks(block_frames).for_each(|block| meter.process(cpu, block));
            meter.true_peak()
        };
        let slow = peak(Cpu::Scalar, 1);
        assert!(slow > 1.2);
        for block_frames in [1, 13, 256] {
            assert!((peak(Cpu::detect(), block_frames) - slow).abs() < 1e-5);
        }
    }
}
