//! Decodes an Ambisonic scene to two ears.

use crate::geometry::harmonics::{MAX_ORDER, channel_count};
use crate::head::fir::FirHistory;
use crate::head::partitions::Partitions;
use crate::head::{HeadFilters, Lengths};
use crate::kit::block::Channel;
use crate::kit::simd::{Cpu, vectorised};

/// A fixed filter from each ACN/SN3D channel to each ear. The scene must arrive already rotated.
pub(crate) struct SceneDecoder {
    cpu: Cpu,
    order: usize,
    history: FirHistory,
    partitions: Partitions,
}

impl SceneDecoder {
    pub(crate) fn new(cpu: Cpu, rate_hz: f32) -> Self {
        let lengths = Lengths::at(rate_hz);
        Self { cpu, order: 1, history: FirHistory::new(lengths.taps), partitions: Partitions::new(lengths) }
    }

    /// Starts from silence. `order` must be that of the channels that carry signal: padding loses treble.
    pub(crate) fn start(&mut self, filters: &HeadFilters, order: usize) {
        self.order = order.clamp(1, MAX_ORDER);
        self.history.clear(filters.decoder(self.order).reversed.len());
        self.partitions.clear();
    }

    /// Overwrites `ears`.
    pub(crate) fn process(&mut self, filters: &HeadFilters, scene: &[Channel], ears: &mut [Channel; 2], frames: usize) {
        let filters = filters.decoder(self.order);
        self.history.push(&scene[..channel_count(self.order)], 0..frames);
        *ears = [Channel::SILENT; 2];
        for (channel, reversed) in filters.reversed.iter().enumerate() {
            vectorised!(self.cpu, isa => self.history.add_filtered(isa, channel, 0, reversed, ears));
        }
        if let Some(late) = &filters.late {
            self.partitions.add_filtered(self.cpu, late, &self.history, ears, frames);
        }
    }
}
