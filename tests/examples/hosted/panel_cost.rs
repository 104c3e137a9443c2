//! Measures the processor time of the open panel, on the display that `DISPLAY` names.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use periphon_tests::{Audio, Instance, PanelWindow, Product};

const RATE_HZ: usize = 48_000;
const STEP: Duration = Duration::from_millis(20);
/// From and To.
const CASES: [[&str; 2]; 2] = [["7.1.4", "5.1"], ["ambix", "7.1.4"]];
/// Long enough for the meters to fall.
const SETTLING_STEPS: u32 = 300;
const MEASURED_STEPS: u32 = 500;

pub fn run(plugin: Option<PathBuf>) -> Result<()> {
    let plugin = plugin.map_or_else(|| Product::build().map(|product| product.plugin), Ok)?;
    let (mut random, frames) = (fastrand::Rng::with_seed(1), RATE_HZ * STEP.as_millis() as usize / 1000);
    let signal: Audio = (0..12).map(|_| (0..frames).map(|_| 0.2 * (random.f32() - 0.5)).collect()).collect();
    let silence: Audio = signal.iter().map(|channel| vec![0.0; channel.len()]).collect();
    println!("% of a core, without the rasterising threads of a software driver");
    for [from, to] in CASES {
        let mut instance = Instance::load(&plugin, signal.len());
        instance.set("from", from);
        instance.set("to", to);
        instance.activate(RATE_HZ as f64);
        let mut window = PanelWindow::open(&mut instance, 1.0)?;
        for (name, audio) in [("with signal", &signal), ("idle", &silence)] {
            let mut play = |steps| {
                (0..steps).try_for_each(|_| {
                    instance.play(audio, &[]);
                    std::thread::sleep(STEP);
                    window.idle(&mut instance)
                })
            };
            play(SETTLING_STEPS)?;
            let (start, start_s) = (Instant::now(), panel_seconds()?);
            play(MEASURED_STEPS)?;
            let share = (panel_seconds()? - start_s) / start.elapsed().as_secs_f64();
            println!("{from} to {to}, {name}: {:.2}", 100.0 * share);
        }
        window.close(&mut instance);
    }
    Ok(())
}

/// The processor time of all threads but this one, which plays the audio, and the driver's.
fn panel_seconds() -> Result<f64> {
    let mut nanoseconds = 0;
    for task in std::fs::read_dir("/proc/self/task")? {
        let (path, own) = (task?.path(), std::process::id().to_string());
        if !path.ends_with(own) && !std::fs::read_to_string(path.join("comm"))?.starts_with("llvmpipe") {
            let times = std::fs::read_to_string(path.join("schedstat"))?;
            nanoseconds += times.split(' ').next().unwrap_or_default().parse::<u64>()?;
        }
    }
    Ok(nanoseconds as f64 / 1e9)
}
