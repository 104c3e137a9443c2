//! Copying and removing files and folders alike.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Copies a file or a folder into `folder`, and returns the copy's path. An earlier copy goes only once the new one is
/// complete, and is never written over, since that would crash a host that has it loaded.
pub fn copy_into(source: &Path, folder: &Path) -> Result<PathBuf> {
    let copy = folder.join(source.file_name().context("the path has no name")?);
    let unfinished = copy.with_added_extension("part");
    let replace = || {
        fs::create_dir_all(folder)?;
        remove(&unfinished)?;
        copy_tree(source, &unfinished)?;
        remove(&copy)?;
        anyhow::Ok(fs::rename(&unfinished, &copy)?)
    };
    replace().with_context(|| format!("could not copy {} to {}", source.display(), folder.display()))?;
    Ok(copy)
}

fn copy_tree(source: &Path, copy: &Path) -> Result<()> {
    if !source.is_dir() {
        fs::copy(source, copy)?;
        return Ok(());
    }
    fs::create_dir(copy)?;
    for entry in fs::read_dir(source)? {
        let entry = entry?;
        copy_tree(&entry.path(), &copy.join(entry.file_name()))?;
    }
    Ok(())
}

/// Removes a file or a folder, if it is there.
pub fn remove(path: &Path) -> Result<()> {
    let removed = match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    };
    removed.with_context(|| format!("could not remove {}", path.display()))
}
