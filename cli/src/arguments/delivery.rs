//! The flags that set the level of a delivery, and those that judge it and report on it.

use std::ops::RangeInclusive;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches};
use periphon_dsp::{LimiterMode, Param, Settings, Specification};

use super::Request;
use crate::{Refusal, console};

pub(super) const HEADING: &str = "Delivery";

const LOUDNESS_LUFS: RangeInclusive<f64> = -69.0..=0.0;
const TRUE_PEAK_DBTP: RangeInclusive<f64> = -60.0..=0.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LoudnessGoal {
    Lufs(f64),
    Input,
}

/// The level that a render is to have, from `--spec` or its preset and from the flags that win over those.
#[derive(Clone, Copy)]
pub(crate) struct Delivery {
    pub(crate) specification: Option<Specification>,
    pub(crate) goal: Option<LoudnessGoal>,
    /// The limiter's ceiling if that is on. Otherwise the gain is lowered to stay below this.
    pub(crate) true_peak_dbtp: Option<f64>,
    pub(crate) is_limited: bool,
}

impl Delivery {
    /// Sets the limiter in `request` to match.
    pub(crate) fn new(arguments: &ArgMatches, request: &mut Request) -> Result<Self, Refusal> {
        let specification = arguments.get_one::<Specification>("spec").copied().or(request.specification);
        let is_flag = |param: Param| request.given.contains(&param) && !request.preset_params.contains(&param);
        let is_limited =
            request.settings.limiter() == LimiterMode::On || specification.is_some() && !is_flag(Param::Limiter);
        let ceiling_dbtp = match specification {
            Some(specification) if !is_flag(Param::Ceiling) => Some(specification.true_peak_dbtp()),
            // Through text, because widening −1.1 would give −1.100000023841858.
            _ if specification.is_some() || is_limited => request.settings.ceiling_dbtp().to_string().parse().ok(),
            _ => None,
        };
        let true_peak_dbtp = arguments.get_one("true-peak").copied().or(ceiling_dbtp);
        if is_flag(Param::Ceiling) && ceiling_dbtp.is_some() && true_peak_dbtp != ceiling_dbtp {
            console::warn("--ceiling has no effect: --true-peak sets the ceiling");
        }
        if let Some(dbtp) = true_peak_dbtp.filter(|_| is_limited) {
            let settings = request.settings.with_limiter(LimiterMode::On).with_ceiling_dbtp(dbtp as f32);
            request.settings =
                settings.map_err(|error| format!("--true-peak sets the limiter's ceiling, and {error}"))?;
        } else if specification.is_some() {
            Self::take_limiter_from(request);
        }
        let goal =
            arguments.get_one("loudness").copied().or(specification.map(|it| LoudnessGoal::Lufs(it.loudness_lufs())));
        Ok(Self { specification, goal, true_peak_dbtp, is_limited })
    }

    /// Turns the engine's own limiter off, where the render has one after the engine.
    pub(crate) fn take_limiter_from(request: &mut Request) {
        request.settings = request.settings.with_limiter(LimiterMode::Off);
        request.settings.set(Param::Ceiling, Settings::default().ceiling_dbtp());
    }

    pub(crate) fn has_a_target(self) -> bool {
        self.goal.is_some() || self.true_peak_dbtp.is_some()
    }

    /// Whether one gain has to be found, which takes a pass over all of the audio.
    pub(crate) fn needs_a_gain(self) -> bool {
        self.goal.is_some() || self.true_peak_dbtp.is_some() && !self.is_limited
    }
}

pub(super) fn spec(help: &'static str) -> Arg {
    let names = PossibleValuesParser::new(Specification::ALL.iter().map(|specification| specification.name()));
    let parser = names.map(|name| Specification::from_name(&name).expect("only their names get here"));
    Arg::new("spec")
        .long("spec")
        .value_name("NAME")
        .ignore_case(true)
        .value_parser(parser)
        .help(help)
        .help_heading(HEADING)
}

pub(super) fn report() -> Arg {
    super::file_flag("report", "FILE.html", "Write a page with the figures and a plot of the loudness")
        .help_heading(HEADING)
}

pub(super) fn flags() -> [Arg; 2] {
    let flag = |name: &'static str, value_name: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value_name).help(help).allow_hyphen_values(true).help_heading(HEADING)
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
        flag(
            "true-peak",
            "DBTP",
            "The highest true peak, such as -1: the limiter's ceiling if that is on, and else that gain is lowered",
        )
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
