//! A build of the plugin and the command.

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
    /// The release build. Cargo brings it up to date, so that nothing ever runs a stale one.
    pub fn build() -> Result<Self> {
        Self::cargo_build("release", &["--release", "--package", PLUGIN_PACKAGE, "--package", "periphon"])
    }

    /// The build in the profile of the running tests. Naming one of them selects the features that `cargo test
    /// --workspace` does, so that no dependency is compiled a second time.
    pub fn build_for_tests() -> Result<Self> {
        let targets = ["--workspace", "--lib", "--bin", "periphon", "--test", "product"];
        if cfg!(debug_assertions) { Self::cargo_build("debug", &targets) } else { Self::build() }
    }

    fn cargo_build(profile_folder: &str, arguments: &[&str]) -> Result<Self> {
        let metadata = MetadataCommand::new().current_dir(env!("CARGO_MANIFEST_DIR")).no_deps().exec()?;
        let (workspace_dir, target_dir) = (metadata.workspace_root.into(), PathBuf::from(metadata.target_directory));
        let status = Command::new(env!("CARGO"))
            .arg("build")
            .args(arguments)
            .current_dir(&workspace_dir)
            .status()
            .context("could not run Cargo")?;
        ensure!(status.success(), "the {profile_folder} build failed");

        let built_dir = target_dir.join(profile_folder);
        Ok(Self {
            plugin: built_dir.join(format!("{DLL_PREFIX}periphon_plugin{DLL_SUFFIX}")),
            command: built_dir.join(format!("periphon{EXE_SUFFIX}")),
            workspace_dir,
            target_dir,
        })
    }
}
