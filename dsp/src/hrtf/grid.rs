//! The directions of the table: every 5° in azimuth and elevation, which includes every named speaker.

use crate::geometry::{Vector, unit_vector};

const STEP_DEG: f64 = 5.0;
const COLUMNS: usize = 72;
const ROWS: usize = 37;
pub(crate) const POINTS: usize = COLUMNS * ROWS;

fn elevation_deg(point: usize) -> f64 {
    (point / COLUMNS) as f64 * STEP_DEG - 90.0
}

pub(crate) fn direction(point: usize) -> Vector {
    unit_vector((point % COLUMNS) as f64 * STEP_DEG, elevation_deg(point))
}

/// The share of the sphere that a point stands for.
pub(crate) fn area(point: usize) -> f64 {
    let height = |offset_deg: f64| (elevation_deg(point) + offset_deg).clamp(-90.0, 90.0).to_radians().sin();
    (height(STEP_DEG / 2.0) - height(-STEP_DEG / 2.0)) / (2 * COLUMNS) as f64
}

/// The four points around a unit vector, with bilinear weights.
pub(crate) fn surrounding(direction: Vector) -> [(usize, f32); 4] {
    let across = direction.y.atan2(direction.x).to_degrees().rem_euclid(360.0) / STEP_DEG;
    let up = (direction.z.clamp(-1.0, 1.0).asin().to_degrees() + 90.0) / STEP_DEG;
    let (column, row) = (across as usize, (up as usize).min(ROWS - 2));
    let (leftward, upward) = ((across - column as f64) as f32, (up - row as f64) as f32);
    let point = |row: usize, column: usize| row * COLUMNS + column % COLUMNS;
    [
        (point(row, column), (1.0 - upward) * (1.0 - leftward)),
        (point(row, column + 1), (1.0 - upward) * leftward),
        (point(row + 1, column), upward * (1.0 - leftward)),
        (point(row + 1, column + 1), upward * leftward),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_areas_cover_the_sphere() {
        assert!(((0..POINTS).map(area).sum::<f64>() - 1.0).abs() < 1e-12);
    }

    #[test]
    fn the_surrounding_points_average_to_the_direction_at_the_seam_and_the_poles_too() {
        for (azimuth_deg, elevation_deg) in [(31.0, 12.5), (-1e-15, 0.0), (-2.0, -88.0), (180.0, 90.0), (7.0, -90.0)] {
            let wanted = unit_vector(azimuth_deg, elevation_deg);
            let mean: Vector = surrounding(wanted).map(|(at, weight)| direction(at) * f64::from(weight)).iter().sum();
            assert!((mean - wanted).norm() < 3e-3, "{azimuth_deg}, {elevation_deg}");
        }
    }
}
