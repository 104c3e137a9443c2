//! The equalizers of the published rules, and Lt/Rt's phase shift.

use anyhow::Result;

use crate::analysis::{bands, db, worst};
use crate::plot::{self, Curve};
use crate::signals::{impulses, solo};
use crate::studio::Studio;
use crate::table;

pub fn run(studio: &Studio) -> Result<()> {
    let frequencies = || bands(20.0, 20_000.0, 12.0).map(|band| band.0);
    // 22.2's left top front, left top rear and top channel, each with a layout and an output that it is lowered to.
    let lowered = [
        ("1: front heights", 12, "5.1", 0),
        ("2: other heights", 16, "5.1", 4),
        ("3: the top, to heights", 15, "5.1.4", 6),
        ("4: the top, to ear level", 15, "5.1", 0),
    ];
    let mut curves = Vec::new();
    for (name, input, to, output) in lowered {
        let flags = format!("--from 22.2 --to {to}");
        let gain = studio.json(&format!("matrix {flags}"))?["gains"][output][input].as_f64().unwrap_or(f64::NAN);
        let response = studio.render(&impulses(&[solo(input, 24)], 1.0), &flags)?.spectra();
        let points = frequencies().map(|hz| (hz, db(response.at(output, hz).norm_sqr() / (gain * gain)))).collect();
        curves.push(Curve { name: name.into(), points });
    }
    plot::draw(studio, "equalizers", "The equalizers of the MPEG-H rules", -10.0..4.0, &curves)?;

    let encoded =
        studio.render(&impulses(&[solo(1, 6), solo(5, 6)], 1.0), "--from 5.1 --to stereo --rules lt-rt-90")?;
    let [front, surround] = [0.0, 1.0].map(|start| encoded.part(start, start + 1.0).spectra());
    let errors_deg = frequencies().map(|hz| (front.at(1, hz) / surround.at(1, hz)).arg().to_degrees() - 90.0);
    table::header("`lt-rt-90`, 20 Hz to 20 kHz", &["degrees"]);
    table::numbers("The surrounds' largest distance from 90°", 1, [worst(errors_deg)]);
    Ok(())
}
