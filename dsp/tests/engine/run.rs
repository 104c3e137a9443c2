//! Plays signals through an engine, as a renderer of files would.

use std::sync::Arc;

use periphon_dsp::{Bus, CustomLayout, Engine, Param, Resources, Routing, Settings};

use crate::signal::{Channels, RATE_HZ, frames};

/// `id=value` pairs, separated by spaces.
pub fn settings(text: &str) -> Settings {
    let pairs = text.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    pairs.fold(Settings::default(), |settings, (id, value)| settings.with(id, value).unwrap())
}

#[derive(Clone)]
pub struct Run {
    pub settings: Settings,
    pub files: Resources,
    pub rate_hz: f32,
    pub block_frames: usize,
    /// In the order of their frames.
    pub events: Vec<(usize, Param, f32)>,
    pub build: fn(f32, Bus, &Resources, &Settings) -> Engine,
}

pub fn run(text: &str) -> Run {
    Run {
        settings: settings(text),
        files: Resources::default(),
        rate_hz: RATE_HZ,
        block_frames: 509,
        events: Vec::new(),
        build: Engine::on_demand,
    }
}

impl Run {
    pub fn at(mut self, seconds: f32, id: &str, value: &str) -> Self {
        let param = Param::from_id(id).unwrap();
        self.events.push((frames(seconds), param, param.parse(value).unwrap()));
        self
    }

    pub fn into_room(mut self, room: CustomLayout) -> Self {
        (self.settings, self.files.output_layout) = (self.settings.with("to", "custom").unwrap(), Some(Arc::new(room)));
        self
    }

    pub fn routing(&self, width: usize) -> Routing {
        Routing::of(&self.settings, Bus::file(width, None), &self.files)
    }

    /// The output lines up with the input, and is as wide as the widest format on the way.
    pub fn play(&self, input: &Channels) -> Channels {
        let bus = Bus::file(input.len(), None);
        let mut engine = (self.build)(self.rate_hz, bus, &self.files, &self.settings);
        let mut later = self.settings;
        let mut width = self.routing(input.len()).outputs().len();
        for &(_, param, value) in &self.events {
            later.set(param, value);
            width = width.max(Routing::of(&later, bus, &self.files).outputs().len());
        }
        let (latency, length) = (engine.latency_frames(), input[0].len());
        let mut channels = input.clone();
        channels.resize(width.max(input.len()), Vec::new());
        channels.iter_mut().for_each(|channel| channel.resize(length + latency, 0.0));
        let (mut start, mut events) = (0, self.events.iter().peekable());
        while start < length + latency {
            while let Some(&(_, param, value)) = events.next_if(|event| event.0 <= start) {
                engine.set(param, value);
            }
            let end = (start + self.block_frames)
                .min(length + latency)
                .min(events.peek().map_or(usize::MAX, |event| event.0));
            engine.process(&mut channels.iter_mut().map(|channel| &mut channel[start..end]).collect::<Vec<_>>());
            start = end;
        }
        channels[..width].iter().map(|channel| channel[latency..].to_vec()).collect()
    }

    /// By input, then output.
    pub fn impulse_responses(&self, width: usize, length: usize) -> Vec<Channels> {
        let mut input = vec![vec![0.0; width * length]; width];
        (0..width).for_each(|channel| input[channel][channel * length] = 1.0);
        let output = self.play(&input);
        (0..width)
            .map(|channel| output.iter().map(|each| each[channel * length..][..length].to_vec()).collect())
            .collect()
    }

    /// By input, then output, for settings that only mix.
    pub fn gains(&self, width: usize) -> Channels {
        self.impulse_responses(width, 1).into_iter().map(|outputs| outputs.concat()).collect()
    }
}
