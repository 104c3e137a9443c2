//! Decodes an Ambisonic scene to two ears.

use super::convolver::Convolver;
use crate::geometry::harmonics::{MAX_ORDER, channel_count};
use crate::hrtf::{HrtfFilters, Lengths, SceneFilters};
use crate::kit::Setup;
use crate::kit::block::{Channel, MAX_CHANNELS};

/// A fixed filter from each ACN/SN3D channel to each ear. The scene must arrive already rotated.
pub(crate) struct SceneDecoder {
    order: usize,
    convolver: Convolver,
}

impl SceneDecoder {
    pub(crate) fn new(setup: Setup) -> Self {
        let cut = |order: usize| SceneFilters::cut(Lengths::at(setup.rate_hz), channel_count(order));
        Self { order: 1, convolver: Convolver::new(setup.cpu, MAX_CHANNELS, cut(MAX_ORDER), cut(1).early_taps) }
    }

    /// Starts from silence. `order` must be that of the channels that carry signal: padding loses treble.
    pub(crate) fn start(&mut self, order: usize) {
        self.order = order;
        self.convolver.start(channel_count(order));
    }

    /// Overwrites `ears`.
    pub(crate) fn process(&mut self, hrtf: &HrtfFilters, scene: &[Channel], ears: &mut [Channel; 2], frames: usize) {
        self.convolver.process(&[&hrtf.decoder(self.order).filters], scene, 0..frames, std::slice::from_mut(ears));
    }
}
