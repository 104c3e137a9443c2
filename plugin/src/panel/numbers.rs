//! Numbers as the panel writes them.

use periphon_dsp::SpeakerTrim;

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

/// A loudness or a level to one decimal, or a dash while there is none.
pub fn reading(value: Option<f64>) -> String {
    value.map_or("–".into(), |value| signed(value as f32, 1))
}

/// `4:05`, or `1:04:05`.
pub fn clock(seconds: f64) -> String {
    let seconds = (seconds + 1e-6) as u64;
    match seconds / 3600 {
        0 => format!("{}:{:02}", seconds / 60, seconds % 60),
        hours => format!("{hours}:{:02}:{:02}", seconds / 60 % 60, seconds % 60),
    }
}

/// A speaker's delay and gain, such as `2.9 ms` and `−1.2 dB`.
pub fn trim(trim: SpeakerTrim) -> [String; 2] {
    let gain = if trim.gain == 0.0 { "off".into() } else { format!("{} dB", signed(decibels(trim.gain), 1)) };
    [format!("{:.1} ms", 1000.0 * trim.delay_s), if trim.gain < 0.0 { format!("Ø {gain}") } else { gain }]
}
