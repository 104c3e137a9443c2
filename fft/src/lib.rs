//! Plans single-precision FFTs for `periphon-dsp`. It is no part of Periphon's stable interface.
//!
//! RustFFT is generic, so it is compiled into whichever crate names the sample type. That is nearly twice as much code
//! as the engine itself. Here it is compiled once, and not again with every change to the engine or for its tests.

use std::sync::Arc;

pub use realfft::{ComplexToReal, RealToComplex};
pub use rustfft::{Fft, FftDirection};

/// A complex transform of `length` points.
#[inline(never)]
pub fn complex(length: usize, direction: FftDirection) -> Arc<dyn Fft<f32>> {
    rustfft::FftPlanner::new().plan_fft(length, direction)
}

/// The transform of `length` real samples.
#[inline(never)]
pub fn real_forward(length: usize) -> Arc<dyn RealToComplex<f32>> {
    realfft::RealFftPlanner::new().plan_fft_forward(length)
}

/// The transform back to `length` real samples.
#[inline(never)]
pub fn real_inverse(length: usize) -> Arc<dyn ComplexToReal<f32>> {
    realfft::RealFftPlanner::new().plan_fft_inverse(length)
}
