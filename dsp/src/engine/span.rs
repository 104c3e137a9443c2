//! A stretch of the caller's buffers: the only place where foreign samples come in.

use crate::kit::Write;
use crate::kit::block::Channel;
use crate::kit::simd::{Cpu, vectorised};

/// +162 dBFS. Louder samples are no audio, and their squares could overflow.
const LOUDEST_SAMPLE: f32 = (1 << 27) as f32;

pub(super) struct Span<'a, 'b> {
    cpu: Cpu,
    channels: &'a mut [&'b mut [f32]],
    input_count: usize,
    start: usize,
    pub(super) frames: usize,
}

impl<'a, 'b> Span<'a, 'b> {
    pub(super) fn new(
        cpu: Cpu,
        channels: &'a mut [&'b mut [f32]],
        bus_width: usize,
        start: usize,
        frames: usize,
    ) -> Self {
        Self { cpu, input_count: bus_width.min(channels.len()), channels, start, frames }
    }

    pub(super) fn channel_count(&self) -> usize {
        self.channels.len()
    }

    /// Copies the channels from `first` on. Missing ones, NaN and infinity are silence.
    pub(super) fn read(&self, first: usize, copies: &mut [Channel]) {
        vectorised!(self.cpu, _isa => for (index, copy) in (first..).zip(copies) {
            match self.channels[..self.input_count].get(index) {
                Some(channel) => {
                    let samples = &channel[self.start..][..self.frames];
                    copy.iter_mut().zip(samples).for_each(|(copy, &sample)| *copy = sanitised(sample));
                }
                None => copy[..self.frames].fill(0.0),
            }
        });
    }

    /// `None` is silence.
    pub(super) fn write(&mut self, index: usize, block: Option<&Channel>, write: Write) {
        let samples = &mut self.channels[index][self.start..][..self.frames];
        match (block, write) {
            (Some(block), Write::Replace) => samples.copy_from_slice(&block[..self.frames]),
            (Some(block), Write::Add) => samples.iter_mut().zip(block.iter()).for_each(|(sum, sample)| *sum += sample),
            (None, Write::Replace) => samples.fill(0.0),
            (None, Write::Add) => {}
        }
    }

    pub(super) fn raise_peaks(&self, peaks: &mut [f32]) {
        for (peak, channel) in peaks.iter_mut().zip(self.channels.iter()) {
            raise_peak(self.cpu, peak, &channel[self.start..][..self.frames]);
        }
    }
}

pub(super) fn raise_peak(cpu: Cpu, peak: &mut f32, samples: &[f32]) {
    // Magnitudes sort as their bits do, and a maximum of integers vectorises.
    *peak = f32::from_bits(vectorised!(cpu, _isa => {
        samples.iter().map(|&sample| sanitised(sample).abs().to_bits()).fold(peak.to_bits(), u32::max)
    }));
}

#[inline(always)]
fn sanitised(sample: f32) -> f32 {
    if sample.abs() <= LOUDEST_SAMPLE { sample } else { 0.0 }
}
