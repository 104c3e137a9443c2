//! Output files that appear whole and together, or not at all.

mod interruption;

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use periphon_io::Error;
use periphon_io::stdio::is_standard;
use same_file::Handle;
use tempfile::{NamedTempFile, TempPath};

const EXISTS: &str = "this file exists; use --force to replace it";
const IS_NO_FILE: &str = "this is a folder, a pipe or a device; name a file to write, or - for standard output";
const IS_INPUT: &str = "this file is also an input, which is never overwritten; choose another name";

/// The files being written, each with the number of its set. Dropping one deletes it, and the signal handler must be
/// able to do that too.
type Unfinished = Vec<(usize, TempPath)>;

static UNFINISHED: Mutex<Unfinished> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Unfinished> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Until the lock is given back, nothing can be committed.
fn discard() -> MutexGuard<'static, Unfinished> {
    let mut slots = unfinished();
    slots.clear();
    slots
}

/// A set of files. They grow under temporary names beside their destinations, and are deleted unless they are
/// committed.
pub(crate) struct Outputs {
    number: usize,
    force: bool,
    /// Each destination, with the file that is to take its place.
    files: Vec<(PathBuf, File)>,
    replaces_a_file: bool,
}

impl Outputs {
    pub(crate) fn new(force: bool) -> Self {
        static SETS: AtomicUsize = AtomicUsize::new(0);
        Self { number: SETS.fetch_add(1, Ordering::Relaxed), force, files: Vec::new(), replaces_a_file: false }
    }

    /// Refuses to replace any of `sources`, and to replace anything else without `force`.
    pub(crate) fn create(&mut self, path: &Path, sources: &[PathBuf]) -> Result<File, Error> {
        let existing = match path.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound && path.is_symlink() => {
                return Err(refusal("this is a link to a file that does not exist; remove it, or choose another name"));
            }
            _ if path.to_string_lossy().ends_with(std::path::is_separator) => return Err(refusal(IS_NO_FILE)),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            other => Some(other?),
        };
        if let Some(cause) = existing.as_ref().and_then(|existing| obstacle(path, existing, self.force, sources)) {
            return Err(refusal(cause));
        }
        // A link is written through, as any other program would.
        let is_link = existing.is_some() && path.is_symlink();
        let destination = if is_link { fs::canonicalize(path)? } else { in_real_folder(path)? };
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| interruption::before_exit(discard));
        let mut slots = unfinished();
        let (file, temporary) = temporary_beside(&destination)
            .map_err(|error| refusal(format!("cannot write in its folder: {}", error.kind())))?
            .into_parts();
        slots.push((self.number, temporary));
        if let Some(existing) = &existing {
            // Not every file system has permissions, and the audio matters more.
            let _ = file.set_permissions(existing.permissions());
        }
        self.replaces_a_file |= existing.is_some();
        self.files.push((destination, file.try_clone()?));
        Ok(file)
    }

    /// A replacement must reach the disk before it is committed. This has the system begin with that, and reuse the
    /// memory of what it has written, where it would otherwise cache the old file and the new one whole.
    pub(crate) fn write_behind(&self) {
        for (_, file) in self.files.iter().filter(|_| self.replaces_a_file) {
            // It is only advice, which other systems do not take.
            #[cfg(target_os = "linux")]
            let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
            #[cfg(not(target_os = "linux"))]
            let _ = file;
        }
    }

    pub(crate) fn commit(mut self) -> Result<(), Error> {
        let mut destinations = Vec::new();
        for (destination, file) in self.files.drain(..) {
            // Asked again, because the file may have appeared during the render.
            if destination.exists() {
                // The old file goes only once the new one is safely on the disk.
                let ready = if self.force { file.sync_data().map_err(Into::into) } else { Err(refusal(EXISTS)) };
                ready.map_err(|error| error.in_file(&destination))?;
            }
            destinations.push(destination);
        }
        let mut slots = unfinished();
        let temporaries = Vec::from_iter(slots.extract_if(.., |(set, _)| *set == self.number).map(|(_, path)| path));
        replace_all(temporaries.into_iter().zip(destinations.iter().map(PathBuf::as_path)))
    }
}

impl Drop for Outputs {
    fn drop(&mut self) {
        self.files.clear();
        unfinished().retain(|(set, _)| *set != self.number);
    }
}

fn refusal(cause: impl std::fmt::Display) -> Error {
    Error::new(periphon_io::ErrorKind::Mismatch, cause)
}

/// On Windows only the canonical form of a path may be longer than 260 characters where tempfile renames.
fn in_real_folder(path: &Path) -> Result<PathBuf, Error> {
    let path = std::path::absolute(path)?;
    match path.parent().filter(|folder| folder.is_dir()).zip(path.file_name()) {
        // Some virtual drives have no canonical paths.
        Some((folder, name)) => Ok(fs::canonicalize(folder).as_deref().unwrap_or(folder).join(name)),
        None => Err(refusal("its folder does not exist")),
    }
}

fn temporary_beside(destination: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".periphon-").suffix(".part");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.tempfile_in(destination.parent().unwrap_or(destination))
}

/// Moves each file to its destination. If one cannot be moved, the earlier ones are undone.
fn replace_all<'a>(mut moves: impl ExactSizeIterator<Item = (TempPath, &'a Path)>) -> Result<(), Error> {
    let Some((new, destination)) = moves.next() else { return Ok(()) };
    let about = |error: io::Error| Error::from(error).in_file(destination);
    if moves.len() == 0 {
        return new.persist(destination).map_err(|failure| about(failure.error));
    }
    let old = destination.exists().then(|| set_aside(destination)).transpose().map_err(about)?;
    let result = new.persist(destination).map_err(|failure| about(failure.error)).and_then(|()| replace_all(moves));
    if result.is_err() {
        // An old file that cannot go back stays under its temporary name, rather than be lost.
        match old.map(|old| old.persist(destination)) {
            Some(Err(failure)) => drop(failure.path.keep()),
            Some(Ok(())) => {}
            None => drop(fs::remove_file(destination)),
        }
    }
    result
}

fn set_aside(path: &Path) -> io::Result<TempPath> {
    let aside = temporary_beside(path)?.into_temp_path();
    fs::rename(path, &aside).map(|()| aside)
}

/// Refuses a standard output that the shell has pointed at one of `sources`.
pub(crate) fn check_redirection(file: &File, sources: &[PathBuf]) -> Result<(), Error> {
    let is_file = file.metadata().is_ok_and(|metadata| metadata.is_file());
    if is_file && is_among(Handle::from_file(file.try_clone()?), sources) {
        return Err(refusal(IS_INPUT));
    }
    Ok(())
}

fn is_among(file: io::Result<Handle>, sources: &[PathBuf]) -> bool {
    // Opening a named pipe would wait for its writer.
    let handle = |source: &PathBuf| match source {
        _ if is_standard(source) => Handle::stdin().ok(),
        _ => source.is_file().then(|| Handle::from_path(source).ok())?,
    };
    file.is_ok_and(|file| sources.iter().filter_map(handle).any(|source| source == file))
}

/// Why the file at `path` must stay.
fn obstacle(path: &Path, existing: &Metadata, force: bool, sources: &[PathBuf]) -> Option<&'static str> {
    if !existing.is_file() {
        Some(IS_NO_FILE)
    } else if is_among(Handle::from_path(path), sources) {
        Some(IS_INPUT)
    } else if existing.permissions().readonly() {
        Some("this file is read-only; choose another name")
    } else {
        (!force).then_some(EXISTS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_that_cannot_be_completed_is_undone() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["old", "new", "nowhere/last"].map(|name| folder.path().join(name));
        fs::write(&paths[0], "keep").unwrap();
        let moves = paths.iter().map(|path| (temporary_beside(&paths[0]).unwrap().into_temp_path(), path.as_path()));
        assert!(replace_all(moves).unwrap_err().to_string().contains("last"));
        assert_eq!((fs::read(&paths[0]).unwrap(), fs::read_dir(&folder).unwrap().count()), (b"keep".to_vec(), 1));
    }
}
