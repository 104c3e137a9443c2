//! Designs an Ambisonic decoder for two ears by magnitude least squares.
//!
//! A low order cannot follow how fast the phase of the treble changes with direction, and a plain fit answers by
//! losing treble. Listeners do not hear that phase, so above a cut-off only the magnitudes are fitted.

use std::f32::consts::{PI, TAU};

use nalgebra::DMatrix;
use num_complex::Complex32;

use super::grid::{self, POINTS};
use super::table::Table;
use super::{Lengths, SIZED_BY_PLAN, taper};
use crate::geometry::harmonics::{channel_count, order_of, plane_wave};
use crate::kit::fir::Tap;
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};

const _: () = assert!(POINTS.is_multiple_of(WIDTH));

/// The short filters smear the step at the table's top over about this many bins.
const TOP_MARGIN_BINS: usize = 8;
/// Keeps a null from dividing by zero.
const TINY_POWER: f32 = 1e-20;

/// One value for each direction of the grid.
type Row = [f32; POINTS];
/// One bin of both ears: the left's real and imaginary part, then the right's.
type Parts<T> = [T; 4];

/// The table's spectra, which every order tries to match.
pub(crate) struct Targets {
    lengths: Lengths,
    size: usize,
    bin_hz: f32,
    /// Up to the table's top, with the time differences but without the lead.
    bins: Vec<Parts<Row>>,
    /// Each bin's mean power at each ear.
    powers: Vec<[f32; 2]>,
}

impl Targets {
    pub(crate) fn new(table: &Table) -> Self {
        let size = 4 * table.lengths.taps;
        let bin_hz = table.rate_hz / size as f32;
        let count = (table.top_hz / bin_hz).ceil() as usize + TOP_MARGIN_BINS;
        let (mut bins, mut powers) = (vec![[[0.0; POINTS]; 4]; count], vec![[0.0; 2]; count]);

        let transform = periphon_fft::real_forward(size);
        let (mut signal, mut spectrum) = (transform.make_input_vec(), transform.make_output_vec());
        for point in 0..POINTS {
            let (entry, area) = (table.entry(point), grid::area(point) as f32);
            for (ear, earlier_frames) in [entry.lag_frames / 2.0, -entry.lag_frames / 2.0].into_iter().enumerate() {
                signal.fill(0.0);
                signal[..table.lengths.taps].copy_from_slice(&entry.taps[ear]);
                transform.process(&mut signal, &mut spectrum).expect(SIZED_BY_PLAN);
                let (mut shift, step) = (Complex32::ONE, Complex32::cis(TAU * earlier_frames / size as f32));
                for ((parts, power), value) in bins.iter_mut().zip(&mut powers).zip(&spectrum) {
                    let value = value * shift;
                    (parts[2 * ear][point], parts[2 * ear + 1][point]) = (value.re, value.im);
                    power[ear] += area * value.norm_sqr();
                    shift *= step;
                }
            }
        }
        Self { lengths: table.lengths, size, bin_hz, bins, powers }
    }

    /// The impulse response from each ACN/SN3D channel to the ears.
    pub(crate) fn fit(&self, cpu: Cpu, order: usize) -> Vec<Vec<Tap>> {
        let (harmonics, projection) = harmonics_and_projection(order);
        let cut_off_hz = 700.0 + 300.0 * order as f32;
        let mut weights = vec![[0.0; 4]; channel_count(order)];
        let mut rephased = vec![[0.0; POINTS]; 4];
        let mut spectra = Vec::with_capacity(self.bins.len());
        for (bin, (target, &powers)) in self.bins.iter().zip(&self.powers).enumerate() {
            if bin as f32 * self.bin_hz <= cut_off_hz {
                vectorised!(cpu, isa => project(isa, &projection, target, &mut weights));
            } else {
                vectorised!(cpu, isa => keep_phases(isa, &harmonics, &weights, target, &mut rephased));
                vectorised!(cpu, isa => project(isa, &projection, &rephased, &mut weights));
            }
            spectra.push(with_diffuse_power(&weights, powers));
        }
        self.responses(&spectra)
    }

    /// Turns weights, by bin and then by channel and ear, into filters that peak after the lead.
    fn responses(&self, spectra: &[Vec<[Complex32; 2]>]) -> Vec<Vec<Tap>> {
        let transform = periphon_fft::real_inverse(self.size);
        let lead = |bin: usize| {
            let half_turns = (2 * bin * self.lengths.lead_frames) as f32 / self.size as f32;
            Complex32::from_polar(1.0 / self.size as f32, -PI * (half_turns % 2.0))
        };
        let leads: Vec<Complex32> = (0..=self.size / 2).map(lead).collect();
        let response = |channel: usize, ear: usize| {
            // The targets are level above their last bin, so the fit has nothing more to follow.
            let weight = |bin: usize| spectra[bin.min(spectra.len() - 1)][channel][ear];
            let mut spectrum: Vec<Complex32> = leads.iter().enumerate().map(|(bin, lead)| weight(bin) * lead).collect();
            (spectrum[0].im, spectrum[self.size / 2].im) = (0.0, 0.0);
            let mut signal = transform.make_output_vec();
            transform.process(&mut spectrum, &mut signal).expect(SIZED_BY_PLAN);
            signal.truncate(self.lengths.taps);
            taper(&mut signal);
            signal
        };
        let both_ears = |channel| response(channel, 0).into_iter().zip(response(channel, 1)).map(Tap::from).collect();
        (0..spectra[0].len()).map(both_ears).collect()
    }
}

/// Each channel's harmonic at the grid's directions, and its row of the area-weighted pseudo-inverse.
fn harmonics_and_projection(order: usize) -> (Vec<Row>, Vec<Row>) {
    let waves: Vec<_> = (0..POINTS).map(|point| plane_wave(grid::direction(point))).collect();
    let areas: Vec<_> = (0..POINTS).map(grid::area).collect();
    let harmonics = DMatrix::from_fn(channel_count(order), POINTS, |channel, point| waves[point][channel]);
    let weighted =
        DMatrix::from_fn(channel_count(order), POINTS, |channel, point| waves[point][channel] * areas[point]);
    let gram = &weighted * harmonics.transpose();
    let projection = gram.try_inverse().expect("the harmonics are nearly orthogonal on the grid") * weighted;
    let rows = |matrix: DMatrix<f64>| {
        (0..matrix.nrows()).map(|row| std::array::from_fn(|point| matrix[(row, point)] as f32)).collect()
    };
    (rows(harmonics), rows(projection))
}

/// The least-squares weights of each channel for one bin.
#[inline(always)]
fn project<I: Isa>(isa: I, projection: &[Row], target: &[Row], weights: &mut [Parts<f32>]) {
    let target = &target[..4];
    for (row, weight) in projection.iter().zip(weights) {
        let mut sums = [isa.splat(0.0); 4];
        for point in (0..POINTS).step_by(I::LANES) {
            let gain = isa.load(&row[point..]);
            for (sum, part) in sums.iter_mut().zip(target) {
                *sum = gain.madd(isa.load(&part[point..]), *sum);
            }
        }
        for (weight, sum) in weight.iter_mut().zip(sums) {
            *weight = sum.lane_sum();
        }
    }
}

/// The target's magnitudes, with the phases that `weights` give each direction.
#[inline(always)]
fn keep_phases<I: Isa>(isa: I, harmonics: &[Row], weights: &[Parts<f32>], target: &[Row], rephased: &mut [Row]) {
    for point in (0..POINTS).step_by(I::LANES) {
        let mut heard = [isa.splat(0.0); 4];
        for (row, weight) in harmonics.iter().zip(weights) {
            let gain = isa.load(&row[point..]);
            for (heard, &weight) in heard.iter_mut().zip(weight) {
                *heard = gain.madd(isa.splat(weight), *heard);
            }
        }
        for (re, im) in [(0, 1), (2, 3)] {
            let (wanted_re, wanted_im) = (isa.load(&target[re][point..]), isa.load(&target[im][point..]));
            let heard_power = heard[re] * heard[re] + heard[im] * heard[im] + TINY_POWER;
            let scale = ((wanted_re * wanted_re + wanted_im * wanted_im) / heard_power).root();
            (heard[re] * scale).store(&mut rephased[re][point..]);
            (heard[im] * scale).store(&mut rephased[im][point..]);
        }
    }
}

/// Scales each ear's weights so that sound from all around has the power that the table gives it.
fn with_diffuse_power(weights: &[Parts<f32>], powers: [f32; 2]) -> Vec<[Complex32; 2]> {
    let of_ear = |parts: &Parts<f32>, ear: usize| Complex32::new(parts[2 * ear], parts[2 * ear + 1]);
    let scales = [0, 1].map(|ear| {
        let share = |(channel, parts)| of_ear(parts, ear).norm_sqr() / (2 * order_of(channel) + 1) as f32;
        (powers[ear] / (weights.iter().enumerate().map(share).sum::<f32>() + TINY_POWER)).sqrt()
    });
    weights.iter().map(|parts| [0, 1].map(|ear| of_ear(parts, ear) * scales[ear])).collect()
}
