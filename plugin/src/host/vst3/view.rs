//! Stands between the host and the framework's view, which forgets a scale factor that comes before it is attached,
//! and never leaves the host's run loop.

use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering};

use parking_lot::Mutex;
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::delegate;
use super::messenger::{Messenger, Timer};
use crate::link::Link;

pub(super) struct View {
    framework: ComPtr<IPlugView>,
    link: Arc<Link>,
    messenger: ComWrapper<Messenger>,
    /// This view as the host knows it.
    front: AtomicPtr<IPlugView>,
    frame: Mutex<Option<Arc<HostFrame>>>,
    timer: Mutex<Option<Timer>>,
}

impl View {
    pub(super) fn around(
        framework: ComPtr<IPlugView>,
        link: Arc<Link>,
        messenger: ComWrapper<Messenger>,
    ) -> *mut IPlugView {
        let (front, frame, timer) = Default::default();
        let view = ComWrapper::new(Self { framework, link, messenger, front, frame, timer });
        let front = view.to_com_ptr().map_or(ptr::null_mut(), ComPtr::into_raw);
        view.front.store(front, Ordering::Relaxed);
        front
    }

    fn leave_frame(&self) {
        // SAFETY: a view may be without a frame.
        unsafe { self.framework.setFrame(ptr::null_mut()) };
        *self.timer.lock() = None;
        if let Some(frame) = self.frame.lock().take() {
            frame.unregister();
        }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.leave_frame();
    }
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl IPlugViewTrait for View {
    delegate! { framework as IPlugViewTrait:
        fn isPlatformTypeSupported(kind: FIDString) -> tresult;
        fn attached(parent: *mut c_void, kind: FIDString) -> tresult;
        fn onWheel(distance: f32) -> tresult;
        fn onKeyDown(key: char16, code: int16, modifiers: int16) -> tresult;
        fn onKeyUp(key: char16, code: int16, modifiers: int16) -> tresult;
        fn getSize(size: *mut ViewRect) -> tresult;
        fn onSize(size: *mut ViewRect) -> tresult;
        fn onFocus(state: TBool) -> tresult;
        fn canResize() -> tresult;
        fn checkSizeConstraint(size: *mut ViewRect) -> tresult;
    }

    unsafe fn removed(&self) -> tresult {
        // SAFETY: the host's call is passed on.
        let outcome = unsafe { self.framework.removed() };
        // A closing panel ends its gestures.
        self.messenger.deliver();
        outcome
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        self.leave_frame();
        // SAFETY: the host's pointer is null or valid.
        let Some(frame) = (unsafe { ComRef::from_raw(frame) }) else { return kResultOk };
        let front = AtomicPtr::new(self.front.load(Ordering::Relaxed));
        let host = Arc::new(HostFrame { frame: frame.to_com_ptr(), front, registered: Mutex::default() });
        *self.frame.lock() = Some(host.clone());
        let stand_in: Option<ComPtr<IPlugFrame>> = match frame.cast::<IRunLoop>() {
            Some(run_loop) => {
                *self.timer.lock() = Timer::start(run_loop.clone(), &self.messenger);
                ComWrapper::new(FrameWithLoop { frame: Frame(host), run_loop }).to_com_ptr()
            }
            None => ComWrapper::new(Frame(host)).to_com_ptr(),
        };
        // SAFETY: the framework takes a reference of its own.
        stand_in.map_or(kResultFalse, |stand_in| unsafe { self.framework.setFrame(stand_in.as_ptr()) })
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        if !self.link.host_window().set_scale(scale) {
            return kResultFalse;
        }
        if let Some(framework) = self.framework.cast::<IPlugViewContentScaleSupport>() {
            // SAFETY: the host's argument is passed on.
            unsafe { framework.setContentScaleFactor(scale) };
        }
        kResultOk
    }
}

struct HostFrame {
    frame: ComPtr<IPlugFrame>,
    front: AtomicPtr<IPlugView>,
    registered: Mutex<Option<(ComPtr<IRunLoop>, ComPtr<IEventHandler>)>>,
}

impl HostFrame {
    fn unregister(&self) {
        if let Some((run_loop, handler)) = self.registered.lock().take() {
            // SAFETY: the handler was registered with this run loop.
            unsafe { run_loop.unregisterEventHandler(handler.as_ptr()) };
        }
    }
}

/// The host's frame as the framework sees it. Hosts resize only the view that they were given.
struct Frame(Arc<HostFrame>);

impl Class for Frame {
    type Interfaces = (IPlugFrame,);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the framework lets go of this frame before the view goes.
        unsafe { self.0.frame.resizeView(self.0.front.load(Ordering::Relaxed), size) }
    }
}

struct FrameWithLoop {
    frame: Frame,
    run_loop: ComPtr<IRunLoop>,
}

impl Class for FrameWithLoop {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for FrameWithLoop {
    delegate! { frame as IPlugFrameTrait:
        fn resizeView(view: *mut IPlugView, size: *mut ViewRect) -> tresult;
    }
}

impl IRunLoopTrait for FrameWithLoop {
    delegate! { run_loop as IRunLoopTrait:
        fn registerTimer(handler: *mut ITimerHandler, interval_ms: TimerInterval) -> tresult;
        fn unregisterTimer(handler: *mut ITimerHandler) -> tresult;
    }

    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: FileDescriptor) -> tresult {
        // SAFETY: the framework's arguments are valid, and are passed on.
        unsafe {
            let kept = ComRef::from_raw(handler).map(|handler| (self.run_loop.clone(), handler.to_com_ptr()));
            *self.frame.0.registered.lock() = kept;
            self.run_loop.registerEventHandler(handler, file)
        }
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        self.frame.0.unregister();
        kResultOk
    }
}
