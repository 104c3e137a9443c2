//! What acts once on the sum of the chains, and so carries on through a change of plan.

use crate::kit::block::Channel;
use crate::kit::simd::Cpu;
use crate::kit::{Glide, Setup};
use crate::plan::Controls;

pub(crate) struct Master {
    cpu: Cpu,
    gain: Glide,
}

impl Master {
    pub(crate) fn new(setup: Setup) -> Self {
        Self { cpu: setup.cpu, gain: Glide::linear(setup.glide_frames()) }
    }

    pub(crate) fn start(&mut self, controls: &Controls) {
        self.gain.jump(controls.output_gain);
    }

    pub(crate) fn follow(&mut self, controls: &Controls) {
        self.gain.aim(controls.output_gain);
    }

    /// Channels that are only passed through, as under bypass, are not among these.
    pub(crate) fn process(&mut self, mix: &mut [Channel], frames: usize) {
        self.gain.scale(self.cpu, mix, frames);
    }
}
