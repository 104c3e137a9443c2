//! Drives the engine as a host would: in blocks, with each event at its sample.

use periphon_dsp::Engine;

use crate::audio::Planes;
use crate::automation::Event;
use crate::plan::Plan;

pub(super) struct Player<'a> {
    /// None where channels of unknown meaning are only copied.
    engine: Option<Engine>,
    /// Those still to come.
    events: &'a [Event],
    sample_rate: u32,
    block_frames: usize,
    position: u64,
}

impl<'a> Player<'a> {
    pub(super) fn new(plan: &'a Plan, sample_rate: u32, block_frames: usize) -> Self {
        let engine = plan.bus.map(|bus| Engine::offline(sample_rate as f32, bus, &plan.files, &plan.settings));
        Self { engine, events: &plan.events, sample_rate, block_frames, position: 0 }
    }

    pub(super) fn latency_frames(&self) -> usize {
        self.engine.as_ref().map_or(0, Engine::latency_frames)
    }

    pub(super) fn process(&mut self, planes: &mut Planes, frames: usize) {
        let Some(engine) = &mut self.engine else { return };
        let mut start = 0;
        while start < frames {
            while let [event, later @ ..] = self.events
                && event.frame(self.sample_rate) <= self.position
            {
                engine.set(event.param, event.value);
                self.events = later;
            }
            let until_event =
                self.events.first().map_or(u64::MAX, |event| event.frame(self.sample_rate) - self.position);
            let length = until_event.min(self.block_frames.min(frames - start) as u64) as usize;
            engine.process(&mut planes.slices(start..start + length).collect::<Vec<_>>());
            start += length;
            self.position += length as u64;
        }
    }
}
