//! Arithmetic that reads the same on one number and on a vector of them.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Select, Simd, SimdBase, SimdFloat, f32x8, f64x4};

pub(crate) trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<Self::Element, Output = Self>
    + Sub<Self::Element, Output = Self>
    + Mul<Self::Element, Output = Self>
{
    type Element: Copy;
    const LANES: usize;

    /// Writes the lanes to the start of `values`.
    fn store(self, values: &mut [Self::Element]);
    /// `self * factor + term`, fused where the CPU can.
    fn madd(self, factor: Self, term: Self) -> Self;
    fn magnitude(self) -> Self;
    fn root(self) -> Self;
    /// NaN takes the limit, here and in `at_least`.
    fn at_most(self, limit: Self) -> Self;
    fn at_least(self, limit: Self) -> Self;
    fn with_sign_of(self, other: Self) -> Self;
    /// `then` where `self < other`. NaN takes `otherwise`.
    fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self;
    fn lanes_reversed(self) -> Self;
    fn lane_sum(self) -> Self::Element;
    fn lane_max(self) -> Self::Element;
}

macro_rules! scalar_real {
    ($float:ty) => {
        impl Real for $float {
            type Element = $float;
            const LANES: usize = 1;

            #[inline(always)]
            fn store(self, values: &mut [$float]) {
                values[0] = self;
            }
            #[inline(always)]
            fn madd(self, factor: Self, term: Self) -> Self {
                self * factor + term
            }
            #[inline(always)]
            fn magnitude(self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn root(self) -> Self {
                self.sqrt()
            }
            #[inline(always)]
            fn at_most(self, limit: Self) -> Self {
                if self < limit { self } else { limit }
            }
            #[inline(always)]
            fn at_least(self, limit: Self) -> Self {
                if self > limit { self } else { limit }
            }
            #[inline(always)]
            fn with_sign_of(self, other: Self) -> Self {
                self.copysign(other)
            }
            #[inline(always)]
            fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self {
                if self < other { then } else { otherwise }
            }
            #[inline(always)]
            fn lanes_reversed(self) -> Self {
                self
            }
            #[inline(always)]
            fn lane_sum(self) -> $float {
                self
            }
            #[inline(always)]
            fn lane_max(self) -> $float {
                self
            }
        }
    };
}
scalar_real!(f32);
scalar_real!(f64);

/// NEON's plain minimum and maximum pass a NaN on, where x86's return their second operand.
const PLAIN_LIMITS_KEEP_NAN: bool = cfg!(target_arch = "aarch64");

macro_rules! vector_real {
    ($vector:ident, $float:ty, $lanes:literal) => {
        impl<S: Simd> Real for $vector<S> {
            type Element = $float;
            const LANES: usize = $lanes;

            #[inline(always)]
            fn store(self, values: &mut [$float]) {
                self.store_slice(&mut values[..$lanes]);
            }
            #[inline(always)]
            fn madd(self, factor: Self, term: Self) -> Self {
                self.mul_add(factor, term)
            }
            #[inline(always)]
            fn magnitude(self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn root(self) -> Self {
                self.sqrt()
            }
            #[inline(always)]
            fn at_most(self, limit: Self) -> Self {
                if PLAIN_LIMITS_KEEP_NAN { self.min_precise(limit) } else { self.min(limit) }
            }
            #[inline(always)]
            fn at_least(self, limit: Self) -> Self {
                if PLAIN_LIMITS_KEEP_NAN { self.max_precise(limit) } else { self.max(limit) }
            }
            #[inline(always)]
            fn with_sign_of(self, other: Self) -> Self {
                self.copysign(other)
            }
            #[inline(always)]
            fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self {
                self.simd_lt(other).select(then, otherwise)
            }
            #[inline(always)]
            fn lanes_reversed(self) -> Self {
                self.reverse()
            }
            #[inline(always)]
            fn lane_sum(self) -> $float {
                self.reduce_sum()
            }
            #[inline(always)]
            fn lane_max(self) -> $float {
                self.reduce_max()
            }
        }
    };
}
vector_real!(f32x8, f32, 8);
vector_real!(f64x4, f64, 4);

#[cfg(test)]
mod tests {
    use super::Real;
    use crate::kit::simd::{Cpu, Isa, vectorised};

    #[test]
    fn nan_takes_the_limit_on_every_instruction_set() {
        for cpu in [Cpu::Scalar, Cpu::baseline(), Cpu::detect()] {
            let limited = vectorised!(cpu, isa => {
                let (nan, one) = (isa.splat(std::hint::black_box(f32::NAN)), isa.splat(1.0));
                [nan.at_most(one), nan.at_least(one)].map(Real::lane_max)
            });
            assert_eq!(limited, [1.0, 1.0], "{cpu:?}");
        }
    }
}
