//! Keeps an LFE to its own range.

use arrayvec::ArrayVec;

use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, WIDTH};
use crate::kit::{Biquad, Cascade, Lanes, Setup};

const TOP_HZ: f64 = 120.0;

/// A fourth-order Butterworth low-pass on some channels.
pub(super) struct LfeFilter {
    cpu: Cpu,
    channels: ArrayVec<usize, MAX_CHANNELS>,
    low_passes: [Cascade<2>; MAX_CHANNELS / WIDTH],
    lanes: Lanes,
}

impl LfeFilter {
    pub(super) fn new(setup: Setup) -> Self {
        let low_pass = Cascade::uniform(Biquad::fourth_order_low_pass(TOP_HZ / f64::from(setup.rate_hz)));
        Self { cpu: setup.cpu, channels: ArrayVec::new(), low_passes: [low_pass; _], lanes: Lanes::SILENT }
    }

    pub(super) fn start(&mut self, channels: impl IntoIterator<Item = usize>) {
        self.channels = channels.into_iter().collect();
        self.low_passes.iter_mut().for_each(Cascade::reset);
    }

    pub(super) fn process(&mut self, channels: &mut [Channel], frames: usize) {
        for (members, low_pass) in self.channels.chunks(WIDTH).zip(&mut self.low_passes) {
            self.lanes.gather(self.cpu, channels, members, frames);
            low_pass.process(self.cpu, &mut self.lanes, frames);
            self.lanes.scatter(self.cpu, channels, members, frames);
        }
    }
}
