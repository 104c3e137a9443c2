//! Plays a list of feeds: the equalizers, then the matrix.

use arrayvec::ArrayVec;

use crate::conversion::{Feed, MAX_PEAKS, equalizer_biquads};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::WIDTH;
use crate::kit::{Cascade, Change, Lanes, Mixer, Setup, Write, reserved};

pub(crate) struct Converter {
    setup: Setup,
    feeds: Vec<Feed>,
    input_count: usize,
    /// The inputs that have an equalizer, one in each lane.
    equalized: ArrayVec<usize, MAX_CHANNELS>,
    equalizers: [Cascade<MAX_PEAKS>; MAX_CHANNELS / WIDTH],
    lanes: Lanes,
    /// By input.
    filtered: Box<[Channel]>,
    /// Its inputs are the plain channels, then the filtered ones.
    mixer: Mixer,
}

impl Converter {
    pub(crate) fn new(setup: Setup) -> Self {
        Self {
            setup,
            feeds: reserved(MAX_CHANNELS * MAX_CHANNELS),
            input_count: 0,
            equalized: ArrayVec::new(),
            equalizers: [Cascade::flat(); _],
            lanes: Lanes::SILENT,
            filtered: Channel::many(MAX_CHANNELS),
            mixer: Mixer::new(setup, MAX_CHANNELS, 2 * MAX_CHANNELS),
        }
    }

    pub(crate) fn start(&mut self, feeds: impl Iterator<Item = Feed>, input_count: usize, output_count: usize) {
        self.feeds.clear();
        self.feeds.extend(feeds);
        self.input_count = input_count;
        self.equalized.clear();
        self.equalizers.fill(Cascade::flat());
        for feed in self.feeds.iter().filter(|feed| feed.equalizer != 0) {
            if !self.equalized.contains(&feed.input) {
                let lane = self.equalized.len();
                self.equalizers[lane / WIDTH].tune(lane % WIDTH, equalizer_biquads(feed.equalizer, self.setup.rate_hz));
                self.equalized.push(feed.input);
            }
        }
        self.mixer.set(Change::Jump, output_count, 2 * input_count, |matrix| {
            for feed in &self.feeds {
                matrix[(feed.output, feed.input)] = feed.gain * (1.0 - feed.filtered_share);
                matrix[(feed.output, input_count + feed.input)] = feed.gain * feed.filtered_share;
            }
        });
    }

    pub(crate) fn feeds(&self) -> &[Feed] {
        &self.feeds
    }

    pub(crate) fn process(&mut self, inputs: &[Channel], outputs: &mut [Channel], frames: usize) {
        let cpu = self.setup.cpu;
        for (members, equalizers) in self.equalized.chunks(WIDTH).zip(&mut self.equalizers) {
            self.lanes.gather(cpu, inputs, members, frames);
            equalizers.process(cpu, &mut self.lanes, frames);
            self.lanes.scatter(cpu, &mut self.filtered, members, frames);
        }
        let (filtered, count) = (&self.filtered, self.input_count);
        let source = |_, input: usize| if input < count { &*inputs[input] } else { &*filtered[input - count] };
        self.mixer.process(source, outputs, frames, Write::Replace);
    }
}
