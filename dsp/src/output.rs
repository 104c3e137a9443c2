//! The third box of a chain, and the master section that follows the sum of the chains.

mod master;
mod room_trims;

pub(crate) use self::master::Master;
pub(crate) use self::room_trims::RoomTrims;
use crate::kit::block::Channel;
use crate::kit::simd::Cpu;
use crate::kit::{Glide, LookAhead, Setup};

/// Puts a chain's outputs in time: with the engine's latency, and with each other in a real room.
pub(crate) struct Output {
    cpu: Cpu,
    /// Takes away what still rings when the chain ends.
    last_fade: Glide,
}

impl Output {
    pub(crate) fn new(setup: Setup) -> Self {
        Self { cpu: setup.cpu, last_fade: Glide::eased(setup.hop_frames()) }
    }

    pub(crate) fn start(&mut self, trims: Option<&mut RoomTrims>) {
        self.last_fade.jump(1.0);
        trims.into_iter().for_each(RoomTrims::reset);
    }

    /// Falls silent within a hop.
    pub(crate) fn end(&mut self) {
        self.last_fade.aim(0.0);
    }

    pub(crate) fn process(
        &mut self,
        outputs: &mut [Channel],
        trims: Option<&mut RoomTrims>,
        look_ahead: &mut LookAhead,
        frames: usize,
    ) {
        look_ahead.delay(outputs, frames);
        if let Some(trims) = trims {
            trims.process(outputs, frames);
        }
        self.last_fade.scale(self.cpu, outputs, frames);
    }
}
