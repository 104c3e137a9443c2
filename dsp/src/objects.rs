//! The stage ahead of the engine that mixes any number of moving tracks into one of the engine's input formats.
//!
//! It serves the command only: it allocates as it plays, and is no part of the stable interface.

mod block;
mod cube;
mod diffuser;
mod panning;
mod render_target;
mod sphere;
mod voice;
mod zones;

use std::sync::Arc;

pub use self::block::{Block, BlockError, Blocks, Place, Placement, Position, Track};
use self::diffuser::Diffuser;
use self::panning::{DIFFUSE, Panning, SCENE};
pub use self::render_target::Parts;
use self::render_target::RenderTarget;
use self::voice::Voice;
pub use self::zones::Zone;
use crate::engine::Engine;
use crate::format::{CustomLayout, Format};
use crate::kit::Setup;
use crate::kit::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, FlushDenormals};
use crate::param::{Param, Settings};
use crate::plan::{Controls, Resources};

/// What the engine will do with the stage's output.
#[derive(Clone, Copy)]
pub struct Destination<'a> {
    pub settings: &'a Settings,
    pub resources: &'a Resources,
    /// Those that change on the way.
    pub automated: &'a [Param],
    /// Each object passes through a distance stage of its own.
    pub has_object_distance: bool,
}

pub struct ObjectStage {
    setup: Setup,
    panning: Panning,
    voices: Vec<Voice>,
    /// The speakers, what is diffuse for each, and the scene.
    buses: Box<[Channel]>,
    diffusers: Vec<Diffuser>,
    /// Takes the speakers into the scene, where that is the output.
    encoder: Option<Engine>,
    used_params: Vec<Param>,
    position: u64,
}

impl ObjectStage {
    /// `None` if `to` is `same`, and the parts have no one format for that to mean.
    pub fn new(rate_hz: f32, parts: &Parts, tracks: Vec<Track>, destination: Destination<'_>) -> Option<Self> {
        let setup = Setup::new(Cpu::detect(), rate_hz);
        let render_target = RenderTarget::new(parts, destination)?;
        let (encoder, used_params) = render_target.encoder(rate_hz, destination.settings).unzip();
        let mut used_params = used_params.unwrap_or_default();
        let distance = destination.has_object_distance.then(|| Controls::new(destination.settings).distance);
        if distance.is_some() {
            used_params.extend([Param::DistanceReference, Param::Exciter, Param::DistanceLevel]);
        }
        if parts.scene_order.is_some() && render_target.scene_order.is_none() {
            used_params.push(Param::Decoder);
        }
        Some(Self {
            setup,
            voices: tracks.into_iter().map(|track| Voice::new(track, distance)).collect(),
            buses: Channel::many(SCENE + MAX_CHANNELS),
            diffusers: (0..render_target.speaker_count).map(|channel| Diffuser::new(setup, channel)).collect(),
            panning: Panning::new(render_target, destination),
            encoder,
            used_params,
            position: 0,
        })
    }

    /// What comes out, with the room if that is a room.
    pub fn format(&self) -> (Format, Option<&Arc<CustomLayout>>) {
        self.panning.render_target.format()
    }

    /// The parameters that act here, with the values that they start at. The engine may well call them idle.
    pub fn used_params(&self) -> &[Param] {
        &self.used_params
    }

    /// Fills the channels of [`Self::format`] from as many frames of the tracks. The block size changes nothing.
    pub fn process(&mut self, tracks: &[&[f32]], outputs: &mut [&mut [f32]]) -> Result<(), BlockError> {
        let _flush = FlushDenormals::new();
        let total_frames = outputs.first().map_or(0, |output| output.len());
        let mut start = 0;
        while start < total_frames {
            let frames = (total_frames - start).min(BLOCK_FRAMES - (self.position % BLOCK_FRAMES as u64) as usize);
            self.mix(tracks, start, frames)?;
            for (output, bus) in outputs.iter_mut().zip(&self.buses) {
                output[start..][..frames].copy_from_slice(&bus[..frames]);
            }
            self.position += frames as u64;
            start += frames;
        }
        Ok(())
    }

    /// Leaves the result in the first buses.
    fn mix(&mut self, tracks: &[&[f32]], start: usize, frames: usize) -> Result<(), BlockError> {
        let render_target = &self.panning.render_target;
        let (speaker_count, scene_count) = (render_target.speaker_count, render_target.scene_count());
        for bus in (0..speaker_count).chain(DIFFUSE..DIFFUSE + speaker_count).chain(SCENE..SCENE + scene_count) {
            self.buses[bus][..frames].fill(0.0);
        }
        for voice in &mut self.voices {
            let samples = &tracks[voice.track()][start..][..frames];
            voice.play(self.setup, &mut self.panning, self.position, samples, &mut self.buses)?;
        }

        let (speakers, rest) = self.buses.split_at_mut(DIFFUSE);
        let (diffuse, scene) = rest.split_at_mut(SCENE - DIFFUSE);
        if self.panning.has_diffuse {
            for ((diffuser, diffuse), speaker) in self.diffusers.iter_mut().zip(diffuse).zip(&mut *speakers) {
                diffuser.process(&mut diffuse[..frames]);
                add(&diffuse[..frames], speaker);
            }
        }
        if let Some(encoder) = &mut self.encoder {
            let channels = speakers.iter_mut().take(speaker_count.max(scene_count));
            encoder.process(&mut Vec::from_iter(channels.map(|channel| &mut channel[..frames])));
            speakers.iter_mut().zip(&scene[..scene_count]).for_each(|(sum, scene)| add(&scene[..frames], sum));
        }
        Ok(())
    }
}

fn add(samples: &[f32], sums: &mut Channel) {
    sums.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
}
