//! The biquad bank: a different cascade in each lane.

use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64;

use super::Lanes;
use super::block::Channel;
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};

/// `(b₀ + b₁z⁻¹ + b₂z⁻²) / (a₀ + a₁z⁻¹ + a₂z⁻²)`. Frequencies are in cycles per frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Biquad {
    pub(crate) b: [f64; 3],
    pub(crate) a: [f64; 3],
}

impl Biquad {
    pub(crate) const FLAT: Self = Self { b: [1.0, 0.0, 0.0], a: [1.0, 0.0, 0.0] };

    pub(crate) fn first_order_low_pass(frequency: f64) -> Self {
        let g = (PI * frequency).tan();
        Self { b: [g, g, 0.0], a: [g + 1.0, g - 1.0, 0.0] }
    }

    /// What the low-pass of the same frequency leaves over.
    pub(crate) fn first_order_high_pass(frequency: f64) -> Self {
        Self { b: [1.0, -1.0, 0.0], ..Self::first_order_low_pass(frequency) }
    }

    pub(crate) fn butterworth_low_pass(frequency: f64) -> Self {
        Self::low_pass(frequency, SQRT_2)
    }

    /// The two sections of a Butterworth filter.
    pub(crate) fn fourth_order_low_pass(frequency: f64) -> [Self; 2] {
        [1.0, 3.0].map(|eighths| Self::low_pass(frequency, 2.0 * (eighths * PI / 8.0).cos()))
    }

    /// `damping` is 1/Q.
    fn low_pass(frequency: f64, damping: f64) -> Self {
        let g = (PI * frequency).tan();
        let a = [1.0 + damping * g + g * g, 2.0 * (g * g - 1.0), 1.0 - damping * g + g * g];
        Self { b: [g * g, 2.0 * g * g, g * g], a }
    }

    pub(crate) fn butterworth_high_pass(frequency: f64) -> Self {
        Self { b: [1.0, -2.0, 1.0], ..Self::butterworth_low_pass(frequency) }
    }

    /// The bilinear transform of an analogue filter. Its polynomials are the factors of 1, s and s², with s = j at
    /// `frequency`.
    pub(crate) fn from_analogue(frequency: f64, numerator: [f64; 3], denominator: [f64; 3]) -> Self {
        let g = (PI * frequency).tan();
        let in_z = |[low, band, high]: [f64; 3]| {
            let (low, band) = (low * g * g, band * g);
            [low + band + high, 2.0 * (low - high), low - band + high]
        };
        Self { b: in_z(numerator), a: in_z(denominator) }
    }

    /// The response at the frequency where one frame's delay is the factor `delay`.
    pub(crate) fn response(&self, delay: Complex64) -> Complex64 {
        let polynomial = |[first, second, third]: [f64; 3]| (delay * third + second) * delay + first;
        polynomial(self.b) / polynomial(self.a)
    }

    /// The factor of one frame's delay at `frequency`.
    pub(crate) fn delay_at(frequency: f64) -> Complex64 {
        Complex64::cis(-2.0 * PI * frequency)
    }

    /// The same filter as a state-variable one, which keeps its precision in the bass and stays quiet when its
    /// coefficients move: three that update the two integrators, then three that mix the output.
    fn state_variable_form(&self) -> [f64; 6] {
        // Through the bilinear transform, back to polynomials in s.
        let in_s =
            |[first, second, third]: [f64; 3]| [first + second + third, 2.0 * (first - third), first - second + third];
        let (numerator, denominator) = (in_s(self.b), in_s(self.a));
        let g = (denominator[0] / denominator[2]).sqrt();
        let damping = denominator[1] * g / denominator[0];
        let direct = numerator[2] / denominator[2];
        let band = numerator[1] * g / denominator[0] - direct * damping;
        let low = numerator[0] / denominator[0] - direct;
        let a1 = 1.0 / (1.0 + g * (g + damping));
        let (a2, a3) = (g * a1, g * g * a1);
        let through_states = band * a2 + low * a3;
        [2.0 * a1 - 1.0, 2.0 * a2, 2.0 * a3, direct + through_states, band * a1 + low * a2, low - through_states]
    }
}

#[derive(Clone, Copy)]
struct Section {
    coefficients: [[f32; WIDTH]; 6],
    states: [[f32; WIDTH]; 2],
}

/// Up to `SECTIONS` biquads in series, in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Cascade<const SECTIONS: usize> {
    sections: [Section; SECTIONS],
    in_use: usize,
}

impl<const SECTIONS: usize> Cascade<SECTIONS> {
    /// Silent, and flat in every lane.
    pub(crate) fn flat() -> Self {
        let coefficients = Biquad::FLAT.state_variable_form().map(|value| [value as f32; WIDTH]);
        Self { sections: [Section { coefficients, states: [[0.0; WIDTH]; 2] }; SECTIONS], in_use: 0 }
    }

    /// The same filters in every lane.
    pub(crate) fn uniform(biquads: [Biquad; SECTIONS]) -> Self {
        let mut cascade = Self::flat();
        (0..WIDTH).for_each(|lane| cascade.tune(lane, biquads));
        cascade
    }

    /// Sets one lane's first sections. Their states carry on.
    pub(crate) fn tune(&mut self, lane: usize, biquads: impl IntoIterator<Item = Biquad>) {
        for (index, (section, biquad)) in self.sections.iter_mut().zip(biquads).enumerate() {
            for (lanes, value) in section.coefficients.iter_mut().zip(biquad.state_variable_form()) {
                lanes[lane] = value as f32;
            }
            self.in_use = self.in_use.max(index + 1);
        }
    }

    /// Makes it silent, and flat in every lane again.
    pub(crate) fn clear(&mut self) {
        let [flat] = Cascade::<1>::flat().sections;
        self.sections[..std::mem::take(&mut self.in_use)].fill(flat);
    }

    pub(crate) fn reset(&mut self) {
        self.sections.iter_mut().for_each(|section| section.states = [[0.0; WIDTH]; 2]);
    }

    /// Filters each channel in the lane of its index. `lanes` is scratch.
    pub(crate) fn process_channels(&mut self, cpu: Cpu, lanes: &mut Lanes, channels: &mut [Channel], frames: usize) {
        let members = &Lanes::FIRST[..channels.len()];
        lanes.gather(cpu, channels, members, frames);
        self.process(cpu, lanes, frames);
        lanes.scatter(cpu, channels, members, frames);
    }

    pub(crate) fn process(&mut self, cpu: Cpu, lanes: &mut Lanes, frames: usize) {
        // Two sections at a time, so that one works while the other waits for its own feedback.
        let (pairs, rest) = self.sections[..self.in_use].as_chunks_mut::<2>();
        vectorised!(cpu, isa => {
            for pair in pairs {
                filter(isa, pair, &mut lanes[..frames]);
            }
            for single in rest {
                filter(isa, std::array::from_mut(single), &mut lanes[..frames]);
            }
        });
    }
}

#[inline(always)]
fn filter<I: Isa, const COUNT: usize>(isa: I, sections: &mut [Section; COUNT], frames: &mut [[f32; WIDTH]]) {
    for lane in (0..WIDTH).step_by(I::LANES) {
        let mut coefficients = [[isa.splat(0.0); 6]; COUNT];
        let mut states = [[isa.splat(0.0); 2]; COUNT];
        for (index, section) in sections.iter().enumerate() {
            coefficients[index] = isa.load_each(&section.coefficients, lane);
            states[index] = isa.load_each(&section.states, lane);
        }
        for frame in frames.iter_mut() {
            let mut sample = isa.load(&frame[lane..]);
            for (&[keep, turn, feed, direct, from_band, from_low], [band, low]) in coefficients.iter().zip(&mut states)
            {
                let drive = sample - *low;
                sample = sample.madd(direct, band.madd(from_band, *low * from_low));
                (*band, *low) = (drive.madd(turn, *band * keep), drive.madd(feed, band.madd(turn, *low)));
            }
            sample.store(&mut frame[lane..]);
        }
        for (section, states) in sections.iter_mut().zip(states) {
            I::store_each(states, &mut section.states, lane);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::testing::noisy_channels;

    fn direct_form(Biquad { b, a }: Biquad, samples: &mut [f64]) {
        let (mut x, mut y) = ([0.0; 2], [0.0; 2]);
        for sample in samples {
            let output = (b[0] * *sample + b[1] * x[0] + b[2] * x[1] - a[1] * y[0] - a[2] * y[1]) / a[0];
            (x, y, *sample) = ([*sample, x[0]], [output, y[0]], output);
        }
    }

    #[test]
    fn each_lane_follows_its_own_difference_equations() {
        let designs = [
            vec![
                Biquad::butterworth_high_pass(0.001),
                Biquad::first_order_low_pass(0.3),
                Biquad::butterworth_low_pass(0.1),
            ],
            vec![Biquad::first_order_high_pass(0.02)],
            vec![],
        ];
        let (inputs, members) = (noisy_channels(5), [4, 0, 2]);
        for cpu in [Cpu::Scalar, Cpu::detect()] {
            let (mut cascade, mut lanes, mut outputs) = (Cascade::<3>::flat(), Lanes::SILENT, Channel::many(5));
            designs.iter().enumerate().for_each(|(lane, biquads)| cascade.tune(lane, biquads.clone()));
            lanes.gather(cpu, &inputs, &members, 251);
            cascade.process(cpu, &mut lanes, 251);
            lanes.scatter(cpu, &mut outputs, &members, 251);
            for (biquads, member) in designs.iter().zip(members) {
                let mut expected = inputs[member].map(f64::from);
                biquads.iter().for_each(|&biquad| direct_form(biquad, &mut expected));
                assert!((0..251).all(|frame| (f64::from(outputs[member][frame]) - expected[frame]).abs() < 1e-5));
            }
        }
    }
}
