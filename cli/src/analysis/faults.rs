//! Finds channels that are silent, doubled or clipped.

use periphon_dsp::ChannelLevel;

/// Nothing but dither is this quiet.
const SILENCE_DBFS: f64 = -84.0;
/// Two copies of a signal differ by no more than this after each has been dithered to 16 bits.
const SAME_WITHIN: f32 = 1e-4;
/// Below this, two channels would be within that of each other whatever they hold.
const COMPARABLE_DBFS: f64 = -60.0;
/// The largest 16-bit sample.
const FULL_SCALE: f32 = 32_767.0 / 32_768.0;
/// A peak may touch full scale. So many samples in a row have been cut off.
const CLIPPED_RUN: u64 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    Silent,
    /// It holds the same as that earlier channel, perhaps with the opposite polarity.
    Doubled {
        of: usize,
        is_inverted: bool,
    },
    /// So many samples are beyond full scale, or in a run at it.
    Clipped(u64),
    /// So many samples are infinite or no number.
    Invalid(u64),
}

#[derive(Clone, Default)]
struct Counts {
    run: u64,
    clipped: u64,
    invalid: u64,
}

pub(super) struct FaultFinder {
    /// The pairs of channels that have been the same so far, each with its polarity.
    twins: Vec<(usize, usize, f32)>,
    counts: Vec<Counts>,
}

impl FaultFinder {
    pub(super) fn new(channels: usize) -> Self {
        let pairs = (0..channels).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let twins = pairs.flat_map(|(earlier, later)| [1.0, -1.0].map(|sign| (earlier, later, sign))).collect();
        Self { twins, counts: vec![Counts::default(); channels] }
    }

    pub(super) fn add(&mut self, channels: &[&[f32]]) {
        // This vectorises, and spares most audio a closer look. NaN is not below anything.
        let is_below =
            |samples: &[f32], limit: f32| samples.iter().fold(true, |all, sample| all & (sample.abs() < limit));
        let is_quiet = Vec::from_iter(channels.iter().map(|samples| is_below(samples, SAME_WITHIN / 2.0)));
        self.twins.retain(|&(earlier, later, sign)| {
            is_quiet[earlier] && is_quiet[later]
                || channels[earlier].iter().zip(channels[later]).all(|(a, b)| (a - sign * b).abs() <= SAME_WITHIN)
        });
        for (counts, samples) in self.counts.iter_mut().zip(channels) {
            if is_below(samples, FULL_SCALE) {
                counts.run = 0;
                continue;
            }
            for magnitude in samples.iter().map(|sample| sample.abs()) {
                counts.invalid += u64::from(!magnitude.is_finite());
                counts.run = if (FULL_SCALE..=1.0).contains(&magnitude) { counts.run + 1 } else { 0 };
                counts.clipped += match counts.run {
                    CLIPPED_RUN => CLIPPED_RUN,
                    run => u64::from(run > CLIPPED_RUN || magnitude > 1.0 && magnitude.is_finite()),
                };
            }
        }
    }

    /// Each fault with its channel.
    pub(super) fn finish(self, levels: &[ChannelLevel]) -> Vec<(usize, Fault)> {
        let of_channel = |(channel, (counts, level)): (usize, (&Counts, &ChannelLevel))| {
            let twin =
                self.twins.iter().find(|twin| twin.1 == channel && level.sample_peak_dbfs > Some(COMPARABLE_DBFS));
            let faults = [
                (level.sample_peak_dbfs < Some(SILENCE_DBFS)).then_some(Fault::Silent),
                twin.map(|&(of, _, sign)| Fault::Doubled { of, is_inverted: sign < 0.0 }),
                (counts.clipped > 0).then_some(Fault::Clipped(counts.clipped)),
                (counts.invalid > 0).then_some(Fault::Invalid(counts.invalid)),
            ];
            faults.into_iter().flatten().map(move |fault| (channel, fault))
        };
        self.counts.iter().zip(levels).enumerate().flat_map(of_channel).collect()
    }
}
