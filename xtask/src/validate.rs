//! Runs clap-validator on the bundled plugin.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{bundle, cargo};

const MISSING: &str = "THE PLUGIN WAS NOT VALIDATED: clap-validator is not on PATH.
Get it from https://github.com/free-audio/clap-validator and run `cargo xtask validate` again.";

pub fn run(if_installed: bool) -> Result<()> {
    if Command::new("clap-validator").arg("--version").output().is_err() {
        ensure!(if_installed, MISSING);
        eprintln!("\nWarning: {MISSING}\n");
        return Ok(());
    }
    let bundles = bundle::run(&bundle::Options::default())?;
    cargo::run(Command::new("clap-validator").args(["--verbosity=warn", "validate", "--only-failed"]).arg(bundles.clap))
        .context("clap-validator found failures")
}
