//! Run-time choice of the instruction set.
//!
//! A kernel is written once, as an `#[inline(always)]` function generic over [`Isa`], and called through
//! [`vectorised!`]. That compiles it for AVX2, for the platform's baseline (SSE2 or NEON), and as its scalar twin.
//! Whatever a kernel calls with vectors must be `#[inline(always)]` too, closures included, or it loses AVX2.

mod denormals;
mod real;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8, f64x4};

pub(crate) use denormals::FlushDenormals;
pub(crate) use real::Real;

/// The most lanes that any instruction set has. Buffers are padded to a multiple of it.
pub(crate) const WIDTH: usize = 8;

/// The instruction set that kernels run on, chosen once and kept by each processor.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Sse2(fearless_simd::Sse2),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

impl Cpu {
    /// The best that this machine offers.
    pub(crate) fn detect() -> Self {
        let level = Level::new();
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = level.as_avx2().map(Self::Avx2).or(level.as_sse2().map(Self::Sse2)) {
            return cpu;
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(neon) = level.as_neon() {
            return Self::Neon(neon);
        }
        Self::Scalar
    }

    /// What a machine without AVX2 runs.
    pub(crate) fn baseline() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(sse2) = Level::new().as_sse2() {
            return Self::Sse2(sse2);
        }
        Self::detect()
    }
}

/// `vectorised!(cpu, isa => kernel(isa, …))` runs a kernel on the instruction set `cpu`.
macro_rules! vectorised {
    ($cpu:expr, $isa:ident => $call:expr) => {
        match $cpu {
            $crate::kit::simd::Cpu::Scalar => {
                let $isa = $crate::kit::simd::Scalar;
                $call
            }
            #[cfg(target_arch = "x86_64")]
            $crate::kit::simd::Cpu::Sse2(simd) => $crate::kit::simd::vectorised!(@with simd, $isa => $call),
            #[cfg(target_arch = "x86_64")]
            $crate::kit::simd::Cpu::Avx2(simd) => $crate::kit::simd::vectorised!(@with simd, $isa => $call),
            #[cfg(target_arch = "aarch64")]
            $crate::kit::simd::Cpu::Neon(simd) => $crate::kit::simd::vectorised!(@with simd, $isa => $call),
        }
    };
    (@with $simd:ident, $isa:ident => $call:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || {
            let $isa = $crate::kit::simd::Vectors($simd);
            $call
        })
    };
}
pub(crate) use vectorised;

/// An instruction set: its number types and the ways to make them. Loads read the start of the slice.
pub(crate) trait Isa: Copy {
    type F32: Real<Element = f32>;
    type F64: Real<Element = f64>;
    /// Lanes in `F32`.
    const LANES: usize = Self::F32::LANES;

    fn splat(self, value: f32) -> Self::F32;
    fn load(self, values: &[f32]) -> Self::F32;
    fn splat_f64(self, value: f64) -> Self::F64;
    fn load_f64(self, values: &[f64]) -> Self::F64;
    /// Splits real and imaginary parts out of `2 * LANES` alternating values.
    fn load_pairs(self, values: &[f32]) -> (Self::F32, Self::F32);
    fn store_pairs(self, first: Self::F32, second: Self::F32, values: &mut [f32]);
    fn transpose(self, rows: [[f32; WIDTH]; WIDTH]) -> [[f32; WIDTH]; WIDTH];

    #[inline(always)]
    fn load_widened(self, values: &[f32]) -> Self::F64 {
        let mut wide = [0.0; WIDTH];
        wide.iter_mut().zip(&values[..Self::F64::LANES]).for_each(|(wide, &value)| *wide = value.into());
        self.load_f64(&wide)
    }

    #[inline(always)]
    fn store_narrowed(self, vector: Self::F64, values: &mut [f32]) {
        let mut wide = [0.0; WIDTH];
        vector.store(&mut wide);
        values[..Self::F64::LANES].iter_mut().zip(wide).for_each(|(value, wide)| *value = wide as f32);
    }

    /// One vector from each row, starting at `lane`.
    #[inline(always)]
    fn load_each<const COUNT: usize>(self, rows: &[[f32; WIDTH]; COUNT], lane: usize) -> [Self::F32; COUNT] {
        let mut vectors = [self.splat(0.0); COUNT];
        for (vector, row) in vectors.iter_mut().zip(rows) {
            *vector = self.load(&row[lane..]);
        }
        vectors
    }

    #[inline(always)]
    fn store_each<const COUNT: usize>(vectors: [Self::F32; COUNT], rows: &mut [[f32; WIDTH]; COUNT], lane: usize) {
        for (vector, row) in vectors.into_iter().zip(rows) {
            vector.store(&mut row[lane..]);
        }
    }
}

/// One lane: the twin that the vector code is tested and measured against.
#[derive(Clone, Copy)]
pub(crate) struct Scalar;

impl Isa for Scalar {
    type F32 = f32;
    type F64 = f64;

    #[inline(always)]
    fn splat(self, value: f32) -> f32 {
        value
    }
    #[inline(always)]
    fn load(self, values: &[f32]) -> f32 {
        values[0]
    }
    #[inline(always)]
    fn splat_f64(self, value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn load_f64(self, values: &[f64]) -> f64 {
        values[0]
    }
    #[inline(always)]
    fn load_pairs(self, values: &[f32]) -> (f32, f32) {
        (values[0], values[1])
    }
    #[inline(always)]
    fn store_pairs(self, first: f32, second: f32, values: &mut [f32]) {
        (values[0], values[1]) = (first, second);
    }
    #[inline(always)]
    fn transpose(self, rows: [[f32; WIDTH]; WIDTH]) -> [[f32; WIDTH]; WIDTH] {
        std::array::from_fn(|column| rows.map(|row| row[column]))
    }
}

/// 256 bits at a time: one register with AVX2, two with SSE2 or NEON.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<S>(pub(crate) S);

impl<S: Simd> Isa for Vectors<S> {
    type F32 = f32x8<S>;
    type F64 = f64x4<S>;

    #[inline(always)]
    fn splat(self, value: f32) -> Self::F32 {
        f32x8::splat(self.0, value)
    }
    #[inline(always)]
    fn load(self, values: &[f32]) -> Self::F32 {
        f32x8::from_slice(self.0, &values[..8])
    }
    #[inline(always)]
    fn splat_f64(self, value: f64) -> Self::F64 {
        f64x4::splat(self.0, value)
    }
    #[inline(always)]
    fn load_f64(self, values: &[f64]) -> Self::F64 {
        f64x4::from_slice(self.0, &values[..4])
    }
    #[inline(always)]
    fn load_pairs(self, values: &[f32]) -> (Self::F32, Self::F32) {
        let values = &values[..16];
        self.load(values).deinterleave(self.load(&values[8..]))
    }
    #[inline(always)]
    fn store_pairs(self, first: Self::F32, second: Self::F32, values: &mut [f32]) {
        let (low, high) = first.interleave(second);
        let values = &mut values[..16];
        low.store(values);
        high.store(&mut values[8..]);
    }
    #[inline(always)]
    fn transpose(self, rows: [[f32; WIDTH]; WIDTH]) -> [[f32; WIDTH]; WIDTH] {
        let mut vectors = [self.splat(0.0); WIDTH];
        for (vector, row) in vectors.iter_mut().zip(&rows) {
            *vector = self.load(row);
        }
        // Three perfect shuffles of eight rows are a transposition.
        for _ in 0..3 {
            let before = vectors;
            for pair in 0..4 {
                (vectors[2 * pair], vectors[2 * pair + 1]) = before[pair].interleave(before[pair + 4]);
            }
        }
        let mut columns = [[0.0; WIDTH]; WIDTH];
        for (vector, column) in vectors.iter().zip(&mut columns) {
            vector.store(column);
        }
        columns
    }
}
