//! A filter from each channel to each ear, cut up for convolution without latency.

use crate::kit::fir::Tap;
use crate::kit::partitions::{LateFilters, PartitionLengths};
use crate::kit::reserved;
use crate::kit::simd::{Cpu, WIDTH};

/// One channel's early taps, without the zeros at either end.
pub(crate) struct EarlyFilter {
    pub(crate) delay_frames: usize,
    /// From the last tap, in whole vectors.
    pub(crate) reversed: Vec<Tap>,
}

pub(crate) struct EarFilters {
    pub(crate) cut: PartitionLengths,
    channels: usize,
    early: Box<[EarlyFilter]>,
    pub(crate) late: Option<LateFilters>,
}

impl EarFilters {
    pub(crate) fn new(cut: PartitionLengths, most_channels: usize) -> Self {
        let early = |_| EarlyFilter { delay_frames: 0, reversed: reserved(cut.early_taps.next_multiple_of(WIDTH)) };
        let late = (cut.late_partitions > 0).then(|| LateFilters::new(cut, most_channels));
        Self { cut, channels: 0, early: (0..most_channels).map(early).collect(), late }
    }

    /// Each response has [`PartitionLengths::taps`]. This does not allocate.
    pub(crate) fn set(&mut self, cpu: Cpu, responses: &[Vec<Tap>]) {
        self.channels = responses.len();
        for (filter, response) in self.early.iter_mut().zip(responses) {
            let (taps, is_heard) = (&response[..self.cut.early_taps], |tap: &Tap| *tap != [0.0; 2]);
            filter.delay_frames = taps.iter().position(is_heard).unwrap_or(0);
            let taps = &taps[filter.delay_frames..taps.iter().rposition(is_heard).map_or(0, |last| last + 1)];
            filter.reversed.clear();
            filter.reversed.resize(taps.len().next_multiple_of(WIDTH) - taps.len(), [0.0; 2]);
            filter.reversed.extend(taps.iter().rev());
        }
        if let Some(late) = &mut self.late {
            late.set(cpu, responses);
        }
    }

    /// One for each channel.
    pub(crate) fn early(&self) -> &[EarlyFilter] {
        &self.early[..self.channels]
    }
}
