//! Plays the delay and gain trims of a custom layout's speakers.

use crate::format::CustomLayout;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{DelayLines, Setup};

pub(crate) struct SpeakerTrims {
    channel_count: usize,
    delay_frames: [usize; MAX_CHANNELS],
    gains: [f32; MAX_CHANNELS],
    lines: DelayLines,
}

impl SpeakerTrims {
    pub(crate) fn new(setup: Setup, custom_layout: &CustomLayout) -> Self {
        let (mut delay_frames, mut gains) = ([0; _], [1.0; _]);
        for channel in 0..custom_layout.channel_count() {
            if let Some(trim) = custom_layout.trim(channel) {
                (delay_frames[channel], gains[channel]) = (trim.delay_frames(setup.rate_hz), trim.gain);
            }
        }
        let lines = DelayLines::new(custom_layout.channel_count(), delay_frames.into_iter().fold(0, usize::max));
        Self { channel_count: custom_layout.channel_count(), delay_frames, gains, lines }
    }

    pub(crate) fn reset(&mut self) {
        self.lines.reset(self.channel_count);
    }

    pub(crate) fn tail_frames(&self) -> usize {
        self.delay_frames.into_iter().fold(0, usize::max)
    }

    pub(crate) fn process(&mut self, channels: &mut [Channel], frames: usize) {
        let channels = &mut channels[..self.channel_count];
        self.lines.delay(channels, frames, |channel| self.delay_frames[channel]);
        for (channel, gain) in channels.iter_mut().zip(self.gains).filter(|(_, gain)| *gain != 1.0) {
            channel[..frames].iter_mut().for_each(|sample| *sample *= gain);
        }
    }
}
