//! Moves the bass of all main speakers to the subwoofers, through a fourth-order Linkwitz-Riley crossover.

use std::f64::consts::SQRT_2;

use arrayvec::ArrayVec;

use crate::format::SpeakerLayout;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::WIDTH;
use crate::kit::{Biquad, Cascade, Glide, Lanes, Setup, Write, db_to_gain};
use crate::param::BassManagement;

/// An LFE is meant to be heard this much louder than the other channels.
const LFE_DB: f32 = 10.0;
/// While the crossover glides, the filters are retuned this often.
const RETUNE_FRAMES: usize = 16;

pub(super) struct BassManager {
    setup: Setup,
    mains: ArrayVec<usize, MAX_CHANNELS>,
    subwoofers: ArrayVec<usize, MAX_CHANNELS>,
    /// What each subwoofer gets of the redirected bass.
    bass_gain: f32,
    lfe_gain: f32,
    log_crossover: Glide,
    is_tuned: bool,
    /// By output: a high-pass for a main speaker, and for a subwoofer the all-pass that the crossover sums to.
    filters: Box<[Cascade<2>]>,
    low_pass: Cascade<2>,
    lanes: Lanes,
}

impl BassManager {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            setup,
            mains: ArrayVec::new(),
            subwoofers: ArrayVec::new(),
            bass_gain: 0.0,
            lfe_gain: 1.0,
            log_crossover: Glide::linear(setup.glide_frames()),
            is_tuned: false,
            filters: vec![Cascade::flat(); setup.output_channels.div_ceil(WIDTH)].into(),
            low_pass: Cascade::flat(),
            lanes: Lanes::SILENT,
        }
    }

    pub(super) fn start(&mut self, mode: BassManagement, speakers: &SpeakerLayout<'_>, crossover_hz: f32) {
        self.mains = speakers.mains().map(|speaker| speaker.channel).collect();
        self.subwoofers = speakers.lfes().map(|speaker| speaker.channel).collect();
        let calibration_db = if mode == BassManagement::SubPlus10 { LFE_DB } else { 0.0 };
        // Subwoofers that play the same bass add up in amplitude.
        self.bass_gain = db_to_gain(-calibration_db) / self.subwoofers.len() as f32;
        self.lfe_gain = db_to_gain(LFE_DB - calibration_db);
        self.filters.iter_mut().chain([&mut self.low_pass]).for_each(Cascade::clear);
        self.log_crossover.jump(crossover_hz.ln());
        self.is_tuned = false;
    }

    pub(super) fn follow(&mut self, crossover_hz: f32) {
        self.log_crossover.aim(crossover_hz.ln());
    }

    /// How many frames may be processed at once.
    pub(super) fn steady_frames(&self) -> usize {
        match self.log_crossover {
            glide if glide.is_settled() => usize::MAX,
            glide => glide.frames_left().min(RETUNE_FRAMES - glide.elapsed_frames() % RETUNE_FRAMES),
        }
    }

    pub(super) fn process(&mut self, outputs: &mut [Channel], frames: usize) {
        self.retune();
        self.log_crossover.advance(frames);
        let mut bass = [Channel::SILENT];
        self.mains.iter().for_each(|&main| Write::Add.apply(&outputs[main][..frames], &mut bass[0][..frames]));
        self.low_pass.process_channels(self.setup.cpu, &mut self.lanes, &mut bass, frames);
        for (channels, filters) in outputs.chunks_mut(WIDTH).zip(&mut self.filters) {
            filters.process_channels(self.setup.cpu, &mut self.lanes, channels, frames);
        }
        for &subwoofer in &self.subwoofers {
            for (sample, bass) in outputs[subwoofer][..frames].iter_mut().zip(bass[0].iter()) {
                *sample = *sample * self.lfe_gain + bass * self.bass_gain;
            }
        }
    }

    fn retune(&mut self) {
        let glide = self.log_crossover;
        let is_due =
            if glide.is_settled() { !self.is_tuned } else { glide.elapsed_frames().is_multiple_of(RETUNE_FRAMES) };
        if !is_due {
            return;
        }
        self.is_tuned = glide.is_settled();
        let frequency = f64::from(glide.after(RETUNE_FRAMES / 2).exp() / self.setup.rate_hz);
        let all_pass = Biquad::from_analogue(frequency, [1.0, -SQRT_2, 1.0], [1.0, SQRT_2, 1.0]);
        let high_pass = Biquad::butterworth_high_pass(frequency);
        self.low_pass.tune(0, [Biquad::butterworth_low_pass(frequency); 2]);
        self.mains.iter().for_each(|&main| self.filters[main / WIDTH].tune(main % WIDTH, [high_pass; 2]));
        self.subwoofers.iter().for_each(|&sub| self.filters[sub / WIDTH].tune(sub % WIDTH, [all_pass]));
    }
}
