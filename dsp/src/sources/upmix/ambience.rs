//! Gives diffuse sound the higher orders that another plugin's decoder expects of it.
//!
//! In SN3D every order of a real scene has W's power. What the waves leave of that is filled with decorrelated copies
//! of the first-order channels.

use crate::format::Scene;
use crate::geometry::harmonics::{MAX_ORDER, channel_count, order_of};
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};
use crate::kit::{BandValues, Bands, Buffer, Decorrelator, Setup, Spectrum, filled, per_hop};

const AVERAGE_SECONDS: f32 = 0.1;
/// Y, Z and X are brought to W's level, which takes 3 in a diffuse field. One that is nearly empty stays so.
const MOST_POWER_GAIN: f32 = 16.0;

pub(super) struct Ambience {
    cpu: Cpu,
    bin_count: usize,
    decorrelator: Decorrelator,
    /// The average powers of W, Y, Z and X, and those of the orders.
    input_powers: [BandValues; 4],
    order_powers: [BandValues; MAX_ORDER + 1],
    by_bin: Buffer<f32>,
    scratch: Spectrum,
}

impl Ambience {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            cpu: setup.cpu,
            bin_count: setup.audible_bin_count(),
            decorrelator: Decorrelator::new(setup, 4),
            input_powers: [[0.0; _]; _],
            order_powers: [[0.0; _]; _],
            by_bin: filled(0.0, setup.padded_bin_count()),
            scratch: Spectrum::new(setup),
        }
    }

    pub(super) fn start(&mut self, scene: Scene) {
        self.decorrelator.start(&[scene.upmixed_channels().len().div_ceil(4); 4]);
        (self.input_powers, self.order_powers) = ([[0.0; _]; _], [[0.0; _]; _]);
    }

    /// Adds to an upmixed channel's spectrum. A hop's channels come in order, once all of them hold its waves.
    pub(super) fn add(&mut self, amount: f32, scene: Scene, channel: usize, bands: &Bands, spectra: &mut [Spectrum]) {
        let (index, order) = (channel - scene.upmixed_channels().start, order_of(channel));
        vectorised!(self.cpu, isa => {
            if index == 0 {
                self.listen(isa, bands, spectra);
            }
            if channel == order * order {
                self.find_gains(isa, amount, order, bands, spectra);
            }
            let gains = &self.by_bin[..self.bin_count];
            self.decorrelator.add_weighted_copy(index % 4, index / 4, gains, &mut spectra[channel]);
        });
    }

    #[inline(always)]
    fn listen<I: Isa>(&mut self, isa: I, bands: &Bands, spectra: &[Spectrum]) {
        for (channel, spectrum) in spectra[..4].iter().enumerate() {
            average(
                isa,
                bands,
                &spectra[channel..=channel],
                self.bin_count,
                &mut self.by_bin,
                &mut self.input_powers[channel],
            );
            let gains = std::array::from_fn(|band| {
                let power = self.input_powers[channel][band].max(f32::MIN_POSITIVE);
                (self.input_powers[0][band] / power).min(MOST_POWER_GAIN).sqrt()
            });
            bands.spread(isa, &gains, &mut self.by_bin[..self.bin_count.next_multiple_of(WIDTH)]);
            self.scratch.clear();
            add_weighted(spectrum, &self.by_bin[..self.bin_count], &mut self.scratch);
            self.decorrelator.push(isa, channel, bands, &self.scratch);
        }
    }

    /// Leaves in `by_bin` the gains at which each channel of an order gets its copy.
    #[inline(always)]
    fn find_gains<I: Isa>(&mut self, isa: I, amount: f32, order: usize, bands: &Bands, spectra: &[Spectrum]) {
        let channels = order * order..channel_count(order);
        average(
            isa,
            bands,
            &spectra[channels.clone()],
            self.bin_count,
            &mut self.by_bin,
            &mut self.order_powers[order],
        );
        let gains = std::array::from_fn(|band| {
            let lack = 1.0 - self.order_powers[order][band] / self.input_powers[0][band].max(f32::MIN_POSITIVE);
            amount * (lack.max(0.0) / channels.len() as f32).sqrt()
        });
        bands.spread(isa, &gains, &mut self.by_bin[..self.bin_count.next_multiple_of(WIDTH)]);
    }
}

/// Moves `averages` towards the power of all `spectra` together, in the bins that are upmixed.
#[inline(always)]
fn average<I: Isa>(
    isa: I,
    bands: &Bands,
    spectra: &[Spectrum],
    bin_count: usize,
    by_bin: &mut [f32],
    averages: &mut BandValues,
) {
    for bin in (0..bin_count).step_by(I::LANES) {
        let mut power = isa.splat(0.0);
        for spectrum in spectra {
            let (re, im) = spectrum.load(isa, bin);
            power = re.madd(re, im.madd(im, power));
        }
        power.store(&mut by_bin[bin..]);
    }
    by_bin[bin_count..].fill(0.0);
    let step = per_hop(AVERAGE_SECONDS);
    averages.iter_mut().zip(bands.sum(isa, by_bin)).for_each(|(average, power)| *average += step * (power - *average));
}

/// For as many bins as there are weights.
#[inline(always)]
fn add_weighted(spectrum: &Spectrum, weights: &[f32], sum: &mut Spectrum) {
    for (sums, values) in [(&mut sum.re, &spectrum.re), (&mut sum.im, &spectrum.im)] {
        for ((sum, value), weight) in sums.iter_mut().zip(values.iter()).zip(weights) {
            *sum += weight * value;
        }
    }
}
