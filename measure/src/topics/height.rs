//! The height modes, heard through the built-in head, against a real speaker at the channel's place.

use anyhow::Result;

use crate::analysis::{bands, db, mean};
use crate::signals::{Audio, impulses, solo};
use crate::studio::Studio;
use crate::table;

const MODES: [&str; 3] = ["fold", "virtual", "wide"];
const SLOT_SECONDS: f64 = 0.05;
/// Those of 22.2.
const HEIGHT_CHANNELS: std::ops::Range<usize> = 12..21;

pub fn run(studio: &Studio) -> Result<()> {
    let input = impulses(&HEIGHT_CHANNELS.map(|channel| solo(channel, 24)).collect::<Vec<_>>(), SLOT_SECONDS);
    let real = levels_db(&studio.render(&input, "--from 22.2 --to binaural")?);
    let (mut shapes, mut balances) = (Vec::new(), Vec::new());
    for mode in MODES {
        let mut errors: Vec<[Vec<f64>; 2]> = Vec::new();
        for to in ["stereo", "quad", "5.1", "7.1"] {
            let speakers = studio.render(&input, &format!("--from 22.2 --to {to} --height-mode {mode}"))?;
            let heard = levels_db(&studio.render(&speakers, &format!("--from {to} --to binaural"))?);
            let difference =
                |heard: &Vec<f64>, real: &Vec<f64>| heard.iter().zip(real).map(|(heard, real)| heard - real).collect();
            errors.extend(
                heard.iter().zip(&real).map(|(heard, real)| [0, 1].map(|ear| difference(&heard[ear], &real[ear]))),
            );
        }
        let level = |errors: &Vec<f64>| mean(errors.iter().copied());
        let deviation = |errors: &Vec<f64>| mean(errors.iter().map(|error| (error - level(errors)).powi(2))).sqrt();
        shapes.push(mean(errors.iter().flatten().map(deviation)));
        balances.push(mean(errors.iter().map(|[left, right]| (level(left) - level(right)).abs())));
    }
    table::header("mean error, dB", &["`fold`", "`virtual`", "`wide`"]);
    table::numbers("Colour at the ears, 1 to 16 kHz", 1, shapes);
    table::numbers("Level between the ears", 1, balances);
    Ok(())
}

/// By impulse, ear and third octave.
fn levels_db(ears: &Audio) -> Vec<[Vec<f64>; 2]> {
    let of_slot = |slot: Audio| {
        let spectra = slot.spectra();
        [0, 1].map(|ear| bands(1_000.0, 16_000.0, 3.0).map(|band| db(spectra.band(ear, band))).collect())
    };
    ears.slots(SLOT_SECONDS).map(of_slot).collect()
}
