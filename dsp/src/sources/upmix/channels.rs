//! The upmixed channels, as samples.

use super::ambience::Ambience;
use super::{OnsetGuard, SOURCE_COUNT, SeenSource, WaveFinder};
use crate::format::Scene;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{OnDemand, Queue, Setup, Steps, Stft, Synthesis, Write};
use crate::param::UpmixMethod;

/// Roughly what encoding a wave into a run of one channel costs, and what the ambience of one channel costs in a hop.
const ENCODING_NS: usize = 6;
const AMBIENCE_NS: usize = 700;

pub(crate) struct Upmix {
    scene: Scene,
    finder: WaveFinder,
    ambience: OnDemand<Ambience>,
    /// That of the hop that is being worked on, from 0 to 1.
    ambience_amount: f32,
    /// One for each new channel.
    channel_steps: Steps,
    /// How many of the new channels' spectra have lost what an earlier plan left in their inaudible top.
    cleared_count: usize,
    synthesis: Synthesis,
    guard: OnsetGuard,
}

impl Upmix {
    pub(crate) fn new(setup: Setup) -> Self {
        Self {
            scene: Scene::FIRST_ORDER,
            finder: WaveFinder::new(setup),
            ambience: OnDemand::new(setup, Ambience::new),
            ambience_amount: 0.0,
            channel_steps: Steps::default(),
            cleared_count: 0,
            synthesis: Synthesis::new(setup, MAX_CHANNELS - Scene::FIRST_ORDER.channel_count()),
            guard: OnsetGuard::new(setup),
        }
    }

    /// Builds every stage now.
    pub(crate) fn prepare(&mut self) {
        self.ambience.get();
    }

    /// The sources that `upmix-method tracked` follows, by slot.
    pub(crate) fn tracked_sources(&self) -> [Option<SeenSource>; SOURCE_COUNT] {
        self.finder.tracked.seen_sources()
    }

    pub(crate) fn start(&mut self, method: UpmixMethod, scene: Scene, stft: &mut Stft) {
        (self.scene, self.ambience_amount) = (scene, 0.0);
        self.finder.start(method, scene, stft);
        let new_count = scene.upmixed_channels().len();
        self.finder.plan(Queue::Main, new_count * ENCODING_NS, stft);
        self.channel_steps = stft.plan(Queue::Main, new_count, stft.transform_ns() + AMBIENCE_NS);
        self.cleared_count = 0;
        self.synthesis.start(scene.upmixed_channels());
        self.guard.reset();
    }

    /// Writes the new channels after the input's own, which have waited for the STFT. `ambience` is from 0 to 1.
    pub(crate) fn process(&mut self, ambience: f32, channels: &mut [Channel], stft: &mut Stft, frames: usize) {
        let new = self.scene.upmixed_channels();
        self.synthesis.play(stft, channels, frames, Write::Replace);
        let (own, added) = channels[..new.end].split_at_mut(new.start);
        self.guard.process(self.scene.convention, own, added, frames);
        stft.listen(channels, frames);
        for bins in self.finder.due_runs(stft) {
            self.finder.find(bins.clone(), &stft.spectra);
            self.finder.encode(bins, self.scene, &mut stft.spectra);
        }
        self.finder.end_turn(stft);
        for index in stft.due(self.channel_steps) {
            if index == 0 {
                self.take_ambience(ambience);
            }
            let channel = new.start + index;
            if index == self.cleared_count {
                stft.spectra[channel].re[self.finder.bin_count..].fill(0.0);
                stft.spectra[channel].im[self.finder.bin_count..].fill(0.0);
                self.cleared_count += 1;
            }
            if self.ambience_amount > 0.0 {
                self.ambience.get().add(self.ambience_amount, self.scene, channel, &stft.bands, &mut stft.spectra);
            }
            self.synthesis.synthesise(index, &mut stft.transform, &stft.spectra[channel]);
        }
    }

    /// Sets the ambience of a whole hop. It rests while there is none, and so starts afresh.
    fn take_ambience(&mut self, amount: f32) {
        if std::mem::replace(&mut self.ambience_amount, amount) == 0.0 && amount > 0.0 {
            self.ambience.get().start(self.scene);
        }
    }
}
