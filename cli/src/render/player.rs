//! Drives the engine as a host would: in blocks, with each event at its sample.

use periphon_dsp::{Bus, Engine, Format, Param, Resources, Settings};

use super::sum::add_samples;
use crate::automation::Timeline;
use crate::plan::Plan;
use periphon_io::{Processor, Reader};

type PairFilter = Box<dyn FnMut([&mut [f32]; 2]) + Send>;

pub(super) struct Player {
    engine: Engine,
    width: usize,
    /// Gives the head-locked pair, which follows the engine's channels, the same delay and output gain.
    head_locked: Option<Engine>,
    /// The headphones' equalizer, for that pair.
    head_locked_eq: Option<PairFilter>,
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
        let rate_hz = plan.sample_rate as f32;
        let head_locked = plan.is_head_locked.then(|| {
            let mut settings = Settings::default();
            [Param::OutputGain, Param::Latency].iter().for_each(|&param| settings.set(param, plan.settings.get(param)));
            Engine::on_demand(rate_hz, Bus::file(2, None), &Resources::default(), &settings)
        });
        let mut engine = Engine::on_demand(rate_hz, bus, &plan.resources, &plan.settings);
        engine.set_headphone_eq(plan.headphone_eq);
        let is_binaural = plan.output.as_ref().is_some_and(|output| output.format == Format::Binaural);
        Self {
            engine,
            head_locked_eq: plan.headphone_eq.filter(|_| is_binaural).map(|eq| Box::new(eq.player(rate_hz)) as _),
            width: bus.width().max(plan.output_channels),
            head_locked,
            timeline: Timeline::new(&plan.events, plan.sample_rate),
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
                if let (Some(head_locked), Param::OutputGain) = (&mut self.head_locked, param) {
                    head_locked.set(param, value);
                }
            }
            let until_change = self.timeline.next_frame() - self.position;
            let length = until_change.min(self.block_frames.min(frames - start) as u64) as usize;
            let mut channels = Vec::from_iter(channels.iter_mut().map(|channel| &mut channel[start..start + length]));
            let (own, rest) = channels.split_at_mut(self.width);
            self.engine.process(own);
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
