//! The name of the plugin's bundles, which `bundler.toml` gives as it does for any plugin built on nice-plug.

use std::fs;

use anyhow::{Context, Result};

use crate::cargo::workspace_dir;

const FILE: &str = "bundler.toml";
const PACKAGE: &str = "periphon-plugin";

pub fn read() -> Result<String> {
    parse(&fs::read_to_string(workspace_dir().join(FILE)).with_context(|| format!("could not read {FILE}"))?)
}

fn parse(text: &str) -> Result<String> {
    let packages: toml::Table = text.parse().with_context(|| format!("{FILE} is not valid TOML"))?;
    let name = packages.get(PACKAGE).and_then(|package| package.get("name")?.as_str());
    let is_file_name = |name: &&str| !name.is_empty() && !name.contains(['/', '\\', '<', '&']);
    Ok(name
        .filter(is_file_name)
        .with_context(|| format!("{FILE} needs a file name as `name` under [{PACKAGE}]"))?
        .into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_comes_from_the_plugins_table() {
        assert_eq!(read().unwrap(), "Periphon");
        assert_eq!(parse("[other]\nname = 'A'\n[periphon-plugin]\nname = 'B'").unwrap(), "B");
        for text in ["", "[periphon-plugin]\nname = '../B'", "[periphon-plugin"] {
            assert!(parse(text).unwrap_err().to_string().contains(FILE), "{text}");
        }
    }
}
