//! To headphones: loudspeakers as virtual ones, and a scene through a MagLS decoder.

mod scene;
mod speakers;
#[cfg(test)]
mod tests;

use arrayvec::ArrayVec;

pub(crate) use self::scene::SceneDecoder;
pub(crate) use self::speakers::VirtualSpeakers;
use super::scene::SceneMixer;
use super::{Job, RenderPath, Route, SHOWN_RATE_HZ};
use crate::format::Rig;
use crate::geometry::{Rotation, Vector};
use crate::head::{HeadFilters, PreparedHead};
use crate::kit::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::kit::simd::Cpu;
use crate::kit::{Glide, LookAhead, Setup};
use crate::plan::{Controls, Files, Flow};

pub(super) struct Ears {
    has_scene: bool,
    speakers: VirtualSpeakers,
    /// A room may skip channels. These are its speakers' own.
    speaker_channels: ArrayVec<usize, MAX_CHANNELS>,
    rotation: Rotation,
    rotator: SceneMixer,
    /// The speakers side by side, or the rotated scene as ACN/SN3D.
    channels: Box<[Channel]>,
    decoder: SceneDecoder,
    /// A decoder of the input's own order, which takes over as `upmix` falls: the full one would sound dull on
    /// orders that are silent.
    own_decoder: SceneDecoder,
    upmix: Option<Glide>,
    glide_frames: usize,
}

impl Ears {
    pub(super) fn new(setup: Setup) -> Self {
        let Setup { cpu, rate_hz } = setup;
        Self {
            has_scene: false,
            speakers: VirtualSpeakers::new(cpu, rate_hz),
            speaker_channels: ArrayVec::new(),
            rotation: Rotation::default(),
            rotator: SceneMixer::new(setup),
            channels: Channel::many(MAX_CHANNELS),
            decoder: SceneDecoder::new(cpu, rate_hz),
            own_decoder: SceneDecoder::new(cpu, rate_hz),
            upmix: None,
            glide_frames: setup.glide_frames(),
        }
    }

    fn start_speakers(&mut self, sources: &Rig<'_>, head: &HeadFilters) {
        self.speaker_channels = sources.speakers.iter().map(|speaker| speaker.channel).collect();
        let directions: ArrayVec<Option<Vector>, MAX_CHANNELS> =
            sources.speakers.iter().map(|speaker| (!speaker.is_lfe()).then(|| speaker.direction.vector())).collect();
        self.speakers.start(head, &directions, self.rotation);
    }

    fn play_speakers(&mut self, head: &HeadFilters, sources: &[Channel], ears: &mut [Channel; 2], frames: usize) {
        for (copy, &channel) in self.channels.iter_mut().zip(&self.speaker_channels) {
            copy[..frames].copy_from_slice(&sources[channel][..frames]);
        }
        self.speakers.process(head, self.rotation, &self.channels, ears, frames);
    }

    fn play_scene(&mut self, head: &HeadFilters, ears: &mut [Channel; 2], frames: usize) {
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

impl RenderPath for Ears {
    fn start(&mut self, job: Job<'_>, controls: &Controls, look_ahead: &mut LookAhead) {
        (self.has_scene, self.rotation, self.upmix) = (job.flow.scene.is_some(), controls.scene.rotation, None);
        let head = job.head.filters();
        let Some(scene) = job.flow.scene else { return self.start_speakers(&job.flow.sources(job.files), head) };
        self.rotator.start(job, controls, look_ahead);
        self.decoder.start(head, scene.order);
        if scene.order > scene.own_order {
            self.own_decoder.start(head, scene.own_order);
            self.upmix.insert(Glide::linear(self.glide_frames)).jump(controls.scene.upmix);
        }
    }

    fn follow(&mut self, job: Job<'_>, controls: &Controls) {
        self.rotation = controls.scene.rotation;
        if self.has_scene {
            self.rotator.follow(job, controls);
        }
        if let Some(upmix) = &mut self.upmix {
            upmix.aim(controls.scene.upmix);
        }
    }

    fn steady_frames(&self) -> usize {
        if self.has_scene { self.rotator.steady_frames() } else { usize::MAX }
    }

    fn process(
        &mut self,
        job: Job<'_>,
        sources: &mut [Channel],
        outputs: &mut [Channel],
        look_ahead: &mut LookAhead,
        frames: usize,
    ) {
        let Some(ears) = outputs.first_chunk_mut() else { return };
        if self.has_scene {
            self.rotator.process(job, sources, &mut self.channels, look_ahead, frames);
            self.play_scene(job.head.filters(), ears, frames);
        } else {
            self.play_speakers(job.head.filters(), sources, ears, frames);
        }
    }
}

/// A head's routes are filters. Their levels are measured by playing an impulse on each source.
pub(super) fn routes(flow: &Flow, controls: &Controls, files: &Files) -> Vec<Route> {
    const REASON: &str = "Filtered by the head. This is the filter's level for white noise.";
    const LEAST_LEVEL: f32 = 1e-5;
    let setup = Setup::new(Cpu::detect(), SHOWN_RATE_HZ);
    let job = Job { flow, files, head: &PreparedHead::new(files.head.clone(), SHOWN_RATE_HZ) };
    let (mut path, mut look_ahead) = (Ears::new(setup), LookAhead::new(setup));
    path.start(job, controls, &mut look_ahead);
    let (mut sources, mut ears) = (Channel::many(MAX_CHANNELS), Channel::many(2));
    let mut routes = Vec::new();
    for source in 0..flow.scene.map_or_else(|| flow.sources(files).channel_count(), |scene| scene.channel_count()) {
        sources[source][0] = 1.0;
        path.process(job, &mut sources, &mut ears, &mut look_ahead, BLOCK_FRAMES);
        sources[source][0] = 0.0;
        let levels = ears.iter().map(|ear| ear.iter().map(|sample| sample * sample).sum::<f32>().sqrt());
        let heard = levels.enumerate().filter(|&(_, level)| level > LEAST_LEVEL);
        routes.extend(heard.map(|(ear, level)| Route::flat(source, ear, level, REASON)));
    }
    routes
}
