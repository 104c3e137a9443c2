//! A build of the plugin and the command.

use std::env;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// Set where the product is built already and Cargo cannot be run, as under Wine.
const PREBUILT_VARIABLE: &str = "PERIPHON_PREBUILT";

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
        Self::cargo_build("release", &["--release", "--package", "periphon-plugin", "--package", "periphon"])
    }

    /// The build in the profile of the running program. Naming an example selects the features that `cargo test
    /// --workspace` does, so that no dependency is compiled a second time.
    pub fn build_for_tests() -> Result<Self> {
        let targets = ["--quiet", "--workspace", "--lib", "--bin", "periphon", "--example", "hosted"];
        if cfg!(debug_assertions) { Self::cargo_build("debug", &targets) } else { Self::build() }
    }

    fn cargo_build(profile_folder: &str, arguments: &[&str]) -> Result<Self> {
        let workspace_dir = Path::new(env!("CARGO_MANIFEST_DIR")).parent().context("no workspace")?;
        if env::var_os(PREBUILT_VARIABLE).is_none() {
            let status = Command::new(env!("CARGO")).arg("build").args(arguments).current_dir(workspace_dir).status();
            ensure!(status.context("could not run Cargo")?.success(), "the {profile_folder} build failed");
        }
        // A test is in `debug/deps`, and an example in `debug/examples`.
        let target_dir: PathBuf = env::current_exe()?.ancestors().nth(3).context("no target folder")?.into();
        let built_dir = target_dir.join(profile_folder);
        Ok(Self {
            plugin: built_dir.join(format!("{DLL_PREFIX}periphon_plugin{DLL_SUFFIX}")),
            command: built_dir.join(format!("periphon{EXE_SUFFIX}")),
            workspace_dir: workspace_dir.into(),
            target_dir,
        })
    }
}
