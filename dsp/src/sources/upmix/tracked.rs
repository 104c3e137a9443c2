//! Learns where the sources are from the whole spectrum, and separates each bin with that knowledge.
//!
//! One bin of first order can tell only two sources apart, but sources keep their places from bin to bin and from hop
//! to hop. The six waves of each bin vote for directions on a map, whose peaks are the sources of the next hop.

mod fit;
mod map;

use std::ops::Range;

use self::fit::{Fit, Model};
use self::map::{Peak, VoteMap};
use super::multi_wave::{MultiWave, WAVE_COUNT, as_n3d};
use super::waves::{self, RUN_BINS, Wave};
use crate::format::Scene;
use crate::geometry::Vector;
use crate::geometry::harmonics::{MAX_ORDER, channel_count, plane_wave};
use crate::kit::simd::{Isa, Real, WIDTH};
use crate::kit::{Setup, Spectrum, per_hop};

/// The most sources that are tracked at once.
pub(crate) const SOURCE_COUNT: usize = 8;

/// How many times each bin's model is fitted to its averaged covariance.
const UPDATES: usize = 4;
/// How much the sources' doubt counts against that of the six waves.
const SOURCE_DOUBT_WEIGHT: f32 = 0.25;
/// A peak within 20° of one of the last hop is the same source. This is the cosine.
const SAME_SOURCE_COSINE: f64 = 0.94;
const POWER_SECONDS: f32 = 0.1;
/// A viewer is shown the sources with at least this share of the votes, and this part of the strongest one's share.
const LEAST_SHOWN_SHARE: f32 = 1e-3;
const LEAST_SHOWN_PART: f32 = 0.1;
/// Nor is it shown any below this power, −90 dB.
const LEAST_SHOWN_POWER: f32 = 1e-9;

/// A source as a viewer sees it: its unit vector in the input's scene, and its mean square.
pub(crate) type SeenSource = (Vector, f32);

#[derive(Clone, Copy, Default)]
struct Source {
    peak: Peak,
    power: f32,
}

pub(super) struct Tracked {
    map: VoteMap,
    /// A source keeps its slot for as long as it is found near its last place.
    sources: [Source; SOURCE_COUNT],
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
        self.map.vote(isa, spectra, bins.clone(), waves);
        for (wave, Source { peak, .. }) in sources.iter_mut().zip(&self.sources) {
            [wave.x, wave.y, wave.z] = [0, 1, 2].map(|axis| [peak.direction[axis] as f32; RUN_BINS]);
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
        let step = per_hop(POWER_SECONDS);
        for (source, power) in self.sources.iter_mut().zip(std::mem::take(&mut self.hop_powers)) {
            source.power += step * (self.power_scale * power - source.power);
        }
        let peaks = self.map.take_peaks(isa);
        self.sources = follow(&self.sources, peaks);
        self.aim();
    }

    /// By slot. The map always has eight peaks, of which the faint ones are not worth showing.
    pub(super) fn seen_sources(&self) -> [Option<SeenSource>; SOURCE_COUNT] {
        let highest_share = self.sources.iter().map(|source| source.peak.share).fold(0.0, f32::max);
        let least_share = LEAST_SHOWN_SHARE.max(LEAST_SHOWN_PART * highest_share);
        self.sources.map(|Source { peak, power }| {
            (peak.share >= least_share && power >= LEAST_SHOWN_POWER).then_some((peak.direction, power))
        })
    }

    fn aim(&mut self) {
        self.model = Model::new(&self.sources.map(|source| source.peak));
        for (slot, source) in self.sources.iter().enumerate() {
            let gains = plane_wave(source.peak.direction);
            self.harmonics.iter_mut().zip(gains).for_each(|(row, gain)| row[slot] = gain as f32);
        }
    }
}

/// Gives each peak, the strongest first, the slot of the nearest source that it may be. The others start anew.
fn follow(sources: &[Source; SOURCE_COUNT], peaks: [Peak; SOURCE_COUNT]) -> [Source; SOURCE_COUNT] {
    let mut slots: [Option<Source>; SOURCE_COUNT] = [None; _];
    let newcomers = peaks.map(|peak| {
        let free = (0..SOURCE_COUNT).filter(|&slot| slots[slot].is_none() && sources[slot].peak.share > 0.0);
        let cosines = free.map(|slot| (slot, sources[slot].peak.direction.dot(&peak.direction)));
        match cosines.max_by(|one, other| one.1.total_cmp(&other.1)) {
            Some((slot, cosine)) if cosine >= SAME_SOURCE_COSINE => {
                slots[slot] = Some(Source { peak, ..sources[slot] });
                None
            }
            _ => Some(Source { peak, power: 0.0 }),
        }
    });
    let mut newcomers = newcomers.into_iter().flatten();
    slots.map(|slot| slot.or_else(|| newcomers.next()).unwrap_or_default())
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
    let (wave_doubt, source_doubt) = ((unfocused / total).at_least(isa.splat(0.0)), source_doubt * SOURCE_DOUBT_WEIGHT);
    // Each estimate is weighted by the inverse of its squared doubt.
    let share = wave_doubt * wave_doubt / wave_doubt.madd(wave_doubt, source_doubt * source_doubt);
    for wave in waves {
        let (re, im) = wave.signal(isa, offset);
        (re - re * share).store(&mut wave.re[offset..]);
        (im - im * share).store(&mut wave.im[offset..]);
    }
    share
}
