//! Wraps the built library in the bundles that hosts look for.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use periphon_tests::{PLUGIN_PACKAGE, Product};

pub struct Bundles {
    pub product: Product,
    pub clap: PathBuf,
    pub vst3: PathBuf,
}

pub fn run() -> Result<Bundles> {
    let product = Product::build()?;
    let [clap, vst3] = ["Periphon.clap", "Periphon.vst3"].map(|name| product.target_dir.join("bundled").join(name));
    remove(&clap)?;
    remove(&vst3)?;
    // The bundler reads bundler.toml from the current directory.
    env::set_current_dir(&product.workspace_dir)?;
    nice_plug_xtask::bundle(&product.target_dir, PLUGIN_PACKAGE, &["--release".into()], false)?;
    Ok(Bundles { product, clap, vst3 })
}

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
