//! The loudness of the engine's input and output, for a viewer to compare.

use crate::format::{Layout, SpeakerLayout};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{Setup, Span};
use crate::loudness::{Loudness, LoudnessMeter};
use crate::plan::{Plan, Resources};

pub(super) struct Meters {
    input: LoudnessMeter,
    output: LoudnessMeter,
    inputs: Box<[Channel]>,
    /// `None` under bypass, where both meters pause.
    input_count: Option<usize>,
}

impl Meters {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            input: LoudnessMeter::unweighted(setup, 0),
            output: LoudnessMeter::unweighted(setup, MAX_CHANNELS),
            inputs: Channel::many(MAX_CHANNELS),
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
    pub(super) fn process(&mut self, span: &Span<'_, '_>, outputs: &[Channel]) {
        let Some(input_count) = self.input_count else { return };
        let inputs = &mut self.inputs[..input_count];
        span.read(0, inputs);
        self.input.process(inputs, 0..span.frames);
        self.output.process(outputs, 0..span.frames);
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
