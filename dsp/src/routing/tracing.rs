//! Joins what the stages say of themselves into routes from end to end.

use std::collections::BTreeMap;

use crate::kit::Mixer;
use crate::plan::{Controls, Files, Flow, Purpose};
use crate::render::{self, Route};

/// The renderer's routes, each times its source's level.
pub(super) fn to_outputs(flow: &Flow, controls: &Controls, files: &Files) -> Vec<Route> {
    let mut routes = render::routes(flow, controls, files);
    for (source, level) in flow.levels(files) {
        routes.iter_mut().filter(|route| route.input == source).for_each(|route| route.gain *= level.gain(controls));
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
