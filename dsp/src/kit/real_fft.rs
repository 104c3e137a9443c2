//! The transform of a real signal, by a complex one of half its length.
//!
//! Even samples are the real parts and odd ones the imaginary. The `realfft` crate does the same, but its step that
//! tells the two apart is scalar, and costs as much as the transform.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex32;
use periphon_fft::{Fft, FftDirection};

use super::simd::{Isa, Real, WIDTH};
use super::{Buffer, Spectrum, filled};

pub(super) struct RealFft {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    /// These two have a vector to spare.
    samples: Buffer<Complex32>,
    bins: Buffer<Complex32>,
    scratch: Buffer<Complex32>,
    /// Of each bin's angle in the lowest quarter of the spectrum.
    cosines: Buffer<f32>,
    sines: Buffer<f32>,
}

impl RealFft {
    /// `length` is a power of two, and at least four vectors.
    pub(super) fn new(length: usize) -> Self {
        let half = length / 2;
        let (forward, inverse) =
            (periphon_fft::complex(half, FftDirection::Forward), periphon_fft::complex(half, FftDirection::Inverse));
        let [cosines, sines] = [f64::cos, f64::sin].map(|function| {
            let mut values = filled(0.0, half / 2);
            for (bin, value) in values.iter_mut().enumerate() {
                *value = function(PI * bin as f64 / half as f64) as f32;
            }
            values
        });
        let zeros = |count: usize| filled(Complex32::ZERO, count);
        let scratch = zeros(forward.get_outofplace_scratch_len().max(inverse.get_outofplace_scratch_len()));
        Self { samples: zeros(half + WIDTH), bins: zeros(half + WIDTH), scratch, forward, inverse, cosines, sines }
    }

    /// What [`Self::forward`] takes and spoils, and what [`Self::inverse`] gives.
    #[inline(always)]
    pub(super) fn samples(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.samples)
    }

    #[inline(always)]
    pub(super) fn forward<I: Isa>(&mut self, isa: I, spectrum: &mut Spectrum) {
        let (half, quarter, lanes) = (2 * self.sines.len(), self.sines.len(), I::LANES);
        let (samples, bins) = (&mut self.samples[..half], &mut self.bins[..half]);
        self.forward.process_outofplace_with_scratch(samples, bins, &mut self.scratch);
        self.bins[half] = self.bins[0];
        (spectrum.re[quarter], spectrum.im[quarter]) = (self.bins[quarter].re, -self.bins[quarter].im);

        let (low, high) = bytemuck::cast_slice(&self.bins[..=half]).split_at(half);
        let inputs = low.chunks_exact(2 * lanes).zip(high.rchunks_exact(2 * lanes));
        let outputs = mirrored_mut(&mut spectrum.re, half, lanes).zip(mirrored_mut(&mut spectrum.im, half, lanes));
        let angles = self.cosines.chunks_exact(lanes).zip(self.sines.chunks_exact(lanes));
        for (((low, high), (re, im)), (cosine, sine)) in inputs.zip(outputs).zip(angles) {
            let turn = (-isa.load(sine), -isa.load(cosine));
            let [low, high] = butterfly(isa.load_pairs(low), isa.load_pairs(high), turn, 0.5);
            low.0.store(re.0);
            low.1.store(im.0);
            high.0.store(re.1);
            high.1.store(im.1);
        }
        spectrum.re[half + 1..].fill(0.0);
        spectrum.im[half + 1..].fill(0.0);
    }

    /// Undoes [`Self::forward`]. The first and the last bin count as real.
    #[inline(always)]
    pub(super) fn inverse<I: Isa>(&mut self, isa: I, spectrum: &Spectrum) {
        let (half, quarter, lanes) = (2 * self.sines.len(), self.sines.len(), I::LANES);
        let scale = 0.5 / half as f32;
        let (low, high) = bytemuck::cast_slice_mut(&mut self.bins[..=half]).split_at_mut(half);
        let outputs = low.chunks_exact_mut(2 * lanes).zip(high.rchunks_exact_mut(2 * lanes));
        let inputs = mirrored(&spectrum.re, half, lanes).zip(mirrored(&spectrum.im, half, lanes));
        let angles = self.cosines.chunks_exact(lanes).zip(self.sines.chunks_exact(lanes));
        for (((re, im), output), (cosine, sine)) in inputs.zip(outputs).zip(angles) {
            let (low, high) = ((isa.load(re.0), isa.load(im.0)), (isa.load(re.1), isa.load(im.1)));
            let [low, high] = butterfly(low, high, (-isa.load(sine), isa.load(cosine)), scale);
            isa.store_pairs(low.0, low.1, output.0);
            isa.store_pairs(high.0, high.1, output.1);
        }
        let (first, last) = (spectrum.re[0], spectrum.re[half]);
        self.bins[0] = Complex32::new(first + last, first - last) * scale;
        self.bins[quarter] = Complex32::new(spectrum.re[quarter], -spectrum.im[quarter]) * (2.0 * scale);
        let (bins, samples) = (&mut self.bins[..half], &mut self.samples[..half]);
        self.inverse.process_outofplace_with_scratch(bins, samples, &mut self.scratch);
    }
}

/// With a at bin k, b the conjugate of its mirror image, e = a + b and t = `turn` · (a − b): e + t for bin k, and the
/// conjugate of e − t for the image. The images lie in rising order, as in memory.
#[inline(always)]
fn butterfly<V: Real<Element = f32>>(low: (V, V), high: (V, V), turn: (V, V), scale: f32) -> [(V, V); 2] {
    let (a, b) = ((low.0 * scale, low.1 * scale), (high.0.lanes_reversed() * scale, high.1.lanes_reversed() * -scale));
    let (e, d) = ((a.0 + b.0, a.1 + b.1), (a.0 - b.0, a.1 - b.1));
    let t = (turn.0.madd(d.0, -(turn.1 * d.1)), turn.0.madd(d.1, turn.1 * d.0));
    [(e.0 + t.0, e.1 + t.1), ((e.0 - t.0).lanes_reversed(), (t.1 - e.1).lanes_reversed())]
}

/// Vectors from bin 0 upward, each with one from bin `last` downward. The middle bin is in neither.
#[inline(always)]
fn mirrored(bins: &[f32], last: usize, lanes: usize) -> impl Iterator<Item = (&[f32], &[f32])> {
    bins[..last / 2].chunks_exact(lanes).zip(bins[last / 2..=last].rchunks_exact(lanes))
}

#[inline(always)]
fn mirrored_mut(bins: &mut [f32], last: usize, lanes: usize) -> impl Iterator<Item = (&mut [f32], &mut [f32])> {
    let (low, high) = bins[..=last].split_at_mut(last / 2);
    low.chunks_exact_mut(lanes).zip(high.rchunks_exact_mut(lanes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::Setup;
    use crate::kit::simd::{Cpu, vectorised};
    use crate::kit::testing::noise;

    #[test]
    fn it_agrees_with_the_realfft_crate_and_comes_back() {
        for (cpu, rate_hz) in [(Cpu::Scalar, 8_000.0), (Cpu::baseline(), 48_000.0), (Cpu::detect(), 384_000.0)] {
            let setup = Setup::new(cpu, rate_hz);
            let (length, mut spectrum) = (setup.fft_length(), Spectrum::new(setup));
            let (mut fft, peer) = (RealFft::new(length), periphon_fft::real_forward(length));
            let (samples, mut bins) =
                (Vec::from_iter(std::iter::repeat_with(noise(3)).take(length)), peer.make_output_vec());
            peer.process(&mut samples.clone(), &mut bins).unwrap();

            fft.samples()[..length].copy_from_slice(&samples);
            vectorised!(cpu, isa => fft.forward(isa, &mut spectrum));
            for (bin, expected) in bins.iter().enumerate() {
                assert!((Complex32::new(spectrum.re[bin], spectrum.im[bin]) - expected).norm() < 1e-4, "bin {bin}");
            }
            (spectrum.im[0], spectrum.im[length / 2]) = (9.0, 9.0);
            vectorised!(cpu, isa => fft.inverse(isa, &spectrum));
            assert!(fft.samples().iter().zip(&samples).all(|(back, sample)| (back - sample).abs() < 1e-5));
        }
    }
}
