//! Fits the channels that a host passes to the bus that it negotiated. The framework aborts on any difference.

use std::ptr;

use periphon_dsp::MAX_CHANNELS;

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

/// Exactly as many channels as the bus has, on both sides.
pub(super) struct Fitted {
    pub(super) width: usize,
    pub(super) inputs: [*mut f32; MAX_CHANNELS],
    pub(super) outputs: [*mut f32; MAX_CHANNELS],
}

pub(super) struct BufferGuard {
    /// A stand-in for each output that the host may leave out. The system maps no memory for those never written.
    stand_ins: Vec<Vec<f32>>,
}

impl BufferGuard {
    pub(super) fn new(width: usize, max_frames: usize) -> Self {
        Self { stand_ins: (0..width).map(|_| vec![0.0; max_frames]).collect() }
    }

    /// Missing inputs become silence, missing outputs are discarded, and outputs beyond the bus are silenced. `None`
    /// if an output is missing from a block that is longer than the host promised.
    ///
    /// # Safety
    /// Every channel that is not null holds `frames` samples.
    pub(super) unsafe fn fit(&mut self, inputs: HostChannels, outputs: HostChannels, frames: usize) -> Option<Fitted> {
        let width = self.stand_ins.len();
        let unset = [ptr::null_mut(); MAX_CHANNELS];
        let mut fitted = Fitted { width, inputs: unset, outputs: unset };
        // SAFETY: the caller vouches for the host's channels, and a stand-in is used only if it is long enough.
        unsafe {
            for surplus in (width..outputs.count).filter_map(|channel| outputs.get(channel)) {
                surplus.write_bytes(0, frames);
            }
            for (channel, stand_in) in self.stand_ins.iter_mut().enumerate() {
                let output = outputs.get(channel).or_else(|| Some(stand_in.get_mut(..frames)?.as_mut_ptr()))?;
                fitted.outputs[channel] = output;
                fitted.inputs[channel] = inputs.get(channel).unwrap_or_else(|| {
                    output.write_bytes(0, frames);
                    output
                });
            }
        }
        Some(fitted)
    }
}
