//! What a chain lends to stages that need to look ahead: its STFT, and the one delay that is its latency.
//!
//! Whatever comes out of the STFT is one latency late. A stage that adds such a signal first asks for the delay, which
//! acts once a block: so later stages find the samples late already, and the chain is never later than that.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::block::{Channel, MAX_CHANNELS};
use super::schedule::{Queue, Schedule, Steps};
use super::stft::{History, Overlap};
use super::{Bands, Buffer, FixedDelay, OnDemand, Setup, Spectrum, Transform, Write, filled};

pub(crate) struct LookAhead {
    setup: Setup,
    stft: OnDemand<Stft>,
    is_stft_running: bool,
    first_position: usize,
    latency: FixedDelay,
    is_block_delayed: bool,
}

impl LookAhead {
    pub(crate) fn new(setup: Setup) -> Self {
        Self {
            setup,
            stft: OnDemand::new(setup, Stft::new),
            is_stft_running: false,
            first_position: 0,
            latency: FixedDelay::new(setup, setup.delayed_channels(), setup.latency_frames()),
            is_block_delayed: false,
        }
    }

    pub(crate) fn prepare(&mut self) {
        self.stft.get();
    }

    /// Comes before any stage starts.
    pub(crate) fn start(&mut self, delay_frames: usize, hop_position: usize) {
        (self.first_position, self.is_stft_running) = (hop_position, false);
        self.latency.start(delay_frames);
    }

    /// The latency that the chain must have.
    pub(crate) fn delay_frames(&self) -> usize {
        self.latency.delay_frames()
    }

    /// It runs only if a stage asks for it when it starts.
    pub(crate) fn stft(&mut self) -> &mut Stft {
        let stft = self.stft.get();
        if !std::mem::replace(&mut self.is_stft_running, true) {
            stft.start(self.first_position);
        }
        stft
    }

    /// Delays the channels by the latency, unless an earlier stage has done so to this block.
    pub(crate) fn delay(&mut self, channels: &mut [Channel], frames: usize) {
        if !std::mem::replace(&mut self.is_block_delayed, true) {
            // Any further channels are inputs that the bus lacks, and so are silent.
            let count = channels.len().min(self.setup.delayed_channels());
            self.latency.process(&mut channels[..count], frames);
        }
    }

    /// Ends a block.
    pub(crate) fn advance(&mut self, frames: usize) {
        self.is_block_delayed = false;
        if self.is_stft_running {
            self.stft.get().advance(frames);
        }
    }

    /// How many frames of the present hop have passed.
    pub(crate) fn hop_position(&mut self) -> usize {
        if self.is_stft_running { self.stft.get().position } else { 0 }
    }

    /// No block may pass one of the STFT's turns, such as the end of a hop.
    pub(crate) fn steady_frames(&self) -> usize {
        let stft = self.stft.built().filter(|_| self.is_stft_running);
        stft.map_or(usize::MAX, |stft| stft.schedule.frames_to_turn(stft.position))
    }

    /// How far the window smears a signal's end.
    pub(crate) fn tail_frames(&self) -> usize {
        if self.is_stft_running { self.setup.window_frames() } else { 0 }
    }
}

/// A channel that is analysed, times a gain, into one of the spectra.
struct Input {
    channel: usize,
    gain: f32,
    spectrum: usize,
}

/// The spectra of a chain's sources. Stages hand them on to each other, so that all together are one latency late.
pub(crate) struct Stft {
    pub(crate) transform: Transform,
    pub(crate) bands: Bands,
    /// A step finds in them what the analysis and all earlier steps of its hop have written.
    pub(crate) spectra: Buffer<Spectrum>,
    hop_frames: usize,
    position: usize,
    schedule: Schedule,
    inputs: ArrayVec<Input, MAX_CHANNELS>,
    histories: Box<[History]>,
    /// The spectra that are analysed, or that a stage writes.
    is_provided: [bool; MAX_CHANNELS],
    is_block_heard: bool,
}

impl Stft {
    fn new(setup: Setup) -> Self {
        Self {
            transform: Transform::new(setup),
            bands: Bands::new(setup),
            spectra: filled(Spectrum::new(setup), setup.source_channels),
            hop_frames: setup.hop_frames(),
            position: 0,
            schedule: Schedule::new(setup),
            inputs: ArrayVec::new(),
            histories: (0..setup.speaker_sources).map(|_| History::new(setup)).collect(),
            is_provided: [false; _],
            is_block_heard: false,
        }
    }

    /// Asks for a channel's spectrum, at its own index.
    pub(crate) fn request(&mut self, channel: usize) {
        self.request_as(channel, channel, 1.0);
    }

    /// Has `channel` analysed into `spectrum`, unless an earlier stage has seen to that one.
    pub(crate) fn request_as(&mut self, spectrum: usize, channel: usize, gain: f32) {
        if !std::mem::replace(&mut self.is_provided[spectrum], true) {
            self.histories[self.inputs.len()].reset(self.hop_frames + self.position);
            self.schedule.add_analysis();
            self.inputs.push(Input { channel, gain, spectrum });
        }
    }

    /// Says that the caller writes these spectra in every hop.
    pub(crate) fn provide(&mut self, spectra: impl IntoIterator<Item = usize>) {
        spectra.into_iter().for_each(|spectrum| self.is_provided[spectrum] = true);
    }

    /// Adds `count` steps to the work of every hop, after those of the stages that have started before.
    pub(crate) fn plan(&mut self, queue: Queue, count: usize, step_ns: usize) -> Steps {
        self.schedule.add(queue, count, step_ns)
    }

    /// Roughly what one channel's transform costs. Other work on whole spectra grows with the sample rate as this does.
    pub(crate) fn transform_ns(&self) -> usize {
        self.schedule.transform_ns()
    }

    /// Takes in the block, unless an earlier stage has given it.
    pub(crate) fn listen(&mut self, sources: &[Channel], frames: usize) {
        if std::mem::replace(&mut self.is_block_heard, true) {
            return;
        }
        for (history, input) in self.histories.iter_mut().zip(&self.inputs) {
            history.write(&sources[input.channel][..frames]);
        }
        self.schedule.end_block_at(self.position + frames);
        for index in self.schedule.due_analysis() {
            let Input { gain, spectrum, .. } = self.inputs[index];
            self.transform.analyse(&mut self.histories[index], gain, &mut self.spectra[spectrum]);
        }
    }

    /// Those of a stage's steps that it must take in this block, after [`Self::listen`].
    pub(crate) fn due(&self, steps: Steps) -> Range<usize> {
        self.schedule.due(steps)
    }

    fn start(&mut self, position: usize) {
        (self.position, self.is_provided) = (position, [false; _]);
        self.inputs.clear();
        self.schedule.reset();
    }

    fn advance(&mut self, frames: usize) {
        (self.position, self.is_block_heard) = ((self.position + frames) % self.hop_frames, false);
    }
}

/// A stage's way back from spectra to some channels. In every block, `play` comes before any `synthesise`.
pub(crate) struct Synthesis {
    channels: ArrayVec<usize, MAX_CHANNELS>,
    overlaps: Box<[Overlap]>,
    /// Those that have been cleared since the start. Each waits for its first hop, which keeps the start short.
    is_cleared: [bool; MAX_CHANNELS],
}

impl Synthesis {
    pub(crate) fn new(setup: Setup, most_channels: usize) -> Self {
        Self {
            channels: ArrayVec::new(),
            overlaps: (0..most_channels).map(|_| Overlap::new(setup)).collect(),
            is_cleared: [false; _],
        }
    }

    pub(crate) fn start(&mut self, channels: impl IntoIterator<Item = usize>) {
        self.channels = channels.into_iter().collect();
        self.is_cleared = [false; _];
    }

    pub(crate) fn play(&mut self, stft: &Stft, channels: &mut [Channel], frames: usize, write: Write) {
        for ((overlap, &channel), is_cleared) in self.overlaps.iter_mut().zip(&self.channels).zip(self.is_cleared) {
            let samples =
                if is_cleared { overlap.read(stft.position, frames) } else { &Channel::SILENT_BLOCK[..frames] };
            write.apply(samples, &mut channels[channel][..frames]);
            if stft.position + frames == stft.hop_frames {
                overlap.end_hop(stft.hop_frames);
            }
        }
    }

    /// Takes the next hop of the channel at `index` among those given to `start`.
    pub(crate) fn synthesise(&mut self, index: usize, transform: &mut Transform, spectrum: &Spectrum) {
        if !std::mem::replace(&mut self.is_cleared[index], true) {
            self.overlaps[index].reset();
        }
        transform.synthesise(spectrum, &mut self.overlaps[index]);
    }

    /// Takes each channel's next hop from the shared spectrum of the same index.
    pub(crate) fn synthesise_shared(&mut self, stft: &mut Stft) {
        for index in 0..self.channels.len() {
            self.synthesise(index, &mut stft.transform, &stft.spectra[self.channels[index]]);
        }
    }
}
