//! An output file that appears whole or not at all.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use periphon_files::FileError;
use tempfile::TempPath;

/// What a shell reports for a command that Ctrl-C ended.
const INTERRUPTED_EXIT_CODE: i32 = 130;

/// The file being written. Dropping it deletes it, and the signal handler must be able to do that too.
static UNFINISHED: Mutex<Option<TempPath>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Grows under a temporary name beside its destination, and is deleted unless it is committed. One exists at a time.
pub(crate) struct Output {
    destination: PathBuf,
    replaces: bool,
    file: File,
}

impl Output {
    /// Refuses to replace any of `sources`, and to replace anything else without `force`.
    pub(crate) fn create(path: &Path, force: bool, sources: &[PathBuf]) -> Result<Self, FileError> {
        let existing = match path.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            other => Some(other?),
        };
        let mut builder = tempfile::Builder::new();
        builder.prefix(".periphon-").suffix(".part");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        if let Some(existing) = &existing {
            let refusal = if !existing.is_file() {
                Some("this is a folder, a pipe or a device; name a file to write")
            } else if sources
                .iter()
                .any(|source| source.is_file() && same_file::is_same_file(source, path).unwrap_or(false))
            {
                Some("this file is also an input, which is never overwritten; choose another name")
            } else if existing.permissions().readonly() {
                Some("this file is read-only; choose another name")
            } else {
                (!force).then_some(EXISTS)
            };
            refusal.map_or(Ok(()), |cause| Err(FileError::new(cause)))?;
        }
        // A link is written through, as any other program would.
        let destination = if existing.is_some() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
        let folder = destination.parent().filter(|folder| folder.is_dir());
        let folder = folder.ok_or_else(|| FileError::new("its folder does not exist"))?;

        clean_up_on_signals();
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
        Ok(Self { destination, replaces: existing.is_some(), file })
    }

    pub(crate) fn file(&self) -> Result<File, FileError> {
        Ok(self.file.try_clone()?)
    }

    pub(crate) fn commit(self) -> Result<(), FileError> {
        if self.replaces {
            // The old file goes only once the new one is safely on the disk.
            self.file.sync_data()?;
        }
        let mut slot = unfinished();
        let Some(temporary) = slot.take() else { return Ok(()) };
        let renamed = if self.replaces {
            temporary.persist(&self.destination)
        } else {
            temporary.persist_noclobber(&self.destination)
        };
        renamed.map_err(|failure| match failure.error.kind() {
            ErrorKind::AlreadyExists => FileError::new(EXISTS),
            _ => failure.error.into(),
        })
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        unfinished().take();
    }
}

const EXISTS: &str = "this file exists; use --force to replace it";

fn clean_up_on_signals() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        // Without a handler the render still works; an interruption then leaves the temporary file.
        let _ = ctrlc::set_handler(|| {
            let mut slot = unfinished();
            slot.take();
            std::process::exit(INTERRUPTED_EXIT_CODE);
        });
    });
}
