//! The release build of the plugin and the command.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

pub const PLUGIN_PACKAGE: &str = "periphon-plugin";

pub struct Product {
    pub workspace_dir: PathBuf,
    pub target_dir: PathBuf,
    /// The library that both bundles hold.
    pub plugin: PathBuf,
    pub command: PathBuf,
}

impl Product {
    /// Has Cargo bring both up to date, so that nothing ever runs a stale build.
    pub fn build() -> Result<Self> {
        let metadata = MetadataCommand::new().current_dir(env!("CARGO_MANIFEST_DIR")).no_deps().exec()?;
        let (workspace_dir, target_dir) = (metadata.workspace_root.into(), PathBuf::from(metadata.target_directory));
        let status = Command::new(env!("CARGO"))
            .args(["build", "--release", "--package", PLUGIN_PACKAGE, "--package", "periphon"])
            .current_dir(&workspace_dir)
            .status()
            .context("could not run Cargo")?;
        ensure!(status.success(), "the release build failed");

        let release_dir = target_dir.join("release");
        Ok(Self {
            plugin: release_dir.join(format!("{DLL_PREFIX}periphon_plugin{DLL_SUFFIX}")),
            command: release_dir.join(format!("periphon{EXE_SUFFIX}")),
            workspace_dir,
            target_dir,
        })
    }
}
