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
    /// It plays one filter length late, with less than half the work.
    late_convolver: Convolver,
    late_channels: usize,
    late_frames: usize,
    is_late: bool,
}

impl SceneDecoder {
    pub(crate) fn new(setup: Setup) -> Self {
        let lengths = Lengths::at(setup.rate_hz);
        let cut = |order: usize| SceneFilters::cut(lengths, channel_count(order));
        Self {
            order: 1,
            convolver: Convolver::new(setup.cpu, MAX_CHANNELS, cut(MAX_ORDER), cut(1).early_taps),
            late_convolver: Convolver::new(setup.cpu, setup.input_channels, SceneFilters::late_cut(lengths), 0),
            late_channels: setup.input_channels,
            late_frames: lengths.taps,
            is_late: false,
        }
    }

    /// Starts from silence, without latency. `order` must be that of the channels that carry signal: padding loses treble.
    pub(crate) fn start(&mut self, order: usize) {
        self.start_within(order, 0);
    }

    /// As [`Self::start`], but it may be up to `spare_frames` late. Returns how late it is.
    pub(crate) fn start_within(&mut self, order: usize, spare_frames: usize) -> usize {
        self.order = order;
        self.is_late = self.late_frames <= spare_frames && channel_count(order) <= self.late_channels;
        if self.is_late { &mut self.late_convolver } else { &mut self.convolver }.start(channel_count(order));
        if self.is_late { self.late_frames } else { 0 }
    }

    pub(crate) fn is_late(&self) -> bool {
        self.is_late
    }

    /// Overwrites `ears`.
    pub(crate) fn process(&mut self, hrtf: &HrtfFilters, scene: &[Channel], ears: &mut [Channel; 2], frames: usize) {
        let decoder = hrtf.decoder(self.order);
        let (convolver, filters) = match self.is_late {
            true => (&mut self.late_convolver, &decoder.late_filters),
            false => (&mut self.convolver, &decoder.filters),
        };
        convolver.process(&[filters], scene, 0..frames, std::slice::from_mut(ears));
    }
}
