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

/// The host's handler and run loop.
#[derive(Default)]
pub struct Context {
    pub restarts: Mutex<Vec<(int32, ThreadId)>>,
    pub timer: Mutex<Option<ComPtr<ITimerHandler>>>,
}

impl Class for Context {
    type Interfaces = (IComponentHandler, IRunLoop);
}

macro_rules! unused {
    ($($method:ident($($type:ty),*))*) => {
        $(unsafe fn $method(&self, $(_: $type),*) -> tresult {
            kNotImplemented
        })*
    };
}

impl IComponentHandlerTrait for Context {
    unused!(beginEdit(ParamID) performEdit(ParamID, ParamValue) endEdit(ParamID));

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.restarts.lock().unwrap().push((flags, thread::current().id()));
        kResultOk
    }
}

impl IRunLoopTrait for Context {
    unused!(registerEventHandler(*mut IEventHandler, FileDescriptor) unregisterEventHandler(*mut IEventHandler));

    unsafe fn registerTimer(&self, handler: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin passes a handler.
        *self.timer.lock().unwrap() = unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        *self.timer.lock().unwrap() = None;
        kResultOk
    }
}
