//! The loudness of the engine's input and output, for a viewer to compare.

use crate::format::{Format, Layout, SpeakerLayout};
use crate::kit::block::Channel;
use crate::kit::{Setup, Span};
use crate::loudness::{Loudness, LoudnessHistory, LoudnessMeter};
use crate::plan::{Plan, Resources};

/// A loudness measurement on its way from one [`Engine`](crate::Engine) to the next.
pub struct SuspendedLoudness(pub(super) Box<Meters>);

pub(super) struct Meters {
    setup: Setup,
    input: LoudnessMeter,
    output: LoudnessMeter,
    scratch: Box<[Channel]>,
    /// `None` under bypass, where both meters pause.
    input_count: Option<usize>,
    /// The input's and the output's format in what has been measured.
    formats: Option<[Format; 2]>,
    history: LoudnessHistory,
    /// Since the history's last reading.
    frames: usize,
    limiter_reduction_db: f32,
}

impl Meters {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            input: LoudnessMeter::unweighted(setup, setup.sounding_inputs, 0),
            output: LoudnessMeter::unweighted(setup, setup.output_channels, setup.output_channels),
            scratch: Channel::many(setup.sounding_inputs.max(setup.output_channels)),
            setup,
            input_count: None,
            formats: None,
            history: LoudnessHistory::default(),
            frames: 0,
            limiter_reduction_db: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.input.restart();
        self.output.restart();
        (self.history, self.frames, self.limiter_reduction_db) = (LoudnessHistory::default(), 0, 0.0);
    }

    pub(super) fn fits(&self, setup: Setup) -> bool {
        let shape = |setup: Setup| (setup.rate_hz, setup.sounding_inputs, setup.output_channels);
        shape(self.setup) == shape(setup)
    }

    /// A change of format starts the readings afresh, because it changes what the channels mean.
    pub(super) fn follow(&mut self, plan: &Plan, resources: &Resources) {
        self.input_count = plan.flow.as_ref().map(|flow| flow.input_count);
        if let Some(flow) = &plan.flow {
            let formats = [flow.from, flow.to];
            if self.formats.replace(formats).is_some_and(|measured| measured != formats) {
                self.reset();
            }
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
    pub(super) fn measure_output(&mut self, span: &Span<'_, '_>, plan: &Plan, limiter_reduction_db: f32) {
        if self.input_count.is_some() {
            let outputs = &mut self.scratch[..plan.output_count() + usize::from(plan.patch.shares_mono)];
            span.read_back(&plan.patch.outputs, outputs);
            self.output.process(outputs, 0..span.frames);
            self.record(span.frames, limiter_reduction_db);
        }
    }

    /// Many hosts play silence while they are stopped, and that must not fill the history.
    fn record(&mut self, frames: usize, limiter_reduction_db: f32) {
        self.limiter_reduction_db = self.limiter_reduction_db.max(limiter_reduction_db);
        self.frames += frames;
        if let Some(rest) = self.frames.checked_sub(self.setup.frames(LoudnessHistory::READING_SECONDS)) {
            let (readings, reduction_db) = (self.readings(), std::mem::take(&mut self.limiter_reduction_db));
            if readings.iter().any(|reading| reading.short_term_lufs.or(reading.momentary_lufs).is_some()) {
                self.history.push(&readings[1], reduction_db);
            }
            self.frames = rest;
        }
    }

    pub(super) fn history(&self) -> &LoudnessHistory {
        &self.history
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
