//! Reads a typed number in any usual unit of its quantity: `110 cm`, `6' 2"`, `300 ms`, `30 right`.

/// The spellings of a unit, and its size in the quantity's base unit.
type Unit = (&'static [&'static str], f64);

const LENGTHS: &[Unit] = &[
    (&["m", "metre", "metres", "meter", "meters"], 1.0),
    (&["cm"], 0.01),
    (&["mm"], 0.001),
    (&["ft", "foot", "feet", "'", "′"], 0.3048),
    (&["in", "inch", "inches", "\"", "″"], 0.0254),
];
const TIMES: &[Unit] =
    &[(&["s", "sec", "second", "seconds"], 1.0), (&["ms", "msec"], 1e-3), (&["us", "µs", "μs"], 1e-6)];
const FREQUENCIES: &[Unit] = &[(&["hz"], 1.0), (&["k", "khz"], 1e3)];
/// Azimuth is positive to the left, and elevation upward.
const ANGLES: &[Unit] = &[
    (&["°", "º", "deg", "degree", "degrees", "l", "left", "°l", "°left", "up", "°up"], 1.0),
    (&["r", "right", "°r", "°right", "down", "°down"], -1.0),
    (&["rad"], 180.0 / std::f64::consts::PI),
];
const LEVELS: &[Unit] = &[(&["db", "dbfs", "dbtp"], 1.0)];
const SHARES: &[Unit] = &[(&["%", "percent"], 1.0)];
/// A level may also be typed as a factor.
const FACTORS: &[Unit] = &[(&["x", "×"], 1.0), (&["%"], 0.01)];

/// The value of `text` in `unit`, which is also the unit of a bare number. A level that is `off` is minus infinity.
pub fn parse(text: &str, unit: &str) -> Option<f32> {
    let text: String = text.to_lowercase().split_whitespace().collect();
    let unit = unit.trim().to_lowercase();
    let is_level = size(LEVELS, &unit).is_some();
    let value = match text.parse::<f64>() {
        _ if is_level && ["off", "-inf", "-∞"].contains(&text.trim_end_matches("db")) => f64::NEG_INFINITY,
        Ok(number) => number,
        Err(_) => {
            let quantities = [LENGTHS, TIMES, FREQUENCIES, ANGLES, LEVELS, SHARES];
            let (units, own_size) = quantities.into_iter().find_map(|units| Some((units, size(units, &unit)?)))?;
            let as_factor = || sum(&text, FACTORS).filter(|_| is_level).map(|factor| 20.0 * factor.log10());
            sum(&text, units).or_else(as_factor)? / own_size
        }
    };
    (!value.is_nan()).then_some(value as f32)
}

/// The same direction, above −180° and up to 180°.
pub fn wrapped_deg(angle_deg: f32) -> f32 {
    angle_deg - 360.0 * ((angle_deg - 180.0) / 360.0).ceil()
}

fn size(units: &[Unit], spelling: &str) -> Option<f64> {
    units.iter().find(|(spellings, _)| spellings.contains(&spelling)).map(|&(_, size)| size)
}

/// Adds up numbers that each have a unit, as in `6ft2in`. A sign in front belongs to the whole.
fn sum(text: &str, units: &[Unit]) -> Option<f64> {
    let (sign, mut rest) = text.strip_prefix('-').map_or((1.0, text.trim_start_matches('+')), |rest| (-1.0, rest));
    let (is_digit, mut total) = (|letter: char| letter.is_ascii_digit() || letter == '.', None);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(|letter| !is_digit(letter))?);
        let (spelling, after) = after.split_at(after.find(is_digit).unwrap_or(after.len()));
        *total.get_or_insert(0.0) += sign * number.parse::<f64>().ok()? * size(units, spelling)?;
        rest = after;
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_read_in_any_unit_of_its_quantity() {
        for (text, unit, expected) in [
            ("110 cm", "m", 1.1),
            ("2.5", "m", 2.5),
            ("6' 2\"", "m", 1.8796),
            ("10 FT", " m", 3.048),
            ("300ms", "s", 0.3),
            ("0.002 s", "ms", 2.0),
            ("0.12 kHz", "Hz", 120.0),
            ("30° right", "°", -30.0),
            ("-45 deg", "°", -45.0),
            ("-1 dB", "dBTP", -1.0),
            ("10 %", "dB", -20.0),
            ("-∞ dB", "dB", f32::NEG_INFINITY),
        ] {
            assert_eq!(parse(text, unit), Some(expected), "{text}");
        }
    }

    #[test]
    fn a_unit_of_another_quantity_is_refused() {
        for (text, unit) in [("3 dB", "m"), ("cm", "m"), ("", "m"), ("1 m 10", "m"), ("nan", "s"), ("-2x", "dB")] {
            assert_eq!(parse(text, unit), None, "{text}");
        }
    }
}
