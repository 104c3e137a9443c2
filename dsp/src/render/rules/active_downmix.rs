//! The active downmix: what must be added to a passive mix for each band to have the sum of its parts' energies.

use std::f32::consts::{FRAC_PI_4, TAU};

use num_complex::{Complex32, Complex64};

use crate::conversion::{EQUALIZER_COUNT, Feed, equalizer_biquads};
use crate::kit::block::MAX_CHANNELS;
use crate::kit::simd::{Cpu, Isa, Real, vectorised};
use crate::kit::{BandValues, Bands, Biquad, Buffer, Setup, Spectrum, filled, per_hop, ramp, reserved};

/// Bounds memory and time. Named layouts need under 100; outputs past the limit stay passive.
const MAX_CONTRIBUTIONS: usize = 512;
const TINY_POWER: f32 = 1e-20;
const SLOW_SECONDS: f32 = 0.15;
const FAST_SECONDS: f32 = 0.02;
const MAX_GAIN: f32 = 4.0;
/// From "unrelated, never turned" to "turned all the way".
const LIKENESS: (f32, f32) = (0.5, 0.8);

/// How one contribution relates to the sum of those before it, in each band.
#[derive(Clone, Copy)]
struct Alignment {
    power: BandValues,
    likeness: [BandValues; 2],
}

/// One output that has something to correct.
#[derive(Clone)]
pub(crate) struct Sum {
    pub(crate) output: usize,
    contributions: std::ops::Range<usize>,
    /// Slow and fast averages of the wanted energy and of the aligned sum's.
    wanted: [BandValues; 2],
    summed: [BandValues; 2],
    pub(crate) gains: BandValues,
    /// The largest turn of any contribution.
    pub(crate) turns_rad: BandValues,
}

pub(crate) struct ActiveDownmix {
    cpu: Cpu,
    /// By number, from 1.
    equalizers: [Spectrum; EQUALIZER_COUNT],
    contributions: Vec<Feed>,
    alignments: Buffer<Alignment>,
    sums: Vec<Sum>,
    contribution: Spectrum,
    aligned: Spectrum,
    /// By bin: a complex product or turn, a power, and the energy of all contributions.
    product: Spectrum,
    power: Buffer<f32>,
    energy: Buffer<f32>,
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
        Self {
            cpu: setup.cpu,
            equalizers: std::array::from_fn(response),
            contributions: reserved(MAX_CONTRIBUTIONS),
            alignments: filled(Alignment::FRESH, MAX_CONTRIBUTIONS),
            sums: reserved(MAX_CHANNELS),
            contribution: Spectrum::new(setup),
            aligned: Spectrum::new(setup),
            product: Spectrum::new(setup),
            power: filled(0.0, setup.padded_bin_count()),
            energy: filled(0.0, setup.padded_bin_count()),
        }
    }

    /// Takes the feeds that may be corrected, in the order in which they are to be aligned.
    pub(crate) fn start<'a>(&mut self, feeds: impl Iterator<Item = &'a Feed> + Clone, output_count: usize) {
        self.contributions.clear();
        self.sums.clear();
        for output in 0..output_count {
            let own = feeds.clone().filter(|feed| feed.output == output);
            let contributions = self.contributions.len()..self.contributions.len() + own.clone().count();
            if contributions.len() >= 2 && contributions.end <= MAX_CONTRIBUTIONS {
                self.contributions.extend(own);
                self.sums.push(Sum { output, contributions, ..Sum::default() });
            }
        }
        self.alignments[..self.contributions.len()].fill(Alignment::FRESH);
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.contributions.iter().map(|feed| feed.input)
    }

    pub(crate) fn sums(&self) -> &[Sum] {
        &self.sums
    }

    /// Writes what the sum at `index` lacks, given the inputs' spectra.
    pub(crate) fn correct(&mut self, index: usize, bands: &Bands, spectra: &[Spectrum], correction: &mut Spectrum) {
        vectorised!(self.cpu, isa => {
            // Until the end, `correction` holds the passive sum.
            correction.clear();
            self.aligned.clear();
            self.energy.fill(0.0);
            self.sums[index].turns_rad = [0.0; _];
            let contributions = self.sums[index].contributions.clone();
            for position in contributions.clone() {
                self.contribute(isa, self.contributions[position], spectra, correction);
                let is_turned = position > contributions.start && self.find_turn(isa, bands, index, position);
                self.add_aligned(isa, is_turned);
            }
            self.restore_energy(isa, bands, index, correction);
        });
    }

    /// Works out one contribution, and how it compares with the aligned sum so far.
    #[inline(always)]
    fn contribute<I: Isa>(&mut self, isa: I, feed: Feed, spectra: &[Spectrum], passive: &mut Spectrum) {
        let equalizer = self.equalizers.get(usize::from(feed.equalizer).wrapping_sub(1));
        let (filtered, plain) = (feed.gain * feed.filtered_share, feed.gain * (1.0 - feed.filtered_share));
        for bin in (0..passive.len()).step_by(I::LANES) {
            let input = spectra[feed.input].load(isa, bin);
            let own = match equalizer {
                Some(response) => {
                    let (re, im) = response.load(isa, bin);
                    times(input, (re * filtered + plain, im * filtered))
                }
                None => (input.0 * plain, input.1 * plain),
            };
            let (sum, unturned) = (self.aligned.load(isa, bin), passive.load(isa, bin));
            self.contribution.store(bin, own);
            passive.store(bin, (unturned.0 + own.0, unturned.1 + own.1));
            self.product.store(bin, times(sum, (own.0, -own.1)));
            (power(sum) + power(own)).store(&mut self.power[bin..]);
            (isa.load(&self.energy[bin..]) + power(own)).store(&mut self.energy[bin..]);
        }
    }

    /// Leaves the contribution's turn in `product`, unless there is none in any band.
    #[inline(always)]
    fn find_turn<I: Isa>(&mut self, isa: I, bands: &Bands, index: usize, position: usize) -> bool {
        let products = [bands.sum(isa, &self.product.re), bands.sum(isa, &self.product.im)];
        let alignment = &mut self.alignments[position];
        alignment.update(&bands.sum(isa, &self.power), &products, bands.count());
        let (mut cosines, mut sines, mut is_turned) = ([1.0; _], [0.0; _], false);
        for band in 0..bands.count() {
            let likeness = Complex32::new(alignment.likeness[0][band], alignment.likeness[1][band]);
            if likeness.norm_sqr() > LIKENESS.0 * LIKENESS.0 {
                // The seam lies away from anti-phase, so that opposed channels always turn the same way.
                let angle = likeness.arg() + if likeness.arg() < -3.0 * FRAC_PI_4 { TAU } else { 0.0 };
                let turn_rad = angle * ramp(likeness.norm_sqr().sqrt(), LIKENESS.0, LIKENESS.1);
                (sines[band], cosines[band]) = turn_rad.sin_cos();
                self.sums[index].turns_rad[band] = self.sums[index].turns_rad[band].max(turn_rad.abs());
                is_turned = true;
            }
        }
        if is_turned {
            bands.spread(isa, &cosines, &mut self.product.re);
            bands.spread(isa, &sines, &mut self.product.im);
        }
        is_turned
    }

    #[inline(always)]
    fn add_aligned<I: Isa>(&mut self, isa: I, is_turned: bool) {
        for bin in (0..self.aligned.len()).step_by(I::LANES) {
            let (own, sum) = (self.contribution.load(isa, bin), self.aligned.load(isa, bin));
            let own = if is_turned { times(own, self.product.load(isa, bin)) } else { own };
            self.aligned.store(bin, (sum.0 + own.0, sum.1 + own.1));
        }
    }

    #[inline(always)]
    fn restore_energy<I: Isa>(&mut self, isa: I, bands: &Bands, index: usize, passive: &mut Spectrum) {
        for bin in (0..passive.len()).step_by(I::LANES) {
            power(self.aligned.load(isa, bin)).store(&mut self.power[bin..]);
        }
        let sum = &mut self.sums[index];
        sum.update_gains(&bands.sum(isa, &self.energy), &bands.sum(isa, &self.power));
        bands.spread(isa, &sum.gains, &mut self.power);
        for bin in (0..passive.len()).step_by(I::LANES) {
            let (aligned, unturned) = (self.aligned.load(isa, bin), passive.load(isa, bin));
            let gain = isa.load(&self.power[bin..]);
            passive.store(bin, (aligned.0.madd(gain, -unturned.0), aligned.1.madd(gain, -unturned.1)));
        }
    }
}

impl Alignment {
    const FRESH: Self = Self { power: [0.0; _], likeness: [[0.0; _]; 2] };

    #[inline(always)]
    fn update(&mut self, powers: &BandValues, products: &[BandValues; 2], band_count: usize) {
        let step = per_hop(SLOW_SECONDS);
        for band in 0..band_count.min(powers.len()) {
            let power = powers[band] + TINY_POWER;
            let now = Complex32::new(products[0][band], products[1][band]) * (2.0 / power);
            self.power[band] += step * (power - self.power[band]);
            let rise = power / (self.power[band] + 1e-12);
            let old = Complex32::new(self.likeness[0][band], self.likeness[1][band]);
            // A new sound must not be cancelled by the turn that suited the old one.
            let old = if (rise > 3.0) & ((now * old.conj()).re < 0.0) { Complex32::ZERO } else { old };
            // It holds through pauses, and no single loud hop sways it.
            let new = old + (now - old) * (step * (10.0 * rise).min(1.0));
            (self.likeness[0][band], self.likeness[1][band]) = (new.re, new.im);
        }
    }
}

impl Default for Sum {
    fn default() -> Self {
        let zeros = [0.0; _];
        Self {
            output: 0,
            contributions: 0..0,
            wanted: [zeros; 2],
            summed: [zeros; 2],
            gains: [1.0; _],
            turns_rad: zeros,
        }
    }
}

impl Sum {
    #[inline(always)]
    fn update_gains(&mut self, wanted: &BandValues, summed: &BandValues) {
        let steps = [per_hop(SLOW_SECONDS), per_hop(FAST_SECONDS)];
        for band in 0..self.gains.len() {
            let [slow, fast] = std::array::from_fn(|speed| {
                self.wanted[speed][band] += steps[speed] * (wanted[band] - self.wanted[speed][band]);
                self.summed[speed][band] += steps[speed] * (summed[band] - self.summed[speed][band]);
                ((self.wanted[speed][band] + TINY_POWER) / (self.summed[speed][band] + TINY_POWER)).sqrt()
            });
            // The fast average ends a boost as soon as its cause ends.
            self.gains[band] = slow.max(1.0 / MAX_GAIN).min(fast.clamp(1.0, MAX_GAIN));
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
