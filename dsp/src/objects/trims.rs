//! The centre, surround and height trims.
//!
//! They scale a track as a whole, by how much of its power they would reach on 9.1.6. So lowering a trim never raises
//! an object, and it acts alike on every output.

use super::buses::Ramp;
use crate::format::{Label, Speaker};
use crate::kit::block::Channel;
use crate::kit::{Glide, Setup};
use crate::param::Param;
use crate::plan::Controls;

pub(super) const TRIMS: [Param; 3] = [Param::CentreTrim, Param::SurroundTrim, Param::HeightTrim];

pub(super) fn trim_of(label: Label) -> Option<Param> {
    Speaker::standard(0, label).trim()
}

/// The share of a track's power that each of the [`TRIMS`] reaches, and then the share that none does.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct TrimShares([f32; 4]);

impl TrimShares {
    pub(super) const UNTRIMMED: Self = Self([0.0, 0.0, 0.0, 1.0]);

    /// Takes the share of the power on each speaker.
    pub(super) fn of(powers: impl IntoIterator<Item = (Label, f32)>) -> Self {
        let mut shares = [0.0; _];
        for (label, power) in powers.into_iter().filter(|&(_, power)| power > 0.0) {
            let trim = trim_of(label);
            shares[TRIMS.iter().position(|&each| Some(each) == trim).unwrap_or(TRIMS.len())] += power;
        }
        Self(shares)
    }

    #[inline(always)]
    pub(super) fn towards(self, other: Self, progress: f32) -> Self {
        Self(std::array::from_fn(|index| self.0[index] * (1.0 - progress) + other.0[index] * progress))
    }
}

pub(super) struct Trims {
    glides: [Glide; 3],
    /// Each trim's gain at each frame of the present block.
    gains: Box<[Channel; 3]>,
}

impl Trims {
    pub(super) fn new(setup: Setup, controls: &Controls) -> Self {
        let mut trims =
            Self { glides: [Glide::linear(setup.glide_frames()); _], gains: Box::new([Channel::SILENT; _]) };
        trims.follow(controls, true);
        trims
    }

    pub(super) fn follow(&mut self, controls: &Controls, is_at_start: bool) {
        for (glide, gain) in self.glides.iter_mut().zip(TRIMS.map(|trim| controls.level(trim))) {
            if is_at_start { glide.jump(gain) } else { glide.aim(gain) }
        }
    }

    /// Makes the next `frames` the present block.
    pub(super) fn advance(&mut self, frames: usize) {
        for (gains, glide) in self.gains.iter_mut().zip(&mut self.glides) {
            *gains = glide.curve(frames);
            glide.advance(frames);
        }
    }

    /// Scales `samples`, which start at the frame `offset` of the present block. The shares ramp as the gains do.
    pub(super) fn apply(&self, [from, to]: [TrimShares; 2], ramp: Option<Ramp>, samples: &mut [f32], offset: usize) {
        let Ramp { first, step } = ramp.unwrap_or(Ramp { first: 1.0, step: 0.0 });
        let [centre, surround, height] = self.gains.each_ref().map(|gains| &gains[offset..][..samples.len()]);
        for (frame, sample) in samples.iter_mut().enumerate() {
            let TrimShares(shares) = from.towards(to, first + step * frame as i32 as f32);
            let trimmed = shares[0] * centre[frame].powi(2)
                + shares[1] * surround[frame].powi(2)
                + shares[2] * height[frame].powi(2);
            *sample *= (trimmed + shares[3]).abs().sqrt();
        }
    }
}
