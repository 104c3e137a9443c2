//! The gains that the stages use, each with the reason for it.

use std::collections::BTreeMap;

use crate::conversion::{Basis, Feed, feeds};
use crate::engine::{PreparedFiles, Renderer, scene_gains};
use crate::format::{Format, Layer, Rig, Speaker};
use crate::kit::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::kit::simd::Cpu;
use crate::kit::{Matrix, Mixer, Setup};
use crate::param::HeightMode;
use crate::plan::Purpose;
use crate::plan::{Controls, Files, Flow, Path};
use crate::render::rules::virtual_height::{Aim, Target, Timbre};

/// The rate at which gains that depend on one are shown.
const SHOWN_RATE_HZ: f32 = 48_000.0;

/// One channel's way to another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    pub input: usize,
    pub output: usize,
    /// Linear, with its sign.
    pub gain: f32,
    /// 1 to 5, or 0 for none. See [`equalizer_gain_db`](crate::equalizer_gain_db).
    pub equalizer: u8,
    /// How much of the signal passes the equalizer. Below 1 only for a raised speaker.
    pub equalizer_share: f32,
    /// What made it, in a sentence or two.
    pub reason: String,
}

impl Route {
    fn flat(input: usize, output: usize, gain: f32, reason: impl Into<String>) -> Self {
        Self { input, output, gain, equalizer: 0, equalizer_share: 0.0, reason: reason.into() }
    }
}

pub(super) fn to_outputs(flow: &Flow, controls: &Controls, files: &Files) -> Vec<Route> {
    let (sources, outputs) = (flow.sources(files), flow.outputs(files));
    let mut routes = match (flow.path(), &outputs) {
        (Path::Rules, Some(outputs)) => {
            [by_rules(flow, &sources, outputs), by_height_mode(flow, controls, files)].concat()
        }
        (Path::Scene, _) => through_scene(flow, controls, &sources, outputs.as_ref()),
        _ => through_head(flow, controls, files),
    };
    let is_lfe =
        |rig: &Rig<'_>, channel: usize| rig.speakers.iter().any(|each| each.channel == channel && each.is_lfe());
    for route in &mut routes {
        if is_lfe(&sources, route.input) && !outputs.as_ref().is_some_and(|outputs| is_lfe(outputs, route.output)) {
            route.gain *= controls.lfe_gain;
        } else if flow.derived_heights().contains(&route.input) {
            route.gain *= controls.height_gain;
        }
    }
    routes.retain(|route| route.gain.abs() >= Mixer::NEGLIGIBLE_GAIN);
    routes
}

pub(super) fn between_sources(flow: &Flow) -> Vec<Route> {
    let mut routes = Vec::new();
    for derivation in &flow.derivations {
        let reason = match (derivation.purpose, derivation.is_active) {
            (Purpose::Surround, false) => "Decoded from the stereo pair's sum and difference.",
            (Purpose::Surround, true) => "Steered out of the stereo pair, band by band. This is the passive gain.",
            (Purpose::Heights, false) => "Derived from what is out of phase in the surrounds.",
            (Purpose::Heights, true) => {
                "Steered out of the surrounds' ambience, band by band. This is the passive gain."
            }
        };
        for (&output, gains) in derivation.channels.iter().zip(derivation.passive_gains) {
            let used = derivation.pair.into_iter().zip(gains).filter(|(_, gain)| **gain != 0.0);
            routes.extend(used.map(|(input, &gain)| Route::flat(input, output, gain, reason)));
        }
    }
    routes
}

/// Traces routes from derived channels back to the inputs. Where several meet, the strongest gives the equalizer.
pub(super) fn from_inputs(flow: &Flow, routes: &[Route]) -> Vec<Route> {
    let mut routes = routes.to_vec();
    for derivation in flow.derivations.iter().rev() {
        let trace = |route: Route| match derivation.channels.iter().position(|&channel| channel == route.input) {
            Some(row) => {
                let parts = derivation.pair.into_iter().zip(derivation.passive_gains[row]);
                parts.map(|(input, gain)| Route { input, gain: gain * route.gain, ..route.clone() }).collect()
            }
            None => vec![route],
        };
        routes = routes.into_iter().flat_map(trace).collect();
    }
    routes.sort_by(|first, second| second.gain.abs().total_cmp(&first.gain.abs()));
    let mut cells = BTreeMap::<(usize, usize), Route>::new();
    for route in routes {
        cells.entry((route.output, route.input)).and_modify(|cell| cell.gain += route.gain).or_insert(route);
    }
    cells.into_values().filter(|route| route.gain.abs() >= Mixer::NEGLIGIBLE_GAIN).collect()
}

/// For each source that the height mode renders.
pub(super) fn aims(flow: &Flow, controls: &Controls, files: &Files) -> Vec<(usize, Aim)> {
    let (sources, outputs) = (flow.sources(files), flow.outputs(files).unwrap_or_default());
    let target =
        Target { mode: flow.height_mode, elevation_deg: controls.elevation_deg, inputs: &sources, outputs: &outputs };
    let timbre = Timbre::new(Setup::new(Cpu::Scalar, SHOWN_RATE_HZ));
    let rendered = sources.heights().filter(|_| flow.height_mode != HeightMode::Fold);
    rendered.map(|source| (source.channel, Aim::new(source, &target, &timbre))).collect()
}

fn by_rules(flow: &Flow, sources: &Rig<'_>, outputs: &Rig<'_>) -> Vec<Route> {
    let folded = sources.speakers.iter().filter(|source| flow.height_mode == HeightMode::Fold || !source.is_height());
    let routes_of = |source: &Speaker| {
        let feeds = feeds(source, sources, outputs);
        let route = |feed: &Feed| Route {
            equalizer: feed.equalizer,
            equalizer_share: feed.filtered_share,
            ..Route::flat(feed.input, feed.output, feed.gain, explain(source, feed, &feeds, outputs))
        };
        feeds.iter().map(route).collect::<Vec<Route>>()
    };
    folded.flat_map(routes_of).collect()
}

fn explain(source: &Speaker, feed: &Feed, siblings: &[Feed], outputs: &Rig<'_>) -> String {
    let name = |speaker: &Speaker| {
        speaker.label.map_or(format!("speaker {}", speaker.channel + 1), |label| label.short().into())
    };
    let speaker_of = |feed: &Feed| outputs.speakers.iter().find(|speaker| speaker.channel == feed.output);
    let destinations: Vec<String> = siblings.iter().filter_map(speaker_of).map(name).collect();
    let mut reason = match (feed.basis, destinations.as_slice()) {
        (Basis::SameChannel, _) => format!("The output has {} too.", name(source)),
        (Basis::MonoSum, _) => "Mono is the stereo downmix, summed and lowered by 3 dB.".to_owned(),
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
            let origin = if is_published { "the published rule" } else { "a rule added for studio layouts" };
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

fn by_height_mode(flow: &Flow, controls: &Controls, files: &Files) -> Vec<Route> {
    let mut routes = Vec::new();
    for (source, aim) in aims(flow, controls, files) {
        for share in &aim.shares {
            let mut reason =
                format!("Coloured to sound {:.0}° high. This is the treble's gain", aim.direction.elevation_deg);
            reason += &match share.bass {
                0.0 => "; the bass plays elsewhere.".to_owned(),
                bass => format!("; the bass has {:.1} dB.", 20.0 * bass.log10()),
            };
            if share.delay_seconds > 1e-5 {
                reason += &format!(" It waits {:.1} ms for the wavefront.", 1e3 * share.delay_seconds);
            }
            if flow.height_mode == HeightMode::Adaptive {
                reason += " Diffuse applause is folded instead.";
            }
            routes.push(Route::flat(source, share.output, aim.treble_level * share.treble, reason));
        }
    }
    routes
}

fn through_scene(flow: &Flow, controls: &Controls, sources: &Rig<'_>, outputs: Option<&Rig<'_>>) -> Vec<Route> {
    let gains = scene_gains(flow, controls.scene, sources, outputs);
    let (output_count, input_count) = gains.shape();
    let mut matrix = Matrix::zeros(output_count, input_count);
    gains.fill(&mut matrix);
    let is_turned = controls.scene.rotation != Default::default();
    let reason = match (flow.scene, flow.to) {
        (None, _) => "Encoded as a plane wave from the speaker's direction. An LFE goes to W alone.",
        (_, Format::Ambisonic(..)) if is_turned => "Turning the scene mixes the channels of each order.",
        (_, Format::Ambisonic(..)) => "The same harmonic, at the weight of the output's convention.",
        _ if output_count == 1 => "Mono is W.",
        _ => "Decoded by AllRAD: to an even sphere of virtual speakers, each panned onto the real ones.",
    };
    let cells = (0..output_count).flat_map(|output| (0..input_count).map(move |input| (output, input)));
    let used = cells.filter(|&cell| matrix[cell].abs() >= Mixer::NEGLIGIBLE_GAIN);
    used.map(|(output, input)| Route::flat(input, output, matrix[(output, input)], reason)).collect()
}

/// A head's routes are filters. Their levels are measured by playing an impulse on each source.
fn through_head(flow: &Flow, controls: &Controls, files: &Files) -> Vec<Route> {
    const REASON: &str = "Filtered by the head. This is the filter's level for white noise.";
    let setup = Setup::new(Cpu::detect(), SHOWN_RATE_HZ);
    let (mut renderer, prepared) = (Renderer::new(setup), PreparedFiles::on_demand(setup, files));
    renderer.start(flow, &Controls { lfe_gain: 1.0, height_gain: 1.0, ..*controls }, &prepared);
    let (mut sources, mut ears) = (Channel::many(MAX_CHANNELS), Channel::many(2));
    let mut routes = Vec::new();
    for source in 0..flow.scene.map_or_else(|| flow.sources(files).channel_count(), |scene| scene.channel_count()) {
        sources[source][0] = 1.0;
        renderer.process(flow, &prepared, &mut sources, &mut ears, BLOCK_FRAMES);
        sources[source][0] = 0.0;
        let levels = ears.iter().map(|ear| ear.iter().map(|sample| sample * sample).sum::<f32>().sqrt());
        routes.extend(
            levels
                .enumerate()
                .filter(|&(_, level)| level > 1e-5)
                .map(|(ear, level)| Route::flat(source, ear, level, REASON)),
        );
    }
    routes
}
