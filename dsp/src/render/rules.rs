//! Loudspeakers to loudspeakers: the rule matrix, a height mode beside it, and the active downmix after it.
//!
//! With the panner on, the rule matrix and the height mode play only the heights that the panner adds to the output.

pub(crate) mod active_downmix;
mod converter;
mod panner;
mod quadrature;
mod reasons;
mod routes;
mod virtual_height;

use self::active_downmix::{ActiveDownmix, DownmixBands};
use self::converter::Converter;
use self::panner::{HEIGHT_COUNT, HeightBass, Panning, SpeakerPanner, added_heights};
use self::quadrature::Quadrature;
pub(super) use self::routes::routes;
pub(crate) use self::routes::{heights_without_wavefront, virtual_sources};
use self::virtual_height::{Target, VirtualHeight};
use super::{Job, RenderPath};
use crate::conversion::Feed;
use crate::format::SpeakerLayout;
use crate::kit::block::Channel;
use crate::kit::simd::Cpu;
use crate::kit::{Change, LookAhead, OnDemand, Setup, Write};
use crate::param::HeightMode;
use crate::plan::{Controls, Flow, Resources};

pub(crate) struct RuleMixer {
    cpu: Cpu,
    panner: OnDemand<SpeakerPanner>,
    /// For the panner, under a height mode.
    height_bass: Option<HeightBass>,
    converter: Converter,
    virtual_height: OnDemand<VirtualHeight>,
    quadrature: OnDemand<Quadrature>,
    downmix: OnDemand<ActiveDownmix>,
    has_virtual_height: bool,
    is_panned: bool,
    /// The panner's gains were worked out for another `height_bass`.
    is_panner_stale: bool,
}

impl RuleMixer {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            cpu: setup.cpu,
            panner: OnDemand::new(setup, SpeakerPanner::new),
            height_bass: None,
            converter: Converter::new(setup),
            virtual_height: OnDemand::new(setup, |setup| {
                VirtualHeight::new(Setup { input_channels: setup.input_channels.max(HEIGHT_COUNT), ..setup })
            }),
            quadrature: OnDemand::new(setup, Quadrature::new),
            downmix: OnDemand::new(setup, ActiveDownmix::new),
            has_virtual_height: false,
            is_panned: false,
            is_panner_stale: false,
        }
    }

    pub(super) fn prepare(&mut self) {
        self.panner.get();
        self.virtual_height.get();
        self.quadrature.get();
        self.downmix.get();
    }

    /// Under `adaptive`: each height source, and how much of each band plays as virtual height.
    pub(crate) fn height_weights(&mut self) -> impl Iterator<Item = (usize, [f32; 3])> {
        // The heights that the panner adds are not among the sources.
        let is_panned = self.is_panned;
        self.virtual_height.get().weights().filter(move |_| !is_panned)
    }

    /// Under the active downmix: each corrected output, and what is done to it.
    pub(crate) fn downmix_bands(&mut self) -> impl Iterator<Item = (usize, DownmixBands)> {
        self.downmix.get().shown_bands()
    }

    fn aim_panner(&mut self, change: Change, Job { flow, resources, .. }: Job<'_>, controls: &Controls) {
        let (sources, outputs) = (&flow.sources(resources), &flow.outputs(resources).unwrap_or_default());
        let height_bass = self.height_bass.as_ref();
        self.is_panner_stale = false;
        self.panner
            .get()
            .aim(change, &Panning { cpu: self.cpu, controls: controls.pan, sources, outputs, height_bass });
    }
}

impl RenderPath for RuleMixer {
    fn start(&mut self, job: Job<'_>, controls: &Controls, look_ahead: &mut LookAhead) {
        let Job { flow, resources, .. } = job;
        let (sources, outputs) = (converted(flow, resources), flow.outputs(resources).unwrap_or_default());
        self.converter.start(flow.feeds(&sources, &outputs), sources.channel_count(), flow.output_count);
        if self.converter.has_quadrature() {
            self.quadrature.get().reset();
        }
        self.has_virtual_height = flow.height_mode != HeightMode::Fold;
        self.height_bass = None;
        if self.has_virtual_height {
            let (virtual_height, target) = (self.virtual_height.get(), target(flow, controls, &sources, &outputs));
            virtual_height.start(&target);
            self.height_bass = flow.is_panned.then(|| HeightBass::new(&target, virtual_height.timbre()));
        }
        self.is_panned = flow.is_panned;
        if flow.is_panned {
            self.aim_panner(Change::Jump, job, controls);
        }
        if flow.is_downmix_active {
            // What a height mode folds of sources that are late already is known only after their spectra have gone.
            let is_late = |feed: &Feed| {
                self.has_virtual_height
                    && flow.has_spectral_sources()
                    && sources.heights().any(|height| height.channel == feed.input)
            };
            let corrected = self.converter.feeds().iter().filter(|feed| !feed.is_folded_lfe && !is_late(feed));
            self.downmix.get().start(corrected, flow.output_count, look_ahead.stft());
        }
    }

    fn follow(&mut self, job: Job<'_>, controls: &Controls) {
        let Job { flow, resources, .. } = job;
        if self.has_virtual_height && self.virtual_height.get().wants(controls.elevation_deg, controls.height_amount) {
            let (sources, outputs) = (converted(flow, resources), flow.outputs(resources).unwrap_or_default());
            let (virtual_height, target) = (self.virtual_height.get(), target(flow, controls, &sources, &outputs));
            virtual_height.aim(Change::Glide, &target);
            self.height_bass = flow.is_panned.then(|| HeightBass::new(&target, virtual_height.timbre()));
            self.is_panner_stale = true;
        }
        if self.is_panned {
            let panner = self.panner.get();
            if panner.is_ready() && (self.is_panner_stale || panner.controls() != controls.pan) {
                self.aim_panner(Change::Glide, job, controls);
            }
        }
    }

    fn steady_frames(&self) -> usize {
        let heights = self.virtual_height.built().filter(|_| self.has_virtual_height).map(VirtualHeight::steady_frames);
        let panner = self.panner.built().filter(|_| self.is_panned).map(SpeakerPanner::steady_frames);
        heights.into_iter().chain(panner).min().unwrap_or(usize::MAX)
    }

    fn is_ready_to_move(&self) -> bool {
        self.panner.built().is_some_and(SpeakerPanner::is_ready)
    }

    fn process(
        &mut self,
        Job { flow, .. }: Job<'_>,
        sources: &mut [Channel],
        outputs: &mut [Channel],
        look_ahead: &mut LookAhead,
        frames: usize,
    ) {
        let (sources, write) = match self.is_panned {
            true => (self.panner.get().process(sources, outputs, frames), Write::Add),
            false => (sources, Write::Replace),
        };
        if self.is_panned && !self.has_virtual_height {
            return;
        }
        if self.has_virtual_height {
            self.virtual_height.get().take(sources, frames);
        }
        self.converter.process(sources, outputs, frames, write);
        if self.has_virtual_height {
            self.virtual_height.get().add_to(outputs, frames);
        }
        if self.converter.has_quadrature() {
            self.quadrature.get().process(outputs, frames);
        }
        if flow.is_downmix_active {
            self.downmix.get().process(sources, &mut outputs[..flow.output_count], look_ahead, frames);
        }
    }
}

/// What the rule matrix and the height mode take in.
fn converted<'a>(flow: &Flow, resources: &'a Resources) -> SpeakerLayout<'a> {
    if flow.is_panned { added_heights() } else { flow.sources(resources) }
}

fn target<'a>(
    flow: &Flow,
    controls: &Controls,
    inputs: &'a SpeakerLayout<'a>,
    outputs: &'a SpeakerLayout<'a>,
) -> Target<'a> {
    Target {
        mode: flow.height_mode,
        rules: flow.rules,
        elevation_deg: controls.elevation_deg,
        amount: controls.height_amount,
        inputs,
        outputs,
    }
}
