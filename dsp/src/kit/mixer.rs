//! The matrix mixer. It visits only the gains that are not zero, and glides from one matrix to the next.

use std::ops::{Index, IndexMut};

use super::{Buffer, Glide, Setup, filled, reserved};
use crate::kit::block::{BLOCK_FRAMES, Block, Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, Isa, Real, vectorised};

/// Gains indexed by `(output, input)`.
#[derive(Clone)]
pub(crate) struct Matrix {
    outputs: usize,
    inputs: usize,
    gains: Buffer<f32>,
}

impl Matrix {
    pub(crate) fn zeros(outputs: usize, inputs: usize) -> Self {
        Self { outputs, inputs, gains: filled(0.0, outputs * inputs) }
    }

    fn row(&self, output: usize) -> &[f32] {
        &self.gains[output * self.inputs..][..self.inputs]
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f32;

    fn index(&self, (output, input): (usize, usize)) -> &f32 {
        &self.row(output)[input]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (output, input): (usize, usize)) -> &mut f32 {
        &mut self.gains[output * self.inputs + input]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Change {
    Jump,
    /// From wherever it is. Only between matrices of the same size, and when the mixer is ready.
    Glide,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Write {
    Replace,
    Add,
}

impl Write {
    pub(crate) fn apply(self, samples: &[f32], target: &mut [f32]) {
        match self {
            Self::Replace => target.copy_from_slice(samples),
            Self::Add => target.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Crosspoint {
    input: u32,
    gain: f32,
    /// The gain before the glide, less `gain`.
    excess: f32,
}

pub(crate) struct Mixer {
    cpu: Cpu,
    matrix: Matrix,
    /// The gains that the glide started from.
    previous: Matrix,
    /// Output by output. Each output's points run from its start to the next one's.
    points: Vec<Crosspoint>,
    starts: [usize; MAX_CHANNELS + 1],
    /// Falls from 1 to 0: how much of each point's excess is left.
    remainder: Glide,
    glide_frames: usize,
    hold_frames: usize,
}

impl Mixer {
    /// −140 dB. Rounding leaves such gains where the geometry has zeros.
    pub(crate) const NEGLIGIBLE_GAIN: f32 = 1e-7;
    /// A glide runs this long before it takes a new target, which bounds the cost of dense automation. The next glide
    /// is shorter by as much, so that no target arrives late.
    const HOLD_SECONDS: f64 = 0.008;

    pub(crate) fn new(setup: Setup, max_outputs: usize, max_inputs: usize) -> Self {
        let matrix = Matrix::zeros(max_outputs, max_inputs);
        Self {
            cpu: setup.cpu,
            previous: matrix.clone(),
            matrix,
            points: reserved(max_outputs * max_inputs),
            starts: [0; _],
            remainder: Glide::linear(setup.glide_frames()),
            glide_frames: setup.glide_frames(),
            hold_frames: setup.frames(Self::HOLD_SECONDS),
        }
    }

    /// `fill` writes the new gains into a matrix of zeros.
    pub(crate) fn set(&mut self, change: Change, outputs: usize, inputs: usize, fill: impl FnOnce(&mut Matrix)) {
        let left = self.remainder.after(0);
        for (from, to) in self.previous.gains[..outputs * inputs].iter_mut().zip(self.matrix.gains.iter()) {
            *from = to + left * (*from - to);
        }
        (self.previous.outputs, self.previous.inputs) = (outputs, inputs);
        (self.matrix.outputs, self.matrix.inputs) = (outputs, inputs);
        self.matrix.gains[..outputs * inputs].fill(0.0);
        fill(&mut self.matrix);

        let before = if change == Change::Glide { &self.previous } else { &self.matrix };
        self.points.clear();
        vectorised!(self.cpu, _isa => for (output, end) in self.starts[1..=outputs].iter_mut().enumerate() {
            collect_points(self.matrix.row(output), before.row(output), &mut self.points);
            *end = self.points.len();
        });
        let waited_frames = if self.remainder.is_settled() { 0 } else { self.hold_frames };
        self.remainder = Glide::linear(self.glide_frames - waited_frames);
        self.remainder.jump(f32::from(change == Change::Glide));
        self.remainder.aim(0.0);
    }

    /// Whether each output is the input of the same index, and stays so.
    pub(crate) fn is_straight(&self) -> bool {
        let is_own = |(output, point): (usize, &Crosspoint)| {
            self.starts[output] == output && point.input as usize == output && point.gain == 1.0
        };
        self.remainder.is_settled()
            && self.points.len() == self.matrix.outputs
            && self.points.iter().enumerate().all(is_own)
    }

    /// Whether it can take a new target now.
    pub(crate) fn is_ready(&self) -> bool {
        self.remainder.elapsed_frames() >= self.hold_frames
    }

    /// Until it becomes ready, or its glide ends.
    pub(crate) fn steady_frames(&self) -> usize {
        match self.remainder {
            glide if glide.is_settled() => usize::MAX,
            glide if self.is_ready() => glide.frames_left(),
            glide => self.hold_frames - glide.elapsed_frames(),
        }
    }

    pub(crate) fn glide(&self) -> &Glide {
        &self.remainder
    }

    /// `source(output, input)` is the signal that one gain applies to.
    pub(crate) fn process<'a>(
        &mut self,
        source: impl Fn(usize, usize) -> &'a Block,
        outputs: &mut [Channel],
        frames: usize,
        write: Write,
    ) {
        vectorised!(self.cpu, isa => self.mix(isa, source, outputs, frames, write));
        self.remainder.advance(frames);
    }

    #[inline(always)]
    fn mix<'a, I: Isa>(
        &self,
        isa: I,
        source: impl Fn(usize, usize) -> &'a Block,
        outputs: &mut [Channel],
        frames: usize,
        write: Write,
    ) {
        // Stretch by stretch, the inputs stay in the nearest cache while every output reads them.
        if self.remainder.is_settled() {
            for start in (0..frames.min(BLOCK_FRAMES)).step_by(SUMS * I::LANES) {
                for (index, output, points) in self.rows(outputs) {
                    let input = |point: &Crosspoint| &source(index, point.input as usize)[start..][..SUMS * I::LANES];
                    sum_steady(isa, points, input, &mut output[start..][..SUMS * I::LANES], write);
                }
            }
            return;
        }
        let remainder = self.remainder.curve(frames);
        for start in (0..frames.min(BLOCK_FRAMES)).step_by(SUMS / 2 * I::LANES) {
            let stretch = start..start + SUMS / 2 * I::LANES;
            for (index, output, points) in self.rows(outputs) {
                let input = |point: &Crosspoint| &source(index, point.input as usize)[stretch.clone()];
                sum_gliding(isa, points, input, &remainder[stretch.clone()], &mut output[stretch.clone()], write);
            }
        }
    }

    #[inline(always)]
    fn rows<'a>(&self, outputs: &'a mut [Channel]) -> impl Iterator<Item = (usize, &'a mut Channel, &[Crosspoint])> {
        let points = self.starts[..=self.matrix.outputs].windows(2).map(|ends| &self.points[ends[0]..ends[1]]);
        outputs.iter_mut().zip(points).enumerate().map(|(index, (output, points))| (index, output, points))
    }
}

/// Adds the points of one row that are audible at either end of a glide.
#[inline(always)]
fn collect_points(gains: &[f32], before: &[f32], points: &mut Vec<Crosspoint>) {
    const STRETCH: usize = u32::BITS as usize;
    let is_negligible = |gain: f32| gain.abs() < Mixer::NEGLIGIBLE_GAIN;
    for (first, (gains, before)) in (0..).step_by(STRETCH).zip(gains.chunks(STRETCH).zip(before.chunks(STRETCH))) {
        // Most of a large matrix is zeros. Marking the others as bits takes no branch for each, and vectorises.
        let mut heard = 0u32;
        for (index, (&gain, &old)) in (0..u32::BITS).zip(gains.iter().zip(before)) {
            heard |= u32::from(!(is_negligible(gain) & is_negligible(old))) << index;
        }
        while heard != 0 {
            let index = heard.trailing_zeros() as usize;
            let [gain, old] = [gains[index], before[index]].map(|gain| if is_negligible(gain) { 0.0 } else { gain });
            points.push(Crosspoint { input: first + index as u32, gain, excess: old - gain });
            heard &= heard - 1;
        }
    }
}

/// Sums in flight: enough to hide the latency of a multiply-add, and few enough to stay in registers.
const SUMS: usize = 8;

#[inline(always)]
fn sum_steady<'a, I: Isa>(
    isa: I,
    points: &[Crosspoint],
    input: impl Fn(&Crosspoint) -> &'a [f32],
    output: &mut [f32],
    write: Write,
) {
    match (points, write) {
        ([], Write::Add) => return,
        // A copy keeps every bit, the sign of a zero included.
        ([point], Write::Replace) if point.gain == 1.0 => return output.copy_from_slice(input(point)),
        _ => {}
    }
    let mut sums: [I::F32; SUMS] = starting_sums(isa, output, write);
    for point in points {
        for (sum, samples) in sums.iter_mut().zip(input(point).chunks_exact(I::LANES)) {
            *sum = isa.load(samples).madd(isa.splat(point.gain), *sum);
        }
    }
    for (sum, samples) in sums.iter().zip(output.chunks_exact_mut(I::LANES)) {
        sum.store(samples);
    }
}

#[inline(always)]
fn sum_gliding<'a, I: Isa>(
    isa: I,
    points: &[Crosspoint],
    input: impl Fn(&Crosspoint) -> &'a [f32],
    remainder: &[f32],
    output: &mut [f32],
    write: Write,
) {
    let mut sums: [I::F32; SUMS / 2] = starting_sums(isa, output, write);
    let mut excesses = [isa.splat(0.0); SUMS / 2];
    for point in points {
        for ((sum, excess), samples) in sums.iter_mut().zip(&mut excesses).zip(input(point).chunks_exact(I::LANES)) {
            *sum = isa.load(samples).madd(isa.splat(point.gain), *sum);
            *excess = isa.load(samples).madd(isa.splat(point.excess), *excess);
        }
    }
    for (index, (sum, excess)) in sums.iter().zip(excesses).enumerate() {
        excess.madd(isa.load(&remainder[index * I::LANES..]), *sum).store(&mut output[index * I::LANES..]);
    }
}

#[inline(always)]
fn starting_sums<I: Isa, const COUNT: usize>(isa: I, samples: &[f32], write: Write) -> [I::F32; COUNT] {
    let mut sums = [isa.splat(0.0); COUNT];
    if write == Write::Add {
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum = isa.load(&samples[index * I::LANES..]);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::testing::{noisy_channels, setup};

    #[test]
    fn a_glide_is_the_straight_line_between_two_matrix_products() {
        let (before, after) = ([[0.5, 0.0, -1.0], [0.0, 1.0, 0.0]], [[0.0, 0.0, 2.0], [0.3, 1.0, 0.0]]);
        let inputs = noisy_channels(3);
        for cpu in [Cpu::Scalar, Cpu::detect()] {
            let mut mixer = Mixer::new(Setup { cpu, ..setup() }, 2, 3);
            for (change, gains) in [(Change::Jump, before), (Change::Glide, after)] {
                mixer.set(change, 2, 3, |matrix| matrix.gains.copy_from_slice(gains.as_flattened()));
            }
            let mut outputs = Channel::many(2);
            for block in 0..6 {
                mixer.process(|_, input| &inputs[input], &mut outputs, 201, Write::Replace);
                for (output, frame) in [(0, 0), (0, 200), (1, 77)] {
                    let progress = ((block * 201 + frame + 1) as f32 / 960.0).min(1.0);
                    let gain =
                        |input: usize| before[output][input] * (1.0 - progress) + after[output][input] * progress;
                    let expected: f32 = (0..3).map(|input| gain(input) * inputs[input][frame]).sum();
                    assert!((outputs[output][frame] - expected).abs() < 1e-5);
                }
            }
        }
    }
}
