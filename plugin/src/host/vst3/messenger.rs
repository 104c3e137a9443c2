//! Everything that the host is told, told on its UI thread. The framework takes this for the host's own handler.

use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::{self, ThreadId};

use crossbeam::queue::SegQueue;
use parking_lot::Mutex;
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{IPlugFrame, IPlugFrameTrait, ViewRect, int32, kResultOk, tresult};
use vst3::{Class, ComPtr, ComWrapper};

use crate::link::Link;

const TIMER_INTERVAL_MS: u64 = 100;
/// Stands for the latency while the host has had no reason to know one.
const UNKNOWN: u32 = u32::MAX;

enum Message {
    Begin(ParamID),
    Perform(ParamID, ParamValue),
    End(ParamID),
    Restart(int32),
}

pub(super) struct Messenger {
    link: Arc<Link>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// Takes the sizes that the panel asks for.
    frame: Mutex<Option<ComPtr<IPlugFrame>>>,
    ui_thread: Mutex<ThreadId>,
    messages: SegQueue<Message>,
    known_latency_frames: AtomicU32,
}

impl Messenger {
    pub(super) fn new(link: Arc<Link>) -> Self {
        Self {
            link,
            handler: Mutex::default(),
            frame: Mutex::default(),
            ui_thread: Mutex::new(thread::current().id()),
            messages: SegQueue::new(),
            known_latency_frames: AtomicU32::new(UNKNOWN),
        }
    }

    pub(super) fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        self.note_ui_thread();
        *self.handler.lock() = handler;
    }

    /// `frame` must know its view.
    pub(super) fn set_frame(&self, frame: Option<ComPtr<IPlugFrame>>) {
        self.link.host_window().set_leads_resizes(frame.is_some());
        *self.frame.lock() = frame;
    }

    /// For calls that VST3 allows on the UI thread alone.
    pub(super) fn note_ui_thread(&self) {
        *self.ui_thread.lock() = thread::current().id();
    }

    /// The latency, which the host then knows.
    pub(super) fn report_latency(&self) -> u32 {
        let latency_frames = self.link.latency_frames();
        self.known_latency_frames.store(latency_frames, Ordering::Relaxed);
        latency_frames
    }

    /// A host is to ask for the latency after activation, so from then on a change is news.
    pub(super) fn activated(&self) {
        if self.known_latency_frames.load(Ordering::Relaxed) == UNKNOWN {
            self.report_latency();
        }
    }

    /// Delivers now on the UI thread, and from any other asks that thread to.
    pub(super) fn send(&self) {
        // Without a window on Linux, asking would only reach the framework's worker thread. The timer comes anyway.
        if !self.deliver() && (!cfg!(target_os = "linux") || self.frame.lock().is_some()) {
            self.link.outbox().wake();
        }
    }

    /// Does nothing, and returns `false`, off the UI thread.
    pub(super) fn deliver(&self) -> bool {
        if *self.ui_thread.lock() != thread::current().id() {
            return false;
        }
        self.link.update_tracker();
        // The host may call back, so no lock is held.
        let frame = self.frame.lock().clone();
        if let (Some(frame), Some([right, bottom])) = (frame, self.link.host_window().take_asked_size()) {
            // SAFETY: this is the UI thread, and the frame is kept alive.
            unsafe { frame.resizeView(ptr::null_mut(), &mut ViewRect { left: 0, top: 0, right, bottom }) };
        }
        let Some(handler) = self.handler.lock().clone() else { return true };
        // SAFETY: this is the UI thread, and the handler is kept alive.
        unsafe {
            while let Some(message) = self.messages.pop() {
                match message {
                    Message::Begin(id) => handler.beginEdit(id),
                    Message::Perform(id, position) => handler.performEdit(id, position),
                    Message::End(id) => handler.endEdit(id),
                    Message::Restart(flags) => handler.restartComponent(flags),
                };
            }
            let known_frames = self.known_latency_frames.load(Ordering::Relaxed);
            if known_frames != UNKNOWN && known_frames != self.report_latency() {
                handler.restartComponent(RestartFlags_::kLatencyChanged);
            }
            if self.link.outbox().take_project_changed()
                && let Some(handler) = handler.cast::<IComponentHandler2>()
            {
                handler.setDirty(1);
            }
        }
        true
    }

    fn post(&self, message: Message) -> tresult {
        self.messages.push(message);
        self.send();
        kResultOk
    }
}

impl Class for Messenger {
    type Interfaces = (IComponentHandler, ITimerHandler);
}

impl IComponentHandlerTrait for Messenger {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.post(Message::Begin(id))
    }

    unsafe fn performEdit(&self, id: ParamID, position: ParamValue) -> tresult {
        self.post(Message::Perform(id, position))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.post(Message::End(id))
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.post(Message::Restart(flags))
    }
}

impl ITimerHandlerTrait for Messenger {
    unsafe fn onTimer(&self) {
        self.note_ui_thread();
        self.deliver();
    }
}

/// Has a Linux host's run loop call on the messenger, until this is dropped.
pub(super) struct Timer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl Timer {
    pub(super) fn start(run_loop: ComPtr<IRunLoop>, messenger: &ComWrapper<Messenger>) -> Option<Self> {
        let handler = messenger.to_com_ptr::<ITimerHandler>()?;
        // SAFETY: the handler stays alive until it is unregistered.
        let outcome = unsafe { run_loop.registerTimer(handler.as_ptr(), TIMER_INTERVAL_MS) };
        (outcome == kResultOk).then(|| Self { run_loop, handler })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: `start` registered the handler.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}

#[cfg(test)]
mod tests {
    use vst3::Steinberg::{FIDString, TBool};

    use super::*;
    use crate::link::Side;

    #[derive(Default)]
    struct Handler(Mutex<Vec<(&'static str, ThreadId)>>);

    impl Class for Handler {
        type Interfaces = (IComponentHandler, IComponentHandler2);
    }

    macro_rules! record {
        ($interface:ident: $($method:ident($($type:ty),*))*) => {
            impl $interface for Handler {
                $(unsafe fn $method(&self, $(_: $type),*) -> tresult {
                    self.0.lock().push((stringify!($method), thread::current().id()));
                    kResultOk
                })*
            }
        };
    }
    record!(IComponentHandlerTrait: beginEdit(ParamID) performEdit(ParamID, f64) endEdit(ParamID) restartComponent(int32));
    record!(IComponentHandler2Trait: setDirty(TBool) requestOpenEditor(FIDString) startGroupEdit() finishGroupEdit());

    #[test]
    fn what_the_panels_thread_does_reaches_the_host_on_its_own() {
        let (link, handler) = (Arc::new(Link::new()), ComWrapper::new(Handler::default()));
        let messenger = Messenger::new(link.clone());
        messenger.set_handler(handler.to_com_ptr());
        let on_panels_thread = || {
            for message in [Message::Begin(1), Message::Perform(1, 0.5), Message::End(1)] {
                messenger.post(message);
            }
            link.set_room(Side::To, None);
            messenger.deliver()
        };
        assert!(!thread::scope(|scope| scope.spawn(on_panels_thread).join().unwrap()));

        assert!(messenger.deliver() && messenger.deliver());
        let expected = ["beginEdit", "performEdit", "endEdit", "setDirty"].map(|call| (call, thread::current().id()));
        assert_eq!(*handler.0.lock(), expected);
    }
}
