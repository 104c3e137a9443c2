//! Numbers, flags, gains and times, as the ADM writes them.

use std::ops::RangeInclusive;

use periphon_files::FileError;

use super::xml::Xml;

/// 60 dB.
const MAX_GAIN: f32 = 1000.0;
/// The ADM's clock has two digits for the hours.
const MAX_SECONDS: f64 = 100.0 * 3600.0;

pub(super) fn number(name: &str, text: &str, range: RangeInclusive<f32>) -> Result<f32, FileError> {
    text.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
        FileError::new(format!("{name} must be a number from {} to {}, not '{text:.40}'", range.start(), range.end()))
    })
}

impl Xml {
    /// These read the element that was last left.
    pub(super) fn number(&self, range: RangeInclusive<f32>) -> Result<f32, FileError> {
        number(self.name(), self.text(), range)
    }

    pub(super) fn flag(&self) -> Result<bool, FileError> {
        match self.text() {
            "1" | "true" | "True" => Ok(true),
            "0" | "false" | "False" => Ok(false),
            text => Err(FileError::new(format!("{} must be 0 or 1, not '{text:.40}'", self.name()))),
        }
    }

    /// Linear.
    pub(super) fn gain(&self) -> Result<f32, FileError> {
        match self.attribute("gainUnit") {
            Some(unit) if unit.eq_ignore_ascii_case("dB") => {
                Ok(10f32.powf(self.number(f32::NEG_INFINITY..=20.0 * MAX_GAIN.log10())? / 20.0))
            }
            _ => self.number(-MAX_GAIN..=MAX_GAIN),
        }
    }

    pub(super) fn number_in(&self, key: &str, range: RangeInclusive<f32>) -> Result<Option<f32>, FileError> {
        self.attribute(key).map(|text| number(key, &text, range)).transpose()
    }

    pub(super) fn seconds_in(&self, key: &str) -> Result<Option<f64>, FileError> {
        let Some(text) = self.attribute(key) else { return Ok(None) };
        let refusal = || FileError::new(format!("{key} must be a time such as 00:01:02.50000, not '{text:.40}'"));
        seconds(&text).filter(|seconds| *seconds < MAX_SECONDS).map(Some).ok_or_else(refusal)
    }
}

/// `hh:mm:ss.fraction` or plain seconds. After an `S` comes a rate, and the last number counts frames at that rate.
fn seconds(text: &str) -> Option<f64> {
    let part = |text: &str| text.parse().ok().filter(|number: &f64| *number >= 0.0 && !text.starts_with('-'));
    let (clock, frames_s) = match text.split_once('S') {
        Some((time, rate)) => {
            let (clock, frames) = time.split_once('.').unwrap_or(("0", time));
            (clock, part(frames)? / part(rate)?)
        }
        None => (text, 0.0),
    };
    let mut fields = clock.rsplit(':');
    let total: Option<f64> =
        [1.0, 60.0, 3600.0].into_iter().zip(&mut fields).map(|(unit, field)| Some(unit * part(field)?)).sum();
    Some(total.filter(|_| fields.next().is_none())? + frames_s)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_each_form() {
        for (text, expected) in
            [("01:02:03.25000", 3723.25), ("00:00:01.24000S48000", 1.5), ("480S48000", 0.01), ("0.5", 0.5)]
        {
            assert_eq!(seconds(text), Some(expected));
        }
        for text in ["", "-00:00:01.0", "00:00:00:01", "soon", "NaN"] {
            assert_eq!(seconds(text), None, "{text}");
        }
    }
}
