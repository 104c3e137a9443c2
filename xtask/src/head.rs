//! Derives the built-in head from the KEMAR measurements of Bill Gardner and Keith Martin (MIT Media Lab, 1994).

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::cargo::{self, cargo};

/// Where Debian's `libmysofa1` puts them.
pub const DEBIAN_SOFA: &str = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa";
const TARGET: &str = "dsp/data/kemar.head";

pub fn run(sofa: &Path) -> Result<()> {
    ensure!(sofa.exists(), "{} is missing: install Debian's libmysofa1, or give the file's path", sofa.display());
    // An example does the work, so that the other tasks need not wait for the engine to compile.
    let mut example = cargo(&["run", "--package", "periphon-files", "--example", "compact_head", "--", "MIT KEMAR"]);
    cargo::run(example.args([&sofa.canonicalize()?, Path::new(TARGET)]))
        .with_context(|| format!("could not derive a head from {}", sofa.display()))?;
    println!("Wrote {TARGET}");
    Ok(())
}
