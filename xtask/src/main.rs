//! `cargo xtask`: everything that Cargo does not do by itself.

mod bench;
mod bundle;
mod demo;
mod head;
mod install;
mod package;
#[cfg(target_os = "linux")]
mod screenshot;
mod validate;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

/// Builds, installs, measures and packages Periphon.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the command, and the plugin as target/bundled/Periphon.clap and Periphon.vst3
    Bundle,
    /// Build the plugin and copy it to your plugin folders
    Install,
    /// Build the plugin and run clap-validator on it
    Validate {
        /// Only warn if clap-validator is not on PATH
        #[arg(long)]
        if_installed: bool,
    },
    /// Build the plugin, play a generated scene through it, and write a WAV file to listen to
    Demo,
    /// Measure what each stage and the heaviest chains cost
    Bench {
        /// Run only the cases whose names contain one of these
        filters: Vec<String>,
    },
    /// Make a release archive in target/dist
    Package,
    /// Derive the built-in head from the KEMAR measurements again
    Head {
        /// The measurements
        #[arg(default_value = head::DEBIAN_SOFA)]
        sofa: PathBuf,
    },
    /// Redraw assets/panel.png from the built plugin
    #[cfg(target_os = "linux")]
    Screenshot {
        /// Use the present X display instead of starting Xvfb
        #[arg(long)]
        on_this_display: bool,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Bundle => bundle::run().map(drop),
        Task::Install => install::run(),
        Task::Validate { if_installed } => validate::run(if_installed),
        Task::Demo => demo::run(),
        Task::Bench { filters } => bench::run(&filters),
        Task::Package => package::run(),
        Task::Head { sofa } => head::run(&sofa),
        #[cfg(target_os = "linux")]
        Task::Screenshot { on_this_display } => screenshot::run(on_this_display),
    }
}
