//! To headphones: loudspeakers as virtual ones, or a scene through a MagLS decoder.

mod convolver;
mod response;
mod reverb_send;
mod scene;
mod sharpen;
mod speakers;
#[cfg(test)]
mod tests;

use arrayvec::ArrayVec;

use self::response::Position;
pub(crate) use self::reverb_send::SEND_CHANNELS;
use self::reverb_send::{ReverbSend, Sent};
pub(crate) use self::scene::SceneDecoder;
use self::sharpen::Sharpener;
pub(crate) use self::speakers::VirtualSpeakers;
use super::scene::SceneMixer;
use super::{Job, RenderPath, Route, SHOWN_RATE_HZ};
use crate::format::{Scene, Speaker};
use crate::geometry::harmonics::channel_count;
use crate::hrtf::near_field::FAR_M;
use crate::hrtf::{HrtfFilters, PreparedHrtf};
use crate::kit::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::kit::simd::Cpu;
use crate::kit::{FixedDelay, Glide, LookAhead, OnDemand, Setup, add_channels};
use crate::plan::{Controls, Flow, PanControls, Resources, SceneControls};

pub(super) struct BinauralRenderer {
    cpu: Cpu,
    controls: SceneControls,
    /// The speakers side by side, or the rotated scene as ACN/SN3D.
    channels: Box<[Channel]>,
    speakers: OnDemand<VirtualSpeakers>,
    /// The sources' speakers, whose channels may have gaps. A scene has none.
    placed: ArrayVec<Speaker, MAX_CHANNELS>,
    /// The speakers that follow `distance`, as bits by channel.
    distant: u64,
    /// The panner's controls and the distance in metres that the speakers were last given.
    placement: (PanControls, f32),
    most_speakers: usize,
    rotator: SceneMixer,
    decoder: OnDemand<SceneDecoder>,
    /// Where the decoder has taken some of the latency, this gives the ears the rest.
    remaining_latency: FixedDelay,
    sharpener: OnDemand<Sharpener>,
    reverb_send: ReverbSend,
    /// Makes way for the reverb.
    direct_gain: Glide,
    /// The same for the speakers that do not follow `distance`.
    unmoved_direct_gain: Glide,
}

impl BinauralRenderer {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            cpu: setup.cpu,
            controls: Controls::default().scene,
            channels: Channel::many(MAX_CHANNELS),
            speakers: OnDemand::new(setup, |setup| VirtualSpeakers::new(setup, setup.speaker_sources)),
            placed: ArrayVec::new(),
            distant: u64::MAX,
            placement: (PanControls::UNMOVED, FAR_M),
            most_speakers: setup.speaker_sources,
            rotator: SceneMixer::new(setup, MAX_CHANNELS),
            decoder: OnDemand::new(setup, SceneDecoder::new),
            remaining_latency: FixedDelay::new(setup, 2, setup.latency_frames()),
            sharpener: OnDemand::new(setup, Sharpener::new),
            reverb_send: ReverbSend::new(setup),
            direct_gain: Glide::linear(setup.glide_frames()),
            unmoved_direct_gain: Glide::linear(setup.glide_frames()),
        }
    }

    /// Builds every stage now.
    pub(super) fn prepare(&mut self, setup: Setup) {
        self.speakers.get();
        self.decoder.get();
        if setup.has_upmix {
            self.sharpener.get();
        }
    }

    fn play_speakers(&mut self, hrtf: &HrtfFilters, sources: &[Channel], ears: &mut [Channel; 2], frames: usize) {
        for (copy, speaker) in self.channels.iter_mut().zip(&self.placed) {
            copy[..frames].copy_from_slice(&sources[speaker.channel][..frames]);
        }
        for (gain, bit) in [(&mut self.direct_gain, 1), (&mut self.unmoved_direct_gain, 0)] {
            let is_member = |speaker: &Speaker| !speaker.is_lfe() && self.distant >> speaker.channel & 1 == bit;
            let members = self.channels.iter_mut().zip(&self.placed).filter(|(_, speaker)| is_member(speaker));
            gain.scale(self.cpu, members.map(|(channel, _)| channel), frames);
        }
        self.speakers.get().process(hrtf, self.controls.rotation, &self.channels, ears, frames);
    }
}

/// The near field belongs to the panner. Without it, a virtual speaker is as far away as the HRTF was measured.
fn placement(flow: &Flow, controls: &Controls) -> (PanControls, f32) {
    (flow.pan(controls), if flow.is_panned { controls.distance.distance_m.min(FAR_M) } else { FAR_M })
}

/// An LFE has no position.
fn positions(
    speakers: &[Speaker],
    distant: u64,
    (pan, distance_m): (PanControls, f32),
) -> impl Iterator<Item = Option<Position>> {
    speakers.iter().map(move |speaker| {
        (!speaker.is_lfe()).then(|| Position {
            direction: pan.place(speaker.direction).vector(),
            size_deg: pan.size_deg,
            distance_m: if distant >> speaker.channel & 1 == 1 { distance_m } else { FAR_M },
        })
    })
}

impl RenderPath for BinauralRenderer {
    fn start(&mut self, job: Job<'_>, controls: &Controls, look_ahead: &mut LookAhead) {
        let hrtf = job.hrtf.filters();
        self.placed = job.flow.sources(job.resources).speakers;
        // Any further ones are inputs that the bus lacks, and so are silent.
        self.placed.retain(|speaker| speaker.channel < self.most_speakers);
        self.distant = job.flow.distant_sources(&job.flow.inputs(job.resources));
        self.placement = placement(job.flow, controls);
        if let Some(scene) = job.flow.scene {
            hrtf.prepare_decoders([scene.own_order, scene.order]);
            self.rotator.start(job, controls, look_ahead);
            let is_latency_taken = job.flow.has_spectral_sources() || job.flow.delays_sources;
            let spare_frames = if is_latency_taken { 0 } else { look_ahead.delay_frames() };
            let taken_frames = self.decoder.get().start_within(scene.own_order, spare_frames);
            self.remaining_latency.start(if taken_frames > 0 { spare_frames - taken_frames } else { 0 });
            if let Some(method) = job.flow.upmix {
                self.sharpener.get().start(method, scene, controls.scene, look_ahead.stft());
            }
        } else {
            self.speakers.get().start(
                hrtf,
                positions(&self.placed, self.distant, self.placement),
                controls.scene.rotation,
            );
        }
        self.reverb_send.start(Sent { flow: job.flow, speakers: &self.placed, distant: self.distant }, controls);
        self.unmoved_direct_gain.jump(controls.reverb_at_reference.direct_gain);
        self.direct_gain.jump(controls.reverb.direct_gain);
        self.follow(job, controls);
    }

    fn follow(&mut self, job: Job<'_>, controls: &Controls) {
        self.controls = controls.scene;
        if job.flow.scene.is_some() {
            self.rotator.follow(job, controls);
        }
        let placement = placement(job.flow, controls);
        if std::mem::replace(&mut self.placement, placement) != placement {
            self.speakers.get().move_to(positions(&self.placed, self.distant, placement));
        }
        self.reverb_send.follow(Sent { flow: job.flow, speakers: &self.placed, distant: self.distant }, controls);
        self.unmoved_direct_gain.aim(controls.reverb_at_reference.direct_gain);
        self.direct_gain.aim(controls.reverb.direct_gain);
    }

    fn steady_frames(&self) -> usize {
        if self.placed.is_empty() { self.rotator.steady_frames() } else { self.reverb_send.steady_frames() }
    }

    fn process(
        &mut self,
        job: Job<'_>,
        sources: &mut [Channel],
        outputs: &mut [Channel],
        look_ahead: &mut LookAhead,
        frames: usize,
    ) {
        let (hrtf, Some((ears, send))) = (job.hrtf.filters(), outputs.split_first_chunk_mut()) else { return };
        self.reverb_send.process(sources, &mut send[..SEND_CHANNELS], frames);
        let Some(scene) = job.flow.scene else { return self.play_speakers(hrtf, sources, ears, frames) };
        let (is_straight, is_late) = (self.rotator.is_straight(), self.decoder.get().is_late());
        if !is_straight {
            self.rotator.process(job, sources, &mut self.channels, look_ahead, frames);
        }
        let rotated = if is_straight { &mut *sources } else { &mut self.channels[..] };
        if is_late {
            // The gain must meet the samples that it came with.
            self.direct_gain.scale(self.cpu, &mut rotated[..channel_count(scene.own_order)], frames);
        }
        self.decoder.get().process(hrtf, rotated, ears, frames);
        if job.flow.upmix.is_some() {
            let added = self.sharpener.get().process(hrtf, self.controls, sources, look_ahead.stft(), frames);
            add_channels(ears, &added, frames);
        }
        if is_late {
            self.remaining_latency.process(ears, frames);
            look_ahead.delay(&mut send[..SEND_CHANNELS], frames);
        } else {
            self.direct_gain.scale(self.cpu, &mut *ears, frames);
        }
    }
}

/// An HRTF's routes are filters. Their levels are measured by playing an impulse on each source, without reverb.
pub(super) fn routes(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Route> {
    let setup = Setup::new(Cpu::detect(), SHOWN_RATE_HZ);
    let hrtf = PreparedHrtf::new(resources.hrtf.clone(), SHOWN_RATE_HZ);
    let mut unsharpened = flow.clone();
    unsharpened.upmix = None;
    let job = Job { flow: &unsharpened, resources, hrtf: &hrtf };
    let (mut path, mut look_ahead) = (BinauralRenderer::new(setup), LookAhead::new(setup));
    let mut dry = *controls;
    (dry.reverb, dry.reverb_at_reference) = (Controls::default().reverb, Controls::default().reverb);
    path.start(job, &dry, &mut look_ahead);

    let count = flow.scene.map_or_else(|| flow.sources(resources).channel_count(), |scene| scene.own_channel_count());
    let reason = "Filtered by the HRTF. This is the filter's level for white noise.";
    let mut routes = measure(0..count, reason, |sources, ears| {
        path.process(job, sources, ears, &mut look_ahead, BLOCK_FRAMES);
    });
    if let Some(scene @ Scene { order, .. }) = flow.scene.filter(|_| flow.upmix.is_some()) {
        let mut decoder = SceneDecoder::new(setup);
        decoder.start(order);
        let reason = "The waves that the upmix finds get the levels of this order's filters.";
        routes.extend(measure(scene.upmixed_channels(), reason, |sources, ears| {
            let Some(ears) = ears.first_chunk_mut() else { return };
            decoder.process(hrtf.filters(), sources, ears, BLOCK_FRAMES);
            ears.iter_mut().flat_map(|ear| ear.iter_mut()).for_each(|sample| *sample *= controls.scene.upmix);
        }));
    }
    routes
}

fn measure(
    measured: std::ops::Range<usize>,
    reason: &'static str,
    mut play: impl FnMut(&mut [Channel], &mut [Channel]),
) -> Vec<Route> {
    const LEAST_LEVEL: f32 = 1e-5;
    let (mut sources, mut ears, mut routes) =
        (Channel::many(MAX_CHANNELS), [Channel::SILENT; 2 + SEND_CHANNELS], Vec::new());
    for source in measured {
        sources[source][0] = 1.0;
        play(&mut sources, &mut ears);
        sources[source][0] = 0.0;
        let levels = ears[..2].iter().map(|ear| ear.iter().map(|sample| sample * sample).sum::<f32>().sqrt());
        let heard = levels.enumerate().filter(|&(_, level)| level > LEAST_LEVEL);
        routes.extend(heard.map(|(ear, level)| Route {
            filter: Some((SHOWN_RATE_HZ, ears[ear].iter().map(|sample| sample / level).collect())),
            ..Route::flat(source, ear, level, reason)
        }));
    }
    routes
}
