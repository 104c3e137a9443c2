//! An output file that appears whole or not at all.

mod interruption;

use std::fs::{self, File, Metadata};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use periphon_files::FileError;
use tempfile::TempPath;

const EXISTS: &str = "this file exists; use --force to replace it";

/// The file being written. Dropping it deletes it, and the signal handler must be able to do that too.
static UNFINISHED: Mutex<Option<TempPath>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Until the lock is given back, nothing can be committed.
fn discard() -> MutexGuard<'static, Option<TempPath>> {
    let mut slot = unfinished();
    slot.take();
    slot
}

/// Grows under a temporary name beside its destination, and is deleted unless it is committed. A process has one.
pub(crate) struct Output {
    destination: PathBuf,
    force: bool,
    file: File,
}

impl Output {
    /// Refuses to replace any of `sources`, and to replace anything else without `force`.
    pub(crate) fn create(path: &Path, force: bool, sources: &[PathBuf]) -> Result<Self, FileError> {
        let existing = match path.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            other => Some(other?),
        };
        if let Some(cause) = existing.as_ref().and_then(|existing| obstacle(path, existing, force, sources)) {
            return Err(FileError::new(cause));
        }
        // A link is written through, as any other program would.
        let destination = if existing.is_some() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
        let folder = destination.parent().filter(|folder| folder.is_dir());
        let folder = folder.ok_or_else(|| FileError::new("its folder does not exist"))?;

        let mut builder = tempfile::Builder::new();
        builder.prefix(".periphon-").suffix(".part");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        interruption::before_exit(discard);
        let mut slot = unfinished();
        let created = builder.tempfile_in(folder);
        let (file, temporary) = created
            .map_err(|error| FileError::new(format!("cannot write in its folder: {}", error.kind())))?
            .into_parts();
        *slot = Some(temporary);
        if let Some(existing) = &existing {
            // Not every file system has permissions, and the audio matters more.
            let _ = file.set_permissions(existing.permissions());
        }
        Ok(Self { destination, force, file })
    }

    pub(crate) fn file(&self) -> Result<File, FileError> {
        Ok(self.file.try_clone()?)
    }

    pub(crate) fn commit(self) -> Result<(), FileError> {
        // Asked again, because the file may have appeared during the render.
        if self.destination.exists() {
            if !self.force {
                return Err(FileError::new(EXISTS));
            }
            // The old file goes only once the new one is safely on the disk.
            self.file.sync_data()?;
        }
        let mut slot = unfinished();
        slot.take()
            .map_or(Ok(()), |temporary| temporary.persist(&self.destination).map_err(|failure| failure.error.into()))
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        drop(discard());
    }
}

/// Why the file at `path` must stay.
fn obstacle(path: &Path, existing: &Metadata, force: bool, sources: &[PathBuf]) -> Option<&'static str> {
    let is_same = |source: &PathBuf| source.is_file() && same_file::is_same_file(source, path).unwrap_or(false);
    if !existing.is_file() {
        Some("this is a folder, a pipe or a device; name a file to write")
    } else if sources.iter().any(is_same) {
        Some("this file is also an input, which is never overwritten; choose another name")
    } else if existing.permissions().readonly() {
        Some("this file is read-only; choose another name")
    } else {
        (!force).then_some(EXISTS)
    }
}
