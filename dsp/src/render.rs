//! The second box of a chain: from the sources to the output format, by one of four paths.

pub(crate) mod binaural;
mod matrix;
pub(crate) mod rules;
pub(crate) mod scene;

use self::binaural::BinauralRenderer;
use self::matrix::MatrixMixer;
use self::rules::RuleMixer;
use self::scene::SceneMixer;
use crate::hrtf::PreparedHrtf;
use crate::kit::block::Channel;
use crate::kit::{LookAhead, OnDemand, Setup};
use crate::plan::{Controls, Flow, Path, Resources, Route};

/// Room past the outputs, for the reverb's send and for the parts of Lt/Rt.
const SCRATCH_CHANNELS: usize = 8;
/// The rate at which gains that depend on one are shown.
const SHOWN_RATE_HZ: f32 = 48_000.0;

/// What is to be rendered. It stays the same from a path's `start` on.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) flow: &'a Flow,
    pub(crate) resources: &'a Resources,
    pub(crate) hrtf: &'a PreparedHrtf,
}

/// Each path's file also has a function `routes`, which tells what the path does from the gains that it plays.
pub(crate) trait RenderPath {
    /// Starts from silence, without a glide.
    fn start(&mut self, job: Job<'_>, controls: &Controls, look_ahead: &mut LookAhead);

    fn follow(&mut self, job: Job<'_>, controls: &Controls);

    /// How many frames may be processed before `follow` is due again.
    fn steady_frames(&self) -> usize;

    /// Whether it would take up a move of the panner or a rotation before those frames have passed.
    fn is_ready_to_move(&self) -> bool {
        true
    }

    /// Overwrites the first `flow.rendered_count()` outputs. It may use the others, and the sources, as scratch.
    fn process(
        &mut self,
        job: Job<'_>,
        sources: &mut [Channel],
        outputs: &mut [Channel],
        look_ahead: &mut LookAhead,
        frames: usize,
    );
}

pub(crate) struct Renderer {
    rules: OnDemand<RuleMixer>,
    scene: OnDemand<SceneMixer>,
    binaural: OnDemand<BinauralRenderer>,
    matrix: OnDemand<MatrixMixer>,
    outputs: Box<[Channel]>,
}

impl Renderer {
    pub(crate) fn new(setup: Setup) -> Self {
        Self {
            rules: OnDemand::new(setup, RuleMixer::new),
            scene: OnDemand::new(setup, |setup| SceneMixer::new(setup, setup.output_channels)),
            binaural: OnDemand::new(setup, BinauralRenderer::new),
            matrix: OnDemand::new(setup, MatrixMixer::new),
            outputs: Channel::many(setup.output_channels + SCRATCH_CHANNELS),
        }
    }

    /// Builds every stage now.
    pub(crate) fn prepare(&mut self, setup: Setup) {
        self.rules.get().prepare();
        self.scene.get();
        self.matrix.get();
        if setup.may_be_binaural() {
            self.binaural.get().prepare(setup);
        }
    }

    pub(crate) fn path(&mut self, flow: &Flow) -> &mut dyn RenderPath {
        self.path_and_outputs(flow).0
    }

    pub(crate) fn process(
        &mut self,
        job: Job<'_>,
        sources: &mut [Channel],
        look_ahead: &mut LookAhead,
        frames: usize,
    ) -> &mut [Channel] {
        let (path, outputs) = self.path_and_outputs(job.flow);
        path.process(job, sources, outputs, look_ahead, frames);
        &mut outputs[..job.flow.rendered_count()]
    }

    /// The last block, and the unused channels past it.
    pub(crate) fn outputs(&mut self) -> &mut [Channel] {
        &mut self.outputs
    }

    pub(crate) fn rules(&mut self) -> &mut RuleMixer {
        self.rules.get()
    }

    fn path_and_outputs(&mut self, flow: &Flow) -> (&mut dyn RenderPath, &mut [Channel]) {
        let path: &mut dyn RenderPath = match flow.path() {
            Path::Rules => self.rules.get(),
            Path::Scene => self.scene.get(),
            Path::Binaural => self.binaural.get(),
            Path::Matrix => self.matrix.get(),
        };
        (path, &mut self.outputs)
    }
}

/// From the sources to the outputs, without the sources' levels. Not for the audio thread.
pub(crate) fn routes(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Route> {
    match flow.path() {
        Path::Rules => rules::routes(flow, controls, resources),
        Path::Scene => scene::routes(flow, controls, resources),
        Path::Binaural => binaural::routes(flow, controls, resources),
        Path::Matrix => matrix::routes(flow, resources),
    }
}
