//! Lets the framework's background thread catch up before an instance can be destroyed.
//!
//! nice-plug posts VST3 parameter changes to one thread that all instances share. That thread quits when it meets a
//! task of a destroyed instance, and the last instance to close then aborts the host.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use nice_plug::prelude::AsyncExecutor;

use crate::plugin::Periphon;

const POLL_INTERVAL: Duration = Duration::from_micros(200);
const PATIENCE: Duration = Duration::from_millis(500);

/// A task that only notes that every task before it is done.
pub(crate) struct Fence(Arc<AtomicBool>);

impl Fence {
    pub(crate) fn pass(self) {
        self.0.store(true, Ordering::Release);
    }
}

pub(crate) struct TaskFence(AsyncExecutor<Periphon>);

impl TaskFence {
    pub(crate) fn new(executor: AsyncExecutor<Periphon>) -> Self {
        Self(executor)
    }

    pub(crate) fn wait(&self) {
        let (passed, start) = (Arc::new(AtomicBool::new(false)), Instant::now());
        self.0.execute_background(Fence(passed.clone()));
        // Being woken would let this thread overtake the background thread while that still holds the instance.
        while !passed.load(Ordering::Acquire) && start.elapsed() < PATIENCE {
            thread::sleep(POLL_INTERVAL);
        }
    }
}
