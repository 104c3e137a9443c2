//! Watches the audio thread's snapshots, and keeps solo and mute, for as long as the panel is in sight.

mod input_watch;
mod levels;
mod loudness_match;
mod scene;

use std::sync::Arc;

use periphon_dsp::{Burst, Format, Loudness, LoudnessHistory, Settings, Snapshot};

pub use self::input_watch::InputWatch;
pub use self::levels::{FLOOR_DB, Level, Levels};
use self::loudness_match::LoudnessMatch;
pub use self::scene::{RANGE_DB, Scene};
use super::intents::MonitorAction;
use super::listening::Listening;
use super::rotation::Rotation;
use super::wiring::Wiring;
use crate::link::{Link, Monitoring, Side};
use crate::tracker::TrackerStatus;

/// Longer than any host's block, so that a frame without a snapshot is not taken for the end of the audio.
const STOPPED_SECONDS: f64 = 0.5;

/// How long an edit takes through the host and the engine's crossfade.
const EDIT_SECONDS: f64 = 0.25;

/// All that follows the signal.
pub struct Readings {
    pub snapshot: Box<Snapshot>,
    pub levels: Levels,
    /// Present while the signal passes through Ambisonics.
    pub scene: Option<Scene>,
    pub inputs: InputWatch,
    pub rotation: Rotation,
    /// `None` while the tracker is off.
    pub tracker: Option<TrackerStatus>,
    /// Of the input and the output. It stands while no audio plays.
    pub loudness: Option<[Loudness; 2]>,
    pub history: Box<LoudnessHistory>,
    pub loudness_match: LoudnessMatch,
}

impl Readings {
    /// `None` without `fill`, or without signal.
    pub fn ambience_share(&self) -> Option<f32> {
        self.snapshot.ambience_share.filter(|_| self.levels.are_moving())
    }

    fn forget_loudness(&mut self) {
        self.loudness = self.loudness.map(|_| Default::default());
        (*self.history, self.loudness_match) = Default::default();
    }
}

pub struct Monitor {
    link: Arc<Link>,
    pub readings: Readings,
    pub listening: Listening,
    /// What the channels' numbers meant in the last frame, by side.
    formats: [Option<(Format, usize)>; 2],
    /// Times are in seconds on the panel's clock.
    now_s: f64,
    heard_s: f64,
    /// When an edit will have been played for long enough that the highest peak can start afresh.
    restart_s: Option<f64>,
}

impl Monitor {
    pub fn new(link: Arc<Link>) -> Self {
        link.set_watching(true);
        let readings = Readings {
            snapshot: Box::default(),
            levels: Levels::new(),
            scene: None,
            inputs: InputWatch::default(),
            rotation: Rotation::default(),
            tracker: None,
            loudness: None,
            history: Box::default(),
            loudness_match: LoudnessMatch::default(),
        };
        Self {
            link,
            readings,
            listening: Listening::default(),
            formats: [None; 2],
            now_s: 0.0,
            heard_s: 0.0,
            restart_s: None,
        }
    }

    /// `snapshot` is `None` if no audio has played since the last frame.
    pub fn advance(&mut self, snapshot: Option<Snapshot>, wiring: &Wiring, settings: &Settings, now_s: f64) {
        let seconds = (now_s - std::mem::replace(&mut self.now_s, now_s)) as f32;
        let readings = &mut self.readings;
        readings.rotation = Rotation::new(settings, wiring, self.link.tracker().orientation());
        readings.levels.advance(snapshot.as_ref(), wiring, seconds);
        readings.tracker = self.link.tracker_status();
        readings.inputs.advance(snapshot.as_ref(), wiring, settings, seconds);
        if let Some(snapshot) = snapshot {
            (*readings.snapshot, self.heard_s) = (snapshot, now_s);
            (readings.loudness, *readings.history) = (snapshot.loudness, snapshot.loudness_history);
            readings.loudness_match.advance(&snapshot);
            if snapshot.loudness.is_none() {
                self.link.restart_loudness();
            } else if self.restart_s.take_if(|restart_s| now_s >= *restart_s).is_some() {
                readings.levels.forget_peak();
            }
        } else if now_s - self.heard_s > STOPPED_SECONDS {
            *readings.snapshot = Snapshot::default();
        }
        if wiring.routing.scene_order().is_some() {
            let playing = Some(&*readings.snapshot).filter(|_| readings.levels.are_moving());
            // The snapshot of an input's scene knows nothing of the tracker. An output's has been rotated by it.
            let is_input = matches!(wiring.format(Side::From), Format::Ambisonic(..));
            let rotation = if is_input { readings.rotation } else { Rotation::default() };
            let in_snapshot = |direction| rotation.without_head(direction);
            readings.scene.get_or_insert_with(Scene::new).advance(playing, in_snapshot, seconds);
        } else {
            readings.scene = None;
        }

        // In another format, the marks would fall on other speakers.
        for side in Side::ALL {
            let format = Some((wiring.format(side), wiring.ports(side).len()));
            if std::mem::replace(&mut self.formats[side as usize], format) != format {
                self.listening.clear(side);
            }
        }
        let mutes = Side::ALL.map(|side| wiring.on_bus(side, self.listening.silenced(side)));
        let Listening { is_dimmed, is_mono, .. } = self.listening;
        self.link.exchange().set_monitoring(Monitoring { mutes, is_dimmed, is_mono });
    }

    pub fn perform(&mut self, action: MonitorAction) {
        match action {
            MonitorAction::Toggle(side, mark, channels) => {
                self.listening.toggle(side, mark, channels);
                self.sound_was_edited();
            }
            // The loudness is measured before the output is dimmed.
            MonitorAction::ToggleDim => self.listening.is_dimmed ^= true,
            MonitorAction::ToggleMono => {
                self.listening.is_mono ^= true;
                self.sound_was_edited();
            }
            MonitorAction::HearAll => {
                self.listening = Listening::default();
                self.sound_was_edited();
            }
            MonitorAction::Noise { side: Side::From, channel, gain } => {
                self.link.exchange().send_burst(Burst::at_input(channel, gain))
            }
            MonitorAction::Noise { channel, gain, .. } => {
                self.link.exchange().send_burst(Burst::at_output(channel, gain))
            }
            MonitorAction::FaceFront => self.link.face_front(),
            MonitorAction::ClearOvers => self.readings.levels.clear_overs(),
            MonitorAction::RestartLoudness => {
                self.link.restart_loudness();
                self.readings.forget_loudness();
                self.readings.levels.forget_peak();
            }
        }
    }

    /// The highest peak and Match belong to one setting. The integrated loudness goes on.
    pub fn sound_was_edited(&mut self) {
        self.readings.loudness_match = LoudnessMatch::default();
        self.restart_s = Some(self.now_s + EDIT_SECONDS);
    }

    pub fn is_lively(&self) -> bool {
        let is_tracking = self.readings.tracker.as_ref().is_some_and(|tracker| tracker.messages_per_second > 0);
        let awaits_edit = self.restart_s.is_some() && self.now_s - self.heard_s < STOPPED_SECONDS;
        is_tracking || awaits_edit || self.readings.levels.are_moving() || self.readings.inputs.is_expiring()
    }
}

/// Without the panel there is no lamp, so there must be no solo.
impl Drop for Monitor {
    fn drop(&mut self) {
        self.link.exchange().set_monitoring(Monitoring::default());
        self.link.set_watching(false);
    }
}
