//! One plan's whole signal flow: sources, renderer, output.
//!
//! To change plans, one chain's input fades out while the other's fades in. Nothing behind the fade ever sees a
//! step, and the old chain's delays and filters play out what they hold.

use std::f32::consts::FRAC_1_SQRT_2;

use super::pass_through::PassThrough;
use super::{PreparedResources, Snapshot};
use crate::kit::block::Channel;
use crate::kit::{Glide, LookAhead, OnDemand, Setup, Span, Write};
use crate::output::Output;
use crate::param::HeightMode;
use crate::plan::{LateControls, Patch, Plan};
use crate::render::Renderer;
use crate::sources::Sources;

pub(super) struct Chain {
    setup: Setup,
    /// Which of the engine's two chains this is.
    slot: usize,
    plan: Plan,
    input_fade: Glide,
    /// How long the output goes on after the input, the latency included.
    ring_out_frames: usize,
    /// Once it is fading out, until it ends.
    frames_left: Option<usize>,
    pass_through: OnDemand<PassThrough>,
    look_ahead: LookAhead,
    sources: Sources,
    renderer: Renderer,
    output: Output,
}

impl Chain {
    pub(super) fn new(setup: Setup, slot: usize) -> Self {
        Self {
            setup,
            slot,
            plan: Plan::default(),
            input_fade: Glide::eased(setup.glide_frames()),
            ring_out_frames: 0,
            frames_left: None,
            pass_through: OnDemand::new(setup, PassThrough::new),
            look_ahead: LookAhead::new(setup),
            sources: Sources::new(setup),
            renderer: Renderer::new(setup),
            output: Output::new(setup),
        }
    }

    /// Builds every stage now.
    pub(super) fn prepare(&mut self) {
        self.pass_through.get();
        self.look_ahead.prepare();
        self.sources.prepare();
        self.renderer.prepare();
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.plan
    }

    pub(super) fn start(
        &mut self,
        plan: &Plan,
        controls: &LateControls,
        resources: &mut PreparedResources,
        hop_position: usize,
    ) {
        let latency_frames = if plan.is_delayed { self.setup.window_frames() } else { 0 };
        (self.plan, self.frames_left, self.ring_out_frames) = (plan.clone(), None, latency_frames);
        self.input_fade.jump(1.0);
        if !plan.passed_through.is_empty() {
            self.pass_through.get().start(plan.passed_through.clone(), latency_frames);
        }
        let delayed_count = plan.flow.as_ref().map_or(0, |flow| flow.sampled_count().max(flow.output_count));
        self.look_ahead.start(latency_frames, delayed_count, hop_position);
        let Some(flow) = &plan.flow else { return };

        self.sources.start(flow, resources.resources(), controls, &mut self.look_ahead);
        self.renderer.path(flow).start(resources.job(flow), controls.of_renderer(flow), &mut self.look_ahead);
        self.output.start(flow, controls, resources.trims(flow, self.slot));

        let trims_frames = resources.trims(flow, self.slot).map_or(0, |trims| trims.tail_frames());
        self.ring_out_frames += self.setup.glide_frames() + self.look_ahead.tail_frames() + trims_frames;
    }

    pub(super) fn follow(&mut self, controls: &LateControls, resources: &PreparedResources) {
        let Some(flow) = &self.plan.flow else { return };
        self.sources.follow(controls);
        self.renderer.path(flow).follow(resources.job(flow), controls.of_renderer(flow));
        self.output.follow(controls);
        if self.frames_left == Some(self.setup.hop_frames()) {
            self.output.end();
        }
    }

    pub(super) fn process(
        &mut self,
        span: &mut Span<'_, '_>,
        resources: &mut PreparedResources,
        mut seen: Option<&mut Snapshot>,
    ) {
        let (frames, look_ahead) = (span.frames, &mut self.look_ahead);
        span.read_by(self.plan.patch.inputs);
        if let Some(flow) = &self.plan.flow {
            let peaks = seen.as_mut().map(|seen| &mut seen.source_peaks);

            let sources = self.sources.process(flow, span, self.input_fade, look_ahead, peaks);
            let outputs = self.renderer.process(resources.job(flow), sources, look_ahead, frames);
            self.output.process(outputs, resources.trims(flow, self.slot), look_ahead, frames);

            seen.into_iter().for_each(|seen| seen.watch_scene(flow, self.sources.channels(), outputs, frames));
        }
        if !self.plan.passed_through.is_empty() {
            self.pass_through.get().process(span, self.input_fade);
        }
        look_ahead.advance(frames);
        self.input_fade.advance(frames);
        self.frames_left = self.frames_left.map(|left| left - frames);
    }

    /// The last block's outputs. Takes them once.
    fn outputs(&mut self) -> &mut [Channel] {
        let outputs = &mut self.renderer.outputs()[..self.plan.output_count()];
        if let (true, [left, right]) = (self.plan.patch.shares_mono, &mut *outputs) {
            [*left, *right] = [half_power(left); 2];
        }
        outputs
    }

    /// The last block's outputs, by this chain's positions, with those of another chain added.
    pub(super) fn mix_with(&mut self, other: Option<&mut Self>, frames: usize) -> &mut [Channel] {
        let (mut count, own_channels) = (self.outputs().len(), self.plan.patch.outputs);
        let outputs = self.renderer.outputs();
        if let Some(other) = other {
            let other_channels = other.plan.patch.outputs;
            for (position, block) in other.outputs().iter().enumerate() {
                let position = own_channels.position(other_channels.channel(position));
                outputs[..=position].iter_mut().skip(count).for_each(|unused| unused.fill(0.0));
                count = count.max(position + 1);
                Write::Add.apply(&block[..frames], &mut outputs[position][..frames]);
            }
        }
        &mut outputs[..count]
    }

    pub(super) fn emit_passed_through(&mut self, span: &mut Span<'_, '_>) {
        let Patch { outputs, shares_mono, .. } = &self.plan.patch;
        for position in self.plan.passed_through.clone() {
            let block = self.pass_through.get().output(position);
            if *shares_mono {
                [0, 1].into_iter().for_each(|side| span.write(outputs.channel(side), &half_power(block)));
            } else {
                span.write(outputs.channel(position), block);
            }
        }
    }

    pub(super) fn fade_in(&mut self) {
        self.input_fade.jump(0.0);
        self.input_fade.aim(1.0);
    }

    pub(super) fn fade_out(&mut self) {
        self.input_fade.aim(0.0);
        self.frames_left = Some(self.input_fade.frames_left() + self.ring_out_frames);
    }

    pub(super) fn has_ended(&self) -> bool {
        self.frames_left == Some(0)
    }

    pub(super) fn hop_position(&mut self) -> usize {
        self.look_ahead.hop_position()
    }

    /// How many frames may be processed before `follow` is due again.
    pub(super) fn steady_frames(&mut self) -> usize {
        let hop_frames = self.setup.hop_frames();
        let until_end =
            self.frames_left.map_or(usize::MAX, |left| if left > hop_frames { left - hop_frames } else { left });
        let Some(flow) = &self.plan.flow else { return until_end };
        let stages =
            [self.look_ahead.steady_frames(), self.renderer.path(flow).steady_frames(), self.output.steady_frames()];
        stages.into_iter().fold(until_end, usize::min)
    }

    /// Fills in what the stages that follow the signal are doing.
    pub(super) fn report(&mut self, snapshot: &mut Snapshot) {
        snapshot.clear_stages(self.plan.flow.as_ref());
        let Some(flow) = &self.plan.flow else { return };
        snapshot.ambience_share = flow.fill.as_ref().map(|_| self.sources.ambience_share());
        if flow.height_mode == HeightMode::Adaptive {
            let weights = self.renderer.rules().height_weights();
            weights.for_each(|(source, weights)| snapshot.height_weights[source] = Some(weights));
        }
        if flow.is_downmix_active {
            self.renderer.rules().downmix_bands().for_each(|(output, bands)| snapshot.downmix[output] = Some(bands));
        }
    }
}

fn half_power(block: &Channel) -> Channel {
    let mut scaled = *block;
    scaled.iter_mut().for_each(|sample| *sample *= FRAC_1_SQRT_2);
    scaled
}
