//! The user's own matrix, in place of any other conversion. A change to it is a crossfade between two chains.

use super::{Job, RenderPath, Route};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{Change, LookAhead, Mixer, Setup, Write};
use crate::plan::{Controls, Flow, Resources};

pub(super) struct MatrixMixer(Mixer);

impl MatrixMixer {
    pub(super) fn new(setup: Setup) -> Self {
        Self(Mixer::new(setup, setup.output_channels, MAX_CHANNELS))
    }
}

impl RenderPath for MatrixMixer {
    fn start(&mut self, Job { flow, resources, .. }: Job<'_>, _: &Controls, _: &mut LookAhead) {
        let [from, to] = flow.named_channels(resources);
        self.0.set(Change::Jump, to.count, from.count, |gains| {
            for (output, input, gain) in resources.matrix.iter().flat_map(|matrix| matrix.cells(&from, &to)) {
                gains[(output, input)] = gain;
            }
        });
    }

    fn follow(&mut self, _: Job<'_>, _: &Controls) {}

    fn steady_frames(&self) -> usize {
        usize::MAX
    }

    fn process(
        &mut self,
        _: Job<'_>,
        sources: &mut [Channel],
        outputs: &mut [Channel],
        _: &mut LookAhead,
        frames: usize,
    ) {
        self.0.process(|_, input| &sources[input], outputs, frames, Write::Replace);
    }
}

pub(super) fn routes(flow: &Flow, resources: &Resources) -> Vec<Route> {
    let [from, to] = flow.named_channels(resources);
    let cells = resources.matrix.iter().flat_map(|matrix| matrix.cells(&from, &to));
    cells.map(|(output, input, gain)| Route::flat(input, output, gain, "Set in the custom matrix.")).collect()
}
