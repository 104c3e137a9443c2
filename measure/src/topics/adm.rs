//! ADM masters: memory, and speed and sound beside the EBU's renderer.

use anyhow::Result;
use fastrand::Rng;

use super::speed::cost;
use crate::master::Master;
use crate::signals::{Audio, RATE_HZ};
use crate::studio::{Studio, output_of};
use crate::table;

/// The speakers of 7.1.4 in `itu` order, which is the EBU's: azimuth and elevation. The LFE stays silent.
#[rustfmt::skip]
const SPEAKERS_DEG: [(f64, f64); 12] = [
    (30.0, 0.0), (-30.0, 0.0), (0.0, 0.0), (0.0, 0.0), (90.0, 0.0), (-90.0, 0.0), (135.0, 0.0), (-135.0, 0.0),
    (45.0, 30.0), (-45.0, 30.0), (135.0, 30.0), (-135.0, 30.0),
];
const RENDER: &str = "render in.wav out.wav --force --quiet --to 7.1.4 --to-channel-order itu";
const PEER: &str = "-s 4+7+0 in.wav peer.wav";

type MakeBlock<'a> = &'a dyn Fn(&mut Rng) -> String;

pub fn run(studio: &Studio) -> Result<()> {
    if studio.ear_render("--help").output().is_err() {
        eprintln!("ear-render is not installed, so nothing is compared with it.");
        return Ok(());
    }
    speed(studio)?;
    likeness(studio)
}

fn cube(random: &mut Rng) -> String {
    let (x, y, z) = (2.0 * random.f32() - 1.0, 2.0 * random.f32() - 1.0, random.f32());
    "<cartesian>1</cartesian>".to_owned() + &positions([("X", x), ("Y", y), ("Z", z)])
}

fn polar(random: &mut Rng, distance: f32) -> String {
    let (azimuth, elevation) = (360.0 * random.f32() - 180.0, random.f32().asin().to_degrees());
    positions([("azimuth", azimuth), ("elevation", elevation), ("distance", distance)])
}

fn positions(coordinates: [(&str, f32); 3]) -> String {
    coordinates.map(|(name, value)| format!(r#"<position coordinate="{name}">{value:.4}</position>"#)).concat()
}

/// The audio is silent and at 8 kHz, which keeps the files within reach of a disk and changes no buffer's size.
pub fn memory(studio: &Studio) -> Result<()> {
    table::header("100 objects, a block every 20 ms", &["blocks", "peak memory, MiB", "processor seconds"]);
    for minutes in [1, 10].into_iter().chain(studio.options.long.then_some(120)) {
        let (master, mut random) =
            (Master { rate_hz: 8000, objects: 100, blocks: 3000 * minutes, block_ms: 20 }, Rng::with_seed(1));
        master.write(&studio.path("in.wav"), &[], || cube(&mut random))?;
        let used = cost(&mut studio.periphon("render in.wav - --to 7.1.4"))?;
        table::numbers(&format!("{minutes} min"), 0, [f64::from(100 * master.blocks), used.peak_mib, used.cpu_seconds]);
    }
    Ok(())
}

fn speed(studio: &Studio) -> Result<()> {
    let (master, mut random) =
        (Master { rate_hz: RATE_HZ as u32, objects: 64, blocks: 100, block_ms: 100 }, Rng::with_seed(1));
    let noise: Vec<f64> = (0..100_003).map(|_| 0.02 * (random.f64() - 0.5)).collect();
    master.write(&studio.path("in.wav"), &noise, || cube(&mut random))?;
    let (ours, theirs) = (cost(&mut studio.periphon(RENDER))?, cost(&mut studio.ear_render(PEER))?);
    table::header("processor time for 10 s", &["seconds", "the EBU's time ÷ ours"]);
    let cells = [table::number(ours.cpu_seconds, 2), table::number(theirs.cpu_seconds / ours.cpu_seconds, 0)];
    table::row("64 moving objects to 7.1.4", cells);
    Ok(())
}

fn likeness(studio: &Studio) -> Result<()> {
    let size = |size: f32| format!("<width>{size}</width><height>{size}</height><depth>{size}</depth>");
    let back = r#"<zoneExclusion><zone minX="-1" maxX="1" minY="-1" maxY="-0.42" minZ="-1" maxZ="1"/></zoneExclusion>"#;
    let lock = "<channelLock>1</channelLock>";
    let cases: [(&str, MakeBlock<'_>); 9] = [
        ("In the cube", &cube),
        ("With a size", &|random| cube(random) + &size(random.f32())),
        ("Diverged", &|random| cube(random) + r#"<objectDivergence positionRange="0.5">0.5</objectDivergence>"#),
        ("Locked", &|random| cube(random) + lock),
        ("The back excluded", &|random| cube(random) + back),
        ("Polar", &|random| polar(random, 1.0)),
        ("Polar, 90° wide and 30° high", &|random| polar(random, 1.0) + "<width>90</width><height>30</height>"),
        ("Polar, at half the distance", &|random| polar(random, 0.5)),
        ("Polar, locked", &|random| polar(random, 1.0) + lock),
    ];
    table::header("one moving object on 7.1.4", &["difference, dB", "mean distance between energy vectors"]);
    for (name, block) in cases {
        let (master, mut random) =
            (Master { rate_hz: RATE_HZ as u32, objects: 1, blocks: 100, block_ms: 20 }, Rng::with_seed(1));
        // A constant gives the gains themselves.
        master.write(&studio.path("in.wav"), &[0.5], || block(&mut random))?;
        output_of(&mut studio.periphon(RENDER))?;
        let ours = studio.load()?;
        output_of(&mut studio.ear_render(PEER))?;
        // From 24 bits to float.
        output_of(&mut studio.periphon("render peer.wav out.wav --force --quiet"))?;
        let theirs = studio.load()?;
        let samples = || ours.channels.iter().flatten().zip(theirs.channels.iter().flatten());
        let error = samples().map(|(a, b)| (a - b).powi(2)).sum::<f64>() / samples().map(|(_, b)| b * b).sum::<f64>();
        let distance = |frame: usize| {
            let [first, second] = [&ours, &theirs].map(|audio| energy_vector(audio, frame));
            first.iter().zip(second).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
        };
        let mean = (0..ours.frames()).map(distance).sum::<f64>() / ours.frames() as f64;
        table::row(name, [table::number(10.0 * error.log10(), 0), table::number(mean, 2)]);
    }
    Ok(())
}

/// The speakers' directions, weighted by their shares of the power.
fn energy_vector(audio: &Audio, frame: usize) -> [f64; 3] {
    let powers = audio.channels.iter().map(|channel| channel[frame].powi(2));
    let (total, mut vector) = (powers.clone().sum::<f64>(), [0.0; 3]);
    for (power, (azimuth_deg, elevation_deg)) in powers.zip(SPEAKERS_DEG) {
        let ((left, front), (up, level)) = (azimuth_deg.to_radians().sin_cos(), elevation_deg.to_radians().sin_cos());
        vector.iter_mut().zip([front * level, left * level, up]).for_each(|(sum, part)| *sum += part * power / total);
    }
    vector
}
