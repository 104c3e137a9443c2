//! The rules of ITU-R BS.2127 and of Lo/Ro: where a channel goes when the output lacks it.
//!
//! The first row that applies, and whose destinations all exist, is taken. The right side mirrors the left.

use arrayvec::ArrayVec;

use self::Condition::{Always, From22_2, From22_2To3_7_0, LoRo, To3_7_0};
use crate::format::Label::{self, *};
use crate::format::Layer;
use crate::geometry::Direction;

pub(crate) const MAX_DESTINATIONS: usize = 4;

/// Which rows count beside those that always do.
#[derive(Clone, Copy)]
pub(crate) struct Conditions {
    pub(crate) is_lo_ro: bool,
    pub(crate) is_from_22_2: bool,
}

/// Where one channel goes.
pub(crate) struct Fold {
    /// Each with its gain.
    pub(crate) destinations: ArrayVec<(Label, f32), MAX_DESTINATIONS>,
    pub(crate) is_published: bool,
}

/// `None` if no row fits the speakers that the output `has`.
pub(crate) fn fold(source: Label, conditions: Conditions, has: &dyn Fn(Label) -> bool) -> Option<Fold> {
    if has(source) {
        return Some(Fold { destinations: [(source, 1.0)].into_iter().collect(), is_published: true });
    }
    let on_side = |label: Label| if source.is_right() { label.mirrored() } else { label };
    // The heights of 3+7+0, whose `U_180` is the recommendation's `UH+180`.
    let is_to_3_7_0 =
        || !conditions.is_lo_ro && has(U_180) && has(U_L045) && ![U_L090, U_L110, U_L135].into_iter().any(has);
    let applies = |row: &&Row| match row.condition {
        Always => true,
        LoRo => conditions.is_lo_ro,
        From22_2 => conditions.is_from_22_2,
        To3_7_0 => is_to_3_7_0(),
        From22_2To3_7_0 => conditions.is_from_22_2 && is_to_3_7_0(),
    };
    let mut rows = ROWS.iter().filter(|row| row.source == on_side(source)).filter(applies);
    match rows.find(|row| row.powers.iter().all(|&(label, _)| has(on_side(label)))) {
        Some(row) => Some(Fold {
            destinations: row.powers.iter().map(|&(label, power)| (on_side(label), power.sqrt())).collect(),
            is_published: row.is_published,
        }),
        // The standard has no lower channels beside or behind the listener. They go the way of those above them.
        None if source.layer() == Layer::Lower => {
            let above = Label::nearest(Direction { elevation_deg: 0.0, ..source.direction()? });
            fold(above, conditions, has).map(|fold| Fold { is_published: false, ..fold })
        }
        None => None,
    }
}

#[derive(Clone, Copy)]
enum Condition {
    Always,
    LoRo,
    From22_2,
    To3_7_0,
    From22_2To3_7_0,
}

struct Row {
    source: Label,
    /// Each destination with its squared gain.
    powers: &'static [(Label, f32)],
    condition: Condition,
    is_published: bool,
}

/// A row of BS.2127.
const fn itu(source: Label, powers: &'static [(Label, f32)]) -> Row {
    Row { source, powers, condition: Always, is_published: true }
}

/// A row for Lo/Ro, or for layouts that BS.2127 does not know.
const fn added(source: Label, powers: &'static [(Label, f32)]) -> Row {
    Row { is_published: false, ..itu(source, powers) }
}

impl Row {
    const fn only(self, condition: Condition) -> Self {
        Self { condition, ..self }
    }
}

const HALF: f32 = 0.5;
const THIRD: f32 = 1.0 / 3.0;
const QUARTER: f32 = 0.25;

#[rustfmt::skip]
const ROWS: &[Row] = &[
      itu(M_000,  &[(M_L030, HALF), (M_R030, HALF)]),
    added(M_L015, &[(M_000, HALF), (M_L030, HALF)]),
    added(M_L015, &[(M_L030, 7.0 / 8.0), (M_R030, 1.0 / 8.0)]),
      itu(M_L060, &[(M_L030, 2.0 / 3.0), (M_L110, 1.0 / 3.0)]),
      itu(M_L060, &[(M_L030, HALF), (M_L090, HALF)]),
      itu(M_L060, &[(M_L030, 1.0)]),
    added(M_L090, &[(M_L110, 1.0)]).only(LoRo),
      itu(M_L090, &[(M_L030, 1.0 / 3.0), (M_L110, 2.0 / 3.0)]).only(From22_2),
      itu(M_L090, &[(M_L030, HALF), (M_L110, HALF)]),
    added(M_L090, &[(M_L135, 1.0)]),
    added(M_L090, &[(M_180, HALF)]),
      itu(M_L090, &[(M_L030, HALF)]),
    added(M_L110, &[(M_L090, 1.0)]).only(LoRo),
      itu(M_L110, &[(M_L135, 1.0)]),
    added(M_L110, &[(M_180, HALF)]),
      itu(M_L110, &[(M_L030, HALF)]),
      itu(M_L135, &[(M_L110, 1.0)]),
    added(M_L135, &[(M_180, HALF)]),
      itu(M_L135, &[(M_L030, HALF)]),
      itu(M_180,  &[(M_L135, HALF), (M_R135, HALF)]),
      itu(M_180,  &[(M_L110, HALF), (M_R110, HALF)]),
      itu(M_180,  &[(M_L030, QUARTER), (M_R030, QUARTER)]),
      itu(U_000,  &[(U_L030, HALF), (U_R030, HALF)]),
      itu(U_000,  &[(U_L045, HALF), (U_R045, HALF)]),
    added(U_000,  &[(U_L090, HALF), (U_R090, HALF)]),
      itu(U_000,  &[(M_000, 1.0)]),
      itu(U_000,  &[(M_L030, HALF), (M_R030, HALF)]),
      itu(U_L030, &[(U_L045, 1.0)]),
    added(U_L030, &[(U_L090, 1.0)]),
      itu(U_L030, &[(M_L030, 1.0)]),
      itu(U_L045, &[(U_L030, 1.0)]),
    added(U_L045, &[(U_L090, 1.0)]),
      itu(U_L045, &[(M_L030, 1.0)]),
      itu(U_L090, &[(U_L045, 2.0 * THIRD), (U_180, THIRD)]).only(From22_2To3_7_0),
      itu(U_L090, &[(U_L030, HALF), (U_L110, HALF)]),
      itu(U_L090, &[(U_L045, HALF), (U_L135, HALF)]),
    added(U_L090, &[(U_L030, HALF), (U_L135, HALF)]),
      itu(U_L090, &[(M_L090, 1.0)]),
      itu(U_L090, &[(U_L030, HALF), (M_L110, HALF)]),
    added(U_L090, &[(M_L110, 1.0)]).only(LoRo),
      itu(U_L090, &[(M_L030, HALF), (M_L110, HALF)]),
      itu(U_L090, &[(M_L030, HALF)]),
      itu(U_L110, &[(U_L135, 1.0)]),
      itu(U_L110, &[(U_L045, HALF), (U_180, HALF)]).only(To3_7_0),
    added(U_L110, &[(U_L090, 1.0)]),
      itu(U_L110, &[(M_L110, 1.0)]),
      itu(U_L110, &[(M_L135, 1.0)]),
    added(U_L110, &[(M_180, HALF)]),
      itu(U_L110, &[(M_L030, HALF)]),
      itu(U_L135, &[(U_L110, 1.0)]),
      itu(U_L135, &[(U_L045, THIRD), (U_180, 2.0 * THIRD)]).only(From22_2To3_7_0),
      itu(U_L135, &[(U_L045, HALF), (U_180, HALF)]).only(To3_7_0),
    added(U_L135, &[(U_L090, 1.0)]),
      itu(U_L135, &[(M_L135, 1.0)]),
      itu(U_L135, &[(M_L110, 1.0)]),
    added(U_L135, &[(M_180, HALF)]),
      itu(U_L135, &[(M_L030, HALF)]),
      itu(U_180,  &[(U_L135, HALF), (U_R135, HALF)]),
      itu(U_180,  &[(U_L110, HALF), (U_R110, HALF)]),
    added(U_180,  &[(U_L090, HALF), (U_R090, HALF)]),
    added(U_180,  &[(M_180, 1.0)]),
      itu(U_180,  &[(M_L135, HALF), (M_R135, HALF)]),
      itu(U_180,  &[(M_L110, HALF), (M_R110, HALF)]),
      itu(U_180,  &[(M_L030, QUARTER), (M_R030, QUARTER)]),
      itu(T_000,  &[(U_L045, QUARTER), (U_R045, QUARTER), (U_L135, QUARTER), (U_R135, QUARTER)]),
      itu(T_000,  &[(U_L030, QUARTER), (U_R030, QUARTER), (U_L110, QUARTER), (U_R110, QUARTER)]),
      itu(T_000,  &[(U_L045, THIRD), (U_R045, THIRD), (U_180, THIRD)]).only(To3_7_0),
    added(T_000,  &[(U_L090, HALF), (U_R090, HALF)]),
      itu(T_000,  &[(U_L045, QUARTER), (U_R045, QUARTER), (M_L135, QUARTER), (M_R135, QUARTER)]),
      itu(T_000,  &[(U_L030, QUARTER), (U_R030, QUARTER), (M_L110, QUARTER), (M_R110, QUARTER)]),
      itu(T_000,  &[(M_L030, QUARTER), (M_R030, QUARTER), (M_L135, QUARTER), (M_R135, QUARTER)]),
      itu(T_000,  &[(M_L030, QUARTER), (M_R030, QUARTER), (M_L110, QUARTER), (M_R110, QUARTER)]),
      itu(T_000,  &[(M_L030, QUARTER), (M_R030, QUARTER)]),
      itu(L_000,  &[(M_000, 1.0)]),
      itu(L_000,  &[(M_L030, HALF), (M_R030, HALF)]),
      itu(L_L045, &[(M_L030, 1.0)]),
];
