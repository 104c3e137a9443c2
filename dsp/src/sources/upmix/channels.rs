//! The upmixed channels, as samples.

use super::ambience::Ambience;
use super::{OnsetGuard, SOURCE_COUNT, SeenSource, WaveFinder};
use crate::format::Scene;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{OnDemand, Setup, Spectrum, Stft, Synthesis, Write};
use crate::param::UpmixMethod;

pub(crate) struct Upmix {
    scene: Scene,
    finder: WaveFinder,
    ambience: OnDemand<Ambience>,
    has_ambience: bool,
    synthesis: Synthesis,
    guard: OnsetGuard,
}

impl Upmix {
    pub(crate) fn new(setup: Setup) -> Self {
        Self {
            scene: Scene::FIRST_ORDER,
            finder: WaveFinder::new(setup),
            ambience: OnDemand::new(setup, Ambience::new),
            has_ambience: false,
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
        (self.scene, self.has_ambience) = (scene, false);
        self.finder.start(method, scene, stft);
        stft.spectra[scene.upmixed_channels()].iter_mut().for_each(Spectrum::clear);
        self.synthesis.start(scene.upmixed_channels());
        self.guard.reset();
    }

    /// Writes the new channels after the input's own, which have waited for the STFT. `ambience` is from 0 to 1.
    pub(crate) fn process(&mut self, ambience: f32, channels: &mut [Channel], stft: &mut Stft, frames: usize) {
        let new = self.scene.upmixed_channels();
        self.synthesis.play(stft, channels, frames, Write::Replace);
        let (own, added) = channels[..new.end].split_at_mut(new.start);
        self.guard.process(self.scene.convention, own, added, frames);
        if stft.listen(channels, frames) {
            self.finder.upmix(self.scene, &mut stft.spectra);
            let had_ambience = std::mem::replace(&mut self.has_ambience, ambience > 0.0);
            if self.has_ambience {
                if !had_ambience {
                    self.ambience.get().start(self.scene);
                }
                self.ambience.get().add(ambience, self.scene, &stft.bands, &mut stft.spectra);
            }
            self.synthesis.synthesise_shared(stft);
        }
    }
}
