//! Drives the engine as a host would: in blocks, with each event at its sample.

use std::collections::VecDeque;

use periphon_dsp::{Bus, Engine, Format, Param, Resources, Settings};

use super::sum::add_samples;
use crate::automation::Event;
use crate::plan::Plan;
use periphon_io::AudioBuffer;

type PairFilter = Box<dyn FnMut([&mut [f32]; 2]) + Send>;

pub(super) struct Player {
    /// None where channels are only copied.
    engine: Option<Engine>,
    width: usize,
    /// Gives the head-locked pair, which follows the engine's channels, the same delay and output gain.
    head_locked: Option<Engine>,
    /// The headphones' equalizer, for that pair.
    head_locked_eq: Option<PairFilter>,
    /// Those still to come.
    events: VecDeque<Event>,
    sample_rate: u32,
    block_frames: usize,
    position: u64,
}

impl Player {
    pub(super) fn new(plan: &Plan, block_frames: Option<usize>) -> Self {
        let rate_hz = plan.sample_rate as f32;
        let head_locked = plan.is_head_locked.then(|| {
            let mut settings = Settings::default();
            [Param::OutputGain, Param::Latency].iter().for_each(|&param| settings.set(param, plan.settings.get(param)));
            Engine::on_demand(rate_hz, Bus::file(2, None), &Resources::default(), &settings)
        });
        let mut engine = plan.bus.map(|bus| Engine::on_demand(rate_hz, bus, &plan.resources, &plan.settings));
        engine.iter_mut().for_each(|engine| engine.set_headphone_eq(plan.headphone_eq));
        let is_binaural = plan.output.as_ref().is_some_and(|output| output.format == Format::Binaural);
        Self {
            engine,
            head_locked_eq: plan.headphone_eq.filter(|_| is_binaural).map(|eq| Box::new(eq.player(rate_hz)) as _),
            width: plan.bus.map_or(0, Bus::width).max(plan.output_channels),
            head_locked,
            events: plan.events.iter().copied().collect(),
            sample_rate: plan.sample_rate,
            block_frames: block_frames.unwrap_or(usize::MAX),
            position: 0,
        }
    }

    pub(super) fn latency_frames(&self) -> usize {
        self.engine.as_ref().map_or(0, Engine::latency_frames)
    }

    pub(super) fn process(&mut self, buffer: &mut AudioBuffer, frames: usize) {
        let Some(engine) = &mut self.engine else { return };
        let mut start = 0;
        while start < frames {
            while let Some(event) = self.events.pop_front_if(|event| event.frame(self.sample_rate) <= self.position) {
                engine.set(event.param, event.value);
                if let (Some(head_locked), Param::OutputGain) = (&mut self.head_locked, event.param) {
                    head_locked.set(event.param, event.value);
                }
            }
            let until_event =
                self.events.front().map_or(u64::MAX, |event| event.frame(self.sample_rate) - self.position);
            let length = until_event.min(self.block_frames.min(frames - start) as u64) as usize;
            let mut channels: Vec<_> = buffer.slices(start..start + length).collect();
            let (own, rest) = channels.split_at_mut(self.width);
            engine.process(own);
            if let Some(head_locked) = &mut self.head_locked {
                head_locked.process(&mut rest[..2]);
                if let (Some(eq), [left, right, ..]) = (&mut self.head_locked_eq, &mut *rest) {
                    eq([left, right]);
                }
                own.iter_mut().zip(&rest[..2]).for_each(|(ear, locked)| add_samples(ear, locked));
            }
            start += length;
            self.position += length as u64;
        }
    }
}
