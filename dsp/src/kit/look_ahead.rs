//! What a chain lends to stages that need to look ahead: its STFT, and the one delay that is its latency.
//!
//! Whatever comes out of the STFT is a window late. A stage that adds such a signal first asks for the delay, which
//! acts once a block: so later stages find the samples late already, and the chain is never more than a window late.

use arrayvec::ArrayVec;

use super::block::{Channel, MAX_CHANNELS};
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
            latency: FixedDelay::new(setup, setup.delayed_channels(), setup.window_frames()),
            is_block_delayed: false,
        }
    }

    pub(crate) fn prepare(&mut self) {
        self.stft.get();
    }

    /// Comes before any stage starts. `delay` may then be given up to `channel_count` channels.
    pub(crate) fn start(&mut self, delay_frames: usize, channel_count: usize, hop_position: usize) {
        (self.first_position, self.is_stft_running) = (hop_position, false);
        self.latency.start(channel_count.min(self.setup.delayed_channels()), delay_frames);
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

    /// No block may pass the end of a hop.
    pub(crate) fn steady_frames(&mut self) -> usize {
        if self.is_stft_running { self.setup.hop_frames() - self.hop_position() } else { usize::MAX }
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

/// The spectra of a chain's sources. Stages hand them on to each other, so that all together are one window late.
pub(crate) struct Stft {
    pub(crate) transform: Transform,
    pub(crate) bands: Bands,
    /// Current in a block that ends a hop.
    pub(crate) spectra: Buffer<Spectrum>,
    hop_frames: usize,
    position: usize,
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
            self.histories[self.inputs.len()].reset();
            self.inputs.push(Input { channel, gain, spectrum });
        }
    }

    /// Says that the caller writes these spectra in every hop.
    pub(crate) fn provide(&mut self, spectra: impl IntoIterator<Item = usize>) {
        spectra.into_iter().for_each(|spectrum| self.is_provided[spectrum] = true);
    }

    /// Takes in the block, unless an earlier stage has given it. Returns whether it ends a hop.
    pub(crate) fn listen(&mut self, sources: &[Channel], frames: usize) -> bool {
        let ends_hop = self.position + frames == self.hop_frames;
        if !std::mem::replace(&mut self.is_block_heard, true) {
            for (history, input) in self.histories.iter_mut().zip(&self.inputs) {
                history.write(self.position, &sources[input.channel][..frames]);
                if ends_hop {
                    self.transform.analyse(history, input.gain, &mut self.spectra[input.spectrum]);
                }
            }
        }
        ends_hop
    }

    fn start(&mut self, position: usize) {
        (self.position, self.is_provided) = (position, [false; _]);
        self.inputs.clear();
    }

    fn advance(&mut self, frames: usize) {
        (self.position, self.is_block_heard) = ((self.position + frames) % self.hop_frames, false);
    }
}

/// A stage's way back from spectra to some channels. In a block, `play` comes before `synthesise`.
pub(crate) struct Synthesis {
    channels: ArrayVec<usize, MAX_CHANNELS>,
    overlaps: Box<[Overlap]>,
}

impl Synthesis {
    pub(crate) fn new(setup: Setup, most_channels: usize) -> Self {
        Self { channels: ArrayVec::new(), overlaps: (0..most_channels).map(|_| Overlap::new(setup)).collect() }
    }

    pub(crate) fn start(&mut self, channels: impl IntoIterator<Item = usize>) {
        self.channels = channels.into_iter().collect();
        self.overlaps[..self.channels.len()].iter_mut().for_each(Overlap::reset);
    }

    pub(crate) fn play(&self, stft: &Stft, channels: &mut [Channel], frames: usize, write: Write) {
        for (overlap, &channel) in self.overlaps.iter().zip(&self.channels) {
            write.apply(overlap.read(stft.position, frames), &mut channels[channel][..frames]);
        }
    }

    /// Takes the next hop of the channel at `index` among those given to `start`.
    pub(crate) fn synthesise(&mut self, index: usize, transform: &mut Transform, spectrum: &Spectrum) {
        transform.synthesise(spectrum, &mut self.overlaps[index]);
    }

    /// Takes each channel's next hop from the shared spectrum of the same index.
    pub(crate) fn synthesise_shared(&mut self, stft: &mut Stft) {
        self.synthesise_all(&mut stft.transform, &stft.spectra);
    }

    /// Takes each channel's next hop from the spectrum of the same index.
    pub(crate) fn synthesise_all(&mut self, transform: &mut Transform, spectra: &[Spectrum]) {
        for (overlap, &channel) in self.overlaps.iter_mut().zip(&self.channels) {
            transform.synthesise(&spectra[channel], overlap);
        }
    }
}
