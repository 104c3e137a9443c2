//! The plugin and the command give the same samples.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use fastrand::Rng;
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use periphon_dsp::Param;
use periphon_tests::{Audio, Instance};

use crate::signals::{error_db, noise, part};
use crate::storm::random_text;
use crate::{CHAINS, PRODUCT, RATE_HZ, Setup, inactive};

const FRAMES: usize = 24_000;

/// Frame, parameter id and value.
type Automation<'a> = &'a [(usize, &'a str, String)];

/// What the command makes of `input`, padded with silent channels to `width`.
pub fn render(input: &Audio, width: usize, rate_hz: f64, setup: Setup, automation: Automation) -> Audio {
    let folder = tempfile::tempdir().unwrap();
    let [input_path, output_path, csv_path] = ["in.wav", "out.wav", "moves.csv"].map(|name| folder.path().join(name));
    let (channels, sample_rate) = (input.len() as u16, rate_hz as u32);
    let spec = WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format: SampleFormat::Float };
    let mut writer = WavWriter::create(&input_path, spec).unwrap();
    for frame in 0..input[0].len() {
        input.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
    }
    writer.finalize().unwrap();

    let mut command = Command::new(&PRODUCT.command);
    command.arg("render").args([&input_path, &output_path]);
    command.args(setup.iter().map(|(id, text)| format!("--{id}={text}")));
    if !automation.is_empty() {
        let mut csv = String::from("seconds,parameter,value\n");
        for (frame, id, text) in automation {
            writeln!(csv, "{},{id},{text}", *frame as f64 / rate_hz).unwrap();
        }
        fs::write(&csv_path, csv).unwrap();
        command.arg("--automation").arg(&csv_path);
    }
    let outcome = command.output().unwrap();
    assert!(outcome.status.success(), "{}", String::from_utf8_lossy(&outcome.stderr));

    let reader = WavReader::open(&output_path).unwrap();
    let channels = usize::from(reader.spec().channels);
    let samples: Vec<f32> = reader.into_samples().map(Result::unwrap).collect();
    let mut output: Audio =
        (0..channels).map(|first| samples[first..].iter().step_by(channels).copied().collect()).collect();
    assert!(channels <= width, "the command wrote {channels} channels");
    output.resize(width, vec![0.0; input[0].len()]);
    output
}

/// What a host makes of `input` on a bus of `width` when it bounces: it removes the latency.
pub fn bounce(instance: &mut Instance, input: &Audio, width: usize, automation: Automation) -> Audio {
    let (frames, latency_frames) = (input[0].len(), instance.latency_frames());
    let mut padded = input.clone();
    padded.resize(width, Vec::new());
    padded.iter_mut().for_each(|channel| channel.resize(frames + latency_frames, 0.0));
    let changes: Vec<_> = automation.iter().map(|(frame, id, text)| instance.change(*frame, id, text)).collect();
    part(&instance.play(&padded, &changes), latency_frames..latency_frames + frames)
}

fn assert_same(input_width: usize, width: usize, rate_hz: f64, setup: Setup, automation: Automation) {
    let (input, mut instance) = (noise(input_width, FRAMES), inactive(width, setup));
    instance.activate(rate_hz);
    let played = bounce(&mut instance, &input, width, automation);
    let error_db = error_db(&played, &render(&input, width, rate_hz, setup, automation));
    assert!(error_db < -100.0, "{error_db} dB at {rate_hz} Hz under {setup:?}");
}

#[test]
fn every_chain_equals_the_command() {
    for (input_width, (width, setup)) in [12, 2, 24, 4, 16, 12].into_iter().zip(CHAINS) {
        assert_same(input_width, width, RATE_HZ, setup, &[]);
    }
}

#[test]
fn random_automation_equals_the_command() {
    // A file's channel count fixes its format, and the command has no bypass.
    let fixed = [Param::From, Param::FromOrder, Param::Latency, Param::Bypass];
    let moving: Vec<_> =
        Param::ALL.iter().copied().filter(|param| param.spec().automatable && !fixed.contains(param)).collect();
    let cases: [(usize, f64, Setup); 4] = [
        (2, 44_100.0, &[("from", "stereo"), ("to", "5.1")]),
        (12, 48_000.0, &[("from", "7.1.4"), ("to", "5.1")]),
        (6, 48_000.0, &[("from", "5.1"), ("to", "7.1.4"), ("latency", "live")]),
        (4, 96_000.0, &[("from", "ambix"), ("from-order", "1"), ("to", "binaural")]),
    ];
    for (seed, (input_width, rate_hz, setup)) in cases.into_iter().enumerate() {
        let mut random = Rng::with_seed(seed as u64);
        let mut automation = Vec::new();
        while automation.len() < 150 {
            let param = if random.usize(..8) == 0 { Param::To } else { moving[random.usize(..moving.len())] };
            let text = random_text(param, &mut random);
            // Without a layout file the command refuses this one.
            if text != "custom" {
                automation.push((random.usize(..FRAMES), param.spec().id, text));
            }
        }
        automation.sort_by_key(|&(frame, ..)| frame);
        assert_same(input_width, 64, rate_hz, setup, &automation);
    }
}
