//! Numbers as the panel writes them.

/// A route weaker than this has no figure, because nobody would hear it.
pub const FAINTEST_ROUTE_DB: f32 = -60.0;

/// Ignores the sign.
pub fn decibels(gain: f32) -> f32 {
    20.0 * gain.abs().max(1e-9).log10()
}

pub fn gain_of(level_db: f32) -> f32 {
    10f32.powf(level_db / 20.0)
}

/// With a real minus sign, a plus above zero, and neither on what rounds to zero.
pub fn signed(value: f32, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    match digits.bytes().any(|digit| (b'1'..=b'9').contains(&digit)) {
        true if value < 0.0 => format!("−{digits}"),
        true => format!("+{digits}"),
        false => digits,
    }
}
