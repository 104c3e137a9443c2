//! Loudspeakers to loudspeakers: the rule matrix, a height mode beside it, and the active downmix after it.

pub(crate) mod active_downmix;
mod converter;
mod quadrature;
mod reasons;
mod virtual_height;

use self::active_downmix::{ActiveDownmix, DownmixBands};
use self::converter::Converter;
use self::quadrature::Quadrature;
use self::virtual_height::{Aim, Target, Timbre, VirtualHeight};
use super::{Job, RenderPath, Route, SHOWN_RATE_HZ};
use crate::conversion::Feed;
use crate::format::SpeakerLayout;
use crate::geometry::Direction;
use crate::kit::block::Channel;
use crate::kit::simd::Cpu;
use crate::kit::{Change, LookAhead, OnDemand, Setup};
use crate::param::HeightMode;
use crate::plan::{Controls, Flow, Resources};

pub(crate) struct RuleMixer {
    converter: Converter,
    virtual_height: OnDemand<VirtualHeight>,
    quadrature: OnDemand<Quadrature>,
    downmix: OnDemand<ActiveDownmix>,
    has_virtual_height: bool,
}

impl RuleMixer {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            converter: Converter::new(setup),
            virtual_height: OnDemand::new(setup, VirtualHeight::new),
            quadrature: OnDemand::new(setup, Quadrature::new),
            downmix: OnDemand::new(setup, ActiveDownmix::new),
            has_virtual_height: false,
        }
    }

    pub(super) fn prepare(&mut self) {
        self.virtual_height.get();
        self.quadrature.get();
        self.downmix.get();
    }

    /// Under `adaptive`: each height source, and how much of each band plays as virtual height.
    pub(crate) fn height_weights(&mut self) -> impl Iterator<Item = (usize, [f32; 3])> {
        self.virtual_height.get().weights()
    }

    /// Under the active downmix: each corrected output, and what is done to it.
    pub(crate) fn downmix_bands(&mut self) -> impl Iterator<Item = (usize, DownmixBands)> {
        self.downmix.get().shown_bands()
    }
}

impl RenderPath for RuleMixer {
    fn start(&mut self, Job { flow, resources, .. }: Job<'_>, controls: &Controls, look_ahead: &mut LookAhead) {
        let (sources, outputs) = (flow.sources(resources), flow.outputs(resources).unwrap_or_default());
        self.converter.start(flow.feeds(&sources, &outputs), sources.channel_count(), flow.output_count);
        if self.converter.has_quadrature() {
            self.quadrature.get().reset();
        }
        self.has_virtual_height = flow.height_mode != HeightMode::Fold;
        if self.has_virtual_height {
            self.virtual_height.get().start(&target(flow, controls, &sources, &outputs));
        }
        if flow.is_downmix_active {
            // What `adaptive` folds of sources that are late already is known only after their spectra have gone.
            let is_late = |feed: &Feed| {
                flow.height_mode == HeightMode::Adaptive
                    && flow.has_spectral_sources()
                    && sources.heights().any(|height| height.channel == feed.input)
            };
            let corrected = self.converter.feeds().iter().filter(|feed| !feed.is_folded_lfe && !is_late(feed));
            self.downmix.get().start(corrected, flow.output_count, look_ahead.stft());
        }
    }

    fn follow(&mut self, Job { flow, resources, .. }: Job<'_>, controls: &Controls) {
        if self.has_virtual_height && self.virtual_height.get().wants(controls.elevation_deg) {
            let (sources, outputs) = (flow.sources(resources), flow.outputs(resources).unwrap_or_default());
            self.virtual_height.get().aim(Change::Glide, &target(flow, controls, &sources, &outputs));
        }
    }

    fn steady_frames(&self) -> usize {
        self.virtual_height.built().filter(|_| self.has_virtual_height).map_or(usize::MAX, VirtualHeight::steady_frames)
    }

    fn process(
        &mut self,
        Job { flow, .. }: Job<'_>,
        sources: &mut [Channel],
        outputs: &mut [Channel],
        look_ahead: &mut LookAhead,
        frames: usize,
    ) {
        if self.has_virtual_height {
            self.virtual_height.get().take(sources, frames);
        }
        self.converter.process(sources, outputs, frames);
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

pub(super) fn routes(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Route> {
    let (sources, outputs) = (flow.sources(resources), flow.outputs(resources).unwrap_or_default());
    let feeds: Vec<Feed> = flow.feeds(&sources, &outputs).collect();
    let mut routes = Vec::new();
    // `adaptive` rests at virtual height, and that is what is shown.
    for source in sources.speakers.iter().filter(|source| flow.height_mode == HeightMode::Fold || !source.is_height()) {
        let own: Vec<Feed> = feeds.iter().copied().filter(|feed| feed.input == source.channel).collect();
        routes.extend(own.iter().map(|feed| Route::of_feed(feed, reasons::of_feed(source, feed, &own, &outputs))));
    }
    for (source, aim) in aims(flow, controls, resources) {
        routes.extend(aim.shares.iter().map(|share| {
            let reason = reasons::of_share(share, aim.direction, flow.height_mode);
            Route::flat(source, share.output, aim.treble_level * share.treble, reason)
        }));
    }
    routes
}

/// Each source that a height mode renders, with the direction that it is aimed at.
pub(crate) fn virtual_sources(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<(usize, Direction)> {
    aims(flow, controls, resources).into_iter().map(|(source, aim)| (source, aim.direction)).collect()
}

fn aims(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<(usize, Aim)> {
    if flow.height_mode == HeightMode::Fold {
        return Vec::new();
    }
    let (sources, outputs) = (flow.sources(resources), flow.outputs(resources).unwrap_or_default());
    let target = target(flow, controls, &sources, &outputs);
    let timbre = Timbre::new(Setup::new(Cpu::Scalar, SHOWN_RATE_HZ));
    sources.heights().map(|source| (source.channel, Aim::new(source, &target, &timbre))).collect()
}

fn target<'a>(
    flow: &Flow,
    controls: &Controls,
    inputs: &'a SpeakerLayout<'a>,
    outputs: &'a SpeakerLayout<'a>,
) -> Target<'a> {
    Target { mode: flow.height_mode, rules: flow.rules, elevation_deg: controls.elevation_deg, inputs, outputs }
}
