//! A `Filter` line of an equalizer file, with the meaning that Equalizer APO gives it.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, TAU};

use periphon_dsp::{EqFilter, EqShape};

use super::EXAMPLE;
use super::words::Words;
use crate::FileError;

/// Each kind, and whether its frequency is a shelf's corner. The first kind of a shape is the one that is written.
const KINDS: [(&str, EqShape, bool); 16] = [
    ("PK", EqShape::Peak, false),
    ("PEQ", EqShape::Peak, false),
    ("Modal", EqShape::Peak, false),
    ("LSC", EqShape::LowShelf, false),
    ("HSC", EqShape::HighShelf, false),
    // Room EQ Wizard's shelves with a Q.
    ("LSQ", EqShape::LowShelf, false),
    ("HSQ", EqShape::HighShelf, false),
    ("LS", EqShape::LowShelf, true),
    ("HS", EqShape::HighShelf, true),
    ("LPQ", EqShape::LowPass, false),
    ("LP", EqShape::LowPass, false),
    ("HPQ", EqShape::HighPass, false),
    ("HP", EqShape::HighPass, false),
    ("BP", EqShape::BandPass, false),
    ("NO", EqShape::Notch, false),
    ("AP", EqShape::AllPass, false),
];

#[derive(Clone, Copy)]
enum Width {
    Q(f64),
    Octaves(f64),
    /// A shelf's steepness. 1 is the most that does not overshoot.
    Slope(f64),
}

/// What follows `ON`.
pub(super) fn to_text(filter: &EqFilter) -> String {
    let kind = KINDS.iter().find(|kind| kind.1 == filter.shape()).map_or("PK", |kind| kind.0);
    let mut hz = filter.frequency_hz().to_string();
    if has_thousands_mark(&hz) {
        hz.push('0');
    }
    let gain = if has_gain(filter.shape()) { format!(" Gain {} dB", filter.gain_db()) } else { String::new() };
    format!("{kind} Fc {hz} Hz{gain} Q {}", filter.q())
}

/// Reads what follows `ON`.
pub(super) fn read(words: &mut Words) -> Result<EqFilter, FileError> {
    if words.take("IIR") {
        return Err(FileError::new("IIR coefficients hold for one sample rate only; give the filter's kind, Fc and Q"));
    }
    let Some((_, shape, is_corner)) = KINDS.into_iter().find(|(name, ..)| words.take(name)) else {
        return Err(words.expected("a filter of the kind PK, LSC, HSC, LS, HS, LP, HP, BP, NO or AP"));
    };
    let is_shelf = matches!(shape, EqShape::LowShelf | EqShape::HighShelf);
    let (mut hz, mut gain_db, mut width) = (None, None, None);
    if words.peek_number().is_some() {
        if !is_shelf {
            return Err(FileError::new("only a shelf takes a slope or an order; other filters are of second order"));
        }
        width = Some(Width::Slope(words.quantity("the kind", "dB")? / 12.0));
    }
    // Room EQ Wizard writes "LS Q Fc …" for a shelf that has a Q, and means the frequency as its middle.
    let is_corner = is_corner && !words.take_flag("Q");
    while !words.is_finished() {
        if hz.is_none() && words.take("Fc") {
            hz = Some(read_frequency_hz(words)?);
        } else if gain_db.is_none() && words.take("Gain") {
            gain_db = Some(words.quantity("Gain", "dB")?);
        } else if width.is_none() && words.take("Q") {
            width = Some(Width::Q(words.quantity("Q", "")?));
        } else if width.is_none() && words.take("BW") {
            // Room EQ Wizard gives a Behringer DSP1124P's bandwidth in sixtieths of an octave.
            let scale = if words.take("/") { 1.0 / words.quantity("BW/", "")? } else { 1.0 };
            words.take("Oct");
            width = Some(Width::Octaves(scale * words.quantity("BW Oct", "")?));
        } else if words.take("T") && words.take_number() == Some(60.0) {
            // A modal filter's Q already follows from its decay time.
            words.take("target");
            words.quantity("T60 target", "ms")?;
        } else {
            return Err(words.expected("Fc, Gain and Q, once each"));
        }
    }
    let missing = |what: &str| FileError::new(format!("the filter has no {what}; a whole line reads '{EXAMPLE}'"));
    let hz = hz.ok_or_else(|| missing("Fc"))?;
    // Editors write a gain for every kind, and Equalizer APO ignores it where there is none to have.
    let gain_db = if has_gain(shape) { gain_db.ok_or_else(|| missing("Gain"))? } else { 0.0 };
    // The defaults are Equalizer APO's. Without a width, a shelf's `Fc` is its middle.
    match (width, shape) {
        (Some(width), _) => cookbook_filter(shape, is_corner, hz, gain_db, width),
        (None, EqShape::Peak | EqShape::AllPass) => Err(missing("Q")),
        (None, EqShape::Notch) => cookbook_filter(shape, false, hz, gain_db, Width::Q(30.0)),
        (None, _) if is_shelf => cookbook_filter(shape, false, hz, gain_db, Width::Slope(0.9)),
        (None, _) => cookbook_filter(shape, false, hz, gain_db, Width::Q(FRAC_1_SQRT_2)),
    }
}

fn has_gain(shape: EqShape) -> bool {
    matches!(shape, EqShape::Peak | EqShape::LowShelf | EqShape::HighShelf)
}

fn read_frequency_hz(words: &mut Words) -> Result<f64, FileError> {
    let is_in_thousands = words.peek_number().is_some_and(has_thousands_mark);
    let value = words.quantity("Fc", "Hz")?;
    Ok(if words.take("kHz") || is_in_thousands { 1000.0 * value } else { value })
}

/// With `is_corner`, `hz` is where the shelf reaches its gain, and not its middle.
fn cookbook_filter(
    shape: EqShape,
    is_corner: bool,
    hz: f64,
    gain_db: f64,
    width: Width,
) -> Result<EqFilter, FileError> {
    let amplitude = 10f64.powf(gain_db / 40.0);
    let spread = amplitude + 1.0 / amplitude;
    let q = match width {
        Width::Q(q) => q,
        Width::Slope(slope) => (spread * (1.0 / slope - 1.0) + 2.0).powf(-0.5),
        Width::Octaves(octaves) => {
            // The cookbook makes up for the warping of a digital filter. These files are mostly made for 48 kHz.
            let angle = TAU * hz.min(20_000.0) / 48_000.0;
            0.5 / (LN_2 / 2.0 * octaves * angle / angle.sin()).sinh()
        }
    };
    let filter = |hz: f64| EqFilter::new(shape, hz as f32, gain_db as f32, q as f32).map_err(FileError::new);
    let as_written = filter(hz)?;
    if !is_corner {
        return Ok(as_written);
    }
    let per_slope = (q.powi(-2) - 2.0) / spread + 1.0;
    let to_middle = 10f64.powf(gain_db.abs() / 80.0 * per_slope);
    // Past these limits a shelf is flat over the whole audible band, wherever its middle is.
    filter(if shape == EqShape::LowShelf { hz * to_middle } else { hz / to_middle }.clamp(0.01, 1e8))
}

/// Room EQ Wizard writes 1250 Hz as `1,250` or `1.250`, and Equalizer APO reads it so. From 25 on, that would be past
/// hearing, so the mark is a decimal one.
fn has_thousands_mark(number: &str) -> bool {
    let is_thousands = |whole: &str| whole.parse().is_ok_and(|thousands: u8| (1..25).contains(&thousands));
    number.split_once('.').is_some_and(|(whole, rest)| is_thousands(whole) && rest.len() == 3 && !rest.contains('e'))
}
