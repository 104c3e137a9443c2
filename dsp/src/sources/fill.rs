//! Spreads each pair's ambience over the speakers that would be silent. What it adds is nothing to a Lo/Ro downmix.

mod fit;
mod lfe;
mod onsets;
mod positions;
mod splitter;
mod weights;

use std::f32::consts::FRAC_1_SQRT_2;

use self::lfe::{LFE_GAIN, LfeFeed};
use self::onsets::OnsetGate;
use self::splitter::{Parts, Splitter};
use self::weights::Weights;
use crate::format::SpeakerLayout;
use crate::kit::block::Channel;
use crate::kit::simd::{Cpu, Isa, vectorised};
use crate::kit::{Bands, Buffer, Decorrelator, Mixer, Setup, Spectrum, Stft, Synthesis, Write, filled, per_hop};
use crate::plan::{Fill, FillControls, MAX_PAIRS, MAX_SIDES, Outlet, Route};

/// How long the shown share of ambience is averaged.
const SHARE_SECONDS: f32 = 0.3;

pub(crate) struct Filler {
    cpu: Cpu,
    splitter: Splitter,
    /// By side.
    onset_gates: Buffer<OnsetGate>,
    decorrelator: Decorrelator,
    weights: Box<Weights>,
    /// What `weights` were worked out for.
    weighed_controls: Option<FillControls>,
    /// By side: the ambience, and then what of it the copies fail to fold back to.
    missing: Buffer<Spectrum>,
    /// What is added to each outlet, and then to the centre and the LFE.
    additions: Buffer<Spectrum>,
    /// What the copies of one pair are made of.
    material: [Spectrum; 2],
    scratch: Spectrum,
    synthesis: Synthesis,
    lfe_feed: LfeFeed,
    /// Averages of the ambience's power, and of the pairs' whole.
    powers: [f32; 2],
}

impl Filler {
    pub(crate) fn new(setup: Setup) -> Self {
        // Decoded stereo has two pairs, and headphones get the 12 channels of 7.1.4.
        let most_pairs = (setup.input_channels / 2).clamp(2, MAX_PAIRS);
        let (most_sides, most_new_speakers) = (2 * most_pairs, setup.output_channels.max(12));
        Self {
            cpu: setup.cpu,
            splitter: Splitter::new(setup, most_pairs),
            onset_gates: filled(OnsetGate::CLOSED, most_sides),
            decorrelator: Decorrelator::with_capacity(setup, most_sides, most_new_speakers),
            weights: Box::new(Weights::NONE),
            weighed_controls: None,
            missing: filled(Spectrum::new(setup), most_sides),
            additions: filled(Spectrum::new(setup), setup.speaker_sources),
            material: std::array::from_fn(|_| Spectrum::new(setup)),
            scratch: Spectrum::new(setup),
            synthesis: Synthesis::new(setup, setup.speaker_sources),
            lfe_feed: LfeFeed::new(setup),
            powers: [0.0; 2],
        }
    }

    /// `unfilled` are the sources before it.
    pub(crate) fn start(&mut self, fill: &Fill, unfilled: &SpeakerLayout<'_>, stft: &mut Stft) {
        fill.sides().for_each(|channel| stft.request(channel));
        self.lfe_feed.start(unfilled.mains().map(|main| main.channel).filter(|_| fill.lfe.is_some()), stft);
        stft.provide(added_to(fill));
        self.synthesis.start(added_to(fill));
        self.splitter.start(fill.side_count / 2);
        self.onset_gates[..fill.side_count].fill(OnsetGate::CLOSED);
        let mut copy_counts = [0; MAX_SIDES];
        fill.outlets.iter().flat_map(|outlet| &outlet.folds).for_each(|&(side, _)| copy_counts[side] += 1);
        self.decorrelator.start(&copy_counts[..fill.side_count]);
        (0..fill.side_count).step_by(2).for_each(|left| self.decorrelator.match_bass(left, left + 1));
        (self.weighed_controls, self.powers) = (None, [0.0; 2]);
    }

    /// Takes the sources once they are a window late.
    pub(super) fn play(&mut self, fill: &Fill, stft: &Stft, channels: &mut [Channel], frames: usize) {
        fill.new_speakers().for_each(|new| channels[new.channel][..frames].fill(0.0));
        self.synthesis.play(stft, channels, frames, Write::Add);
    }

    /// The controls need no glide: the windows crossfade from hop to hop, and each hop folds back by itself.
    pub(super) fn hop(&mut self, fill: &Fill, controls: FillControls, stft: &mut Stft) {
        self.find_additions(fill, controls, &stft.bands, &stft.spectra);
        for (index, addition) in self.additions.iter().enumerate().take(added_to(fill).count()) {
            self.synthesis.synthesise(index, &mut stft.transform, addition);
        }
    }

    /// Brings the shared spectra up to date with the last hop, for a stage that reads them later.
    pub(super) fn share_spectra(&self, fill: &Fill, spectra: &mut [Spectrum]) {
        fill.new_speakers().for_each(|new| spectra[new.channel].clear());
        for (channel, addition) in
            added_to(fill).zip(self.additions.iter()).filter(|&(channel, _)| Some(channel) != fill.lfe)
        {
            vectorised!(self.cpu, isa => spectra[channel].add_scaled(isa, addition, 1.0));
        }
    }

    /// How much of the pairs' power has been ambience of late, from 0 to 1. Silence has none.
    pub(crate) fn ambience_share(&self) -> f32 {
        (self.powers[0] / (self.powers[1] + 1e-9)).min(1.0)
    }

    pub(crate) fn find_additions(&mut self, fill: &Fill, controls: FillControls, bands: &Bands, spectra: &[Spectrum]) {
        if self.weighed_controls.replace(controls) != Some(controls) {
            self.weights.update(fill, controls);
        }
        vectorised!(self.cpu, isa => {
            self.additions.iter_mut().take(added_to(fill).count()).for_each(Spectrum::clear);
            self.take_out(isa, fill, controls.centre_share, bands, spectra);
            self.spread(isa, fill);
            self.mend(isa, fill);
            if fill.lfe.is_some() {
                self.lfe_feed.add(isa, spectra, &mut self.additions[added_to(fill).count() - 1]);
            }
        });
    }

    /// Takes the ambience out of each pair, and moves the centre's share out of the front one.
    #[inline(always)]
    fn take_out<I: Isa>(&mut self, isa: I, fill: &Fill, centre_share: f32, bands: &Bands, spectra: &[Spectrum]) {
        let mut powers = [0.0; 2];
        for left in (0..fill.side_count).step_by(2) {
            let pair = [left, left + 1].map(|side| &spectra[fill.outlets[side].speaker.channel]);
            let is_front = fill.centre.is_some_and(|(side, _)| side == left);
            let ambience = &mut self.missing[left..left + 2];
            let parts = Parts { ambience, material: &mut self.material, centre: &mut self.scratch };
            powers[1] += self.splitter.split(isa, left / 2, pair, bands, parts);
            for (side, material) in (left..).zip(&self.material) {
                powers[0] += self.decorrelator.push(isa, side, bands, material);
                self.onset_gates[side].apply(isa, bands, self.decorrelator.passed_shares(), &mut self.missing[side]);
                self.additions[side].add_scaled(isa, &self.missing[side], -1.0);
            }
            if is_front {
                // With this imaginary part, the centre has its share of the power and the pair the rest.
                let (along, across) = (centre_share, (centre_share * (1.0 - centre_share)).sqrt());
                let (outlets, centre) = self.additions.split_at_mut(fill.outlets.len());
                for bin in (0..self.scratch.len()).step_by(I::LANES) {
                    let (re, im) = self.scratch.load(isa, bin);
                    centre[0].store(bin, (re * along - im * across, im * along + re * across));
                }
                outlets[left].add_scaled(isa, &centre[0], -FRAC_1_SQRT_2);
                outlets[left + 1].add_scaled(isa, &centre[0], -FRAC_1_SQRT_2);
            }
        }
        self.powers
            .iter_mut()
            .zip(powers)
            .for_each(|(average, power)| *average += per_hop(SHARE_SECONDS) * (power - *average));
    }

    #[inline(always)]
    fn spread<I: Isa>(&mut self, isa: I, fill: &Fill) {
        let mut next_copies = [0; MAX_SIDES];
        for ((outlet, addition), weight) in fill.outlets.iter().zip(self.additions.iter_mut()).zip(self.weights.spread)
        {
            self.scratch.clear();
            for &(side, _) in &outlet.folds {
                let gain = weight / (outlet.folds.len() as f32).sqrt();
                self.decorrelator.add_copy(side, next_copies[side], gain, &mut self.scratch);
                next_copies[side] += 1;
            }
            addition.add_scaled(isa, &self.scratch, 1.0);
            for &(side, gain) in &outlet.folds {
                self.missing[side].add_scaled(isa, &self.scratch, -gain);
            }
        }
    }

    #[inline(always)]
    fn mend<I: Isa>(&mut self, isa: I, fill: &Fill) {
        for (addition, gains) in self.additions[..fill.outlets.len()].iter_mut().zip(&self.weights.mend) {
            for (missing, &gain) in self.missing[..fill.side_count].iter().zip(gains) {
                if gain.abs() >= Mixer::NEGLIGIBLE_GAIN {
                    addition.add_scaled(isa, missing, gain);
                }
            }
        }
    }
}

/// The channel of each of the additions.
fn added_to(fill: &Fill) -> impl Iterator<Item = usize> {
    fill.outlets
        .iter()
        .map(|outlet| outlet.speaker.channel)
        .chain(fill.centre.map(|(_, channel)| channel))
        .chain(fill.lfe)
}

/// Each speaker that fill adds for ambience, with its gain on that ambience.
pub(crate) fn ambience_gains(fill: &Fill, controls: FillControls) -> impl Iterator<Item = (&Outlet, f32)> {
    let gains = weights::powers(fill, controls).map(|power| power.sqrt() as f32);
    fill.outlets.iter().zip(gains).skip(fill.side_count)
}

/// From the sources before it to those that it adds. Each gain is for the part of the signal that the route carries.
pub(super) fn routes(fill: &Fill, unfilled: &SpeakerLayout<'_>, controls: FillControls) -> Vec<Route> {
    let (sides, mut routes): (Vec<usize>, _) = (fill.sides().collect(), Vec::new());
    if let Some((left, centre)) = fill.centre {
        let reason = "Fill moves this much of what is centred in the pair to the centre speaker.";
        routes.extend(
            [left, left + 1].map(|side| Route::flat(sides[side], centre, (controls.centre_share / 2.0).sqrt(), reason)),
        );
    }
    if let Some(lfe) = fill.lfe {
        let reason = "Fill copies the bass below 120 Hz to the LFE. Fill LFE scales it.";
        routes.extend(unfilled.mains().map(|main| Route::flat(main.channel, lfe, LFE_GAIN, reason)));
    }
    for (outlet, gain) in ambience_gains(fill, controls) {
        let gain = gain / (outlet.folds.len() as f32).sqrt();
        let reason = "Fill spreads the channel's ambience here, decorrelated. Direct sound stays where it is.";
        routes.extend(
            outlet.folds.iter().map(|&(side, _)| Route::flat(sides[side], outlet.speaker.channel, gain, reason)),
        );
    }
    routes.retain(|route| route.gain > 0.0);
    routes
}
