//! What only macOS needs: one file for both architectures, a description, and a signature.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::cargo;

pub fn join(files: impl Iterator<Item = PathBuf>, universal: &Path) -> Result<()> {
    cargo::run(Command::new("lipo").arg("-create").args(files).arg("-output").arg(universal))
}

/// The signature names nobody, but Apple's processors load nothing without one.
pub fn finish(name: &str, clap: &Path, vst3: &Path, command: &Path) -> Result<()> {
    for (bundle, format) in [(clap, "clap"), (vst3, "vst3")] {
        fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?;
        fs::write(bundle.join("Contents/Info.plist"), property_list(name, format))?;
    }
    cargo::run(Command::new("codesign").args(["--force", "--sign", "-"]).args([clap, vst3, command]))
        .context("could not sign the bundles")
}

/// A host may load both formats at once, and finds a loaded bundle by its identifier.
fn property_list(name: &str, format: &str) -> String {
    let entries = [
        ("CFBundleExecutable", name),
        ("CFBundleIdentifier", &format!("audio.periphon.periphon.{format}")),
        ("CFBundleName", name),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", env!("CARGO_PKG_VERSION")),
        ("CFBundleVersion", env!("CARGO_PKG_VERSION")),
    ]
    .map(|(key, value)| format!("  <key>{key}</key><string>{value}</string>\n"));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict>\n{}</dict></plist>\n",
        entries.concat()
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_bundle_has_our_identifier_and_version() {
        let list = super::property_list("Periphon", "vst3");
        assert!(list.contains("<key>CFBundleIdentifier</key><string>audio.periphon.periphon.vst3</string>"));
        assert!(list.contains(concat!("<key>CFBundleVersion</key><string>", env!("CARGO_PKG_VERSION"), "</string>")));
    }
}
