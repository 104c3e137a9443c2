//! Plays a derivation: surround from stereo, and height from the surrounds.

mod fit;
mod separator;
mod vote;

pub(crate) use self::separator::Separator;
use crate::kit::block::Channel;
use crate::plan::Derivation;

/// The passive form, on samples.
pub(crate) fn derive_passively(derivation: &Derivation, channels: &mut [Channel], frames: usize) {
    let [first, second] = derivation.pair.map(|channel| channels[channel]);
    for (&channel, gains) in derivation.channels.iter().zip(derivation.passive_gains) {
        for (sample, (first, second)) in channels[channel][..frames].iter_mut().zip(first.iter().zip(second.iter())) {
            *sample = gains[0] * first + gains[1] * second;
        }
    }
}
