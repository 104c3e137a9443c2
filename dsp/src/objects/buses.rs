//! The buses that tracks are mixed into.
//!
//! The kit's mixer has one glide for its whole matrix. Here every track has a ramp of its own, of any length.

use std::ops::Range;

use super::render_target::RenderTarget;
use crate::kit::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};

/// The output's channels are the first buses. From this one on, each speaker has one for what is decorrelated.
pub(super) const DIFFUSE: usize = MAX_CHANNELS;
/// The head-locked pair.
pub(super) const EARS: Range<usize> = 2 * MAX_CHANNELS..2 * MAX_CHANNELS + 2;
/// The LFEs, where the output is a scene.
pub(super) const LFE: usize = EARS.end;
/// What a scene's first four channels get in the bass, beyond what they have. See [`super::scene::CoherentBass`].
pub(super) const BASS: Range<usize> = LFE + 1..LFE + 5;

pub(super) type BusGains = [f32; BASS.end];

/// A track's gain on one bus at the start of a ramp, and at its end.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) bus: usize,
    pub(super) from: f32,
    pub(super) to: f32,
}

/// How far a ramp has come at the first sample, from 0 to 1, and how far it comes with each further one.
#[derive(Clone, Copy, Default)]
pub(super) struct Ramp {
    pub(super) first: f32,
    pub(super) step: f32,
}

pub(super) struct Buses {
    cpu: Cpu,
    pub(super) channels: Box<[Channel]>,
    in_use: Vec<usize>,
}

impl Buses {
    pub(super) fn new(cpu: Cpu, target: &RenderTarget) -> Self {
        let in_use =
            (0..target.channel_count()).chain(DIFFUSE..DIFFUSE + target.speaker_count).chain(EARS.start..BASS.end);
        Self { cpu, channels: Channel::many(BASS.end), in_use: in_use.collect() }
    }

    /// The most that a track can play on.
    pub(super) fn count(&self) -> usize {
        self.in_use.len()
    }

    pub(super) fn clear(&mut self, frames: usize) {
        self.in_use.iter().for_each(|&bus| self.channels[bus][..frames].fill(0.0));
    }

    /// Adds `samples` to the buses of `terms`, from the frame `offset` on. Without a ramp the gains are at their ends.
    pub(super) fn add(&mut self, terms: &[Term], ramp: Option<Ramp>, samples: &[f32], offset: usize) {
        vectorised!(self.cpu, isa => add_terms(isa, terms, ramp, samples, &mut self.channels, offset));
    }
}

#[inline(always)]
fn add_terms<I: Isa>(
    isa: I,
    terms: &[Term],
    ramp: Option<Ramp>,
    samples: &[f32],
    buses: &mut [Channel],
    offset: usize,
) {
    /// So many vectors of samples stay in registers while they go to every bus.
    const TILE: usize = 4;
    const FRAME_NUMBERS: [f32; WIDTH] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

    // Most tracks of a master are silent most of the time.
    if samples.iter().fold(0, |bits, sample| bits | sample.to_bits()) == 0 {
        return;
    }
    let (tile_frames, end, mut padded) = (TILE * I::LANES, offset + samples.len(), None);
    let whole = samples.first_chunk::<BLOCK_FRAMES>().unwrap_or_else(|| {
        let padded = padded.insert([0.0; BLOCK_FRAMES]);
        padded[offset..end].copy_from_slice(samples);
        padded
    });
    let Ramp { first, step } = ramp.unwrap_or_default();
    for start in (offset / tile_frames * tile_frames..end.min(BLOCK_FRAMES)).step_by(tile_frames) {
        let mut tile = [(isa.splat(0.0), isa.splat(0.0)); TILE];
        for (index, (plain, ramped)) in tile.iter_mut().enumerate() {
            let frames = isa.load(&FRAME_NUMBERS) + ((start + index * I::LANES) as i32 - offset as i32) as f32;
            *plain = isa.load(&whole[start..][..tile_frames][index * I::LANES..]);
            *ramped = *plain * (frames * step + first);
        }
        for &Term { bus, from, to } in terms {
            let (gain, change) = if ramp.is_some() { (from, to - from) } else { (to, 0.0) };
            for (sums, (plain, ramped)) in buses[bus][start..][..tile_frames].chunks_exact_mut(I::LANES).zip(tile) {
                ramped.madd(isa.splat(change), plain.madd(isa.splat(gain), isa.load(sums))).store(sums);
            }
        }
    }
}
