//! Source distance: an exciter and more bass nearer than the reference, duller air beyond it, and level.

mod coefficients;
mod exciter;
pub(crate) mod shared;

use arrayvec::ArrayVec;

use self::coefficients::{Coefficients, Motion};
use self::exciter::{BandPass, Shaper};
use crate::format::{Convention, SpeakerLayout};
use crate::kit::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};
use crate::kit::{Buffer, Lanes, Setup, filled};
use crate::plan::DistanceControls;

/// Up to `WIDTH` channels, side by side.
#[derive(Clone)]
struct ChannelBank {
    signal: Lanes,
    band_pass: BandPass,
    shaper: Shaper,
    /// The states of the bass shelf and of the air's low-pass.
    tone: [[f32; WIDTH]; 2],
}

pub(crate) struct Distance {
    cpu: Cpu,
    controls: Option<DistanceControls>,
    motion: Motion,
    /// One for each frame.
    coefficients: Buffer<Coefficients>,
    are_coefficients_current: bool,
    mains: ArrayVec<usize, MAX_CHANNELS>,
    lfes: ArrayVec<usize, MAX_CHANNELS>,
    /// For a scene, whose channels share one gain: what each one's power counts towards the scene's.
    scene_weights: Option<[f32; MAX_CHANNELS]>,
    banks: Buffer<ChannelBank>,
    shared_shaper: Shaper,
    /// What the band's previous and present sample are multiplied by.
    gains: [Lanes; 2],
}

impl Distance {
    pub(crate) fn new(setup: Setup) -> Self {
        let shaper = Shaper::new(setup.rate_hz);
        let bank = ChannelBank { signal: Lanes::SILENT, band_pass: BandPass::SILENT, shaper, tone: Default::default() };
        Self {
            cpu: setup.cpu,
            controls: None,
            motion: Motion::new(setup),
            coefficients: filled(Coefficients::default(), BLOCK_FRAMES),
            are_coefficients_current: false,
            mains: ArrayVec::new(),
            lfes: ArrayVec::new(),
            scene_weights: None,
            banks: filled(bank, setup.sounding_inputs.div_ceil(WIDTH)),
            shared_shaper: shaper,
            gains: [Lanes::SILENT; 2],
        }
    }

    pub(crate) fn start_speakers(&mut self, inputs: &SpeakerLayout<'_>, controls: DistanceControls) {
        self.mains = inputs.mains().map(|speaker| speaker.channel).collect();
        self.lfes = inputs.speakers.iter().filter(|speaker| speaker.is_lfe()).map(|speaker| speaker.channel).collect();
        self.scene_weights = None;
        self.start(controls);
    }

    pub(crate) fn start_scene(&mut self, convention: Convention, order: usize, controls: DistanceControls) {
        self.mains = (0..convention.channel_count(order)).collect();
        self.lfes.clear();
        // Each SN3D order of a plane wave has the power of W.
        let weights = self.scene_weights.insert([0.0; _]);
        for read in convention.reading(order) {
            weights[read.channel] += (read.gain * read.gain / (order + 1) as f64) as f32;
        }
        self.start(controls);
    }

    pub(crate) fn follow(&mut self, controls: DistanceControls) {
        if self.controls.replace(controls) != Some(controls) {
            if self.motion.is_at_reference() {
                self.reset();
            }
            self.motion.aim(controls);
            self.are_coefficients_current = false;
        }
    }

    pub(crate) fn process(&mut self, channels: &mut [Channel], frames: usize) {
        if self.motion.is_at_reference() {
            return self.motion.advance(frames);
        }
        self.update_coefficients(frames);
        for (bank, members) in self.banks.iter_mut().zip(self.mains.chunks(WIDTH)) {
            bank.signal.gather(self.cpu, channels, members, frames);
        }
        vectorised!(self.cpu, isa => self.colour(isa, frames));
        for (bank, members) in self.banks.iter().zip(self.mains.chunks(WIDTH)) {
            bank.signal.scatter(self.cpu, channels, members, frames);
        }
        for &lfe in &self.lfes {
            channels[lfe][..frames]
                .iter_mut()
                .zip(self.coefficients.iter())
                .for_each(|(sample, coefficients)| *sample *= coefficients.level);
        }
    }

    fn start(&mut self, controls: DistanceControls) {
        // Any further channels are inputs that the bus lacks, and so are silent.
        self.mains.retain(|channel| *channel < self.banks.len() * WIDTH);
        self.reset();
        self.controls = Some(controls);
        self.motion.jump(controls);
        self.are_coefficients_current = false;
    }

    fn reset(&mut self) {
        for bank in self.banks.iter_mut() {
            bank.band_pass.reset();
            bank.shaper.reset();
            bank.tone = Default::default();
        }
        self.shared_shaper.reset();
    }

    fn update_coefficients(&mut self, frames: usize) {
        if !self.motion.is_settled() {
            self.coefficients[..frames]
                .iter_mut()
                .enumerate()
                .for_each(|(frame, coefficients)| *coefficients = self.motion.after(frame + 1));
            self.motion.advance(frames);
        } else if !std::mem::replace(&mut self.are_coefficients_current, true) {
            self.coefficients.fill(self.motion.after(0));
        }
    }

    #[inline(always)]
    fn colour<I: Isa>(&mut self, isa: I, frames: usize) {
        let (coefficients, banks) = (&self.coefficients[..frames], &mut self.banks[..self.mains.len().div_ceil(WIDTH)]);
        for bank in banks.iter_mut() {
            bank.band_pass.process(isa, coefficients, &bank.signal);
        }
        if let Some(weights) = &self.scene_weights {
            let bands = banks.iter().map(|bank| &bank.band_pass).zip(weights.as_chunks().0);
            exciter::scene_level(isa, bands, &mut self.gains, frames);
            self.shared_shaper.process(isa, coefficients, &mut self.gains);
        }
        for bank in banks {
            if self.scene_weights.is_none() {
                bank.band_pass.own_level(&mut self.gains, frames);
                bank.shaper.process(isa, coefficients, &mut self.gains);
            }
            bank.finish(isa, coefficients, &self.gains);
        }
    }
}

impl ChannelBank {
    /// Adds the shaped band, then applies bass, air and level.
    #[inline(always)]
    fn finish<I: Isa>(&mut self, isa: I, coefficients: &[Coefficients], gains: &[Lanes; 2]) {
        for lane in (0..WIDTH).step_by(I::LANES) {
            let [mut shelf, mut air] = isa.load_each(&self.tone, lane);
            for (frame, (coefficients, samples)) in coefficients.iter().zip(self.signal.iter_mut()).enumerate() {
                let [before, now] = self.band_pass.pair(isa, frame, lane);
                let excited = isa.load(&gains[0][frame][lane..]).madd(before, isa.load(&samples[lane..]));
                let excited = isa.load(&gains[1][frame][lane..]).madd(now, excited);
                let step = (excited - shelf) * coefficients.shelf_step;
                let bass = shelf + step;
                shelf = bass + step;
                let near = bass.madd(isa.splat(coefficients.bass_lift), excited);
                air = (air - near).madd(isa.splat(coefficients.air_pole), near);
                (air * coefficients.level).store(&mut samples[lane..]);
            }
            I::store_each([shelf, air], &mut self.tone, lane);
        }
    }
}
