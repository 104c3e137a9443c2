//! Gives the framework channels that are safe to use: the host's outputs if they are, and otherwise our own.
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

/// Where a host's channels lie: the address of each input and of each output, 0 for none, and their length in frames.
#[derive(Clone, Copy)]
struct Addresses([[usize; MAX_CHANNELS]; 2], usize);

impl Addresses {
    /// Whether the first `width` outputs exist, and share memory with nothing but the input of the same channel.
    fn are_outputs_apart(&self, width: usize) -> bool {
        let Self([inputs, outputs], frames) = self;
        let mut starts = [(0, false); 2 * MAX_CHANNELS];
        for (pair, (&input, &output)) in starts.chunks_exact_mut(2).zip(inputs.iter().zip(outputs)) {
            pair.copy_from_slice(&[(if input == output { 0 } else { input }, false), (output, true)]);
        }
        let starts = &mut starts[..2 * width];
        starts.sort_unstable();
        // All are equally long, so a channel that overlaps any other overlaps its neighbour.
        let are_apart = |&[(first, is_output), (second, is_next_output)]: &[(usize, bool); 2]| {
            first == 0 || !(is_output || is_next_output) || second - first >= frames * size_of::<f32>()
        };
        !outputs[..width].contains(&0) && starts.array_windows().all(are_apart)
    }
}

/// The width at which the framework runs a bus.
pub(super) fn framework_width(bus: Bus) -> usize {
    bus.width().max(bus.output_width())
}

pub(super) struct Buffers {
    bus: Bus,
    channels: Vec<Vec<f32>>,
    /// The latest addresses, and whether their outputs are apart. Most hosts pass the same ones in every block.
    checked: Option<(Addresses, bool)>,
}

impl Buffers {
    pub(super) fn new(bus: Bus, max_frames: usize) -> Self {
        Self { bus, channels: vec![vec![0.0; max_frames.max(1)]; framework_width(bus)], checked: None }
    }

    pub(super) fn max_frames(&self) -> usize {
        self.channels[0].len()
    }

    /// Copies these frames in, has `process` work on so many of them in place, and copies them out unless they are in
    /// the host's outputs already. A stretch that is longer than the host promised takes several turns. Missing inputs
    /// are silent, and so are outputs beyond the bus.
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
        // SAFETY: the caller vouches for the host's lists.
        let is_direct = unsafe { self.may_work_in_outputs([inputs, outputs], frames.end) };
        let mut own = [ptr::null_mut(); MAX_CHANNELS];
        for start in frames.clone().step_by(max_frames) {
            let count = max_frames.min(frames.end - start);
            // SAFETY: the caller vouches for the host's channels, and ours hold `max_frames`. An output that is worked
            // in overlaps no other channel, unless it is its own input.
            unsafe {
                for (channel, (own, spare)) in own.iter_mut().zip(&mut self.channels).enumerate() {
                    *own =
                        outputs.get(channel).filter(|_| is_direct).map_or(spare.as_mut_ptr(), |each| each.add(start));
                    match inputs.get(channel).filter(|_| channel < self.bus.width()).map(|input| input.add(start)) {
                        Some(input) if input == *own => {}
                        Some(input) => own.copy_from_nonoverlapping(input, count),
                        None => own.write_bytes(0, count),
                    }
                }
                process(&mut own[..width], count);
                if is_direct {
                    continue;
                }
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

    /// Working in the host's outputs saves a copy of every channel.
    ///
    /// # Safety
    /// A list that is not null holds as many pointers as it says.
    unsafe fn may_work_in_outputs(&mut self, buses: [HostChannels; 2], frames: usize) -> bool {
        let width = self.channels.len();
        if buses[1].count != width || self.bus.output_width() != width {
            return false;
        }
        // SAFETY: the caller vouches for the lists.
        let list =
            |bus: HostChannels| std::array::from_fn(|channel| unsafe { bus.get(channel) }.map_or(0, <*mut f32>::addr));
        let addresses = Addresses(buses.map(list), frames);
        match &self.checked {
            Some((known, are_apart))
                if known.0 == addresses.0 && (known.1 == frames || known.1 > frames && *are_apart) =>
            {
                *are_apart
            }
            _ => self.checked.insert((addresses, addresses.are_outputs_apart(width))).1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outputs_are_worked_in_only_if_they_overlap_nothing_but_their_own_input() {
        for (inputs, outputs, expected) in [
            ([400, 800], [400, 800], true),
            ([400, 400], [800, 1200], true),
            ([0, 0], [1200, 800], true),
            ([400, 800], [800, 400], false),
            ([400, 400], [400, 800], false),
            ([400, 800], [1200, 1200], false),
            ([400, 800], [1200, 1596], false),
            ([400, 2000], [404, 1200], false),
            ([400, 800], [1200, 0], false),
        ] {
            let padded = |pair: [usize; 2]| std::array::from_fn(|channel| pair.get(channel).copied().unwrap_or(0));
            let addresses = Addresses([inputs, outputs].map(padded), 100);
            assert_eq!(addresses.are_outputs_apart(2), expected, "{inputs:?} to {outputs:?}");
        }
    }
}
