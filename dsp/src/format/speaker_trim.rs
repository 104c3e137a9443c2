//! The delay and gain that make a custom layout's speakers sound as if they stood on one sphere.

use std::ops::RangeInclusive;

use super::{CustomLayout, CustomSpeaker};

const SPEED_OF_SOUND_M_PER_S: f64 = 340.0;

/// What the output stage does to one speaker of a [`CustomLayout`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpeakerTrim {
    /// The speaker's own delay, and the time by which it is nearer than the farthest speaker.
    pub delay_s: f64,
    /// The speaker's own gain, and the attenuation for being nearer. It is linear, and negative if it inverts.
    pub gain: f32,
}

impl SpeakerTrim {
    /// The longest delay that any valid layout needs.
    pub(crate) const MAX_DELAY_S: f64 = 150.0 / SPEED_OF_SOUND_M_PER_S + *CustomLayout::DELAYS_MS.end() as f64 / 1000.0;

    /// The delay as it is played, in whole frames.
    pub fn delay_frames(&self, rate_hz: f32) -> usize {
        (f64::from(rate_hz) * self.delay_s).round() as usize
    }
}

impl CustomLayout {
    /// The range of a speaker's own delay.
    pub const DELAYS_MS: RangeInclusive<f32> = 0.0..=500.0;

    /// The trim of the speaker on `channel`, if there is one.
    pub fn trim(&self, channel: usize) -> Option<SpeakerTrim> {
        let farthest_m = self.real_speakers().map(|(_, speaker)| speaker.radius_m).fold(0.0, f32::max);
        let index = self.speakers().iter().position(|speaker| speaker.channel == Some(channel))?;
        let CustomSpeaker { radius_m, gain, .. } = self.speakers()[index];
        let own_delay_s = f64::from(self.delays_ms()[index]) / 1000.0;
        Some(SpeakerTrim {
            delay_s: own_delay_s + f64::from(farthest_m - radius_m) / SPEED_OF_SOUND_M_PER_S,
            gain: gain * (radius_m / farthest_m).sqrt(),
        })
    }

    /// The same directions and channels, with nothing to trim: equally far, and without gains or delays.
    #[must_use]
    pub fn without_trims(&self) -> Self {
        let farthest_m = self.real_speakers().map(|(_, speaker)| speaker.radius_m).fold(0.0, f32::max);
        let untrimmed = |&speaker: &CustomSpeaker| match speaker.channel {
            Some(_) => CustomSpeaker { radius_m: farthest_m, gain: 1.0, ..speaker },
            None => speaker,
        };
        Self::triangulated(self.name().to_owned(), self.speakers().iter().map(untrimmed).collect())
    }
}
