//! The matrix encoder: 5.1 in two channels, with the surrounds in anti-phase between them.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::format::{Label, SpeakerLayout};
use crate::param::Rules;

/// A surround has this much in the channel on its side, and the other in anti-phase in the far one.
pub(crate) const MAJOR: f32 = 0.871;
pub(crate) const MINOR: f32 = 0.49;

/// To anything but stereo, these rules are Lo/Ro.
pub(crate) fn is_matrix_encoded(rules: Rules, outputs: &SpeakerLayout<'_>) -> bool {
    let is_stereo = outputs.speakers.len() == 2
        && [Label::M_L030, Label::M_R030].iter().all(|&label| outputs.find(label).is_some());
    is_stereo && matches!(rules, Rules::LtRt | Rules::LtRt90)
}

/// The gains of a channel of 5.1 in Lt and in Rt.
pub(super) fn gains(label: Label) -> [f32; 2] {
    match label {
        Label::M_L030 => [1.0, 0.0],
        Label::M_R030 => [0.0, 1.0],
        Label::M_L110 => [-MAJOR, MINOR],
        Label::M_R110 => [-MINOR, MAJOR],
        _ => [FRAC_1_SQRT_2; 2],
    }
}
