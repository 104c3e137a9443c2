//! Plays each channel from its loudspeaker's direction.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use super::convolver::Convolver;
use crate::geometry::{Rotation, Vector};
use crate::hrtf::ear_filters::EarFilters;
use crate::hrtf::table::Table;
use crate::hrtf::{HrtfFilters, Lengths, grid};
use crate::kit::block::Channel;
use crate::kit::fir::Tap;
use crate::kit::partitions::PartitionLengths;
use crate::kit::simd::{Cpu, Isa, Real, vectorised};
use crate::kit::{Buffer, Glide, Setup, filled, reserved};

/// The taps of the windowed sinc that delays by a fraction of a frame.
const SINC_TAPS: usize = 16;

/// Virtual loudspeakers around a head, which may turn without a click.
pub(crate) struct VirtualSpeakers {
    cpu: Cpu,
    lead_frames: usize,
    /// `None` is an LFE.
    directions: Vec<Option<Vector>>,
    /// What the first set of filters is for.
    rotation: Option<Rotation>,
    /// What plays or is fading in, and what is fading out.
    sets: [EarFilters; 2],
    convolver: Convolver,
    /// The second set's share.
    fade: Glide,
    /// What each set made of the latest frames.
    heard: Box<[[Channel; 2]; 2]>,
    /// One ear's taps from the table, between [`SINC_TAPS`] zeros, and the same after the fractional delay.
    blended: Buffer<f32>,
    delayed: Buffer<f32>,
    responses: Box<[Vec<Tap>]>,
}

impl VirtualSpeakers {
    pub(crate) fn new(setup: Setup, most_channels: usize) -> Self {
        let lengths = Lengths::at(setup.rate_hz);
        // The later ear is at most two leads late, and its sinc adds half of its taps.
        let taps = 2 * lengths.lead_frames + lengths.taps + SINC_TAPS / 2;
        // Direct convolution grows with the square of the sample rate. Little sounds within the lead and next to
        // nothing within half of it, so partitions of such a length leave few direct taps.
        let cut = PartitionLengths::new(taps, lengths.lead_frames.min(64).max(lengths.lead_frames / 2));
        Self {
            cpu: setup.cpu,
            lead_frames: lengths.lead_frames,
            directions: reserved(most_channels),
            rotation: None,
            sets: [(); 2].map(|()| EarFilters::new(cut, most_channels)),
            convolver: Convolver::new(setup.cpu, most_channels, cut, cut.early_taps),
            fade: Glide::eased(lengths.fade_frames),
            heard: Box::new([[Channel::SILENT; 2]; 2]),
            blended: filled(0.0, lengths.taps + 2 * SINC_TAPS),
            delayed: filled(0.0, lengths.taps + SINC_TAPS),
            responses: (0..most_channels).map(|_| filled([0.0; 2], cut.taps()).to_vec()).collect(),
        }
    }

    /// Starts from silence, with a channel at each unit vector. `None` is an LFE, which both ears hear unfiltered.
    pub(crate) fn start(
        &mut self,
        hrtf: &HrtfFilters,
        directions: impl IntoIterator<Item = Option<Vector>>,
        rotation: Rotation,
    ) {
        self.directions.clear();
        self.directions.extend(directions.into_iter().take(self.responses.len()));
        self.convolver.start(self.directions.len());
        self.place(&hrtf.table, rotation);
        self.fade.jump(0.0);
    }

    /// Has `process` fade to the HRTF that it is given next.
    pub(crate) fn reload_hrtf(&mut self) {
        self.rotation = None;
    }

    /// Overwrites `ears`. A new `rotation` fades in at once or, if a fade is running, right after that.
    pub(crate) fn process(
        &mut self,
        hrtf: &HrtfFilters,
        rotation: Rotation,
        input: &[Channel],
        ears: &mut [Channel; 2],
        frames: usize,
    ) {
        let mut start = 0;
        while start < frames {
            if self.fade.is_settled() && Some(rotation) != self.rotation {
                self.sets.swap(0, 1);
                self.place(&hrtf.table, rotation);
                self.convolver.bring_in(&self.sets[0]);
                self.fade.jump(1.0);
                self.fade.aim(0.0);
            }
            let is_fading = !self.fade.is_settled();
            let count = if is_fading { self.fade.frames_left().min(frames - start) } else { frames - start };
            let sets = &self.sets.each_ref()[..1 + usize::from(is_fading)];
            self.convolver.process(sets, input, start..start + count, &mut self.heard[..]);

            let [new, old] = &mut *self.heard;
            if is_fading {
                let shares = self.fade.curve(count);
                for (new, old) in new.iter_mut().zip(old) {
                    for ((new, old), share) in new[..count].iter_mut().zip(old.iter()).zip(shares.iter()) {
                        *new += share * (old - *new);
                    }
                }
                self.fade.advance(count);
            }
            for (ear, new) in ears.iter_mut().zip(new) {
                ear[start..start + count].copy_from_slice(&new[..count]);
            }
            start += count;
        }
    }

    /// Makes the first set of filters.
    fn place(&mut self, table: &Table, rotation: Rotation) {
        self.rotation = Some(rotation);
        let matrix = rotation.matrix();
        for channel in 0..self.directions.len() {
            self.responses[channel].fill([0.0; 2]);
            match self.directions[channel] {
                Some(direction) => {
                    vectorised!(self.cpu, isa => self.place_one(isa, table, channel, matrix * direction))
                }
                // With the lead, the LFE is in phase with the other channels' bass.
                None => self.responses[channel][self.lead_frames] = [FRAC_1_SQRT_2; 2],
            }
        }
        self.sets[0].set(self.cpu, &self.responses[..self.directions.len()]);
    }

    #[inline(always)]
    fn place_one<I: Isa>(&mut self, isa: I, table: &Table, channel: usize, direction: Vector) {
        let entries = grid::surrounding(direction).map(|(point, weight)| (table.entry(point), weight));
        let lag_frames: f32 = entries.iter().map(|(entry, weight)| weight * entry.lag_frames).sum();
        for (ear, later_frames) in [-lag_frames / 2.0, lag_frames / 2.0].into_iter().enumerate() {
            self.blended.fill(0.0);
            for (entry, weight) in entries {
                let sums = self.blended[SINC_TAPS..].iter_mut();
                sums.zip(&entry.taps[ear]).for_each(|(sum, tap)| *sum += weight * tap);
            }
            let delay_frames = self.lead_frames as f32 + later_frames;
            let start = (delay_frames as usize).saturating_sub(SINC_TAPS / 2 - 1);
            let gains: [f32; SINC_TAPS] =
                std::array::from_fn(|shift| windowed_sinc((start + shift) as f32 - delay_frames));
            for (index, delayed) in self.delayed.chunks_exact_mut(I::LANES).enumerate() {
                let (taps, mut sum) = (&self.blended[index * I::LANES..][..SINC_TAPS + I::LANES], isa.splat(0.0));
                for (shift, &gain) in gains.iter().enumerate() {
                    sum = isa.load(&taps[SINC_TAPS - shift..]).madd(isa.splat(gain), sum);
                }
                sum.store(delayed);
            }
            let taps = self.responses[channel][start..].iter_mut();
            taps.zip(self.delayed.iter()).for_each(|(tap, &value)| tap[ear] = value);
        }
    }
}

fn windowed_sinc(frames: f32) -> f32 {
    let angle = PI * frames;
    if angle.abs() < 1e-4 { 1.0 } else { angle.sin() / angle * (angle / SINC_TAPS as f32).cos().powi(2) }
}
