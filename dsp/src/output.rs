//! The third box of a chain, and the master section that follows the sum of the chains.

mod equalizer;
mod master;
mod speaker_trims;

use self::equalizer::Equalizer;
pub(crate) use self::master::Master;
pub(crate) use self::speaker_trims::SpeakerTrims;
use crate::kit::block::Channel;
use crate::kit::simd::Cpu;
use crate::kit::{Glide, LookAhead, Setup};
use crate::plan::{Flow, LateControls, Path};

/// Puts a chain's outputs in time: with the engine's latency, and with each other in a real room. Headphones get
/// their equalizer.
pub(crate) struct Output {
    cpu: Cpu,
    is_binaural: bool,
    equalizer: Equalizer,
    /// Takes away what still rings when the chain ends.
    last_fade: Glide,
}

impl Output {
    pub(crate) fn new(setup: Setup) -> Self {
        let (equalizer, last_fade) = (Equalizer::new(setup), Glide::eased(setup.hop_frames()));
        Self { cpu: setup.cpu, is_binaural: false, equalizer, last_fade }
    }

    pub(crate) fn start(&mut self, flow: &Flow, controls: &LateControls, trims: Option<&mut SpeakerTrims>) {
        self.is_binaural = flow.path() == Path::Binaural;
        self.equalizer.start(&controls.headphone_eq);
        self.last_fade.jump(1.0);
        trims.into_iter().for_each(SpeakerTrims::reset);
    }

    pub(crate) fn follow(&mut self, controls: &LateControls) {
        if self.is_binaural {
            self.equalizer.follow(&controls.headphone_eq);
        }
    }

    /// How many frames may be processed before `follow` is due again.
    pub(crate) fn steady_frames(&self) -> usize {
        self.equalizer.steady_frames()
    }

    /// Falls silent within a hop.
    pub(crate) fn end(&mut self) {
        self.last_fade.aim(0.0);
    }

    pub(crate) fn process(
        &mut self,
        outputs: &mut [Channel],
        trims: Option<&mut SpeakerTrims>,
        look_ahead: &mut LookAhead,
        frames: usize,
    ) {
        look_ahead.delay(outputs, frames);
        if let Some(trims) = trims {
            trims.process(outputs, frames);
        }
        if let Some(ears) = outputs.first_chunk_mut().filter(|_| self.is_binaural) {
            self.equalizer.process(ears, frames);
        }
        self.last_fade.scale(self.cpu, outputs, frames);
    }
}
