//! Resources made ready for the audio thread, and their way through the engine.

use arrayvec::ArrayVec;

use crate::equalizer::PreparedEqualizer;
use crate::format::Format;
use crate::geometry::harmonics::MAX_ORDER;
use crate::hrtf::PreparedHrtf;
use crate::kit::Setup;
use crate::kit::simd::Cpu;
use crate::output::SpeakerTrims;
use crate::plan::{Flow, Resources};
use crate::render::Job;

/// [`Resources`] with everything that playing them at one sample rate needs. Build and drop it off the audio thread.
pub struct PreparedResources {
    resources: Resources,
    rate_hz: f32,
    hrtf: PreparedHrtf,
    headphone_eq: Option<PreparedEqualizer>,
    speaker_eq: Option<PreparedEqualizer>,
    /// The output layout's, for each of the output stage's two corrections.
    trims: Option<[SpeakerTrims; 2]>,
}

impl PreparedResources {
    /// Computes the filters and decoders for an engine that runs at `rate_hz`.
    pub fn at_rate(resources: &Resources, rate_hz: f32) -> Self {
        let prepared = Self::on_demand(Setup::new(Cpu::detect(), rate_hz), resources);
        prepared.prepare(true);
        prepared
    }

    pub(super) fn on_demand(setup: Setup, resources: &Resources) -> Self {
        let trims = resources
            .output_layout
            .as_ref()
            .map(|custom_layout| [SpeakerTrims::new(setup, custom_layout), SpeakerTrims::new(setup, custom_layout)]);
        let hrtf = PreparedHrtf::new(resources.hrtf.clone(), setup.rate_hz);
        let [headphone_eq, speaker_eq] = [&resources.headphone_eq, &resources.speaker_eq]
            .map(|equalizer| equalizer.as_deref().map(|equalizer| PreparedEqualizer::new(equalizer, setup.rate_hz)));
        Self { resources: resources.clone(), rate_hz: setup.rate_hz, hrtf, headphone_eq, speaker_eq, trims }
    }

    pub(super) fn prepare(&self, may_be_binaural: bool) {
        if may_be_binaural {
            self.hrtf.filters().prepare_decoders(1..=MAX_ORDER);
        }
        // Under `to same`, the input's layout is the output's too.
        for custom_layout in [&self.resources.input_layout, &self.resources.output_layout].into_iter().flatten() {
            custom_layout.triangulation().prepare();
        }
    }

    pub(crate) fn resources(&self) -> &Resources {
        &self.resources
    }

    pub(super) fn job<'a>(&'a self, flow: &'a Flow) -> Job<'a> {
        Job { flow, resources: &self.resources, hrtf: &self.hrtf }
    }

    pub(crate) fn hrtf(&self) -> &PreparedHrtf {
        &self.hrtf
    }

    pub(crate) fn equalizer(&self, flow: &Flow) -> Option<&PreparedEqualizer> {
        if flow.to == Format::Binaural { &self.headphone_eq } else { &self.speaker_eq }
            .as_ref()
            .filter(|_| flow.is_equalized)
    }

    /// The output layout's trims, for one of the output stage's two corrections.
    pub(crate) fn trims(&mut self, slot: usize) -> Option<&mut SpeakerTrims> {
        self.trims.as_mut().map(|trims| &mut trims[slot])
    }
}

impl std::fmt::Debug for PreparedResources {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("PreparedFiles").field("rate_hz", &self.rate_hz).finish_non_exhaustive()
    }
}

/// Boxes only move between these slots, so nothing is freed here.
pub(super) struct ResourceSlots {
    incoming: Option<Box<PreparedResources>>,
    current: Box<PreparedResources>,
    /// What the chain that is fading out still plays.
    outgoing: Option<Box<PreparedResources>>,
    retired: ArrayVec<Box<PreparedResources>, 8>,
}

impl ResourceSlots {
    pub(super) fn new(resources: PreparedResources) -> Self {
        Self { incoming: None, current: Box::new(resources), outgoing: None, retired: ArrayVec::new() }
    }

    pub(super) fn current(&mut self) -> &mut PreparedResources {
        &mut self.current
    }

    /// What plays now, or is about to.
    pub(super) fn newest(&self) -> &Resources {
        &self.incoming.as_ref().unwrap_or(&self.current).resources
    }

    pub(super) fn of_chain(&mut self, is_leading: bool) -> &mut PreparedResources {
        self.outgoing.as_mut().filter(|_| !is_leading).unwrap_or(&mut self.current)
    }

    /// The current resources, and those of the chain that is fading out if it has its own.
    pub(super) fn both(&mut self) -> (&mut PreparedResources, Option<&mut PreparedResources>) {
        (&mut self.current, self.outgoing.as_deref_mut())
    }

    pub(super) fn offer(&mut self, resources: Box<PreparedResources>) -> Result<(), Box<PreparedResources>> {
        // Before these play, the incoming, current and outgoing resources are all retired. The list cannot grow, so it
        // must have room for those three now.
        const DISPLACED_COUNT: usize = 3;
        if resources.rate_hz != self.current.rate_hz || self.retired.remaining_capacity() < DISPLACED_COUNT {
            return Err(resources);
        }
        self.retired.extend(self.incoming.replace(resources));
        Ok(())
    }

    /// Makes the incoming resources current, if there are any. The outgoing ones must have been released.
    pub(super) fn swap_in(&mut self, are_current_playing: bool) -> bool {
        let Some(incoming) = self.incoming.take() else { return false };
        self.outgoing = Some(std::mem::replace(&mut self.current, incoming));
        if !are_current_playing {
            self.release_outgoing();
        }
        true
    }

    pub(super) fn release_outgoing(&mut self) {
        self.retired.extend(self.outgoing.take());
    }

    pub(super) fn take_retired(&mut self) -> Option<Box<PreparedResources>> {
        self.retired.pop()
    }
}
