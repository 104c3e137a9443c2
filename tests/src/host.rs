//! The host's side of CLAP: what the plugin may ask for, and a record of what it did ask for.

use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;

thread_local! {
    static IS_AUDIO_THREAD: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` as the audio thread, and panics if it touches the heap. CLAP lets any thread take that role for a while.
pub(crate) fn on_audio_thread<T>(work: impl FnOnce() -> T) -> T {
    IS_AUDIO_THREAD.set(true);
    let (result, heap_calls) = crate::allocations::count(work);
    IS_AUDIO_THREAD.set(false);
    assert_eq!(heap_calls, 0, "the audio thread allocated or freed memory");
    result
}

pub struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = Notices;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, requests: &Requests) {
        builder.register::<HostLatency>().register::<HostParams>().register::<HostThreadCheck>();
        if !requests.lacks_windows {
            builder.register::<HostGui>();
        }
    }
}

#[derive(Default)]
pub struct Requests {
    pub(crate) lacks_windows: bool,
    pub(crate) restart: AtomicBool,
    pub(crate) callback: AtomicBool,
    pub(crate) size: Mutex<Option<GuiSize>>,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restart.store(true, Ordering::Relaxed);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.callback.store(true, Ordering::Relaxed);
    }
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.size.lock().map_err(|_| HostError::Message("poisoned"))? = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl HostParamsImplShared for Requests {
    fn request_flush(&self) {}
}

impl HostThreadCheckImpl for Requests {
    fn is_main_thread(&self) -> bool {
        !IS_AUDIO_THREAD.get()
    }

    fn is_audio_thread(&self) -> bool {
        IS_AUDIO_THREAD.get()
    }
}

#[derive(Default)]
pub struct Notices {
    pub(crate) latency_changed: Cell<bool>,
    pub(crate) values_changed: Cell<bool>,
}

impl MainThreadHandler<'_> for Notices {}

impl HostLatencyImpl for Notices {
    fn changed(&self) {
        self.latency_changed.set(true);
    }
}

impl HostParamsImplMainThread for Notices {
    fn rescan(&self, _: ParamRescanFlags) {
        self.values_changed.set(true);
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}
