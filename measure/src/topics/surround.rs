//! The surround decoder beside ffmpeg's, and height extraction.

use std::f64::consts::FRAC_1_SQRT_2;

use anyhow::Result;

use crate::analysis::{bands, db, dot, worst};
use crate::signals::{Audio, ambience, voice};
use crate::studio::Studio;
use crate::table;

/// Where a matrix encoder puts L, R, C, Ls and Rs.
const ENCODED: [[f64; 2]; 5] = [[1.0, 0.0], [0.0, 1.0], [FRAC_1_SQRT_2; 2], [0.871, -0.49], [-0.49, 0.871]];
const FORMS: [&str; 2] = ["passive", "active"];

pub fn run(studio: &Studio) -> Result<()> {
    decoding(studio)?;
    heights(studio)
}

fn decoding(studio: &Studio) -> Result<()> {
    let row = |name: &str, decimals: usize, stereo: &Audio, figure: &dyn Fn(Audio) -> f64| {
        let ours =
            FORMS.iter().map(|form| studio.render(stereo, &format!("--from stereo --to 5.0 --surround-decode {form}")));
        let peer = studio.has_ffmpeg.then(|| studio.filter(stereo, "surround=chl_out=5.0"));
        let figures: Result<Vec<f64>> = ours.chain(peer).map(|output| output.map(figure)).collect();
        figures.map(|figures| table::numbers(name, decimals, figures))
    };
    let leak_db = |output: Audio, wanted: &[usize]| {
        db(output.only((0..5).filter(|channel| !wanted.contains(channel))).power()
            / output.only(wanted.iter().copied()).power())
    };
    let (first, second) = (voice(1, 2.0), voice(2, 2.0));
    table::header("stereo to 5.0, dB", &["`passive`", "`active`", "ffmpeg"][..2 + usize::from(studio.has_ffmpeg)]);
    for (name, speaker) in [
        ("A centred voice, in the other speakers", 2),
        ("A hard-panned voice, likewise", 0),
        ("A voice encoded in one surround, likewise", 3),
    ] {
        row(name, 0, &first.spread(&ENCODED[speaker]), &|output| leak_db(output, &[speaker]))?;
    }
    for (name, speakers) in [
        ("Two voices at L and C, in the other three", [0, 2]),
        ("At L and R", [0, 1]),
        ("At C and Ls", [2, 3]),
        ("At Ls and Rs", [3, 4]),
    ] {
        let stereo = first.spread(&ENCODED[speakers[0]]) + &second.spread(&ENCODED[speakers[1]]);
        row(name, 0, &stereo, &|output| leak_db(output, &speakers))?;
    }
    if let Some(path) = &studio.options.music {
        let music = studio.recording(path, "stereo")?;
        let given = music.spectra();
        row("Music: change of energy in the worst octave", 1, &music, &|output| {
            let output = output.spectra();
            worst(bands(62.5, 16_000.0, 1.0).map(|band| db(output.total(band) / given.total(band))))
        })?;
    }
    Ok(())
}

fn heights(studio: &Studio) -> Result<()> {
    let (talker, rain) = (voice(1, 2.0), ambience(3, 2, 4.0));
    let row = |name: &str, decimals: usize, surrounds: &Audio, figure: &dyn Fn(Audio) -> Result<f64>| {
        let bed = surrounds.spread(&[0.0; 3]).beside(surrounds);
        let extract =
            |form: &&str| figure(studio.render(&bed, &format!("--from 5.0 --to 5.0.2 --height-extract {form}"))?);
        FORMS.iter().map(extract).collect::<Result<Vec<f64>>>().map(|figures| table::numbers(name, decimals, figures))
    };
    let in_heights = |output: Audio| Ok(db(output.only(5..7).power() / talker.power()));
    let balance_db = |pair: &[Vec<f64>]| db(dot(&pair[0], &pair[0]) / dot(&pair[1], &pair[1]));
    table::header("heights from 5.0, dB", &["`passive`", "`active`"]);
    row("A voice in one surround: its level in the heights", 0, &talker.spread(&ENCODED[0]), &in_heights)?;
    row("A voice in both", 0, &talker.spread(&ENCODED[2]), &in_heights)?;
    row("A voice encoded for one height: separation", 0, &talker.spread(&ENCODED[3]), &|output| {
        Ok(balance_db(&output.channels[5..]))
    })?;
    row("Ambience: left against right in the Lo/Ro downmix", 1, &rain, &|output| {
        Ok(balance_db(&studio.render(&output, "--from 5.0.2 --to stereo --rules lo-ro")?.channels)
            - balance_db(&rain.channels))
    })
}
