//! Convolves many channels into two ears, without latency.

use std::ops::Range;

use crate::hrtf::ear_filters::EarFilters;
use crate::kit::block::Channel;
use crate::kit::fir::FirHistory;
use crate::kit::partitions::{PartitionLengths, Partitions};
use crate::kit::simd::{Cpu, WIDTH, vectorised};

pub(super) struct Convolver {
    cpu: Cpu,
    history: FirHistory,
    partitions: Option<Partitions>,
}

impl Convolver {
    /// For filters with this `cut`, and for those of up to `direct_taps` that have no late part.
    pub(super) fn new(cpu: Cpu, most_channels: usize, cut: PartitionLengths, direct_taps: usize) -> Self {
        let partitions = (cut.late_partitions > 0).then(|| Partitions::new(cut, most_channels));
        let transformed_frames = if partitions.is_some() { 2 * cut.early_taps } else { 0 };
        let past_frames = transformed_frames.max(direct_taps + WIDTH);
        Self { cpu, history: FirHistory::new(most_channels, past_frames), partitions }
    }

    /// Starts from silence.
    pub(super) fn start(&mut self, channels: usize) {
        self.history.clear(channels);
        self.partitions.iter_mut().for_each(|partitions| partitions.start(channels));
    }

    /// From now on `filters` are the first set, and what was the first is the second.
    pub(super) fn bring_in(&mut self, filters: &EarFilters) {
        if let (Some(partitions), Some(late)) = (&mut self.partitions, &filters.late) {
            partitions.bring_in(self.cpu, late);
        }
    }

    /// Plays `frames` of `input` through one or two sets of filters, to the start of as many pairs of ears.
    pub(super) fn process(
        &mut self,
        sets: &[&EarFilters],
        input: &[Channel],
        frames: Range<usize>,
        heard: &mut [[Channel; 2]],
    ) {
        self.history.push(&input[..sets[0].early().len()], frames.clone());
        for (filters, ears) in sets.iter().zip(&mut *heard) {
            *ears = [Channel::SILENT; 2];
            for (channel, early) in filters.early().iter().enumerate().filter(|(_, early)| !early.reversed.is_empty()) {
                vectorised!(self.cpu, isa => {
                    self.history.add_filtered(isa, channel, early.delay_frames, &early.reversed, ears);
                });
            }
        }
        if let Some(partitions) = self.partitions.as_mut().filter(|_| sets[0].late.is_some()) {
            let late = sets.iter().filter_map(|filters| filters.late.as_ref());
            partitions.add_filtered(self.cpu, late, &self.history, &mut heard[..sets.len()], frames.len());
        }
    }
}
