//! The sources that are made from spectra. The other channels wait for them.

use super::fill::Filler;
use super::levels::Levels;
use super::surround::{HeightDelay, Separator};
use super::upmix::Upmix;
use crate::kit::block::Channel;
use crate::kit::{LookAhead, OnDemand, Queue, Setup, Steps, Stft, Synthesis, Write};
use crate::plan::{FillControls, Flow, MAX_DERIVATIONS, MAX_DERIVED, Resources};

/// A separator costs roughly as much as this many transforms.
const SEPARATOR_TRANSFORMS: usize = 6;

pub(super) struct SpectralSources {
    /// Its owner plays it, after `process`.
    pub(super) upmix: OnDemand<Upmix>,
    /// One for each spectral derivation.
    separators: [(Separator, Synthesis, Steps); MAX_DERIVATIONS],
    height_delay: HeightDelay,
    pub(super) filler: OnDemand<Filler>,
}

impl SpectralSources {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            upmix: OnDemand::new(setup, Upmix::new),
            separators: std::array::from_fn(|_| {
                (Separator::new(setup), Synthesis::new(setup, MAX_DERIVED), Steps::default())
            }),
            height_delay: HeightDelay::new(setup),
            filler: OnDemand::new(setup, Filler::new),
        }
    }

    pub(super) fn start(&mut self, flow: &Flow, resources: &Resources, stft: &mut Stft) {
        if let (Some(method), Some(scene)) = (flow.upmix, flow.scene) {
            self.upmix.get().start(method, scene, stft);
        }
        for (derivation, (separator, derived, step)) in flow.spectral_derivations().zip(&mut self.separators) {
            derivation.pair.into_iter().for_each(|channel| stft.request(channel));
            stft.provide(derivation.channels.iter().copied());
            separator.reset();
            derived.start(derivation.channels.iter().copied());
            *step = stft.plan(Queue::Main, 1, (SEPARATOR_TRANSFORMS + derivation.channels.len()) * stft.transform_ns());
        }
        self.height_delay.reset();
        if let Some(fill) = &flow.fill {
            self.filler.get().start(fill, &flow.unfilled_sources(resources), stft);
        }
    }

    pub(super) fn process(
        &mut self,
        flow: &Flow,
        channels: &mut [Channel],
        levels: &mut Levels,
        fill_controls: FillControls,
        look_ahead: &mut LookAhead,
        frames: usize,
    ) {
        look_ahead.stft().listen(channels, frames);
        look_ahead.delay(&mut channels[..flow.sampled_count()], frames);
        let stft = look_ahead.stft();
        for (derivation, (separator, derived, step)) in flow.spectral_derivations().zip(&mut self.separators) {
            derived.play(stft, channels, frames, Write::Replace);
            self.height_delay.process(derivation, channels, frames);
            levels.apply(derivation.new_channels(), channels, frames);
            for _ in stft.due(*step) {
                separator.process(derivation, &stft.bands, &mut stft.spectra);
                derived.synthesise_shared(stft);
                levels.apply_to_spectra(derivation.new_channels(), &mut stft.spectra);
            }
        }
        if let Some(fill) = &flow.fill {
            let filler = self.filler.get();
            filler.play(fill, stft, channels, frames);
            fill.lfe.into_iter().for_each(|lfe| levels.apply(lfe..lfe + 1, channels, frames));
            if filler.work(fill, fill_controls, stft) && flow.is_downmix_active {
                filler.share_spectra(fill, &mut stft.spectra);
            }
        }
    }
}
