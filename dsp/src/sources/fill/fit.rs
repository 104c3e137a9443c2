//! Fits the voted positions and the ambience to each band, and gives the Wiener filters that tell them apart.
//!
//! Each lane holds one band.

use super::positions::{POSITION_COUNT, Positions, SURROUNDS, Votes};
use crate::kit::simd::{Isa, Real};
use crate::sources::surround::{FLOOR, Symmetric};

/// With fewer, a voice that has just begun is taken for ambience. With more, ambience is taken for sources.
const UPDATES: usize = 5;
/// The Wiener filter also shrinks the ambience that it does find under a voice. Borrowing a little more makes up for it.
const BORROWED_POWER: f64 = 1.2;

/// Each pair of gains is on left and right.
pub(super) struct Filters<V> {
    /// For the left and the right channel.
    pub(super) ambience: [[V; 2]; 2],
    pub(super) centre: [V; 2],
    /// How much of the other channel's ambience each channel's copies are made of.
    pub(super) borrowed_gain: V,
}

/// The powers of the sources and the ambience that explain a band.
#[derive(Clone, Copy)]
pub(super) struct Model<V> {
    sources: [V; POSITION_COUNT],
    /// Of the two channels together.
    ambience: V,
    /// Of the covariance that they predict.
    inverse: Symmetric<V>,
}

/// `products` are the band's |a|², |b|² and Re(a·b*).
#[inline(always)]
pub(super) fn filters<I: Isa>(
    isa: I,
    positions: &Positions,
    voted: &Model<I::F64>,
    products: [I::F64; 3],
) -> Filters<I::F64> {
    let (band, zero, mut model) = (Symmetric::of_band(isa, products), isa.splat_f64(0.0), *voted);
    for _ in 0..UPDATES {
        model.update(isa, positions, band);
    }
    let Model { sources, ambience, inverse } = &model;

    // What is out of phase belongs behind the listener too.
    let mut spread = Symmetric::diagonal(isa, *ambience * 0.5);
    for position in SURROUNDS {
        spread = spread.with_source(sources[position], positions.axes[position]);
    }
    let ambience = [inverse.times(spread.rows()[0]), inverse.times(spread.rows()[1])];
    let mut centred = [zero; 2];
    for (power, &[left, right]) in sources.iter().zip(&positions.centred_axes) {
        centred = [power.madd(isa.splat_f64(left), centred[0]), power.madd(isa.splat_f64(right), centred[1])];
    }
    Filters { ambience, centre: inverse.times(centred), borrowed_gain: borrowed_gain(isa, band.through(ambience)) }
}

/// A voice hides the ambience along its own axis, which leaves what is `found` lopsided. The copies borrow that much.
#[inline(always)]
fn borrowed_gain<I: Isa>(isa: I, found: Symmetric<I::F64>) -> I::F64 {
    let [_, difference, cross] = harmonics(found);
    let hidden = difference.madd(difference, cross * cross).root() * BORROWED_POWER;
    // No more can be hidden than there is direct sound. Otherwise sound in anti-phase would be doubled.
    let direct = (isa.splat_f64(1.0) - found.trace()).at_least(isa.splat_f64(0.0));
    (hidden.at_most(direct) / (found.trace() + f64::MIN_POSITIVE)).root()
}

impl<V: Real<Element = f64>> Model<V> {
    /// Where the fit of every band starts.
    #[inline(always)]
    pub(super) fn voted<I: Isa<F64 = V>>(isa: I, positions: &Positions, votes: &Votes) -> Self {
        let ambience = isa.splat_f64(votes.ambience.into());
        let mut covariance = Symmetric::diagonal(isa, isa.splat_f64(0.0));
        let mut sources = [ambience; POSITION_COUNT];
        for ((source, &vote), &axis) in sources.iter_mut().zip(&votes.positions).zip(&positions.axes) {
            *source = isa.splat_f64(vote.into());
            covariance = covariance.with_source(*source, axis);
        }
        let mut model = Self { sources, ambience, inverse: covariance };
        model.invert(isa, covariance);
        model
    }

    /// Moves the powers towards those that explain the band best. Their common scale does not matter.
    #[inline(always)]
    fn update<I: Isa<F64 = V>>(&mut self, isa: I, positions: &Positions, band: Symmetric<V>) {
        let (predicted, heard) = (harmonics(self.inverse), harmonics(band.through(self.inverse.rows())));
        let [mut sum, mut cosine_sum, mut sine_sum] = [isa.splat_f64(0.0); 3];
        for (source, &[cosine, sine]) in self.sources.iter_mut().zip(&positions.double_angles) {
            let (cosine, sine) = (isa.splat_f64(cosine), isa.splat_f64(sine));
            *source = *source * heard[2].madd(sine, heard[1].madd(cosine, heard[0]))
                / predicted[2].madd(sine, predicted[1].madd(cosine, predicted[0]));
            (sum, cosine_sum, sine_sum) = (sum + *source, source.madd(cosine, cosine_sum), source.madd(sine, sine_sum));
        }
        self.ambience = self.ambience * heard[0] / predicted[0];
        let (first, second) = ((sum + cosine_sum) * 0.5, (sum - cosine_sum) * 0.5);
        self.invert(isa, Symmetric { first, second, cross: sine_sum * 0.5 });
    }

    /// Takes the covariance of the sources alone.
    #[inline(always)]
    fn invert<I: Isa<F64 = V>>(&mut self, isa: I, sources: Symmetric<V>) {
        const LEAST_POWER: f64 = 1e-30;
        self.ambience = self.ambience + (sources.trace() + self.ambience) * FLOOR + LEAST_POWER;
        let half = self.ambience * 0.5;
        self.inverse = Symmetric { first: sources.first + half, second: sources.second + half, ..sources }.inverse(isa);
    }
}

/// Twice a matrix's quadratic form at the pan angle θ is these three, times 1, cos 2θ and sin 2θ.
#[inline(always)]
fn harmonics<V: Real<Element = f64>>(matrix: Symmetric<V>) -> [V; 3] {
    [matrix.trace(), matrix.first - matrix.second, matrix.cross + matrix.cross]
}
