//! What the rules, a height mode and the panner do, worked out from the gains that they play. Not for the audio thread.

use super::panner::{HeightBass, Panning, added_heights};
use super::virtual_height::{Aim, Timbre};
use super::{converted, reasons, target};
use crate::conversion::Feed;
use crate::format::Speaker;
use crate::geometry::Direction;
use crate::kit::Setup;
use crate::kit::simd::Cpu;
use crate::param::HeightMode;
use crate::plan::{Controls, Flow, Resources, Route};
use crate::render::SHOWN_RATE_HZ;

pub(in crate::render) fn routes(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Route> {
    if flow.is_panned { panned_routes(flow, controls, resources) } else { converted_routes(flow, controls, resources) }
}

fn converted_routes(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Route> {
    let (sources, outputs) = (converted(flow, resources), flow.outputs(resources).unwrap_or_default());
    let feeds: Vec<Feed> = flow.feeds(&sources, &outputs).collect();
    let mut routes = Vec::new();
    for source in &sources.speakers {
        // `adaptive` rests at virtual height, and that is what is shown.
        let is_raised = flow.height_mode != HeightMode::Fold && source.is_height();
        let gain = if is_raised { 1.0 - controls.height_amount } else { 1.0 };
        let own = feeds.iter().filter(|feed| feed.input == source.channel && gain > 0.0);
        let own: Vec<Feed> = own.map(|&feed| Feed { gain: gain * feed.gain, ..feed }).collect();
        routes.extend(own.iter().map(|feed| Route::of_feed(feed, reasons::of_feed(source, feed, &own, &outputs))));
    }
    for (source, aim) in aims(flow, controls, resources) {
        routes.extend(aim.shares.iter().map(|share| {
            let reason = reasons::of_share(share, aim.direction, flow.height_mode, controls.height_amount);
            Route::flat(source, share.output, aim.treble_level * share.treble, reason)
        }));
    }
    routes
}

fn panned_routes(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Route> {
    let (sources, outputs) = (&flow.sources(resources), &flow.outputs(resources).unwrap_or_default());
    let height_bass = (flow.height_mode != HeightMode::Fold)
        .then(|| HeightBass::new(&target(flow, controls, &added_heights(), outputs), &shown_timbre()));
    let panning =
        Panning { cpu: Cpu::detect(), controls: controls.pan, sources, outputs, height_bass: height_bass.as_ref() };
    let (from_heights, mut routes) = (converted_routes(flow, controls, resources), Vec::new());
    for source in &sources.speakers {
        let (direct, raised) = panning.gains(source);
        let reason = match source.is_lfe() {
            true => "An LFE is not panned, and goes where the rules send it.".to_owned(),
            false => reasons::of_panned(controls.pan.place(source.direction), raised.iter().any(|&gain| gain != 0.0)),
        };
        let direct = direct.into_iter().enumerate().map(|(output, gain)| Route::flat(0, output, gain, ""));
        let raised = from_heights.iter().map(|route| Route { gain: raised[route.input] * route.gain, ..route.clone() });
        let heard = direct.chain(raised).filter(|route| route.gain != 0.0);
        routes.extend(heard.map(|route| Route { input: source.channel, reason: reason.clone(), ..route }));
    }
    routes
}

/// Each source that a height mode renders, with the direction that it is aimed at. The panner's sources have their own.
pub(crate) fn virtual_sources(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<(usize, Direction)> {
    let aims = aims(flow, controls, resources).into_iter().filter(|_| !flow.is_panned && controls.height_amount > 0.0);
    aims.map(|(source, aim)| (source, aim.direction)).collect()
}

/// The heights that `wide` plays from one speaker alone, which cannot make a plane wave.
pub(crate) fn heights_without_wavefront(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Speaker> {
    let is_alone = |aim: &Aim| aim.shares.iter().filter(|share| share.treble > 0.0).count() < 2;
    let (sources, aims) = (converted(flow, resources), aims(flow, controls, resources));
    let alone =
        sources.heights().zip(aims).filter(|(_, (_, aim))| flow.height_mode == HeightMode::Wide && is_alone(aim));
    alone.map(|(height, _)| *height).collect()
}

fn aims(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<(usize, Aim)> {
    if flow.height_mode == HeightMode::Fold {
        return Vec::new();
    }
    let (sources, outputs) = (converted(flow, resources), flow.outputs(resources).unwrap_or_default());
    let (target, timbre) = (target(flow, controls, &sources, &outputs), shown_timbre());
    sources.heights().map(|source| (source.channel, Aim::new(source, &target, &timbre))).collect()
}

fn shown_timbre() -> Timbre {
    Timbre::new(Setup::new(Cpu::Scalar, SHOWN_RATE_HZ))
}
