//! The CLAP entry point, and a shim around the framework's plugin.
//!
//! # Safety
//! Every `extern "C"` function here relies on the host keeping CLAP's contract: its pointers are valid for the call, and
//! `plugin` is what `create_plugin` returned.

mod ports;

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::Ordering;
use std::sync::{Arc, LazyLock};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::events::clap_input_events;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::render::{
    CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, CLAP_RENDER_REALTIME, clap_plugin_render, clap_plugin_render_mode,
};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::{clap_istream, clap_ostream};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::PluginState;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};
use parking_lot::Mutex;

use self::ports::Ports;
use super::buffers::{BufferGuard, HostChannels};
use crate::link::Link;
use crate::plugin::Periphon;

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(get_plugin_count),
    get_plugin_descriptor: Some(get_plugin_descriptor),
    create_plugin: Some(create_plugin),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Periphon>);
static STATE: clap_plugin_state = clap_plugin_state { save: Some(save_state), load: Some(load_state) };
static RENDER: clap_plugin_render =
    clap_plugin_render { has_hard_realtime_requirement: Some(needs_real_time), set: Some(set_render_mode) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(get_tail) };

/// What the host takes for the plugin. The framework finds itself through `plugin_data`, so its functions work on this
/// as they do on its own `clap_plugin`.
#[repr(C)]
struct Shim {
    /// The framework's functions, with some replaced. Must stay the first field.
    front: clap_plugin,
    framework: clap_plugin,
    wrapper: Arc<Wrapper<Periphon>>,
    host: Host,
    link: Arc<Link>,
    ports: Mutex<Ports>,
    /// Present while active. The audio thread only ever tries this lock.
    guard: Mutex<Option<BufferGuard>>,
}

impl Shim {
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: `plugin` points at the first field of a shim.
        unsafe { &*plugin.cast() }
    }

    /// `T` must be the type of extension `id`.
    unsafe fn framework_extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the framework's extensions live as long as its wrapper.
        unsafe { self.framework.get_extension?(&self.framework, id.as_ptr()).cast::<T>().as_ref() }
    }
}

#[derive(Clone, Copy)]
struct Host(*const clap_host);

// SAFETY: any thread may hold the pointer. CLAP says for each call which threads may make it.
unsafe impl Send for Host {}
// SAFETY: as above.
unsafe impl Sync for Host {}

impl Host {
    /// `T` must be the type of extension `id`.
    unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the host and its extensions outlive the plugin.
        unsafe { (*self.0).get_extension?(self.0, id.as_ptr()).cast::<T>().as_ref() }
    }

    /// For the main thread.
    fn tell_changes(&self, link: &Link) {
        // SAFETY: the type belongs to the id, and the host outlives the plugin.
        unsafe {
            if link.outbox().take_project_changed()
                && let Some(clap_host_state { mark_dirty: Some(mark_dirty) }) = self.extension(CLAP_EXT_STATE)
            {
                mark_dirty(self.0);
            }
        }
    }
}

extern "C" fn init(_path: *const c_char) -> bool {
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: an id is a C string.
    let known = !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID;
    if known { ptr::from_ref(&FACTORY).cast() } else { ptr::null() }
}

extern "C" fn get_plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn get_plugin_descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { ptr::null() }
}

unsafe extern "C" fn create_plugin(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: an id is a C string.
    if host.is_null() || id.is_null() || unsafe { CStr::from_ptr(id) } != DESCRIPTOR.clap_id() {
        return ptr::null();
    }
    let (host, link) = (Host(host), Arc::new(Link::new()));
    let tell_host = {
        let link = link.clone();
        move || host.tell_changes(&link)
    };
    // SAFETY: the host outlives the plugin.
    let wrapper = Periphon::wrap(link.clone(), tell_host, || unsafe { Wrapper::<Periphon>::new(host.0) });
    let framework = *wrapper.clap_plugin.borrow();
    let front = clap_plugin {
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        process: Some(process),
        get_extension: Some(get_extension),
        ..framework
    };
    let shim = Shim { front, framework, wrapper, host, link, ports: Mutex::default(), guard: Mutex::default() };
    Box::into_raw(Box::new(shim)).cast()
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: `create_plugin` boxed the shim, and the host is done with it.
    drop(unsafe { Box::from_raw(plugin.cast::<Shim>().cast_mut()) });
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, rate_hz: f64, min_frames: u32, max_frames: u32) -> bool {
    // SAFETY: the host's arguments are passed on, and each extension is asked for by its own id.
    unsafe {
        let shim = Shim::of(plugin);
        if !shim.framework.activate.is_some_and(|activate| activate(plugin, rate_hz, min_frames, max_frames)) {
            return false;
        }
        *shim.guard.lock() = Some(BufferGuard::new(shim.ports.lock().width(), max_frames as usize));

        let latency_frames = shim.link.exchange().latency_frames();
        if shim.wrapper.current_latency.swap(latency_frames, Ordering::SeqCst) != latency_frames
            && let Some(clap_host_latency { changed: Some(changed) }) = shim.host.extension(CLAP_EXT_LATENCY)
        {
            changed(shim.host.0);
        }
    }
    true
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: the host's argument is passed on.
    unsafe {
        let shim = Shim::of(plugin);
        *shim.guard.lock() = None;
        if let Some(deactivate) = shim.framework.deactivate {
            deactivate(plugin);
        }
    }
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: the host's arguments are valid.
    unsafe { block.as_ref().and_then(|block| process_guarded(Shim::of(plugin), block)) }.unwrap_or(CLAP_PROCESS_ERROR)
}

unsafe fn process_guarded(shim: &Shim, block: &clap_process) -> Option<clap_process_status> {
    let mut guard = shim.guard.try_lock()?;
    // SAFETY: the host's buffers and events are valid for this call, and so are the fitted ones made from them.
    unsafe {
        let inputs = main_port(block.audio_inputs, block.audio_inputs_count);
        let outputs = main_port(block.audio_outputs, block.audio_outputs_count);
        let mut fitted = guard.as_mut()?.fit(inputs, outputs, block.frames_count as usize)?;
        let port = |channels: &mut [*mut f32]| clap_audio_buffer {
            data32: channels.as_mut_ptr(),
            data64: ptr::null_mut(),
            channel_count: fitted.width as u32,
            latency: 0,
            constant_mask: 0,
        };
        let (input, mut output) = (port(&mut fitted.inputs), port(&mut fitted.outputs));
        let mut fitted_block = clap_process {
            audio_inputs: &input,
            audio_outputs: &mut output,
            audio_inputs_count: 1,
            audio_outputs_count: 1,
            ..*block
        };
        // The framework splits the block at each event's time without checking it against the block's length.
        if let Some(events) = block.in_events.as_ref()
            && has_late_event(events, block.frames_count)
        {
            shim.wrapper.handle_in_events(events, 0, block.frames_count as usize);
            fitted_block.in_events = ptr::null();
        }

        let latency_frames = shim.link.exchange().latency_frames();
        let status = shim.framework.process?(&shim.framework, &fitted_block);
        // A new latency can only be announced while the plugin is being activated.
        if shim.link.exchange().latency_frames() != latency_frames {
            shim.wrapper.request_restart();
        }
        Some(status)
    }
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

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    if id.is_null() {
        return ptr::null();
    }
    // SAFETY: an id is a C string.
    let (shim, id) = unsafe { (Shim::of(plugin), CStr::from_ptr(id)) };
    if id == CLAP_EXT_STATE {
        ptr::from_ref(&STATE).cast()
    } else if id == CLAP_EXT_RENDER {
        ptr::from_ref(&RENDER).cast()
    } else if id == CLAP_EXT_TAIL {
        ptr::from_ref(&TAIL).cast()
    } else {
        // SAFETY: the pointer is only passed on.
        let from_framework = || unsafe { shim.framework_extension::<c_void>(id) }.map(ptr::from_ref);
        ports::extension(id).or_else(from_framework).unwrap_or(ptr::null())
    }
}

unsafe extern "C" fn save_state(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the stream is valid, and is given a slice with its length.
    unsafe {
        let Some(&clap_ostream { write: Some(write), .. }) = stream.as_ref() else { return false };
        let write = |bytes: &[u8]| write(stream, bytes.as_ptr().cast(), bytes.len() as u64).max(0) as usize;
        super::write_state(&Shim::of(plugin).link, write)
    }
}

unsafe extern "C" fn load_state(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the stream is valid, and is given a slice with its length.
    unsafe {
        let Some(&clap_istream { read: Some(read), .. }) = stream.as_ref() else { return false };
        let read = |bytes: &mut [u8]| read(stream, bytes.as_mut_ptr().cast(), bytes.len() as u64).max(0) as usize;
        let shim = Shim::of(plugin);
        // Loading nothing more makes the framework tell the host and the panel that the values have changed.
        let mut nothing = PluginState { version: String::new(), params: [].into(), fields: [].into() };
        super::read_state(&shim.link, read) && shim.wrapper.set_state_inner(&mut nothing)
    }
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

/// The framework would ask for a restart.
unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
    // SAFETY: `plugin` is a shim.
    unsafe { Shim::of(plugin) }.link.exchange().set_bouncing(mode == CLAP_RENDER_OFFLINE);
    [CLAP_RENDER_OFFLINE, CLAP_RENDER_REALTIME].contains(&mode)
}

/// The framework would answer 0 until the first block.
unsafe extern "C" fn get_tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: `plugin` is a shim.
    unsafe { Shim::of(plugin) }.link.exchange().tail_frames()
}
