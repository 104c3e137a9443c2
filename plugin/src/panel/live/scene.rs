//! A map of where sound comes from in an Ambisonic scene.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, vec2};
use periphon_dsp::{Direction, Snapshot};

use crate::panel::view::View;
use crate::panel::{theme, widgets};

const STEP_DEG: usize = 6;
const COLUMNS: usize = 360 / STEP_DEG + 1;
const ROWS: usize = 180 / STEP_DEG + 1;
/// The map shows this much below its strongest direction.
const RANGE_DB: f32 = 15.0;
/// Below this power, −70 dB, the map fades out instead of scaling up.
const FAINTEST_POWER: f32 = 1e-7;
const SMOOTHING_SECONDS: f32 = 0.15;
/// The map is the costliest thing the panel works out, and is smoothed anyway.
const INTERVAL_SECONDS: f32 = 0.06;

/// Dark to bright, so that it reads without hue.
const RAMP: [Color32; 5] = [
    theme::WELL,
    Color32::from_rgb(22, 58, 110),
    Color32::from_rgb(38, 132, 190),
    Color32::from_rgb(120, 214, 226),
    Color32::from_rgb(255, 248, 214),
];

pub struct Scene {
    /// Row by row from the zenith, each from the back by way of the left.
    directions: Vec<Direction>,
    powers: Vec<f32>,
    /// From 0 to 1.
    brightness: Vec<f32>,
    waited_seconds: f32,
}

impl Scene {
    pub fn new() -> Self {
        let direction = |index: usize| {
            Direction::new(180.0 - (index % COLUMNS * STEP_DEG) as f32, 90.0 - (index / COLUMNS * STEP_DEG) as f32)
        };
        let dark = vec![0.0; COLUMNS * ROWS];
        Self {
            directions: (0..dark.len()).map(direction).collect(),
            powers: dark.clone(),
            brightness: dark,
            waited_seconds: 0.0,
        }
    }

    /// `snapshot` is `None` while no audio plays.
    pub fn advance(&mut self, snapshot: Option<&Snapshot>, seconds: f32) {
        self.waited_seconds += seconds;
        if self.waited_seconds < INTERVAL_SECONDS {
            return;
        }
        let kept = (-std::mem::take(&mut self.waited_seconds) / SMOOTHING_SECONDS).exp();
        let map = snapshot.and_then(|snapshot| snapshot.scene_map(&self.directions)).unwrap_or_default();
        for (index, power) in self.powers.iter_mut().enumerate() {
            *power = egui::lerp(map.get(index).copied().filter(|new| new.is_finite()).unwrap_or(0.0)..=*power, kept);
        }
        let strongest = self.powers.iter().copied().fold(FAINTEST_POWER, f32::max);
        for (brightness, power) in self.brightness.iter_mut().zip(&self.powers) {
            *brightness = (1.0 + 10.0 * (power / strongest).log10() / RANGE_DB).max(0.0);
        }
    }

    /// The share of the sphere within 3 dB of the strongest direction. It shrinks as the scene sharpens.
    fn spread(&self) -> Option<f32> {
        let points = || self.brightness.iter().zip(&self.directions);

        let area = |least: f32| {
            points()
                .filter(|(brightness, _)| **brightness >= least)
                .map(|(_, at)| at.elevation_deg.to_radians().cos())
                .sum::<f32>()
        };
        self.brightness.contains(&1.0).then(|| area(1.0 - 3.0 / RANGE_DB) / area(0.0))
    }

    pub(super) fn show(&self, ui: &Ui, rect: Rect, view: &View) {
        let widgets::Card { tools, body } = widgets::card(ui, rect, "Scene");
        let order = format!("order {}", view.wiring.routing.scene_order().unwrap_or(1));
        let caption = match self.spread() {
            Some(share) => format!("{order}, {:.0} % within 3 dB", 100.0 * share),
            None => order,
        };
        widgets::label(ui, tools, Align2::RIGHT_CENTER, &caption, theme::font(10.5), theme::TEXT_FAINT);

        let painter = ui.painter();
        let half_height = (body.height() / 2.0).min(body.width() / 4.0);
        let point = |direction: Direction| body.center() + half_height * hammer(direction);
        painter.add(self.mesh(ROWS, point, |index| ramp(self.brightness[index])));
        let grid = Stroke::new(1.0, Color32::from_white_alpha(20));
        for azimuth_deg in [-180.0, -90.0, 0.0, 90.0, 180.0] {
            let stroke = if f32::abs(azimuth_deg) == 180.0 { Stroke::new(1.5, theme::LINE) } else { grid };
            painter
                .line((-18..=18).map(|step| point(Direction::new(azimuth_deg, step as f32 * 5.0))).collect(), stroke);
        }
        for elevation_deg in [-45.0, 0.0, 45.0] {
            painter
                .line((-18..=18).map(|step| point(Direction::new(step as f32 * 10.0, elevation_deg))).collect(), grid);
        }
        for (azimuth_deg, name) in [(156.0, "back"), (90.0, "left"), (0.0, "front"), (-90.0, "right"), (-156.0, "back")]
        {
            let place = Direction::new(azimuth_deg, -18.0);
            let behind = ramp(self.brightness[(ROWS / 2 + 4) * COLUMNS + (180.0 - azimuth_deg) as usize / STEP_DEG]);
            painter.text(
                point(place),
                Align2::CENTER_TOP,
                name,
                theme::font(9.0),
                theme::ink_on(behind).gamma_multiply(0.7),
            );
        }
        for direction in view.wiring.outputs().iter().filter_map(|port| port.direction) {
            let square = Rect::from_center_size(point(direction), vec2(4.5, 4.5));
            painter.add(Shape::rect_filled(square, 1.0, theme::OUTPUT));
        }
    }

    /// Lights a view from above with the upper half of the scene.
    pub fn paint_glow(&self, painter: &Painter, point: impl Fn(Direction) -> Pos2) {
        let color = |index: usize| theme::INPUT.gamma_multiply(0.55 * self.brightness[index].powi(2));
        painter.add(self.mesh(ROWS / 2 + 1, point, color));
    }

    fn mesh(&self, rows: usize, point: impl Fn(Direction) -> Pos2, color: impl Fn(usize) -> Color32) -> Mesh {
        let mut mesh = Mesh::default();
        for index in 0..rows * COLUMNS {
            mesh.colored_vertex(point(self.directions[index]), color(index));
            if index >= COLUMNS && index % COLUMNS > 0 {
                let (here, above) = (index as u32, (index - COLUMNS) as u32);
                mesh.add_triangle(here, here - 1, above);
                mesh.add_triangle(above, above - 1, here - 1);
            }
        }
        mesh
    }
}

/// Hammer's equal-area projection, onto an ellipse 4 wide and 2 high. Left is left.
fn hammer(direction: Direction) -> egui::Vec2 {
    let (up, level) = direction.elevation_deg.to_radians().sin_cos();
    let (left, front) = (direction.azimuth_deg.to_radians() / 2.0).sin_cos();
    vec2(-2.0 * level * left, -up) / (1.0 + level * front).sqrt()
}

fn ramp(brightness: f32) -> Color32 {
    let position = brightness.clamp(0.0, 1.0) * (RAMP.len() - 1) as f32;
    let lower = (position as usize).min(RAMP.len() - 2);
    theme::mix(RAMP[lower], RAMP[lower + 1], position - lower as f32)
}
