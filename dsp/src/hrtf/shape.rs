//! An HRTF, reduced to what the renderers need.

use std::fmt;
use std::sync::{Arc, LazyLock};

use super::cues::{BANDS, CueField, Cues};
use crate::geometry::Vector;

/// A head-related transfer function: how a head, its ears and its shoulders shape sound from every direction.
///
/// It can be used at any sample rate.
#[derive(Clone, PartialEq)]
pub struct Hrtf {
    pub(super) name: String,
    pub(super) shape: Arc<Shape>,
}

impl Hrtf {
    /// The KEMAR dummy head, as Bill Gardner and Keith Martin measured it at the MIT Media Lab in 1994.
    pub fn built_in() -> Arc<Self> {
        static KEMAR: LazyLock<Arc<Hrtf>> = LazyLock::new(|| {
            Arc::new(Hrtf::from_bytes(include_bytes!("../../data/kemar.head")).expect("`cargo xtask head` wrote it"))
        });
        KEMAR.clone()
    }

    /// The name to show to a user.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl fmt::Debug for Hrtf {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Hrtf").field("name", &self.name).finish_non_exhaustive()
    }
}

/// The equalised cues of an HRTF. They are rounded as they are stored, so a restored HRTF gives the same samples.
#[derive(PartialEq)]
pub(super) struct Shape {
    /// The highest frequency that was measured well.
    pub(super) top_hz: f32,
    /// The time difference is roughly y times this.
    pub(super) side_lag_s: f32,
    pub(super) points: Vec<Point>,
}

impl Shape {
    pub(super) fn field(&self) -> CueField {
        let magnitudes: [f32; 256] =
            std::array::from_fn(|level| 10f32.powf((FLOOR_DB + level as f32 * LEVEL_STEP_DB) / 20.0));
        let cues = |point: &Point| Cues {
            magnitudes: point.levels.map(|ear| ear.map(|level| magnitudes[usize::from(level)])),
            excess_lag_s: f32::from(point.excess_lag_us) * 1e-6,
        };
        CueField {
            directions: self
                .points
                .iter()
                .map(|point| Vector::from(point.direction.map(f64::from)).normalize())
                .collect(),
            cues: self.points.iter().map(cues).collect(),
        }
    }
}

const FLOOR_DB: f32 = -50.0;
const LEVEL_STEP_DB: f32 = 0.3;

#[derive(PartialEq)]
pub(super) struct Point {
    pub(super) direction: [i16; 3],
    pub(super) excess_lag_us: i16,
    /// In steps above the floor.
    pub(super) levels: [[u8; BANDS]; 2],
}

impl Point {
    pub(super) fn rounded(direction: Vector, cues: &Cues) -> Self {
        let level = |magnitude: f32| ((20.0 * magnitude.log10() - FLOOR_DB) / LEVEL_STEP_DB).round() as u8;
        Self {
            direction: <[f64; 3]>::from(direction).map(|part| (part * f64::from(i16::MAX)).round() as i16),
            excess_lag_us: (cues.excess_lag_s * 1e6).round() as i16,
            levels: cues.magnitudes.map(|ear| ear.map(level)),
        }
    }
}
