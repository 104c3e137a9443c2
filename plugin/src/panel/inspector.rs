//! Says in words what the pointer is over, and draws its equalizer.

use egui::{Align2, Rect, Ui};
use periphon_dsp::{Port, Route};

use super::focus::Focus;
use super::matrix::typing;
use super::numbers::{self, FAINTEST_ROUTE_DB, decibels, signed};
use super::view::View;
use super::widgets::{self, Plot, RectLayout};
use super::wiring::{Feed, FeedKind};
use super::{solo, theme};
use crate::link::Side;

/// How many routes of one channel are named.
const MOST_NAMED: usize = 6;

pub fn show(ui: &Ui, rect: Rect, view: &View) {
    let mut body = widgets::card(ui, rect, "Route").body;
    let (title, text) = match view.focus {
        Focus::Nothing => summary(view),
        Focus::Cell { source, output } => cell(view, source, output),
        Focus::Channels { source, output } => channels(view, source, output),
    };
    let equalized =
        view.routes_in_focus().find(|route| route.equalizer != 0 && view.focus.source() == Some(route.input));
    if let Some(route) = equalized {
        let area = body.cut_right((body.width() * 0.42).min(280.0), 12.0);
        let caption = format!("Equalizer {}, dB", route.equalizer);
        ui.painter().text(
            area.right_top() - egui::vec2(0.0, 15.0),
            Align2::RIGHT_CENTER,
            caption,
            theme::font(10.5),
            theme::TEXT_FAINT,
        );
        let curve: Vec<_> =
            Plot::frequencies_hz().map(|frequency_hz| (frequency_hz, response_db(route, frequency_hz))).collect();
        let range_db = if curve.iter().all(|(_, gain_db)| gain_db.abs() < 4.5) { 4.5 } else { 9.0 };
        Plot::new(ui.painter(), area, range_db).curve(ui.painter(), curve.into_iter(), theme::INPUT, true);
        widgets::announce(ui, area, "Equalizer curve");
    }
    let written = widgets::label(
        ui,
        body.with_max_y(body.top() + 34.0),
        Align2::LEFT_TOP,
        &title,
        theme::bold(13.0),
        theme::TEXT,
    );
    body.cut_top(written.height(), 5.0);
    widgets::label(ui, body, Align2::LEFT_TOP, &text, theme::font(11.5), theme::TEXT_SOFT);
}

fn response_db(route: &Route, frequency_hz: f32) -> f32 {
    decibels(route.gain_at(frequency_hz) / route.gain)
}

fn summary(view: &View) -> (String, String) {
    let title = match view.wiring.is_untouched && view.listening.lamp().is_none() {
        _ if view.settings.is_bypassed() => "Bypass: the input passes unchanged".to_owned(),
        true => "The signal passes untouched".to_owned(),
        false => format!("{} → {}", view.wiring.playing(Side::From), view.wiring.playing(Side::To)),
    };
    let typing_hint = if typing::is_possible([0, 0], view) { typing::HINT } else { "" };
    (title, format!("Point at a speaker or a cell to see where its sound goes, and why. {} {typing_hint}", solo::HINT))
}

fn cell(view: &View, source: usize, output: usize) -> (String, String) {
    let (from, to) = (&view.wiring.sources()[source], &view.wiring.outputs()[output]);
    match view.wiring.feeds.get(source, output) {
        Some(Feed { route, kind: FeedKind::Upmixed }) => {
            (format!("{} → {}", name(from), name(to)), route.reason.clone())
        }
        Some(Feed { route, .. }) => (format!("{} → {}   {}", name(from), name(to), gain(route)), route.reason.clone()),
        None => (
            format!("{} → {}", name(from), name(to)),
            format!("There is no route here. {}", destinations(view, source)),
        ),
    }
}

fn channels(view: &View, source: Option<usize>, output: Option<usize>) -> (String, String) {
    let (sources, outputs) = (view.wiring.sources(), view.wiring.outputs());
    let mut sentences = Vec::new();
    if let Some(source) = source {
        let origins: Vec<_> = view.wiring.derivations.iter().filter(|route| route.output == source).collect();
        if let Some(first) = origins.first() {
            sentences.push(format!(
                "Made from {}. {}",
                list(origins.iter().copied(), |route| &sources[route.input]),
                first.reason
            ));
        } else if sources[source].is_derived {
            sentences.push("Made by the upmix.".into());
        }
        sentences.push(destinations(view, source));
    }
    if let Some(output) = output {
        let arriving = view.wiring.feeds.iter().filter(|feed| feed.route.output == output);
        sentences.push(match arriving.clone().find(|feed| feed.kind == FeedKind::Upmixed) {
            Some(upmixed) => upmixed.route.reason.clone(),
            None => format!("Plays {}.", list(arriving.map(|feed| &feed.route), |route| &sources[route.input])),
        });
    }
    if let Some([delay, gain]) = output.and_then(|output| view.wiring.trim(output)).map(numbers::trim) {
        sentences.insert(0, format!("Its delay is {delay}, and its gain {gain}."));
    }
    let title = output.map(|output| &outputs[output]).or(source.map(|source| &sources[source])).map(|port| match port
        .direction
    {
        Some(place) => {
            format!("{}   {}°, {}° high", port.long_name, signed(place.azimuth_deg, 0), place.elevation_deg.round())
        }
        None => port.long_name.clone(),
    });
    (title.unwrap_or_default(), sentences.join("\n"))
}

fn destinations(view: &View, source: usize) -> String {
    let routes: Vec<&Route> = match source < view.wiring.columns().len() {
        true => {
            view.wiring.feeds.iter().filter(|feed| feed.kind != FeedKind::Upmixed).map(|feed| &feed.route).collect()
        }
        false => view.wiring.routes().iter().collect(),
    };
    let leaving = routes.into_iter().filter(|route| route.input == source);
    format!(
        "{} goes to {}.",
        name(&view.wiring.sources()[source]),
        list(leaving, |route| &view.wiring.outputs()[route.output])
    )
}

/// The strongest routes first, each by the channel at its other `end`.
fn list<'a>(routes: impl Iterator<Item = &'a Route>, end: impl Fn(&Route) -> &'a Port) -> String {
    let mut routes: Vec<_> = routes.collect();
    routes.sort_by(|first, second| second.gain.abs().total_cmp(&first.gain.abs()));
    let named: Vec<_> =
        routes.iter().take(MOST_NAMED).map(|route| format!("{} ({})", name(end(route)), gain(route))).collect();
    match routes.len() {
        0 => "nothing".into(),
        1..=MOST_NAMED => named.join(", "),
        all => format!("{} and {} more", named.join(", "), all - MOST_NAMED),
    }
}

/// A bare number would not say what it counts.
fn name(port: &Port) -> &str {
    match port.short.parse::<usize>() {
        Ok(_) if port.name == port.short => &port.long_name,
        Ok(_) => &port.name,
        Err(_) => &port.short,
    }
}

fn gain(route: &Route) -> String {
    if decibels(route.gain) < FAINTEST_ROUTE_DB {
        return format!("below\u{a0}{}\u{a0}dB", signed(FAINTEST_ROUTE_DB, 0));
    }
    format!("{}\u{a0}dB{}", signed(decibels(route.gain), 1), if route.gain < 0.0 { ", inverted" } else { "" })
}
