//! A stretch of the caller's buffers: the only place where foreign samples come in.

use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, vectorised};
use crate::kit::{ChannelMap, Write};

/// +162 dBFS. Louder samples are no audio, and their squares could overflow.
const LOUDEST_SAMPLE: f32 = (1 << 27) as f32;

pub(crate) struct Span<'a, 'b> {
    cpu: Cpu,
    channels: &'a mut [&'b mut [f32]],
    input_count: usize,
    inputs: ChannelMap,
    start: usize,
    /// The channels that no longer hold their input, as bits.
    written: u64,
    pub(crate) frames: usize,
}

impl<'a, 'b> Span<'a, 'b> {
    pub(crate) fn new(
        cpu: Cpu,
        channels: &'a mut [&'b mut [f32]],
        bus_width: usize,
        start: usize,
        frames: usize,
    ) -> Self {
        Self {
            cpu,
            input_count: bus_width.min(channels.len()),
            inputs: ChannelMap::STRAIGHT,
            channels,
            start,
            written: 0,
            frames,
        }
    }

    /// Has [`Self::read`] count in these positions.
    pub(crate) fn read_by(&mut self, inputs: ChannelMap) {
        self.inputs = inputs;
    }

    /// Copies the positions from `first` on. Missing ones, NaN and infinity are silence.
    pub(crate) fn read(&self, first: usize, copies: &mut [Channel]) {
        self.copy(first, copies, |position| {
            Some(self.inputs.channel(position)).filter(|&index| index < self.input_count)
        });
    }

    /// Copies what has been written so far, by the positions of `outputs`.
    pub(crate) fn read_back(&self, outputs: &ChannelMap, copies: &mut [Channel]) {
        self.copy(0, copies, |position| Some(outputs.channel(position)).filter(|&index| self.is_written(index)));
    }

    fn copy(&self, first: usize, copies: &mut [Channel], index_of: impl Fn(usize) -> Option<usize>) {
        vectorised!(self.cpu, _isa => for (position, copy) in (first..).zip(copies) {
            match index_of(position) {
                Some(index) => {
                    let samples = &self.channels[index][self.start..][..self.frames];
                    copy.iter_mut().zip(samples).for_each(|(copy, &sample)| *copy = sanitised(sample));
                }
                None => copy[..self.frames].fill(0.0),
            }
        });
    }

    /// The first block replaces the channel's input, and further ones are added. A missing channel takes none.
    pub(crate) fn write(&mut self, index: usize, block: &Channel) {
        let write = if self.is_written(index) { Write::Add } else { Write::Replace };
        if let Some(channel) = self.channels.get_mut(index) {
            write.apply(&block[..self.frames], &mut channel[self.start..][..self.frames]);
            self.written |= 1 << index;
        }
    }

    /// A missing channel has none.
    pub(crate) fn samples_mut(&mut self, index: usize) -> &mut [f32] {
        self.channels.get_mut(index).map_or(&mut [], |channel| &mut channel[self.start..][..self.frames])
    }

    pub(crate) fn silence_unwritten(&mut self) {
        for index in 0..self.channels.len() {
            if !self.is_written(index) {
                self.channels[index][self.start..][..self.frames].fill(0.0);
            }
        }
    }

    fn is_written(&self, index: usize) -> bool {
        index < MAX_CHANNELS && self.written >> index & 1 == 1
    }

    /// `peaks` are by position.
    pub(crate) fn raise_peaks(&self, peaks: &mut [f32], map: &ChannelMap) {
        for (position, peak) in peaks.iter_mut().enumerate() {
            if let Some(channel) = self.channels.get(map.channel(position)) {
                raise_peak(self.cpu, peak, &channel[self.start..][..self.frames]);
            }
        }
    }
}

pub(crate) fn raise_peak(cpu: Cpu, peak: &mut f32, samples: &[f32]) {
    // Magnitudes sort as their bits do, and a maximum of integers vectorises.
    *peak = f32::from_bits(vectorised!(cpu, _isa => {
        samples.iter().map(|&sample| sanitised(sample).abs().to_bits()).fold(peak.to_bits(), u32::max)
    }));
}

#[inline(always)]
pub(crate) fn sanitised(sample: f32) -> f32 {
    if sample.abs() <= LOUDEST_SAMPLE { sample } else { 0.0 }
}
