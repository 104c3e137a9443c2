//! Corrects the output for the speakers or headphones that play it: bass management, the equalizer, then the trims.

use super::bass_management::BassManager;
use super::equalizer::EqualizerBank;
use crate::engine::PreparedResources;
use crate::equalizer::HeadphoneEq;
use crate::kit::block::Channel;
use crate::kit::{OnDemand, Setup, db_to_gain};
use crate::param::BassManagement;
use crate::plan::{Controls, Plan};

/// A filter in the bass has decayed enough by then to be faded out unheard.
const FILTER_RING_SECONDS: f64 = 0.1;

pub(super) struct Correction {
    setup: Setup,
    /// Which of the output stage's two corrections this is.
    slot: usize,
    bass: OnDemand<BassManager>,
    equalizer: OnDemand<EqualizerBank>,
    manages_bass: bool,
    is_equalized: bool,
    /// The longest delay of the trims, if there are any.
    trims_frames: Option<usize>,
}

impl Correction {
    pub(super) fn new(setup: Setup, slot: usize) -> Self {
        Self {
            setup,
            slot,
            bass: OnDemand::new(setup, BassManager::new),
            equalizer: OnDemand::new(setup, EqualizerBank::new),
            manages_bass: false,
            is_equalized: false,
            trims_frames: None,
        }
    }

    /// Builds every stage now.
    pub(super) fn prepare(&mut self) {
        self.bass.get();
        self.equalizer.get();
    }

    /// Starts from silence.
    pub(super) fn start(
        &mut self,
        plan: &Plan,
        controls: &Controls,
        resources: &mut PreparedResources,
        headphone_eq: Option<&HeadphoneEq>,
    ) {
        (self.manages_bass, self.is_equalized, self.trims_frames) = (false, false, None);
        let Some(flow) = &plan.flow else { return };
        if flow.bass_management != BassManagement::Off {
            let speakers = flow.outputs(resources.resources()).unwrap_or_default();
            self.bass.get().start(flow.bass_management, &speakers, controls.crossover_hz);
            self.manages_bass = true;
        }
        if let Some(equalizer) = resources.equalizer(flow) {
            let [_, outputs] = flow.named_channels(resources.resources());
            self.equalizer.get().clear();
            for channel in 0..outputs.count {
                let (gain, biquads) = equalizer.of_channel(&outputs, channel);
                self.equalizer.get().tune(channel, gain, biquads);
            }
            self.is_equalized = true;
        } else if let Some(eq) = headphone_eq.filter(|_| plan.is_binaural()) {
            self.equalizer.get().clear();
            for ear in 0..2 {
                let biquads = eq.filters().map(|filter| filter.biquad(self.setup.rate_hz));
                self.equalizer.get().tune(ear, db_to_gain(eq.preamp_db()), biquads);
            }
            self.is_equalized = true;
        }
        if let Some(trims) = resources.trims(self.slot).filter(|_| flow.has_trims()) {
            trims.reset();
            self.trims_frames = Some(trims.tail_frames());
        }
    }

    pub(super) fn follow(&mut self, controls: &Controls) {
        if self.manages_bass {
            self.bass.get().follow(controls.crossover_hz);
        }
    }

    /// How many frames may be processed before `follow` is due again.
    pub(super) fn steady_frames(&self) -> usize {
        self.bass.built().filter(|_| self.manages_bass).map_or(usize::MAX, BassManager::steady_frames)
    }

    /// How long its output goes on after its input has ended.
    pub(super) fn ring_frames(&self) -> usize {
        let has_filters = self.manages_bass || self.is_equalized;
        self.trims_frames.unwrap_or(0) + if has_filters { self.setup.frames(FILTER_RING_SECONDS) } else { 0 }
    }

    pub(super) fn process(&mut self, outputs: &mut [Channel], resources: &mut PreparedResources, frames: usize) {
        if self.manages_bass {
            self.bass.get().process(outputs, frames);
        }
        if self.is_equalized {
            self.equalizer.get().process(outputs, frames);
        }
        if let Some(trims) = resources.trims(self.slot).filter(|_| self.trims_frames.is_some()) {
            trims.process(outputs, frames);
        }
    }
}
