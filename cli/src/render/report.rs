//! What is said once a render is done.

use periphon_dsp::Param;

use crate::console;
use crate::plan::Plan;
use periphon_io::{Bits, Levels, Target};

fn peak_db(levels: Levels) -> f32 {
    20.0 * levels.peak.log10()
}

pub(super) fn clipping(levels: Levels, bits: Bits, plan: &Plan, is_levelled: bool) -> Option<String> {
    if levels.overs == 0 || !levels.peak.is_finite() {
        return None;
    }
    let (overs, excess_db) = (levels.overs, (peak_db(levels) * 10.0).ceil() / 10.0);
    let what = match bits {
        Bits::Float => "are beyond full scale, which float keeps but playback will clip",
        _ => "were clipped",
    };
    let remedy = if is_levelled {
        "--true-peak -1".to_owned()
    } else if plan.events.iter().any(|event| event.param == Param::OutputGain) {
        format!("lowering the automated output-gain by {excess_db:.1} dB")
    } else {
        format!(
            "--output-gain {:.1}",
            ((plan.settings.get(Param::OutputGain) - excess_db) * 10.0 + 0.001).floor() / 10.0
        )
    };
    Some(format!("{overs} samples {what}; the peak is +{:.2} dBFS, and {remedy} would avoid it", peak_db(levels)))
}

pub(super) fn left_behind(target: &Target) -> Option<String> {
    let parts = target.left_behind();
    (!parts.is_empty()).then(|| format!("The output's format has no place for {}.", parts.join(", ")))
}

pub(super) fn summary(plan: &Plan, target: &Target, frames: u64, levels: Levels) -> String {
    let to = plan.output.as_ref().map_or_else(|| format!("{} channels", target.channels), ToString::to_string);
    let formats = if plan.bus.is_some() { format!("{} → {to}", plan.inputs_name) } else { format!("{to}, copied") };
    let level = if levels.peak > 0.0 { format!("peak {:.1} dBFS", peak_db(levels)) } else { "silent".to_owned() };
    format!("{formats}, {}, {level}", console::clock(frames, target.sample_rate))
}
