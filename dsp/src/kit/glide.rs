//! A value that moves to its target over a fixed number of frames.

use crate::kit::block::{Channel, vectors, vectors_mut};
use crate::kit::simd::{Cpu, Isa, Real, vectorised};

#[derive(Clone, Copy)]
pub(crate) struct Glide {
    from: f32,
    to: f32,
    elapsed_frames: usize,
    length_frames: usize,
    is_eased: bool,
}

impl Glide {
    /// A straight line, which follows a stream of targets without lagging. It starts at rest, at 1.
    pub(crate) fn linear(length_frames: usize) -> Self {
        Self { from: 1.0, to: 1.0, elapsed_frames: length_frames, length_frames, is_eased: false }
    }

    /// An S-curve, for crossfades: it has no corner to hear, and a rising and a falling one sum to 1.
    pub(crate) fn eased(length_frames: usize) -> Self {
        Self { is_eased: true, ..Self::linear(length_frames) }
    }

    pub(crate) fn jump(&mut self, value: f32) {
        (self.from, self.to, self.elapsed_frames) = (value, value, self.length_frames);
    }

    /// Heads for `target` from wherever it is now.
    pub(crate) fn aim(&mut self, target: f32) {
        if target != self.to {
            (self.from, self.to, self.elapsed_frames) = (self.after(0), target, 0);
        }
    }

    /// As [`Self::aim`], but it arrives after `frames`, which is the glide's length from then on.
    pub(crate) fn aim_within(&mut self, target: f32, frames: usize) {
        (self.from, self.to, self.elapsed_frames, self.length_frames) = (self.after(0), target, 0, frames);
    }

    pub(crate) fn elapsed_frames(&self) -> usize {
        self.elapsed_frames
    }

    pub(crate) fn frames_left(&self) -> usize {
        self.length_frames - self.elapsed_frames
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.frames_left() == 0
    }

    pub(crate) fn rests_at(&self, value: f32) -> bool {
        self.is_settled() && self.to == value
    }

    /// The value once `frames` more have passed. At the end it is exactly the target.
    #[inline(always)]
    pub(crate) fn after(&self, frames: usize) -> f32 {
        let left = (self.frames_left() as i32 - frames as i32).max(0) as f32 / self.length_frames as f32;
        let left = if self.is_eased { left * left * (3.0 - 2.0 * left) } else { left };
        self.to + (self.from - self.to) * left
    }

    pub(crate) fn advance(&mut self, frames: usize) {
        self.elapsed_frames = (self.elapsed_frames + frames).min(self.length_frames);
    }

    /// The value at each of the next frames.
    #[inline(always)]
    pub(crate) fn curve(&self, frames: usize) -> Channel {
        let mut curve = Channel::SILENT;
        curve[..frames].iter_mut().enumerate().for_each(|(frame, value)| *value = self.after(frame + 1));
        curve
    }

    /// Multiplies the channels by the value, and advances. At rest at 1 they stay untouched.
    pub(crate) fn scale<'a>(&mut self, cpu: Cpu, channels: impl IntoIterator<Item = &'a mut Channel>, frames: usize) {
        if !self.rests_at(1.0) {
            vectorised!(cpu, isa => multiply(isa, channels, &self.curve(frames), frames));
            self.advance(frames);
        }
    }
}

#[inline(always)]
fn multiply<'a, I: Isa>(isa: I, channels: impl IntoIterator<Item = &'a mut Channel>, gains: &Channel, frames: usize) {
    for channel in channels {
        for (samples, gain) in vectors_mut::<I>(&mut channel[..], frames).zip(vectors::<I>(&gains[..], frames)) {
            (isa.load(samples) * isa.load(gain)).store(samples);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_target_starts_from_the_present_value_and_is_reached_exactly() {
        let mut glide = Glide::linear(100);
        glide.aim(0.0);
        glide.advance(25);
        glide.aim(0.3);
        assert!((glide.after(0) - 0.75).abs() < 1e-6);
        assert_eq!([glide.after(100), glide.after(200)], [0.3; 2]);
    }
}
