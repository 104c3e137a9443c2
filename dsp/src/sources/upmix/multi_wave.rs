//! Splits each bin into six plane waves that add up to the input, and fades the uncertain ones order by order.

use std::ops::Range;

use super::axes::{Axes, LOWER, factorise, inner};
use super::waves::{RUN_BINS, Wave};
use crate::kit::simd::{Isa, Real, WIDTH};
use crate::kit::{Buffer, Spectrum, filled, neighbourhoods, per_hop};

pub(super) const WAVE_COUNT: usize = 6;
const AVERAGE_SECONDS: f32 = 0.03;
/// Added to the normalised covariance, so that one source alone still has four axes.
const FLOOR: f64 = 1e-6;
const SILENT_POWER: f64 = 1e-24;
/// How much sound without a direction counts against a wave's own power.
const DOUBT: f32 = 0.2;
/// The direction is scaled by the focus and the signal by its inverse, so it must not reach 0.
const LEAST_FOCUS: f32 = 1e-4;
/// How many vectors of bins are diagonalised together.
const BATCH: usize = 4;

pub(super) struct MultiWave {
    bin_count: usize,
    /// By run, then by entry.
    covariance: Buffer<[[f64; RUN_BINS]; LOWER.len()]>,
}

impl MultiWave {
    pub(super) fn new(bin_count: usize) -> Self {
        Self { bin_count, covariance: filled([[0.0; _]; _], bin_count.div_ceil(RUN_BINS)) }
    }

    pub(super) fn reset(&mut self) {
        self.covariance.fill([[0.0; _]; _]);
    }

    /// Finds the waves in one run of bins of the next hop.
    #[inline(always)]
    pub(super) fn find<I: Isa>(
        &mut self,
        isa: I,
        spectra: &[Spectrum],
        bins: Range<usize>,
        waves: &mut [Wave; WAVE_COUNT],
    ) {
        self.average(isa, spectra, bins.start);
        let (end, zero) = (bins.end.next_multiple_of(WIDTH), isa.splat(0.0));
        let mut batch = [Axes::new(zero, [[zero; 10]; 2]); BATCH];
        for first in (bins.start..end).step_by(BATCH * I::LANES) {
            let batch = &mut batch[..BATCH.min((end - first) / I::LANES)];
            let mut narrowed = [[[[0.0; WIDTH]; 10]; 2]; BATCH];
            for (index, parts) in narrowed[..batch.len()].iter_mut().enumerate() {
                for lane in (0..I::LANES).step_by(I::F64::LANES) {
                    let wide = factorise(isa, &self.normalised(isa, first + index * I::LANES + lane));
                    for (&entry, lanes) in wide.as_flattened().iter().zip(parts.as_flattened_mut()) {
                        isa.store_narrowed(entry, &mut lanes[lane..]);
                    }
                }
            }
            for (axes, [factor, form]) in batch.iter_mut().zip(&narrowed) {
                *axes = Axes::new(zero, [isa.load_each(factor, 0), isa.load_each(form, 0)]);
            }
            Axes::diagonalise(isa, batch);
            for (index, axes) in batch.iter().enumerate() {
                split(isa, axes, spectra, first + index * I::LANES, waves);
            }
        }
    }

    /// The averaged covariance from `bin` on, with a trace of 1.
    #[inline(always)]
    pub(super) fn covariance<I: Isa>(&self, isa: I, bin: usize) -> [I::F32; LOWER.len()] {
        let mut narrowed = [[0.0; WIDTH]; LOWER.len()];
        for lane in (0..I::LANES).step_by(I::F64::LANES) {
            for (entry, lanes) in self.normalised(isa, bin + lane).into_iter().zip(&mut narrowed) {
                isa.store_narrowed(entry, &mut lanes[lane..]);
            }
        }
        isa.load_each(&narrowed, 0)
    }

    /// Updates the covariance of the run from `first_bin` on: over each bin's neighbours, then over time.
    #[inline(always)]
    fn average<I: Isa>(&mut self, isa: I, spectra: &[Spectrum], first_bin: usize) {
        // The run's bins start at index 1, between their neighbours. Past the spectrum's ends those are 0.
        const REACH: usize = RUN_BINS + WIDTH / 2;
        let read = first_bin.saturating_sub(1)..self.bin_count.min(first_bin + RUN_BINS + 1);
        // The real parts of W, Y, Z and X as N3D, then the imaginary parts.
        let mut input = [[0.0; REACH]; 8];
        for (part, values) in input.iter_mut().enumerate() {
            let (spectrum, gain) = (&spectra[part % 4], if part % 4 == 0 { 1.0 } else { 3f64.sqrt() });
            let source = if part < 4 { &spectrum.re } else { &spectrum.im };
            for (value, &sample) in values[usize::from(first_bin == 0)..].iter_mut().zip(&source[read.clone()]) {
                *value = gain * f64::from(sample);
            }
        }
        let (lanes, mut products) = (I::F64::LANES, [[0.0; REACH]; LOWER.len()]);
        for (products, (row, column)) in products.iter_mut().zip(LOWER) {
            let part = |index: usize| input[index].chunks_exact(lanes);
            let (res, ims) = (part(row).zip(part(column)), part(4 + row).zip(part(4 + column)));
            for (product, (re, im)) in products.chunks_exact_mut(lanes).zip(res.zip(ims)) {
                isa.load_f64(re.0).madd(isa.load_f64(re.1), isa.load_f64(im.0) * isa.load_f64(im.1)).store(product);
            }
        }
        let step = isa.splat_f64(per_hop(AVERAGE_SECONDS).into());
        for (covariance, products) in self.covariance[first_bin / RUN_BINS].iter_mut().zip(&products) {
            for (average, [below, own, above]) in
                covariance.chunks_exact_mut(lanes).zip(neighbourhoods(products, lanes))
            {
                let new = (isa.load_f64(below) + isa.load_f64(above)) * 0.25 + isa.load_f64(own) * 0.5;
                (new - isa.load_f64(average)).madd(step, isa.load_f64(average)).store(average);
            }
        }
    }

    /// The covariance from `bin` on, with a trace of 1 and the floor. A silent bin has the floor alone.
    #[inline(always)]
    fn normalised<I: Isa>(&self, isa: I, bin: usize) -> [I::F64; LOWER.len()] {
        let mut entries = [isa.splat_f64(0.0); LOWER.len()];
        for (entry, average) in entries.iter_mut().zip(&self.covariance[bin / RUN_BINS]) {
            *entry = isa.load_f64(&average[bin % RUN_BINS..]);
        }
        let power = entries[0] + entries[2] + entries[5] + entries[9];
        let scale = power.if_below(isa.splat_f64(SILENT_POWER), isa.splat_f64(0.0), isa.splat_f64(1.0) / power);
        for (entry, (row, column)) in entries.iter_mut().zip(LOWER) {
            *entry = if row == column { *entry * scale + FLOOR } else { *entry * scale };
        }
        entries
    }
}

/// Each of the three negative axes, added to and taken from the positive one, is a plane wave.
#[inline(always)]
fn split<I: Isa>(isa: I, axes: &Axes<I::F32>, spectra: &[Spectrum], bin: usize, waves: &mut [Wave; WAVE_COUNT]) {
    let (one, tiny) = (isa.splat(1.0), isa.splat(1e-12));
    let (mut units, mut powers) = axes.sorted();
    for (unit, power) in units.iter_mut().zip(&mut powers) {
        *power = power.at_least(tiny);
        // The sign of the first axis makes every wave's W positive. That of the others does not matter.
        let scale = (one / power.root()).with_sign_of(unit[0]);
        *unit = [unit[0] * scale, unit[1] * scale, unit[2] * scale, unit[3] * scale];
    }
    let total = powers[1] + powers[2] + powers[3];
    let per_total = one / total;
    let lesser_share = (total - powers[1].at_least(powers[2]).at_least(powers[3])) * per_total;
    let undirected_power = lesser_share * powers[0].at_least(total) * DOUBT;

    let ([re, im], offset) = (as_n3d(isa, spectra, bin), bin % RUN_BINS);
    let common = (inner(&units[0], &re), inner(&units[0], &im));
    for (axis, pair) in (1..4).zip(waves.as_chunks_mut::<2>().0) {
        let (unit, share) = (&units[axis], powers[axis] * per_total);
        let own = (-inner(unit, &re), -inner(unit, &im));
        let axis_power = (share * share).madd(powers[0], powers[axis]);
        for (wave, sign) in pair.iter_mut().zip([1.0, -1.0]) {
            let [w, y, z, x] = sum_signed(&units[0], unit, sign);
            let w = w.at_least(tiny);
            let power = w * w * axis_power * 0.25;
            let focus = (power / (power + undirected_power + f32::MIN_POSITIVE)).at_least(isa.splat(LEAST_FOCUS));
            let scale = focus / x.madd(x, y.madd(y, z.madd(z, tiny * tiny))).root();
            for (value, direction) in [(x, &mut wave.x), (y, &mut wave.y), (z, &mut wave.z)] {
                (value * scale).store(&mut direction[offset..]);
            }
            let gain = w * 0.5 / focus;
            (share.madd(common.0, own.0 * sign) * gain).store(&mut wave.re[offset..]);
            (share.madd(common.1, own.1 * sign) * gain).store(&mut wave.im[offset..]);
        }
    }
}

#[inline(always)]
fn sum_signed<V: Real<Element = f32>>(first: &[V; 4], second: &[V; 4], sign: f32) -> [V; 4] {
    [first[0] + second[0] * sign, first[1] + second[1] * sign, first[2] + second[2] * sign, first[3] + second[3] * sign]
}

/// The real parts of W, Y, Z and X, and the imaginary parts.
#[inline(always)]
pub(super) fn as_n3d<I: Isa>(isa: I, spectra: &[Spectrum], bin: usize) -> [[I::F32; 4]; 2] {
    let (mut res, mut ims) = ([isa.splat(0.0); 4], [isa.splat(0.0); 4]);
    for (channel, spectrum) in spectra[..4].iter().enumerate() {
        let ((re, im), gain) = (spectrum.load(isa, bin), if channel == 0 { 1.0 } else { 3f32.sqrt() });
        (res[channel], ims[channel]) = (re * gain, im * gain);
    }
    [res, ims]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::simd::Scalar;
    use crate::kit::testing::{noise, setup};

    #[test]
    fn the_six_waves_add_up_to_the_input() {
        let (mut multi_wave, mut next) = (MultiWave::new(RUN_BINS), noise(4));
        let (mut spectra, mut waves) = (vec![Spectrum::new(setup()); 4], [Wave::default(); WAVE_COUNT]);
        for _ in 0..5 {
            spectra.iter_mut().for_each(|spectrum| {
                [&mut spectrum.re, &mut spectrum.im].iter_mut().for_each(|part| part.fill_with(&mut next))
            });
            multi_wave.find(Scalar, &spectra, 0..RUN_BINS, &mut waves);
        }
        for bin in 0..RUN_BINS {
            let mut sums = [0.0; 4];
            for Wave { x, y, z, re, .. } in &waves {
                let focus = x[bin].hypot(y[bin]).hypot(z[bin]);
                sums.iter_mut().zip([focus, y[bin], z[bin], x[bin]]).for_each(|(sum, gain)| *sum += gain * re[bin]);
            }
            assert!(
                sums.iter().zip(&spectra).all(|(sum, spectrum)| (sum - spectrum.re[bin]).abs() < 1e-3),
                "bin {bin}"
            );
        }
    }
}
