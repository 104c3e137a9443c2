//! Loudness and peaks over time, as SVG.

use std::fmt::Write;
use std::ops::Range;

use super::figure;
use crate::analysis::{Measured, Point};

const WIDTH: f64 = 920.0;
const HEIGHT: f64 = 320.0;
/// The area inside the axes.
const LEFT: f64 = 40.0;
const RIGHT: f64 = WIDTH - 16.0;
const TOP: f64 = 22.0;
const BOTTOM: f64 = HEIGHT - 26.0;
const GRID_DB: f64 = 10.0;
const MAX_TICKS: f64 = 10.0;
const TICK_SECONDS: [f64; 16] =
    [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0];
const LABEL_HEIGHT: f64 = 14.0;
/// A label this near the right edge goes to the left of its mark.
const LABEL_WIDTH: f64 = 220.0;

struct Axes {
    seconds: f64,
    levels_db: Range<f64>,
}

impl Axes {
    fn x(&self, seconds: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * seconds / self.seconds
    }

    fn y(&self, db: f64) -> f64 {
        let share = (db - self.levels_db.start) / (self.levels_db.end - self.levels_db.start);
        BOTTOM - (BOTTOM - TOP) * share.clamp(0.0, 1.0)
    }

    fn grid(&self) -> String {
        let mut svg = String::new();
        let levels = std::iter::successors(Some(self.levels_db.start), |db| Some(db + GRID_DB));
        for db in levels.take_while(|&db| db <= self.levels_db.end) {
            let (y, label) = (self.y(db), format!("{}", db + 0.0).replace('-', "−"));
            svg += &self.level_line("grid", db);
            let _ = writeln!(svg, "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>", LEFT - 6.0, y + 4.0);
        }
        let hours = (self.seconds / MAX_TICKS / 3600.0).ceil() * 3600.0;
        let step = TICK_SECONDS.into_iter().find(|step| self.seconds / step <= MAX_TICKS).unwrap_or(hours);
        for seconds in (0..=(self.seconds / step) as usize).map(|tick| tick as f64 * step) {
            let (x, label) = (self.x(seconds), time(seconds, step < 1.0));
            let _ = writeln!(svg, "<path class=\"grid\" d=\"M{x:.1} {TOP}V{BOTTOM}\"/>");
            let _ = writeln!(svg, "<text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{label}</text>", BOTTOM + 18.0);
        }
        svg
    }

    fn level_line(&self, class: &str, db: f64) -> String {
        format!("<path class=\"{class}\" d=\"M{LEFT} {:.1}H{RIGHT}\"/>\n", self.y(db))
    }

    /// The line has a gap wherever there is no value.
    fn curve(&self, class: &str, points: &[Point], level_db: fn(&Point) -> Option<f64>) -> String {
        let mut path = String::new();
        for run in points.split(|point| level_db(point).is_none()) {
            for (point, index) in run.iter().zip(0..) {
                let (x, y) = (self.x(point.seconds), self.y(level_db(point).unwrap_or_default()));
                let _ = write!(path, "{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
            }
        }
        format!("<path class=\"{class}\" d=\"{path}\"/>\n")
    }
}

/// Such as `1:02:03` or `2:03.5`.
fn time(seconds: f64, has_tenths: bool) -> String {
    let tenths = (seconds * 10.0).round() as u64;
    let (minutes, whole) = (tenths / 600, tenths / 10 % 60);
    let start = if minutes < 60 { minutes.to_string() } else { format!("{}:{:02}", minutes / 60, minutes % 60) };
    format!("{start}:{whole:02}{}", if has_tenths { format!(".{}", tenths % 10) } else { String::new() })
}

pub(super) fn svg(measured: &Measured) -> String {
    let (loudness, history) = (&measured.analysis.loudness, &measured.analysis.history);
    let requirement = measured.verdict.as_ref().map(|verdict| verdict.requirement);
    let highest_db = loudness.true_peak_dbtp.unwrap_or(0.0).clamp(0.0, 120.0);
    let lowest_db = (loudness.integrated_lufs.unwrap_or(-40.0) - 20.0).min(-40.0);
    let levels_db = (lowest_db / GRID_DB).floor() * GRID_DB..highest_db.ceil();
    let axes = Axes { seconds: loudness.seconds.max(TICK_SECONDS[0]), levels_db };

    let mut svg = axes.grid();
    let mut legend =
        vec![("short-term", "Short-term, LUFS"), ("momentary", "Momentary, LUFS"), ("peak", "Sample peak, dBFS")];
    if let Some((wanted_lufs, tolerance_lu)) = requirement.and_then(|it| Some((it.loudness_lufs?, it.tolerance_lu()))) {
        let [top, bottom] = [wanted_lufs + tolerance_lu, wanted_lufs - tolerance_lu].map(|lufs| axes.y(lufs));
        let _ = writeln!(svg, "<path class=\"target\" d=\"M{LEFT} {top:.1}H{RIGHT}V{bottom:.1}H{LEFT}z\"/>");
        legend.push(("target", "Target"));
    }
    svg += &axes.curve("peak", &history.points, |point| point.sample_peak_dbfs);
    svg += &axes.curve("momentary", &history.points, |point| point.momentary_lufs);
    svg += &axes.curve("short-term", &history.points, |point| point.short_term_lufs);
    if let Some(lufs) = loudness.integrated_lufs {
        svg += &axes.level_line("integrated", lufs);
        legend.push(("integrated", "Integrated"));
    }
    if let Some(limit_dbtp) = requirement.and_then(|requirement| requirement.true_peak_dbtp) {
        svg += &axes.level_line("limit", limit_dbtp);
        legend.push(("limit", "True-peak limit"));
        for point in history.points.iter().filter(|point| point.sample_peak_dbfs > Some(limit_dbtp)) {
            let (x, y) = (axes.x(point.seconds), axes.y(point.sample_peak_dbfs.unwrap_or_default()));
            let _ = writeln!(svg, "<circle class=\"over\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2\"/>");
        }
    }
    svg += &marks(&axes, measured);
    let legend: String =
        legend.iter().map(|(class, name)| format!("<span class=\"{class}\">{name}</span>\n")).collect();
    format!(
        "<figure>\n<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"Loudness over time\">\n{svg}</svg>\n\
         <figcaption>\n{legend}</figcaption>\n</figure>\n"
    )
}

/// The three maxima, from the top down, with labels that keep clear of each other.
fn marks(axes: &Axes, measured: &Measured) -> String {
    let (loudness, history) = (&measured.analysis.loudness, &measured.analysis.history);
    let maxima = [
        ("true peak", loudness.true_peak_dbtp, history.true_peak_seconds),
        ("momentary", loudness.max_momentary_lufs, history.max_momentary_seconds),
        ("short-term", loudness.max_short_term_lufs, history.max_short_term_seconds),
    ];
    let (mut svg, mut last_label) = (String::new(), (0.0, 0.0));
    for (name, db, seconds) in maxima.into_iter().filter_map(|(name, db, seconds)| Some((name, db?, seconds))) {
        let (x, y) = (axes.x(seconds), axes.y(db));
        let is_crowded = (x - last_label.0).abs() < 2.0 * LABEL_WIDTH;
        let label_y = if is_crowded { (y - 7.0).max(last_label.1 + LABEL_HEIGHT) } else { y - 7.0 };
        let (label_x, anchor) = if x > RIGHT - LABEL_WIDTH { (x - 7.0, "end") } else { (x + 7.0, "start") };
        let _ = writeln!(
            svg,
            "<circle class=\"mark\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4\"/><text class=\"label\" x=\"{label_x:.1}\" \
             y=\"{label_y:.1}\" text-anchor=\"{anchor}\">Max. {name} {} at {}</text>",
            figure(Some(db)),
            time(seconds, true)
        );
        last_label = (x, label_y);
    }
    svg
}
