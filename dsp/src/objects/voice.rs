//! One track over time: follows its blocks, and ramps its gains from each to the next.
//!
//! The kit's mixer has one glide for its whole matrix. Here every track has its own, of any length.

use super::panning::{BusGains, Panning};
use super::{Block, BlockError, Place, Track};
use crate::format::{Layout, SpeakerLayout};
use crate::kit::block::{BLOCK_FRAMES, Channel};
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};
use crate::kit::{Mixer, Setup};
use crate::param::Param;
use crate::plan::DistanceControls;
use crate::sources::distance::Distance;

/// Exports round their times, so a gap up to this long is none.
const ROUNDING_SECONDS: f64 = 0.002;

/// One bus's gain at the start of the ramp, and at its end.
#[derive(Clone, Copy)]
struct Term {
    bus: usize,
    from: f32,
    to: f32,
}

pub(super) struct Voice {
    track: Track,
    has_started: bool,
    next: Option<Block>,
    /// The last place, with its gains.
    panned: Option<(Place, Box<BusGains>)>,
    terms: Vec<Term>,
    /// In frames, which need not be whole.
    ramp: [f64; 2],
    /// The first silent frame. `u64::MAX` while the next block takes over.
    end: u64,
    /// At the start of the ramp and at its end. 1 is the reference.
    distances: [f32; 2],
    distance_controls: Option<DistanceControls>,
    distance: Option<Box<(Distance, Channel)>>,
}

impl Voice {
    pub(super) fn new(track: Track, distance_controls: Option<DistanceControls>) -> Self {
        Self {
            distance_controls: distance_controls.filter(|_| track.is_object),
            track,
            has_started: false,
            next: None,
            panned: None,
            terms: Vec::new(),
            ramp: [0.0; 2],
            end: 0,
            distances: [1.0; 2],
            distance: None,
        }
    }

    pub(super) fn track(&self) -> usize {
        self.track.index
    }

    /// Adds `samples`, which start at the frame `position`, to the start of the buses.
    pub(super) fn play(
        &mut self,
        setup: Setup,
        panning: &mut Panning,
        position: u64,
        samples: &[f32],
        buses: &mut [Channel],
    ) -> Result<(), BlockError> {
        if !std::mem::replace(&mut self.has_started, true) {
            self.next = self.track.blocks.next().transpose()?;
        }
        let rate_hz = f64::from(setup.rate_hz);
        let first_frame = |block: &Block| whole_frame(block.start_s * rate_hz);
        let mut done = 0;
        while done < samples.len() {
            let now = position + done as u64;
            // Counted from the start of the audio, so that the size of the caller's blocks changes nothing.
            let mut is_distance_due = now.is_multiple_of(BLOCK_FRAMES as u64);
            while let Some(block) = self.next.take_if(|block| first_frame(block) <= now) {
                self.next = self.track.blocks.next().transpose()?;
                self.begin(block, rate_hz, panning);
                is_distance_due = true;
            }
            let changes = [self.next.as_ref().map_or(u64::MAX, first_frame), whole_frame(self.ramp[1]), self.end];
            let later = changes.into_iter().filter(|&frame| frame > now).map(|frame| frame - now);
            let frames = later.fold((samples.len() - done) as u64, u64::min) as usize;
            if now < self.end {
                if is_distance_due {
                    self.aim_distance(setup, now);
                }
                self.mix(setup.cpu, now, &samples[done..][..frames], buses, done);
            } else {
                (self.distance, self.panned) = (None, None);
            }
            done += frames;
        }
        Ok(())
    }

    fn begin(&mut self, block: Block, rate_hz: f64, panning: &mut Panning) {
        let (start, follows_on) = (block.start_s * rate_hz, self.end == u64::MAX);
        let progress = self.progress(start);
        let mut reached: BusGains = [0.0; _];
        self.terms.iter().for_each(|term| reached[term.bus] = between([term.from, term.to], progress));

        let distance = if let Place::Panned(placement) = &block.place { placement.distance() } else { 1.0 };
        self.distances = [between(self.distances, progress), distance];
        let kept = self.panned.take().filter(|(place, _)| *place == block.place);
        let gains = kept.map_or_else(|| Box::new(panning.gains(&block.place)), |(_, gains)| gains);
        let terms =
            gains.iter().zip(reached).enumerate().map(|(bus, (gain, from))| Term { bus, from, to: gain * block.gain });
        self.terms.clear();
        self.terms.extend(terms.filter(|term| term.from.abs().max(term.to.abs()) >= Mixer::NEGLIGIBLE_GAIN));
        self.panned = Some((block.place, gains));

        self.ramp = [start, if follows_on { start + block.ramp_s * rate_hz } else { start }];
        let is_taken_over = self.next.as_ref().is_some_and(|next| next.start_s <= block.end_s + ROUNDING_SECONDS);
        self.end = if is_taken_over { u64::MAX } else { whole_frame(block.end_s * rate_hz) };
    }

    /// From 0 to 1.
    fn progress(&self, frame: f64) -> f32 {
        let [start, end] = self.ramp;
        if frame >= end || start == end { 1.0 } else { ((frame - start) / (end - start)).max(0.0) as f32 }
    }

    fn aim_distance(&mut self, setup: Setup, now: u64) {
        let Some(controls) = self.distance_controls else { return };
        let share = between(self.distances, self.progress(now as f64));
        let controls =
            DistanceControls { distance_m: Param::Distance.constrain(share * controls.reference_m), ..controls };
        let started = || {
            let mut stage = Box::new((Distance::new(setup), Channel::SILENT));
            stage.0.start_speakers(&SpeakerLayout::of_layout(Layout::MONO), controls);
            stage
        };
        self.distance.get_or_insert_with(started).0.follow(controls);
    }

    fn mix(&mut self, cpu: Cpu, now: u64, samples: &[f32], buses: &mut [Channel], offset: usize) {
        let (frames, first_progress) = (samples.len(), self.progress(now as f64));
        let step = (now < whole_frame(self.ramp[1])).then(|| (self.ramp[1] - self.ramp[0]).recip() as f32);
        let mut samples = samples;
        if let Some((stage, channel)) = self.distance.as_deref_mut() {
            channel[..frames].copy_from_slice(samples);
            stage.process(std::slice::from_mut(channel), frames);
            samples = &channel[..frames];
        }
        vectorised!(cpu, isa => add_terms(isa, &self.terms, step.map(|step| [first_progress, step]), samples, buses, offset));
    }
}

/// `ramp` is the progress at the first sample, and its step.
#[inline(always)]
fn add_terms<I: Isa>(
    isa: I,
    terms: &[Term],
    ramp: Option<[f32; 2]>,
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
    let [first, step] = ramp.unwrap_or_default();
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

fn between([from, to]: [f32; 2], progress: f32) -> f32 {
    if progress == 1.0 { to } else { from + (to - from) * progress }
}

/// The first frame at or after a time. Sums of decimal times come out a hair too large as often as not.
fn whole_frame(frame: f64) -> u64 {
    // `ceil` is a call into the C library on x86-64, and this runs for every track in every block.
    let (frame, below) = (frame - 1e-4, (frame - 1e-4) as u64);
    below.saturating_add(u64::from((below as f64) < frame))
}
