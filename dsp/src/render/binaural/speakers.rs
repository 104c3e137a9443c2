//! Plays each channel from its loudspeaker's direction.

use std::f32::consts::FRAC_1_SQRT_2;

use super::convolver::Convolver;
use super::response::{Position, ResponseBuilder, SINC_TAPS};
use crate::geometry::Rotation;
use crate::hrtf::ear_filters::EarFilters;
use crate::hrtf::table::Table;
use crate::hrtf::{HrtfFilters, Lengths};
use crate::kit::block::Channel;
use crate::kit::fir::Tap;
use crate::kit::partitions::PartitionLengths;
use crate::kit::simd::{Cpu, vectorised};
use crate::kit::{Glide, Setup, filled, reserved};

/// Virtual loudspeakers around the listener. They may move and rotate without a click.
pub(crate) struct VirtualSpeakers {
    cpu: Cpu,
    lead_frames: usize,
    /// `None` is an LFE.
    positions: Vec<Option<Position>>,
    /// What the first set of filters is for. `None` once the positions or the HRTF have changed.
    rotation: Option<Rotation>,
    /// What plays or is fading in, and what is fading out.
    sets: [EarFilters; 2],
    convolver: Convolver,
    /// The second set's share.
    fade: Glide,
    /// What each set made of the latest frames.
    heard: Box<[[Channel; 2]; 2]>,
    builder: ResponseBuilder,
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
            positions: reserved(most_channels),
            rotation: None,
            sets: [(); 2].map(|()| EarFilters::new(cut, most_channels)),
            convolver: Convolver::new(setup.cpu, most_channels, cut, cut.early_taps),
            fade: Glide::eased(lengths.fade_frames),
            heard: Box::new([[Channel::SILENT; 2]; 2]),
            builder: ResponseBuilder::new(lengths),
            responses: (0..most_channels).map(|_| filled([0.0; 2], cut.taps()).to_vec()).collect(),
        }
    }

    /// Starts from silence, with a channel at each position. `None` is an LFE, which both ears hear unfiltered.
    pub(crate) fn start(
        &mut self,
        hrtf: &HrtfFilters,
        positions: impl IntoIterator<Item = Option<impl Into<Position>>>,
        rotation: Rotation,
    ) {
        self.positions.clear();
        self.positions.extend(positions.into_iter().map(|each| each.map(Into::into)).take(self.responses.len()));
        self.convolver.start(self.positions.len());
        self.place(&hrtf.table, rotation);
        self.fade.jump(0.0);
    }

    /// Has `process` fade to the HRTF that it is given next.
    pub(crate) fn reload_hrtf(&mut self) {
        self.rotation = None;
    }

    /// Gives the channels of [`Self::start`] new positions.
    pub(crate) fn move_to(&mut self, positions: impl IntoIterator<Item = Option<Position>>) {
        for (own, new) in self.positions.iter_mut().zip(positions) {
            if std::mem::replace(own, new) != new {
                self.rotation = None;
            }
        }
    }

    /// Overwrites `ears`. A move or a new `rotation` fades in at once or, if a fade is running, right after that.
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
        for channel in 0..self.positions.len() {
            self.responses[channel].fill([0.0; 2]);
            match self.positions[channel] {
                Some(position) => {
                    let position = Position { direction: matrix * position.direction, ..position };
                    vectorised!(self.cpu, isa => self.builder.build(isa, table, position, &mut self.responses[channel]))
                }
                // With the lead, the LFE is in phase with the other channels' bass.
                None => self.responses[channel][self.lead_frames] = [FRAC_1_SQRT_2; 2],
            }
        }
        self.sets[0].set(self.cpu, &self.responses[..self.positions.len()]);
    }
}
