//! Channels that no format covers, and all of them under bypass: only faded and delayed.

use std::ops::Range;

use crate::kit::block::Channel;
use crate::kit::simd::Cpu;
use crate::kit::{FixedDelay, Glide, Setup, Span};
use crate::output::LinkedLimiter;

pub(super) struct PassThrough {
    cpu: Cpu,
    bus_channels: Range<usize>,
    channels: Box<[Channel]>,
    delay: FixedDelay,
}

impl PassThrough {
    pub(super) fn new(setup: Setup) -> Self {
        let delay = FixedDelay::new(
            setup,
            setup.output_channels,
            setup.latency_frames() + LinkedLimiter::latency_frames(setup),
        );
        Self { cpu: setup.cpu, bus_channels: 0..0, channels: Channel::many(setup.output_channels), delay }
    }

    pub(super) fn start(&mut self, bus_channels: Range<usize>, delay_frames: usize) {
        self.delay.start(delay_frames);
        self.bus_channels = bus_channels;
    }

    /// Takes a copy of the fade, which the chain advances.
    pub(super) fn process(&mut self, span: &Span<'_, '_>, mut fade: Glide) {
        let channels = &mut self.channels[..self.bus_channels.len()];
        span.read(self.bus_channels.start, channels);
        fade.scale(self.cpu, channels.iter_mut(), span.frames);
        self.delay.process(channels, span.frames);
    }

    pub(super) fn output(&self, bus_channel: usize) -> &Channel {
        &self.channels[bus_channel - self.bus_channels.start]
    }
}
