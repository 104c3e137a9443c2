//! Plane waves, bin by bin, and their encoding at the upmixed orders.

use std::ops::Range;

use crate::format::Scene;
use crate::geometry::harmonics::RECURRENCE;
use crate::kit::Spectrum;
use crate::kit::simd::{Isa, Real};

/// How many bins are worked on at a time.
pub(super) const RUN_BINS: usize = 32;

/// One wave in each bin of a run. Order n gets its signal times the nth power of its direction's length.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Wave {
    pub(crate) x: [f32; RUN_BINS],
    pub(crate) y: [f32; RUN_BINS],
    pub(crate) z: [f32; RUN_BINS],
    pub(crate) re: [f32; RUN_BINS],
    pub(crate) im: [f32; RUN_BINS],
}

/// One wave's part in the harmonics of one degree m.
#[derive(Clone, Copy)]
struct Term<V> {
    z: V,
    length_squared: V,
    /// The signal times the real and the imaginary part of (x + iy)ᵐ.
    cosine: (V, V),
    sine: (V, V),
    /// The Legendre functions of the last two orders, the even one first.
    legendre: [V; 2],
}

/// How many vectors of bins go through the harmonics together, so that each spectrum is written in whole cache lines.
const BATCH: usize = 4;

/// Writes the sum of the waves into the first bins of the upmixed channels.
#[inline(always)]
pub(super) fn encode<I: Isa, const COUNT: usize>(
    isa: I,
    runs: &[[Wave; COUNT]],
    bin_count: usize,
    scene: Scene,
    spectra: &mut [Spectrum],
) {
    for (first_bin, waves) in (0..).step_by(RUN_BINS).zip(runs) {
        encode_run(isa, waves, scene, spectra, first_bin..bin_count);
    }
}

#[inline(always)]
fn encode_run<I: Isa, const COUNT: usize>(
    isa: I,
    waves: &[Wave; COUNT],
    scene: Scene,
    spectra: &mut [Spectrum],
    bins: Range<usize>,
) {
    let (table, zero) = (&*RECURRENCE, isa.splat(0.0));
    let blank = Term { z: zero, length_squared: zero, cosine: (zero, zero), sine: (zero, zero), legendre: [zero; 2] };
    let mut batch = [[blank; COUNT]; BATCH];
    for first in (0..bins.len().min(RUN_BINS)).step_by(BATCH * I::LANES) {
        let batch = &mut batch[..(bins.len() - first).div_ceil(I::LANES).min(BATCH)];
        let written = bins.start + first..bins.start + first + batch.len() * I::LANES;
        for m in 0..=scene.order {
            for (terms, offset) in batch.iter_mut().zip((first..RUN_BINS).step_by(I::LANES)) {
                for (term, wave) in terms.iter_mut().zip(waves) {
                    term.start_degree(isa, wave, offset, m);
                    (term.legendre[m % 2], term.legendre[1 - m % 2]) = (isa.splat(table.first[m] as f32), zero);
                }
            }
            for n in m..=scene.order {
                if n > m {
                    let (along, back) = (table.along[n][m] as f32, -table.back[n][m] as f32);
                    for term in batch.as_flattened_mut() {
                        let older = term.length_squared * back * term.legendre[n % 2];
                        term.legendre[n % 2] = (term.z * along).madd(term.legendre[1 - n % 2], older);
                    }
                }
                if n > scene.own_order {
                    sum(
                        isa,
                        batch,
                        n % 2,
                        #[inline(always)]
                        |term| term.cosine,
                        &mut spectra[n * n + n + m],
                        written.clone(),
                    );
                    if m > 0 {
                        sum(
                            isa,
                            batch,
                            n % 2,
                            #[inline(always)]
                            |term| term.sine,
                            &mut spectra[n * n + n - m],
                            written.clone(),
                        );
                    }
                }
            }
        }
    }
}

impl<V: Real<Element = f32>> Term<V> {
    #[inline(always)]
    fn start_degree<I: Isa<F32 = V>>(&mut self, isa: I, wave: &Wave, offset: usize, m: usize) {
        let (x, y, Self { cosine, sine, .. }) = (isa.load(&wave.x[offset..]), isa.load(&wave.y[offset..]), *self);
        if m == 0 {
            self.z = isa.load(&wave.z[offset..]);
            self.length_squared = x.madd(x, y.madd(y, self.z * self.z));
            self.cosine = (isa.load(&wave.re[offset..]), isa.load(&wave.im[offset..]));
            self.sine = (isa.splat(0.0), isa.splat(0.0));
        } else {
            self.cosine = (cosine.0.madd(x, -(sine.0 * y)), cosine.1.madd(x, -(sine.1 * y)));
            self.sine = (sine.0.madd(x, cosine.0 * y), sine.1.madd(x, cosine.1 * y));
        }
    }
}

#[inline(always)]
fn sum<I: Isa, const COUNT: usize>(
    isa: I,
    batch: &[[Term<I::F32>; COUNT]],
    parity: usize,
    signal: impl Fn(&Term<I::F32>) -> (I::F32, I::F32),
    spectrum: &mut Spectrum,
    bins: Range<usize>,
) {
    let parts = spectrum.re[bins.clone()].chunks_exact_mut(I::LANES).zip(spectrum.im[bins].chunks_exact_mut(I::LANES));
    for (terms, (re, im)) in batch.iter().zip(parts) {
        let mut sum = (isa.splat(0.0), isa.splat(0.0));
        for term in terms {
            let (signal, gain) = (signal(term), term.legendre[parity]);
            sum = (signal.0.madd(gain, sum.0), signal.1.madd(gain, sum.1));
        }
        sum.0.store(re);
        sum.1.store(im);
    }
}
