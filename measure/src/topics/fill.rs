//! Fill: the fold-back, and where direct sound and ambience go.

use std::f64::consts::FRAC_1_SQRT_2;

use anyhow::Result;

use crate::analysis::{bands, db, dot};
use crate::plot::{self, Curve};
use crate::signals::{Audio, ambience, noise, voice};
use crate::studio::Studio;
use crate::table;

/// Each with its number of channels. In all of them the LFE is the fourth, and what is not in front follows it.
const LAYOUTS: [(&str, usize); 2] = [("5.1", 6), ("7.1.4", 12)];
const CENTRED: [f64; 2] = [FRAC_1_SQRT_2; 2];

/// 0° is hard left and 90° hard right.
fn panned(pan_deg: f64) -> [f64; 2] {
    [pan_deg.to_radians().cos(), pan_deg.to_radians().sin()]
}

pub fn run(studio: &Studio) -> Result<()> {
    let (talker, room) = (voice(1, 3.0), ambience(2, 2, 3.0));
    let dialogue = talker.spread(&CENTRED) + &room;
    let mut claps = noise(3, 2, 0.5);
    for channel in &mut claps.channels {
        channel.iter_mut().enumerate().for_each(|(frame, sample)| {
            *sample *= frame.checked_sub(9_600).map_or(0.0, |since| (since as f64 / -96.0).exp())
        });
    }
    let fill = |input: &Audio, to: &str, flags: &str| {
        studio.render(input, &format!("--from stereo --to {to} --fill on {flags}"))
    };
    let row = |name: &str, decimals: usize, figure: &dyn Fn(&str, usize) -> Result<f64>| {
        let figures: Result<Vec<f64>> = LAYOUTS.iter().map(|&(to, width)| figure(to, width)).collect();
        figures.map(|figures| table::numbers(name, decimals, figures))
    };
    let spread = |to: &str, width: usize| {
        anyhow::Ok(fill(&room, to, "--fill-amount 100 --fill-centre 0")?.only((0..2).chain(4..width)).part(0.5, 3.0))
    };

    table::header("from stereo to", &LAYOUTS.map(|layout| layout.0));
    row("Error of the Lo/Ro fold-back, dB", 0, &|to, _| {
        Ok(studio
            .render(&fill(&dialogue, to, "")?, &format!("--from {to} --to stereo --rules lo-ro"))?
            .error_db(&dialogue))
    })?;
    row("A centred voice over ambience: its level behind and above, dB", 0, &|to, _| {
        let gains = &fill(&dialogue, to, "")?.gains_of(&talker)[4..];
        Ok(db(dot(gains, gains)))
    })?;
    row(
        "A voice at any pan: the worst change of one side's surrounds and heights in an octave, dB",
        1,
        &|to, width| {
            let octaves_db = |input: &Audio| {
                let output = fill(input, to, "")?.part(0.5, 3.0).spectra();
                let side = |first: usize, band| db((first..width).step_by(2).map(|each| output.band(each, band)).sum());
                anyhow::Ok(
                    bands(180.0, 6_000.0, 1.0).flat_map(|band| [side(4, band), side(5, band)]).collect::<Vec<_>>(),
                )
            };
            let (alone, mut worst_db) = (octaves_db(&room)?, 0.0f64);
            for pan_deg in [0.0, 11.0, 22.5, 34.0, 45.0] {
                let under_voice = octaves_db(&(talker.spread(&panned(pan_deg)) + &room))?;
                worst_db = under_voice.iter().zip(&alone).fold(worst_db, |worst, (a, b)| worst.max((a - b).abs()));
            }
            Ok(worst_db)
        },
    )?;
    row("Three dry voices at once: their level behind and above, dB", 0, &|to, width| {
        let dry = |seed, pan_deg| voice(seed, 3.0).spread(&panned(pan_deg));
        let voices = dry(1, 12.0) + &dry(2, 45.0) + &dry(3, 75.0);
        let energy = |audio: &Audio| audio.channels.iter().map(|channel| dot(channel, channel)).sum::<f64>();
        Ok(db(energy(&fill(&voices, to, "")?.only(4..width)) / energy(&voices)))
    })?;
    row("Ambience: correlation of the two most alike speakers", 2, &|to, width| Ok(spread(to, width)?.likeness()))?;
    row("Ambience: the loudest speaker against the quietest, dB", 1, &|to, width| {
        let powers: Vec<f64> = spread(to, width)?.channels.iter().map(|channel| dot(channel, channel)).collect();
        Ok(db(powers.iter().copied().fold(0.0, f64::max) / powers.iter().copied().fold(f64::MAX, f64::min)))
    })?;
    row("A clap: energy more than 12 ms late, dB", 0, &|to, _| {
        let output = fill(&claps, to, "--fill-amount 100")?;
        Ok(db(output.part(0.212, 0.5).power() * 0.288 / (output.power() * 0.5)))
    })?;
    if let Some(path) = &studio.options.music {
        let music = studio.recording(path, "stereo")?;
        for (name, key) in [
            ("Music: change of loudness, LU", "loudness_lufs"),
            ("Music: change of the true peak, dB", "true_peak_dbtp"),
        ] {
            let read = |audio: &Audio, format: &str| {
                anyhow::Ok(studio.loudness(audio, format)?[key].as_f64().unwrap_or(f64::NAN))
            };
            row(name, 1, &|to, _| Ok(read(&fill(&music, to, "")?, to)? - read(&music, "stereo")?))?;
        }
    }

    // A narrow band of noise in the middle stands for a voice, so that one plot shows both.
    let room = noise(4, 2, 8.0);
    let middle = Audio::from_fn(1, 8.0, |_, time| {
        (0..40)
            .map(|step| {
                0.006 * (std::f64::consts::TAU * (800.0 + 9.7 * f64::from(step)) * time + f64::from(step * step)).sin()
            })
            .sum()
    });
    let (reference, output) = (room.spectra(), fill(&(middle.spread(&CENTRED) + &room), "7.1.4", "")?.spectra());
    let curves = [("Left", 0), ("Centre", 2), ("Left side", 6), ("Left top front", 8)].map(|(name, channel)| Curve {
        name: name.into(),
        points: bands(100.0, 16_000.0, 6.0)
            .map(|band| (band.0, db(output.band(channel, band) / reference.band(0, band))))
            .collect(),
    });
    plot::draw(
        studio,
        "fill",
        "Stereo to 7.1.4: white ambience at 0 dB, and a centred sound at 1 kHz",
        -35.0..15.0,
        &curves,
    )
}
