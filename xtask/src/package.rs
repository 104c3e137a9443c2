//! Packs the plugin, the command and the manual into one archive.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::bundle::{self, copy_into};

/// Each shell, and the name under which it looks for completions.
const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "periphon.bash"), ("zsh", "_periphon"), ("fish", "periphon.fish"), ("powershell", "_periphon.ps1")];

pub fn run() -> Result<()> {
    let bundle::Bundles { product, clap, vst3 } = bundle::run()?;
    let name = format!("periphon-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let dist = product.target_dir.join("dist");
    let folder = dist.join(&name);
    bundle::remove(&folder)?;

    for built in [&clap, &vst3, &product.command] {
        copy_into(built, &folder)?;
    }
    for written in ["README.md", "LICENSE", "docs", "assets"] {
        copy_into(&product.workspace_dir.join(written), &folder)?;
    }
    fs::copy(product.workspace_dir.join("plugin/src/panel/fonts/OFL.txt"), folder.join("LICENSE-Inter.txt"))?;
    fs::create_dir(folder.join("completions"))?;
    for (shell, file) in COMPLETIONS {
        let output = Command::new(&product.command).args(["completions", shell]).output()?;
        ensure!(output.status.success(), "the command has no completions for {shell}");
        fs::write(folder.join("completions").join(file), output.stdout)?;
    }

    // Every supported system has a tar, and the one in Windows writes ZIP files.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    let status = Command::new("tar").args(["-caf", &archive, &name]).current_dir(&dist).status();
    ensure!(status.context("could not run tar")?.success(), "tar could not write {archive}");
    bundle::remove(&folder)?;
    println!("Packed {}", dist.join(archive).display());
    Ok(())
}
