//! The VST3 entry points and factory.
//!
//! # Safety
//! Every interface method here relies on the host keeping VST3's contract: its pointers are null or valid for the call.

mod adapter;
mod automation;
mod block;
mod controller_values;
mod messenger;
mod passing_values;
mod timer;
mod view;

use std::ffi::c_void;
use std::ptr;

use nice_plug::wrapper::vst3::PluginInfo;
use parking_lot::Mutex;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use self::adapter::Adapter;
use crate::plugin::Periphon;

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory { info: PluginInfo::for_plugin::<Periphon>(), context: Mutex::default() });
    factory.to_com_ptr().map_or(ptr::null_mut(), |factory| factory.into_raw())
}

#[cfg(not(windows))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(not(target_os = "macos"), unsafe(export_name = "ModuleEntry"))]
extern "C" fn enter_module(_library: *mut c_void) -> bool {
    true
}

#[cfg(windows)]
#[unsafe(export_name = "InitDll")]
extern "system" fn enter_module() -> bool {
    true
}

#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleExit"))]
extern "system" fn exit_module() -> bool {
    true
}

/// Writes `value` to where the host asked for it.
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> tresult {
    match value {
        Some(value) if !place.is_null() => {
            // SAFETY: the host's pointer is valid.
            unsafe { place.write(value) };
            kResultOk
        }
        _ => kInvalidArgument,
    }
}

/// Passes methods of `$interface` on to a field.
macro_rules! delegate {
    ($field:ident as $interface:ident: $(fn $method:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {
        $(unsafe fn $method(&self, $($argument: $type),*) -> $result {
            // SAFETY: the caller's arguments are passed on unchanged.
            unsafe { $interface::$method(&self.$field, $($argument),*) }
        })*
    };
}
use delegate;

struct Factory {
    info: PluginInfo,
    /// Some hosts offer their run loop here alone.
    context: Mutex<Option<ComPtr<FUnknown>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        unsafe { answer(info, Some(self.info.create_factory_info())) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        unsafe { answer(info, (index == 0).then(|| self.info.create_class_info())) }
    }

    unsafe fn createInstance(&self, class: FIDString, interface: FIDString, object: *mut *mut c_void) -> tresult {
        // SAFETY: both ids are 16 bytes, and the host's pointers are null or valid.
        unsafe {
            if class.cast::<[u8; 16]>().as_ref() != Some(self.info.cid) || interface.is_null() || object.is_null() {
                return kInvalidArgument;
            }
            let adapter = ComWrapper::new(Adapter::new(self.context.lock().clone()));
            let Some(unknown) = adapter.as_com_ref::<FUnknown>() else { return kNoInterface };
            ((*(*unknown.as_ptr()).vtbl).queryInterface)(unknown.as_ptr(), interface.cast(), object)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        unsafe { answer(info, (index == 0).then(|| self.info.create_class_info_2())) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        unsafe { answer(info, (index == 0).then(|| self.info.create_class_info_unicode())) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        *self.context.lock() = unsafe { ComRef::from_raw(context) }.map(|context| context.to_com_ptr());
        kResultOk
    }
}
