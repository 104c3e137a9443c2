//! A stereo pair that joins the output without being converted or rotated.

use crate::kit::block::Channel;
use crate::kit::{DelayLines, Setup, sanitised};

pub(super) struct HeadLocked {
    latency_frames: usize,
    pair: Box<[Channel; 2]>,
    lines: DelayLines,
}

impl HeadLocked {
    pub(super) fn new(setup: Setup) -> Self {
        let latency_frames = setup.latency_frames();
        Self { latency_frames, pair: Box::new([Channel::SILENT; 2]), lines: DelayLines::new(2, latency_frames) }
    }

    pub(super) fn reset(&mut self) {
        self.lines.reset(2);
    }

    /// Makes the pair as late as the chains are.
    pub(super) fn delay(&mut self, pair: [&[f32]; 2], is_delayed: bool) -> &[Channel; 2] {
        for (copy, samples) in self.pair.iter_mut().zip(pair) {
            copy.iter_mut().zip(samples).for_each(|(copy, &sample)| *copy = sanitised(sample));
        }
        self.lines.delay(&mut self.pair[..], pair[0].len(), |_| if is_delayed { self.latency_frames } else { 0 });
        &self.pair
    }
}
