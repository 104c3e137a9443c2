//! The engine's one STFT, and the stages that share it: surround decoding, height extraction, upmix, active downmix.
//!
//! They hand spectra to each other, so all of them together are one window late.

use arrayvec::ArrayVec;

use super::{DownmixBands, Snapshot};
use crate::conversion::Feed;
use crate::format::ChannelGain;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{Bands, Buffer, History, Overlap, Setup, Spectrum, Transform, filled};
use crate::param::HeightMode;
use crate::plan::Flow;
use crate::plan::Purpose;
use crate::render::rules::active_downmix::ActiveDownmix;
use crate::sources::surround::Separator;
use crate::sources::upmix::Upmix;

pub(super) struct Spectral {
    setup: Setup,
    transform: Transform,
    bands: Bands,
    /// Frames of the present hop that have passed.
    position: usize,
    /// Each spectrum that is analysed, and the source that it is of.
    heard: ArrayVec<(usize, ChannelGain), MAX_CHANNELS>,
    /// The sources that are synthesised from the spectra of the same index.
    made: ArrayVec<usize, MAX_CHANNELS>,
    spectra: Buffer<Spectrum>,
    correction: Spectrum,
    /// In the order of `heard`, of `made`, and of the downmix's sums.
    histories: [History; MAX_CHANNELS],
    overlaps: [Overlap; MAX_CHANNELS],
    corrections: [Overlap; MAX_CHANNELS],
    separators: [Separator; 2],
    upmix: Upmix,
    downmix: ActiveDownmix,
}

impl Spectral {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            setup,
            transform: Transform::new(setup),
            bands: Bands::new(setup),
            position: 0,
            heard: ArrayVec::new(),
            made: ArrayVec::new(),
            spectra: filled(Spectrum::new(setup), MAX_CHANNELS),
            correction: Spectrum::new(setup),
            histories: std::array::from_fn(|_| History::new(setup)),
            overlaps: std::array::from_fn(|_| Overlap::new(setup)),
            corrections: std::array::from_fn(|_| Overlap::new(setup)),
            separators: std::array::from_fn(|_| Separator::new(setup)),
            upmix: Upmix::new(setup),
            downmix: ActiveDownmix::new(setup),
        }
    }

    pub(super) fn start(&mut self, flow: &Flow, feeds: &[Feed], position: usize) {
        self.position = position;
        self.heard.clear();
        self.made.clear();
        if let Some(scene) = flow.scene {
            self.heard.extend(scene.convention.reading(1).enumerate());
            self.made.extend(scene.upmixed_channels());
            self.upmix.start(scene, &mut self.spectra);
        }
        for derivation in flow.derivations.iter().filter(|derivation| derivation.is_spectral) {
            derivation.pair.into_iter().for_each(|channel| self.hear(channel));
            self.made.extend(derivation.channels.iter().copied());
        }
        self.separators.iter_mut().for_each(Separator::reset);

        // What adaptive height folds of channels from this STFT is known only a window later.
        let is_late = |feed: &Feed| {
            flow.height_mode == HeightMode::Adaptive
                && flow.has_spectral_sources()
                && flow.derived_heights().contains(&feed.input)
        };
        let corrected = feeds.iter().filter(|feed| flow.is_downmix_active && !feed.is_folded_lfe && !is_late(feed));
        self.downmix.start(corrected, flow.output_count);
        let inputs = self.downmix.inputs().fold(0u64, |bits, channel| bits | 1 << channel);
        (0..MAX_CHANNELS).filter(|channel| inputs >> channel & 1 == 1).for_each(|channel| self.hear(channel));

        self.histories[..self.heard.len()].iter_mut().for_each(History::reset);
        self.overlaps[..self.made.len()].iter_mut().for_each(Overlap::reset);
        self.corrections[..self.downmix.sums().len()].iter_mut().for_each(Overlap::reset);
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    pub(super) fn listen(&mut self, sources: &[Channel], frames: usize) {
        for (history, (_, tap)) in self.histories.iter_mut().zip(&self.heard) {
            history.write(self.position, &sources[tap.channel][..frames]);
        }
    }

    pub(super) fn write_sources(&self, sources: &mut [Channel], frames: usize) {
        for (overlap, &channel) in self.overlaps.iter().zip(&self.made) {
            sources[channel][..frames].copy_from_slice(overlap.read(self.position, frames));
        }
    }

    pub(super) fn add_corrections(&self, outputs: &mut [Channel], frames: usize) {
        for (overlap, sum) in self.corrections.iter().zip(self.downmix.sums()) {
            let correction = overlap.read(self.position, frames);
            outputs[sum.output].iter_mut().zip(correction).for_each(|(sample, correction)| *sample += correction);
        }
    }

    /// `frames` must not pass the end of the hop.
    pub(super) fn advance(&mut self, flow: &Flow, height_gain: f32, frames: usize) {
        self.position = (self.position + frames) % self.setup.hop_frames();
        if self.position == 0 {
            self.hop(flow, height_gain);
        }
    }

    pub(super) fn report(&self, snapshot: &mut Snapshot) {
        let bin_hz = self.setup.rate_hz / self.setup.fft_length() as f32;
        let shown = DownmixBands::CENTRES_HZ.map(|centre_hz| self.bands.at_bin((centre_hz / bin_hz).round() as usize));
        for sum in self.downmix.sums() {
            let (gains, turns_deg) =
                (shown.map(|band| sum.gains[band]), shown.map(|band| sum.turns_rad[band].to_degrees()));
            snapshot.downmix[sum.output] = Some(DownmixBands { gains, turns_deg });
        }
    }

    /// Analyses a source, unless its spectrum is there anyway.
    fn hear(&mut self, channel: usize) {
        if !self.made.contains(&channel) && self.heard.iter().all(|&(spectrum, _)| spectrum != channel) {
            self.heard.push((channel, ChannelGain { channel, gain: 1.0 }));
        }
    }

    fn hop(&mut self, flow: &Flow, height_gain: f32) {
        for (history, &(spectrum, tap)) in self.histories.iter_mut().zip(&self.heard) {
            self.transform.analyse(history, tap.gain as f32, &mut self.spectra[spectrum]);
        }
        if let (Some(method), Some(scene)) = (flow.upmix, flow.scene) {
            self.upmix.process(method, scene, &mut self.spectra);
        }
        let derivations = flow.derivations.iter().filter(|derivation| derivation.is_spectral);
        for (separator, derivation) in self.separators.iter_mut().zip(derivations.clone()) {
            separator.process(derivation, &self.bands, &mut self.spectra);
        }
        for (overlap, &channel) in self.overlaps.iter_mut().zip(&self.made) {
            self.transform.synthesise(&self.spectra[channel], overlap);
        }
        // As samples, the heights get their level later, from a glide. The downmix needs it now.
        for heights in derivations.filter(|derivation| derivation.purpose == Purpose::Heights) {
            heights.channels.iter().for_each(|&channel| self.spectra[channel].scale(height_gain));
        }
        for (index, overlap) in self.corrections[..self.downmix.sums().len()].iter_mut().enumerate() {
            self.downmix.correct(index, &self.bands, &self.spectra, &mut self.correction);
            self.transform.synthesise(&self.correction, overlap);
        }
    }
}
