//! Speakers that nothing feeds, and inputs that go nowhere.

use super::notices::notice;
use super::{Notice, NoticeKind, Routing};
use crate::format::{Format, Layer};
use crate::param::{BassManagement, Param};
use crate::plan::{LfeWay, Path, UNPAIRED};
use crate::render;

pub(super) fn notices(routing: &Routing) -> impl Iterator<Item = Notice> {
    [unplaced_inputs(routing), dropped_lfe(routing), silent_speakers(routing)].into_iter().flatten()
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
    let Routing { flow, resources, outputs, .. } = routing;
    let mut silent: Vec<usize> = (0..outputs.len()).filter(|&output| outputs[output].layer.is_some()).collect();
    if flow.bass_management != BassManagement::Off {
        silent.retain(|&output| outputs[output].layer != Some(Layer::Lfe));
    }
    if matches!(flow.path(), Path::Scene | Path::Binaural) {
        // A scene reaches every speaker that has a direction.
        silent.retain(|&output| outputs[output].layer == Some(Layer::Lfe));
        return silent;
    }
    if flow.is_panned {
        // The panner reaches every speaker that has a direction, sooner or later.
        silent.retain(|&output| outputs[output].layer == Some(Layer::Lfe));
    }
    let (routes, filled) = (render::routes(flow, &routing.controls(), resources), filled_outputs(routing));
    let is_fed = |output: usize| {
        routes.iter().any(|route| route.output == output && route.gain != 0.0 && !flow.is_filled(route.input))
    };
    silent.retain(|&output| !is_fed(output) && !filled.contains(&output));
    silent
}

fn silent_speakers(routing: &Routing) -> Option<Notice> {
    let silent = silent_outputs(routing);
    let verb = if silent.len() == 1 { "stays" } else { "stay" };
    let (remedy, fix) = (!silent.is_empty()).then(|| remedy(routing, &silent))?;
    let text = format!("{} {verb} silent.", listed(routing, &silent, "Speaker"));
    Some(Notice { fix, ..notice(NoticeKind::SilentOutputs, text, remedy) })
}

/// The first of fill's controls that would feed any of these outputs, or else why none would.
fn remedy(routing: &Routing, silent: &[usize]) -> (String, Vec<(Param, String)>) {
    if routing.flow.has_matrix {
        return ("The custom matrix has only zeros there.".to_owned(), Vec::new());
    }
    let them = if silent.len() == 1 { "it" } else { "them" };
    let mut filling = routing.settings;
    filling.set(Param::Fill, 1.0);
    let usual = |param: Param| (param, param.spec().default);
    let shares = [Param::FillAmount, Param::FillCentre, Param::FillSide, Param::FillRear, Param::FillTop].map(usual);
    for (param, value) in [(Param::Fill, 1.0)].into_iter().chain(shares).chain([(Param::FillLfe, 0.0)]) {
        let mut settings = filling;
        settings.set(param, value);
        let filled = filled_outputs(&Routing::of(&settings, routing.bus, &routing.resources));
        let (fed, unfed): (Vec<usize>, Vec<usize>) = silent.iter().partition(|output| filled.contains(output));
        let whom = match (fed.len(), unfed.len()) {
            (0, _) => continue,
            (_, 0) => them.to_owned(),
            (fed_count, unfed_count) if fed_count <= unfed_count => listed(routing, &fed, "speaker"),
            _ => format!("all but {}", listed(routing, &unfed, "speaker")),
        };
        let changed = Param::ALL.iter().filter(|&&param| settings.get(param) != routing.settings.get(param));
        let fix = changed.map(|&param| (param, param.display(settings.get(param)))).collect();
        return (format!("{} would feed {whom}.", param.spec().name), fix);
    }
    if silent.iter().all(|&output| routing.outputs[output].layer == Some(Layer::Lfe)) {
        return Default::default();
    }
    (format!("Fill cannot feed {them}: {}.", routing.idle(Param::Fill).unwrap_or(UNPAIRED)), Vec::new())
}

fn unplaced_inputs(routing: &Routing) -> Option<Notice> {
    let unplaced = routing.inputs().iter().filter(|port| routing.from() == Format::Custom && port.layer.is_none());
    let numbers: Vec<&str> = unplaced.map(|port| port.short.as_str()).collect();
    let text = match numbers[..] {
        [] => return None,
        [only] => format!("Input {only} has no speaker in the layout, so it is not heard."),
        _ => format!("Inputs {} have no speaker in the layout, so they are not heard.", numbers.join(", ")),
    };
    Some(notice(NoticeKind::UnusedInputs, text, "If there is an LFE, add a speaker with that label."))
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

/// "C, Ls and Rs". A custom layout's speakers that have only numbers come after `noun`.
fn listed(routing: &Routing, outputs: &[usize], noun: &str) -> String {
    let names: Vec<&str> = outputs.iter().map(|&output| routing.outputs[output].short.as_str()).collect();
    let (list, plural) = match names.split_last() {
        Some((last, most)) if !most.is_empty() => (format!("{} and {last}", most.join(", ")), "s"),
        _ => (names.concat(), ""),
    };
    if list.starts_with(|first: char| first.is_ascii_digit()) { format!("{noun}{plural} {list}") } else { list }
}
