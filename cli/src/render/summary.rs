//! What is said once a render is done.

use std::collections::HashSet;
use std::fmt;

use periphon_dsp::Param;
use periphon_io::{Bits, Levels, Target};

use super::sink::Written;
use crate::analysis::Verdict;
use crate::arguments::Delivery;
use crate::console;
use crate::plan::Plan;

/// More limiting than this can be heard.
const AUDIBLE_REDUCTION_DB: f64 = 6.0;

/// What was done to the level after the engine.
#[derive(Clone, Copy, Default)]
pub(super) struct LevelChange {
    pub(super) gain_db: Option<f64>,
    /// The limiter's largest.
    pub(super) reduction_db: Option<f64>,
}

impl LevelChange {
    pub(super) fn warning(self) -> Option<String> {
        let reduction_db = self.reduction_db.filter(|&db| db > AUDIBLE_REDUCTION_DB)?;
        Some(format!(
            "the limiter lowers peaks by up to {reduction_db:.1} dB, which may be audible; listen to the loudest parts"
        ))
    }
}

impl fmt::Display for LevelChange {
    /// Words that go on from a description of the audio.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(gain_db) = self.gain_db {
            write!(out, " after a gain of {gain_db:+.1} dB")?;
        }
        match self.reduction_db {
            Some(0.0) => write!(out, ", with nothing to limit"),
            Some(db) => write!(out, ", limited by up to {db:.1} dB"),
            None => Ok(()),
        }
    }
}

fn peak_db(levels: Levels) -> f32 {
    20.0 * levels.peak.log10()
}

fn clipping(levels: Levels, bits: Bits, plan: &Plan, is_levelled: bool) -> Option<String> {
    if levels.overs == 0 || !levels.peak.is_finite() {
        return None;
    }
    let (overs, excess_db) = (levels.overs, (peak_db(levels) * 10.0).ceil() / 10.0);
    let what = match bits {
        Bits::Float => "are beyond full scale, which float keeps but playback will clip",
        _ => "were clipped",
    };
    let remedy = if is_levelled {
        "--limiter on or --true-peak -1".to_owned()
    } else if plan.events.iter().any(|event| event.param == Param::OutputGain) {
        format!("lowering the automated output-gain by {excess_db:.1} dB")
    } else {
        format!("--output-gain {:.1}", ((plan.settings.output_gain_db() - excess_db) * 10.0 + 0.001).floor() / 10.0)
    };
    Some(format!("{overs} samples {what}; the peak is +{:.2} dBFS, and {remedy} would avoid it", peak_db(levels)))
}

pub(super) fn left_behind(targets: &[Target]) -> Option<String> {
    let mut seen = HashSet::new();
    let parts = Vec::from_iter(targets.iter().flat_map(Target::left_behind).filter(|part| seen.insert(part.clone())));
    (!parts.is_empty()).then(|| format!("The output's format has no place for {}.", parts.join(", ")))
}

pub(super) fn formats(plan: &Plan, target: &Target) -> String {
    let to = plan.output.as_ref().map_or_else(|| format!("{} channels", target.channels), ToString::to_string);
    match (plan.bus.is_some(), plan.sample_rate, target.sample_rate) {
        (true, old, new) if old == new => format!("{} → {to}", plan.inputs_name),
        (true, old, new) => format!("{} → {to}, {old} → {new} Hz", plan.inputs_name),
        (false, old, new) if old == new => format!("{to}, copied"),
        (false, old, new) => format!("{to}, {old} → {new} Hz"),
    }
}

/// Describes the file as it was written.
pub(super) fn say(written: &Written, target: &Target, plan: &Plan, level: LevelChange) {
    let Written { name, frames, levels, analysis } = written;
    if let Some(text) = clipping(*levels, target.bits, plan, level.gain_db.is_some()) {
        console::warn(format!("{name}: {text}"));
    }
    let peak_dbfs = if target.bits == Bits::Float { peak_db(*levels) } else { peak_db(*levels).min(0.0) };
    let mut text = if levels.peak > 0.0 { format!("peak {peak_dbfs:.1} dBFS") } else { "silent".to_owned() };
    if let Some(analysis) = analysis {
        text.extend(analysis.loudness.integrated_lufs.map(|lufs| format!(", {lufs:.1} LUFS")));
        text.extend(analysis.loudness.true_peak_dbtp.map(|dbtp| format!(", true peak {dbtp:.1} dBTP")));
    }
    let length = console::clock(*frames, target.sample_rate);
    console::note(format!("Wrote {name}: {}, {length}, {text}{level}", formats(plan, target)));
}

pub(super) fn say_verdict(subject: &str, verdict: &Verdict, delivery: Delivery) {
    // Without the limiter, the warnings on a lowered gain and on clipping have said why a target is missed.
    match (verdict.has_passed(), delivery.specification.is_some()) {
        (true, true) => console::note(format!("{subject} {verdict}")),
        (false, has_specification) if has_specification || delivery.is_limited => {
            console::warn(format!("{subject} {verdict}"))
        }
        _ => {}
    }
}
