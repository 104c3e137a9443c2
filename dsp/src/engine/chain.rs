//! One plan's whole signal flow: its sources, then its renderer.
//!
//! To change plans, one chain's input fades out while the other's fades in. Nothing behind the fade ever sees a
//! step, and the old chain's delays and filters play out what they hold.

use super::pass_through::PassThrough;
use super::{PreparedResources, Snapshot};
use crate::kit::{Glide, LookAhead, OnDemand, Setup, Span};
use crate::output::{LinkedLimiter, Rendered};
use crate::param::HeightMode;
use crate::plan::{Flow, LateControls, Plan};
use crate::render::Renderer;
use crate::sources::Sources;

pub(super) struct Chain {
    setup: Setup,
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
    /// Takes away what still rings when the chain ends.
    last_fade: Glide,
}

impl Chain {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            setup,
            plan: Plan::default(),
            input_fade: Glide::eased(setup.glide_frames()),
            ring_out_frames: 0,
            frames_left: None,
            pass_through: OnDemand::new(setup, PassThrough::new),
            look_ahead: LookAhead::new(setup),
            sources: Sources::new(setup),
            renderer: Renderer::new(setup),
            last_fade: Glide::eased(setup.hop_frames()),
        }
    }

    /// Builds every stage now.
    pub(super) fn prepare(&mut self) {
        self.pass_through.get();
        self.look_ahead.prepare();
        self.sources.prepare(self.setup);
        self.renderer.prepare(self.setup);
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.plan
    }

    pub(super) fn start(
        &mut self,
        plan: &Plan,
        controls: &LateControls,
        resources: &PreparedResources,
        hop_position: usize,
    ) {
        let latency_frames = if plan.is_delayed { self.setup.latency_frames() } else { 0 };
        (self.plan, self.frames_left, self.ring_out_frames) = (plan.clone(), None, latency_frames);
        (self.input_fade, self.last_fade) =
            (Glide::eased(self.setup.glide_frames()), Glide::eased(self.setup.hop_frames()));
        if !plan.passed_through.is_empty() {
            let limiter_frames = if plan.is_limited { LinkedLimiter::latency_frames(self.setup) } else { 0 };
            self.pass_through.get().start(plan.passed_through.clone(), latency_frames + limiter_frames);
            self.ring_out_frames += limiter_frames;
        }
        self.look_ahead.start(latency_frames, hop_position);
        let Some(flow) = &plan.flow else { return };

        self.sources.start(flow, resources.resources(), controls, &mut self.look_ahead);
        self.renderer.path(flow).start(resources.job(flow), controls.of_renderer(flow), &mut self.look_ahead);
        self.ring_out_frames += self.setup.glide_frames() + self.look_ahead.tail_frames();
    }

    pub(super) fn follow(&mut self, controls: &LateControls, resources: &PreparedResources) {
        let Some(flow) = &self.plan.flow else { return };
        self.sources.follow(controls);
        self.renderer.path(flow).follow(resources.job(flow), controls.of_renderer(flow));
        if self.frames_left == Some(self.setup.hop_frames()) {
            self.last_fade.aim(0.0);
        }
    }

    pub(super) fn process(
        &mut self,
        span: &mut Span<'_, '_>,
        resources: &PreparedResources,
        mut seen: Option<&mut Snapshot>,
    ) {
        let (frames, look_ahead) = (span.frames, &mut self.look_ahead);
        span.read_by(self.plan.patch.inputs);
        if let Some(flow) = &self.plan.flow {
            let peaks = seen.as_mut().map(|seen| &mut seen.source_peaks);

            let sources = self.sources.process(flow, span, self.input_fade, look_ahead, peaks);
            let outputs = self.renderer.process(resources.job(flow), sources, look_ahead, frames);
            look_ahead.delay(outputs, frames);

            seen.into_iter().for_each(|seen| seen.watch_scene(flow, self.sources.channels(), outputs, frames));
        }
        if !self.plan.passed_through.is_empty() {
            self.pass_through.get().process(span, self.input_fade);
        }
    }

    /// The block that `process` has made.
    pub(super) fn rendered(&mut self) -> Rendered<'_> {
        let rendered_count = self.plan.flow.as_ref().map_or(0, Flow::rendered_count);
        let (outputs, reverb_send) = self.renderer.outputs()[..rendered_count].split_at_mut(self.plan.output_count());
        Rendered { plan: &self.plan, outputs, reverb_send, share: self.input_fade, last_fade: self.last_fade }
    }

    /// Writes the channels that are only passed through, and ends the block.
    pub(super) fn finish(&mut self, span: &mut Span<'_, '_>) {
        for position in self.plan.passed_through.clone() {
            let (mut block, mut last_fade) = (*self.pass_through.get().output(position), self.last_fade);
            last_fade.scale(self.setup.cpu, [&mut block], span.frames);
            self.plan.patch.distribute(position, &block, |channel, block| span.write(channel, block));
        }
        self.look_ahead.advance(span.frames);
        self.input_fade.advance(span.frames);
        self.last_fade.advance(span.frames);
        self.frames_left = self.frames_left.map(|left| left - span.frames);
    }

    pub(super) fn fade_in(&mut self) {
        self.input_fade.jump(0.0);
        self.input_fade.aim(1.0);
    }

    /// `output_ring_frames` is how long the output stage goes on with this chain's signal alone.
    pub(super) fn fade_out(&mut self, output_ring_frames: usize) {
        self.input_fade.aim(0.0);
        self.frames_left = Some(self.input_fade.frames_left() + self.ring_out_frames + output_ring_frames);
    }

    /// Whether it has been fading in for less than 5 ms, and so has 16 % of the signal at most.
    pub(super) fn has_just_begun(&self) -> bool {
        self.input_fade.elapsed_frames() < self.setup.hop_frames() / 2
    }

    /// Ends within 2.5 ms, and drops what it holds.
    pub(super) fn abandon(&mut self) {
        let frames = self.setup.hop_frames() / 4;
        (self.last_fade, self.frames_left) = (Glide::eased(frames), Some(frames));
        self.last_fade.aim(0.0);
    }

    /// Takes back a `fade_out` that has just begun.
    pub(super) fn resume(&mut self) {
        self.input_fade.aim(1.0);
        self.frames_left = None;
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
        until_end.min(self.look_ahead.steady_frames()).min(self.renderer.path(flow).steady_frames())
    }

    /// Whether a late move of the panner or a late rotation would be taken up before [`Self::steady_frames`] have passed.
    /// On headphones the reverb follows the late rotation.
    pub(super) fn awaits_late_motion(&mut self) -> bool {
        let is_ready =
            |flow: &Flow| LateControls::is_renderer_late(flow) && self.renderer.path(flow).is_ready_to_move();
        self.plan.is_binaural() || self.plan.flow.as_ref().is_some_and(is_ready)
    }

    /// Fills in what the stages that follow the signal are doing.
    pub(super) fn report(&mut self, snapshot: &mut Snapshot) {
        snapshot.clear_stages(self.plan.flow.as_ref());
        let Some(flow) = &self.plan.flow else { return };
        snapshot.ambience_share = flow.fill.as_ref().map(|_| self.sources.ambience_share());
        if flow.upmix.is_some() {
            snapshot.seen_sources = self.sources.tracked_sources();
        }
        if flow.height_mode == HeightMode::Adaptive {
            let weights = self.renderer.rules().height_weights();
            weights.for_each(|(source, weights)| snapshot.height_weights[source] = Some(weights));
        }
        if flow.is_downmix_active {
            self.renderer.rules().downmix_bands().for_each(|(output, bands)| snapshot.downmix[output] = Some(bands));
        }
    }
}
