//! What the reverb hears of the sources: a first-order scene, before rotation. So its cost does not depend on how many
//! sources there are.

use crate::format::{Scene, Speaker};
use crate::geometry::harmonics::plane_wave;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::Cpu;
use crate::kit::{Change, Glide, Mixer, Setup, Write};

/// W, Y, Z and X.
pub(crate) const SEND_CHANNELS: usize = 4;

pub(super) struct ReverbSend {
    cpu: Cpu,
    encoder: Mixer,
    /// It acts on the way in, so that the reverb rings out when it is turned off.
    gain: Glide,
}

impl ReverbSend {
    pub(super) fn new(setup: Setup) -> Self {
        let encoder = Mixer::new(setup, SEND_CHANNELS, MAX_CHANNELS);
        Self { cpu: setup.cpu, encoder, gain: Glide::linear(setup.glide_frames()) }
    }

    /// The sources are a scene, or else speakers. An LFE stays dry.
    pub(super) fn start(&mut self, scene: Option<Scene>, speakers: &[Speaker], gain: f32) {
        self.encoder.set(Change::Jump, SEND_CHANNELS, MAX_CHANNELS, |matrix| {
            for (harmonic, read) in scene.iter().flat_map(|scene| scene.convention.reading(1).enumerate()) {
                matrix[(harmonic, read.channel)] += read.gain as f32;
            }
            for speaker in speakers.iter().filter(|speaker| !speaker.is_lfe()) {
                let wave = plane_wave(speaker.direction.vector());
                (0..SEND_CHANNELS).for_each(|harmonic| matrix[(harmonic, speaker.channel)] = wave[harmonic] as f32);
            }
        });
        self.gain.jump(gain);
    }

    pub(super) fn follow(&mut self, gain: f32) {
        self.gain.aim(gain);
    }

    /// Overwrites `send`.
    pub(super) fn process(&mut self, sources: &[Channel], send: &mut [Channel], frames: usize) {
        if self.gain.rests_at(0.0) {
            return send.iter_mut().for_each(|channel| channel[..frames].fill(0.0));
        }
        self.encoder.process(|_, input| &sources[input], send, frames, Write::Replace);
        self.gain.scale(self.cpu, send, frames);
    }
}
