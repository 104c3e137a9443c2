//! Plays a generated scene through the built plugin, and writes what comes out.

mod scene;
mod voice;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};
use periphon_tests::{Audio, Instance, Product};

use self::scene::{Part, RATE_HZ};

/// Wide enough for seventh order.
const BUS_WIDTH: usize = 64;
const PEAK: f32 = 0.7;

pub fn run() -> Result<()> {
    let product = Product::build_for_tests()?;
    let (mut stereo, mut cues) = (vec![Vec::new(); 2], Vec::new());
    for part in scene::parts() {
        cues.push((stereo[0].len() / RATE_HZ, part.title));
        for (channel, played) in stereo.iter_mut().zip(play(&product.plugin, part)) {
            channel.extend(played);
        }
    }
    let folder = product.target_dir.join("demo");
    fs::create_dir_all(&folder)?;
    let wav = folder.join("periphon-demo.wav");
    write_wav(&wav, &stereo).with_context(|| format!("could not write {}", wav.display()))?;

    println!("\nPut on headphones and play {}\n", wav.display());
    for (second, title) in cues {
        println!("  {}:{:02}  {title}", second / 60, second % 60);
    }
    println!("\nThe command is {}", product.command.display());
    println!(
        "That was a quick build. `cargo xtask install` makes the optimised plugins and puts them where hosts look."
    );
    Ok(())
}

fn play(plugin: &Path, part: Part) -> Audio {
    let Part { mut input, automation, .. } = part;
    input.resize(BUS_WIDTH, vec![0.0; input[0].len()]);
    let mut instance = Instance::load(plugin, BUS_WIDTH);
    let mut changes: Vec<_> = automation.iter().map(|(frame, id, text)| instance.change(*frame, id, text)).collect();
    changes.sort_by_key(|change| change.frame);
    instance.activate(RATE_HZ as f64);
    instance.play(&input, &changes)
}

fn write_wav(path: &Path, stereo: &Audio) -> Result<()> {
    let peak = stereo.iter().flatten().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
    ensure!(peak > 0.0, "the plugin played nothing");
    let scale = PEAK / peak * (1 << 23) as f32;
    let spec =
        WavSpec { channels: 2, sample_rate: RATE_HZ as u32, bits_per_sample: 24, sample_format: SampleFormat::Int };
    let mut writer = WavWriter::create(path, spec)?;
    for (left, right) in stereo[0].iter().zip(&stereo[1]) {
        writer.write_sample((left * scale) as i32)?;
        writer.write_sample((right * scale) as i32)?;
    }
    Ok(writer.finalize()?)
}
