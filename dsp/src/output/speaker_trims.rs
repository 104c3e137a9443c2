//! Delays and attenuates a room's nearer speakers, so that all sound as if they stood on one sphere.

use crate::format::CustomLayout;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{DelayLines, Setup};

const SPEED_OF_SOUND_M_PER_S: f64 = 340.0;

pub(crate) struct SpeakerTrims {
    channel_count: usize,
    delay_frames: [usize; MAX_CHANNELS],
    gains: [f32; MAX_CHANNELS],
    lines: DelayLines,
}

impl SpeakerTrims {
    /// The longest delay that any valid room needs.
    pub(crate) const MAX_DELAY_SECONDS: f64 = 150.0 / SPEED_OF_SOUND_M_PER_S;

    pub(crate) fn new(setup: Setup, custom_layout: &CustomLayout) -> Self {
        let farthest_m = custom_layout.real_speakers().map(|(_, speaker)| speaker.radius_m).fold(0.0, f32::max);
        let (mut delay_frames, mut gains) = ([0; _], [1.0; _]);
        for (channel, speaker) in custom_layout.real_speakers() {
            delay_frames[channel] = setup.frames(f64::from(farthest_m - speaker.radius_m) / SPEED_OF_SOUND_M_PER_S);
            gains[channel] = speaker.gain * (speaker.radius_m / farthest_m).sqrt();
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
