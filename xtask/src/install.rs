//! Copies the bundles to the folders in which hosts look.

use std::path::PathBuf;
use std::{env, io};

use anyhow::{Context, Result};

use crate::{bundle, tree};

const NEEDS_ADMINISTRATOR: &str = "Close any host that has Periphon loaded, and run this again in a terminal opened \
    with \"Run as administrator\". Or pass --user, for folders of your own that not every host scans.";

pub fn run(for_user: bool) -> Result<()> {
    let [clap_folder, vst3_folder] = plugin_folders(for_user)?;
    let bundles = bundle::run(&bundle::Options::default())?;
    for (source, folder) in [(&bundles.clap, clap_folder), (&bundles.vst3, vst3_folder)] {
        let copy = tree::copy_into(source, &folder).map_err(|error| {
            let is_denied = error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::PermissionDenied);
            if is_denied && cfg!(windows) && !for_user { error.context(NEEDS_ADMINISTRATOR) } else { error }
        })?;
        println!("Installed {}", copy.display());
    }
    for (folder, bundle) in plugin_folders(!for_user)?.iter().zip([&bundles.clap, &bundles.vst3]) {
        let name = bundle.file_name().unwrap_or_default();
        if cfg!(windows) && folder.join(name).exists() {
            println!("Remove {}, or a host may load that one.", folder.join(name).display());
        }
    }
    println!("Let your host rescan its plugins. To install the command too: cargo install --path cli");
    Ok(())
}

/// Only on Windows do some hosts ignore the user's own folders.
fn plugin_folders(for_user: bool) -> Result<[PathBuf; 2]> {
    if cfg!(windows) {
        let variable = |name| env::var_os(name).map(PathBuf::from).with_context(|| format!("{name} is not set"));
        let common = match for_user {
            true => variable("LOCALAPPDATA")?.join("Programs").join("Common"),
            false => variable("COMMONPROGRAMFILES")?,
        };
        return Ok(["CLAP", "VST3"].map(|format| common.join(format)));
    }
    let home = env::home_dir().context("could not find your home folder")?;
    let folders = if cfg!(target_os = "macos") {
        ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"]
    } else {
        [".clap", ".vst3"]
    };
    Ok(folders.map(|folder| home.join(folder)))
}
