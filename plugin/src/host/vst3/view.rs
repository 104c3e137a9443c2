//! Stands between the host and the framework's view, which forgets a scale factor that comes before it is attached,
//! and never leaves the host's run loop.

use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::{mem, ptr};

use parking_lot::Mutex;
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::delegate;
use super::messenger::Messenger;
use super::timer::Timer;
use crate::link::Link;

pub(super) struct View {
    framework: ComPtr<IPlugView>,
    link: Arc<Link>,
    messenger: ComWrapper<Messenger>,
    /// This view as the host knows it.
    front: AtomicPtr<IPlugView>,
    /// Stands for the host's, while there is one.
    frame: Mutex<Option<ComPtr<IPlugFrame>>>,
    run_loop: Mutex<Option<(ComWrapper<RunLoop>, Option<Timer>)>>,
}

impl View {
    pub(super) fn around(
        framework: ComPtr<IPlugView>,
        link: Arc<Link>,
        messenger: ComWrapper<Messenger>,
    ) -> *mut IPlugView {
        let (front, frame, run_loop) = Default::default();
        let view = ComWrapper::new(Self { framework, link, messenger, front, frame, run_loop });
        let front = view.to_com_ptr().map_or(ptr::null_mut(), ComPtr::into_raw);
        view.front.store(front, Ordering::Relaxed);
        front
    }

    fn size_pixels(&self) -> [int32; 2] {
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: the framework is given a local.
        unsafe { self.framework.getSize(&mut size) };
        [size.right, size.bottom]
    }

    fn leave_frame(&self) {
        // SAFETY: a view may be without a frame.
        unsafe { self.framework.setFrame(ptr::null_mut()) };
        *self.frame.lock() = None;
        if let Some((run_loop, _timer)) = self.run_loop.lock().take() {
            self.messenger.set_frame(None);
            run_loop.unregister();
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
        self.messenger.deliver_gestures();
        outcome
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        self.leave_frame();
        // SAFETY: the host's pointer is null or valid.
        let Some(frame) = (unsafe { ComRef::from_raw(frame) }) else { return kResultOk };
        let front = AtomicPtr::new(self.front.load(Ordering::Relaxed));
        let mut stand_in = ComWrapper::new(Frame { host: frame.to_com_ptr(), front }).to_com_ptr::<IPlugFrame>();
        self.frame.lock().clone_from(&stand_in);
        if let Some(host) = frame.cast::<IRunLoop>().filter(|_| cfg!(target_os = "linux")) {
            let timer = self.messenger.to_com_ptr().and_then(|handler| Timer::start(host.clone(), handler));
            let run_loop = ComWrapper::new(RunLoop { host, handler: Mutex::default() });
            self.messenger.set_frame(mem::replace(&mut stand_in, run_loop.to_com_ptr()));
            *self.run_loop.lock() = Some((run_loop, timer));
        }
        // SAFETY: the framework takes a reference of its own.
        stand_in.map_or(kResultFalse, |stand_in| unsafe { self.framework.setFrame(stand_in.as_ptr()) })
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        let before = self.size_pixels();
        if !self.link.host_window().set_scale(scale) {
            return kResultFalse;
        }
        if let Some(framework) = self.framework.cast::<IPlugViewContentScaleSupport>() {
            // SAFETY: the host's argument is passed on.
            unsafe { framework.setContentScaleFactor(scale) };
        }
        // The host resizes its window only when it is asked to. It answers with `onSize`, so no lock is held.
        let ([right, bottom], frame) = (self.size_pixels(), self.frame.lock().clone());
        if let Some(frame) = frame.filter(|_| [right, bottom] != before) {
            // SAFETY: this is the UI thread, and the frame is kept alive.
            unsafe { frame.resizeView(ptr::null_mut(), &mut ViewRect { left: 0, top: 0, right, bottom }) };
        }
        kResultOk
    }
}

/// The host's frame, which resizes only the view that it was given.
struct Frame {
    host: ComPtr<IPlugFrame>,
    front: AtomicPtr<IPlugView>,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame,);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: everyone lets go of this frame before the view goes.
        unsafe { self.host.resizeView(self.front.load(Ordering::Relaxed), size) }
    }
}

/// The frame that the framework gets on Linux, for its run loop alone.
///
/// The framework resizes its own window first, and asks the host when it sees the result. A GTK host, such as Ardour,
/// lets no child do that, and answers with the old size. So there the messenger asks the host, and the window follows.
struct RunLoop {
    host: ComPtr<IRunLoop>,
    handler: Mutex<Option<ComPtr<IEventHandler>>>,
}

impl RunLoop {
    fn unregister(&self) -> tresult {
        // SAFETY: the handler was registered with this run loop.
        self.handler
            .lock()
            .take()
            .map_or(kResultOk, |handler| unsafe { self.host.unregisterEventHandler(handler.as_ptr()) })
    }
}

impl Class for RunLoop {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for RunLoop {
    unsafe fn resizeView(&self, _: *mut IPlugView, _: *mut ViewRect) -> tresult {
        kResultOk
    }
}

impl IRunLoopTrait for RunLoop {
    delegate! { host as IRunLoopTrait:
        fn registerTimer(handler: *mut ITimerHandler, interval_ms: TimerInterval) -> tresult;
        fn unregisterTimer(handler: *mut ITimerHandler) -> tresult;
    }

    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: FileDescriptor) -> tresult {
        // SAFETY: the framework's arguments are valid, and are passed on.
        unsafe {
            *self.handler.lock() = ComRef::from_raw(handler).map(|handler| handler.to_com_ptr());
            self.host.registerEventHandler(handler, file)
        }
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        self.unregister()
    }
}
