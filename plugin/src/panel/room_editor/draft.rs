//! A room while it is edited. It may be invalid, and then the last valid one keeps playing.

use periphon_dsp::{Direction, MAX_CHANNELS, Room, RoomSpeaker};

use crate::link::Side;

#[derive(Clone)]
pub struct Draft {
    pub side: Side,
    pub name: String,
    /// Never empty.
    pub speakers: Vec<RoomSpeaker>,
    pub selected: usize,
}

impl Draft {
    pub fn new(side: Side, room: &Room) -> Self {
        Self { side, name: room.name().to_owned(), speakers: room.speakers().to_vec(), selected: 0 }
    }

    pub fn is_same_room(&self, other: &Self) -> bool {
        (self.side, &self.name, &self.speakers) == (other.side, &other.name, &other.speakers)
    }

    pub fn free_channel(&self) -> Option<usize> {
        (0..MAX_CHANNELS).find(|&channel| self.speakers.iter().all(|speaker| speaker.channel != Some(channel)))
    }

    /// Adds a speaker on the first free channel, at ear level in the widest gap.
    pub fn add(&mut self) {
        let Some(channel) = self.free_channel() else { return };
        let clearance_deg = |azimuth_deg: &i32| {
            let apart = |speaker: &RoomSpeaker| {
                let around = (speaker.direction.azimuth_deg - *azimuth_deg as f32 + 180.0).rem_euclid(360.0) - 180.0;
                around.hypot(speaker.direction.elevation_deg) as i32
            };
            self.speakers.iter().map(apart).min()
        };
        let azimuth_deg = (-175..=180).step_by(5).max_by_key(clearance_deg).unwrap_or(0);
        self.speakers.push(RoomSpeaker {
            direction: Direction::new(azimuth_deg as f32, 0.0),
            gain: 1.0,
            channel: Some(channel),
            label: None,
            ..self.speakers[self.selected]
        });
        self.selected = self.speakers.len() - 1;
    }

    pub fn remove(&mut self) {
        if self.speakers.len() > 1 {
            self.speakers.remove(self.selected);
            self.selected = self.selected.min(self.speakers.len() - 1);
        }
    }

    /// Whoever had the channel gets the selected speaker's in exchange.
    pub fn assign(&mut self, channel: Option<usize>) {
        let given_up = self.speakers[self.selected].channel;
        if let Some(other) = self.speakers.iter_mut().find(|speaker| channel.is_some() && speaker.channel == channel) {
            other.channel = given_up;
        }
        self.speakers[self.selected].channel = channel;
    }

    /// An LFE keeps its label, which is all that makes it one.
    pub fn remove_labels(&mut self) {
        for speaker in &mut self.speakers {
            speaker.label = speaker.label.filter(|label| label.direction().is_none());
        }
    }
}

/// A speaker's label, or else its channel number.
pub fn short_name(speaker: &RoomSpeaker) -> String {
    match (speaker.label, speaker.channel) {
        (Some(label), _) => label.short().to_owned(),
        (None, Some(channel)) => (channel + 1).to_string(),
        (None, None) => "i".to_owned(),
    }
}
