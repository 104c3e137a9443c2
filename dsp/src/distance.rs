//! Source distance: an exciter and more bass nearer than the reference, duller air beyond it, and level.

mod cues;
mod exciter;

use arrayvec::ArrayVec;

pub(crate) use self::cues::Placement;
use self::cues::{Cues, Motion};
use self::exciter::{BandPass, Shaper};
use crate::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::format::{Convention, Rig};
use crate::kit::{Buffer, Lanes, Setup, filled};
use crate::simd::{Cpu, Isa, Real, WIDTH, vectorised};

/// Up to `WIDTH` channels, side by side.
#[derive(Clone)]
struct Group {
    signal: Lanes,
    band_pass: BandPass,
    shaper: Shaper,
    /// The states of the bass shelf and of the air's low-pass.
    tone: [[f32; WIDTH]; 2],
}

pub(crate) struct Distance {
    cpu: Cpu,
    placement: Option<Placement>,
    motion: Motion,
    /// One for each frame.
    cues: Buffer<Cues>,
    are_cues_current: bool,
    mains: ArrayVec<usize, MAX_CHANNELS>,
    lfes: ArrayVec<usize, MAX_CHANNELS>,
    /// For a scene, whose channels share one gain: what each one's power counts towards the scene's.
    scene_weights: Option<[f32; MAX_CHANNELS]>,
    groups: Buffer<Group>,
    shared_shaper: Shaper,
    /// What the band's previous and present sample are multiplied by.
    gains: [Lanes; 2],
}

impl Distance {
    pub(crate) fn new(setup: Setup) -> Self {
        let shaper = Shaper::new(setup.rate_hz);
        let group = Group { signal: Lanes::SILENT, band_pass: BandPass::SILENT, shaper, tone: Default::default() };
        Self {
            cpu: setup.cpu,
            placement: None,
            motion: Motion::new(setup),
            cues: filled(Cues::default(), BLOCK_FRAMES),
            are_cues_current: false,
            mains: ArrayVec::new(),
            lfes: ArrayVec::new(),
            scene_weights: None,
            groups: filled(group, MAX_CHANNELS / WIDTH),
            shared_shaper: shaper,
            gains: [Lanes::SILENT; 2],
        }
    }

    pub(crate) fn start_speakers(&mut self, inputs: &Rig<'_>, placement: Placement) {
        self.mains = inputs.mains().map(|speaker| speaker.channel).collect();
        self.lfes = inputs.speakers.iter().filter(|speaker| speaker.is_lfe()).map(|speaker| speaker.channel).collect();
        self.scene_weights = None;
        self.start(placement);
    }

    pub(crate) fn start_scene(&mut self, convention: Convention, order: usize, placement: Placement) {
        self.mains = (0..convention.channel_count(order)).collect();
        self.lfes.clear();
        // Each SN3D order of a plane wave has the power of W.
        let weights = self.scene_weights.insert([0.0; _]);
        for tap in convention.reading(order) {
            weights[tap.channel] += (tap.gain * tap.gain / (order + 1) as f64) as f32;
        }
        self.start(placement);
    }

    pub(crate) fn follow(&mut self, placement: Placement) {
        if self.placement.replace(placement) != Some(placement) {
            if self.motion.is_at_reference() {
                self.reset();
            }
            self.motion.aim(placement);
            self.are_cues_current = false;
        }
    }

    pub(crate) fn process(&mut self, channels: &mut [Channel], frames: usize) {
        if self.motion.is_at_reference() {
            return self.motion.advance(frames);
        }
        self.update_cues(frames);
        for (group, members) in self.groups.iter_mut().zip(self.mains.chunks(WIDTH)) {
            group.signal.gather(self.cpu, channels, members, frames);
        }
        vectorised!(self.cpu, isa => self.colour(isa, frames));
        for (group, members) in self.groups.iter().zip(self.mains.chunks(WIDTH)) {
            group.signal.scatter(self.cpu, channels, members, frames);
        }
        for &lfe in &self.lfes {
            channels[lfe][..frames].iter_mut().zip(self.cues.iter()).for_each(|(sample, cues)| *sample *= cues.level);
        }
    }

    fn start(&mut self, placement: Placement) {
        self.reset();
        self.placement = Some(placement);
        self.motion.jump(placement);
        self.are_cues_current = false;
    }

    fn reset(&mut self) {
        for group in self.groups.iter_mut() {
            group.band_pass.reset();
            group.shaper.reset();
            group.tone = Default::default();
        }
        self.shared_shaper.reset();
    }

    fn update_cues(&mut self, frames: usize) {
        if !self.motion.is_settled() {
            self.cues[..frames].iter_mut().enumerate().for_each(|(frame, cues)| *cues = self.motion.after(frame + 1));
            self.motion.advance(frames);
        } else if !std::mem::replace(&mut self.are_cues_current, true) {
            self.cues.fill(self.motion.after(0));
        }
    }

    #[inline(always)]
    fn colour<I: Isa>(&mut self, isa: I, frames: usize) {
        let (cues, groups) = (&self.cues[..frames], &mut self.groups[..self.mains.len().div_ceil(WIDTH)]);
        for group in groups.iter_mut() {
            group.band_pass.process(isa, cues, &group.signal);
        }
        if let Some(weights) = &self.scene_weights {
            let bands = groups.iter().map(|group| &group.band_pass).zip(weights.as_chunks().0);
            exciter::scene_level(isa, bands, &mut self.gains, frames);
            self.shared_shaper.process(isa, cues, &mut self.gains);
        }
        for group in groups {
            if self.scene_weights.is_none() {
                group.band_pass.own_level(&mut self.gains, frames);
                group.shaper.process(isa, cues, &mut self.gains);
            }
            group.finish(isa, cues, &self.gains);
        }
    }
}

impl Group {
    /// Adds the shaped band, then applies bass, air and level.
    #[inline(always)]
    fn finish<I: Isa>(&mut self, isa: I, cues: &[Cues], gains: &[Lanes; 2]) {
        for lane in (0..WIDTH).step_by(I::LANES) {
            let [mut shelf, mut air] = isa.load_each(&self.tone, lane);
            for (frame, (cues, samples)) in cues.iter().zip(self.signal.iter_mut()).enumerate() {
                let [before, now] = self.band_pass.pair(isa, frame, lane);
                let excited = isa.load(&gains[0][frame][lane..]).madd(before, isa.load(&samples[lane..]));
                let excited = isa.load(&gains[1][frame][lane..]).madd(now, excited);
                let step = (excited - shelf) * cues.shelf_step;
                let bass = shelf + step;
                shelf = bass + step;
                let near = bass.madd(isa.splat(cues.bass_lift), excited);
                air = (air - near).madd(isa.splat(cues.air_pole), near);
                (air * cues.level).store(&mut samples[lane..]);
            }
            I::store_each([shelf, air], &mut self.tone, lane);
        }
    }
}
