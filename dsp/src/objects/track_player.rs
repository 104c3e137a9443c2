//! One track over time: follows its blocks, and ramps its gains from each to the next.

use super::bus_gains::{GainCalculator, TrackGains};
use super::buses::{BusGains, Buses, Ramp, Term};
use super::trims::{TrimShares, Trims};
use super::{Block, BlockError, Place, Track};
use crate::format::{Layout, SpeakerLayout};
use crate::kit::block::{BLOCK_FRAMES, Channel};
use crate::kit::{Mixer, Setup};
use crate::param::Param;
use crate::plan::DistanceControls;
use crate::sources::distance::Distance;
use crate::sources::distance::shared::DistanceState;

/// Exports round their times, so a gap up to this long is none.
const ROUNDING_SECONDS: f64 = 0.002;

/// What all tracks use in turn.
pub(super) struct Shared {
    pub(super) setup: Setup,
    pub(super) calculator: GainCalculator,
    /// Unless they all stay at 0 dB.
    pub(super) trims: Option<Trims>,
    /// If objects pass through the distance stage.
    pub(super) distance: Option<(Distance, DistanceControls)>,
}

pub(super) struct TrackPlayer {
    track: Track,
    has_started: bool,
    next: Option<Block>,
    /// The latest place, and the gains for it.
    place: Option<Place>,
    gains: TrackGains,
    terms: Vec<Term>,
    /// Its start and end in frames, which need not be whole.
    ramp: [f64; 2],
    /// The first silent frame. `u64::MAX` while the next block takes over.
    end: u64,
    /// At the start of the ramp. [`Self::gains`] holds those at its end.
    earlier_trim_shares: TrimShares,
    /// At the start of the ramp and at its end. 1 is the reference.
    distances: [f32; 2],
    distance_state: Option<Box<DistanceState>>,
    /// The distance stage starts afresh, as it does after each gap.
    is_distance_new: bool,
}

impl TrackPlayer {
    pub(super) fn new(track: Track, shared: &Shared, bus_count: usize) -> Self {
        let has_distance = track.is_object && shared.distance.is_some();
        Self {
            track,
            has_started: false,
            next: None,
            place: None,
            gains: TrackGains::SILENT,
            terms: Vec::with_capacity(bus_count),
            ramp: [0.0; 2],
            end: 0,
            earlier_trim_shares: TrimShares::UNTRIMMED,
            distances: [1.0; 2],
            distance_state: has_distance.then(|| Box::new(DistanceState::new(shared.setup))),
            is_distance_new: true,
        }
    }

    pub(super) fn track_index(&self) -> usize {
        self.track.index
    }

    /// Adds `samples`, which start at the frame `position`, to the start of the buses.
    pub(super) fn play(
        &mut self,
        shared: &mut Shared,
        position: u64,
        samples: &[f32],
        buses: &mut Buses,
    ) -> Result<(), BlockError> {
        if !std::mem::replace(&mut self.has_started, true) {
            self.next = self.track.blocks.next().transpose()?;
        }
        let rate_hz = f64::from(shared.setup.rate_hz);
        let first_frame = |block: &Block| whole_frame(block.start_s * rate_hz);
        let mut done = 0;
        while done < samples.len() {
            let now = position + done as u64;
            // Counted from the start of the audio, so that the size of the caller's blocks changes nothing.
            let mut is_distance_due = now.is_multiple_of(BLOCK_FRAMES as u64);
            while let Some(block) = self.next.take_if(|block| first_frame(block) <= now) {
                self.next = self.track.blocks.next().transpose()?;
                self.begin(block, rate_hz, &mut shared.calculator);
                is_distance_due = true;
            }
            let changes = [self.next.as_ref().map_or(u64::MAX, first_frame), whole_frame(self.ramp[1]), self.end];
            let later = changes.into_iter().filter(|&frame| frame > now).map(|frame| frame - now);
            let frames = later.fold((samples.len() - done) as u64, u64::min) as usize;
            if now < self.end {
                self.mix(shared, now, is_distance_due, &samples[done..][..frames], buses, done);
            } else {
                self.is_distance_new = true;
            }
            done += frames;
        }
        Ok(())
    }

    fn begin(&mut self, block: Block, rate_hz: f64, calculator: &mut GainCalculator) {
        let (start, follows_on) = (block.start_s * rate_hz, self.end == u64::MAX);
        let progress = self.progress(start);
        let mut reached: BusGains = [0.0; _];
        self.terms.iter().for_each(|term| reached[term.bus] = between([term.from, term.to], progress));
        self.earlier_trim_shares = self.earlier_trim_shares.towards(self.gains.trim_shares, progress);
        let distance = if let Place::Panned(placement) = &block.place { placement.distance() } else { 1.0 };
        self.distances = [between(self.distances, progress), distance];

        if self.place.as_ref() != Some(&block.place) {
            self.gains = calculator.gains(&block.place);
            self.place = Some(block.place);
        }
        let gains = self.gains.buses.iter().zip(reached).enumerate();
        let terms = gains.map(|(bus, (gain, from))| Term { bus, from, to: gain * block.gain });
        self.terms.clear();
        self.terms.extend(terms.filter(|term| term.from.abs().max(term.to.abs()) >= Mixer::NEGLIGIBLE_GAIN));

        self.ramp = [start, if follows_on { start + block.ramp_s * rate_hz } else { start }];
        let is_taken_over = self.next.as_ref().is_some_and(|next| next.start_s <= block.end_s + ROUNDING_SECONDS);
        self.end = if is_taken_over { u64::MAX } else { whole_frame(block.end_s * rate_hz) };
    }

    /// From 0 to 1.
    fn progress(&self, frame: f64) -> f32 {
        let [start, end] = self.ramp;
        if frame >= end || start == end { 1.0 } else { ((frame - start) / (end - start)).max(0.0) as f32 }
    }

    fn mix(
        &mut self,
        shared: &mut Shared,
        now: u64,
        is_distance_due: bool,
        samples: &[f32],
        buses: &mut Buses,
        offset: usize,
    ) {
        let (frames, first) = (samples.len(), self.progress(now as f64));
        let step = || (self.ramp[1] - self.ramp[0]).recip().min(1.0) as f32;
        let ramp = (now < whole_frame(self.ramp[1])).then(|| Ramp { first, step: step() });
        if self.distance_state.is_none() && shared.trims.is_none() {
            return buses.add(&self.terms, ramp, samples, offset);
        }
        let mut channel = Channel::SILENT;
        channel[..frames].copy_from_slice(samples);
        if let (Some(state), Some((stage, controls))) = (&mut self.distance_state, &mut shared.distance) {
            let distance_m = Param::Distance.constrain(between(self.distances, first) * controls.reference_m);
            let controls = DistanceControls { distance_m, ..*controls };
            state.lend_to(stage, |stage| {
                if std::mem::take(&mut self.is_distance_new) {
                    stage.start_speakers(&SpeakerLayout::of_layout(Layout::MONO), controls);
                } else if is_distance_due {
                    stage.follow(controls);
                }
                stage.process(std::slice::from_mut(&mut channel), frames);
            });
        }
        if let Some(trims) = &shared.trims {
            trims.apply([self.earlier_trim_shares, self.gains.trim_shares], ramp, &mut channel[..frames], offset);
        }
        buses.add(&self.terms, ramp, &channel[..frames], offset);
    }
}

fn between([from, to]: [f32; 2], progress: f32) -> f32 {
    if progress == 1.0 { to } else { from + (to - from) * progress }
}

/// The first frame at or after a time. Sums of decimal times come out a hair too large as often as not.
fn whole_frame(frame: f64) -> u64 {
    // `ceil` is a call into the C library on x86-64, and this runs for every track in every block.
    let (frame, below) = (frame - 1e-4, (frame - 1e-4) as u64);
    below.saturating_add(u64::from((below as f64) < frame))
}
