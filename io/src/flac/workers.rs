//! Threads that work on batches, and give them back in the order in which they came.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

/// With fewer, a thread would idle while its last batch is being collected.
const BATCHES_PER_THREAD: usize = 3;
const MAX_THREADS: usize = 8;

pub(crate) trait Batch: Send + 'static {
    fn work(&mut self);
}

pub(crate) struct Workers<B> {
    /// They end once these are dropped.
    threads: Vec<(Sender<B>, Receiver<B>)>,
    /// Done without a thread, where there is none.
    done: VecDeque<B>,
    given: usize,
    taken: usize,
}

/// A mono file may be one of dozens in a set, so the number goes with the channels.
pub(crate) fn thread_count(channels: usize) -> usize {
    match thread::available_parallelism().map_or(1, usize::from) {
        1 => 0,
        cores => cores.min(channels + 1).min(MAX_THREADS),
    }
}

impl<B: Batch> Workers<B> {
    /// As many of `count` as the system will start.
    pub(crate) fn new(count: usize) -> Self {
        let start = |_| {
            let ((give, inbox), (outbox, take)) = (channel::<B>(), channel());
            let work = move || {
                inbox.into_iter().try_for_each(|mut batch| {
                    batch.work();
                    outbox.send(batch).map_err(drop)
                })
            };
            thread::Builder::new().spawn(work).ok().map(|_| (give, take))
        };
        Self { threads: (0..count).map_while(start).collect(), done: VecDeque::new(), given: 0, taken: 0 }
    }

    /// Whether one should be taken before another is given.
    pub(crate) fn are_busy(&self) -> bool {
        self.given - self.taken >= (BATCHES_PER_THREAD * self.threads.len()).max(1)
    }

    pub(crate) fn give(&mut self, mut batch: B) {
        if let Some(index) = self.given.checked_rem(self.threads.len()) {
            self.threads[index].0.send(batch).expect("a worker lives until it is dropped");
        } else {
            batch.work();
            self.done.push_back(batch);
        }
        self.given += 1;
    }

    /// Waits for the oldest batch. `None` if all have been taken.
    pub(crate) fn take(&mut self) -> Option<B> {
        if self.taken == self.given {
            return None;
        }
        self.taken += 1;
        match (self.taken - 1).checked_rem(self.threads.len()) {
            Some(index) => Some(self.threads[index].1.recv().expect("a worker lives until it is dropped")),
            None => self.done.pop_front(),
        }
    }
}
