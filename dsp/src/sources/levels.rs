//! Gives each source its [`Level`], once, where the channel comes in or is made.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{Glide, Setup, Spectrum};
use crate::plan::{Controls, Flow, LateControls, Level, Resources, Route};

struct Fader {
    channel: usize,
    level: Level,
    /// The channel comes out of the STFT, so its samples follow the late controls.
    is_late: bool,
    gain: Glide,
    /// What its spectrum needs, which is there a window before its samples.
    present_gain: f32,
}

pub(super) struct Levels {
    setup: Setup,
    faders: ArrayVec<Fader, MAX_CHANNELS>,
}

impl Levels {
    pub(super) fn new(setup: Setup) -> Self {
        Self { setup, faders: ArrayVec::new() }
    }

    pub(super) fn start(&mut self, flow: &Flow, resources: &Resources, controls: &LateControls) {
        self.faders.clear();
        for (channel, level) in flow.levels(resources).filter(|(_, level)| *level != Level::UNITY) {
            let (is_late, mut gain) = (channel >= flow.sampled_count(), Glide::linear(self.setup.glide_frames()));
            gain.jump(level.gain(controls.get(is_late)));
            self.faders.push(Fader { channel, level, is_late, gain, present_gain: level.gain(controls.now()) });
        }
    }

    pub(super) fn follow(&mut self, controls: &LateControls) {
        for fader in &mut self.faders {
            fader.gain.aim(fader.level.gain(controls.get(fader.is_late)));
            fader.present_gain = fader.level.gain(controls.now());
        }
    }

    pub(super) fn apply(&mut self, members: Range<usize>, channels: &mut [Channel], frames: usize) {
        for fader in self.faders.iter_mut().filter(|fader| members.contains(&fader.channel)) {
            fader.gain.scale(self.setup.cpu, [&mut channels[fader.channel]], frames);
        }
    }

    /// For the stages that read these spectra later. From hop to hop, the window smooths a change.
    pub(super) fn apply_to_spectra(&self, members: Range<usize>, spectra: &mut [Spectrum]) {
        for fader in self.faders.iter().filter(|fader| members.contains(&fader.channel) && fader.present_gain != 1.0) {
            spectra[fader.channel].scale(fader.present_gain);
        }
    }
}

/// A source is shown as it is before its level, so every route that leaves it includes that.
pub(crate) fn scaled(mut routes: Vec<Route>, flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Route> {
    for (source, level) in flow.levels(resources) {
        routes.iter_mut().filter(|route| route.input == source).for_each(|route| route.gain *= level.gain(controls));
    }
    routes
}
