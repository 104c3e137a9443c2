//! Head-related transfer functions (HRTFs), and the filters that are made from them.
//!
//! An [`Hrtf`] holds what matters of a set of measurements, at no particular sample rate. [`HrtfFilters`] turns it
//! into filters for one rate.

mod analysis;
mod bytes;
mod cues;
pub(crate) mod ear_filters;
mod error;
mod filters;
pub(crate) mod grid;
pub(crate) mod magls;
pub(crate) mod near_field;
mod prepared;
mod scene_filters;
mod shape;
pub(crate) mod table;
mod time_difference;

use std::f32::consts::PI;

pub use analysis::Measurement;
pub use error::HrtfError;
pub(crate) use filters::HrtfFilters;
pub(crate) use prepared::PreparedHrtf;
pub(crate) use scene_filters::SceneFilters;
pub use shape::Hrtf;

/// The lengths that go with a sample rate. They hold up to 48 kHz, and double with each octave above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lengths {
    /// Of each filter.
    pub(crate) taps: usize,
    /// The delay common to both ears, which leaves room for one of them to be early.
    pub(crate) lead_frames: usize,
    /// Of the crossfade that follows a rotation.
    pub(crate) fade_frames: usize,
}

impl Lengths {
    pub(crate) fn at(rate_hz: f32) -> Self {
        let scale = ((rate_hz / 48_000.0).ceil() as usize).next_power_of_two();
        // A rotation may have to wait for one fade and then take its own, and both must fit into 25 ms.
        let fade_frames = (512 * scale).min((rate_hz * 0.0117) as usize);
        Self { taps: 128 * scale, lead_frames: 32 * scale, fade_frames }
    }
}

/// Fades out the last quarter of a response that was cut short, with a half cosine.
fn taper(response: &mut [f32]) {
    let steps = response.len() / 4;
    let start = response.len() - steps;
    for (step, sample) in response[start..].iter_mut().enumerate() {
        *sample *= 0.5 + 0.5 * (PI * (step as f32 + 0.5) / steps as f32).cos();
    }
}

/// Why a transform cannot fail.
const SIZED_BY_PLAN: &str = "the buffers come from the plan, and a real signal's spectrum ends in real bins";
