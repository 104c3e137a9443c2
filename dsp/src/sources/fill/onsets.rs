//! Leaves ambience in its own speaker for as long as there are no copies to take its place.
//!
//! The copies are late, and have their onsets held down. Taking all the ambience out regardless would make the level
//! dip when fill is switched on and after every silence, and would move the start of a dry word into the surrounds.

use crate::kit::simd::Isa;
use crate::kit::{BandValues, Bands, Spectrum, per_hop};

/// The mean delay of the copies.
const COPY_SECONDS: f32 = 0.025;

/// Steady noise has its chance peaks held down a little too, which must not count as onsets.
const STEADY_SHARE: f32 = 0.8;

/// For one side.
#[derive(Clone)]
pub(super) struct OnsetGate {
    /// The share of each band's power that the copies now playing were given.
    arrived: BandValues,
}

impl OnsetGate {
    pub(super) const CLOSED: Self = Self { arrived: [0.0; _] };

    /// Scales `ambience` to what may be taken out. `passed` is the share of this hop's power that went into the copies.
    #[inline(always)]
    pub(super) fn apply<I: Isa>(&mut self, isa: I, bands: &Bands, passed: &BandValues, ambience: &mut Spectrum) {
        let (mut gains, step) = ([[0.0; _]], per_hop(COPY_SECONDS));
        for ((gain, arrived), &passed) in gains[0].iter_mut().zip(&mut self.arrived).zip(passed) {
            // What stays and what the copies carry are unrelated, so their powers must sum to 1.
            *gain = 1.0 - (1.0 - passed.min(*arrived) / STEADY_SHARE).max(0.0).sqrt();
            *arrived += step * (passed - *arrived);
        }
        for bin in (0..ambience.len()).step_by(I::LANES) {
            let ((re, im), mut gain) = (ambience.load(isa, bin), [isa.splat(0.0)]);
            bands.add_spread(isa, &gains, bin, &mut gain);
            ambience.store(bin, (re * gain[0], im * gain[0]));
        }
    }
}
