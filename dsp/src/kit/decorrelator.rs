//! Copies of a spectrum that sound like it and are unrelated to it, and to each other.
//!
//! In each group of bins, each copy is the signal a different number of hops late, with a random sign.

use std::ops::Range;

use super::simd::{Isa, Real};
use super::{BandValues, Bands, Buffer, Setup, Spectrum, filled, per_hop};

const LEAST_HOPS: usize = 4;
/// Later copies would be heard as echoes. Past this many, the delays repeat with a phase shift of 90°.
const MOST_HOPS: usize = 12;
/// The most hops that are kept of all signals together. Many signals have few copies each.
const MOST_KEPT_HOPS: usize = 120;
const LEAST_GROUP_BINS: usize = 4;
/// Enough for the longest FFT.
const MAX_GROUPS: usize = 36;
/// These reach to about 350 Hz.
const BASS_GROUPS: usize = 2;

/// A band may be this many times as strong as it has been of late. More is an onset, whose late copies would be heard
/// as flams, and is held down.
const MOST_RISE: f32 = 4.0;
/// This share of an onset's power always passes, which lets the average rise out of silence.
const LEAST_SHARE: f32 = 1e-3;
const RISE_SECONDS: f32 = 0.05;

#[derive(Clone)]
struct Signal {
    /// Its part of the pool: the present hop, and the late ones.
    ring: Range<usize>,
    newest: usize,
    /// How many hops of the ring have been pushed since the start. The others count as silent.
    kept_hops: usize,
    held_power: BandValues,
    /// For each group: the copies' delays in hops, and their signs as bits.
    choices: [([u8; MOST_HOPS], u64); MAX_GROUPS],
}

pub(crate) struct Decorrelator {
    groups: Box<[Range<usize>]>,
    signals: Buffer<Signal>,
    pool: Buffer<Spectrum>,
    by_bin: Buffer<f32>,
    passed_shares: BandValues,
}

impl Decorrelator {
    /// For any number of copies of each signal.
    pub(crate) fn new(setup: Setup, most_signals: usize) -> Self {
        Self::with_capacity(setup, most_signals, most_signals * MOST_HOPS)
    }

    /// Takes less memory where the signals together have at most `most_copies`, beyond the first of each.
    pub(crate) fn with_capacity(setup: Setup, most_signals: usize, most_copies: usize) -> Self {
        let bin_count = setup.bin_count();
        let group = |first: usize| first..(first + LEAST_GROUP_BINS.max(first / 4)).min(bin_count);
        let groups = std::iter::successors(Some(group(0)), |last| (last.end < bin_count).then(|| group(last.end)));
        let signal = Signal { ring: 0..0, newest: 0, kept_hops: 0, held_power: [0.0; _], choices: [([0; _], 0); _] };
        let least_length = most_signals * (LEAST_HOPS + 1);
        let most_length = (most_signals * (MOST_HOPS + 1)).min(MOST_KEPT_HOPS);
        let pool_length = (least_length + most_copies).min(most_length).max(least_length);
        Self {
            groups: groups.collect(),
            signals: filled(signal, most_signals),
            pool: filled(Spectrum::new(setup), pool_length),
            by_bin: filled(0.0, setup.padded_bin_count()),
            passed_shares: [0.0; _],
        }
    }

    /// Takes the number of copies of each signal, at most 64. The same numbers always give the same copies.
    pub(crate) fn start(&mut self, copy_counts: &[usize]) {
        let usual_hops = (MOST_KEPT_HOPS / copy_counts.len().max(1) - 1).min(MOST_HOPS);
        let kept = |most: usize| copy_counts.iter().map(|&count| count.clamp(LEAST_HOPS, most) + 1).sum::<usize>();
        let most_hops =
            (LEAST_HOPS..=usual_hops).rev().find(|&most| kept(most) <= self.pool.len()).unwrap_or(LEAST_HOPS);
        let (mut random, mut first) = (Random(1), 0);
        for (signal, count) in self.signals.iter_mut().zip(copy_counts) {
            let hops = (*count).clamp(LEAST_HOPS, most_hops);
            (signal.ring, signal.held_power) = (first..first + hops + 1, [0.0; _]);
            (signal.newest, signal.kept_hops) = (0, 0);
            first = signal.ring.end;
            for (delays, signs) in &mut signal.choices {
                *delays = std::array::from_fn(|index| index as u8 + 1);
                (1..hops).for_each(|index| delays.swap(index, (random.next() % (index as u64 + 1)) as usize));
                *signs = random.next();
            }
        }
    }

    /// Has two signals with as many copies treated alike in the bass. Its few tones do not average out there, so
    /// unlike choices would make one signal's copies louder than the other's.
    pub(crate) fn match_bass(&mut self, first: usize, second: usize) {
        if let Ok([first, second]) = self.signals.get_disjoint_mut([first, second])
            && first.ring.len() == second.ring.len()
        {
            second.choices[..BASS_GROUPS].copy_from_slice(&first.choices[..BASS_GROUPS]);
        }
    }

    /// Takes a signal's next hop, and returns its power.
    #[inline(always)]
    pub(crate) fn push<I: Isa>(&mut self, isa: I, signal: usize, bands: &Bands, spectrum: &Spectrum) -> f32 {
        let signal = &mut self.signals[signal];
        for bin in (0..spectrum.len()).step_by(I::LANES) {
            let (re, im) = spectrum.load(isa, bin);
            re.madd(re, im * im).store(&mut self.by_bin[bin..]);
        }
        let (powers, step) = (bands.sum(isa, &self.by_bin), per_hop(RISE_SECONDS));
        for ((share, average), power) in self.passed_shares.iter_mut().zip(&mut signal.held_power).zip(powers) {
            let held = power.min(MOST_RISE * *average + LEAST_SHARE * power);
            *average += step * (held - *average);
            *share = held / power.max(f32::MIN_POSITIVE);
        }
        bands.spread(isa, &self.passed_shares.map(f32::sqrt), &mut self.by_bin);

        signal.newest = (signal.newest + 1) % signal.ring.len();
        signal.kept_hops = signal.ring.len().min(signal.kept_hops + 1);
        let kept = &mut self.pool[signal.ring.start + signal.newest];
        for bin in (0..spectrum.len()).step_by(I::LANES) {
            let ((re, im), gain) = (spectrum.load(isa, bin), isa.load(&self.by_bin[bin..]));
            kept.store(bin, (re * gain, im * gain));
        }
        powers[..bands.count()].iter().sum()
    }

    /// The share of each band's power that the last [`Self::push`] let through. It is less than 1 at an onset.
    pub(crate) fn passed_shares(&self) -> &BandValues {
        &self.passed_shares
    }

    /// Adds one of a signal's copies, times `gain`, to `sum`.
    #[inline(always)]
    pub(crate) fn add_copy(&self, signal: usize, copy: usize, gain: f32, sum: &mut Spectrum) {
        for (bins, parts) in self.copy(signal, copy) {
            for (sums, (values, sign)) in [&mut sum.re, &mut sum.im].into_iter().zip(parts) {
                sums[bins.clone()].iter_mut().zip(values).for_each(|(sum, value)| *sum += sign * gain * value);
            }
        }
    }

    /// Adds one of a signal's copies to the first bins of `sum`, each times its own gain.
    #[inline(always)]
    pub(crate) fn add_weighted_copy(&self, signal: usize, copy: usize, gains: &[f32], sum: &mut Spectrum) {
        for (bins, parts) in self.copy(signal, copy) {
            let Some(gains) = gains.get(bins.start..) else { break };
            for (sums, (values, sign)) in [&mut sum.re, &mut sum.im].into_iter().zip(parts) {
                for ((sum, value), gain) in sums[bins.clone()].iter_mut().zip(values).zip(gains) {
                    *sum += sign * gain * value;
                }
            }
        }
    }

    /// Each group's bins, and for a copy's real and imaginary part there, the values and their sign.
    #[inline(always)]
    fn copy(&self, signal: usize, copy: usize) -> impl Iterator<Item = (Range<usize>, [(&[f32], f32); 2])> {
        let Signal { ring, newest, kept_hops, choices, .. } = &self.signals[signal];
        let (ring, lap, choice) = (&self.pool[ring.clone()], copy / (ring.len() - 1), copy % (ring.len() - 1));
        let sounding =
            self.groups.iter().zip(choices).filter(move |(_, (delays, _))| usize::from(delays[choice]) < *kept_hops);
        sounding.map(move |(bins, (delays, signs))| {
            let delay_hops = usize::from(delays[choice]);
            let late = &ring[if *newest < delay_hops { newest + ring.len() } else { *newest } - delay_hops];
            let (re, im) = (&late.re[bins.clone()], &late.im[bins.clone()]);
            let sign = if signs >> copy & 1 == 1 { -1.0 } else { 1.0 };
            (bins.clone(), if lap % 2 == 0 { [(re, sign), (im, sign)] } else { [(im, sign), (re, -sign)] })
        })
    }
}

/// SplitMix64. It is spelled out because the sound rests on its sequence, which a crate may change.
struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mix = |value: u64, shift: u32, factor: u64| (value ^ value >> shift).wrapping_mul(factor);
        mix(mix(mix(self.0, 30, 0xBF58_476D_1CE4_E5B9), 27, 0x94D0_49BB_1331_11EB), 31, 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::simd::Cpu;

    #[test]
    fn the_groups_reach_the_last_bin_at_every_rate() {
        for rate_hz in [8_000.0, 44_100.0, 384_000.0] {
            let setup = Setup::new(Cpu::Scalar, rate_hz);
            let groups = Decorrelator::new(setup, 1).groups;
            assert!(groups.len() <= MAX_GROUPS && groups[groups.len() - 1].end == setup.bin_count());
        }
    }
}
