//! The CLAP entry point, and a shim around the framework's plugin.
//!
//! # Safety
//! Every `extern "C"` function here relies on the host keeping CLAP's contract: its pointers are valid for the call, and
//! `plugin` is what `create_plugin` returned.

mod block;
mod ports;

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_IS_ENUM, clap_param_info, clap_plugin_params};
use clap_sys::ext::render::{
    CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, CLAP_RENDER_REALTIME, clap_plugin_render, clap_plugin_render_mode,
};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::stream::{clap_istream, clap_ostream};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::PluginState;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};
use parking_lot::Mutex;
use periphon_dsp::{Param, ParamKind};

use self::ports::Ports;
use super::buffers::Buffers;
use crate::link::Link;
use crate::plugin::Periphon;

/// CLAP gives the sample rate only at activation. A host that asks for the latency or the tail earlier gets this one's.
const ASSUMED_RATE_HZ: f32 = 48_000.0;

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
static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(get_latency) };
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
    buffers: Mutex<Option<Buffers>>,
    is_active: AtomicBool,
    /// The plugin is active, and has not yet asked to be restarted.
    may_restart: AtomicBool,
    /// These two are the framework's, each with one function replaced.
    params: OnceLock<Option<clap_plugin_params>>,
    gui: OnceLock<Option<clap_plugin_gui>>,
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

    /// A new latency can only be announced while the plugin is being activated.
    fn restart_if_latency_changed(&self) {
        if self.link.latency_frames() != self.wrapper.current_latency.load(Ordering::SeqCst)
            && self.may_restart.swap(false, Ordering::Relaxed)
        {
            self.wrapper.request_restart();
        }
    }

    fn framework_gui(&self) -> Option<&clap_plugin_gui> {
        // SAFETY: the type belongs to the id.
        unsafe { self.framework_extension(CLAP_EXT_GUI) }
    }

    fn framework_params(&self) -> Option<&clap_plugin_params> {
        // SAFETY: the type belongs to the id.
        unsafe { self.framework_extension(CLAP_EXT_PARAMS) }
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

    fn has_extension(&self, id: &CStr) -> bool {
        // SAFETY: the extension is not looked into.
        unsafe { self.extension::<c_void>(id) }.is_some()
    }

    /// For any thread.
    fn request_callback(&self) {
        // SAFETY: the host outlives the plugin.
        unsafe { (*self.0).request_callback.into_iter().for_each(|request| request(self.0)) };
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
    link.set_rate(ASSUMED_RATE_HZ);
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
        process: Some(block::process),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
        ..framework
    };
    let shim = Shim {
        front,
        framework,
        wrapper,
        host,
        link,
        ports: Mutex::default(),
        buffers: Mutex::default(),
        is_active: AtomicBool::new(false),
        may_restart: AtomicBool::new(false),
        params: OnceLock::new(),
        gui: OnceLock::new(),
    };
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
        *shim.buffers.lock() = Some(Buffers::new(shim.link.bus(), max_frames as usize));

        shim.is_active.store(true, Ordering::Relaxed);
        let latency_frames = shim.link.latency_frames();
        if shim.wrapper.current_latency.swap(latency_frames, Ordering::SeqCst) != latency_frames
            && let Some(clap_host_latency { changed: Some(changed) }) = shim.host.extension(CLAP_EXT_LATENCY)
        {
            changed(shim.host.0);
        }
        shim.may_restart.store(true, Ordering::Relaxed);
    }
    true
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: the host's argument is passed on.
    unsafe {
        let shim = Shim::of(plugin);
        *shim.buffers.lock() = None;
        shim.is_active.store(false, Ordering::Relaxed);
        shim.may_restart.store(false, Ordering::Relaxed);
        if let Some(deactivate) = shim.framework.deactivate {
            deactivate(plugin);
        }
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the host's argument is passed on.
    unsafe {
        let shim = Shim::of(plugin);
        shim.link.update_tracker();
        if let Some(on_main_thread) = shim.framework.on_main_thread {
            on_main_thread(plugin);
        }
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    if id.is_null() {
        return ptr::null();
    }
    // SAFETY: an id is a C string.
    let (shim, id) = unsafe { (Shim::of(plugin), CStr::from_ptr(id)) };
    if id == CLAP_EXT_STATE {
        ptr::from_ref(&STATE).cast()
    } else if id == CLAP_EXT_PARAMS {
        let replaced = || Some(clap_plugin_params { get_info: Some(get_param_info), ..*shim.framework_params()? });
        shim.params.get_or_init(replaced).as_ref().map_or(ptr::null(), |params| ptr::from_ref(params).cast())
    } else if id == CLAP_EXT_RENDER {
        ptr::from_ref(&RENDER).cast()
    } else if id == CLAP_EXT_TAIL {
        ptr::from_ref(&TAIL).cast()
    } else if id == CLAP_EXT_LATENCY {
        ptr::from_ref(&LATENCY).cast()
    } else if id == CLAP_EXT_GUI {
        let replaced = || Some(clap_plugin_gui { create: Some(create_gui), ..*shim.framework_gui()? });
        shim.gui.get_or_init(replaced).as_ref().map_or(ptr::null(), |gui| ptr::from_ref(gui).cast())
    } else {
        // SAFETY: the pointer is only passed on.
        let from_framework = || unsafe { shim.framework_extension::<c_void>(id) }.map(ptr::from_ref);
        ports::extension(id).or_else(from_framework).unwrap_or_default()
    }
}

/// Qtractor lacks its own side of the extension while it scans, and offers no panel if the plugin then has none. So the
/// extension is always there, and only this refuses. The framework would abort.
unsafe extern "C" fn create_gui(plugin: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    // SAFETY: the host's arguments are passed on.
    unsafe {
        let shim = Shim::of(plugin);
        let create = shim.framework_gui().and_then(|gui| gui.create).filter(|_| shim.host.has_extension(CLAP_EXT_GUI));
        create.is_some_and(|create| create(plugin, api, is_floating))
    }
}

unsafe extern "C" fn get_param_info(plugin: *const clap_plugin, index: u32, info: *mut clap_param_info) -> bool {
    let Some(param) = Param::ALL.get(index as usize) else { return false };
    // SAFETY: the host's arguments are passed on, and the framework has checked `info` if it succeeds.
    unsafe {
        let get_info = Shim::of(plugin).framework_params().and_then(|params| params.get_info);
        let is_known = get_info.is_some_and(|get_info| get_info(plugin, index, info));
        if is_known && matches!(param.spec().kind, ParamKind::Choice { .. }) {
            (*info).flags |= CLAP_PARAM_IS_ENUM;
        }
        is_known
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
        let is_loaded = super::read_state(&shim.link, read) && shim.wrapper.set_state_inner(&mut nothing);
        shim.restart_if_latency_changed();
        is_loaded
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

/// While the plugin is active this is what it announced. Before, it follows the parameters.
unsafe extern "C" fn get_latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: `plugin` is a shim.
    let shim = unsafe { Shim::of(plugin) };
    if !shim.is_active.load(Ordering::Relaxed) {
        shim.wrapper.current_latency.store(shim.link.latency_frames(), Ordering::SeqCst);
    }
    shim.wrapper.current_latency.load(Ordering::SeqCst)
}

/// The framework would answer 0 until the first block.
unsafe extern "C" fn get_tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: `plugin` is a shim.
    unsafe { Shim::of(plugin) }.link.exchange().tail_frames()
}
