//! Plays a list of feeds: the equalizers, then the matrix.

use arrayvec::ArrayVec;

use super::quadrature::PART_COUNT;
use crate::conversion::{Feed, MAX_PEAKS, equalizer_biquads};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::WIDTH;
use crate::kit::{Cascade, Change, Lanes, Mixer, Setup, Write, reserved};

pub(crate) struct Converter {
    setup: Setup,
    feeds: Vec<Feed>,
    input_count: usize,
    has_quadrature: bool,
    /// The inputs that have an equalizer, one in each lane.
    equalized: ArrayVec<usize, MAX_CHANNELS>,
    equalizers: [Cascade<MAX_PEAKS>; MAX_CHANNELS / WIDTH],
    lanes: Lanes,
    /// By input. Any further inputs are ones that the bus lacks, and so are silent.
    filtered: Box<[Channel]>,
    /// Its inputs are the plain channels, then the filtered ones.
    mixer: Mixer,
}

impl Converter {
    pub(crate) fn new(setup: Setup) -> Self {
        let most_rows = setup.output_channels.max(PART_COUNT);
        Self {
            setup,
            feeds: reserved(most_rows * MAX_CHANNELS),
            input_count: 0,
            has_quadrature: false,
            equalized: ArrayVec::new(),
            equalizers: [Cascade::flat(); _],
            lanes: Lanes::SILENT,
            filtered: Channel::many(setup.speaker_sources),
            mixer: Mixer::new(setup, most_rows, 2 * MAX_CHANNELS),
        }
    }

    pub(crate) fn start(&mut self, feeds: impl Iterator<Item = Feed>, input_count: usize, output_count: usize) {
        self.feeds.clear();
        self.feeds.extend(feeds);
        self.input_count = input_count;
        self.equalized.clear();
        self.equalizers.fill(Cascade::flat());
        for feed in self.feeds.iter().filter(|feed| feed.equalizer != 0 && feed.input < self.filtered.len()) {
            if !self.equalized.contains(&feed.input) {
                let lane = self.equalized.len();
                self.equalizers[lane / WIDTH].tune(lane % WIDTH, equalizer_biquads(feed.equalizer, self.setup.rate_hz));
                self.equalized.push(feed.input);
            }
        }
        self.has_quadrature = self.feeds.iter().any(|feed| feed.is_quadrature);
        let row_count = if self.has_quadrature { PART_COUNT } else { output_count };
        self.mixer.set(Change::Jump, row_count, 2 * input_count, |matrix| {
            for feed in &self.feeds {
                let row = if feed.is_quadrature { feed.output + PART_COUNT / 2 } else { feed.output };
                matrix[(row, feed.input)] += feed.gain * (1.0 - feed.filtered_share);
                matrix[(row, input_count + feed.input)] += feed.gain * feed.filtered_share;
            }
        });
    }

    /// If so, `process` writes the parts that [`Quadrature`](super::quadrature::Quadrature) takes.
    pub(crate) fn has_quadrature(&self) -> bool {
        self.has_quadrature
    }

    pub(crate) fn feeds(&self) -> &[Feed] {
        &self.feeds
    }

    pub(crate) fn process(&mut self, inputs: &[Channel], outputs: &mut [Channel], frames: usize, write: Write) {
        let cpu = self.setup.cpu;
        for (members, equalizers) in self.equalized.chunks(WIDTH).zip(&mut self.equalizers) {
            self.lanes.gather(cpu, inputs, members, frames);
            equalizers.process(cpu, &mut self.lanes, frames);
            self.lanes.scatter(cpu, &mut self.filtered, members, frames);
        }
        let (filtered, count) = (&self.filtered, self.input_count);
        let source = |_, input: usize| match input.checked_sub(count) {
            Some(input) => &**filtered.get(input).unwrap_or(&inputs[input]),
            None => &*inputs[input],
        };
        self.mixer.process(source, outputs, frames, write);
    }
}
