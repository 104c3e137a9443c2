//! Packs the plugin, the command, the manual and the licences into one archive.

mod licences;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::bundle::{self, Bundles};
use crate::cargo::{self, cargo, workspace_dir};
use crate::system::Os;
use crate::tree::{self, copy_into};

/// Each shell, and the name under which it looks for completions.
const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "periphon.bash"), ("zsh", "_periphon"), ("fish", "periphon.fish"), ("powershell", "_periphon.ps1")];

pub fn run(options: &bundle::Options) -> Result<()> {
    let Bundles { system, clap, vst3, command } = bundle::run(options)?;
    let name = format!("periphon-{}-{}", env!("CARGO_PKG_VERSION"), system.name());
    let dist = cargo::target_dir()?.join("dist");
    let folder = dist.join(&name);
    tree::remove(&folder)?;

    for built in [&clap, &vst3, &command] {
        copy_into(built, &folder)?;
    }
    for written in ["README.md", "CHANGELOG.md", "LICENSE", "docs", "assets"] {
        copy_into(&workspace_dir().join(written), &folder)?;
    }
    fs::write(folder.join("LICENSES-THIRD-PARTY.txt"), licences::text(&system)?)?;
    fs::create_dir(folder.join("completions"))?;
    for (shell, file) in COMPLETIONS {
        let mut periphon = match system.runs_here() {
            true => Command::new(&command),
            false => cargo(&["run", "--quiet", "--package", "periphon", "--"]),
        };
        fs::write(folder.join("completions").join(file), cargo::output(periphon.args(["completions", shell]))?)?;
    }

    let archive = format!("{name}.{}", if system.os == Os::Windows { "zip" } else { "tar.gz" });
    tree::remove(&dist.join(&archive))?;
    cargo::run(archiver(system.os).args([&archive, &name]).current_dir(&dist))?;
    tree::remove(&folder)?;
    println!("Packed {}", dist.join(archive).display());
    if system.os == Os::Linux {
        println!("It needs glibc 2.{} or later.", glibc_minor(&clap)?.max(glibc_minor(&command)?));
    }
    Ok(())
}

/// Takes the archive's name and the folder's. The tar of Windows writes ZIP files, unlike the one in Git's shell.
fn archiver(os: Os) -> Command {
    let (program, flags) = match std::env::var("SYSTEMROOT") {
        Ok(windows) if cfg!(windows) => (format!(r"{windows}\System32\tar.exe"), "-caf"),
        _ if os == Os::Windows => ("zip".into(), "-qr"),
        _ => ("tar".into(), "-caf"),
    };
    let mut command = Command::new(program);
    command.arg(flags);
    command
}

/// The newest version of glibc that a file names.
fn glibc_minor(file: &Path) -> Result<u32> {
    let minor = |name: &[u8]| str::from_utf8(name.strip_prefix(b"GLIBC_2.")?).ok()?.split('.').next()?.parse().ok();
    Ok(fs::read(file)?.split(|&byte| byte == 0).filter_map(minor).max().unwrap_or(0))
}
