//! The active downmix: what must be added to a passive mix for each band to have the sum of its parts' energies.

mod averages;

use std::ops::Range;

use num_complex::Complex64;

use self::averages::{Alignment, EnergyGain};
use crate::conversion::{EQUALIZER_COUNT, Feed, equalizer_biquads};
use crate::kit::block::Channel;
use crate::kit::simd::{Cpu, Isa, Real, vectorised};
use crate::kit::{
    BandValues, Bands, Biquad, Buffer, LookAhead, Queue, Setup, Spectrum, Steps, Stft, Synthesis, Write, filled,
    reserved,
};

/// No conversion between named layouts needs more, on average.
const USUAL_CONTRIBUTIONS_PER_SOURCE: usize = 6;

/// What the active downmix does to one output, at each of [`Self::CENTRES_HZ`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DownmixBands {
    /// Linear, from ¼ to 4.
    pub gains: [f32; 16],
    /// The largest phase shift given to any channel before the sum.
    pub turns_deg: [f32; 16],
}

impl DownmixBands {
    /// The frequencies at which the gains and phase shifts are reported.
    pub const CENTRES_HZ: [f32; 16] =
        [90.0, 140.0, 190.0, 280.0, 380.0, 500.0, 700.0, 1e3, 1.4e3, 2e3, 2.8e3, 4e3, 5.6e3, 8e3, 11e3, 16e3];
}

/// One output that has something to correct.
#[derive(Clone)]
struct Sum {
    output: usize,
    contributions: Range<usize>,
    energy: EnergyGain,
    /// The largest phase shift of any contribution.
    shifts_rad: BandValues,
    step: Steps,
}

impl Default for Sum {
    fn default() -> Self {
        Self {
            output: 0,
            contributions: 0..0,
            energy: EnergyGain::default(),
            shifts_rad: [0.0; _],
            step: Steps::default(),
        }
    }
}

pub(crate) struct ActiveDownmix {
    cpu: Cpu,
    /// By number, from 1.
    equalizers: [Spectrum; EQUALIZER_COUNT],
    contributions: Vec<Feed>,
    alignments: Vec<Alignment>,
    sums: Vec<Sum>,
    contribution: Spectrum,
    aligned: Spectrum,
    /// By bin: a complex product or phase shift, a power, and the energy of all contributions.
    product: Spectrum,
    power: Buffer<f32>,
    energy: Buffer<f32>,
    correction: Spectrum,
    corrections: Synthesis,
    /// The band at each of [`DownmixBands::CENTRES_HZ`].
    shown_bands: [usize; DownmixBands::CENTRES_HZ.len()],
}

impl ActiveDownmix {
    pub(crate) fn new(setup: Setup) -> Self {
        let response = |index: usize| {
            let biquads: Vec<Biquad> = equalizer_biquads(index as u8 + 1, setup.rate_hz).collect();
            let mut spectrum = Spectrum::new(setup);
            for bin in 0..setup.bin_count() {
                let delay = Biquad::delay_at(bin as f64 / setup.fft_length() as f64);
                let gain: Complex64 = biquads.iter().map(|biquad| biquad.response(delay)).product();
                spectrum.store(bin, (gain.re as f32, gain.im as f32));
            }
            spectrum
        };
        // Only custom layouts come near every source on every speaker. That is several megabytes on a wide bus, so
        // those pages are left for the system to map on first use.
        let most_contributions = setup.speaker_sources * setup.output_channels;
        let mut alignments = Vec::with_capacity(most_contributions);
        alignments
            .resize(most_contributions.min(USUAL_CONTRIBUTIONS_PER_SOURCE * setup.speaker_sources), Alignment::FRESH);
        let (bands, bin_hz) = (Bands::new(setup), setup.rate_hz / setup.fft_length() as f32);
        Self {
            cpu: setup.cpu,
            equalizers: std::array::from_fn(response),
            contributions: reserved(most_contributions),
            alignments,
            sums: reserved(setup.output_channels),
            contribution: Spectrum::new(setup),
            aligned: Spectrum::new(setup),
            product: Spectrum::new(setup),
            power: filled(0.0, setup.padded_bin_count()),
            energy: filled(0.0, setup.padded_bin_count()),
            correction: Spectrum::new(setup),
            corrections: Synthesis::new(setup, setup.output_channels),
            shown_bands: DownmixBands::CENTRES_HZ.map(|centre_hz| bands.at_bin((centre_hz / bin_hz).round() as usize)),
        }
    }

    /// Takes the feeds that may be corrected, in the order in which they are to be aligned.
    pub(crate) fn start<'a>(
        &mut self,
        feeds: impl Iterator<Item = &'a Feed> + Clone,
        output_count: usize,
        stft: &mut Stft,
    ) {
        self.contributions.clear();
        self.sums.clear();
        for output in 0..output_count {
            let own = feeds.clone().filter(|feed| feed.output == output);
            let contributions = self.contributions.len()..self.contributions.len() + own.clone().count();
            if contributions.len() >= 2 {
                self.contributions.extend(own);
                // Each contribution costs roughly a transform, and so does restoring the energy.
                let step = stft.plan(Queue::Main, 1, (contributions.len() + 2) * stft.transform_ns());
                self.sums.push(Sum { output, contributions, step, ..Sum::default() });
            }
        }
        self.alignments.clear();
        self.alignments.resize(self.contributions.len(), Alignment::FRESH);
        self.contributions.iter().for_each(|feed| stft.request(feed.input));
        self.corrections.start(self.sums.iter().map(|sum| sum.output));
    }

    /// Adds what each sum lacks to the passive mix in `outputs`.
    pub(super) fn process(
        &mut self,
        sources: &[Channel],
        outputs: &mut [Channel],
        look_ahead: &mut LookAhead,
        frames: usize,
    ) {
        look_ahead.stft().listen(sources, frames);
        look_ahead.delay(outputs, frames);
        let stft = look_ahead.stft();
        self.corrections.play(stft, outputs, frames, Write::Add);
        for index in 0..self.sums.len() {
            for _ in stft.due(self.sums[index].step) {
                self.correct(index, &stft.bands, &stft.spectra);
                self.corrections.synthesise(index, &mut stft.transform, &self.correction);
            }
        }
    }

    pub(super) fn shown_bands(&self) -> impl Iterator<Item = (usize, DownmixBands)> {
        self.sums.iter().map(|sum| {
            let gains = self.shown_bands.map(|band| sum.energy.gains[band]);
            let turns_deg = self.shown_bands.map(|band| sum.shifts_rad[band].to_degrees());
            (sum.output, DownmixBands { gains, turns_deg })
        })
    }

    /// Leaves in `correction` what the sum at `index` lacks, given the inputs' spectra.
    pub(crate) fn correct(&mut self, index: usize, bands: &Bands, spectra: &[Spectrum]) {
        vectorised!(self.cpu, isa => {
            // Until the end, `correction` holds the passive sum.
            self.correction.clear();
            self.aligned.clear();
            self.energy.fill(0.0);
            self.sums[index].shifts_rad = [0.0; _];
            let contributions = self.sums[index].contributions.clone();
            for position in contributions.clone() {
                self.contribute(isa, self.contributions[position], spectra);
                let is_shifted = position > contributions.start && self.find_shift(isa, bands, index, position);
                self.add_aligned(isa, is_shifted);
            }
            self.restore_energy(isa, bands, index);
        });
    }

    /// Works out one contribution, and how it compares with the aligned sum so far.
    #[inline(always)]
    fn contribute<I: Isa>(&mut self, isa: I, feed: Feed, spectra: &[Spectrum]) {
        let equalizer = self.equalizers.get(usize::from(feed.equalizer).wrapping_sub(1));
        let (filtered, plain) = (feed.gain * feed.filtered_share, feed.gain * (1.0 - feed.filtered_share));
        for bin in (0..self.correction.len()).step_by(I::LANES) {
            let input = spectra[feed.input].load(isa, bin);
            let own = match equalizer {
                Some(response) => {
                    let (re, im) = response.load(isa, bin);
                    times(input, (re * filtered + plain, im * filtered))
                }
                None => (input.0 * plain, input.1 * plain),
            };
            let (sum, passive) = (self.aligned.load(isa, bin), self.correction.load(isa, bin));
            self.contribution.store(bin, own);
            self.correction.store(bin, (passive.0 + own.0, passive.1 + own.1));
            self.product.store(bin, times(sum, (own.0, -own.1)));
            (power(sum) + power(own)).store(&mut self.power[bin..]);
            (isa.load(&self.energy[bin..]) + power(own)).store(&mut self.energy[bin..]);
        }
    }

    /// Leaves the contribution's phase shift in `product`, unless there is none in any band.
    #[inline(always)]
    fn find_shift<I: Isa>(&mut self, isa: I, bands: &Bands, index: usize, position: usize) -> bool {
        let products = [bands.sum(isa, &self.product.re), bands.sum(isa, &self.product.im)];
        let alignment = &mut self.alignments[position];
        alignment.update(&bands.sum(isa, &self.power), &products, bands.count());
        let (mut cosines, mut sines, mut is_shifted) = ([1.0; _], [0.0; _], false);
        for band in 0..bands.count() {
            if let Some(shift_rad) = alignment.shift_rad(band) {
                (sines[band], cosines[band]) = shift_rad.sin_cos();
                self.sums[index].shifts_rad[band] = self.sums[index].shifts_rad[band].max(shift_rad.abs());
                is_shifted = true;
            }
        }
        if is_shifted {
            bands.spread(isa, &cosines, &mut self.product.re);
            bands.spread(isa, &sines, &mut self.product.im);
        }
        is_shifted
    }

    #[inline(always)]
    fn add_aligned<I: Isa>(&mut self, isa: I, is_shifted: bool) {
        for bin in (0..self.aligned.len()).step_by(I::LANES) {
            let (own, sum) = (self.contribution.load(isa, bin), self.aligned.load(isa, bin));
            let own = if is_shifted { times(own, self.product.load(isa, bin)) } else { own };
            self.aligned.store(bin, (sum.0 + own.0, sum.1 + own.1));
        }
    }

    #[inline(always)]
    fn restore_energy<I: Isa>(&mut self, isa: I, bands: &Bands, index: usize) {
        for bin in (0..self.correction.len()).step_by(I::LANES) {
            power(self.aligned.load(isa, bin)).store(&mut self.power[bin..]);
        }
        let sum = &mut self.sums[index];
        sum.energy.update(&bands.sum(isa, &self.energy), &bands.sum(isa, &self.power));
        bands.spread(isa, &sum.energy.gains, &mut self.power);
        for bin in (0..self.correction.len()).step_by(I::LANES) {
            let (aligned, passive) = (self.aligned.load(isa, bin), self.correction.load(isa, bin));
            let gain = isa.load(&self.power[bin..]);
            self.correction.store(bin, (aligned.0.madd(gain, -passive.0), aligned.1.madd(gain, -passive.1)));
        }
    }
}

#[inline(always)]
fn times<V: Real>(first: (V, V), second: (V, V)) -> (V, V) {
    (first.0.madd(second.0, -(first.1 * second.1)), first.0.madd(second.1, first.1 * second.0))
}

#[inline(always)]
fn power<V: Real>((re, im): (V, V)) -> V {
    re.madd(re, im * im)
}
