//! What is worked out once for a set of loudspeakers: its panner, and the AllRAD decoder that rests on it.

use std::sync::OnceLock;

use super::harmonics::{self, order_of};
use super::panner::{Gains, Panner};
use super::{Direction, unit_vector};

/// The spacing of AllRAD's virtual speakers.
const GRID_DEG: f64 = 5.0;

pub(crate) struct Triangulation {
    pub(crate) panner: Panner,
    channel_count: usize,
    decoder: OnceLock<Vec<Gains>>,
}

impl Triangulation {
    /// Takes each speaker's direction and channel. An imaginary speaker has no channel.
    pub(crate) fn new(speakers: impl Iterator<Item = (Direction, Option<usize>)> + Clone) -> Self {
        let channel_count = speakers.clone().filter_map(|speaker| speaker.1).max().map_or(0, |last| last + 1);
        Self { panner: Panner::new(speakers), channel_count, decoder: OnceLock::new() }
    }

    /// For each channel, the gain of each SN3D harmonic, before order weights and level. It serves every order.
    pub(crate) fn decoder(&self) -> &[Gains] {
        self.decoder.get_or_init(|| {
            let mut rows: Vec<Gains> = vec![[0.0; _]; self.channel_count];
            let mut total_area = 0.0;
            let centres =
                |span_deg: f64| (0..(span_deg / GRID_DEG) as u8).map(|cell| (f64::from(cell) + 0.5) * GRID_DEG);
            for elevation_deg in centres(180.0).map(|from_nadir_deg| from_nadir_deg - 90.0) {
                let area = elevation_deg.to_radians().cos();
                for direction in centres(360.0).map(|azimuth_deg| unit_vector(azimuth_deg, elevation_deg)) {
                    let wave = harmonics::plane_wave(direction);
                    for (row, gain) in
                        rows.iter_mut().zip(self.panner.pan_fading(direction)).filter(|(_, gain)| *gain > 0.0)
                    {
                        row.iter_mut().zip(wave).for_each(|(sum, harmonic)| *sum += area * gain * harmonic);
                    }
                    total_area += area;
                }
            }
            for row in &mut rows {
                for (harmonic, sum) in row.iter_mut().enumerate() {
                    *sum *= (2 * order_of(harmonic) + 1) as f64 / total_area;
                }
            }
            rows
        })
    }
}
