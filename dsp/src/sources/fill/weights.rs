//! How much ambience each outlet plays, and how what is missing from the fold-back is shared out.

use nalgebra::SMatrix;

use crate::kit::block::MAX_CHANNELS;
use crate::plan::{Fill, FillControls, MAX_SIDES, Outlet};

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
pub(super) fn powers(fill: &Fill, FillControls { amount, height_gain, .. }: FillControls) -> [f64; MAX_CHANNELS] {
    let wish = |outlet: &Outlet| if outlet.speaker.is_height() { f64::from(height_gain).powi(2) } else { 1.0 };
    let (amount, mut powers) = (f64::from(amount), [0.0; MAX_CHANNELS]);
    for side in 0..fill.side_count {
        let members = fill.outlets.iter().enumerate().filter_map(|(index, outlet)| {
            outlet.folds.iter().find(|fold| fold.0 == side).map(|&(_, gain)| (index, outlet, f64::from(gain)))
        });
        let total_wish: f64 = members.clone().map(|(_, outlet, _)| wish(outlet)).sum();
        let share = |index: usize, outlet: &Outlet| {
            amount * wish(outlet) / total_wish + f64::from(index == side) * (1.0 - amount)
        };
        let folded_power: f64 = members.clone().map(|(index, outlet, gain)| share(index, outlet) * gain * gain).sum();
        members.for_each(|(index, outlet, _)| {
            powers[index] += share(index, outlet) / folded_power / outlet.folds.len() as f64
        });
    }
    powers
}
