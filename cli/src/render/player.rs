//! Drives the engine as a host would: in blocks, with each event at its sample.

use periphon_dsp::{Bus, Engine};
use periphon_io::{Processor, Reader};

use crate::automation::Timeline;
use crate::plan::Plan;

pub(super) struct Player {
    engine: Engine,
    width: usize,
    /// Whether a head-locked pair follows the engine's channels.
    is_head_locked: bool,
    timeline: Timeline,
    block_frames: usize,
    position: u64,
}

impl Player {
    /// The reader as it comes out of the engine, or as it is where the plan only copies channels.
    pub(super) fn play(reader: Reader, plan: &Plan, block_frames: Option<usize>) -> Reader {
        match plan.bus {
            Some(bus) => reader.processed(Self::new(plan, bus, block_frames), plan.output_channels),
            None => reader,
        }
    }

    fn new(plan: &Plan, bus: Bus, block_frames: Option<usize>) -> Self {
        let mut settings = plan.settings;
        plan.applied_params.iter().for_each(|&param| settings.set(param, param.spec().default));
        let events =
            Vec::from_iter(plan.events.iter().filter(|event| !plan.applied_params.contains(&event.param)).copied());
        let engine = Engine::on_demand(plan.sample_rate as f32, bus, &plan.resources, &settings);
        Self {
            engine,
            width: bus.width().max(plan.output_channels),
            is_head_locked: plan.is_head_locked,
            timeline: Timeline::new(&events, plan.sample_rate),
            block_frames: block_frames.unwrap_or(usize::MAX),
            position: 0,
        }
    }
}

impl Processor for Player {
    fn latency_frames(&self) -> usize {
        self.engine.latency_frames()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        let (mut start, frames) = (0, channels[0].len());
        while start < frames {
            while let Some((param, value)) = self.timeline.pop_due(self.position) {
                self.engine.set(param, value);
            }
            let until_change = self.timeline.next_frame() - self.position;
            let length = until_change.min(self.block_frames.min(frames - start) as u64) as usize;
            let mut channels = Vec::from_iter(channels.iter_mut().map(|channel| &mut channel[start..start + length]));
            match channels.split_at_mut(self.width) {
                (own, [left, right, ..]) if self.is_head_locked => {
                    self.engine.process_with_head_locked(own, [left, right])
                }
                (own, _) => self.engine.process(own),
            }
            start += length;
            self.position += length as u64;
        }
    }
}
