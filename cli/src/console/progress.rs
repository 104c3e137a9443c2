//! One progress bar for all of a command's files. It is drawn only on a terminal.

use std::ops::Range;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const STEPS_PER_TASK: u64 = 1000;

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

pub(super) fn hidden_while(print: impl FnOnce()) {
    BAR.suspend(print);
}

fn set_template(template: &str) {
    BAR.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
}

/// The bar is gone once this is dropped.
pub(crate) struct Progress {
    tasks: usize,
    done: AtomicUsize,
}

impl Progress {
    pub(crate) fn start(tasks: usize) -> Self {
        set_template("{wide_bar} {percent:>3} %  {eta} left {msg}");
        BAR.set_length(tasks as u64 * STEPS_PER_TASK);
        if !super::is_quiet() {
            BAR.set_draw_target(ProgressDrawTarget::stderr());
        }
        Self { tasks, done: AtomicUsize::new(0) }
    }

    pub(crate) fn task(&self) -> Task<'_> {
        Task { progress: self, steps: 0, frames: None, shares: 0.0..1.0, frames_done: 0 }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        BAR.finish_and_clear();
        BAR.set_draw_target(ProgressDrawTarget::hidden());
    }
}

/// The work on one file, which may take several passes. It counts as done once it is dropped.
pub(crate) struct Task<'a> {
    progress: &'a Progress,
    steps: u64,
    /// Of the present pass.
    frames: Option<u64>,
    shares: Range<f64>,
    frames_done: u64,
}

impl Task<'_> {
    /// Starts a pass over so many frames, which is this share of the work that is left.
    pub(crate) fn start_pass(&mut self, frames: Option<u64>, share: f64) {
        let done = self.steps as f64 / STEPS_PER_TASK as f64;
        (self.frames, self.frames_done, self.shares) = (frames, 0, done..done + share * (1.0 - done));
        if frames.is_none() && self.progress.tasks == 1 {
            set_template("{spinner} {elapsed}");
        }
    }

    pub(crate) fn advance(&mut self, frames: usize) {
        self.frames_done += frames as u64;
        let Some(frames) = self.frames else { return BAR.tick() };
        let part = (self.frames_done as f64 / frames.max(1) as f64).min(1.0);
        let steps = ((self.shares.start + part * (self.shares.end - self.shares.start)) * STEPS_PER_TASK as f64) as u64;
        if steps > self.steps {
            BAR.inc(steps - std::mem::replace(&mut self.steps, steps));
        }
    }
}

impl Drop for Task<'_> {
    fn drop(&mut self) {
        let (done, tasks) = (self.progress.done.fetch_add(1, Ordering::Relaxed) + 1, self.progress.tasks);
        BAR.inc(STEPS_PER_TASK.saturating_sub(self.steps));
        if tasks > 1 {
            BAR.set_message(format!(" {done} of {tasks} files "));
        }
    }
}
