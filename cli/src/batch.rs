//! Works on several files at once, and says what became of each.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::analysis::Measured;
use crate::console::{self, Messages, Progress, Task};
use crate::{Refusal, Status};

/// What became of one file.
pub(crate) struct Outcome<T> {
    /// The error has been printed.
    pub(crate) result: Result<T, String>,
    pub(crate) warnings: Vec<String>,
}

/// Runs `work` for each job, on every core. One that fails does not stop the others. `names` are a job's files.
pub(crate) fn run<J: Sync, T: Send>(
    jobs: &[J],
    names: impl Fn(&J) -> Vec<&PathBuf> + Sync,
    work: impl Fn(&J, &mut Task) -> Result<T, Refusal> + Sync,
) -> Vec<Outcome<T>> {
    let (progress, next) = (Progress::start(jobs.len()), AtomicUsize::new(0));
    let attempt = |job: &J| {
        let (result, messages) = Messages::of(jobs.len() > 1, || {
            work(job, &mut progress.task())
                .map_err(|refusal| refusal.to_string())
                .inspect_err(|text| console::error(text))
        });
        messages.release(&Vec::from_iter(names(job).iter().map(|path| path.display().to_string())));
        Outcome { result, warnings: messages.warnings() }
    };
    let take_jobs = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        Vec::from_iter(indices.map_while(|index| Some((index, attempt(jobs.get(index)?)))))
    };
    let threads = thread::available_parallelism().map_or(1, usize::from).min(jobs.len());
    let mut outcomes = thread::scope(|scope| {
        // The main thread's stack is this large on most systems, and the engine is built on it.
        let start = |_| thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, take_jobs).ok();
        let helpers = Vec::from_iter((1..threads).map_while(start));
        let mut outcomes = take_jobs();
        outcomes.extend(helpers.into_iter().flat_map(|helper| helper.join().expect("a job does not panic")));
        outcomes
    });
    outcomes.sort_by_key(|&(index, _)| index);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

/// A failure outranks a missed specification. Of several files, the counts are printed.
pub(crate) fn status<'a>(files: impl Iterator<Item = Result<Option<&'a Measured>, ()>>) -> Status {
    let (mut count, mut failed, mut missed) = (0, 0, 0);
    for file in files {
        count += 1;
        failed += usize::from(file.is_err());
        missed += usize::from(file.is_ok_and(|measured| measured.is_some_and(Measured::misses_its_specification)));
    }
    if count > 1 && missed > 0 {
        console::warn(format!("{missed} of {count} files missed the specification"));
    }
    if count > 1 && failed > 0 {
        console::error(format!("{failed} of {count} files failed"));
    }
    match (failed, missed) {
        (0, 0) => Status::Done,
        (0, _) => Status::MissedSpecification,
        _ => Status::Failed,
    }
}

/// The name of a file in JSON and in reports.
pub(crate) fn name_of(path: &Path) -> String {
    path.display().to_string()
}
