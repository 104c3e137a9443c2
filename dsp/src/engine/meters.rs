//! The loudness of the engine's input and output, for a viewer to compare.

use crate::format::{Layout, SpeakerLayout};
use crate::kit::block::Channel;
use crate::kit::{Setup, Span};
use crate::loudness::{Loudness, LoudnessMeter};
use crate::plan::{Plan, Resources};

pub(super) struct Meters {
    input: LoudnessMeter,
    output: LoudnessMeter,
    scratch: Box<[Channel]>,
    /// `None` under bypass, where both meters pause.
    input_count: Option<usize>,
}

impl Meters {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            input: LoudnessMeter::unweighted(setup, setup.input_channels, 0),
            output: LoudnessMeter::unweighted(setup, setup.output_channels, setup.output_channels),
            scratch: Channel::many(setup.input_channels.max(setup.output_channels)),
            input_count: None,
        }
    }

    pub(super) fn reset(&mut self) {
        self.input.restart();
        self.output.restart();
    }

    /// The readings go on through a change of format.
    pub(super) fn follow(&mut self, plan: &Plan, resources: &Resources) {
        self.input_count = plan.flow.as_ref().map(|flow| flow.input_count);
        if let Some(flow) = &plan.flow {
            self.input.weigh(flow.from, &flow.inputs(resources));
            let pair = plan.patch.shares_mono.then(|| SpeakerLayout::of_layout(Layout::STEREO));
            self.output.weigh(flow.to, &pair.or_else(|| flow.outputs(resources)).unwrap_or_default());
        }
    }

    /// `span` must still hold the input.
    pub(super) fn measure_input(&mut self, span: &Span<'_, '_>) {
        let Some(input_count) = self.input_count else { return };
        let count = input_count.min(self.scratch.len());
        span.read(0, &mut self.scratch[..count]);
        self.input.process(&self.scratch[..count], 0..span.frames);
    }

    /// `span` must hold the output stage's result.
    pub(super) fn measure_output(&mut self, span: &Span<'_, '_>, plan: &Plan) {
        if self.input_count.is_some() {
            let outputs = &mut self.scratch[..plan.output_count() + usize::from(plan.patch.shares_mono)];
            span.read_back(&plan.patch.outputs, outputs);
            self.output.process(outputs, 0..span.frames);
        }
    }

    pub(super) fn readings(&self) -> [Loudness; 2] {
        [self.input.reading(), self.output.reading()]
    }
}

impl AsRef<[f32]> for Channel {
    fn as_ref(&self) -> &[f32] {
        &self[..]
    }
}
