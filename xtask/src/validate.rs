//! Runs clap-validator on the bundled plugin.

use std::io::ErrorKind;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::bundle;

const MISSING: &str = "THE PLUGIN WAS NOT VALIDATED: clap-validator is not on PATH.
Get it from https://github.com/free-audio/clap-validator and run `cargo xtask validate` again.";

pub fn run(if_installed: bool) -> Result<()> {
    let bundles = bundle::run()?;
    match Command::new("clap-validator")
        .args(["--verbosity=warn", "validate", "--only-failed"])
        .arg(&bundles.clap)
        .status()
    {
        Err(error) if error.kind() == ErrorKind::NotFound && if_installed => eprintln!("\nWarning: {MISSING}\n"),
        Err(error) if error.kind() == ErrorKind::NotFound => bail!(MISSING),
        status => ensure!(status.context("could not run clap-validator")?.success(), "clap-validator found failures"),
    }
    Ok(())
}
