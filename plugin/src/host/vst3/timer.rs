//! A timer on a Linux host's run loop, which is the only way onto its UI thread.

use vst3::ComPtr;
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler};
use vst3::Steinberg::kResultOk;

const INTERVAL_MS: u64 = 100;

/// Calls its handler until it is dropped.
pub(super) struct Timer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl Timer {
    pub(super) fn start(run_loop: ComPtr<IRunLoop>, handler: ComPtr<ITimerHandler>) -> Option<Self> {
        // SAFETY: the handler stays alive until it is unregistered.
        let outcome = unsafe { run_loop.registerTimer(handler.as_ptr(), INTERVAL_MS) };
        (outcome == kResultOk).then(|| Self { run_loop, handler })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: `start` registered the handler.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}
