//! The filters that decode one Ambisonic order.

use super::Lengths;
use super::fir::Tap;
use super::partitions::{PartitionedFilters, Partitions};

/// Up to this many taps over all channels, transforms cost more than they save.
const MOST_DIRECT_TAPS: usize = 1024;

/// One order's filters, cut up for convolution without latency.
pub(crate) struct SceneFilters {
    /// The early taps of each channel, which are applied directly.
    pub(crate) reversed: Vec<Box<[Tap]>>,
    /// The late taps, which leave the time to collect a block and transform it.
    pub(crate) late: Option<PartitionedFilters>,
}

impl SceneFilters {
    pub(super) fn new(responses: &[Vec<Tap>], lengths: Lengths) -> Self {
        let late =
            (responses.len() * lengths.taps > MOST_DIRECT_TAPS).then(|| PartitionedFilters::new(responses, lengths));
        let early_taps = if late.is_some() { Partitions::frames(lengths) } else { lengths.taps };
        Self {
            reversed: responses.iter().map(|taps| taps[..early_taps].iter().rev().copied().collect()).collect(),
            late,
        }
    }
}
