//! The licences of everything that is compiled into the plugin and the command.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::bundle::PACKAGES;
use crate::cargo::{self, cargo, workspace_dir};
use crate::system::{System, triple};

const INTRODUCTION: &str = "Periphon's plugin and command contain the works below, and Rust's standard library, \
which is under MIT OR Apache-2.0 (https://www.rust-lang.org/policies/licenses). The source of each crate is on crates.io.\n";
const DATA: [(&str, &str); 2] =
    [("The Inter typeface", "plugin/src/panel/fonts/OFL.txt"), ("The built-in head", "dsp/data/README.md")];
const FILE_NAMES: [&str; 5] = ["licen", "unlicen", "copying", "copyright", "notice"];

/// A list of the crates, then each distinct text once, under the works that it came with.
pub fn text(system: &System) -> Result<String> {
    let (mut list, mut texts) = (BTreeSet::new(), BTreeMap::<String, BTreeSet<String>>::new());
    let mut add_text = |work: &str, path: &Path| {
        let bytes = fs::read(path).with_context(|| format!("could not read {}", path.display()))?;
        texts.entry(String::from_utf8_lossy(&bytes).trim().replace('\r', "")).or_default().insert(work.into());
        anyhow::Ok(())
    };
    for (work, path) in DATA {
        add_text(work, &workspace_dir().join(path))?;
    }
    for package in contained(system)? {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let work = format!("{} {}", field("name"), field("version"));
        ensure!(!field("license").is_empty(), "{work} names no licence");
        let authors: Vec<&str> =
            package["authors"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
        list.insert(format!("{work}: {}. {} {}", field("license"), field("repository"), authors.join(", ")));
        for entry in fs::read_dir(Path::new(field("manifest_path")).with_file_name(""))? {
            let (name, path) = entry.map(|entry| (entry.file_name().to_string_lossy().to_lowercase(), entry.path()))?;
            if path.is_file() && FILE_NAMES.iter().any(|start| name.starts_with(start)) {
                add_text(&work, &path)?;
            }
        }
    }
    let section = |(text, works)| {
        format!("\n{}\n{}\n\n{text}\n", "=".repeat(80), Vec::from_iter::<BTreeSet<_>>(works).join(", "))
    };
    Ok(format!(
        "{INTRODUCTION}\n{}\n{}",
        Vec::from_iter(list).join("\n"),
        String::from_iter(texts.into_iter().map(section))
    ))
}

/// Cargo's description of each crate that is linked in and is not ours.
fn contained(system: &System) -> Result<Vec<Value>> {
    let mut tree = cargo(&["tree", "--edges", "normal,no-proc-macro", "--prefix", "none", "--format", "{p} "]);
    let mut metadata = cargo(&["metadata", "--format-version", "1"]);
    for target in &system.targets {
        tree.args(["--target", triple(target)]);
        metadata.args(["--filter-platform", triple(target)]);
    }
    let (tree, mut metadata) = (cargo::output(tree.args(PACKAGES))?, cargo::output(&mut metadata)?.parse::<Value>()?);
    let mut packages: Vec<Value> = serde_json::from_value(metadata["packages"].take())?;
    packages.retain(|package| {
        let [name, version] = ["name", "version"].map(|key| package[key].as_str().unwrap_or_default());
        !package["source"].is_null() && tree.lines().any(|line| line.starts_with(&format!("{name} v{version} ")))
    });
    Ok(packages)
}
