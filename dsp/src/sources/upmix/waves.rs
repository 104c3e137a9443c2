//! Plane waves, bin by bin, and their encoding at the upmixed orders.

use std::ops::Range;

use crate::format::Scene;
use crate::geometry::harmonics::{MAX_ORDER, RECURRENCE};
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

impl Wave {
    /// The x, y and z of the vector of bins at `offset`.
    #[inline(always)]
    pub(crate) fn direction<I: Isa>(&self, isa: I, offset: usize) -> [I::F32; 3] {
        [isa.load(&self.x[offset..]), isa.load(&self.y[offset..]), isa.load(&self.z[offset..])]
    }

    /// The direction's length. The signal has been divided by it.
    #[inline(always)]
    pub(super) fn focus<I: Isa>(&self, isa: I, offset: usize) -> I::F32 {
        let [x, y, z] = self.direction(isa, offset);
        x.madd(x, y.madd(y, z * z)).root()
    }

    /// The real and imaginary parts of the vector of bins at `offset`.
    #[inline(always)]
    pub(crate) fn signal<I: Isa>(&self, isa: I, offset: usize) -> (I::F32, I::F32) {
        (isa.load(&self.re[offset..]), isa.load(&self.im[offset..]))
    }
}

/// For one degree m, each wave's signal times the real part of (x + iy)ᵐ, and then times its imaginary part.
type Signals<V, const COUNT: usize> = [[(V, V); COUNT]; 2];

/// How many vectors of bins go through a degree together, so that each spectrum is written in whole cache lines.
const BATCH: usize = 4;

/// Writes the sum of the waves into one run of bins of the upmixed channels.
#[inline(always)]
pub(super) fn encode<I: Isa, const COUNT: usize>(
    isa: I,
    waves: &[Wave; COUNT],
    bins: Range<usize>,
    scene: Scene,
    spectra: &mut [Spectrum],
) {
    let (zero, order) = (isa.splat(0.0), scene.order.min(MAX_ORDER));
    let mut batch: [Signals<I::F32, COUNT>; BATCH] = [[[(zero, zero); COUNT]; 2]; BATCH];
    let mut legendre = [[zero; COUNT]; MAX_ORDER + 1];
    for first_bin in bins.clone().step_by(BATCH * I::LANES) {
        for m in 0..order + 1 {
            for (signals, bin) in batch.iter_mut().zip((first_bin..bins.end).step_by(I::LANES)) {
                let offset = bin % RUN_BINS / I::LANES * I::LANES;
                raise_degree(isa, waves, offset, m, signals);
                legendre_functions(isa, waves, offset, m, &mut legendre[m..order + 1]);
                let new_orders = m.max(scene.own_order + 1)..order + 1;
                for n in new_orders.clone() {
                    spectra[n * n + n + m].store(bin, weighted_sum(&signals[0], &legendre[n]));
                }
                if m > 0 {
                    for n in new_orders {
                        spectra[n * n + n - m].store(bin, weighted_sum(&signals[1], &legendre[n]));
                    }
                }
            }
        }
    }
}

/// Adds the waves' signals to one run of bins of each spectrum, times that spectrum's row of `gains`.
#[inline(always)]
pub(super) fn add_mixed<I: Isa, const COUNT: usize>(
    isa: I,
    waves: &[Wave; COUNT],
    bins: Range<usize>,
    gains: &[[f32; COUNT]],
    spectra: &mut [Spectrum],
) {
    let bins = bins.start..bins.end.next_multiple_of(I::LANES);
    for (spectrum, gains) in spectra.iter_mut().zip(gains) {
        let res = spectrum.re[bins.clone()].chunks_exact_mut(I::LANES);
        let ims = spectrum.im[bins.clone()].chunks_exact_mut(I::LANES);
        for (offset, (re, im)) in (0..RUN_BINS).step_by(I::LANES).zip(res.zip(ims)) {
            let mut sum = (isa.load(re), isa.load(im));
            for (wave, &gain) in waves.iter().zip(gains) {
                let (signal, gain) = (wave.signal(isa, offset), isa.splat(gain));
                sum = (signal.0.madd(gain, sum.0), signal.1.madd(gain, sum.1));
            }
            sum.0.store(re);
            sum.1.store(im);
        }
    }
}

#[inline(always)]
fn weighted_sum<V: Real, const COUNT: usize>(signals: &[(V, V); COUNT], gains: &[V; COUNT]) -> (V, V) {
    let mut sum = (signals[0].0 * gains[0], signals[0].1 * gains[0]);
    for (signal, &gain) in signals[1..].iter().zip(&gains[1..]) {
        sum = (signal.0.madd(gain, sum.0), signal.1.madd(gain, sum.1));
    }
    sum
}

/// From the degree below `m` to `m`.
#[inline(always)]
fn raise_degree<I: Isa, const COUNT: usize>(
    isa: I,
    waves: &[Wave; COUNT],
    offset: usize,
    m: usize,
    [cosines, sines]: &mut Signals<I::F32, COUNT>,
) {
    for ((wave, cosine), sine) in waves.iter().zip(cosines).zip(sines) {
        (*cosine, *sine) = if m == 0 {
            (wave.signal(isa, offset), (isa.splat(0.0), isa.splat(0.0)))
        } else {
            let (x, y) = (isa.load(&wave.x[offset..]), isa.load(&wave.y[offset..]));
            let raised = (cosine.0.madd(x, -(sine.0 * y)), cosine.1.madd(x, -(sine.1 * y)));
            (raised, (sine.0.madd(x, cosine.0 * y), sine.1.madd(x, cosine.1 * y)))
        };
    }
}

/// Each wave's Legendre function of degree `m`, for the orders from `m` on.
#[inline(always)]
fn legendre_functions<I: Isa, const COUNT: usize>(
    isa: I,
    waves: &[Wave; COUNT],
    offset: usize,
    m: usize,
    orders: &mut [[I::F32; COUNT]],
) {
    let (table, zero) = (&*RECURRENCE, isa.splat(0.0));
    let (mut before, mut present) = ([zero; COUNT], [isa.splat(table.first[m] as f32); COUNT]);
    let mut lengths_squared = [zero; COUNT];
    // The first step of the recurrence needs none.
    if orders.len() > 2 {
        for (square, wave) in lengths_squared.iter_mut().zip(waves) {
            let [x, y, z] = wave.direction(isa, offset);
            *square = x.madd(x, y.madd(y, z * z));
        }
    }
    orders[0].fill(present[0]);
    for (n, functions) in (m + 1..MAX_ORDER + 1).zip(&mut orders[1..]) {
        let (along, back) = (table.along[n][m] as f32, -table.back[n][m] as f32);
        for (index, wave) in waves.iter().enumerate() {
            let older = lengths_squared[index] * back * before[index];
            (before[index], present[index]) =
                (present[index], (isa.load(&wave.z[offset..]) * along).madd(present[index], older));
            functions[index] = present[index];
        }
    }
}
