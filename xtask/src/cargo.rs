//! Running Cargo and other tools.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub fn workspace_dir() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is in the workspace")
}

/// This program is `debug/xtask` in it.
pub fn target_dir() -> Result<PathBuf> {
    Ok(env::current_exe()?.ancestors().nth(2).context("xtask is not in a target folder")?.into())
}

pub fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments).current_dir(workspace_dir());
    command
}

pub fn run(command: &mut Command) -> Result<()> {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// What a command that succeeds prints.
pub fn output(command: &mut Command) -> Result<String> {
    let name = Path::new(command.get_program()).file_stem().unwrap_or_default().display().to_string();
    let output = command.stderr(Stdio::inherit()).output().with_context(|| format!("could not run {name}"))?;
    ensure!(output.status.success(), "{name} failed");
    Ok(String::from_utf8(output.stdout)?)
}

/// Runs a task that needs a plugin host. It is a program of its own, so that the others need not wait for one, and is
/// built as `cargo test --workspace` builds it, so that the two share all their work.
pub fn run_hosted(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<()> {
    run(&mut cargo(&["build", "--workspace", "--lib", "--bin", "periphon", "--example", "hosted"]))?;
    run(Command::new(target_dir()?.join("debug/examples/hosted")).args(arguments))
}
