//! Users' files made ready for the audio thread, and their way through the engine.

use arrayvec::ArrayVec;

use crate::geometry::harmonics::MAX_ORDER;
use crate::head::PreparedHead;
use crate::kit::Setup;
use crate::kit::simd::Cpu;
use crate::output::RoomTrims;
use crate::plan::{Files, Flow};
use crate::render::Job;

/// [`Files`] with everything that playing them at one sample rate needs. Build and drop it off the audio thread.
pub struct PreparedFiles {
    files: Files,
    rate_hz: f32,
    head: PreparedHead,
    /// The output room's, one for each chain.
    trims: Option<[RoomTrims; 2]>,
}

impl PreparedFiles {
    pub fn new(files: &Files, rate_hz: f32) -> Self {
        let prepared = Self::on_demand(Setup::new(Cpu::detect(), rate_hz), files);
        prepared.prepare(true);
        prepared
    }

    pub(super) fn on_demand(setup: Setup, files: &Files) -> Self {
        let trims = files.to_room.as_ref().map(|room| [RoomTrims::new(setup, room), RoomTrims::new(setup, room)]);
        let head = PreparedHead::new(files.head.clone(), setup.rate_hz);
        Self { files: files.clone(), rate_hz: setup.rate_hz, head, trims }
    }

    pub(super) fn prepare(&self, may_have_ears: bool) {
        if may_have_ears {
            self.head.filters().prepare_decoders(1..=MAX_ORDER);
        }
        if let Some(room) = &self.files.to_room {
            room.surface().decoder();
        }
    }

    pub(super) fn files(&self) -> &Files {
        &self.files
    }

    pub(super) fn job<'a>(&'a self, flow: &'a Flow) -> Job<'a> {
        Job { flow, files: &self.files, head: &self.head }
    }

    /// The output room's, if the flow plays through them.
    pub(super) fn trims(&mut self, flow: &Flow, chain: usize) -> Option<&mut RoomTrims> {
        self.trims.as_mut().filter(|_| flow.has_trims()).map(|trims| &mut trims[chain])
    }
}

impl std::fmt::Debug for PreparedFiles {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("PreparedFiles").field("rate_hz", &self.rate_hz).finish_non_exhaustive()
    }
}

/// Boxes only move between these slots, so nothing is freed here.
pub(super) struct FileSlots {
    incoming: Option<Box<PreparedFiles>>,
    current: Box<PreparedFiles>,
    /// What the chain that is fading out still plays.
    outgoing: Option<Box<PreparedFiles>>,
    retired: ArrayVec<Box<PreparedFiles>, 8>,
}

impl FileSlots {
    pub(super) fn new(files: PreparedFiles) -> Self {
        Self { incoming: None, current: Box::new(files), outgoing: None, retired: ArrayVec::new() }
    }

    pub(super) fn current(&mut self) -> &mut PreparedFiles {
        &mut self.current
    }

    pub(super) fn of_chain(&mut self, is_leading: bool) -> &mut PreparedFiles {
        self.outgoing.as_mut().filter(|_| !is_leading).unwrap_or(&mut self.current)
    }

    pub(super) fn offer(&mut self, files: Box<PreparedFiles>) -> Result<(), Box<PreparedFiles>> {
        // Before these play, the incoming, current and outgoing files are all retired. The list cannot grow, so it
        // must have room for those three now.
        const DISPLACED_COUNT: usize = 3;
        if files.rate_hz != self.current.rate_hz || self.retired.remaining_capacity() < DISPLACED_COUNT {
            return Err(files);
        }
        self.retired.extend(self.incoming.replace(files));
        Ok(())
    }

    /// Makes the incoming files current, if there are any. The outgoing ones must have been released.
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

    pub(super) fn take_retired(&mut self) -> Option<Box<PreparedFiles>> {
        self.retired.pop()
    }
}
