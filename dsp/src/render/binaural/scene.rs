//! Decodes an Ambisonic scene to two ears.

use super::convolver::Convolver;
use crate::geometry::harmonics::{MAX_ORDER, channel_count};
use crate::hrtf::{HrtfFilters, Lengths, SceneFilters};
use crate::kit::Setup;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::partitions::BlockConvolver;

/// A fixed filter from each ACN/SN3D channel to each ear. The scene must arrive already rotated.
pub(crate) struct SceneDecoder {
    order: usize,
    convolver: Convolver,
    /// It does less than half the work, but is late.
    block_convolver: BlockConvolver,
    is_late: bool,
}

impl SceneDecoder {
    pub(crate) fn new(setup: Setup) -> Self {
        let lengths = Lengths::at(setup.rate_hz);
        let cut = |order: usize| SceneFilters::cut(lengths, channel_count(order));
        Self {
            order: 1,
            convolver: Convolver::new(setup.cpu, MAX_CHANNELS, cut(MAX_ORDER), cut(1).early_taps),
            block_convolver: BlockConvolver::new(setup.cpu, lengths.taps, setup.input_channels),
            is_late: false,
        }
    }

    /// Starts from silence, without latency. `order` must be that of the channels that carry signal: padding loses treble.
    pub(crate) fn start(&mut self, order: usize) {
        self.start_within(order, 0);
    }

    /// As [`Self::start`], but it may be up to `spare_frames` late. Returns how late it is.
    pub(crate) fn start_within(&mut self, order: usize, spare_frames: usize) -> usize {
        let (channels, late_frames) = (channel_count(order), self.block_convolver.latency_frames());
        self.order = order;
        self.is_late = late_frames <= spare_frames && channels <= self.block_convolver.most_channels();
        if self.is_late {
            self.block_convolver.start(channels);
            return late_frames;
        }
        self.convolver.start(channels);
        0
    }

    pub(crate) fn is_late(&self) -> bool {
        self.is_late
    }

    /// Overwrites `ears`.
    pub(crate) fn process(&mut self, hrtf: &HrtfFilters, scene: &[Channel], ears: &mut [Channel; 2], frames: usize) {
        let decoder = hrtf.decoder(self.order);
        if self.is_late {
            self.block_convolver.process(&decoder.block_filters, scene, ears, frames);
        } else {
            self.convolver.process(&[&decoder.filters], scene, 0..frames, std::slice::from_mut(ears));
        }
    }
}
