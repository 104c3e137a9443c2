//! A map of the directions that the waves of all bins have come from of late.
//!
//! Votes are summed as vectors, in cells on the faces of a cube. So a peak's direction is finer than the cells.

use std::ops::Range;
use std::sync::LazyLock;

use nalgebra::{Vector3, Vector4};

use super::SOURCE_COUNT;
use crate::kit::simd::{Isa, Real, WIDTH};
use crate::kit::{Buffer, Setup, Spectrum, filled, per_hop};
use crate::sources::upmix::multi_wave::WAVE_COUNT;
use crate::sources::upmix::waves::{RUN_BINS, Wave};

/// Cells along a face's edge. An odd number puts the horizon and the median plane in the middle of cells, where sources
/// often are, and where a border would make left differ from right.
const SIDE: usize = 13;
const CELL_COUNT: usize = 6 * SIDE * SIDE;
const PADDED_CELL_COUNT: usize = CELL_COUNT.next_multiple_of(WIDTH);

const AVERAGE_SECONDS: f32 = 0.35;
/// A peak's share is taken of at least this many hops like the last. The first hops of any sound seem to come from few
/// directions, and must not outweigh the diffuse field.
const LEAST_HOPS: f32 = 30.0;
/// The lowest bins hold rumble, and the highest a microphone's spatial aliasing.
const FIRST_VOTING_BIN: usize = 2;
const TOP_VOTING_HZ: f32 = 16_000.0;
/// A wave whose focus is this far below 1 has half a vote. Bins with one or two sources, which are exact, thus decide.
const HALF_VOTE_BLUR: f32 = 0.015;
/// A peak is the sum of the cells within this angle of one.
const PEAK_RADIUS_DEG: f32 = 10.0;
/// No cell within this angle of a peak is the centre of a weaker one.
const PEAK_SPACING_DEG: f32 = 21.0;

/// A direction that many waves have come from.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub(super) direction: Vector3<f32>,
    /// Of all votes that could have been cast, from 0 to about 1.
    pub(super) share: f32,
}

impl Default for Peak {
    fn default() -> Self {
        Self { direction: Vector3::x(), share: 0.0 }
    }
}

/// One wave's votes in a run of bins: unit vectors, and their weights.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Votes {
    directions: [[f32; RUN_BINS]; 3],
    pub(super) weights: [f32; RUN_BINS],
}

impl Votes {
    #[inline(always)]
    pub(super) fn direction<I: Isa>(&self, isa: I, offset: usize) -> [I::F32; 3] {
        let [x, y, z] = &self.directions;
        [isa.load(&x[offset..]), isa.load(&y[offset..]), isa.load(&z[offset..])]
    }
}

/// The cells' geometry, which all instances share.
struct Grid {
    /// The x, y and z of each cell's centre.
    centres: [Buffer<f32>; 3],
    /// For each cell, those within a peak's radius, itself included.
    neighbours: Vec<Box<[u16]>>,
}

static GRID: LazyLock<Grid> = LazyLock::new(|| {
    let units: Vec<Vector3<f32>> = (0..CELL_COUNT).map(centre_of).collect();
    let centres = [0, 1, 2].map(|axis| {
        let mut values = filled(0.0, PADDED_CELL_COUNT);
        values.iter_mut().zip(&units).for_each(|(value, unit)| *value = unit[axis]);
        values
    });
    let least_cosine = PEAK_RADIUS_DEG.to_radians().cos();
    let near = |unit: &Vector3<f32>| {
        (0..).zip(&units).filter(|(_, other)| unit.dot(other) > least_cosine).map(|(cell, _)| cell).collect()
    };
    Grid { centres, neighbours: units.iter().map(near).collect() }
});

pub(super) struct VoteMap {
    grid: &'static Grid,
    voting_bins: Range<usize>,
    /// The fourth entry is 0. It makes a cell one register wide.
    cells: Buffer<Vector4<f32>>,
    /// What the votes would add up to if every bin held one sharp wave: those of earlier hops, and of this one.
    past_full_vote: f32,
    full_vote: f32,
}

impl VoteMap {
    pub(super) fn new(setup: Setup) -> Self {
        let voting_bins = FIRST_VOTING_BIN..setup.bins_up_to(TOP_VOTING_HZ);
        Self {
            grid: &GRID,
            voting_bins,
            cells: filled(Vector4::zeros(), CELL_COUNT),
            past_full_vote: 0.0,
            full_vote: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.cells.fill(Vector4::zeros());
        (self.past_full_vote, self.full_vote) = (0.0, 0.0);
    }

    pub(super) fn has_voters(&self, bins: &Range<usize>) -> bool {
        bins.start < self.voting_bins.end
    }

    /// The most votes that this hop could have cast so far.
    pub(super) fn full_vote(&self) -> f32 {
        self.full_vote
    }

    /// Counts the waves of one run of bins. The fourth root of its power keeps a loud bin from outvoting the rest.
    #[inline(always)]
    pub(super) fn vote<I: Isa>(
        &mut self,
        isa: I,
        spectra: &[Spectrum],
        bins: Range<usize>,
        waves: &[Wave; WAVE_COUNT],
    ) -> [Votes; WAVE_COUNT] {
        let (mut bin_votes, mut all_votes) = ([0.0; RUN_BINS], [Votes::default(); WAVE_COUNT]);
        let voters = self.voting_bins.start.saturating_sub(bins.start)..bins.end.min(self.voting_bins.end) - bins.start;
        for offset in (0..voters.end).step_by(I::LANES) {
            let mut power = isa.splat(0.0);
            for spectrum in &spectra[..4] {
                let (re, im) = spectrum.load(isa, bins.start + offset);
                power = re.madd(re, im.madd(im, power));
            }
            power.root().root().store(&mut bin_votes[offset..]);
        }
        bin_votes[..voters.start].fill(0.0);
        bin_votes[voters.end..].fill(0.0);
        self.full_vote += bin_votes.iter().sum::<f32>();
        for (wave, Votes { directions, weights }) in waves.iter().zip(&mut all_votes) {
            let mut cells = [0.0; RUN_BINS];
            for offset in (0..voters.end).step_by(I::LANES) {
                let (direction, focus) = (wave.direction(isa, offset), wave.focus(isa, offset));
                cell_of(isa, direction).store(&mut cells[offset..]);
                let (per_focus, square) = (isa.splat(1.0) / (focus + f32::MIN_POSITIVE), focus * focus);
                for (part, values) in direction.into_iter().zip(directions.iter_mut()) {
                    (part * per_focus).store(&mut values[offset..]);
                }
                let sharpness = square * square * HALF_VOTE_BLUR / (-focus + (1.0 + HALF_VOTE_BLUR));
                (sharpness * isa.load(&bin_votes[offset..])).store(&mut weights[offset..]);
            }
            let [x, y, z] = directions;
            for offset in voters.clone() {
                if let Some(cell) = self.cells.get_mut(usize::from(cells[offset] as u16)) {
                    *cell += Vector4::new(x[offset], y[offset], z[offset], 0.0) * weights[offset];
                }
            }
        }
        all_votes
    }

    /// Ends a hop: returns the peaks, the strongest first, and lets the votes age.
    #[inline(always)]
    pub(super) fn take_peaks<I: Isa>(&mut self, isa: I) -> [Peak; SOURCE_COUNT] {
        let (mut peaks, mut heights) = ([Peak::default(); SOURCE_COUNT], [0.0; PADDED_CELL_COUNT]);
        // Dividing first keeps the squares within range at any level.
        let scale =
            1.0 / (self.past_full_vote + self.full_vote).max(LEAST_HOPS * self.full_vote).max(f32::MIN_POSITIVE);
        for (cell, height) in heights[..CELL_COUNT].iter_mut().enumerate() {
            *height = (self.sum_around(cell) * scale).norm_squared();
        }
        for peak in &mut peaks {
            let Some(cell) = highest(isa, &heights) else { break };
            let sum = self.sum_around(cell).xyz() * scale;
            let (share, direction) = (sum.norm(), sum.cast::<f64>().normalize().cast());
            *peak = Peak { direction, share };
            heights[cell] = 0.0;
            self.strike_out(isa, direction, &mut heights);
        }
        let kept = 1.0 - per_hop(AVERAGE_SECONDS);
        self.cells.iter_mut().for_each(|cell| *cell *= kept);
        self.past_full_vote = kept * (self.past_full_vote + std::mem::take(&mut self.full_vote));
        peaks
    }

    #[inline(always)]
    fn sum_around(&self, cell: usize) -> Vector4<f32> {
        let mut sum = Vector4::zeros();
        for &neighbour in &self.grid.neighbours[cell] {
            sum += self.cells[usize::from(neighbour)];
        }
        sum
    }

    #[inline(always)]
    fn strike_out<I: Isa>(&self, isa: I, peak: Vector3<f32>, heights: &mut [f32]) {
        let ([x, y, z], nearest) = (&self.grid.centres, isa.splat(PEAK_SPACING_DEG.to_radians().cos()));
        let centres = x.chunks_exact(I::LANES).zip(y.chunks_exact(I::LANES)).zip(z.chunks_exact(I::LANES));
        for (heights, ((x, y), z)) in heights.chunks_exact_mut(I::LANES).zip(centres) {
            let cosine = isa.load(x) * peak.x + isa.load(y) * peak.y + isa.load(z) * peak.z;
            cosine.if_below(nearest, isa.load(heights), isa.splat(0.0)).store(heights);
        }
    }
}

/// The index of the highest value, if that is above 0.
#[inline(always)]
fn highest<I: Isa>(isa: I, values: &[f32]) -> Option<usize> {
    let mut tops = isa.splat(0.0);
    for vector in values.chunks_exact(I::LANES) {
        tops = isa.load(vector).at_least(tops);
    }
    let top = tops.lane_max();
    if top > 0.0 { values.iter().position(|&value| value == top) } else { None }
}

/// The faces are −x, +x, −y, +y, −z and +z. Rows and columns run along the other two axes, in the order x, y, z.
fn centre_of(cell: usize) -> Vector3<f32> {
    let (face, along) = (cell / (SIDE * SIDE), |index: usize| (2.0 * index as f32 + 1.0 - SIDE as f32) / SIDE as f32);
    let (out, row, column) = (if face % 2 == 0 { -1.0 } else { 1.0 }, along(cell / SIDE % SIDE), along(cell % SIDE));
    Vector3::from([[out, row, column], [row, out, column], [row, column, out]][face / 2]).normalize()
}

/// The index of the cell that a vector of any length points through.
#[inline(always)]
fn cell_of<I: Isa>(isa: I, [x, y, z]: [I::F32; 3]) -> I::F32 {
    let (across, up) = (x.magnitude().at_least(y.magnitude()), z.magnitude());
    let flat = [x.magnitude().if_below(y.magnitude(), y, x), x.magnitude().if_below(y.magnitude(), x, y)];
    let flat_face = x.magnitude().if_below(y.magnitude(), isa.splat(2.5), isa.splat(0.5));
    let (out, row, column) =
        (across.if_below(up, z, flat[0]), across.if_below(up, x, flat[1]), across.if_below(up, y, z));
    let face = across.if_below(up, isa.splat(4.5), flat_face) + isa.splat(0.5).with_sign_of(out);
    let scale = isa.splat(0.5 * SIDE as f32) / (out.magnitude() + f32::MIN_POSITIVE * SIDE as f32);
    (face * SIDE as f32 + index_along(isa, row * scale)) * SIDE as f32 + index_along(isa, column * scale)
}

/// From a distance to the middle of a face, in cells, to a row or column.
#[inline(always)]
fn index_along<I: Isa>(isa: I, distance: I::F32) -> I::F32 {
    /// 1.5 × 2²³. A sum of this size has no fraction, so adding it rounds to the nearest whole number.
    const ROUNDING: f32 = 12_582_912.0;
    let middle = (SIDE / 2) as f32;
    (distance.at_most(isa.splat(middle)).at_least(isa.splat(-middle)) + ROUNDING) - (ROUNDING - middle)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::simd::Scalar;
    use crate::kit::testing::noise;

    #[test]
    fn every_direction_falls_into_a_cell_whose_centre_is_near() {
        for cell in 0..CELL_COUNT {
            assert_eq!(cell_of(Scalar, (centre_of(cell) * 1e-4).into()), cell as f32);
        }
        let mut next = noise(6);
        let corners = [[1.0, 1.0, 1.0], [-1.0, 1.0, 0.0], [0.0, -1.0, -1.0]];
        for direction in corners.into_iter().chain(std::iter::repeat_with(|| [next(), next(), next()]).take(2000)) {
            let centre = centre_of(cell_of(Scalar, direction) as usize);
            assert!(centre.angle(&Vector3::from(direction)).to_degrees() < 6.3, "{direction:?}");
        }
    }
}
