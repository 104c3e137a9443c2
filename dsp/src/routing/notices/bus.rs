//! What the user should know about how the formats lie on the bus.

use super::{Notice, NoticeKind, Routing, notice};
use crate::param::Param;
use crate::plan::{Origin, by_label, labels_to_find};

/// −90 dBFS: above the dither of an otherwise silent 16-bit channel.
const SIGNAL_PEAK: f32 = 3.2e-5;

pub(super) fn all(routing: &Routing) -> impl Iterator<Item = Notice> {
    let notices = [assumption, assumed_output, missing_inputs, placed_inputs, placed_outputs, ignored_labels];
    notices.into_iter().filter_map(|notice| notice(routing))
}

pub(crate) fn unused_inputs(routing: &Routing, peaks: &[f32]) -> Option<Notice> {
    let (Routing { formats, bus, .. }, passed) = (routing, routing.passed_through());
    let unused = (formats.input_count..bus.width()).filter(|position| !passed.contains(position));
    let playing: Vec<usize> =
        unused.filter(|&position| peaks[position] > SIGNAL_PEAK).map(|index| routing.input_channel(index)).collect();
    let inputs = listed("input", playing)?;
    let text = format!("There is signal on {inputs}, which {} does not cover, so it is not heard.", routing.from());
    Some(notice(NoticeKind::UnusedInputs, text, "Set From to the format that the track really has."))
}

fn assumption(routing: &Routing) -> Option<Notice> {
    let (width, from) = (routing.bus.width(), routing.from());
    let channels = if width == 1 { "1 channel is".to_owned() } else { format!("{width} channels are") };
    let text = match routing.origin() {
        Origin::Chosen | Origin::Declared => return None,
        Origin::Usual => format!("No format is declared, so {channels} taken as {from}."),
        Origin::HostDefault => format!("The host has not said how wide the track is, so it is taken as {from}."),
        Origin::Guessed => format!("No format is declared and {channels} ambiguous; the guess is {from}."),
    };
    Some(notice(NoticeKind::Assumed, text, "If that is wrong, set From."))
}

fn assumed_output(routing: &Routing) -> Option<Notice> {
    let bus = routing.bus;
    (routing.settings.is_default(Param::To) && bus.is_unequal() && bus.output.declared.is_none()).then(|| {
        let text = format!("The output differs from the input and declares no format, so {} plays.", routing.to());
        notice(NoticeKind::OutputAssumed, text, "Set To to the output's format.")
            .fixed_by(Param::To, routing.to().name())
    })
}

fn missing_inputs(routing: &Routing) -> Option<Notice> {
    let (needed, width, from) = (routing.formats.input_count, routing.bus.width(), routing.from());
    (needed > width).then(|| {
        let text =
            format!("The input format {from} has {needed} channels and the bus {width}, so the rest are silent.");
        notice(NoticeKind::MissingInputs, text, format!("Widen the track to {needed} channels, or change From."))
    })
}

fn placed_inputs(routing: &Routing) -> Option<Notice> {
    let channels = (0..routing.formats.input_count).map(|index| routing.input_channel(index));
    let inputs = moved("input", channels.filter(|&channel| channel < routing.bus.width()))?;
    let text = format!("The host's labels put {} on {inputs}.", routing.from());
    Some(notice(NoticeKind::Placed, text, "A From Channel Order other than wav starts at input 1."))
}

fn placed_outputs(routing: &Routing) -> Option<Notice> {
    if routing.formats.patch.shares_mono {
        return Some(notice(NoticeKind::Placed, "The bus has no centre, so mono plays left and right.".into(), ""));
    }
    let outputs = moved("output", (0..routing.formats.output_count).map(|index| routing.output_channel(index)))?;
    let text = format!("The host's labels put {} on {outputs}.", routing.to());
    Some(notice(NoticeKind::Placed, text, "A To Channel Order other than wav starts at output 1."))
}

fn ignored_labels(routing: &Routing) -> Option<Notice> {
    let (Routing { formats, bus, settings, .. }, to) = (routing, routing.to());
    let (own, hosts) = (labels_to_find(&to, settings.output_channel_order()), bus.output.labels());
    if formats.is_same || formats.patch.shares_mono || own.is_empty() || hosts.is_empty() {
        return None;
    }
    by_label(own, hosts).is_none().then(|| {
        let text = format!("The bus lacks speakers of {to}, so its channels start at output 1, whatever their labels.");
        notice(NoticeKind::LabelsIgnored, text, "Give the track that format, or route its channels on by hand.")
    })
}

/// As [`listed`], but `None` for the first channels of the bus.
fn moved(noun: &str, channels: impl Iterator<Item = usize>) -> Option<String> {
    let channels: Vec<usize> = channels.collect();
    let are_first = channels.iter().all(|&channel| channel < channels.len());
    listed(noun, channels).filter(|_| !are_first)
}

/// "input 3", or "inputs 1 to 6, 9 to 12". `None` if there are none.
fn listed(noun: &str, mut channels: Vec<usize>) -> Option<String> {
    channels.sort_unstable();
    let in_words = |run: &[usize]| match run {
        [first, .., last] => format!("{} to {}", first + 1, last + 1),
        _ => (run[0] + 1).to_string(),
    };
    let runs: Vec<String> = channels.chunk_by(|first, second| first + 1 == *second).map(in_words).collect();
    (!runs.is_empty()).then(|| format!("{noun}{} {}", if channels.len() == 1 { "" } else { "s" }, runs.join(", ")))
}
