//! Joins what the stages say of themselves into routes from end to end.

use std::collections::BTreeMap;

use crate::kit::Mixer;
use crate::plan::{Controls, Flow, Resources, Route};
use crate::render;
use crate::sources::{self, levels};

/// The renderer's routes, each times its source's level.
pub(super) fn to_outputs(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Route> {
    merged(levels::scaled(render::routes(flow, controls, resources), flow, controls, resources))
}

/// Traces routes from derived channels back to the inputs.
pub(super) fn from_inputs(flow: &Flow, controls: &Controls, resources: &Resources, routes: &[Route]) -> Vec<Route> {
    let mut routes = routes.to_vec();
    for derivation in flow.derivations.iter().rev() {
        let steps = sources::derivation_routes(derivation, flow, controls, resources);
        let trace = |route: Route| {
            let through = |step: &Route| Route {
                input: step.input,
                gain: step.gain * route.gain,
                is_quadrature: step.is_quadrature != route.is_quadrature,
                ..route.clone()
            };
            let is_derived = derivation.channels.contains(&route.input);
            if is_derived {
                steps.iter().filter(|step| step.output == route.input).map(through).collect()
            } else {
                vec![route]
            }
        };
        routes = routes.into_iter().flat_map(trace).collect();
    }
    let mut routes = merged(routes);
    routes.sort_by_key(|route| (route.output, route.input));
    routes
}

/// One audible route for each input and output. Where several meet, the strongest gives the equalizer and the reason.
fn merged(routes: Vec<Route>) -> Vec<Route> {
    // For each cell: its place in the result, and its gains in phase and in quadrature.
    let (mut cells, mut result) = (BTreeMap::<(usize, usize), (usize, [f32; 2])>::new(), Vec::<Route>::new());
    for route in routes {
        let (index, gains) = cells.entry((route.output, route.input)).or_insert((result.len(), [0.0; 2]));
        gains[usize::from(route.is_quadrature)] += route.gain;
        match result.get_mut(*index) {
            Some(strongest) if route.gain.abs() > strongest.gain.abs() => *strongest = route,
            Some(_) => {}
            None => result.push(route),
        }
    }
    for (index, [plain, shifted]) in cells.into_values() {
        result[index].gain = plain.hypot(shifted).copysign(if plain.abs() >= shifted.abs() { plain } else { shifted });
    }
    result.retain(|route| route.gain.abs() >= Mixer::NEGLIGIBLE_GAIN);
    result
}
