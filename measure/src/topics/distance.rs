//! What the exciters fold back from above half the sample rate.

use std::f64::consts::TAU;

use anyhow::Result;

use crate::analysis::db;
use crate::signals::Audio;
use crate::studio::Studio;
use crate::table;

const TONE_KHZ: u8 = 7;

pub fn run(studio: &Studio) -> Result<()> {
    table::header("aliases, dB", &["`soft`", "`classic`", "`hard`", "`hard` at 96 kHz"]);
    for distance_m in [5.0, 1.0, 0.1] {
        let cases = [("soft", 48_000), ("classic", 48_000), ("hard", 48_000), ("hard", 96_000)];
        let figures = cases.map(|(exciter, rate_hz)| aliases_db(studio, distance_m, exciter, rate_hz));
        table::numbers(&format!("{distance_m} m"), 0, figures.into_iter().collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

/// Harmonics and their aliases all fall on whole kilohertz.
fn aliases_db(studio: &Studio, distance_m: f64, exciter: &str, rate_hz: u32) -> Result<f64> {
    let step = TAU * 1e3 * f64::from(TONE_KHZ) / f64::from(rate_hz);
    let tone = Audio {
        rate_hz: rate_hz.into(),
        channels: vec![(0..rate_hz).map(|frame| 0.25 * (step * f64::from(frame)).sin()).collect()],
    };
    let output =
        studio.render(&tone, &format!("--distance {distance_m} --exciter {exciter}"))?.part(0.5, 1.0).spectra();
    let power = |khz: u8| output.at(0, 1e3 * f64::from(khz)).norm_sqr();
    Ok(db((1..20).filter(|khz| khz % TONE_KHZ != 0).map(power).sum::<f64>() / power(TONE_KHZ)))
}
