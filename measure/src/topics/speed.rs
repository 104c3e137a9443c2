//! The whole command beside ffmpeg: time, and memory.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};
use wait4::Wait4;

use crate::signals::{Audio, RATE_HZ, ambience, noise, voice};
use crate::studio::{Studio, output_of};
use crate::table;

/// Each figure is the lowest of this many rounds, as other processes only ever add time.
const ROUNDS: usize = 3;
const SECONDS: usize = 60;
const FLOAT_WAV: &str = "-c:a pcm_f32le peer.wav";

#[derive(Clone, Copy)]
pub struct Cost {
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
    pub peak_mib: f64,
}

pub fn run(studio: &Studio) -> Result<()> {
    memory(studio)?;
    if studio.has_ffmpeg {
        beside_ffmpeg(studio)?;
        flac(studio)?;
    }
    Ok(())
}

fn memory(studio: &Studio) -> Result<()> {
    let mut rows = [
        ("To 5.1", "render in.wav out.wav --force --to 5.1", Vec::new()),
        ("`periphon measure`", "measure in.wav", Vec::new()),
    ];
    for seconds in [10, 100] {
        write_looped(studio, "in.wav", &noise(1, 12, 0.1), seconds)?;
        for (_, words, peaks) in &mut rows {
            peaks.push(cost(&mut studio.periphon(&format!("{words} --from 7.1.4")))?.peak_mib);
        }
    }
    table::header("peak memory for 7.1.4, MiB", &["10 s", "100 s"]);
    rows.into_iter().for_each(|(name, _, peaks)| table::numbers(name, 0, peaks));
    Ok(())
}

fn beside_ffmpeg(studio: &Studio) -> Result<()> {
    write_looped(studio, "stereo.wav", &noise(1, 2, 1.0), SECONDS)?;
    let upmixer = format!("-i stereo.wav -af surround {FLOAT_WAV}");
    let render = |flags: &str| format!("render in.wav out.wav --force --quiet {flags}");
    let mut cases = vec![
        (6, "5.1 to stereo", render("--from 5.1 --to stereo"), "pan", pan(studio, "5.1", "stereo")?),
        (24, "22.2 to 5.1", render("--from 22.2 --to 5.1"), "pan", pan(studio, "22.2", "5.1")?),
        (
            2,
            "Stereo to 5.1, `surround-decode active`",
            render("--to 5.1 --surround-decode active"),
            "surround",
            upmixer.clone(),
        ),
        (2, "Stereo to 5.1, `fill`", render("--to 5.1 --fill on"), "surround", upmixer.clone()),
        (2, "Stereo to 7.1.4, `fill`", render("--to 7.1.4 --fill on"), "surround", upmixer.clone()),
        (4, "Order 1 to 3, 16 channels", render("--from ambix --order 3"), "surround", upmixer.clone()),
        (4, "Order 1 to 7, 64 channels", render("--from ambix --order 7"), "surround", upmixer.clone()),
        (4, "Order 1 to 7 to binaural", render("--from ambix --order 7 --to binaural"), "surround", upmixer),
        (
            6,
            "`periphon measure` on 5.1",
            "measure in.wav --from 5.1".into(),
            "ebur128",
            "-i in.wav -af ebur128=peak=true -f null -".into(),
        ),
    ];
    if std::fs::copy(&studio.options.sofa, studio.path("head.sofa")).is_ok() {
        let peer = format!("-channel_layout 7.1 -i in.wav -af sofalizer=sofa=head.sofa:type=freq {FLOAT_WAV}");
        cases.push((8, "7.1 to binaural", render("--from 7.1 --to binaural"), "sofalizer", peer));
    }
    write_looped(studio, "empty.wav", &noise(1, 2, 1.0), 0)?;
    let [start_up] = lowest([studio.ffmpeg(&format!("-i empty.wav {FLOAT_WAV}"))])?;
    table::header("processor time", &["seconds", "ffmpeg's filter", "its time ÷ ours"]);
    for (channel_count, name, words, filter, peer) in cases {
        write_looped(studio, "in.wav", &noise(1, channel_count, 1.0), SECONDS)?;
        let [ours, theirs] = lowest([studio.periphon(&words), studio.ffmpeg(&peer)])?;
        let ratio = (theirs.cpu_seconds - start_up.cpu_seconds) / ours.cpu_seconds;
        table::row(name, [table::number(ours.cpu_seconds, 2), format!("`{filter}`"), table::number(ratio, 1)]);
    }
    Ok(())
}

/// By the clock, as both programs may use every core.
fn flac(studio: &Studio) -> Result<()> {
    let bed = ambience(2, 6, 2.0).scaled(&[0.1]) + &voice(1, 2.0).spread(&[0.7, 0.5, 1.0, 0.0, 0.2, 0.3]);
    write_looped(studio, "in.wav", &bed, SECONDS)?;
    output_of(&mut studio.ffmpeg("-i in.wav in.flac"))?;
    table::header("24-bit 5.1, by the clock", &["seconds", "ffmpeg's time ÷ ours", "our size ÷ its"]);
    for (name, extension, codec) in [("FLAC to WAV", "wav", "pcm_f32le"), ("FLAC to FLAC", "flac", "flac")] {
        let ours = studio.periphon(&format!("render in.flac out.{extension} --force --quiet"));
        let [ours, theirs] = lowest([ours, studio.ffmpeg(&format!("-i in.flac -c:a {codec} peer.{extension}"))])?;
        let bytes = |stem: &str| anyhow::Ok(studio.path(&format!("{stem}.{extension}")).metadata()?.len() as f64);
        table::numbers(
            name,
            2,
            [ours.wall_seconds, theirs.wall_seconds / ours.wall_seconds, bytes("out")? / bytes("peer")?],
        );
    }
    Ok(())
}

/// ffmpeg's words for our own matrix. It has no equalizers, so it does less work.
fn pan(studio: &Studio, from: &str, to: &str) -> Result<String> {
    let mut matrix = studio.json(&format!("matrix --from {from} --to {to}"))?;
    let gains: Vec<Vec<f64>> = serde_json::from_value(matrix["gains"].take())?;
    let row = |(output, gains): (usize, &Vec<f64>)| {
        let terms =
            gains.iter().enumerate().filter(|(_, gain)| **gain != 0.0).map(|(input, gain)| format!("{gain}*c{input}"));
        format!("|c{output}={}", terms.collect::<Vec<_>>().join("+"))
    };
    let rows: String = gains.iter().enumerate().map(row).collect();
    Ok(format!("-channel_layout {from} -i in.wav -af pan={to}{rows} {FLOAT_WAV}"))
}

/// As 24-bit WAV.
pub fn write_looped(studio: &Studio, name: &str, audio: &Audio, seconds: usize) -> Result<()> {
    let (channels, sample_rate) = (audio.channels.len() as u16, RATE_HZ as u32);
    let spec = WavSpec { channels, sample_rate, bits_per_sample: 24, sample_format: SampleFormat::Int };
    let mut writer = WavWriter::create(studio.path(name), spec)?;
    for frame in (0..audio.frames()).cycle().take(seconds * RATE_HZ as usize) {
        audio
            .channels
            .iter()
            .try_for_each(|channel| writer.write_sample((channel[frame] * f64::from(1 << 23)) as i32))?;
    }
    Ok(writer.finalize()?)
}

/// Runs the commands in turn, so that a machine whose speed drifts treats them alike.
pub fn lowest<const COUNT: usize>(mut commands: [Command; COUNT]) -> Result<[Cost; COUNT]> {
    let mut costs = [Cost { cpu_seconds: f64::MAX, wall_seconds: f64::MAX, peak_mib: 0.0 }; COUNT];
    for _ in 0..ROUNDS {
        for (command, lowest) in commands.iter_mut().zip(&mut costs) {
            let Cost { cpu_seconds, wall_seconds, .. } = cost(command)?;
            lowest.cpu_seconds = lowest.cpu_seconds.min(cpu_seconds);
            lowest.wall_seconds = lowest.wall_seconds.min(wall_seconds);
        }
    }
    Ok(costs)
}

pub fn cost(command: &mut Command) -> Result<Cost> {
    let start = Instant::now();
    let used = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?.wait4().context("could not wait")?;
    ensure!(used.status.success(), "{command:?} failed");
    Ok(Cost {
        cpu_seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        wall_seconds: start.elapsed().as_secs_f64(),
        peak_mib: used.rusage.maxrss as f64 / f64::from(1 << 20),
    })
}
