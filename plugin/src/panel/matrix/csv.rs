//! The matrix as text for a spreadsheet.

use periphon_dsp::Port;

use crate::panel::wiring::{Feed, FeedKind, Wiring};

/// Linear, signed gains under a row of source names. Where routes are equalized, further tables say with what, and
/// how much of the signal.
pub fn table(wiring: &Wiring) -> String {
    let route = |source, output| {
        wiring.feeds.get(source, output).filter(|feed| feed.kind != FeedKind::Upmixed).map(|feed| &feed.route)
    };
    let mut text = block(wiring, "gain", |source, output| route(source, output).map_or(0.0, |route| route.gain));
    if wiring.feeds.iter().any(|Feed { route, .. }| route.equalizer != 0) {
        text += "\n";
        text += &block(wiring, "equalizer", |source, output| route(source, output).map_or(0, |route| route.equalizer));
    }
    if wiring.feeds.iter().any(|Feed { route, .. }| route.equalizer != 0 && route.equalizer_share < 1.0) {
        text += "\n";
        text += &block(wiring, "equalizer share", |source, output| {
            route(source, output).map_or(0.0, |route| route.equalizer_share)
        });
    }
    text
}

fn block<T: ToString>(wiring: &Wiring, title: &str, cell: impl Fn(usize, usize) -> T) -> String {
    let line = |first: String, rest: Vec<String>| format!("{first},{}\n", rest.join(","));
    let mut text = line(title.into(), wiring.columns().iter().map(name).collect());
    for (output, channel) in wiring.outputs().iter().enumerate() {
        text +=
            &line(name(channel), (0..wiring.columns().len()).map(|source| cell(source, output).to_string()).collect());
    }
    text
}

fn name(channel: &Port) -> String {
    if channel.is_derived { format!("{} (derived)", channel.name) } else { channel.name.clone() }
}
