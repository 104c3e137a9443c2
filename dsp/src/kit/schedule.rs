//! Spreads the work of each hop over several turns, so that no short block gets all of it.
//!
//! A window's first sample depends on its last, so its work can neither start early nor end late. At high sample rates,
//! where a block is short and a transform long, the latency therefore has some slack beyond the window. The turns lie
//! in that slack, at fixed frames. What is computed, and in which order, does not depend on them.

use std::ops::Range;

use super::Setup;

/// From one turn to the next. A block of this length holds one turn at most.
const TURN_FRAMES: usize = 64;
/// Up to this rate, a whole hop's work takes a fraction of such a block.
const HIGHEST_RATE_WITHOUT_SLACK_HZ: f32 = 64_000.0;
const MOST_LATENCY_SECONDS: f64 = 0.0214;

impl Setup {
    /// The engine's constant delay under `latency full`, without the limiter's.
    pub(crate) fn latency_frames(self) -> usize {
        self.window_frames() + self.slack_frames()
    }

    /// How much longer than the STFT's window the latency is.
    pub(super) fn slack_frames(self) -> usize {
        if self.rate_hz <= HIGHEST_RATE_WITHOUT_SLACK_HZ {
            return 0;
        }
        let most_frames = (f64::from(self.rate_hz) * MOST_LATENCY_SECONDS) as usize;
        (most_frames - self.window_frames()) / TURN_FRAMES * TURN_FRAMES
    }
}

/// Like pieces of work that a stage does in every hop, one after the other.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Steps {
    queue: Queue,
    /// How much of the queue's work comes before them.
    start_ns: usize,
    step_ns: usize,
    count: usize,
}

/// Each queue is spread over all turns. Both follow the analysis, and neither may use what the other computes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Queue {
    #[default]
    Main,
    Side,
}

/// Costs are rough times on a desktop core. Only their ratios matter, and only to how even the turns are.
pub(super) struct Schedule {
    hop_frames: usize,
    slack_frames: usize,
    analysis: Steps,
    queue_ns: [usize; 2],
    /// Until the first hop has ended, there is nothing to work on.
    has_hop: bool,
    /// The turn at the end of the present block.
    turn: Option<usize>,
}

impl Schedule {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            hop_frames: setup.hop_frames(),
            slack_frames: setup.slack_frames(),
            analysis: Steps { step_ns: setup.fft_length() * 3 / 2, ..Steps::default() },
            queue_ns: [0; 2],
            has_hop: false,
            turn: None,
        }
    }

    pub(super) fn reset(&mut self) {
        (self.analysis.count, self.queue_ns, self.has_hop, self.turn) = (0, [0; 2], false, None);
    }

    pub(super) fn transform_ns(&self) -> usize {
        self.analysis.step_ns
    }

    /// Adds one transform to the analysis, which comes before all else.
    pub(super) fn add_analysis(&mut self) {
        self.analysis.count += 1;
    }

    /// Appends `count` steps to a queue.
    pub(super) fn add(&mut self, queue: Queue, count: usize, step_ns: usize) -> Steps {
        let steps = Steps { queue, start_ns: self.queue_ns[queue as usize], step_ns: step_ns.max(1), count };
        self.queue_ns[queue as usize] += count * steps.step_ns;
        steps
    }

    /// How many frames there are from a position in the hop to the next turn. No block may pass one.
    pub(super) fn frames_to_turn(&self, position: usize) -> usize {
        if position < self.slack_frames { TURN_FRAMES - position % TURN_FRAMES } else { self.hop_frames - position }
    }

    /// Says at which position in the hop the present block ends. The first turn is at the hop's own end.
    pub(super) fn end_block_at(&mut self, position: usize) {
        self.has_hop |= position == self.hop_frames;
        let elapsed_frames = position % self.hop_frames;
        let is_turn = self.has_hop && elapsed_frames <= self.slack_frames && elapsed_frames.is_multiple_of(TURN_FRAMES);
        self.turn = is_turn.then_some(elapsed_frames / TURN_FRAMES);
    }

    /// The transforms of the analysis that are due in the present block.
    pub(super) fn due_analysis(&self) -> Range<usize> {
        self.due_within(self.analysis, self.analysis_ns() + self.queue_ns[0].max(self.queue_ns[1]))
    }

    /// Those of the steps that are due in the present block.
    pub(super) fn due(&self, steps: Steps) -> Range<usize> {
        let total_ns = self.analysis_ns() + self.queue_ns[steps.queue as usize];
        self.due_within(Steps { start_ns: self.analysis_ns() + steps.start_ns, ..steps }, total_ns)
    }

    fn analysis_ns(&self) -> usize {
        self.analysis.count * self.analysis.step_ns
    }

    /// Each turn has an equal share of `total_ns`, and takes the steps whose middle lies in that share.
    fn due_within(&self, steps: Steps, total_ns: usize) -> Range<usize> {
        let Some(turn) = self.turn.filter(|_| steps.count > 0) else { return 0..0 };
        let done_before = |turn: usize| {
            let done_ns = total_ns * turn / (self.slack_frames / TURN_FRAMES + 1);
            ((done_ns.saturating_sub(steps.start_ns) + steps.step_ns / 2) / steps.step_ns).min(steps.count)
        };
        done_before(turn)..done_before(turn + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::simd::Cpu;

    #[test]
    fn the_latency_is_one_window_at_the_usual_rates_and_never_over_its_limit() {
        let latency_frames = |rate_hz: f32| Setup::new(Cpu::Scalar, rate_hz).latency_frames();
        let usual = [44_100.0, 48_000.0, 88_200.0, 96_000.0, 176_400.0, 192_000.0];
        assert_eq!(usual.map(latency_frames), [882, 960, 1828, 2048, 3720, 4096]);
        for rate_hz in (8_000..=384_000).step_by(25) {
            assert!(latency_frames(rate_hz as f32) as f64 <= 0.0214 * f64::from(rate_hz), "{rate_hz} Hz");
        }
    }

    #[test]
    fn every_step_runs_once_a_hop_in_order_and_the_turns_are_even() {
        let mut random = fastrand::Rng::with_seed(1);
        for rate_hz in [48_000.0, 88_200.0, 96_000.0, 384_000.0].repeat(20) {
            let setup = Setup::new(Cpu::Scalar, rate_hz);
            let mut schedule = Schedule::new(setup);
            (0..random.usize(1..30)).for_each(|_| schedule.add_analysis());
            let side = schedule.add(Queue::Side, random.usize(..3), random.usize(..9000));
            let stages = [(); 4].map(|()| schedule.add(Queue::Main, random.usize(..40), random.usize(..9000)));
            let (mut done, mut side_done, mut worst_ns, mut position) = (Vec::new(), Vec::new(), 0, 1);
            let mut frames_left = setup.hop_frames() + setup.slack_frames() - position;
            while frames_left > 0 {
                let frames = schedule.frames_to_turn(position).min(random.usize(1..200)).min(frames_left);
                schedule.end_block_at(position + frames);
                done.extend(schedule.due_analysis().map(|step| (0, step)));
                for (stage, &steps) in (1..).zip(&stages) {
                    done.extend(schedule.due(steps).map(|step| (stage, step)));
                }
                assert!(schedule.due(side).is_empty() || done.len() >= schedule.analysis.count);
                side_done.extend(schedule.due(side));
                worst_ns = worst_ns.max(stages.iter().map(|&steps| schedule.due(steps).len() * steps.step_ns).sum());
                (position, frames_left) = ((position + frames) % setup.hop_frames(), frames_left - frames);
            }
            let all = std::iter::once(schedule.analysis).chain(stages).enumerate();
            assert_eq!(
                done,
                Vec::from_iter(all.flat_map(|(stage, steps)| (0..steps.count).map(move |step| (stage, step))))
            );
            assert_eq!(side_done, Vec::from_iter(0..side.count));
            let turn_count = setup.slack_frames() / TURN_FRAMES + 1;
            assert!(worst_ns <= (schedule.analysis_ns() + schedule.queue_ns[0]) / turn_count + 9000);
        }
    }
}
