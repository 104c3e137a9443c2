//! The manual's figures: the engine's benchmark, and the command's measurements.

use std::process::Command;

use anyhow::Result;

use crate::cargo::{self, cargo};

pub fn run(filters: &[String]) -> Result<()> {
    cargo::run(cargo(&["bench", "--package", "periphon-dsp", "--bench", "realtime", "--"]).args(filters))
}

pub fn measure(arguments: &[String]) -> Result<()> {
    cargo::run(&mut cargo(&["build", "--release", "--package", "periphon", "--package", "periphon-measure"]))?;
    cargo::run(Command::new(cargo::target_dir()?.join("release/periphon-measure")).args(arguments))
}
