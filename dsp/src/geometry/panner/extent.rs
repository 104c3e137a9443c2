//! The size of a source, after ITU-R BS.2127: a weighted sum of the gains of point sources all over the sphere.
//!
//! A source covers all directions within some angle of an arc, which makes a rectangle with round ends. Outside it the
//! weights fade to zero.

use std::f32::consts::PI;
use std::sync::LazyLock;

use super::PanGains;
use crate::geometry::{Vector, unit_vector};
use crate::kit::block::MAX_CHANNELS;
use crate::kit::ramp;
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};

/// The spacing of the point sources.
const GRID_DEG: f64 = 5.0;
/// The weights fall from 1 to 0 over this angle.
const FADE_DEG: f32 = 10.0;

/// The angles that a source covers from edge to edge, each from 0° to 360°.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Extent {
    pub(crate) width_deg: f32,
    pub(crate) height_deg: f32,
}

impl Extent {
    pub(crate) const POINT: Self = Self::round(0.0);

    pub(crate) const fn round(size_deg: f32) -> Self {
        Self { width_deg: size_deg, height_deg: size_deg }
    }

    /// The share of the power that comes from the grid. The grid is too coarse for a small source, which is therefore
    /// partly a point.
    pub(super) fn spread_share(self) -> f32 {
        (self.width_deg.max(self.height_deg).max(0.0) / FADE_DEG).min(1.0)
    }
}

/// One value for each point of a tile, which is a run of neighbours in the grid.
type Lanes = [f32; WIDTH];

/// Rows of equal elevation, each with as many points as keep them about [`GRID_DEG`] apart.
fn grid() -> Vec<Vector> {
    let row = |row: u8| {
        let elevation_deg = f64::from(row) * GRID_DEG - 90.0;
        let count = (360.0 / GRID_DEG * elevation_deg.to_radians().cos()).round().max(1.0);
        (0..count as u8).map(move |point| unit_vector(360.0 * f64::from(point) / count, elevation_deg))
    };
    (0..=(180.0 / GRID_DEG) as u8).flat_map(row).collect()
}

/// The grid's points, and their x, y and z by tile.
static GRID: LazyLock<(Vec<Vector>, Vec<[Lanes; 3]>)> = LazyLock::new(|| {
    let points = grid();
    let tile = |points: &[Vector]| {
        [0, 1, 2].map(|axis| std::array::from_fn(|lane| points.get(lane).map_or(0.0, |point| point[axis] as f32)))
    };
    let tiles = points.chunks(WIDTH).map(tile).collect();
    (points, tiles)
});

/// The gains of a point source at each point of the grid. A tile lists only the channels that it plays from.
pub(super) struct ExtentTable {
    tiles: &'static [[Lanes; 3]],
    /// How many entries each tile has.
    entry_counts: Vec<u8>,
    entries: Vec<(u8, Lanes)>,
    channel_count: usize,
}

impl ExtentTable {
    pub(super) fn new(point_gains: impl Fn(Vector) -> PanGains) -> Self {
        let (points, tiles) = &*GRID;
        let mut table = Self { tiles, entry_counts: Vec::new(), entries: Vec::new(), channel_count: 0 };
        for points in points.chunks(WIDTH) {
            let gains: [PanGains; WIDTH] =
                std::array::from_fn(|lane| points.get(lane).map_or([0.0; _], |&point| point_gains(point)));
            let first = table.entries.len();
            for channel in (0..MAX_CHANNELS).filter(|&channel| gains.iter().any(|gains| gains[channel] != 0.0)) {
                table.entries.push((channel as u8, std::array::from_fn(|lane| gains[lane][channel])));
                table.channel_count = table.channel_count.max(channel + 1);
            }
            table.entry_counts.push((table.entries.len() - first) as u8);
        }
        table.entries.shrink_to_fit();
        table
    }

    pub(super) fn channel_count(&self) -> usize {
        self.channel_count
    }

    /// The sum of the gains over a source around the unit vector `centre`.
    pub(super) fn weighted_sum(&self, cpu: Cpu, centre: Vector, extent: Extent) -> PanGains {
        let shape = Shape::new(centre, extent);
        vectorised!(cpu, isa => self.sum_over(isa, &shape))
    }

    #[inline(always)]
    fn sum_over<I: Isa>(&self, isa: I, shape: &Shape) -> PanGains {
        let mut sums = [isa.splat(0.0); MAX_CHANNELS];
        let mut later_entries = &self.entries[..];
        for (tile, &entry_count) in self.tiles.iter().zip(&self.entry_counts) {
            let entries;
            (entries, later_entries) = later_entries.split_at(entry_count.into());
            for lane in (0..WIDTH).step_by(I::LANES) {
                let cosines = shape.cosines_to_arc(isa, isa.load_each(tile, lane));
                if cosines.lane_max() > shape.least_cosine {
                    let weights = shape.weights(isa, cosines);
                    for (channel, gains) in entries {
                        let sum = &mut sums[usize::from(*channel) % MAX_CHANNELS];
                        *sum = weights.madd(isa.load(&gains[lane..]), *sum);
                    }
                }
            }
        }
        let mut gains = [0.0; _];
        for (gain, sum) in gains.iter_mut().zip(&sums[..self.channel_count]) {
            *gain = sum.lane_sum();
        }
        gains
    }
}

/// What a source covers.
struct Shape {
    /// Towards its centre, and from there along its arc.
    axes: [[f32; 3]; 2],
    /// The sine and cosine of the angle from the centre to either end of the arc.
    arc_end: (f32, f32),
    /// The angle from the arc at which the weights reach zero, in radians.
    reach: f32,
    /// The cosine of that angle.
    least_cosine: f32,
}

impl Shape {
    fn new(centre: Vector, extent: Extent) -> Self {
        let left = Vector::z().cross(&centre).try_normalize(1e-7).unwrap_or_else(Vector::y);
        let up = centre.cross(&left);
        #[allow(clippy::manual_clamp, reason = "clamp would pass NaN on")]
        let [width_deg, height_deg] =
            [extent.width_deg, extent.height_deg].map(|size_deg| size_deg.max(FADE_DEG / 2.0).min(360.0));
        let (long_deg, short_deg, axes) = if height_deg > width_deg {
            (height_deg, width_deg, [centre, up])
        } else {
            (width_deg, height_deg, [centre, left])
        };
        // Past 180° a thin source grows faster, so that at 360° its round ends overlap and it is an even ring.
        let stretch_deg = short_deg * ramp(long_deg, 180.0, 360.0) * (1.0 - ramp(short_deg, 90.0, 180.0));
        // Just short of half a turn, the sine keeps its sign.
        let half_arc = ((long_deg + stretch_deg - short_deg) / 2.0).to_radians().min(PI - 1e-4);
        let reach = (short_deg / 2.0 + FADE_DEG).to_radians();
        Self {
            axes: axes.map(|axis| axis.cast().into()),
            arc_end: half_arc.sin_cos(),
            reach,
            least_cosine: if reach < PI { reach.cos() } else { -2.0 },
        }
    }

    /// The cosine of the angle from each point to the nearest point of the arc.
    #[inline(always)]
    fn cosines_to_arc<I: Isa>(&self, isa: I, [x, y, z]: [I::F32; 3]) -> I::F32 {
        let [ahead, along] = &self.axes;
        let ahead = x.madd(isa.splat(ahead[0]), y.madd(isa.splat(ahead[1]), z * ahead[2]));
        let along = x.madd(isa.splat(along[0]), y.madd(isa.splat(along[1]), z * along[2])).magnitude();
        let (end_sine, end_cosine) = self.arc_end;
        let beside_arc = ahead.madd(ahead, along * along).root();
        let beyond_end = ahead.madd(isa.splat(end_cosine), along * end_sine);
        (along * end_cosine).if_below(ahead * end_sine, beside_arc, beyond_end)
    }

    #[inline(always)]
    fn weights<I: Isa>(&self, isa: I, cosines: I::F32) -> I::F32 {
        let weights = (isa.splat(self.reach) - arc_cosine(isa, cosines)) * FADE_DEG.to_radians().recip();
        weights.at_least(isa.splat(0.0)).at_most(isa.splat(1.0))
    }
}

/// Within 7e-5 radians (Abramowitz and Stegun, 4.4.45).
#[inline(always)]
fn arc_cosine<I: Isa>(isa: I, cosines: I::F32) -> I::F32 {
    let magnitude = cosines.magnitude().at_most(isa.splat(1.0));
    let mut polynomial = isa.splat(-0.018_729_3);
    for coefficient in [0.074_261, -0.212_114_4, 1.570_728_8] {
        polynomial = polynomial.madd(magnitude, isa.splat(coefficient));
    }
    let angle = (isa.splat(1.0) - magnitude).root() * polynomial;
    cosines.if_below(isa.splat(0.0), isa.splat(PI) - angle, angle)
}
