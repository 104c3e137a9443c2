//! Speakers that nothing feeds, and an LFE that goes nowhere.

use super::notices::notice;
use super::{Notice, NoticeKind, Port, Routing};
use crate::format::Layer;
use crate::param::Param;
use crate::plan::{LfeWay, Path};
use crate::render;

pub(super) fn notices(routing: &Routing) -> impl Iterator<Item = Notice> {
    [dropped_lfe(routing), silent_speakers(routing)].into_iter().flatten()
}

/// The outputs that `fill`'s own sources reach, at the present settings.
pub(super) fn filled_outputs(routing: &Routing) -> Vec<usize> {
    let (sounding, derivations) = (routing.routes().iter(), routing.derivations());
    let is_filled =
        |source: usize| routing.flow.is_filled(source) && derivations.iter().any(|step| step.output == source);
    let mut outputs: Vec<usize> = sounding.filter(|route| is_filled(route.input)).map(|route| route.output).collect();
    outputs.sort_unstable();
    outputs.dedup();
    outputs
}

/// A channel that the user has trimmed to off does not count as silent.
fn silent_outputs(routing: &Routing) -> Vec<usize> {
    let Routing { flow, files, outputs, .. } = routing;
    let mut silent: Vec<usize> = (0..outputs.len()).filter(|&output| outputs[output].layer.is_some()).collect();
    if flow.path() != Path::Rules {
        // A scene reaches every speaker that has a direction.
        silent.retain(|&output| outputs[output].layer == Some(Layer::Lfe));
        return silent;
    }
    let (routes, filled) = (render::routes(flow, &routing.controls(), files), filled_outputs(routing));
    let is_fed = |output: usize| {
        routes.iter().any(|route| route.output == output && route.gain != 0.0 && !flow.is_filled(route.input))
    };
    silent.retain(|&output| !is_fed(output) && !filled.contains(&output));
    silent
}

fn silent_speakers(routing: &Routing) -> Option<Notice> {
    let silent = silent_outputs(routing);
    let (verb, them) = match silent.len() {
        0 => return None,
        1 => ("stays", "it"),
        _ => ("stay", "them"),
    };
    let text = format!("{} {verb} silent.", listed(silent.iter().map(|&output| &routing.outputs[output])));
    for (param, value) in
        [(Param::Fill, "on"), (Param::FillAmount, "70"), (Param::FillCentre, "50"), (Param::FillLfe, "0")]
    {
        let settings =
            routing.settings.with("fill", "on").and_then(|settings| settings.with(param.spec().id, value)).ok()?;
        let filled = filled_outputs(&Routing::new(&settings, routing.bus, &routing.files));
        let fed: Vec<&Port> =
            silent.iter().filter(|output| filled.contains(output)).map(|&output| &routing.outputs[output]).collect();
        let unfed: Vec<&Port> =
            silent.iter().filter(|output| !filled.contains(output)).map(|&output| &routing.outputs[output]).collect();
        let whom = match (fed.len(), unfed.len()) {
            (0, _) => continue,
            (_, 0) => them.to_owned(),
            (fed_count, unfed_count) if fed_count <= unfed_count => listed(fed.into_iter()),
            _ => format!("all but {}", listed(unfed.into_iter())),
        };
        let notice = notice(NoticeKind::SilentOutputs, text, format!("{} would feed {whom}.", param.spec().name));
        let is_fill_needed = param != Param::Fill && routing.flow.fill.is_none();
        return Some(if is_fill_needed { notice.fixed_by(Param::Fill, "on") } else { notice }.fixed_by(param, value));
    }
    let obstacle =
        routing.idle(Param::Fill).filter(|_| silent.iter().any(|&output| routing.outputs[output].direction.is_some()));
    let remedy = obstacle.map_or(String::new(), |obstacle| format!("Fill cannot feed {them}: {obstacle}."));
    Some(notice(NoticeKind::SilentOutputs, text, remedy))
}

fn dropped_lfe(routing: &Routing) -> Option<Notice> {
    (routing.flow.lfe == LfeWay::Dropped && routing.idle(Param::LfeFold).is_none()).then(|| {
        let text = format!(
            "The LFE is dropped, as the {} rules ask.",
            Param::Rules.display(routing.settings.get(Param::Rules))
        );
        notice(NoticeKind::DroppedLfe, text, "LFE Fold would keep it.").fixed_by(Param::LfeFold, "low")
    })
}

/// "C, Ls and Rs". A room's numbered speakers come after the word for them.
fn listed<'a>(ports: impl Iterator<Item = &'a Port>) -> String {
    let names: Vec<&str> = ports.map(|port| port.short.as_str()).collect();
    let is_numbered = names.first().is_some_and(|name| name.starts_with(|letter: char| letter.is_ascii_digit()));
    match names.as_slice() {
        [] => String::new(),
        [only] => format!("{}{only}", if is_numbered { "Speaker " } else { "" }),
        [most @ .., last] => format!("{}{} and {last}", if is_numbered { "Speakers " } else { "" }, most.join(", ")),
    }
}
