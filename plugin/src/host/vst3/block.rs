//! Plays one VST3 block, split at its points of automation.
//!
//! The framework can split blocks itself, but it announces each change to another thread, which allocates and locks.

use nice_plug::prelude::ParamPtr;
use periphon_dsp::Param;
use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int32, kResultFalse, kResultOk, tresult};

use crate::host::buffers::{BufferGuard, Fitted, HostChannels};

/// The host's points for one parameter, from the first that has not been applied.
struct Lane<'a> {
    param: ParamPtr,
    queue: ComRef<'a, IParamValueQueue>,
    next: int32,
}

struct Automation<'a>([Option<Lane<'a>>; Param::ALL.len()]);

impl Automation<'_> {
    unsafe fn new(changes: *mut IParameterChanges, params: &[(ParamID, ParamPtr)]) -> Self {
        let mut lanes = [const { None }; _];
        // SAFETY: the host's changes are null or valid for this block.
        unsafe {
            let Some(changes) = ComRef::from_raw(changes) else { return Self(lanes) };
            let queues = (0..changes.getParameterCount()).map(|index| changes.getParameterData(index));
            for queue in queues.filter_map(|queue| ComRef::from_raw(queue)) {
                let id = queue.getParameterId();
                if let Some((lane, &(_, param))) = lanes.iter_mut().zip(params).find(|(_, known)| known.0 == id) {
                    *lane = Some(Lane { param, queue, next: 0 });
                }
            }
        }
        Self(lanes)
    }

    /// Applies every point up to `frame`, and returns the frame of the next one.
    unsafe fn apply_until(&mut self, frame: usize) -> Option<usize> {
        // SAFETY: the lanes are still valid.
        self.0.iter_mut().flatten().filter_map(|lane| unsafe { lane.apply_until(frame) }).min()
    }
}

impl Lane<'_> {
    unsafe fn apply_until(&mut self, frame: usize) -> Option<usize> {
        let (mut offset, mut position) = (0, 0.0);
        // SAFETY: the queue is valid for this block, and the parameter for the plugin's life.
        unsafe {
            while self.next < self.queue.getPointCount()
                && self.queue.getPoint(self.next, &mut offset, &mut position) == kResultOk
            {
                let due = offset.max(0) as usize;
                if due > frame {
                    return Some(due);
                }
                if position.is_finite() {
                    self.param._internal_set_normalized_value(position as f32);
                }
                self.next += 1;
            }
        }
        None
    }
}

/// `guard` is absent while the plugin is inactive. A block may then still carry parameter changes, but no audio.
pub(super) unsafe fn play(
    wrapper: &impl IAudioProcessorTrait,
    block: &ProcessData,
    params: &[(ParamID, ParamPtr)],
    guard: Option<&mut BufferGuard>,
) -> tresult {
    let frames = if block.numOutputs > 0 && !block.outputs.is_null() { block.numSamples.max(0) as usize } else { 0 };
    // SAFETY: the host's block is valid for this call, and each part lies within it.
    unsafe {
        let mut automation = Automation::new(block.inputParameterChanges, params);
        let mut outcome = kResultOk;
        if frames > 0 {
            let Some(mut fitted) = guard.and_then(|guard| fit(guard, block, frames)) else { return kResultFalse };
            let mut start = 0;
            while start < frames && outcome == kResultOk {
                let end = automation.apply_until(start).map_or(frames, |next| next.min(frames));
                outcome = play_part(wrapper, block, &mut fitted, end - start);
                start = end;
            }
        }
        automation.apply_until(usize::MAX);
        outcome
    }
}

unsafe fn fit(guard: &mut BufferGuard, block: &ProcessData, frames: usize) -> Option<Fitted> {
    if block.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as int32 {
        return None;
    }
    // SAFETY: the block has an output bus, and its channels hold `frames` 32-bit samples.
    unsafe {
        (*block.outputs).silenceFlags = 0;
        guard.fit(main_bus(block.inputs, block.numInputs), main_bus(block.outputs, block.numOutputs), frames)
    }
}

unsafe fn main_bus(buses: *const AudioBusBuffers, count: int32) -> HostChannels {
    if count <= 0 || buses.is_null() {
        return HostChannels::NONE;
    }
    // SAFETY: there is at least one bus, and its samples are 32-bit.
    unsafe { HostChannels { list: (*buses).__field0.channelBuffers32, count: (*buses).numChannels.max(0) as usize } }
}

/// Plays the first `frames` of `fitted`, and moves it on past them.
unsafe fn play_part(
    wrapper: &impl IAudioProcessorTrait,
    block: &ProcessData,
    fitted: &mut Fitted,
    frames: usize,
) -> tresult {
    let [mut input, mut output] = [&mut fitted.inputs, &mut fitted.outputs].map(|channels| AudioBusBuffers {
        numChannels: fitted.width as int32,
        silenceFlags: 0,
        __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
    });
    let mut part = ProcessData {
        numSamples: frames as int32,
        numInputs: 1,
        numOutputs: 1,
        inputs: &mut input,
        outputs: &mut output,
        inputParameterChanges: std::ptr::null_mut(),
        ..*block
    };
    // SAFETY: the channels hold at least `frames` more samples.
    let outcome = unsafe { wrapper.process(&mut part) };
    for channel in fitted.inputs.iter_mut().chain(&mut fitted.outputs) {
        *channel = channel.wrapping_add(frames);
    }
    outcome
}
