//! Runs the engine's benchmark.

use std::env;
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub fn run(filters: &[String]) -> Result<()> {
    let status = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["bench", "--package", "periphon-dsp", "--bench", "realtime", "--"])
        .args(filters)
        .status()
        .context("could not start cargo")?;
    ensure!(status.success(), "the benchmark failed");
    Ok(())
}
