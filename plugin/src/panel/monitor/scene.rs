//! How much of an Ambisonic scene's sound comes from each direction.

use egui::{Color32, Mesh, Pos2};
use periphon_dsp::{Direction, Snapshot};

const STEP_DEG: usize = 6;
const COLUMNS: usize = 360 / STEP_DEG + 1;
const ROWS: usize = 180 / STEP_DEG + 1;
/// The map shows this much below its strongest direction.
pub const RANGE_DB: f32 = 15.0;
/// Below this power, −70 dB, the map fades out instead of scaling up.
const FAINTEST_POWER: f32 = 1e-7;
const SMOOTHING_SECONDS: f32 = 0.15;
/// The map is the costliest thing the panel works out, and is smoothed anyway.
const INTERVAL_SECONDS: f32 = 0.06;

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

    /// `snapshot` is `None` while no audio plays. `in_snapshot` gives the snapshot's direction for one on the map.
    pub fn advance(&mut self, snapshot: Option<&Snapshot>, in_snapshot: impl Fn(Direction) -> Direction, seconds: f32) {
        self.waited_seconds += seconds;
        if self.waited_seconds < INTERVAL_SECONDS {
            return;
        }
        let kept = (-std::mem::take(&mut self.waited_seconds) / SMOOTHING_SECONDS).exp();
        let directions: Vec<Direction> = self.directions.iter().copied().map(in_snapshot).collect();
        let map = snapshot.and_then(|snapshot| snapshot.scene_map(&directions)).unwrap_or_default();
        for (index, power) in self.powers.iter_mut().enumerate() {
            *power = egui::lerp(map.get(index).copied().filter(|new| new.is_finite()).unwrap_or(0.0)..=*power, kept);
        }
        let strongest = self.powers.iter().copied().fold(FAINTEST_POWER, f32::max);
        for (brightness, power) in self.brightness.iter_mut().zip(&self.powers) {
            *brightness = (1.0 + 10.0 * (power / strongest).log10() / RANGE_DB).max(0.0);
        }
    }

    /// The share of the sphere within 3 dB of the strongest direction. It shrinks as the scene sharpens.
    pub fn spread(&self) -> Option<f32> {
        let points = || self.brightness.iter().zip(&self.directions);

        let area = |least: f32| {
            points()
                .filter(|(brightness, _)| **brightness >= least)
                .map(|(_, at)| at.elevation_deg.to_radians().cos())
                .sum::<f32>()
        };
        self.brightness.contains(&1.0).then(|| area(1.0 - 3.0 / RANGE_DB) / area(0.0))
    }

    pub fn brightness_at(&self, direction: Direction) -> f32 {
        let steps = |angle_deg: f32| (angle_deg / STEP_DEG as f32).round() as usize;
        self.brightness[steps(90.0 - direction.elevation_deg) * COLUMNS + steps(180.0 - direction.azimuth_deg)]
    }

    /// The strongest direction, while there is signal.
    pub fn peak(&self) -> Option<Direction> {
        self.brightness.iter().position(|&brightness| brightness == 1.0).map(|index| self.directions[index])
    }

    /// The sphere from the zenith down to `lowest_deg`, coloured by brightness.
    pub fn mesh(&self, lowest_deg: f32, point: impl Fn(Direction) -> Pos2, color: impl Fn(f32) -> Color32) -> Mesh {
        let rows = (90.0 - lowest_deg) as usize / STEP_DEG + 1;
        let mut mesh = Mesh::default();
        for index in 0..rows * COLUMNS {
            mesh.colored_vertex(point(self.directions[index]), color(self.brightness[index]));
            if index >= COLUMNS && index % COLUMNS > 0 {
                let (here, above) = (index as u32, (index - COLUMNS) as u32);
                mesh.add_triangle(here, here - 1, above);
                mesh.add_triangle(above, above - 1, here - 1);
            }
        }
        mesh
    }
}
