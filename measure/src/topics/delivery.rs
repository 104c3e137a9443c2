//! A whole delivery beside ffmpeg's two-pass `loudnorm`, its memory, and a batch.

use anyhow::{Context, Result};
use serde_json::Value;

use super::speed::{cost, lowest, write_looped};
use crate::signals::{Audio, ambience, noise, voice};
use crate::studio::Studio;
use crate::table;

const SECONDS: usize = 60;
const BATCH_FILES: usize = 8;
const FLAGS: &str =
    "--force --quiet --from 5.1 --preset stereo-lo-ro --limiter on --loudness -16 --true-peak -1 --bits 24";
/// The same downmix and the same target.
const PEER_FILTERS: &str = "pan=stereo|c0=c0+0.7071*c2+0.7071*c4|c1=c1+0.7071*c2+0.7071*c5,loudnorm=I=-16:TP=-1:LRA=20";

pub fn run(studio: &Studio) -> Result<()> {
    let (film, delivery) = (film(), format!("render in.wav out.wav {FLAGS}"));
    let mut peaks_mib = Vec::new();
    for seconds in [10 * SECONDS, SECONDS] {
        write_looped(studio, "in.wav", &film, seconds)?;
        peaks_mib.insert(0, cost(&mut studio.periphon(&format!("{delivery} --report out.html")))?.peak_mib);
    }
    table::header("peak memory, MiB", &["1 min", "10 min"]);
    table::numbers("A delivery with its report", 0, peaks_mib);

    table::header("a minute of 5.1 to stereo at −16 LUFS and −1 dBTP", &["processor seconds", "LUFS", "dBTP"]);
    let [ours] = lowest([studio.periphon(&delivery)])?;
    row(studio, "Periphon", ours.cpu_seconds, "out.wav")?;
    if studio.has_ffmpeg {
        row(studio, "ffmpeg's `loudnorm`, both passes", loudnorm_seconds(studio)?, "peer.wav")?;
    }
    batch(studio)
}

/// Dialogue over ambience, with one shot that gain alone cannot fit under the ceiling.
fn film() -> Audio {
    let bed = ambience(2, 6, 4.0).scaled(&[0.05]) + &voice(1, 4.0).spread(&[0.0, 0.0, 0.2, 0.0, 0.0, 0.0]);
    let burst = noise(3, 6, 4.0);
    bed + &Audio::from_fn(6, 4.0, |channel, seconds| {
        let sample = burst.channels[channel][(seconds * burst.rate_hz).round() as usize];
        if seconds < 2.0 { 0.0 } else { 2.0 * sample * (-(seconds - 2.0) / 0.01).exp() }
    })
}

fn row(studio: &Studio, name: &str, seconds: f64, output: &str) -> Result<()> {
    let found = studio.json(&format!("measure {output}"))?;
    let figure = |key: &str| found[key].as_f64().context("the output is silent");
    table::numbers(name, 2, [seconds, figure("loudness_lufs")?, figure("true_peak_dbtp")?]);
    Ok(())
}

/// The first pass measures, and the second takes its figures.
fn loudnorm_seconds(studio: &Studio) -> Result<f64> {
    let first = format!("-v info -i in.wav -af {PEER_FILTERS}:print_format=json -f null -");
    let log = String::from_utf8(studio.ffmpeg(&first).output()?.stderr)?;
    let figures = log.rfind('{').zip(log.rfind('}')).context("loudnorm printed no figures")?;
    let figures: Value = serde_json::from_str(&log[figures.0..=figures.1])?;
    let options = [("I", "i"), ("TP", "tp"), ("LRA", "lra"), ("thresh", "thresh")].map(|(option, key)| {
        format!(":measured_{option}={}", figures[format!("input_{key}")].as_str().unwrap_or_default())
    });
    let second = format!("-i in.wav -af {PEER_FILTERS}{} -ar 48000 -c:a pcm_s24le peer.wav", options.concat());
    [first, second].iter().map(|words| Ok(cost(&mut studio.ffmpeg(words))?.cpu_seconds)).sum()
}

fn batch(studio: &Studio) -> Result<()> {
    let names = Vec::from_iter((1..=BATCH_FILES).map(|number| format!("reel-{number}.wav")));
    names.iter().try_for_each(|name| std::fs::hard_link(studio.path("in.wav"), studio.path(name)))?;
    let [cost] = lowest([studio.periphon(&format!("render {} --out-dir reels {FLAGS}", names.join(" ")))])?;
    table::header("a batch of such deliveries", &["seconds by the clock", "processor seconds"]);
    table::numbers(&format!("{BATCH_FILES} files"), 2, [cost.wall_seconds, cost.cpu_seconds]);
    Ok(())
}
