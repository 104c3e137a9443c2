//! How much ambience each outlet plays, and how what is missing from the fold-back is shared out.

use nalgebra::SMatrix;

use crate::kit::block::MAX_CHANNELS;
use crate::plan::{Fill, FillControls, MAX_SIDES, Outlet};

/// The levels leave a side's own speaker this much, so that there is always an outlet that folds into that side alone.
const LEAST_OWN_POWER: f64 = 0.01;

/// With D the fold-back, W `spread` and G `mend`, the outlets play W·z + G·(a − D·W·z). That folds back to the ambience
/// a whatever the copies z are, since D·G is the identity.
pub(super) struct Weights {
    /// By outlet.
    pub(super) spread: [f32; MAX_CHANNELS],
    /// By outlet and side: W·(D·W)⁺.
    pub(super) mend: [[f32; MAX_SIDES]; MAX_CHANNELS],
}

impl Weights {
    pub(super) const NONE: Self = Self { spread: [0.0; _], mend: [[0.0; _]; _] };

    pub(super) fn update(&mut self, fill: &Fill, controls: FillControls) {
        let powers = powers(fill, controls);
        // D·W²·Dᵀ, with ones on the diagonal for the sides that do not exist.
        let mut folded = SMatrix::<f64, MAX_SIDES, MAX_SIDES>::from_fn(|row, column| {
            f64::from(row == column && row >= fill.side_count)
        });
        for (outlet, power) in fill.outlets.iter().zip(powers) {
            for &(row, first) in &outlet.folds {
                outlet.folds.iter().for_each(|&(column, second)| {
                    folded[(row, column)] += power * f64::from(first) * f64::from(second)
                });
            }
        }
        // Each side's own outlet always has some power, so this cannot fail.
        let Some(inverse) = folded.cholesky().map(|factors| factors.inverse()) else { return };
        for (index, (outlet, power)) in fill.outlets.iter().zip(powers).enumerate() {
            self.spread[index] = power.sqrt() as f32;
            self.mend[index] = std::array::from_fn(|side| {
                (power * outlet.folds.iter().map(|&(row, gain)| f64::from(gain) * inverse[(row, side)]).sum::<f64>())
                    as f32
            });
        }
    }
}

/// Each outlet's power for ambience of power 1. One that folds into several sides takes the mean of what they give.
pub(super) fn powers(fill: &Fill, controls: FillControls) -> [f64; MAX_CHANNELS] {
    let mut powers = [0.0; MAX_CHANNELS];
    for side in 0..fill.side_count {
        for (index, power) in powers_of_side(fill, side, controls) {
            powers[index] += power / fill.outlets[index].folds.len() as f64;
        }
    }
    powers
}

/// The outlets that fold into one side, with powers that fold back to 1.
fn powers_of_side(fill: &Fill, side: usize, controls: FillControls) -> impl Iterator<Item = (usize, f64)> {
    let members = fill.outlets.iter().enumerate().filter_map(move |(index, outlet)| {
        outlet.folds.iter().find(|fold| fold.0 == side).map(|&(_, gain)| (index, outlet, f64::from(gain).powi(2)))
    });
    let wish = move |outlet: &Outlet| {
        if outlet.speaker.is_height() { f64::from(controls.height_gain).powi(2) } else { 1.0 }
    };
    let (amount, total_wish) = (f64::from(controls.amount), members.clone().map(|each| wish(each.1)).sum::<f64>());
    let share = move |index: usize, outlet: &Outlet| {
        amount * wish(outlet) / total_wish + f64::from(index == side) * (1.0 - amount)
    };
    let folded: f64 = members.clone().map(|(index, outlet, fold)| share(index, outlet) * fold).sum();

    // The side's own speaker makes up for the levels, so that each of them leaves the other groups as they are.
    let levelled = move |index: usize, outlet: &Outlet| {
        share(index, outlet) / folded * outlet.group().map_or(1.0, |group| f64::from(controls.gain_of(group)).powi(2))
    };
    let others = members.filter(move |&(index, ..)| index != side);
    let taken: f64 = others.clone().map(|(index, outlet, fold)| levelled(index, outlet) * fold).sum();
    let own = (1.0 - taken).max(LEAST_OWN_POWER.min(share(side, &fill.outlets[side]) / folded));
    let others = others.map(move |(index, outlet, _)| (index, levelled(index, outlet)));
    others.chain([(side, own)]).map(move |(index, power)| (index, power / (own + taken)))
}
