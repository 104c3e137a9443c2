//! A thread for whatever is too slow for a frame: reading files, and preparing custom layouts and HRTFs.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

type Job<T> = Box<dyn FnOnce() -> T + Send>;

/// Runs jobs in order. Dropping it waits for them, so that no thread outlives the plugin's library.
pub struct Worker<T> {
    jobs: Option<Sender<Job<T>>>,
    results: Receiver<T>,
    thread: Option<JoinHandle<()>>,
    unfinished: usize,
}

impl<T: Send + 'static> Worker<T> {
    pub fn new() -> Self {
        let (jobs, queue) = channel::<Job<T>>();
        let (done, results) = channel();
        let work = move || queue.into_iter().for_each(|job| _ = done.send(job()));
        let thread = std::thread::Builder::new().name("periphon-panel".into()).spawn(work).ok();
        Self { jobs: Some(jobs), results, thread, unfinished: 0 }
    }

    pub fn start(&mut self, job: impl FnOnce() -> T + Send + 'static) {
        if self.jobs.as_ref().is_some_and(|jobs| jobs.send(Box::new(job)).is_ok()) {
            self.unfinished += 1;
        }
    }

    pub fn is_busy(&self) -> bool {
        self.unfinished > 0
    }

    /// The next result, if it is there. Never waits.
    pub fn finished(&mut self) -> Option<T> {
        let result = self.results.try_recv().ok()?;
        self.unfinished -= 1;
        Some(result)
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        self.jobs = None;
        if let Some(thread) = self.thread.take() {
            _ = thread.join();
        }
    }
}
