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
use crate::kit::{
    Bands, Buffer, Decorrelator, Mixer, Queue, Setup, Spectrum, Steps, Stft, Synthesis, Write, filled, per_hop,
};
use crate::plan::{Fill, FillControls, MAX_PAIRS, MAX_SIDES, Outlet, Route};

/// How long the shown share of ambience is averaged.
const SHARE_SECONDS: f32 = 0.3;
/// Taking the ambience out of a pair costs roughly as much as this many transforms.
const PAIR_TRANSFORMS: usize = 12;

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
    /// The same in the hop that is being worked on, and how many copies of each side that hop has used.
    hop_powers: [f32; 2],
    used_copies: [usize; MAX_SIDES],
    /// A hop's work: for each pair, then for each outlet, then for each addition.
    steps: [Steps; 3],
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
            hop_powers: [0.0; 2],
            used_copies: [0; _],
            steps: Default::default(),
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
        (self.weighed_controls, self.powers, self.hop_powers) = (None, [0.0; 2], [0.0; 2]);
        let transform_ns = stft.transform_ns();
        self.steps = [
            stft.plan(Queue::Main, fill.side_count / 2, PAIR_TRANSFORMS * transform_ns),
            stft.plan(Queue::Main, fill.outlets.len(), transform_ns / 2),
            stft.plan(Queue::Main, added_to(fill).count(), transform_ns + fill.side_count * transform_ns / 8),
        ];
    }

    /// Takes the sources once they have waited for the STFT.
    pub(super) fn play(&mut self, fill: &Fill, stft: &Stft, channels: &mut [Channel], frames: usize) {
        fill.new_speakers().for_each(|new| channels[new.channel][..frames].fill(0.0));
        self.synthesis.play(stft, channels, frames, Write::Add);
    }

    /// Takes the steps that are due in this block, and returns whether they end a hop.
    ///
    /// The controls need no glide: the windows crossfade from hop to hop, and each hop folds back by itself.
    pub(super) fn work(&mut self, fill: &Fill, controls: FillControls, stft: &mut Stft) -> bool {
        let [pairs, outlets, additions] = self.steps.map(|steps| stft.due(steps));
        pairs.for_each(|pair| self.take_out(fill, pair, controls, &stft.bands, &stft.spectra));
        outlets.for_each(|outlet| self.spread(fill, outlet));
        for index in additions.clone() {
            self.complete(fill, index, &stft.spectra);
            self.synthesis.synthesise(index, &mut stft.transform, &self.additions[index]);
        }
        !additions.is_empty() && additions.end == added_to(fill).count()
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

    /// Works out a whole hop at once, short of its synthesis.
    pub(crate) fn find_additions(&mut self, fill: &Fill, controls: FillControls, bands: &Bands, spectra: &[Spectrum]) {
        (0..fill.side_count / 2).for_each(|pair| self.take_out(fill, pair, controls, bands, spectra));
        (0..fill.outlets.len()).for_each(|outlet| self.spread(fill, outlet));
        (0..added_to(fill).count()).for_each(|index| self.complete(fill, index, spectra));
    }

    /// The controls then hold for the whole hop.
    fn start_hop(&mut self, fill: &Fill, controls: FillControls) {
        if self.weighed_controls.replace(controls) != Some(controls) {
            self.weights.update(fill, controls);
        }
        self.additions.iter_mut().take(added_to(fill).count()).for_each(Spectrum::clear);
        for (average, power) in self.powers.iter_mut().zip(std::mem::take(&mut self.hop_powers)) {
            *average += per_hop(SHARE_SECONDS) * (power - *average);
        }
        self.used_copies = [0; _];
    }

    /// Takes the ambience out of a pair, and the centre's share too if it is the front one.
    fn take_out(&mut self, fill: &Fill, pair: usize, controls: FillControls, bands: &Bands, spectra: &[Spectrum]) {
        if pair == 0 {
            self.start_hop(fill, controls);
        }
        let (left, centre_share) = (2 * pair, self.weighed_controls.unwrap_or(controls).centre_share);
        let sides = [left, left + 1].map(|side| &spectra[fill.outlets[side].speaker.channel]);
        vectorised!(self.cpu, isa => {
            let ambience = &mut self.missing[left..left + 2];
            let parts = Parts { ambience, material: &mut self.material, centre: &mut self.scratch };
            self.hop_powers[1] += self.splitter.split(isa, pair, sides, bands, parts);
            for (side, material) in (left..).zip(&self.material) {
                self.hop_powers[0] += self.decorrelator.push(isa, side, bands, material);
                self.onset_gates[side].apply(isa, bands, self.decorrelator.passed_shares(), &mut self.missing[side]);
                self.additions[side].add_scaled(isa, &self.missing[side], -1.0);
            }
            if fill.centre.is_some_and(|(side, _)| side == left) {
                let (outlets, centre) = self.additions.split_at_mut(fill.outlets.len());
                take_centre(isa, &self.scratch, centre_share, &mut centre[0]);
                outlets[left].add_scaled(isa, &centre[0], -FRAC_1_SQRT_2);
                outlets[left + 1].add_scaled(isa, &centre[0], -FRAC_1_SQRT_2);
            }
        });
    }

    /// Gives an outlet its decorrelated copies of the ambience.
    fn spread(&mut self, fill: &Fill, index: usize) {
        let folds = &fill.outlets[index].folds;
        let gain = self.weights.spread[index] / (folds.len() as f32).sqrt();
        vectorised!(self.cpu, isa => {
            self.scratch.clear();
            for &(side, _) in folds {
                self.decorrelator.add_copy(side, self.used_copies[side], gain, &mut self.scratch);
                self.used_copies[side] += 1;
            }
            self.additions[index].add_scaled(isa, &self.scratch, 1.0);
            for &(side, gain) in folds {
                self.missing[side].add_scaled(isa, &self.scratch, -gain);
            }
        });
    }

    /// Adds to an outlet its part of what the copies fail to fold back to, or to the LFE its feed.
    fn complete(&mut self, fill: &Fill, index: usize, spectra: &[Spectrum]) {
        let addition = &mut self.additions[index];
        vectorised!(self.cpu, isa => {
            if index < fill.outlets.len() {
                for (missing, &gain) in self.missing[..fill.side_count].iter().zip(&self.weights.mend[index]) {
                    if gain.abs() >= Mixer::NEGLIGIBLE_GAIN {
                        addition.add_scaled(isa, missing, gain);
                    }
                }
            } else if fill.lfe.is_some() && index + 1 == added_to(fill).count() {
                self.lfe_feed.add(isa, spectra, addition);
            }
        });
    }
}

/// Writes a share of what is centred. With its imaginary part, the centre has that share of the power and the pair the
/// rest.
#[inline(always)]
fn take_centre<I: Isa>(isa: I, centred: &Spectrum, share: f32, centre: &mut Spectrum) {
    let (along, across) = (share, (share * (1.0 - share)).sqrt());
    for bin in (0..centred.len()).step_by(I::LANES) {
        let (re, im) = centred.load(isa, bin);
        centre.store(bin, (re * along - im * across, im * along + re * across));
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
