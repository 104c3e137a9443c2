//! The flags that set the level of a delivery.

use std::ops::RangeInclusive;

use clap::Arg;

const LOUDNESS_LUFS: RangeInclusive<f64> = -69.0..=0.0;
const TRUE_PEAK_DBTP: RangeInclusive<f64> = -60.0..=0.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LoudnessGoal {
    Lufs(f64),
    Input,
}

pub(super) fn flags() -> [Arg; 2] {
    let flag = |name: &'static str, value_name: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value_name).help(help).allow_hyphen_values(true)
    };
    let goal = |text: &str| match text.eq_ignore_ascii_case("input") {
        true => Ok(LoudnessGoal::Input),
        false => {
            level(text, &["lufs", "lkfs"], LOUDNESS_LUFS).map(LoudnessGoal::Lufs).map_err(|cause| cause + ", or input")
        }
    };
    [
        flag(
            "loudness",
            "LUFS",
            "One gain that gives the output this loudness, such as -23; input matches the input's",
        )
        .value_parser(goal),
        flag("true-peak", "DBTP", "Lowers that gain if the true peak would be above this, such as -1")
            .value_parser(|text: &str| level(text, &["dbtp", "db"], TRUE_PEAK_DBTP)),
    ]
}

fn level(text: &str, units: &[&str], range: RangeInclusive<f64>) -> Result<f64, String> {
    let text = text.to_lowercase().replace('\u{2212}', "-");
    let number = units.iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(&text).trim().parse().ok();
    number
        .filter(|number| range.contains(number))
        .ok_or_else(|| format!("it takes a number from {} to {}", range.start(), range.end()))
}
