//! The true-peak limiter. It looks ahead, and keeps every sample while the signal is below the ceiling.

mod detector;
mod envelope;
mod standalone;

use self::detector::{Detector, REACH};
use self::envelope::Envelope;
pub use self::standalone::Limiter;
use crate::kit::block::{BLOCK_FRAMES, Channel};
use crate::kit::simd::{Cpu, WIDTH, vectorised};
use crate::kit::{Buffer, Glide, Setup, db_to_gain, filled};

/// Meters differ in their filters. This keeps the peak below the ceiling on all of them.
const MARGIN_DB: f32 = 0.05;

/// All main channels share one gain, which keeps the image still. The LFE channels share another.
const MAINS: usize = 0;
const LFES: usize = 1;

pub(crate) struct LinkedLimiter {
    cpu: Cpu,
    detector: &'static Detector,
    threshold: f32,
    latency_frames: usize,
    /// For each channel: its past frames, the present block, and room for a whole vector.
    history: Buffer<f32>,
    past_frames: usize,
    /// For each channel: 1 for an LFE and 0 for any other. It glides, since a change of format can move the LFE.
    lfe_shares: Box<[Glide]>,
    envelopes: [Envelope; 2],
    /// For each envelope, the block's peaks and then its gains.
    gains: Box<[Channel; 2]>,
    largest_reduction_db: f32,
}

impl LinkedLimiter {
    pub(crate) fn new(setup: Setup) -> Self {
        let latency_frames = Self::latency_frames(setup);
        let past_frames = latency_frames.max(2 * REACH);
        Self {
            cpu: setup.cpu,
            detector: Detector::shared(),
            threshold: 1.0,
            latency_frames,
            history: filled(0.0, setup.output_channels * (past_frames + BLOCK_FRAMES + WIDTH)),
            past_frames,
            lfe_shares: vec![Glide::eased(setup.glide_frames()); setup.output_channels].into(),
            envelopes: [Envelope::new(setup), Envelope::new(setup)],
            gains: Box::new([Channel::SILENT; 2]),
            largest_reduction_db: 0.0,
        }
    }

    pub(crate) fn latency_frames(setup: Setup) -> usize {
        REACH + Envelope::attack_frames(setup)
    }

    /// Starts from silence. `lfes` has a bit for each LFE channel.
    pub(crate) fn start(&mut self, lfes: u64) {
        self.history.fill(0.0);
        self.envelopes.iter_mut().for_each(Envelope::reset);
        self.lfe_shares.iter_mut().enumerate().for_each(|(channel, share)| share.jump((lfes >> channel & 1) as f32));
    }

    pub(crate) fn move_lfes(&mut self, lfes: u64) {
        self.lfe_shares.iter_mut().enumerate().for_each(|(channel, share)| share.aim((lfes >> channel & 1) as f32));
    }

    pub(crate) fn set_ceiling(&mut self, ceiling_dbtp: f32) {
        self.threshold = db_to_gain(ceiling_dbtp - MARGIN_DB);
    }

    /// How many frames may be processed at once.
    pub(crate) fn steady_frames(&self) -> usize {
        self.lfe_shares.iter().map(Glide::frames_left).filter(|&left| left > 0).min().unwrap_or(usize::MAX)
    }

    /// The largest reduction in dB since the last call.
    pub(crate) fn take_reduction_db(&mut self) -> f32 {
        std::mem::take(&mut self.largest_reduction_db)
    }

    /// A later call may have more channels than an earlier one, but not fewer.
    pub(crate) fn process(&mut self, channels: &mut [Channel], frames: usize) {
        let has_peaks = self.find_peaks(channels, frames);
        let is_reducing = [MAINS, LFES].map(|group| has_peaks[group] || !self.envelopes[group].is_at_rest());
        for ((envelope, gains), is_reducing) in self.envelopes.iter_mut().zip(&mut *self.gains).zip(is_reducing) {
            if is_reducing {
                let reduction_db = envelope.process(gains, self.threshold, frames);
                self.largest_reduction_db = self.largest_reduction_db.max(reduction_db);
            } else {
                gains.fill(1.0);
            }
        }

        let histories = self.history.chunks_exact_mut(self.past_frames + BLOCK_FRAMES + WIDTH);
        for ((channel, history), lfe_share) in channels.iter_mut().zip(histories).zip(&self.lfe_shares) {
            let samples = &mut channel[..frames];
            samples.copy_from_slice(&history[self.past_frames - self.latency_frames..][..frames]);
            history.copy_within(frames..frames + self.past_frames, 0);
            let group = usize::from(lfe_share.rests_at(1.0));
            if !lfe_share.is_settled() {
                for (frame, sample) in samples.iter_mut().enumerate() {
                    let [mains, lfes] = [self.gains[MAINS][frame], self.gains[LFES][frame]];
                    *sample *= mains + (lfes - mains) * lfe_share.after(frame + 1);
                }
            } else if is_reducing[group] {
                samples.iter_mut().zip(self.gains[group].iter()).for_each(|(sample, gain)| *sample *= gain);
            }
        }
        self.lfe_shares.iter_mut().for_each(|share| share.advance(frames));
    }

    /// Takes the block in. Returns, for each envelope, whether any frame may be above the threshold.
    fn find_peaks(&mut self, channels: &[Channel], frames: usize) -> [bool; 2] {
        let mut has_peaks = [false; 2];
        self.gains.fill(Channel::SILENT);
        let histories = self.history.chunks_exact_mut(self.past_frames + BLOCK_FRAMES + WIDTH);
        for ((channel, history), lfe_share) in channels.iter().zip(histories).zip(&self.lfe_shares) {
            history[self.past_frames..][..frames].copy_from_slice(&channel[..frames]);
            history[self.past_frames + frames..][..WIDTH].fill(0.0);
            let window = &history[self.past_frames + 1 - 2 * REACH..];
            let is_member = [!lfe_share.rests_at(1.0), !lfe_share.rests_at(0.0)];
            for group in [MAINS, LFES].into_iter().filter(|&group| is_member[group]) {
                let peaks = &mut self.gains[group];
                has_peaks[group] |=
                    vectorised!(self.cpu, isa => self.detector.raise_peaks(isa, window, self.threshold, peaks, frames));
            }
        }
        has_peaks
    }
}
