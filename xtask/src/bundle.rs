//! Builds the product, and wraps the library in the bundles that hosts look for.

mod macos;
mod name;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::cargo::{self, cargo};
use crate::system::{Os, System, triple};
use crate::tree;

pub const PACKAGES: [&str; 4] = ["--package", "periphon-plugin", "--package", "periphon"];

#[derive(clap::Args, Default)]
pub struct Options {
    /// Build for another system, such as x86_64-pc-windows-gnu, or for an older glibc: x86_64-unknown-linux-gnu.2.17
    #[arg(long)]
    target: Option<String>,
    /// Build quickly, with only the engine optimised
    #[arg(long)]
    debug: bool,
}

pub struct Bundles {
    pub system: System,
    pub clap: PathBuf,
    pub vst3: PathBuf,
    pub command: PathBuf,
}

pub fn run(options: &Options) -> Result<Bundles> {
    let system = System::new(options.target.as_deref())?;
    let name = name::read()?;
    let targets = system.targets.iter().map(|target| Some(target.as_str()));
    let built_dirs: Vec<PathBuf> = (targets.chain(system.targets.is_empty().then_some(None)))
        .map(|target| build(target, options.debug))
        .collect::<Result<_>>()?;

    let mut folder = cargo::target_dir()?.join("bundled");
    folder.extend((!system.runs_here()).then(|| system.name()));
    let [clap, vst3, command] =
        [format!("{name}.clap"), format!("{name}.vst3"), system.command_name().into()].map(|file| folder.join(file));
    // A host may have the old ones loaded, so nothing is written over.
    for old in [&clap, &vst3, &command] {
        tree::remove(old)?;
    }
    let clap_library = if system.os == Os::Mac { clap.join(system.place_in_vst3(&name)) } else { clap.clone() };
    place(&built_dirs, system.library_name(), &clap_library)?;
    place(&built_dirs, system.library_name(), &vst3.join(system.place_in_vst3(&name)))?;
    place(&built_dirs, system.command_name(), &command)?;
    if system.os == Os::Mac {
        macos::finish(&name, &clap, &vst3, &command)?;
    }
    println!("Built {}, {} and {}", clap.display(), vst3.display(), command.display());
    Ok(Bundles { system, clap, vst3, command })
}

/// Returns the folder of what was built.
fn build(target: Option<&str>, is_debug: bool) -> Result<PathBuf> {
    let has_glibc_version = target.is_some_and(|target| triple(target) != target);
    let mut build = cargo(&[if has_glibc_version { "zigbuild" } else { "build" }]);
    build.args(PACKAGES).args((!is_debug).then_some("--release"));
    let mut folder = cargo::target_dir()?;
    if let Some(target) = target {
        build.args(["--target", target]);
        folder.push(triple(target));
        if must_build_std(triple(target))? {
            build.arg("-Zbuild-std").env("RUSTC_BOOTSTRAP", "1");
        }
    }
    cargo::run(&mut build).context("the build failed")?;
    Ok(folder.join(if is_debug { "debug" } else { "release" }))
}

/// Debian's Rust has no standard library for other systems, but has its source.
fn must_build_std(triple: &str) -> Result<bool> {
    let rustc = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    let sysroot = cargo::output(Command::new(rustc).args(["--print", "sysroot"]))?;
    let [has_library, has_source] =
        [triple, "src"].map(|folder| Path::new(sysroot.trim()).join("lib/rustlib").join(folder).exists());
    ensure!(has_library || has_source, "Rust cannot build for {triple} yet: run `rustup target add {triple}`");
    Ok(!has_library)
}

/// Copies the built file of this name, or joins those of several architectures.
fn place(built_dirs: &[PathBuf], name: &str, destination: &Path) -> Result<()> {
    fs::create_dir_all(destination.parent().context("the path has no folder")?)?;
    match built_dirs {
        [only] => fs::copy(only.join(name), destination).map(drop).with_context(|| format!("could not copy {name}")),
        all => macos::join(all.iter().map(|folder| folder.join(name)), destination),
    }
}
