//! One plan's whole signal flow.
//!
//! To change plans, one chain's input fades out while the other's fades in. Nothing behind the fade ever sees a
//! step, and the old chain's delays and filters play out what they hold.

use super::late_controls::LateControls;
use super::pass_through::PassThrough;
use super::span::Span;
use super::spectral::Spectral;
use super::{PreparedFiles, Renderer, Snapshot};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{DelayLines, Glide, OnDemand, Setup, Write};
use crate::plan::{Flow, Plan};
use crate::sources::distance::Distance;

pub(super) struct Chain {
    plan: Plan,
    /// Once it is fading out, until it ends.
    frames_left: Option<usize>,
    pass_through: OnDemand<PassThrough>,
    stages: Stages,
}

struct Stages {
    setup: Setup,
    /// Which of the engine's two chains this is.
    slot: usize,
    latency_frames: usize,
    tail_frames: usize,
    sources: Box<[Channel]>,
    outputs: Box<[Channel]>,
    distance: Distance,
    input_fade: Glide,
    spectral: OnDemand<Spectral>,
    delay: DelayLines,
    renderer: Renderer,
    output_gain: Glide,
    /// Takes away what still rings when the chain ends.
    last_fade: Glide,
}

impl Chain {
    pub(super) fn new(setup: Setup, slot: usize) -> Self {
        let stages = Stages {
            setup,
            slot,
            latency_frames: 0,
            tail_frames: 0,
            sources: Channel::many(MAX_CHANNELS),
            outputs: Channel::many(MAX_CHANNELS),
            distance: Distance::new(setup),
            input_fade: Glide::eased(setup.glide_frames()),
            spectral: OnDemand::new(setup, Spectral::new),
            delay: DelayLines::new(MAX_CHANNELS, setup.window_frames()),
            renderer: Renderer::new(setup),
            output_gain: Glide::linear(setup.glide_frames()),
            last_fade: Glide::eased(setup.hop_frames()),
        };
        Self { plan: Plan::default(), frames_left: None, pass_through: OnDemand::new(setup, PassThrough::new), stages }
    }

    /// Builds every stage now.
    pub(super) fn prepare(&mut self) {
        self.pass_through.get();
        self.stages.spectral.get();
        self.stages.renderer.prepare();
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.plan
    }

    pub(super) fn start(
        &mut self,
        plan: &Plan,
        controls: &LateControls,
        files: &mut PreparedFiles,
        hop_position: usize,
    ) {
        (self.plan, self.frames_left) = (plan.clone(), None);
        let stages = &mut self.stages;
        stages.latency_frames = if plan.is_delayed { stages.setup.window_frames() } else { 0 };
        stages.tail_frames = 0;
        stages.input_fade.jump(1.0);
        if !plan.passed_through.is_empty() {
            self.pass_through.get().start(plan.passed_through.clone(), stages.latency_frames);
        }
        if let Some(flow) = &plan.flow {
            stages.start(flow, controls, files, hop_position);
        }
    }

    pub(super) fn fade_in(&mut self) {
        self.stages.input_fade.jump(0.0);
        self.stages.input_fade.aim(1.0);
    }

    pub(super) fn fade_out(&mut self) {
        let stages = &mut self.stages;
        stages.input_fade.aim(0.0);
        self.frames_left = Some(stages.input_fade.frames_left() + stages.latency_frames + stages.tail_frames);
    }

    pub(super) fn has_ended(&self) -> bool {
        self.frames_left == Some(0)
    }

    pub(super) fn hop_position(&mut self) -> usize {
        if self.plan.flow.as_ref().is_some_and(Flow::uses_spectra) { self.stages.spectral.get().position() } else { 0 }
    }

    pub(super) fn follow(&mut self, controls: &LateControls, files: &PreparedFiles) {
        let Some(flow) = &self.plan.flow else { return };
        let stages = &mut self.stages;
        stages.distance.follow(controls.get(false).distance);
        stages.renderer.follow(flow, controls.get(flow.has_spectral_sources()), files);
        stages.output_gain.aim(controls.get(self.plan.is_delayed).output_gain);
        if self.frames_left == Some(stages.setup.hop_frames()) {
            stages.last_fade.aim(0.0);
        }
    }

    /// How many frames may be processed before `follow` is due again.
    pub(super) fn steady_frames(&mut self) -> usize {
        let hop_frames = self.stages.setup.hop_frames();
        let until_end =
            self.frames_left.map_or(usize::MAX, |left| if left > hop_frames { left - hop_frames } else { left });
        let Some(flow) = &self.plan.flow else { return until_end };
        let until_hop =
            if flow.uses_spectra() { hop_frames - self.stages.spectral.get().position() } else { usize::MAX };
        until_end.min(until_hop).min(self.stages.renderer.steady_frames(flow))
    }

    pub(super) fn process(
        &mut self,
        span: &Span<'_, '_>,
        controls: &LateControls,
        files: &mut PreparedFiles,
        seen: Option<&mut Snapshot>,
    ) {
        if !self.plan.passed_through.is_empty() {
            self.pass_through.get().process(span, self.stages.input_fade);
        }
        match &self.plan.flow {
            Some(flow) => self.stages.process(flow, span, controls, files, seen),
            None => self.stages.input_fade.advance(span.frames),
        }
        self.frames_left = self.frames_left.map(|left| left - span.frames);
    }

    pub(super) fn emit(&mut self, span: &mut Span<'_, '_>, write: Write) {
        let outputs = &self.stages.outputs[..self.plan.flow.as_ref().map_or(0, |flow| flow.output_count)];
        for channel in 0..span.channel_count() {
            let is_passed = self.plan.passed_through.contains(&channel);
            let block = if is_passed { Some(self.pass_through.get().output(channel)) } else { outputs.get(channel) };
            span.write(channel, block, write);
        }
    }

    /// Fills in what the stages that follow the signal are doing.
    pub(super) fn report(&mut self, snapshot: &mut Snapshot) {
        snapshot.clear_stages(self.plan.flow.as_ref());
        let Some(flow) = &self.plan.flow else { return };
        self.stages.renderer.report(flow, snapshot);
        if flow.is_downmix_active {
            self.stages.spectral.get().report(snapshot);
        }
    }
}

impl Stages {
    fn start(&mut self, flow: &Flow, controls: &LateControls, files: &mut PreparedFiles, hop_position: usize) {
        let distance = controls.get(false).distance;
        match flow.scene {
            Some(scene) => self.distance.start_scene(scene.convention, scene.own_order, distance),
            None => self.distance.start_speakers(&flow.inputs(files.files()), distance),
        }
        self.delay.reset(flow.sampled_count().max(flow.output_count));
        self.renderer.start(flow, controls.get(flow.has_spectral_sources()), files);
        self.output_gain.jump(controls.get(self.latency_frames > 0).output_gain);
        self.last_fade.jump(1.0);
        self.tail_frames = self.setup.glide_frames();
        if flow.uses_spectra() {
            self.spectral.get().start(flow, self.renderer.feeds(flow), hop_position);
            self.tail_frames += self.setup.window_frames();
        }
        if let Some(trims) = files.trims(self.slot).filter(|_| flow.has_trims()) {
            trims.reset();
            self.tail_frames += trims.tail_frames();
        }
    }

    fn process(
        &mut self,
        flow: &Flow,
        span: &Span<'_, '_>,
        controls: &LateControls,
        files: &mut PreparedFiles,
        seen: Option<&mut Snapshot>,
    ) {
        let (cpu, frames, latency_frames) = (self.setup.cpu, span.frames, self.latency_frames);
        let (sources, outputs) = (&mut self.sources[..], &mut self.outputs[..flow.output_count]);
        // The latency is one delay. It goes wherever the STFT's results join the samples.
        let is_delayed_early = flow.has_spectral_sources();

        span.read(0, &mut sources[..flow.input_count]);
        self.distance.process(sources, frames);
        self.input_fade.scale(cpu, &mut sources[..flow.input_count], frames);
        for derivation in flow.derivations.iter().filter(|derivation| !derivation.is_spectral) {
            crate::sources::surround::derive_passively(derivation, sources, frames);
        }
        if is_delayed_early {
            self.spectral.get().listen(sources, frames);
            self.delay.delay(&mut sources[..flow.sampled_count()], frames, |_| latency_frames);
            self.spectral.get().write_sources(sources, frames);
        }
        self.renderer.process(flow, files, sources, outputs, frames);
        if let Some(seen) = seen {
            seen.watch(cpu, flow, sources, outputs, frames);
        }
        if !is_delayed_early && latency_frames > 0 {
            self.delay.delay(outputs, frames, |_| latency_frames);
        }
        if flow.uses_spectra() {
            let spectral = self.spectral.get();
            if !is_delayed_early {
                spectral.listen(sources, frames);
            }
            spectral.add_corrections(outputs, frames);
            spectral.advance(flow, controls.get(false).height_gain, frames);
        }
        if let Some(trims) = files.trims(self.slot).filter(|_| flow.has_trims()) {
            trims.process(outputs, frames);
        }
        self.output_gain.scale(cpu, &mut *outputs, frames);
        self.last_fade.scale(cpu, outputs, frames);
    }
}
