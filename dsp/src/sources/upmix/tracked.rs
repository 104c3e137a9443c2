//! Learns where the sources are from the whole spectrum, and separates each bin with that knowledge.
//!
//! One bin of first order can tell only two sources apart, but sources keep their places from bin to bin and from hop
//! to hop. The six waves of each bin vote for directions on a map, whose peaks are the sources of the next hop.

mod fit;
mod map;
mod sources;

use std::ops::Range;

use self::fit::{Fit, Model};
use self::map::VoteMap;
pub(crate) use self::sources::SeenSource;
use self::sources::Sources;
use super::multi_wave::{MultiWave, WAVE_COUNT, as_n3d};
use super::waves::{self, RUN_BINS, Wave};
use crate::format::Scene;
use crate::geometry::harmonics::{MAX_ORDER, channel_count, plane_wave};
use crate::kit::simd::{Isa, Real, WIDTH};
use crate::kit::{Setup, Spectrum};

/// The most sources that are tracked at once.
pub(crate) const SOURCE_COUNT: usize = 8;

/// How many times each bin's model is fitted to its averaged covariance.
const UPDATES: usize = 3;
/// How much the sources' doubt counts against that of the six waves.
const SOURCE_DOUBT_WEIGHT: f32 = 0.25;
/// Six waves with no more doubt than this keep their bin. A lone source that moves fast has about as much.
const NEGLIGIBLE_DOUBT: f32 = 0.004;

pub(super) struct Tracked {
    map: VoteMap,
    sources: Sources,
    model: Model,
    /// For each channel, the gain of each source.
    harmonics: [[f32; SOURCE_COUNT]; channel_count(MAX_ORDER)],
    /// Of each source, summed over the bins of this hop so far.
    hop_powers: [f32; SOURCE_COUNT],
    /// From a sum over bins to a mean square.
    power_scale: f32,
}

impl Tracked {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            map: VoteMap::new(setup),
            sources: Default::default(),
            model: Model::new(&Default::default()),
            harmonics: [[0.0; _]; _],
            hop_powers: [0.0; _],
            power_scale: 2.0 / (setup.fft_length() * setup.hop_frames()) as f32,
        }
    }

    pub(super) fn reset(&mut self) {
        self.map.reset();
        (self.sources, self.hop_powers) = Default::default();
        self.aim();
    }

    /// Takes a run's six waves, which `multi_wave` has just found, and shares their sound out between them and the
    /// `sources`. A bin goes to whichever is surer of it, so a source that moves fast is left to the six waves.
    #[inline(always)]
    pub(super) fn separate<I: Isa>(
        &mut self,
        isa: I,
        multi_wave: &MultiWave,
        spectra: &[Spectrum],
        bins: Range<usize>,
        waves: &mut [Wave; WAVE_COUNT],
        sources: &mut [Wave],
    ) {
        if self.map.has_voters(&bins) {
            let votes = self.map.vote(isa, spectra, bins.clone(), waves);
            self.sources.hear(isa, &votes);
        }
        for (wave, place) in sources.iter_mut().zip(self.sources.places()) {
            wave.x.fill(place.direction.x);
            wave.y.fill(place.direction.y);
            wave.z.fill(place.direction.z);
        }
        // Each update is a long chain of dependencies, so several vectors of bins take it in turn.
        const BATCH: usize = RUN_BINS / WIDTH;
        let mut fits = [Fit::new(isa, &self.model, [isa.splat(0.0); _]); BATCH];
        for first in bins.clone().step_by(BATCH * I::LANES) {
            let fits = &mut fits[..BATCH.min((bins.end - first).div_ceil(I::LANES))];
            for (index, fit) in fits.iter_mut().enumerate() {
                *fit = Fit::new(isa, &self.model, multi_wave.covariance(isa, first + index * I::LANES));
            }
            for update in 0..=UPDATES {
                for (index, fit) in fits.iter_mut().enumerate() {
                    if update == UPDATES {
                        fit.favour(isa, &as_n3d(isa, spectra, first + index * I::LANES));
                    }
                    fit.prepare(isa, &self.model);
                }
                for fit in fits.iter_mut() {
                    fit.update(isa, &self.model);
                }
            }
            for (index, fit) in fits.iter_mut().enumerate() {
                let bin = first + index * I::LANES;
                fit.prepare(isa, &self.model);
                let (signals, doubt) = fit.separate(isa, &self.model, &as_n3d(isa, spectra, bin));
                let share = yield_to_sources(isa, waves, bin % RUN_BINS, doubt);
                for ((wave, (re, im)), power) in sources.iter_mut().zip(signals).zip(&mut self.hop_powers) {
                    *power += re.madd(re, im * im).lane_sum();
                    (re * share).store(&mut wave.re[bin % RUN_BINS..]);
                    (im * share).store(&mut wave.im[bin % RUN_BINS..]);
                }
            }
        }
    }

    /// Adds the sources of a run to the upmixed channels. Their directions are the same in every bin.
    #[inline(always)]
    pub(super) fn encode<I: Isa>(
        &self,
        isa: I,
        sources: &[Wave; SOURCE_COUNT],
        bins: Range<usize>,
        scene: Scene,
        spectra: &mut [Spectrum],
    ) {
        let new = scene.upmixed_channels();
        waves::add_mixed(isa, sources, bins, &self.harmonics[new.clone()], &mut spectra[new]);
    }

    /// Ends a hop: finds the sources that the next one is separated into.
    #[inline(always)]
    pub(super) fn locate<I: Isa>(&mut self, isa: I) {
        let powers = std::mem::take(&mut self.hop_powers).map(|power| self.power_scale * power);
        self.sources.follow(powers, self.map.full_vote(), self.map.take_peaks(isa));
        self.aim();
    }

    /// By slot.
    pub(super) fn seen_sources(&self) -> [Option<SeenSource>; SOURCE_COUNT] {
        self.sources.seen()
    }

    fn aim(&mut self) {
        let places = self.sources.places();
        self.model = Model::new(&places);
        for (slot, place) in places.iter().enumerate() {
            let gains = plane_wave(place.direction.cast());
            self.harmonics.iter_mut().zip(gains).for_each(|(row, gain)| row[slot] = gain as f32);
        }
    }
}

/// Turns the six waves down by the share of each bin that goes to the sources, and returns that share.
#[inline(always)]
fn yield_to_sources<I: Isa>(isa: I, waves: &mut [Wave; WAVE_COUNT], offset: usize, source_doubt: I::F32) -> I::F32 {
    let (mut unfocused, mut total) = (isa.splat(0.0), isa.splat(f32::MIN_POSITIVE));
    for wave in waves.iter() {
        let (focus, (re, im)) = (wave.focus(isa, offset), wave.signal(isa, offset));
        let (re, im) = (re * focus, im * focus);
        let power = re.madd(re, im * im);
        (unfocused, total) = (power.madd(-focus + 1.0, unfocused), total + power);
    }
    let (wave_doubt, source_doubt) =
        ((unfocused / total - NEGLIGIBLE_DOUBT).at_least(isa.splat(0.0)), source_doubt * SOURCE_DOUBT_WEIGHT);
    // Each estimate is weighted by the inverse of its squared doubt.
    let share = wave_doubt * wave_doubt / wave_doubt.madd(wave_doubt, source_doubt * source_doubt);
    for wave in waves {
        let (re, im) = wave.signal(isa, offset);
        (re - re * share).store(&mut wave.re[offset..]);
        (im - im * share).store(&mut wave.im[offset..]);
    }
    share
}
