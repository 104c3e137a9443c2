//! From weighted energy to loudness: the windows, and the gates that leave out silence and quiet passages.

use super::Loudness;
use crate::kit::{Buffer, Setup, filled};

const STEP_SECONDS: f64 = 0.1;
const BLOCK_STEPS: usize = 4;
const SHORT_TERM_STEPS: usize = 30;

const ABSOLUTE_GATE_LUFS: f64 = -70.0;
/// The relative gates, as shares of the mean power: 10 LU down for the loudness, and 20 for its range.
const LOUDNESS_GATE: f64 = 0.1;
const RANGE_GATE: f64 = 0.01;

const BINS_PER_LU: f64 = 20.0;
/// Up to +30 LUFS. The last one also takes whatever is louder.
const BINS: usize = 2000;

pub(super) struct Gates {
    step_frames: usize,
    /// Of the step that is being filled.
    energy: f64,
    frames: usize,
    /// The mean power of the last steps, the latest first.
    powers: [f64; SHORT_TERM_STEPS],
    steps: usize,
    blocks: Histogram,
    short_terms: Histogram,
    reading: Loudness,
}

impl Gates {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            step_frames: setup.frames(STEP_SECONDS),
            energy: 0.0,
            frames: 0,
            powers: [0.0; _],
            steps: 0,
            blocks: Histogram::new(),
            short_terms: Histogram::new(),
            reading: Loudness::default(),
        }
    }

    pub(super) fn reset(&mut self) {
        (self.powers, self.reading) = ([0.0; _], Loudness::default());
        self.restart();
    }

    /// Forgets all but the momentary and short-term windows.
    pub(super) fn restart(&mut self) {
        (self.energy, self.frames, self.steps) = (0.0, 0, 0);
        self.blocks.clear();
        self.short_terms.clear();
        let Loudness { momentary_lufs, short_term_lufs, .. } = self.reading;
        self.reading = Loudness { momentary_lufs, short_term_lufs, ..Loudness::default() };
    }

    /// The most frames that [`Self::add`] takes.
    pub(super) fn frames_to_step(&self) -> usize {
        self.step_frames - self.frames
    }

    pub(super) fn add(&mut self, energy: f64, frames: usize) {
        self.energy += energy;
        self.frames += frames;
        if self.frames == self.step_frames {
            self.step();
        }
    }

    pub(super) fn reading(&self) -> Loudness {
        self.reading
    }

    fn step(&mut self) {
        self.powers.rotate_right(1);
        self.powers[0] = self.energy / self.frames as f64;
        (self.energy, self.frames, self.steps) = (0.0, 0, self.steps.saturating_add(1));

        let mean = |steps: usize| self.powers[..steps].iter().sum::<f64>() / steps as f64;
        self.reading.short_term_lufs = audible_lufs(mean(SHORT_TERM_STEPS));
        self.reading.momentary_lufs = audible_lufs(mean(BLOCK_STEPS));
        if self.steps >= BLOCK_STEPS {
            raise(&mut self.reading.max_momentary_lufs, self.reading.momentary_lufs);
            self.blocks.add(mean(BLOCK_STEPS));
            self.reading.integrated_lufs = total(self.blocks.gated(LOUDNESS_GATE)).mean().map(lufs);
        }
        if self.steps >= SHORT_TERM_STEPS {
            raise(&mut self.reading.max_short_term_lufs, self.reading.short_term_lufs);
            self.short_terms.add(mean(SHORT_TERM_STEPS));
            self.reading.range_lu = range_lu(self.short_terms.gated(RANGE_GATE));
        }
    }
}

fn raise(highest_lufs: &mut Option<f64>, lufs: Option<f64>) {
    if lufs > *highest_lufs {
        *highest_lufs = lufs;
    }
}

fn lufs(power: f64) -> f64 {
    -0.691 + 10.0 * power.log10()
}

fn audible_lufs(power: f64) -> Option<f64> {
    Some(lufs(power)).filter(|&lufs| lufs > ABSOLUTE_GATE_LUFS)
}

/// From the 10th percentile to the 95th.
fn range_lu(bins: &[Bin]) -> Option<f64> {
    let last = total(bins).count.checked_sub(1)?;
    let percentile = |share: f64| {
        let (rank, mut seen) = ((last as f64 * share).round() as u64, 0);
        let holds_rank = |bin: &&Bin| {
            seen += bin.count;
            seen > rank
        };
        bins.iter().find(holds_rank)?.mean().map(lufs)
    };
    Some(percentile(0.95)? - percentile(0.1)?)
}

/// Each bin keeps the sum of its powers, so a mean is exact. Only the gate falls on a bin's edge.
#[derive(Clone, Copy, Default)]
struct Bin {
    count: u64,
    power: f64,
}

impl Bin {
    fn mean(self) -> Option<f64> {
        (self.count > 0).then(|| self.power / self.count as f64)
    }
}

fn total(bins: &[Bin]) -> Bin {
    Bin { count: bins.iter().map(|bin| bin.count).sum(), power: bins.iter().map(|bin| bin.power).sum() }
}

/// All the windows above the absolute gate.
struct Histogram(Buffer<Bin>);

impl Histogram {
    fn new() -> Self {
        Self(filled(Bin::default(), BINS))
    }

    fn clear(&mut self) {
        self.0.fill(Bin::default());
    }

    fn index(power: f64) -> usize {
        (((lufs(power) - ABSOLUTE_GATE_LUFS) * BINS_PER_LU) as usize).min(BINS - 1)
    }

    fn add(&mut self, power: f64) {
        if audible_lufs(power).is_some() {
            let bin = &mut self.0[Self::index(power)];
            *bin = Bin { count: bin.count + 1, power: bin.power + power };
        }
    }

    /// The bins above `share` of the mean power.
    fn gated(&self, share: f64) -> &[Bin] {
        let gate = total(&self.0).mean().unwrap_or(0.0) * share;
        let index = Self::index(gate);
        &self.0[index + usize::from(self.0[index].mean().is_some_and(|power| power < gate))..]
    }
}
