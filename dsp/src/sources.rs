//! The first box of a chain: from the input to the channels that are rendered.
//!
//! Those are the input's own, after distance and their levels, followed by whatever is derived or upmixed from them.

pub(crate) mod distance;
pub(crate) mod fill;
pub(crate) mod levels;
mod lfe_filter;
mod spectral;
pub(crate) mod surround;
pub(crate) mod upmix;

use self::distance::Distance;
use self::levels::Levels;
use self::lfe_filter::LfeFilter;
use self::spectral::SpectralSources;
use self::surround::PassiveMatrix;
use crate::format::Format;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::Cpu;
use crate::kit::{Glide, LookAhead, OnDemand, Setup, Span, raise_peak};
use crate::plan::{Controls, Derivation, FillControls, Flow, LateControls, LfeWay, Path, Resources, Route};

pub(crate) struct Sources {
    cpu: Cpu,
    channels: Box<[Channel]>,
    distance: Distance,
    levels: Levels,
    passive_matrix: PassiveMatrix,
    spectral: OnDemand<SpectralSources>,
    fill_controls: FillControls,
    upmix_ambience: f32,
    lfe_filter: LfeFilter,
}

impl Sources {
    pub(crate) fn new(setup: Setup) -> Self {
        Self {
            cpu: setup.cpu,
            channels: Channel::many(MAX_CHANNELS),
            distance: Distance::new(setup),
            levels: Levels::new(setup),
            passive_matrix: PassiveMatrix::new(setup),
            spectral: OnDemand::new(setup, SpectralSources::new),
            fill_controls: Controls::default().fill,
            upmix_ambience: 0.0,
            lfe_filter: LfeFilter::new(setup),
        }
    }

    /// Builds every stage now.
    pub(crate) fn prepare(&mut self, setup: Setup) {
        self.spectral.get().filler.get();
        if setup.has_upmix {
            self.spectral.get().upmix.get().prepare();
        }
    }

    pub(crate) fn start(
        &mut self,
        flow: &Flow,
        resources: &Resources,
        controls: &LateControls,
        look_ahead: &mut LookAhead,
    ) {
        match flow.scene {
            Some(scene) => self.distance.start_scene(scene.convention, scene.own_order, controls.now().distance),
            None => {
                let mut members = flow.inputs(resources);
                members.speakers.retain(|speaker| flow.distance_channels.contains(speaker));
                self.distance.start_speakers(&members, controls.now().distance);
            }
        }
        self.levels.start(flow, resources, controls);
        self.passive_matrix.reset();
        (self.fill_controls, self.upmix_ambience) = (controls.now().fill, controls.now().upmix_ambience);
        if flow.has_spectral_sources() {
            self.spectral.get().start(flow, resources, look_ahead.stft());
        }
        let low_lfes =
            flow.sources(resources).speakers.into_iter().filter(|each| each.is_lfe() && flow.lfe == LfeWay::FoldedLow);
        self.lfe_filter.start(low_lfes.map(|lfe| lfe.channel));
    }

    pub(crate) fn follow(&mut self, controls: &LateControls) {
        self.distance.follow(controls.now().distance);
        self.levels.follow(controls);
        (self.fill_controls, self.upmix_ambience) = (controls.now().fill, controls.now().upmix_ambience);
    }

    /// Takes a copy of the input's fade, which the chain advances. Raises the derived channels' `peaks`.
    pub(crate) fn process(
        &mut self,
        flow: &Flow,
        span: &Span<'_, '_>,
        mut fade: Glide,
        look_ahead: &mut LookAhead,
        peaks: Option<&mut [f32; MAX_CHANNELS]>,
    ) -> &mut [Channel] {
        let (channels, frames) = (&mut self.channels[..], span.frames);
        span.read(0, &mut channels[..flow.input_count]);
        self.distance.process(channels, frames);
        fade.scale(self.cpu, &mut channels[..flow.input_count], frames);
        self.levels.apply(0..flow.input_count, channels, frames);
        for derivation in flow.derivations.iter().filter(|derivation| !derivation.is_spectral) {
            self.passive_matrix.process(derivation, channels, frames);
            self.levels.apply(derivation.new_channels(), channels, frames);
        }
        if flow.has_spectral_sources() {
            self.spectral.get().process(flow, channels, &mut self.levels, self.fill_controls, look_ahead, frames);
        }
        self.lfe_filter.process(channels, frames);
        if flow.delays_sources {
            look_ahead.delay(&mut channels[..flow.sampled_count()], frames);
        }
        // Headphones take the upmix's waves straight to the ears, so only a viewer needs its channels there.
        if flow.upmix.is_some() && (flow.path() != Path::Binaural || peaks.is_some()) {
            let ambience = if matches!(flow.to, Format::Ambisonic(..)) { self.upmix_ambience } else { 0.0 };
            self.spectral.get().upmix.get().process(ambience, channels, look_ahead.stft(), frames);
        }
        if let Some(peaks) = peaks {
            flow.derived_channels().for_each(|each| raise_peak(self.cpu, &mut peaks[each], &channels[each][..frames]));
        }
        channels
    }

    /// Under fill: how much of the input has been ambience of late.
    pub(crate) fn ambience_share(&mut self) -> f32 {
        self.spectral.get().filler.get().ambience_share()
    }

    /// Under the upmix: the sources that it tracks, by slot.
    pub(crate) fn tracked_sources(&mut self) -> [Option<upmix::SeenSource>; upmix::SOURCE_COUNT] {
        self.spectral.get().upmix.get().tracked_sources()
    }

    /// The last block.
    pub(crate) fn channels(&self) -> &[Channel] {
        &self.channels
    }
}

/// How sources are made from other sources, in the order of the signal flow. Not for the audio thread.
pub(crate) fn routes(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Route> {
    let derived =
        flow.derivations.iter().flat_map(|derivation| derivation_routes(derivation, flow, controls, resources));
    let filled = flow.fill.iter().flat_map(|fill| fill::routes(fill, &flow.unfilled_sources(resources), controls.fill));
    derived.chain(levels::scaled(filled.collect(), flow, controls, resources)).collect()
}

pub(crate) fn derivation_routes(
    derivation: &Derivation,
    flow: &Flow,
    controls: &Controls,
    resources: &Resources,
) -> Vec<Route> {
    // The decoder writes over its own pair, whose level is shown on the way on from there.
    let (mut in_place, onward): (Vec<_>, _) =
        surround::routes(derivation).into_iter().partition(|route| route.input == route.output);
    in_place.extend(levels::scaled(onward, flow, controls, resources));
    in_place
}
