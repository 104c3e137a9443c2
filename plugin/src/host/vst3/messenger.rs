//! Everything that the host is told. The framework takes this for the host's own handler.
//!
//! A host may hold a lock while it calls the plugin, and take that lock again in `restartComponent`. Ardour does so
//! when it loads a preset. So restarts are never requested from inside a call by the host. They wait until the event
//! loop of its UI thread comes round.

use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle, ThreadId};

use crossbeam::queue::SegQueue;
use parking_lot::Mutex;
use periphon_dsp::TrackerMode;
use vst3::Steinberg::Linux::{ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{IPlugFrame, IPlugFrameTrait, ViewRect, int32, kResultOk, tresult};
use vst3::{Class, ComPtr};

use super::controller_values::ControllerValues;
use crate::link::Link;

enum Gesture {
    Begin(ParamID),
    Perform(ParamID, ParamValue),
    End(ParamID),
}

/// What the host has been given, and must be told of when it changes.
#[derive(Default)]
struct Reported {
    latency_frames: Option<u32>,
    is_prefetchable: Option<bool>,
    /// Restart flags that are due for other reasons.
    restart_flags: int32,
}

pub(super) struct Messenger {
    link: Arc<Link>,
    pub(super) values: ControllerValues,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// Takes the sizes that the panel asks for.
    frame: Mutex<Option<ComPtr<IPlugFrame>>>,
    ui_thread: Mutex<ThreadId>,
    gestures: SegQueue<Gesture>,
    reported: Mutex<Reported>,
    may_restart_from_any_thread: AtomicBool,
    /// Short-lived threads, each of which makes one call that must not come from inside the host's.
    callers: Mutex<Vec<JoinHandle<()>>>,
}

impl Messenger {
    pub(super) fn new(link: Arc<Link>) -> Self {
        Self {
            link,
            values: ControllerValues::default(),
            handler: Mutex::default(),
            frame: Mutex::default(),
            ui_thread: Mutex::new(thread::current().id()),
            gestures: SegQueue::new(),
            reported: Mutex::default(),
            may_restart_from_any_thread: AtomicBool::new(false),
            callers: Mutex::default(),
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

    /// For a host that has no run loop until the panel opens, and guards `restartComponent` with a lock of its own.
    pub(super) fn allow_restarts_from_any_thread(&self, is_allowed: bool) {
        self.may_restart_from_any_thread.store(is_allowed, Ordering::Relaxed);
    }

    /// For calls that VST3 allows on the UI thread alone.
    pub(super) fn note_ui_thread(&self) {
        *self.ui_thread.lock() = thread::current().id();
    }

    /// The latency, which the host then knows.
    pub(super) fn report_latency(&self) -> u32 {
        *self.reported.lock().latency_frames.insert(self.link.latency_frames())
    }

    /// Whether the host may process ahead of time, which it then knows. That would delay a head tracker's poses.
    pub(super) fn report_prefetchable(&self) -> bool {
        *self.reported.lock().is_prefetchable.insert(self.is_prefetchable())
    }

    fn is_prefetchable(&self) -> bool {
        self.link.settings().tracker() == TrackerMode::Off
    }

    /// A host is to ask for the latency after activation, so from then on a change is news.
    pub(super) fn activated(&self) {
        self.reported.lock().latency_frames.get_or_insert(self.link.latency_frames());
    }

    /// The restart flags for whatever has changed since the host was last told, which it is then taken to know.
    fn take_restart_flags(&self) -> int32 {
        let mut reported = self.reported.lock();
        self.note_changes(&mut reported);
        std::mem::take(&mut reported.restart_flags)
    }

    fn note_changes(&self, reported: &mut Reported) {
        fn changes<T: PartialEq + Copy>(known: &mut Option<T>, now: T) -> bool {
            known.as_mut().is_some_and(|known| std::mem::replace(known, now) != now)
        }
        if changes(&mut reported.latency_frames, self.link.latency_frames()) {
            reported.restart_flags |= RestartFlags_::kLatencyChanged;
        }
        if changes(&mut reported.is_prefetchable, self.is_prefetchable()) {
            reported.restart_flags |= RestartFlags_::kPrefetchableSupportChanged;
        }
    }

    /// Has the host told of any change once the present call has returned. For any thread but the audio thread.
    pub(super) fn deliver_later(&self) {
        let is_restart_due = {
            let mut reported = self.reported.lock();
            self.note_changes(&mut reported);
            reported.restart_flags != 0
        };
        if !cfg!(target_os = "linux") {
            if is_restart_due || self.link.outbox().is_project_changed() {
                // From any other thread than the UI thread, this posts a message to the event loop.
                let link = self.link.clone();
                self.call_from_another_thread(move || link.outbox().wake());
            }
        } else if is_restart_due
            && self.may_restart_from_any_thread.load(Ordering::Relaxed)
            && self.frame.lock().is_none()
            && let Some(handler) = self.handler.lock().clone()
        {
            let flags = self.take_restart_flags();
            // SAFETY: the handler is kept alive, and this host takes the call on any thread.
            self.call_from_another_thread(move || _ = unsafe { handler.restartComponent(flags) });
        }
        // In other Linux hosts the timer comes anyway.
    }

    fn call_from_another_thread(&self, call: impl FnOnce() + Send + 'static) {
        let mut callers = self.callers.lock();
        callers.retain(|caller| !caller.is_finished());
        callers.extend(thread::Builder::new().name("periphon-restart".into()).spawn(call));
    }

    /// Lets go of the host, which may unload the library next.
    pub(super) fn close(&self) {
        self.set_handler(None);
        let callers = std::mem::take(&mut *self.callers.lock());
        callers.into_iter().for_each(|caller| _ = caller.join());
    }

    /// What the link's outbox calls, which may be from inside a call by the host.
    pub(super) fn on_wake(&self) {
        if self.link.outbox().is_waking_on_this_thread() { self.deliver_later() } else { self.deliver() }
    }

    fn is_ui_thread(&self) -> bool {
        *self.ui_thread.lock() == thread::current().id()
    }

    /// For the event loop of the UI thread alone. The host may call back, so no lock is held.
    fn deliver(&self) {
        if !self.is_ui_thread() {
            return;
        }
        self.link.update_tracker();
        let frame = self.frame.lock().clone();
        if let (Some(frame), Some([right, bottom])) = (frame, self.link.host_window().take_asked_size()) {
            // SAFETY: this is the UI thread, and the frame is kept alive.
            unsafe { frame.resizeView(ptr::null_mut(), &mut ViewRect { left: 0, top: 0, right, bottom }) };
        }
        self.deliver_gestures();
        let Some(handler) = self.handler.lock().clone() else { return };
        // SAFETY: this is the UI thread, and the handler is kept alive.
        unsafe {
            let flags = self.take_restart_flags();
            if flags != 0 {
                handler.restartComponent(flags);
            }
            if self.link.outbox().take_project_changed()
                && let Some(handler) = handler.cast::<IComponentHandler2>()
            {
                handler.setDirty(1);
            }
        }
    }

    /// Does nothing off the UI thread.
    pub(super) fn deliver_gestures(&self) {
        let Some(handler) = self.handler.lock().clone().filter(|_| self.is_ui_thread()) else { return };
        while let Some(gesture) = self.gestures.pop() {
            // SAFETY: this is the UI thread, and the handler is kept alive.
            unsafe {
                match gesture {
                    Gesture::Begin(id) => handler.beginEdit(id),
                    Gesture::Perform(id, position) => handler.performEdit(id, position),
                    Gesture::End(id) => handler.endEdit(id),
                };
            }
        }
    }

    fn post(&self, gesture: Gesture) -> tresult {
        self.gestures.push(gesture);
        if self.is_ui_thread() {
            self.deliver_gestures();
            self.deliver_later();
        } else if !cfg!(target_os = "linux") || self.frame.lock().is_some() {
            // Without a window on Linux, this would only reach the framework's worker thread.
            self.link.outbox().wake();
        }
        kResultOk
    }
}

impl Class for Messenger {
    type Interfaces = (IComponentHandler, ITimerHandler);
}

impl IComponentHandlerTrait for Messenger {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.post(Gesture::Begin(id))
    }

    unsafe fn performEdit(&self, id: ParamID, position: ParamValue) -> tresult {
        self.values.set(id, position);
        self.post(Gesture::Perform(id, position))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.post(Gesture::End(id))
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.reported.lock().restart_flags |= flags;
        self.deliver_later();
        kResultOk
    }
}

impl ITimerHandlerTrait for Messenger {
    unsafe fn onTimer(&self) {
        self.note_ui_thread();
        self.deliver();
    }
}

#[cfg(test)]
mod tests {
    use vst3::ComWrapper;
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
            for gesture in [Gesture::Begin(1), Gesture::Perform(1, 0.5), Gesture::End(1)] {
                messenger.post(gesture);
            }
            link.set_custom_layout(Side::To, None);
            messenger.deliver()
        };
        thread::scope(|scope| scope.spawn(on_panels_thread).join().unwrap());
        assert!(handler.0.lock().is_empty());

        messenger.deliver();
        messenger.deliver();
        let expected = ["beginEdit", "performEdit", "endEdit", "setDirty"].map(|call| (call, thread::current().id()));
        assert_eq!(*handler.0.lock(), expected);
    }
}
