//! Watches the audio thread's snapshots for as long as the panel is open.

use std::sync::Arc;

use periphon_dsp::{Notice, Settings, Snapshot};

use super::levels::Levels;
use super::live::Scene;
use super::view::{Focus, View};
use super::wiring::Wiring;
use crate::link::Link;

/// Longer than any host's block, so that a frame without a snapshot is not taken for the end of the audio.
const STOPPED_SECONDS: f64 = 0.5;
/// How long the warning on unused inputs outlasts their signal, so that it does not flicker with the music.
const WARNING_SECONDS: f64 = 4.0;

pub struct Monitor {
    link: Arc<Link>,
    latest: Box<Snapshot>,
    levels: Levels,
    scene: Scene,
    /// Times are in seconds on the panel's clock.
    now_s: f64,
    heard_s: f64,
    /// The input peaks of the last moment with signal on unused inputs.
    stray: Option<(Box<Snapshot>, f64)>,
    unused_inputs: Option<Notice>,
}

impl Monitor {
    pub fn new(link: Arc<Link>) -> Self {
        link.set_watching(true);
        Self {
            link,
            latest: Box::default(),
            levels: Levels::new(),
            scene: Scene::new(),
            now_s: 0.0,
            heard_s: 0.0,
            stray: None,
            unused_inputs: None,
        }
    }

    pub fn advance(&mut self, wiring: &Wiring, now_s: f64) {
        let seconds = (now_s - std::mem::replace(&mut self.now_s, now_s)) as f32;
        let snapshot = self.link.take_snapshot();
        self.levels.advance(snapshot.as_ref(), wiring, seconds);
        if let Some(snapshot) = snapshot {
            (*self.latest, self.heard_s) = (snapshot, now_s);
            if wiring.routing.unused_input_notice(&snapshot).is_some() {
                self.stray = Some((self.latest.clone(), now_s));
            }
        } else if now_s - self.heard_s > STOPPED_SECONDS {
            *self.latest = Snapshot::default();
        }
        // Asked anew in every frame, so that the warning goes as soon as the format is put right.
        self.stray.take_if(|(_, seen_s)| now_s - *seen_s > WARNING_SECONDS);
        self.unused_inputs = self.stray.as_ref().and_then(|(stray, _)| wiring.routing.unused_input_notice(stray));
        if wiring.routing.scene_order().is_some() {
            self.scene.advance(Some(&*self.latest).filter(|_| self.levels.are_moving()), seconds);
        }
    }

    pub fn view<'a>(&'a self, settings: &'a Settings, wiring: &'a Wiring, focus: Focus) -> View<'a> {
        let scene = wiring.routing.scene_order().map(|_| &self.scene);
        View { settings, wiring, levels: &self.levels, snapshot: &self.latest, scene, focus }
    }

    pub fn unused_inputs(&self) -> Option<&Notice> {
        self.unused_inputs.as_ref()
    }

    pub fn clear_overs(&mut self) {
        self.levels.clear_overs();
    }

    pub fn is_lively(&self) -> bool {
        self.levels.are_moving()
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        self.link.set_watching(false);
    }
}
