//! Gives the framework channels of our own, in place of the host's.
//!
//! A host's buffers may be missing, outnumber the bus, or be shared in any way, while the framework aborts on the first
//! two and needs distinct slices, equally many each way.

use std::ops::Range;
use std::ptr;

use periphon_dsp::{Bus, MAX_CHANNELS};

/// One side of a bus as a host passes it. The list and any channel in it may be null.
#[derive(Clone, Copy)]
pub(super) struct HostChannels {
    pub(super) list: *mut *mut f32,
    pub(super) count: usize,
}

impl HostChannels {
    pub(super) const NONE: Self = Self { list: ptr::null_mut(), count: 0 };

    /// # Safety
    /// A list that is not null holds `count` pointers.
    unsafe fn get(self, channel: usize) -> Option<*mut f32> {
        // SAFETY: the index is within the list.
        let samples = (!self.list.is_null() && channel < self.count).then(|| unsafe { *self.list.add(channel) });
        samples.filter(|samples| !samples.is_null())
    }
}

/// The width at which the framework runs a bus.
pub(super) fn framework_width(bus: Bus) -> usize {
    bus.width().max(bus.output_width())
}

pub(super) struct Buffers {
    bus: Bus,
    channels: Vec<Vec<f32>>,
}

impl Buffers {
    pub(super) fn new(bus: Bus, max_frames: usize) -> Self {
        Self { bus, channels: vec![vec![0.0; max_frames.max(1)]; framework_width(bus)] }
    }

    pub(super) fn max_frames(&self) -> usize {
        self.channels[0].len()
    }

    /// Copies these frames in, has `process` work on so many of them in place, and copies them out. A stretch that is
    /// longer than the host promised takes several turns. Missing inputs are silent, and so are outputs beyond the bus.
    ///
    /// # Safety
    /// Every channel that is not null holds these frames.
    pub(super) unsafe fn play(
        &mut self,
        [inputs, outputs]: [HostChannels; 2],
        frames: Range<usize>,
        mut process: impl FnMut(&mut [*mut f32], usize),
    ) {
        let (width, max_frames) = (self.channels.len(), self.max_frames());
        let mut own = [ptr::null_mut(); MAX_CHANNELS];
        own.iter_mut().zip(&mut self.channels).for_each(|(pointer, channel)| *pointer = channel.as_mut_ptr());
        for start in frames.clone().step_by(max_frames) {
            let count = max_frames.min(frames.end - start);
            // SAFETY: the caller vouches for the host's channels, and ours hold `max_frames`.
            unsafe {
                for (channel, own) in own[..width].iter().enumerate() {
                    match inputs.get(channel).filter(|_| channel < self.bus.width()) {
                        Some(input) => own.copy_from_nonoverlapping(input.add(start), count),
                        None => own.write_bytes(0, count),
                    }
                }
                process(&mut own[..width], count);
                // Last to first, so that of the outputs that share a buffer, the first is heard.
                for channel in (0..outputs.count).rev() {
                    let Some(output) = outputs.get(channel) else { continue };
                    match own[..self.bus.output_width()].get(channel) {
                        Some(&own) => output.add(start).copy_from_nonoverlapping(own, count),
                        None => output.add(start).write_bytes(0, count),
                    }
                }
            }
        }
    }
}
