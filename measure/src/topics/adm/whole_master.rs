//! A whole ADM master: its loudness and the balance of its stems on every kind of output, and how fast it renders.

use std::f32::consts::TAU;
use std::ops::Range;

use anyhow::{Context, Result};

use super::{PEER, RENDER, cost};
use crate::master::{Master, cube, polar, size};
use crate::signals::{Audio, RATE_HZ, ambience, voice};
use crate::studio::{Studio, output_of};
use crate::table;

const SECONDS: f64 = 10.0;
const EFFECTS: usize = 24;
/// Each with its tracks.
const STEMS: [(&str, Range<usize>); 4] =
    [("speech", 0..2), ("music", 2..6), ("effects", 6..6 + EFFECTS), ("bed", 6 + EFFECTS..12 + EFFECTS)];
/// The first is what the others are compared with.
const OUTPUTS: [&str; 12] = [
    "--to 7.1.4",
    "--to 22.2",
    "--to 5.1",
    "--to 5.1 --rules lo-ro",
    "--to 5.1 --height-mode virtual",
    "--to stereo",
    "--to stereo --rules itu",
    "--to stereo --rules lo-ro",
    "--to mono",
    "--to ambix --order 3",
    "--to binaural",
    "--preset headphone-monitoring",
];

pub fn run(studio: &Studio) -> Result<()> {
    let tracks = tracks(studio)?;
    balance(studio, &tracks)?;
    speed(studio, &tracks)
}

fn tracks(studio: &Studio) -> Result<Audio> {
    let music = match &studio.options.music {
        Some(path) => studio.recording(path, "stereo")?,
        None => ambience(3, 2, SECONDS),
    };
    // Each pair of objects plays another part of the music, at its own rate.
    let looped = |side: usize, seconds: f64| music.channels[side][(seconds * music.rate_hz) as usize % music.frames()];
    let level = (2e-4 / music.power()).sqrt();
    let music = Audio::from_fn(4, SECONDS, |track, time| level * looped(track % 2, time + 3.0 * (track / 2) as f64));
    let speech = voice(1, SECONDS).beside(&voice(2, SECONDS));
    let effects = ambience(4, EFFECTS, SECONDS).scaled(&[0.2]);
    let bed = ambience(5, 6, SECONDS).scaled(&[0.3, 0.3, 0.3, 0.0, 0.3, 0.3]);
    Ok(speech.beside(&music).beside(&effects).beside(&bed))
}

/// Where an object is at a time. The effects circle the listener at all heights and in several sizes.
fn block(object: usize, seconds: f32) -> String {
    let effect = object.saturating_sub(6);
    let (turns, rise) = ((0.1 + 0.01 * effect as f32) * seconds + 0.37 * effect as f32, (0.3 * effect as f32).fract());
    let (reach, side) = (1.0 - (0.23 * effect as f32).fract(), if object.is_multiple_of(2) { 1.0 } else { -1.0 });
    let [cube_size, size_deg] = [[0.0, 0.0], [0.1, 20.0], [0.3, 60.0], [0.7, 150.0]][effect / 2 % 4];
    match object {
        0 => cube(0.0, 1.0, 0.0),
        1 => cube(0.6 * (0.5 * seconds).sin(), 0.9, 0.0),
        2 | 3 => polar(40.0 * side, 0.0, 1.0) + &size(30.0, 10.0, 0.0),
        4 | 5 => cube(side, -0.2, 0.6) + &size(0.3, 0.3, 0.3),
        _ if side > 0.0 => {
            let (x, y) = (TAU * turns).sin_cos();
            cube(reach * x, reach * y, rise) + &size(cube_size, cube_size, cube_size)
        }
        _ => polar(360.0 * turns.fract() - 180.0, 70.0 * rise, 1.0) + &size(size_deg, size_deg / 2.0, 0.0),
    }
}

/// Writes the master with all but those tracks silent.
fn write(studio: &Studio, tracks: &Audio, playing: Range<usize>) -> Result<()> {
    let sample =
        |frame: usize, track: usize| if playing.contains(&track) { tracks.channels[track][frame] } else { 0.0 };
    let count = tracks.channels.len();
    let samples = Vec::from_iter((0..tracks.frames() * count).map(|index| sample(index / count, index % count)));
    let (objects, blocks) = (STEMS[2].1.end as u16, SECONDS as u32 * 20);
    let master = Master { rate_hz: RATE_HZ as u32, has_bed: true, objects, blocks, block_ms: 50 };
    Ok(master.write(&studio.path("in.wav"), &samples, block)?)
}

fn balance(studio: &Studio, tracks: &Audio) -> Result<()> {
    let loudness = |flags: &str| {
        output_of(&mut studio.periphon(&format!("render in.wav out.wav --force --quiet {flags}")))?;
        studio.json("measure out.wav")?["loudness_lufs"].as_f64().context("the output is silent")
    };
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for playing in std::iter::once(0..tracks.channels.len()).chain(STEMS.map(|(_, tracks)| tracks)) {
        write(studio, tracks, playing)?;
        columns.push(OUTPUTS.into_iter().map(loudness).collect::<Result<_>>()?);
    }
    table::header("loudness against 7.1.4, LU", &[&["whole"][..], &STEMS.map(|(name, _)| name)].concat());
    for (row, flags) in OUTPUTS.into_iter().enumerate().skip(1) {
        table::numbers(&format!("`{flags}`"), 1, columns.iter().map(|column| column[row] - column[0]));
    }
    Ok(())
}

fn speed(studio: &Studio, tracks: &Audio) -> Result<()> {
    write(studio, tracks, 0..tracks.channels.len())?;
    let peer_seconds = cost(&mut studio.ear_render(PEER)).ok().map(|used| used.cpu_seconds);
    table::header("processor time for 10 s of the whole master", &["seconds", "the EBU's time to 7.1.4 ÷ ours"]);
    for (name, words) in
        [("To 7.1.4", RENDER), ("To headphones", "render in.wav out.wav --force --quiet --to binaural")]
    {
        let seconds = cost(&mut studio.periphon(words))?.cpu_seconds;
        let ratio =
            peer_seconds.map_or("not installed".to_owned(), |peer_seconds| table::number(peer_seconds / seconds, 0));
        table::row(name, [table::number(seconds, 2), ratio]);
    }
    Ok(())
}
