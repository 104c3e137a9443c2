//! `cargo xtask`: everything that Cargo does not do by itself.

mod bench;
mod bundle;
mod cargo;
mod head;
mod install;
mod package;
mod system;
mod tree;
mod validate;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

/// Builds, installs, measures and packages Periphon.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build Periphon.clap, Periphon.vst3 and the command into target/bundled
    Bundle(bundle::Options),
    /// Build the plugin and copy it to where hosts look for it
    Install {
        /// On Windows, use your own folders, which need no administrator but which not every host scans
        #[arg(long)]
        user: bool,
    },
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
    /// Measure the command's sound and its speed beside ffmpeg, and draw the manual's plots
    #[command(disable_help_flag = true)]
    Measure {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Make a release archive in target/dist
    Package(bundle::Options),
    /// Derive the built-in head from the KEMAR measurements again
    Head {
        /// The measurements
        #[arg(default_value = head::DEBIAN_SOFA)]
        sofa: PathBuf,
    },
    /// Measure the processor time of the open panel. It needs an X display, such as xvfb-run's
    #[cfg(target_os = "linux")]
    PanelCost {
        /// Another build of the CLAP plugin, to compare with
        plugin: Option<PathBuf>,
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
        Task::Bundle(options) => bundle::run(&options).map(drop),
        Task::Install { user } => install::run(user),
        Task::Validate { if_installed } => validate::run(if_installed),
        Task::Demo => cargo::run_hosted(["demo"]),
        Task::Bench { filters } => bench::run(&filters),
        Task::Measure { arguments } => bench::measure(&arguments),
        Task::Package(options) => package::run(&options),
        Task::Head { sofa } => head::run(&sofa),
        #[cfg(target_os = "linux")]
        Task::PanelCost { .. } | Task::Screenshot { .. } => cargo::run_hosted(std::env::args_os().skip(1)),
    }
}
