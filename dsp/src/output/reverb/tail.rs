//! The reverb's diffuse tail: a feedback delay network, of which each ear hears half. It leans nowhere, so it need
//! not rotate.

use std::f64::consts::TAU;

use super::{EARLY_SHARE, aim_beam};
use crate::geometry::Vector;
use crate::kit::block::Channel;
use crate::kit::simd::{Cpu, WIDTH};
use crate::kit::{Biquad, Cascade, Change, DelayLines, Lanes, Matrix, Mixer, Setup, Write, add_channels};

const LINE_COUNT: usize = 16;

/// A beam waits, is mixed with all the others, waits again as one of the mixes, and joins the loop.
#[derive(Clone, Copy)]
struct Line {
    loop_ms: f64,
    beam_wait_ms: f64,
    mix_wait_ms: f64,
    beam_polarity: f32,
    ear_polarity: f32,
}

const fn line(loop_ms: f64, beam_wait_ms: f64, mix_wait_ms: f64, beam_polarity: f32, ear_polarity: f32) -> Line {
    Line { loop_ms, beam_wait_ms, mix_wait_ms, beam_polarity, ear_polarity }
}

/// The waits and polarities are those of a random search that coloured the bass and the lower middle least, over
/// directions and decay times. With round times, many echoes would fall on each other and the tail would be thin.
const LINES: [Line; LINE_COUNT] = [
    line(7.301, 10.745, 1.364, -1.0, -1.0),
    line(17.345, 3.981, 7.392, 1.0, -1.0),
    line(32.333, 10.991, 8.905, 1.0, 1.0),
    line(13.853, 7.225, 3.604, -1.0, 1.0),
    line(27.683, 9.229, 4.680, 1.0, 1.0),
    line(11.295, 13.463, 1.190, -1.0, 1.0),
    line(22.870, 9.676, 2.825, -1.0, 1.0),
    line(8.878, 6.999, 5.748, 1.0, 1.0),
    line(19.146, 6.422, 1.804, -1.0, 1.0),
    line(35.278, 4.866, 6.347, -1.0, -1.0),
    line(15.702, 12.662, 10.912, 1.0, 1.0),
    line(29.928, 5.611, 2.642, -1.0, 1.0),
    line(12.654, 8.503, 8.396, -1.0, -1.0),
    line(25.056, 13.214, 10.035, 1.0, -1.0),
    line(10.109, 11.676, 7.134, 1.0, 1.0),
    line(21.101, 8.101, 3.825, 1.0, 1.0),
];

/// Air and soft walls alone would take 8 kHz down by 60 dB in this time. Their loss goes with the frequency squared.
const TREBLE_SECONDS: f64 = 0.7;
const TREBLE_HZ: f64 = 8000.0;
/// Here the two ears' signals are half alike, as they are in a diffuse field.
const HALF_ALIKE_HZ: f64 = 330.0;

pub(super) struct Tail {
    cpu: Cpu,
    time_s: f32,
    loop_frames: [usize; LINE_COUNT],
    beam_wait_frames: [usize; LINE_COUNT],
    mix_wait_frames: [usize; LINE_COUNT],
    beams: Mixer,
    diffuser: Mixer,
    mix_lines: DelayLines,
    loop_lines: DelayLines,
    damping: [Cascade<1>; LINE_COUNT / WIDTH],
    /// The beams, and later what leaves the loop's lines.
    scratch: Box<[Channel]>,
    /// What is fed, plus what leaves the lines.
    arriving: Box<[Channel]>,
    /// From `arriving` to `mixed`.
    feedback: Mixer,
    /// What enters the lines, then half the sum of the ears and half their difference.
    mixed: Box<[Channel]>,
    likeness: Cascade<1>,
    lanes: Box<Lanes>,
}

impl Tail {
    pub(super) const LONGEST_WAIT_MS: f64 = 15.0;

    pub(super) fn new(setup: Setup) -> Self {
        let rate_hz = f64::from(setup.rate_hz);
        let frames = |ms: fn(Line) -> f64| LINES.map(|line| setup.frames(ms(line) / 1000.0));
        let (loop_frames, mix_wait_frames) = (frames(|line| line.loop_ms), frames(|line| line.mix_wait_ms));
        let lines = |delays: [usize; LINE_COUNT]| DelayLines::new(LINE_COUNT, delays.into_iter().fold(0, usize::max));
        let mut damping = [Cascade::flat(); _];
        for (index, line) in LINES.into_iter().enumerate() {
            let hz = TREBLE_HZ.min(setup.top_hz());
            let loss_db = 60.0 * line.loop_ms / 1000.0 / TREBLE_SECONDS * (hz / TREBLE_HZ).powi(2);
            damping[index / WIDTH].tune(index % WIDTH, [one_pole(hz / rate_hz, loss_db)]);
        }
        // The sum gains the power that the difference loses.
        let low_pass = |hz: f64| Biquad::butterworth_low_pass(hz / rate_hz);
        let shelf = Biquad { b: low_pass(HALF_ALIKE_HZ * 2f64.powf(0.25)).a, ..low_pass(HALF_ALIKE_HZ) };
        let mut likeness = Cascade::flat();
        likeness.tune(0, [shelf]);
        likeness.tune(1, [Biquad::butterworth_high_pass(HALF_ALIKE_HZ / rate_hz)]);
        Self {
            cpu: setup.cpu,
            time_s: 0.0,
            loop_frames,
            beam_wait_frames: frames(|line| line.beam_wait_ms),
            mix_wait_frames,
            beams: Mixer::new(setup, LINE_COUNT, 4),
            diffuser: Mixer::new(setup, LINE_COUNT, LINE_COUNT),
            mix_lines: lines(mix_wait_frames),
            loop_lines: lines(loop_frames),
            damping,
            scratch: Channel::many(LINE_COUNT),
            arriving: Channel::many(LINE_COUNT),
            feedback: Mixer::new(setup, LINE_COUNT + 2, LINE_COUNT),
            mixed: Channel::many(LINE_COUNT + 2),
            likeness,
            lanes: Box::new(Lanes::SILENT),
        }
    }

    pub(super) fn reset(&mut self) {
        self.mix_lines.reset(LINE_COUNT);
        self.loop_lines.reset(LINE_COUNT);
        self.damping.iter_mut().chain([&mut self.likeness]).for_each(Cascade::reset);
    }

    pub(super) fn follow(&mut self, time_s: f32) {
        if time_s != self.time_s && self.feedback.is_ready() {
            self.aim(Change::Glide, time_s);
        }
    }

    /// Whatever the decay time is, the ears get the same energy.
    pub(super) fn aim(&mut self, change: Change, time_s: f32) {
        self.time_s = time_s;
        let decays = |ms: fn(Line) -> f64| {
            let gains = LINES.map(|line| 10f32.powf(-0.003 * ms(line) as f32 / time_s));
            (gains, gains.iter().map(|gain| gain * gain).sum::<f32>() / LINE_COUNT as f32)
        };
        let (beam_gains, beam_power) = decays(|line| line.beam_wait_ms);
        let (mix_gains, mix_power) = decays(|line| line.mix_wait_ms);
        let (loop_gains, loop_power) = decays(|line| line.loop_ms);
        // The sixteen beams gather four times a source's power.
        let level = ((1.0 - EARLY_SHARE) * (1.0 - loop_power) / (4.0 * beam_power * mix_power)).sqrt();
        self.beams.set(change, LINE_COUNT, 4, |matrix| {
            for (index, line) in LINES.into_iter().enumerate() {
                let corner_of_cube = Vector::from([1, 2, 4].map(|bit| f64::from(hadamard(index, bit)))).normalize();
                aim_beam(matrix, index, corner_of_cube, 0.25, line.beam_polarity * level * beam_gains[index]);
            }
        });
        self.diffuser.set(change, LINE_COUNT, LINE_COUNT, |matrix| mix_evenly(matrix, mix_gains));
        self.feedback.set(change, LINE_COUNT + 2, LINE_COUNT, |matrix| {
            mix_evenly(matrix, loop_gains);
            for (from, line) in LINES.into_iter().enumerate() {
                matrix[(LINE_COUNT, from)] = line.ear_polarity / 2.0;
                matrix[(LINE_COUNT + 1, from)] = line.ear_polarity / 2.0 * hadamard(from, LINE_COUNT / 2);
            }
        });
    }

    /// A block may not be longer than the shortest loop, which is the first.
    pub(super) fn steady_frames(&self) -> usize {
        self.loop_frames[0].min(self.feedback.steady_frames())
    }

    /// `sent` holds W, Y, Z and X, up to the present block.
    pub(super) fn add_to(&mut self, sent: &DelayLines, [left, right]: &mut [Channel; 2], frames: usize) {
        let waited = |beam: usize, input: usize| sent.read(input, self.beam_wait_frames[beam]);
        self.beams.process(waited, &mut self.scratch, frames, Write::Replace);
        self.diffuser.process(|_, beam| &self.scratch[beam], &mut self.arriving, frames, Write::Replace);
        self.mix_lines.delay(&mut self.arriving, frames, |line| self.mix_wait_frames[line]);

        for (line, channel) in self.scratch.iter_mut().enumerate() {
            channel[..frames].copy_from_slice(&self.loop_lines.read(line, self.loop_frames[line])[..frames]);
        }
        for (channels, damping) in self.scratch.chunks_mut(WIDTH).zip(&mut self.damping) {
            damping.process_channels(self.cpu, &mut self.lanes, channels, frames);
        }
        add_channels(&mut self.arriving, &self.scratch, frames);
        self.feedback.process(|_, from| &self.arriving[from], &mut self.mixed, frames, Write::Replace);
        let (entering, halves) = self.mixed.split_at_mut(LINE_COUNT);
        entering.iter().enumerate().for_each(|(line, channel)| self.loop_lines.write(line, &channel[..frames]));
        self.loop_lines.advance(frames);

        self.likeness.process_channels(self.cpu, &mut self.lanes, halves, frames);
        let ears = left[..frames].iter_mut().zip(right.iter_mut());
        for ((left, right), (sum, difference)) in ears.zip(halves[0].iter().zip(halves[1].iter())) {
            (*left, *right) = (*left + sum + difference, *right + sum - difference);
        }
    }
}

/// Spreads each input over all outputs without loss, and then gives each output its gain.
fn mix_evenly(matrix: &mut Matrix, gains: [f32; LINE_COUNT]) {
    for (to, gain) in gains.into_iter().enumerate() {
        (0..LINE_COUNT).for_each(|from| matrix[(to, from)] = gain * hadamard(to, from) / 4.0);
    }
}

fn hadamard(row: usize, column: usize) -> f32 {
    if (row & column).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// The low-pass that loses `loss_db` at `frequency`, in cycles per frame, and nothing at 0.
fn one_pole(frequency: f64, loss_db: f64) -> Biquad {
    let ratio = 1.0 + (1.0 - (TAU * frequency).cos()) / (10f64.powf(loss_db / 10.0) - 1.0);
    let pole = ratio - (ratio * ratio - 1.0).sqrt();
    Biquad { b: [1.0 - pole, 0.0, 0.0], a: [1.0, -pole, 0.0] }
}
