//! Plane waves, bin by bin, and their encoding at the upmixed orders.

use crate::ambisonics::Scene;
use crate::geometry::harmonics::RECURRENCE;
use crate::kit::Spectrum;
use crate::simd::{Isa, Real};

/// How many bins are worked on at a time.
pub(super) const RUN_BINS: usize = 32;

/// One wave in each bin of a run. Order n gets its signal times the nth power of its direction's length.
#[derive(Clone, Copy, Default)]
pub(super) struct Wave {
    pub(super) x: [f32; RUN_BINS],
    pub(super) y: [f32; RUN_BINS],
    pub(super) z: [f32; RUN_BINS],
    pub(super) re: [f32; RUN_BINS],
    pub(super) im: [f32; RUN_BINS],
}

/// One wave's part in the harmonics of one degree m.
#[derive(Clone, Copy)]
struct Term<V> {
    x: V,
    y: V,
    z: V,
    length_squared: V,
    /// The signal times the real and the imaginary part of (x + iy)ᵐ.
    cosine: (V, V),
    sine: (V, V),
}

/// Writes the sum of the waves into `bin_count` bins of the upmixed channels, from `first_bin` on.
#[inline(always)]
pub(super) fn encode<I: Isa, const COUNT: usize>(
    isa: I,
    waves: &[Wave; COUNT],
    scene: Scene,
    spectra: &mut [Spectrum],
    first_bin: usize,
    bin_count: usize,
) {
    let (table, zero) = (&*RECURRENCE, isa.splat(0.0));
    for offset in (0..bin_count.min(RUN_BINS)).step_by(I::LANES) {
        let mut terms =
            [Term { x: zero, y: zero, z: zero, length_squared: zero, cosine: (zero, zero), sine: (zero, zero) }; COUNT];
        for (term, wave) in terms.iter_mut().zip(waves) {
            (term.x, term.y, term.z) =
                (isa.load(&wave.x[offset..]), isa.load(&wave.y[offset..]), isa.load(&wave.z[offset..]));
            term.length_squared = term.x.madd(term.x, term.y.madd(term.y, term.z * term.z));
            term.cosine = (isa.load(&wave.re[offset..]), isa.load(&wave.im[offset..]));
        }
        for m in 0..=scene.order {
            let (mut before, mut legendre) = ([zero; COUNT], [isa.splat(table.first[m] as f32); COUNT]);
            for n in m..=scene.order {
                if n > m {
                    let (along, back) = (table.along[n][m] as f32, -table.back[n][m] as f32);
                    for ((term, before), legendre) in terms.iter().zip(&mut before).zip(&mut legendre) {
                        (*before, *legendre) =
                            (*legendre, (term.z * along).madd(*legendre, term.length_squared * back * *before));
                    }
                }
                if n > scene.own_order {
                    let (mut cosine, mut sine) = ((zero, zero), (zero, zero));
                    for (term, &gain) in terms.iter().zip(&legendre) {
                        cosine = (term.cosine.0.madd(gain, cosine.0), term.cosine.1.madd(gain, cosine.1));
                        sine = (term.sine.0.madd(gain, sine.0), term.sine.1.madd(gain, sine.1));
                    }
                    spectra[n * n + n - m].store(first_bin + offset, sine);
                    spectra[n * n + n + m].store(first_bin + offset, cosine);
                }
            }
            for Term { x, y, cosine, sine, .. } in &mut terms {
                (*cosine, *sine) = (
                    (cosine.0.madd(*x, -(sine.0 * *y)), cosine.1.madd(*x, -(sine.1 * *y))),
                    (sine.0.madd(*x, cosine.0 * *y), sine.1.madd(*x, cosine.1 * *y)),
                );
            }
        }
    }
}
