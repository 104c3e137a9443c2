//! Copies the bundles to the per-user folders that the CLAP and VST3 specifications name.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::bundle;

pub fn run() -> Result<()> {
    let [clap_folder, vst3_folder] = plugin_folders()?;
    let bundles = bundle::run()?;
    for (source, folder) in [(&bundles.clap, clap_folder), (&bundles.vst3, vst3_folder)] {
        println!("Installed {}", bundle::copy_into(source, &folder)?.display());
    }
    println!("Let your host rescan its plugins. To install the command too: cargo install --path cli");
    Ok(())
}

fn plugin_folders() -> Result<[PathBuf; 2]> {
    if cfg!(windows) {
        let local = PathBuf::from(env::var_os("LOCALAPPDATA").context("LOCALAPPDATA is not set")?);
        return Ok(["CLAP", "VST3"].map(|format| local.join("Programs").join("Common").join(format)));
    }
    let home = env::home_dir().context("could not find your home folder")?;
    let folders = if cfg!(target_os = "macos") {
        ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"]
    } else {
        [".clap", ".vst3"]
    };
    Ok(folders.map(|folder| home.join(folder)))
}
