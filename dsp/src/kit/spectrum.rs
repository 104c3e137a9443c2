//! One channel's bins in one hop, laid out for vector kernels.

use super::simd::{Isa, Real};
use super::{Buffer, Setup, filled};

#[derive(Clone)]
pub(crate) struct Spectrum {
    pub(crate) re: Buffer<f32>,
    pub(crate) im: Buffer<f32>,
}

impl Spectrum {
    pub(crate) fn new(setup: Setup) -> Self {
        Self { re: filled(0.0, setup.padded_bin_count()), im: filled(0.0, setup.padded_bin_count()) }
    }

    /// Padding included.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.re.len()
    }

    pub(crate) fn scale(&mut self, gain: f32) {
        [&mut self.re, &mut self.im].into_iter().for_each(|part| part.iter_mut().for_each(|value| *value *= gain));
    }

    #[inline(always)]
    pub(crate) fn add_scaled<I: Isa>(&mut self, isa: I, other: &Self, gain: f32) {
        for (sums, values) in [(&mut self.re, &other.re), (&mut self.im, &other.im)] {
            for (sum, value) in sums.chunks_exact_mut(I::LANES).zip(values.chunks_exact(I::LANES)) {
                isa.load(value).madd(isa.splat(gain), isa.load(sum)).store(sum);
            }
        }
    }

    pub(crate) fn clear(&mut self) {
        self.re.fill(0.0);
        self.im.fill(0.0);
    }

    #[inline(always)]
    pub(crate) fn load<I: Isa>(&self, isa: I, bin: usize) -> (I::F32, I::F32) {
        (isa.load(&self.re[bin..]), isa.load(&self.im[bin..]))
    }

    #[inline(always)]
    pub(crate) fn store<V: Real<Element = f32>>(&mut self, bin: usize, (re, im): (V, V)) {
        re.store(&mut self.re[bin..]);
        im.store(&mut self.im[bin..]);
    }
}

/// For each vector of bins: the bins below, those themselves, and the bins above. `padded` holds bin 0 at index 1.
#[inline(always)]
pub(crate) fn neighbourhoods<T>(padded: &[T], lanes: usize) -> impl Iterator<Item = [&[T]; 3]> {
    let from = |first: usize| padded[first..].chunks_exact(lanes);
    from(0).zip(from(1)).zip(from(2)).map(|((below, own), above)| [below, own, above])
}
