//! ADM masters: memory, levels on each output, and speed and sound beside the EBU's renderer.

mod whole_master;

use anyhow::Result;
use fastrand::Rng;

use super::speed::cost;
use crate::master::{self, Master};
use crate::signals::RATE_HZ;
use crate::studio::{Studio, output_of};
use crate::table;

/// The systems of BS.2051, each with Periphon's name.
#[rustfmt::skip]
const SYSTEMS: [(&str, &str); 10] = [
    ("0+2+0", "stereo"), ("0+5+0", "5.1"), ("2+5+0", "5.1.2"), ("4+5+0", "5.1.4"), ("4+5+1", "4+5+1"),
    ("3+7+0", "3+7+0"), ("4+9+0", "4+9+0"), ("9+10+3", "22.2"), ("0+7+0", "7.1"), ("4+7+0", "7.1.4"),
];
const RENDER: &str = "render in.wav out.wav --force --quiet --to 7.1.4 --to-channel-order itu";
const PEER: &str = "-s 4+7+0 in.wav peer.wav";

type MakeBlock<'a> = &'a dyn Fn(&mut Rng) -> String;

pub fn run(studio: &Studio) -> Result<()> {
    whole_master::run(studio)?;
    if studio.ear_render("--help").output().is_err() {
        eprintln!("ear-render is not installed, so nothing is compared with it.");
        return Ok(());
    }
    speed(studio)?;
    likeness(studio)
}

fn cube(random: &mut Rng) -> String {
    master::cube(2.0 * random.f32() - 1.0, 2.0 * random.f32() - 1.0, random.f32())
}

fn polar(random: &mut Rng, distance: f32) -> String {
    master::polar(360.0 * random.f32() - 180.0, (2.0 * random.f32() - 1.0).asin().to_degrees(), distance)
}

/// The audio is silent and at 8 kHz, which keeps the files within reach of a disk and changes no buffer's size.
pub fn memory(studio: &Studio) -> Result<()> {
    table::header("100 objects, a block every 20 ms", &["blocks", "peak memory, MiB", "processor seconds"]);
    for minutes in [1, 10].into_iter().chain(studio.options.long.then_some(120)) {
        let (master, mut random) = (
            Master { rate_hz: 8000, has_bed: false, objects: 100, blocks: 3000 * minutes, block_ms: 20 },
            Rng::with_seed(1),
        );
        master.write(&studio.path("in.wav"), &[], |_, _| cube(&mut random))?;
        let used = cost(&mut studio.periphon("render in.wav - --to 7.1.4"))?;
        table::numbers(&format!("{minutes} min"), 0, [f64::from(100 * master.blocks), used.peak_mib, used.cpu_seconds]);
    }
    Ok(())
}

fn speed(studio: &Studio) -> Result<()> {
    let (master, mut random) = (
        Master { rate_hz: RATE_HZ as u32, has_bed: false, objects: 64, blocks: 100, block_ms: 100 },
        Rng::with_seed(1),
    );
    let noise: Vec<f64> = (0..100_003).map(|_| 0.02 * (random.f64() - 0.5)).collect();
    master.write(&studio.path("in.wav"), &noise, |_, _| cube(&mut random))?;
    let (ours, theirs) = (cost(&mut studio.periphon(RENDER))?, cost(&mut studio.ear_render(PEER))?);
    table::header("processor time for 10 s", &["seconds", "the EBU's time ÷ ours"]);
    let cells = [table::number(ours.cpu_seconds, 2), table::number(theirs.cpu_seconds / ours.cpu_seconds, 0)];
    table::row("64 moving objects to 7.1.4", cells);
    Ok(())
}

fn likeness(studio: &Studio) -> Result<()> {
    let size = |size: f32| master::size(size, size, size);
    let back = r#"<zoneExclusion><zone minX="-1" maxX="1" minY="-1" maxY="-0.42" minZ="-1" maxZ="1"/></zoneExclusion>"#;
    let lock = "<channelLock>1</channelLock>";
    let cases: [(&str, MakeBlock<'_>); 10] = [
        ("In the cube", &cube),
        ("With a size", &|random| cube(random) + &size(random.f32())),
        ("Diverged", &|random| cube(random) + r#"<objectDivergence positionRange="0.5">0.5</objectDivergence>"#),
        ("Locked", &|random| cube(random) + lock),
        ("The back excluded", &|random| cube(random) + back),
        ("Polar", &|random| polar(random, 1.0)),
        ("Polar, 90° wide and 30° high", &|random| polar(random, 1.0) + "<width>90</width><height>30</height>"),
        ("Polar, at half the distance", &|random| polar(random, 0.5)),
        ("Polar, locked", &|random| polar(random, 1.0) + lock),
        ("Polar, the back excluded", &|random| polar(random, 1.0) + back),
    ];
    // One file holds all the cases, one after the other, as the EBU's renderer is slow to start.
    let (master, mut random) = (
        Master { rate_hz: RATE_HZ as u32, has_bed: false, objects: 1, blocks: 20 * cases.len() as u32, block_ms: 50 },
        Rng::with_seed(1),
    );
    // A constant gives the gains themselves.
    master.write(&studio.path("in.wav"), &[0.5], |_, seconds| cases[seconds as usize].1(&mut random))?;
    let mut worst_db = cases.map(|_| f64::NEG_INFINITY);
    for (system, layout) in SYSTEMS {
        let flags = format!("--force --quiet --to {layout} --to-channel-order itu --rules itu");
        output_of(&mut studio.periphon(&format!("render in.wav out.wav {flags}")))?;
        let ours = studio.load()?;
        output_of(&mut studio.ear_render(&format!("-s {system} in.wav peer.wav")))?;
        // From 24 bits to float.
        output_of(&mut studio.periphon("render peer.wav out.wav --force --quiet"))?;
        for ((worst_db, ours), theirs) in worst_db.iter_mut().zip(ours.slots(1.0)).zip(studio.load()?.slots(1.0)) {
            *worst_db = worst_db.max(ours.part(0.05, 1.0).error_db(&theirs.part(0.05, 1.0)));
        }
    }
    table::header("one moving object", &["difference on the worst of ten systems, dB"]);
    cases.iter().zip(worst_db).for_each(|((name, _), worst_db)| table::numbers(name, 0, [worst_db]));
    Ok(())
}
