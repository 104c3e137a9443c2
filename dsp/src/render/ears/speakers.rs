//! Plays each channel from its loudspeaker's direction.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use crate::geometry::{Rotation, Vector};
use crate::head::fir::{FirHistory, Tap};
use crate::head::table::Table;
use crate::head::{HeadFilters, Lengths, grid};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, WIDTH, vectorised};
use crate::kit::{Buffer, Glide, filled, reserved};

/// The taps of the windowed sinc that delays by a fraction of a frame.
const SINC_TAPS: usize = 16;

/// Virtual loudspeakers around a head, which may turn without a click.
pub(crate) struct VirtualSpeakers {
    cpu: Cpu,
    /// `None` is an LFE.
    directions: Vec<Option<Vector>>,
    history: FirHistory,
    /// What plays, or is fading in.
    current: FilterSet,
    /// What is fading out.
    previous: FilterSet,
    /// The share of `previous`.
    fade: Glide,
    /// What `current` and `previous` made of the latest frames.
    heard: Box<[[Channel; 2]; 2]>,
}

impl VirtualSpeakers {
    pub(crate) fn new(cpu: Cpu, rate_hz: f32) -> Self {
        let lengths = Lengths::at(rate_hz);
        Self {
            cpu,
            directions: reserved(MAX_CHANNELS),
            history: FirHistory::new(longest_response(lengths)),
            current: FilterSet::new(lengths),
            previous: FilterSet::new(lengths),
            fade: Glide::eased(lengths.fade_frames),
            heard: Box::new([[Channel::SILENT; 2]; 2]),
        }
    }

    /// Starts from silence, with a channel at each unit vector. `None` is an LFE, which both ears hear unfiltered.
    pub(crate) fn start(&mut self, filters: &HeadFilters, directions: &[Option<Vector>], rotation: Rotation) {
        self.directions.clear();
        self.directions.extend(directions.iter().take(MAX_CHANNELS));
        self.history.clear(self.directions.len());
        self.current.place(&filters.table, &self.directions, rotation);
        self.fade.jump(0.0);
    }

    /// Overwrites `ears`. A new `rotation` fades in at once or, if a fade is running, right after that.
    pub(crate) fn process(
        &mut self,
        filters: &HeadFilters,
        rotation: Rotation,
        input: &[Channel],
        ears: &mut [Channel; 2],
        frames: usize,
    ) {
        let input = &input[..self.directions.len()];
        let mut start = 0;
        while start < frames {
            if self.fade.is_settled() && rotation != self.current.rotation {
                std::mem::swap(&mut self.current, &mut self.previous);
                self.current.place(&filters.table, &self.directions, rotation);
                self.fade.jump(1.0);
                self.fade.aim(0.0);
            }
            let is_fading = !self.fade.is_settled();
            let count = if is_fading { self.fade.frames_left().min(frames - start) } else { frames - start };
            self.history.push(input, start..start + count);

            let [new, old] = &mut *self.heard;
            self.current.render(self.cpu, &self.history, new);
            if is_fading {
                let shares = self.fade.curve(count);
                self.previous.render(self.cpu, &self.history, old);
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
}

/// The later ear, with its sinc, is at most two leads late. Filters are padded to whole vectors.
fn longest_response(lengths: Lengths) -> usize {
    2 * lengths.lead_frames + lengths.taps + WIDTH
}

/// The filters of all channels under one rotation.
struct FilterSet {
    lengths: Lengths,
    rotation: Rotation,
    channels: usize,
    filters: Box<[SpeakerFilter]>,
    /// One ear's taps from the table, and the same after the fractional delay.
    blended: Buffer<f32>,
    delayed: Buffer<f32>,
}

struct SpeakerFilter {
    delay_frames: usize,
    reversed: Vec<Tap>,
}

impl FilterSet {
    fn new(lengths: Lengths) -> Self {
        let filter = |_| SpeakerFilter { delay_frames: 0, reversed: reserved(longest_response(lengths)) };
        Self {
            lengths,
            rotation: Rotation::default(),
            channels: 0,
            filters: (0..MAX_CHANNELS).map(filter).collect(),
            blended: filled(0.0, lengths.taps),
            delayed: filled(0.0, lengths.taps + SINC_TAPS - 1),
        }
    }

    fn place(&mut self, table: &Table, directions: &[Option<Vector>], rotation: Rotation) {
        (self.rotation, self.channels) = (rotation, directions.len());
        let matrix = rotation.matrix();
        for (channel, direction) in directions.iter().enumerate() {
            self.filters[channel].reversed.clear();
            match direction {
                Some(direction) => self.place_speaker(table, channel, matrix * direction),
                None => {
                    // With the lead, the LFE is in phase with the other channels' bass.
                    self.filters[channel].delay_frames = self.lengths.lead_frames;
                    self.filters[channel].reversed.resize(WIDTH - 1, [0.0; 2]);
                    self.filters[channel].reversed.push([FRAC_1_SQRT_2; 2]);
                }
            }
        }
    }

    fn place_speaker(&mut self, table: &Table, channel: usize, direction: Vector) {
        let entries = grid::surrounding(direction).map(|(point, weight)| (table.entry(point), weight));
        let lag_frames: f32 = entries.iter().map(|(entry, weight)| weight * entry.lag_frames).sum();
        let lead_frames = self.lengths.lead_frames as f32;
        let delays = [lead_frames - lag_frames / 2.0, lead_frames + lag_frames / 2.0];
        let starts = delays.map(|delay_frames| (delay_frames as usize).saturating_sub(SINC_TAPS / 2 - 1));

        let filter = &mut self.filters[channel];
        filter.delay_frames = starts[0].min(starts[1]);
        filter.reversed.resize((starts[0].abs_diff(starts[1]) + self.delayed.len()).next_multiple_of(WIDTH), [0.0; 2]);
        for ear in 0..2 {
            self.blended.fill(0.0);
            for (entry, weight) in entries {
                add_scaled(&mut self.blended, &entry.taps[ear], weight);
            }
            self.delayed.fill(0.0);
            for shift in 0..SINC_TAPS {
                let gain = windowed_sinc((starts[ear] + shift) as f32 - delays[ear]);
                add_scaled(&mut self.delayed[shift..], &self.blended, gain);
            }
            let taps = filter.reversed.iter_mut().rev().skip(starts[ear] - filter.delay_frames);
            for (tap, &value) in taps.zip(self.delayed.iter()) {
                tap[ear] = value;
            }
        }
    }

    fn render(&self, cpu: Cpu, history: &FirHistory, ears: &mut [Channel; 2]) {
        *ears = [Channel::SILENT; 2];
        for (channel, filter) in self.filters[..self.channels].iter().enumerate() {
            vectorised!(cpu, isa => history.add_filtered(isa, channel, filter.delay_frames, &filter.reversed, ears));
        }
    }
}

fn add_scaled(sums: &mut [f32], values: &[f32], gain: f32) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += gain * value;
    }
}

fn windowed_sinc(frames: f32) -> f32 {
    let angle = PI * frames;
    if angle.abs() < 1e-4 { 1.0 } else { angle.sin() / angle * (angle / SINC_TAPS as f32).cos().powi(2) }
}
