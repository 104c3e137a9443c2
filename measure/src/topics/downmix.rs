//! The active downmix against a fixed matrix.

use std::f64::consts::FRAC_1_SQRT_2;

use anyhow::Result;

use crate::analysis::{bands, db, worst};
use crate::plot::{self, Curve};
use crate::signals::{Audio, noise};
use crate::studio::Studio;
use crate::table;

const MODES: [&str; 2] = ["passive", "active"];

pub fn run(studio: &Studio) -> Result<()> {
    let sound = noise(1, 1, 4.1);
    let late_copy = |ms: f64| sound.part(ms / 1e3, 4.0 + ms / 1e3).beside(&sound.part(0.0, 4.0));
    let mut cases = vec![("The same sound in both".to_owned(), late_copy(0.0))];
    cases.extend([0.25, 1.0, 3.0, 10.0].map(|ms| (format!("A copy {ms} ms late"), late_copy(ms))));
    cases.push(("Exact anti-phase".into(), late_copy(0.0).scaled(&[1.0, -1.0])));
    if let Some(path) = &studio.options.music {
        cases.push(("Music".into(), studio.recording(path, "stereo")?));
    }
    table::header("stereo to mono, dB", &["`passive`", "`active`"]);
    for (name, stereo) in cases {
        let mut cells = Vec::new();
        for mode in MODES {
            let error_db = worst(errors_db(studio, &stereo, mode, 3.0)?.into_iter().map(|point| point.1));
            cells.push(if error_db > 100.0 { "silent".into() } else { table::number(error_db, 1) });
        }
        table::row(&name, cells);
    }
    let curve =
        |mode: &str| anyhow::Ok(Curve { name: mode.into(), points: errors_db(studio, &late_copy(1.0), mode, 24.0)? });
    plot::draw(
        studio,
        "downmix",
        "A sound and its copy 1 ms later, summed",
        -25.0..5.0,
        &[curve(MODES[0])?, curve(MODES[1])?],
    )
}

/// Each band's distance from the sum of the channels' energies, once the averages have settled.
fn errors_db(studio: &Studio, stereo: &Audio, mode: &str, per_octave: f64) -> Result<Vec<(f64, f64)>> {
    let mono = studio.render(stereo, &format!("--from stereo --to mono --downmix {mode}"))?;
    let [mono, parts] = [mono, stereo.scaled(&[FRAC_1_SQRT_2])].map(|audio| audio.part(0.5, audio.seconds()).spectra());
    Ok(bands(100.0, 16_000.0, per_octave).map(|band| (band.0, db(mono.total(band) / parts.total(band)))).collect())
}
