//! What the bits of a WAV channel mask mean when no named layout has that mask.

use arrayvec::ArrayVec;

use super::Label::{self, *};

const BACK_PAIR: u32 = 0x30;
const SIDE_PAIR: u32 = 0x600;
const BITS: usize = 18;

/// The channels that `mask` names, lowest bit first. Bits that no speaker is defined for are left out.
pub(super) fn labels(mask: u32) -> ArrayVec<Label, BITS> {
    // A lone surround pair stands at 110°, whichever bits it has. The heights follow the ring below them.
    let [back_left, back_right, side_left, side_right, front_left, front_right, rear_left, rear_right] =
        if mask & BACK_PAIR != 0 && mask & SIDE_PAIR != 0 {
            [M_L135, M_R135, M_L090, M_R090, U_L045, U_R045, U_L135, U_R135]
        } else {
            [M_L110, M_R110, M_L110, M_R110, U_L030, U_R030, U_L110, U_R110]
        };
    let ear_level = [M_L030, M_R030, M_000, LFE1, back_left, back_right, M_L015, M_R015, M_180, side_left, side_right];
    let overhead = [T_000, front_left, U_000, front_right, rear_left, U_180, rear_right];
    let by_bit = ear_level.into_iter().chain(overhead).enumerate();
    by_bit.filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, label)| label).collect()
}
