//! Scenes on headphones, against a virtual speaker at the source's place.

use std::f64::consts::TAU;

use anyhow::Result;

use super::ambisonics::scene;
use crate::analysis::{Spectra, bands, db, mean, worst};
use crate::signals::{Audio, diffuse, impulses, noise, plane_wave, sphere, voice};
use crate::studio::Studio;
use crate::table;

const DIRECTION_COUNT: usize = 60;
const SLOT_SECONDS: f64 = 0.02;
/// Low enough that no time difference passes half a cycle.
const LAG_HZ: f64 = 600.0;
const TOP_HZ: f64 = 16_000.0;
/// The lowest voice has no harmonics above this.
const VOICES_TOP_HZ: f64 = 4_000.0;

pub fn run(studio: &Studio) -> Result<()> {
    orders(studio)?;
    sharpening(studio)
}

fn orders(studio: &Studio) -> Result<()> {
    let speaker = |(azimuth_deg, elevation_deg): (f64, f64)| {
        let flags = format!("--from mono --to binaural --yaw {azimuth_deg} --pitch {elevation_deg}");
        anyhow::Ok(studio.render(&impulses(&[vec![1.0]], SLOT_SECONDS), &flags)?.spectra())
    };
    let speakers = sphere(DIRECTION_COUNT).map(speaker).collect::<Result<Vec<_>>>()?;
    let mut rows: [Vec<f64>; 3] = Default::default();
    for order in 1..=7 {
        let waves: Vec<_> = sphere(DIRECTION_COUNT).map(|place| plane_wave(place, order)).collect();
        let ears =
            studio.render(&impulses(&waves, SLOT_SECONDS), &format!("--from ambix --order {order} --to binaural"))?;
        let errors: Vec<[f64; 3]> =
            ears.slots(SLOT_SECONDS).zip(&speakers).map(|(ears, speaker)| errors(&ears.spectra(), speaker)).collect();
        rows.iter_mut().enumerate().for_each(|(kind, row)| row.push(mean(errors.iter().map(|each| each[kind]))));
    }
    let [levels, balances, lags] = rows;
    table::header("mean error at order", &["1", "2", "3", "4", "5", "6", "7"]);
    table::numbers("Level in third octaves, dB", 1, levels);
    table::numbers("Level between the ears, dB", 1, balances);
    table::numbers("Time between the ears, µs", 0, lags);
    Ok(())
}

/// In the level, in the level between the ears, and in the time between them.
fn errors(heard: &Spectra, wanted: &Spectra) -> [f64; 3] {
    let error_db = |ear: usize, band| db(heard.band(ear, band) / wanted.band(ear, band));
    let thirds = || bands(250.0, 16_000.0, 3.0);
    let lag_us = |ears: &Spectra| (ears.at(0, LAG_HZ) / ears.at(1, LAG_HZ)).arg() / (TAU * LAG_HZ) * 1e6;
    [
        mean(thirds().flat_map(|band| [0, 1].map(|ear| error_db(ear, band).abs()))),
        mean(thirds().map(|band| (error_db(0, band) - error_db(1, band)).abs())),
        (lag_us(heard) - lag_us(wanted)).abs(),
    ]
}

/// The upmix should change the timbre only as far as the true higher orders would.
fn sharpening(studio: &Studio) -> Result<()> {
    let play = |scene: &Audio, order: i32| studio.render(scene, &format!("--from ambix --order {order} --to binaural"));
    let (field, wave, voices) =
        (diffuse(1, 2.0), scene(&[noise(2, 1, 2.0)], 7), scene(&[1, 2, 3].map(|seed| voice(seed, 2.0)), 7));
    let mut cases = vec![
        ("A diffuse field", field.clone(), play(&field, 1)?, TOP_HZ),
        ("A noise over a diffuse field", wave.only(0..4) + &field, play(&wave, 7)? + &play(&field, 1)?, TOP_HZ),
        ("Three voices", voices.only(0..4), play(&voices, 7)?, VOICES_TOP_HZ),
    ];
    if let Some(path) = &studio.options.scene {
        let first_order = studio.recording(path, "ambix")?.only(0..4);
        cases.push((
            "A microphone's recording, against first order",
            first_order.clone(),
            play(&first_order, 1)?,
            TOP_HZ,
        ));
    }
    table::header("first order upmixed: the worst octave, dB", &["to order 3", "to order 7"]);
    for (name, first_order, wanted, top_hz) in cases {
        let wanted = wanted.spectra();
        let error_db = |order: i32| {
            let heard = play(&first_order, order)?.spectra();
            anyhow::Ok(worst(bands(125.0, top_hz, 1.0).map(|band| db(heard.total(band) / wanted.total(band)))))
        };
        table::numbers(name, 1, [error_db(3)?, error_db(7)?]);
    }
    Ok(())
}
