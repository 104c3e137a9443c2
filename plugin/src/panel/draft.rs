//! A custom layout while it is edited. It may be invalid, and then the last valid one keeps playing.

use periphon_dsp::{CustomSpeaker, Direction, MAX_CHANNELS};

use super::change::UncheckedLayout;
use crate::link::Side;

#[derive(Clone)]
pub struct Draft {
    pub side: Side,
    pub layout: UncheckedLayout,
    pub selected: usize,
    /// `Some` while it breaks a limit, with the speaker at fault if it is one speaker's.
    pub fault: Option<Option<usize>>,
}

impl Draft {
    pub fn new(side: Side, layout: UncheckedLayout) -> Self {
        Self { side, layout, selected: 0, fault: None }
    }

    pub fn replace(&mut self, layout: UncheckedLayout) {
        (self.selected, self.layout) = (self.selected.min(layout.speakers.len() - 1), layout);
    }

    fn free_channel(&self) -> Option<usize> {
        (0..MAX_CHANNELS).find(|&channel| self.layout.speakers.iter().all(|speaker| speaker.channel != Some(channel)))
    }

    /// Adds a speaker on the first free channel, at ear level in the widest gap.
    pub fn add(&mut self) {
        let Some(channel) = self.free_channel() else { return };
        let clearance_deg = |azimuth_deg: &i32| {
            let apart = |speaker: &CustomSpeaker| {
                let around = (speaker.direction.azimuth_deg - *azimuth_deg as f32 + 180.0).rem_euclid(360.0) - 180.0;
                around.hypot(speaker.direction.elevation_deg) as i32
            };
            self.layout.speakers.iter().map(apart).min()
        };
        let azimuth_deg = (-175..=180).step_by(5).max_by_key(clearance_deg).unwrap_or(0);
        self.push(Direction::new(azimuth_deg as f32, 0.0), Some(channel));
    }

    /// Adds a speaker without a channel: below the listener, or above if there is one below.
    pub fn add_imaginary(&mut self) {
        let has_floor = self.layout.speakers.iter().any(|speaker| speaker.direction.elevation_deg < -60.0);
        let direction = Direction::new(0.0, if has_floor { 90.0 } else { -90.0 });
        self.push(direction, None);
    }

    fn push(&mut self, direction: Direction, channel: Option<usize>) {
        let radius_m = self.layout.speakers[self.selected].radius_m;
        self.layout.speakers.push(CustomSpeaker { direction, radius_m, gain: 1.0, channel, label: None });
        self.layout.delays_ms.push(0.0);
        self.selected = self.layout.speakers.len() - 1;
    }

    pub fn remove(&mut self, index: usize) {
        if self.layout.speakers.len() > 1 {
            self.layout.speakers.remove(index);
            self.layout.delays_ms.remove(index);
            self.selected = self.selected.min(self.layout.speakers.len() - 1);
        }
    }

    /// Whoever had the channel gets this speaker's in exchange.
    pub fn assign(&mut self, index: usize, channel: Option<usize>) {
        let given_up = self.layout.speakers[index].channel;
        if let Some(other) =
            self.layout.speakers.iter_mut().find(|speaker| channel.is_some() && speaker.channel == channel)
        {
            other.channel = given_up;
        }
        self.layout.speakers[index].channel = channel;
    }

    /// An LFE keeps its label, which is all that makes it one.
    pub fn remove_labels(&mut self) {
        for speaker in &mut self.layout.speakers {
            speaker.label = speaker.label.filter(|label| label.direction().is_none());
        }
    }
}

/// A speaker's label, or else its channel number.
pub fn short_name(speaker: &CustomSpeaker) -> String {
    match (speaker.label, speaker.channel) {
        (Some(label), _) => label.short().to_owned(),
        (None, Some(channel)) => (channel + 1).to_string(),
        (None, None) => "i".to_owned(),
    }
}
