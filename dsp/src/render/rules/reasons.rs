//! Why a source plays from a speaker, in words.

use super::virtual_height::Share;
use crate::conversion::{Basis, Feed};
use crate::format::{Layer, Speaker, SpeakerLayout};
use crate::geometry::Direction;
use crate::param::HeightMode;

/// `siblings` are all the feeds of `source`.
pub(super) fn of_feed(source: &Speaker, feed: &Feed, siblings: &[Feed], outputs: &SpeakerLayout<'_>) -> String {
    let name = |speaker: &Speaker| {
        speaker.label.map_or(format!("speaker {}", speaker.channel + 1), |label| label.short().into())
    };
    let speaker_of = |feed: &Feed| outputs.speakers.iter().find(|speaker| speaker.channel == feed.output);
    let destinations: Vec<String> = siblings.iter().filter_map(speaker_of).map(name).collect();
    let mut reason = match (feed.basis, destinations.as_slice()) {
        (Basis::SameChannel, _) => format!("The output has {} too.", name(source)),
        (Basis::MonoSum, _) => "Mono is the stereo downmix, summed and lowered by 3 dB.".to_owned(),
        (Basis::MatrixEncoded, _) => {
            let shift = if feed.is_quadrature { ", and 90° from the fronts" } else { "" };
            format!("Lt/Rt folds to 5.1 as Lo/Ro does, then carries the surrounds in anti-phase{shift}.")
        }
        (Basis::Rule { .. }, [only]) if source.is_lfe() && feed.gain < 1.0 => {
            format!("Two LFEs share {only}, each at half its power.")
        }
        (Basis::Panned, [only]) => format!("No rule applies, and {only} is the speaker nearest to {}.", name(source)),
        (Basis::Panned, several) => {
            format!("No rule applies, so {} is panned onto {}.", name(source), several.join(", "))
        }
        (Basis::Rule { is_published }, destinations) => {
            let action = match destinations {
                [only] => format!("sends it to {only}"),
                [first, second] if source.layer != Layer::Top => format!("pans it between {first} and {second}"),
                all => format!("shares it equally among {} speakers", all.len()),
            };
            let origin = if is_published { "the published rule" } else { "a rule added to the published ones" };
            format!("The output has no {}, so {origin} {action}.", name(source))
        }
    };
    if feed.equalizer != 0 {
        reason += &format!(" Equalizer {} keeps its timbre at the speaker's height.", feed.equalizer);
    }
    if feed.is_folded_lfe {
        reason += " LFE Gain scales it.";
    }
    reason
}

/// Why the panner gives a source to a speaker.
pub(super) fn of_panned(direction: Direction, is_raised: bool) -> String {
    let Direction { azimuth_deg, elevation_deg } = direction;
    let through = if is_raised { " Part of it plays as virtual height, and this is the treble's gain." } else { "" };
    format!("The panner places it at {azimuth_deg:.0}° azimuth and {elevation_deg:.0}° elevation.{through}")
}

pub(super) fn of_share(share: &Share, aim: Direction, mode: HeightMode, amount: f32) -> String {
    let mut reason = format!("Coloured to sound {:.0}° high. This is the treble's gain", aim.elevation_deg);
    reason += &match share.bass {
        0.0 => "; the bass plays elsewhere.".to_owned(),
        bass => format!("; the bass has {:.1} dB.", 20.0 * bass.abs().log10()),
    };
    if share.is_delayed(amount) && share.delay_seconds > 1e-5 {
        reason += &format!(" It waits {:.1} ms for the wavefront.", 1e3 * share.delay_seconds);
    }
    if mode == HeightMode::Adaptive {
        reason += " Diffuse applause is folded instead.";
    }
    reason
}
