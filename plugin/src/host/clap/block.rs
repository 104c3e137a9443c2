//! Plays one CLAP block.

use std::ptr;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::clap_input_events;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use super::Shim;
use crate::host::buffers::HostChannels;

pub(super) unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: the host's arguments are valid.
    unsafe { block.as_ref().and_then(|block| play(Shim::of(plugin), block)) }.unwrap_or(CLAP_PROCESS_ERROR)
}

unsafe fn play(shim: &Shim, block: &clap_process) -> Option<clap_process_status> {
    let (mut buffers, process) = (shim.buffers.try_lock()?, shim.framework.process?);
    let (buffers, frames) = (buffers.as_mut()?, block.frames_count as usize);
    let (mut in_events, mut status) = (block.in_events, CLAP_PROCESS_CONTINUE);
    // SAFETY: the host's buffers and events are valid for this call.
    unsafe {
        // The framework splits what it is given at each event's time, without checking that against its length.
        if let Some(events) = in_events.as_ref()
            && (frames > buffers.max_frames() || has_late_event(events, block.frames_count))
        {
            shim.wrapper.handle_in_events(events, 0, frames);
            in_events = ptr::null();
        }
        let inputs = main_port(block.audio_inputs, block.audio_inputs_count);
        let outputs = main_port(block.audio_outputs, block.audio_outputs_count);
        buffers.play([inputs, outputs], 0..frames, |channels, count| {
            let [input, mut output] = [clap_audio_buffer {
                data32: channels.as_mut_ptr(),
                data64: ptr::null_mut(),
                channel_count: channels.len() as u32,
                latency: 0,
                constant_mask: 0,
            }; 2];
            let part = clap_process {
                frames_count: count as u32,
                audio_inputs: &input,
                audio_outputs: &mut output,
                audio_inputs_count: 1,
                audio_outputs_count: 1,
                in_events,
                ..*block
            };
            status = process(&shim.framework, &part);
        });
        if !outputs.list.is_null() {
            (*block.audio_outputs).constant_mask = 0;
        }
    }
    shim.restart_if_latency_changed();
    if shim.link.tracker().is_newly_behind(&shim.link.settings()) {
        shim.host.request_callback();
    }
    Some(status)
}

unsafe fn main_port(ports: *const clap_audio_buffer, count: u32) -> HostChannels {
    if count == 0 || ports.is_null() {
        return HostChannels::NONE;
    }
    // SAFETY: there is at least one port.
    let port = unsafe { &*ports };
    HostChannels { list: port.data32, count: port.channel_count as usize }
}

unsafe fn has_late_event(events: &clap_input_events, frames: u32) -> bool {
    let (Some(size), Some(get)) = (events.size, events.get) else { return false };
    // SAFETY: the indices are within the host's list.
    unsafe { (0..size(events)).filter_map(|index| get(events, index).as_ref()).any(|event| event.time >= frames) }
}
