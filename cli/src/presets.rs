//! `periphon presets`: the built-in presets, with their settings.

use clap::ArgMatches;
use periphon_files::BuiltInPreset;
use serde_json::Value;

pub(crate) fn run(arguments: &ArgMatches) -> String {
    let presets = BuiltInPreset::ALL.iter().copied();
    if arguments.get_flag("json") {
        let document = |preset: BuiltInPreset| preset.to_json().parse::<Value>().expect("a preset is valid JSON");
        return format!("{}\n", Value::from_iter(presets.map(document)));
    }
    let entry = |preset: BuiltInPreset| {
        let spec = preset.specification().map(|specification| format!("--spec {}", specification.name()));
        let flags: Vec<String> = preset.preset().flags().chain(spec).collect();
        format!("{}\n  {}\n  {}\n", preset.name(), preset.description(), flags.join(" "))
    };
    presets.map(entry).collect::<Vec<_>>().join("\n")
}
