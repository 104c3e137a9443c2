//! Plays one VST3 block, split wherever automation changes a value.
//!
//! The framework can split blocks itself, but it announces each change to another thread, which allocates and locks.

use nice_plug::prelude::ParamPtr;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int32, kResultFalse, kResultOk, tresult};

use super::automation::Automation;
use super::passing_values::PassingValues;
use crate::host::buffers::{Buffers, HostChannels};

/// What the audio thread keeps from block to block while the plugin is active.
pub(super) struct Active {
    pub(super) buffers: Buffers,
    /// For a host that ramps between recorded points of any kind.
    pub(super) passing: Option<PassingValues>,
}

/// While the plugin is not `active`, a block may still carry parameter changes, but no audio.
pub(super) unsafe fn play(
    wrapper: &impl IAudioProcessorTrait,
    block: &ProcessData,
    params: &[(ParamID, ParamPtr)],
    active: Option<&mut Active>,
) -> tresult {
    let frames = if block.numOutputs > 0 && !block.outputs.is_null() { block.numSamples.max(0) as usize } else { 0 };
    let is_32_bit = block.symbolicSampleSize == SymbolicSampleSizes_::kSample32 as int32;
    let (buffers, passing) = active.map(|active| (&mut active.buffers, active.passing.as_mut())).unzip();
    // SAFETY: the host's block is valid for this call, and each part lies within it.
    unsafe {
        let mut automation = Automation::new(block.inputParameterChanges, frames, params, passing.flatten());
        let mut outcome = kResultOk;
        if frames > 0 {
            let Some(buffers) = buffers.filter(|_| is_32_bit) else { return kResultFalse };
            (*block.outputs).silenceFlags = 0;
            let buses = [main_bus(block.inputs, block.numInputs), main_bus(block.outputs, block.numOutputs)];
            let mut start = 0;
            while start < frames && outcome == kResultOk {
                let end = automation.move_to(start as isize).map_or(frames, |next| next.min(frames));
                buffers.play(buses, start..end, |channels, count| outcome = play_part(wrapper, block, channels, count));
                start = end;
            }
        }
        automation.finish(params);
        outcome
    }
}

unsafe fn main_bus(buses: *const AudioBusBuffers, count: int32) -> HostChannels {
    if count <= 0 || buses.is_null() {
        return HostChannels::NONE;
    }
    // SAFETY: there is at least one bus, and its samples are 32-bit.
    unsafe { HostChannels { list: (*buses).__field0.channelBuffers32, count: (*buses).numChannels.max(0) as usize } }
}

unsafe fn play_part(
    wrapper: &impl IAudioProcessorTrait,
    block: &ProcessData,
    channels: &mut [*mut f32],
    frames: usize,
) -> tresult {
    let [mut input, mut output] = [AudioBusBuffers {
        numChannels: channels.len() as int32,
        silenceFlags: 0,
        __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
    }; 2];
    let mut part = ProcessData {
        numSamples: frames as int32,
        numInputs: 1,
        numOutputs: 1,
        inputs: &mut input,
        outputs: &mut output,
        inputParameterChanges: std::ptr::null_mut(),
        ..*block
    };
    // SAFETY: the channels hold `frames` samples.
    unsafe { wrapper.process(&mut part) }
}
