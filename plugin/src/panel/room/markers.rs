//! The markers in the room: a disc for a source, a frame for an output, and both in one where they coincide.

use egui::{Align2, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};
use periphon_dsp::{CustomSpeaker, Direction, Format, Layer, Port};

use crate::link::Side;
use crate::panel::focus::Focus;
use crate::panel::view::View;
use crate::panel::{draft, solo, theme, widgets};

/// A source and an output closer than this share a marker.
const SAME_PLACE_DEG: f32 = 1.5;
/// Beyond this, above or below, a marker carries an arrow.
const OFF_EAR_LEVEL_DEG: f32 = 10.0;

#[derive(Clone, Default)]
pub struct Marker {
    pub label: String,
    /// None for an LFE.
    pub direction: Option<Direction>,
    pub source: Option<usize>,
    pub output: Option<usize>,
    /// Its place in the custom layout that is being edited.
    pub speaker: Option<usize>,
    /// The side of a real speaker in a custom layout that is edited and does not play.
    pub spare: Option<Side>,
}

/// One marker for every channel that has a place. The side being edited is drawn from its `draft`, which may be ahead
/// of what plays.
pub fn collect(view: &View, draft: Option<(Side, &[CustomSpeaker])>) -> Vec<Marker> {
    let placed = |(_, channel): &(usize, &Port)| channel.direction.is_some() || channel.layer == Some(Layer::Lfe);
    let marker =
        |channel: &Port| Marker { label: channel.short.clone(), direction: channel.direction, ..Marker::default() };
    let (sources, outputs) = (view.wiring.sources(), view.wiring.outputs());
    let mut markers = Vec::new();
    if let Some((side, speakers)) = draft {
        markers.extend(speakers.iter().enumerate().map(|(index, speaker)| drafted(view, side, index, speaker)));
    }
    if !matches!(draft, Some((Side::To, _))) {
        let outputs = outputs.iter().enumerate().filter(placed);
        markers.extend(outputs.map(|(index, channel)| Marker { output: Some(index), ..marker(channel) }));
    }
    for (index, channel) in sources.iter().enumerate().filter(placed) {
        let is_puck = draft.is_none() && view.wiring.placed_sources.iter().any(|placed| placed.source == index);
        if !is_puck && view.wiring.is_in_use(index) && markers.iter().all(|marker| marker.source != Some(index)) {
            let direction = channel.direction.map(|direction| view.readings.rotation.apply(direction));
            markers.push(Marker { source: Some(index), direction, ..marker(channel) });
        }
    }

    let mut merged: Vec<Marker> = Vec::new();
    for marker in markers {
        let shares = |other: &&mut Marker| {
            let complement = (other.source.is_some(), other.output.is_some());
            marker.speaker.is_none()
                && other.spare.is_none()
                && complement == (marker.output.is_some(), marker.source.is_some())
                && coincide(other, &marker)
        };
        match merged.iter_mut().find(shares) {
            Some(other) => {
                (other.source, other.output) = (other.source.or(marker.source), other.output.or(marker.output))
            }
            None => merged.push(marker),
        }
    }
    merged
}

fn drafted(view: &View, side: Side, index: usize, speaker: &CustomSpeaker) -> Marker {
    let plays = view.wiring.format(side) == Format::Custom;
    let playing = |ports: &[Port]| speaker.channel.filter(|&channel| plays && channel < ports.len());
    let is_lfe = speaker.label.is_some_and(|label| label.direction().is_none());
    Marker {
        label: draft::short_name(speaker),
        direction: (!is_lfe).then_some(speaker.direction),
        source: playing(view.wiring.routing.inputs()).filter(|_| side == Side::From),
        output: playing(view.wiring.outputs()).filter(|_| side == Side::To),
        speaker: Some(index),
        spare: speaker.channel.filter(|_| !plays).map(|_| side),
    }
}

fn coincide(a: &Marker, b: &Marker) -> bool {
    match (a.direction, b.direction) {
        (Some(a), Some(b)) => {
            (a.azimuth_deg - b.azimuth_deg).abs() < SAME_PLACE_DEG
                && (a.elevation_deg - b.elevation_deg).abs() < SAME_PLACE_DEG
        }
        (None, None) => a.label == b.label,
        _ => false,
    }
}

/// Nudges markers apart until their labels can be read. Speakers that are being edited hardly give way, and
/// the `selected` one stays under the pointer.
pub fn spread(markers: &[Marker], centres: &mut [Pos2], spacing: f32, selected: Option<usize>) {
    let mobility = |index: usize| match markers[index].speaker {
        None => 1.0,
        speaker if speaker == selected => 0.0,
        _ => 0.05,
    };
    for _ in 0..8 {
        for first in 0..centres.len() {
            for second in first + 1..centres.len() {
                let apart = centres[second] - centres[first];
                let overlap = spacing - apart.length();
                if overlap > 0.0 {
                    let push = overlap / (mobility(first) + mobility(second))
                        * if apart.length() > 0.01 { apart.normalized() } else { Vec2::DOWN };
                    centres[first] -= push * mobility(first);
                    centres[second] += push * mobility(second);
                }
            }
        }
    }
}

impl Marker {
    pub fn focus(&self) -> Focus {
        match (self.source, self.output) {
            (None, None) => Focus::Nothing,
            (source, output) => Focus::Channels { source, output },
        }
    }

    /// `size` is the side of an output's frame.
    pub fn paint(&self, painter: &Painter, view: &View, centre: Pos2, size: f32, with_arrow: bool) {
        let (full, mut painter) = (painter, painter.clone());
        let input = self.source.filter(|&source| source < view.wiring.ports(Side::From).len());
        let channels = || {
            [(Side::From, input), (Side::To, self.output)]
                .into_iter()
                .filter_map(|(side, channel)| Some((side, channel?)))
        };
        let is_silenced = channels().any(|(side, channel)| view.listening.is_silenced(side, channel))
            && (self.output.is_none_or(|output| view.listening.is_silenced(Side::To, output)));
        let involved = self.source.is_some_and(|source| view.involves_source(source))
            || self.output.is_some_and(|output| view.involves_output(output));
        if is_silenced || view.focus != Focus::Nothing && !involved {
            // The lines behind must not show through.
            let (side, rounding) = if self.output.is_some() { (size, size * 0.18) } else { (size * 0.82, size) };
            painter.rect_filled(Rect::from_center_size(centre, Vec2::splat(side)), rounding, theme::WELL);
            painter.multiply_opacity(0.45);
        }

        if let Some(output) = self.output {
            paint_output(&painter, centre, size, view.readings.levels.outputs[output].share(), self.source.is_none());
        }
        if let Some(source) = self.source {
            let derived = view.wiring.sources()[source].is_derived;
            paint_source(&painter, centre, size, view.readings.levels.sources[source].share(), derived);
        }
        match self.spare {
            Some(Side::From) => paint_source(&painter, centre, size, 0.0, false),
            Some(Side::To) => paint_output(&painter, centre, size, 0.0, true),
            None if self.focus() == Focus::Nothing => {
                widgets::dashed_circle(&painter, centre, size * 0.42, Stroke::new(1.0, theme::TEXT_SOFT))
            }
            None => {}
        }
        let font_size = size * if self.label.chars().count() > 2 { 0.36 } else { 0.42 };
        painter.text(centre, Align2::CENTER_CENTER, &self.label, theme::bold(font_size.round().max(7.0)), theme::TEXT);

        let elevation_deg = self.direction.map_or(0.0, |direction| direction.elevation_deg);
        if elevation_deg.abs() > OFF_EAR_LEVEL_DEG && with_arrow {
            let up = elevation_deg.signum();
            let edge = size * if self.output.is_some() { 0.5 } else { 0.42 };
            paint_arrow(&painter, centre - vec2(0.0, up * (edge + 2.0)), up);
        }
        // An input's mark is on the left, and an output's on the right.
        for (side, channel) in channels().filter(|_| size >= 16.0) {
            if let Some(mark) = view.listening.mark_of(side, channel) {
                solo::paint_badge(
                    full,
                    centre + size * vec2(if side == Side::From { -0.48 } else { 0.48 }, -0.46),
                    mark,
                );
            }
        }
    }
}

/// `level` runs from 0 to 1. The marker brightens and glows with it, but stays dark enough for its label.
pub fn paint_source(painter: &Painter, centre: Pos2, size: f32, level: f32, derived: bool) {
    let (color, radius) = (if derived { theme::DERIVED } else { theme::INPUT }, size * 0.41);
    let fill = theme::mix(theme::WELL, color, 0.08 + 0.56 * level * level);
    painter.circle_filled(centre, radius + size * 0.3 * level, color.gamma_multiply(0.22 * level));
    if derived {
        let corner = |step| centre + radius * 1.1 * Vec2::angled(step as f32 * std::f32::consts::TAU / 6.0);
        painter.add(Shape::convex_polygon((0..6).map(corner).collect(), fill, Stroke::new(1.2, color)));
    } else {
        painter.circle(centre, radius, fill, Stroke::new(1.2, color));
    }
}

pub fn paint_output(painter: &Painter, centre: Pos2, size: f32, level: f32, alone: bool) {
    let frame = Rect::from_center_size(centre, Vec2::splat(size));
    let fill = theme::mix(theme::WELL, theme::OUTPUT, 0.08 + level * level * if alone { 0.52 } else { 0.92 });
    painter.rect_filled(frame.expand(size * 0.2 * level), size * 0.35, theme::OUTPUT.gamma_multiply(0.22 * level));
    painter.rect(frame, size * 0.18, fill, Stroke::new(1.3, theme::OUTPUT), StrokeKind::Middle);
}

fn paint_arrow(painter: &Painter, base: Pos2, up: f32) {
    let corners = [vec2(-3.0, 0.0), vec2(0.0, -4.0), vec2(3.0, 0.0)].map(|offset| base + up * offset);
    painter.add(Shape::convex_polygon(corners.to_vec(), theme::TEXT_SOFT, Stroke::NONE));
}
