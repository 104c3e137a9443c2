//! What a higher order would add at the ears, for the waves that the upmix finds.
//!
//! The ears get the scene through the decoder of its own order, which plays diffuse sound right. Each wave then gets
//! the difference to the higher order's decoder. Upmixed channels through that decoder would sound dull, as it needs
//! the higher orders of diffuse sound too.

use std::ops::Range;

use crate::format::Scene;
use crate::hrtf::{HrtfFilters, Lengths, SceneFilters};
use crate::kit::block::Channel;
use crate::kit::partitions::Bins;
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};
use crate::kit::{Buffer, DelayLines, Glide, Queue, Setup, Spectrum, Steps, Stft, Synthesis, Write, filled, ramp};
use crate::param::UpmixMethod;
use crate::plan::SceneControls;
use crate::sources::upmix::{OnsetGuard, WaveFinder};

/// Below, a wave takes the higher order's level and phase. Above, it takes only the level: the two decoders disagree
/// about the treble's phase, so a partly focused wave would cancel.
const LEVEL_ONLY_HZ: [f32; 2] = [1000.0, 1500.0];
/// Bounds the gain in a null of the own order's response.
const LEAST_MAGNITUDE: f32 = 1e-3;

/// Where the two phases are opposite, no more than this is made up for.
const DEEPEST_DIP: f32 = 0.25;

/// Roughly what a run of one wave costs, and what each harmonic of the higher order adds to that.
const WAVE_NS: usize = 100;
const HARMONIC_NS: usize = 5;

pub(super) struct Sharpener {
    cpu: Cpu,
    scene: Scene,
    finder: WaveFinder,
    /// The rotation's matrix, row by row.
    rotation: [[f32; 3]; 3],
    /// For each bin, how far it is from taking the phase too.
    level_only_shares: Buffer<f32>,
    spectra: [Spectrum; 2],
    ear_steps: Steps,
    synthesis: Synthesis,
    guard: OnsetGuard,
    amount: Glide,
    /// The HRTF's lead is added as samples, since it would take the spectra's sound out of their window.
    lead: DelayLines,
    lead_frames: usize,
}

impl Sharpener {
    pub(super) fn new(setup: Setup) -> Self {
        let mut level_only_shares = filled(0.0, setup.padded_bin_count());
        for (bin, share) in level_only_shares.iter_mut().enumerate() {
            *share = ramp(bin as f32 * setup.rate_hz / setup.fft_length() as f32, LEVEL_ONLY_HZ[0], LEVEL_ONLY_HZ[1]);
        }
        let lead_frames = Lengths::at(setup.rate_hz).lead_frames;
        Self {
            cpu: setup.cpu,
            scene: Scene::FIRST_ORDER,
            finder: WaveFinder::new(setup),
            rotation: Default::default(),
            level_only_shares,
            spectra: [Spectrum::new(setup), Spectrum::new(setup)],
            ear_steps: Steps::default(),
            synthesis: Synthesis::new(setup, 2),
            guard: OnsetGuard::new(setup),
            amount: Glide::linear(setup.glide_frames()),
            lead: DelayLines::new(2, lead_frames),
            lead_frames,
        }
    }

    pub(super) fn start(&mut self, method: UpmixMethod, scene: Scene, controls: SceneControls, stft: &mut Stft) {
        self.scene = scene;
        self.finder.start(method, scene, stft);
        // The main queue holds the upmixed channels, which are made only while a viewer needs them.
        self.finder.plan(Queue::Side, WAVE_NS + HARMONIC_NS * scene.channel_count(), stft);
        self.ear_steps = stft.plan(Queue::Side, 2, stft.transform_ns());
        self.synthesis.start(0..2);
        self.guard.reset();
        self.amount.jump(controls.upmix);
        self.lead.reset(2);
    }

    /// Returns what the ears get on top. `sources` have waited for the STFT.
    pub(super) fn process(
        &mut self,
        hrtf: &HrtfFilters,
        controls: SceneControls,
        sources: &[Channel],
        stft: &mut Stft,
        frames: usize,
    ) -> [Channel; 2] {
        let mut added = [Channel::SILENT; 2];
        self.synthesis.play(stft, &mut added, frames, Write::Replace);
        self.guard.process(self.scene.convention, sources, &mut added, frames);
        self.amount.aim(controls.upmix);
        self.amount.scale(self.cpu, &mut added, frames);
        self.lead.delay(&mut added, frames, |_| self.lead_frames);
        stft.listen(sources, frames);
        for bins in self.finder.due_runs(stft) {
            if bins.start == 0 {
                self.rotation = controls.rotation.matrix().matrix().transpose().cast().into();
            }
            self.finder.find(bins.clone(), &stft.spectra);
            vectorised!(self.cpu, isa => self.weigh(isa, hrtf, bins));
        }
        self.finder.end_turn(stft);
        for ear in stft.due(self.ear_steps) {
            self.synthesis.synthesise(ear, &mut stft.transform, &self.spectra[ear]);
        }
        added
    }

    /// Writes one run of bins of each ear's spectrum.
    #[inline(always)]
    fn weigh<I: Isa>(&mut self, isa: I, hrtf: &HrtfFilters, bins: Range<usize>) {
        let (own, sharp, zero) = (hrtf.decoder(self.scene.own_order), hrtf.decoder(self.scene.order), isa.splat(0.0));
        for (offset, bin) in bins.enumerate().step_by(I::LANES) {
            let level_only = isa.load(&self.level_only_shares[bin..]);
            let mut sums = [(zero, zero); 2];
            for wave in self.finder.waves() {
                let [x, y, z] = wave.direction(isa, offset);
                // The direction's length is the focus, and the signal was divided by it.
                let focus_squared = x.madd(x, y.madd(y, z * z));
                let per_focus = isa.splat(1.0) / (focus_squared + f32::MIN_POSITIVE).root();
                let mut direction = [zero; 3];
                for (part, row) in direction.iter_mut().zip(self.rotation) {
                    *part = (x * row[0] + y * row[1] + z * row[2]) * per_focus;
                }
                let (re, im) = wave.signal(isa, offset);
                let (re, im) = (re * focus_squared, im * focus_squared);
                let own = response(isa, own, bin, direction);
                let sharp = response(isa, sharp, bin, direction);
                for ((sum, own), sharp) in sums.iter_mut().zip(own).zip(sharp) {
                    let lack = lack(own, sharp, level_only);
                    *sum = (re.madd(lack.0, sum.0) - im * lack.1, re.madd(lack.1, im.madd(lack.0, sum.1)));
                }
            }
            for (ear, sum) in self.spectra.iter_mut().zip(sums) {
                ear.store(bin, sum);
            }
        }
    }
}

/// The wanted response, less the own order's.
#[inline(always)]
fn lack<V: Real<Element = f32>>(own: (V, V), sharp: (V, V), level_only: V) -> (V, V) {
    let level = magnitude(sharp);
    let (own_gain, sharp_gain) = (level_only * level / (magnitude(own) + LEAST_MAGNITUDE), -level_only + 1.0);
    let blend = (own.0.madd(own_gain, sharp.0 * sharp_gain), own.1.madd(own_gain, sharp.1 * sharp_gain));
    // Between the two phases the blend would dip, for sources at the side.
    let make_up = level / (magnitude(blend).at_least(level * DEEPEST_DIP) + f32::MIN_POSITIVE);
    (blend.0 * make_up - own.0, blend.1 * make_up - own.1)
}

/// What a decoder gives each ear of a plane wave from a unit vector.
#[inline(always)]
fn response<I: Isa>(isa: I, decoder: &SceneFilters, bin: usize, [x, y, z]: [I::F32; 3]) -> [(I::F32, I::F32); 2] {
    let (mut terms, lane, zero) = (decoder.terms_at(bin), bin % WIDTH / I::LANES * I::LANES, isa.splat(0.0));
    let (mut ears, mut around) = ([(zero, zero); 2], [isa.splat(1.0), zero]);
    for count in (1..decoder.order + 2).rev() {
        let Some(([highest, lower @ ..], rest)) = terms.split_at_checked(count) else { break };
        let mut sums = [[(zero, zero); 2]; 2];
        for (sum, bins) in sums.as_flattened_mut().iter_mut().zip(highest.as_flattened()) {
            *sum = load(isa, bins, lane);
        }
        for term in lower {
            for (sum, bins) in sums.as_flattened_mut().iter_mut().zip(term.as_flattened()) {
                let (re, im) = load(isa, bins, lane);
                *sum = (sum.0.madd(z, re), sum.1.madd(z, im));
            }
        }
        for (sums, gain) in sums.into_iter().zip(around) {
            for (ear, sum) in ears.iter_mut().zip(sums) {
                *ear = (sum.0.madd(gain, ear.0), sum.1.madd(gain, ear.1));
            }
        }
        let [cosine, sine] = around;
        (around, terms) = ([cosine.madd(x, -(sine * y)), sine.madd(x, cosine * y)], rest);
    }
    ears
}

#[inline(always)]
fn load<I: Isa>(isa: I, bins: &Bins, lane: usize) -> (I::F32, I::F32) {
    (isa.load(&bins.re[lane..]), isa.load(&bins.im[lane..]))
}

#[inline(always)]
fn magnitude<V: Real>((re, im): (V, V)) -> V {
    re.madd(re, im * im).root()
}
