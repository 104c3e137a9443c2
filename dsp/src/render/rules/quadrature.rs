//! Two all-pass chains whose phases are 90° apart over the audible range. They have no latency.

use std::f64::consts::PI;

use crate::kit::block::Channel;
use crate::kit::simd::Cpu;
use crate::kit::{Biquad, Cascade, Lanes, Setup};

const LOWEST_HZ: f64 = 20.0;
const HIGHEST_HZ: f64 = 20_000.0;
/// In each chain, with two poles each.
const SECTIONS: usize = 3;
const POLE_COUNT: usize = 4 * SECTIONS;

/// The plain parts of the two outputs, then the parts to be shifted.
pub(super) const PART_COUNT: usize = 4;

pub(super) struct Quadrature {
    cpu: Cpu,
    chains: Cascade<SECTIONS>,
    lanes: Lanes,
}

impl Quadrature {
    pub(super) fn new(setup: Setup) -> Self {
        let mut chains = Cascade::flat();
        (0..PART_COUNT).for_each(|part| chains.tune(part, chain(setup, part >= PART_COUNT / 2)));
        Self { cpu: setup.cpu, chains, lanes: Lanes::SILENT }
    }

    pub(super) fn reset(&mut self) {
        self.chains.reset();
    }

    /// Leaves each output's sum in place of its plain part.
    pub(super) fn process(&mut self, parts: &mut [Channel], frames: usize) {
        self.lanes.gather(self.cpu, parts, &Lanes::FIRST[..PART_COUNT], frames);
        self.chains.process(self.cpu, &mut self.lanes, frames);
        for (output, channel) in parts[..PART_COUNT / 2].iter_mut().enumerate() {
            for (sample, lanes) in channel[..frames].iter_mut().zip(self.lanes.iter()) {
                *sample = lanes[output] + lanes[output + PART_COUNT / 2];
            }
        }
    }
}

/// The poles of an equiripple network go to the two chains in turn. They lie at values of an elliptic function, which
/// over so wide a range is a hyperbolic sine in the lower half, and its mirror image in the upper.
fn chain(setup: Setup, is_lagging: bool) -> [Biquad; SECTIONS] {
    let [low, high] = [LOWEST_HZ, HIGHEST_HZ.min(setup.top_hz())].map(|hz| (PI * hz / f64::from(setup.rate_hz)).tan());
    let step = (4.0 * high / low).ln() / POLE_COUNT as f64;
    let from_edge = |index: usize| (step * (index as f64 + 0.5)).sinh();
    let pole = |index: usize| {
        let warped =
            if 2 * index < POLE_COUNT { low * from_edge(index) } else { high / from_edge(POLE_COUNT - 1 - index) };
        (warped - 1.0) / (warped + 1.0)
    };
    std::array::from_fn(|section| {
        let first = 4 * section + usize::from(!is_lagging);
        let (sum, product) = (pole(first) + pole(first + 2), pole(first) * pole(first + 2));
        Biquad { b: [product, sum, 1.0], a: [1.0, sum, product] }
    })
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    #[test]
    fn the_chains_are_a_quarter_of_a_period_apart() {
        for rate_hz in [8_000.0, 44_100.0, 48_000.0, 96_000.0, 384_000.0] {
            let setup = Setup::new(Cpu::Scalar, rate_hz);
            for hz in (0..=100).map(|step| 20.0 * 1000f64.powf(f64::from(step) / 100.0).min(setup.top_hz() / 20.0)) {
                let delay = Biquad::delay_at(hz / f64::from(rate_hz));
                let response = |is_lagging| {
                    chain(setup, is_lagging).map(|biquad| biquad.response(delay)).iter().product::<Complex64>()
                };
                let shift_deg = (response(true) / response(false)).arg().to_degrees();
                assert!((shift_deg + 90.0).abs() < 1.0, "{hz} Hz at {rate_hz}: {shift_deg}");
            }
        }
    }
}
