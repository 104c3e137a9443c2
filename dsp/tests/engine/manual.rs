//! The manual's table of parameters follows from their description.

use periphon_dsp::{Layout, Param, ParamKind};

fn row(param: Param) -> String {
    let spec = param.spec();
    let values = match spec.kind {
        ParamKind::Choice { names, .. } => {
            let is_layout = |name: &str| [Param::From, Param::To].contains(&param) && Layout::from_name(name).is_some();
            let is_shown = |name: &&&str| **name == "mono" || !is_layout(name);
            let show = |name: &&str| if is_layout(name) { "a layout".into() } else { format!("`{name}`") };
            let shown: Vec<String> = names.iter().filter(is_shown).map(show).collect();
            shown.join(", ")
        }
        ParamKind::Number { min, max, unit, .. } => format!("{min} to {max} {unit}").trim().replace(" °", "°"),
        ParamKind::Switch => "`off`, `on`".into(),
    };
    format!("| `{}` | {values} | {} | {} |\n", spec.id, param.display(spec.default), spec.help)
}

#[test]
fn the_manual_lists_every_parameter_as_it_is() {
    let table: String = Param::ALL.iter().copied().map(row).collect();
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/manual/reference.md")).unwrap();
    assert!(page.replace('\r', "").contains(&table), "docs/manual/reference.md should hold these rows:\n{table}");
}
