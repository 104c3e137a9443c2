//! What a VST3 host hands to a plugin.

#![expect(unsafe_code, reason = "VST3 is a C++ interface")]

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::c_void;
use std::io::Read;
use std::sync::Mutex;
use std::thread::{self, ThreadId};
use std::{ptr, slice};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

/// Gives back what was written, in short reads.
pub struct Stream(pub RefCell<VecDeque<u8>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: int32, count: *mut int32) -> tresult {
        // SAFETY: the plugin passes a buffer with its size, and a place for the count.
        unsafe {
            let buffer = slice::from_raw_parts_mut(buffer.cast(), size.min(1000) as usize);
            *count = self.0.borrow_mut().read(buffer).unwrap() as int32;
        }
        kResultOk
    }

    unsafe fn write(&self, buffer: *mut c_void, size: int32, count: *mut int32) -> tresult {
        // SAFETY: as for `read`.
        unsafe {
            self.0.borrow_mut().extend(slice::from_raw_parts(buffer.cast::<u8>(), size as usize));
            *count = size;
        }
        kResultOk
    }

    unsafe fn seek(&self, _: int64, _: int32, _: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut int64) -> tresult {
        kNotImplemented
    }
}

/// The points of one parameter: frames and positions from 0 to 1.
pub struct Lane(pub ParamID, pub Vec<(int32, f64)>);

impl Class for Lane {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Lane {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, position: *mut f64) -> tresult {
        // SAFETY: the plugin passes places for both.
        unsafe { (*frame, *position) = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: f64, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

pub struct Lanes(pub Vec<ComWrapper<Lane>>);

impl Class for Lanes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Lanes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}

/// How a host differs from the usual one here.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum HostKind {
    #[default]
    WithRunLoop,
    /// It calls itself Ardour, and has no run loop while the panel is closed.
    Ardour7,
}

/// The host's context, handler, frame and run loop.
///
/// Like Ardour, it holds a lock while it calls the plugin, and takes it again when the plugin calls back.
#[derive(Default)]
pub struct Context {
    pub kind: HostKind,
    pub restarts: Mutex<Vec<(int32, ThreadId)>>,
    pub timers: Mutex<Vec<ComPtr<ITimerHandler>>>,
    /// The widths and heights that the plugin has asked for.
    pub asked_sizes: Mutex<Vec<[int32; 2]>>,
    /// Calls from inside the host's own, each of which would have waited for the lock for ever.
    pub deadlocks: Mutex<Vec<&'static str>>,
    lock: Mutex<()>,
    lock_holder: Mutex<Option<ThreadId>>,
}

impl Context {
    pub fn new(kind: HostKind) -> Self {
        Self { kind, ..Self::default() }
    }

    /// Makes a call into the plugin under the lock.
    pub fn locked<T>(&self, call: impl FnOnce() -> T) -> T {
        let lock = self.lock.lock().unwrap();
        *self.lock_holder.lock().unwrap() = Some(thread::current().id());
        let result = call();
        *self.lock_holder.lock().unwrap() = None;
        drop(lock);
        assert_eq!(*self.deadlocks.lock().unwrap(), [""; 0], "the plugin called back from inside a call");
        result
    }

    fn called_back(&self, method: &'static str) -> tresult {
        if *self.lock_holder.lock().unwrap() == Some(thread::current().id()) {
            self.deadlocks.lock().unwrap().push(method);
        } else {
            drop(self.lock.lock());
        }
        kResultOk
    }
}

impl Class for Context {
    type Interfaces = (IHostApplication, IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

macro_rules! unused {
    ($($method:ident($($type:ty),*))*) => {
        $(unsafe fn $method(&self, $(_: $type),*) -> tresult {
            kNotImplemented
        })*
    };
}

macro_rules! locking {
    ($($method:ident($($type:ty),*))*) => {
        $(unsafe fn $method(&self, $(_: $type),*) -> tresult {
            self.called_back(stringify!($method))
        })*
    };
}

impl IHostApplicationTrait for Context {
    unused!(createInstance(*mut TUID, *mut TUID, *mut *mut c_void));

    unsafe fn getName(&self, name: *mut String128) -> tresult {
        let own = if self.kind == HostKind::Ardour7 { "Ardour" } else { "Periphon test host" };
        // SAFETY: the plugin passes room for a name.
        unsafe { &mut *name }.iter_mut().zip(own.encode_utf16().chain([0])).for_each(|(place, unit)| *place = unit);
        kResultOk
    }
}

impl IComponentHandlerTrait for Context {
    locking!(beginEdit(ParamID) performEdit(ParamID, ParamValue) endEdit(ParamID));

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.called_back("restartComponent");
        self.restarts.lock().unwrap().push((flags, thread::current().id()));
        kResultOk
    }
}

impl IComponentHandler2Trait for Context {
    locking!(setDirty(TBool) requestOpenEditor(FIDString) startGroupEdit() finishGroupEdit());
}

impl IPlugFrameTrait for Context {
    /// VST3 expects this from inside `setContentScaleFactor`, so it takes no lock.
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes a size.
        self.asked_sizes.lock().unwrap().push(unsafe { [(*size).right, (*size).bottom] });
        kResultOk
    }
}

impl IRunLoopTrait for Context {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, handler: *mut ITimerHandler, _: TimerInterval) -> tresult {
        if self.kind == HostKind::Ardour7 {
            return kNotImplemented;
        }
        // SAFETY: the plugin passes a handler.
        self.timers.lock().unwrap().extend(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        self.timers.lock().unwrap().pop();
        kResultOk
    }
}
