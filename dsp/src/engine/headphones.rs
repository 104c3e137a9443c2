//! Feeds the binaural renderers.

use arrayvec::ArrayVec;

use crate::format::Rig;
use crate::format::Scene;
use crate::geometry::{Rotation, Vector};
use crate::head::HeadFilters;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{Glide, Setup};
use crate::plan::SceneControls;
use crate::render::ears::{SceneDecoder, VirtualSpeakers};

pub(super) struct Headphones {
    speakers: VirtualSpeakers,
    /// A room may skip channels. These are its speakers' own.
    speaker_channels: ArrayVec<usize, MAX_CHANNELS>,
    rotation: Rotation,
    /// The speakers side by side, or the turned scene as ACN/SN3D.
    channels: Box<[Channel]>,
    decoder: SceneDecoder,
    /// A decoder of the input's own order, which takes over as `upmix` falls: the full one would sound dull on
    /// orders that are silent.
    own_decoder: SceneDecoder,
    upmix: Option<Glide>,
    glide_frames: usize,
}

impl Headphones {
    pub(super) fn new(setup: Setup) -> Self {
        let Setup { cpu, rate_hz } = setup;
        Self {
            speakers: VirtualSpeakers::new(cpu, rate_hz),
            speaker_channels: ArrayVec::new(),
            rotation: Rotation::default(),
            channels: Channel::many(MAX_CHANNELS),
            decoder: SceneDecoder::new(cpu, rate_hz),
            own_decoder: SceneDecoder::new(cpu, rate_hz),
            upmix: None,
            glide_frames: setup.glide_frames(),
        }
    }

    pub(super) fn start(
        &mut self,
        scene: Option<Scene>,
        sources: &Rig<'_>,
        controls: SceneControls,
        head: &HeadFilters,
    ) {
        (self.rotation, self.upmix) = (controls.rotation, None);
        let Some(scene) = scene else {
            self.speaker_channels = sources.speakers.iter().map(|speaker| speaker.channel).collect();
            let directions =
                sources.speakers.iter().map(|speaker| (!speaker.is_lfe()).then(|| speaker.direction.vector()));
            return self.speakers.start(
                head,
                &directions.collect::<ArrayVec<Option<Vector>, MAX_CHANNELS>>(),
                self.rotation,
            );
        };
        self.decoder.start(head, scene.order);
        if scene.order > scene.own_order {
            self.own_decoder.start(head, scene.own_order);
            self.upmix.insert(Glide::linear(self.glide_frames)).jump(controls.upmix);
        }
    }

    pub(super) fn follow(&mut self, controls: SceneControls) {
        self.rotation = controls.rotation;
        if let Some(upmix) = &mut self.upmix {
            upmix.aim(controls.upmix);
        }
    }

    pub(super) fn play_speakers(
        &mut self,
        head: &HeadFilters,
        sources: &[Channel],
        outputs: &mut [Channel],
        frames: usize,
    ) {
        let Some(ears) = outputs.first_chunk_mut() else { return };
        for (copy, &channel) in self.channels.iter_mut().zip(&self.speaker_channels) {
            copy[..frames].copy_from_slice(&sources[channel][..frames]);
        }
        self.speakers.process(head, self.rotation, &self.channels, ears, frames);
    }

    /// Where `play_scene` reads from.
    pub(super) fn scene_mut(&mut self) -> &mut [Channel] {
        &mut self.channels
    }

    pub(super) fn play_scene(&mut self, head: &HeadFilters, outputs: &mut [Channel], frames: usize) {
        let Some(ears) = outputs.first_chunk_mut() else { return };
        self.decoder.process(head, &self.channels, ears, frames);
        if let Some(upmix) = &mut self.upmix {
            let mut own_ears = [Channel::SILENT; 2];
            self.own_decoder.process(head, &self.channels, &mut own_ears, frames);
            let shares = upmix.curve(frames);
            for (ear, own_ear) in ears.iter_mut().zip(&own_ears) {
                for ((sample, own), share) in ear[..frames].iter_mut().zip(own_ear.iter()).zip(shares.iter()) {
                    *sample = share * *sample + (1.0 - share) * own;
                }
            }
            upmix.advance(frames);
        }
    }
}
