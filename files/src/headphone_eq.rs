//! Headphone equalizers, as the text that AutoEq publishes and Equalizer APO reads.

mod words;

use std::f64::consts::{LN_2, TAU};
use std::path::Path;

use periphon_dsp::{EqFilter, EqShape, HeadphoneEq};

use self::words::Words;
use crate::FileError;
use crate::text::{check_size, decode_text, read_limited};

const LIMIT_MIB: u64 = 1;
const EXAMPLE: &str = "Filter 1: ON PK Fc 1000 Hz Gain -3 dB Q 1.4";

/// Reads an equalizer file. The equalizer takes the file's name.
pub fn read_headphone_eq(path: &Path) -> Result<HeadphoneEq, FileError> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.strip_suffix(" ParametricEQ").unwrap_or(&stem);
    parse_headphone_eq(name, read_limited(path, LIMIT_MIB)?).map_err(|error| error.in_file(path))
}

/// Reads the content of an equalizer file, as bytes in any usual encoding or as text.
pub fn parse_headphone_eq(name: &str, content: impl AsRef<[u8]>) -> Result<HeadphoneEq, FileError> {
    check_size(content.as_ref().len() as u64, LIMIT_MIB)?;
    let text = decode_text(content.as_ref()).replace("\r\n", "\n");
    let (mut eq, mut is_empty) = (HeadphoneEq::named(name), true);
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let mut words = Words::new(line.split('#').next().unwrap_or_default());
        if !words.is_finished() {
            read_line(&mut words, &mut eq).map_err(|error| error.at(format_args!("line {number}")))?;
            is_empty = false;
        }
    }
    if is_empty {
        return Err(FileError::new(format!("it holds no equalizer; a line of one reads '{EXAMPLE}'")));
    }
    Ok(eq)
}

/// The text that [`parse_headphone_eq`] reads back as `eq`.
pub fn headphone_eq_to_text(eq: &HeadphoneEq) -> String {
    let line = |(number, filter): (usize, &EqFilter)| {
        let kind = match filter.shape() {
            EqShape::LowShelf => "LSC",
            EqShape::HighShelf => "HSC",
            _ => "PK",
        };
        let mut hz = filter.frequency_hz().to_string();
        if has_thousands_mark(&hz) {
            hz.push('0');
        }
        format!("Filter {number}: ON {kind} Fc {hz} Hz Gain {} dB Q {}\n", filter.gain_db(), filter.q())
    };
    format!("Preamp: {} dB\n", eq.preamp_db()) + &(1..).zip(eq.filters()).map(line).collect::<String>()
}

fn read_line(words: &mut Words, eq: &mut HeadphoneEq) -> Result<(), FileError> {
    if words.take("Preamp") {
        words.take(":");
        eq.add_preamp(words.quantity("Preamp", "dB")? as f32).map_err(FileError::new)?;
    } else if words.take("Filter") {
        words.take_number();
        words.take(":");
        if words.take("OFF") {
            return Ok(());
        }
        if !words.take("ON") {
            return Err(words.expected("ON or OFF"));
        }
        // Room EQ Wizard fills its unused places with these.
        if !words.take("None") {
            eq.add_filter(read_filter(words)?).map_err(FileError::new)?;
        }
    } else if words.take("GraphicEQ") {
        return Err(FileError::new("a graphic equalizer cannot be played; take AutoEq's ParametricEQ.txt instead"));
    } else {
        return Err(words.expected("Preamp, Filter or a comment after #"));
    }
    if words.is_finished() { Ok(()) } else { Err(words.expected("the end of the line")) }
}

#[derive(Clone, Copy)]
enum Width {
    Q(f64),
    Octaves(f64),
    /// A shelf's steepness. 1 is the most that does not overshoot.
    Slope(f64),
}

fn read_filter(words: &mut Words) -> Result<EqFilter, FileError> {
    const KINDS: [(&str, EqShape, bool); 6] = [
        ("PK", EqShape::Peak, false),
        ("PEQ", EqShape::Peak, false),
        ("LSC", EqShape::LowShelf, false),
        ("HSC", EqShape::HighShelf, false),
        ("LS", EqShape::LowShelf, true),
        ("HS", EqShape::HighShelf, true),
    ];
    let Some((_, shape, is_corner)) = KINDS.into_iter().find(|(name, ..)| words.take(name)) else {
        return Err(words.expected("a filter of the kind PK, LSC, HSC, LS or HS"));
    };
    let (mut hz, mut gain_db, mut width) = (None, None, None);
    if shape != EqShape::Peak && words.peek_number().is_some() {
        width = Some(Width::Slope(words.quantity("the kind", "dB")? / 12.0));
    }
    while !words.is_finished() {
        if hz.is_none() && words.take("Fc") {
            let scale = if words.peek_number().is_some_and(has_thousands_mark) { 1000.0 } else { 1.0 };
            hz = Some(scale * words.quantity("Fc", "Hz")?);
        } else if gain_db.is_none() && words.take("Gain") {
            gain_db = Some(words.quantity("Gain", "dB")?);
        } else if width.is_none() && words.take("Q") {
            width = Some(Width::Q(words.quantity("Q", "")?));
        } else if width.is_none() && shape == EqShape::Peak && words.take("BW") {
            words.take("Oct");
            width = Some(Width::Octaves(words.quantity("BW Oct", "")?));
        } else {
            return Err(words.expected("Fc, Gain and Q, once each"));
        }
    }
    let missing = |what: &str| FileError::new(format!("the filter has no {what}; a whole line reads '{EXAMPLE}'"));
    let (hz, gain_db) = (hz.ok_or_else(|| missing("Fc"))?, gain_db.ok_or_else(|| missing("Gain"))?);
    match width {
        Some(width) => cookbook_filter(shape, is_corner, hz, gain_db, width),
        None if shape == EqShape::Peak => Err(missing("Q")),
        // Equalizer APO's choice, which also takes `Fc` as the middle then.
        None => cookbook_filter(shape, false, hz, gain_db, Width::Slope(0.9)),
    }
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
    filter(if shape == EqShape::LowShelf { hz * to_middle } else { hz / to_middle })
}

/// Room EQ Wizard writes 1250 Hz as `1,250` or `1.250`, and Equalizer APO reads it so. From 25 on, that would be past
/// hearing, so the mark is a decimal one.
fn has_thousands_mark(number: &str) -> bool {
    let is_thousands = |whole: &str| whole.parse().is_ok_and(|thousands: u8| (1..25).contains(&thousands));
    number.split_once('.').is_some_and(|(whole, rest)| is_thousands(whole) && rest.len() == 3 && !rest.contains('e'))
}
