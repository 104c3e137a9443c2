//! What the reverb hears of the sources: a first-order scene, before rotation. So its cost does not depend on how many
//! sources there are.

use crate::format::{Scene, Speaker};
use crate::geometry::harmonic_gains;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::Cpu;
use crate::kit::{Change, Glide, Mixer, Setup, Write};
use crate::plan::{Controls, Flow, PanControls};

/// W, Y, Z and X.
pub(crate) const SEND_CHANNELS: usize = 4;

/// The sources of a send: a scene, or else speakers.
#[derive(Clone, Copy)]
pub(super) struct Sent<'a> {
    pub(super) flow: &'a Flow,
    pub(super) speakers: &'a [Speaker],
    /// The speakers that follow `distance`, as bits by channel.
    pub(super) distant: u64,
}

/// What the encoder's gains depend on.
#[derive(Clone, Copy, PartialEq)]
struct Encoding {
    pan: PanControls,
    /// The send of a speaker that does not follow `distance`, relative to one that does.
    unmoved_gain: f32,
}

pub(super) struct ReverbSend {
    cpu: Cpu,
    encoder: Mixer,
    /// What the encoder has, or is gliding to.
    encoding: Encoding,
    /// It acts on the way in, so that the reverb rings out when it is turned off.
    gain: Glide,
}

impl ReverbSend {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            cpu: setup.cpu,
            encoder: Mixer::new(setup, SEND_CHANNELS, MAX_CHANNELS),
            encoding: Encoding { pan: PanControls::UNMOVED, unmoved_gain: 1.0 },
            gain: Glide::linear(setup.glide_frames()),
        }
    }

    pub(super) fn start(&mut self, sent: Sent<'_>, controls: &Controls) {
        self.aim(Change::Jump, sent, Encoding::new(sent, controls));
        self.gain.jump(controls.reverb.reverb_gain);
    }

    /// While the reverb is off, the encoder rests and does not follow the sources.
    pub(super) fn follow(&mut self, sent: Sent<'_>, controls: &Controls) {
        let (was_off, encoding) = (self.gain.rests_at(0.0), Encoding::new(sent, controls));
        self.gain.aim(controls.reverb.reverb_gain);
        match controls.reverb.reverb_gain > 0.0 {
            true if was_off => self.aim(Change::Jump, sent, encoding),
            true if encoding != self.encoding && self.encoder.is_ready() => self.aim(Change::Glide, sent, encoding),
            _ => {}
        }
    }

    /// How many frames may be processed before `follow` is due again.
    pub(super) fn steady_frames(&self) -> usize {
        if self.gain.rests_at(0.0) { usize::MAX } else { self.encoder.steady_frames() }
    }

    /// Overwrites `send`.
    pub(super) fn process(&mut self, sources: &[Channel], send: &mut [Channel], frames: usize) {
        if self.gain.rests_at(0.0) {
            return send.iter_mut().for_each(|channel| channel[..frames].fill(0.0));
        }
        self.encoder.process(|_, input| &sources[input], send, frames, Write::Replace);
        self.gain.scale(self.cpu, send, frames);
    }

    /// An LFE stays dry.
    fn aim(&mut self, change: Change, sent: Sent<'_>, encoding: Encoding) {
        self.encoding = encoding;
        self.encoder.set(change, SEND_CHANNELS, MAX_CHANNELS, |matrix| {
            let reading = |scene: &Scene| scene.convention.reading(1).enumerate();
            for (harmonic, read) in sent.flow.scene.iter().flat_map(reading) {
                matrix[(harmonic, read.channel)] += read.gain as f32;
            }
            for speaker in sent.speakers.iter().filter(|speaker| !speaker.is_lfe()) {
                let wave = harmonic_gains(encoding.pan.place(speaker.direction), encoding.pan.size_deg);
                let gain = if sent.distant >> speaker.channel & 1 == 1 { 1.0 } else { encoding.unmoved_gain };
                (0..SEND_CHANNELS).for_each(|harmonic| matrix[(harmonic, speaker.channel)] = gain * wave[harmonic]);
            }
        });
    }
}

impl Encoding {
    fn new(sent: Sent<'_>, controls: &Controls) -> Self {
        let is_uneven = sent.distant != u64::MAX && controls.reverb.reverb_gain > 0.0;
        let unmoved_gain =
            if is_uneven { controls.reverb_at_reference.reverb_gain / controls.reverb.reverb_gain } else { 1.0 };
        Self { pan: sent.flow.pan(controls), unmoved_gain }
    }
}
