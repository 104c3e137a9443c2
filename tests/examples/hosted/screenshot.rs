//! Redraws the pictures of the panel in `assets/`: the built plugin plays, with its panel open on a virtual display.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use periphon_tests::{Audio, Instance, PanelWindow, Product};

const SCALE: f64 = 2.0;
const BUS_WIDTH: usize = 12;

struct Picture {
    file: &'static str,
    settings: &'static [(&'static str, &'static str)],
    /// The peak level of each input channel that plays.
    levels_db: &'static [f32],
    /// Where the pointer rests, in points.
    pointer: [f64; 2],
}

const PICTURES: [Picture; 2] = [
    Picture {
        file: "panel.png",
        settings: &[
            ("from", "7.1.4"),
            ("to", "5.1"),
            ("downmix", "active"),
            ("centre-trim", "3"),
            ("output-gain", "-3"),
        ],
        levels_db: &[-9.0, -10.0, -6.0, -16.0, -20.0, -24.0, -17.0, -15.0, -13.0, -19.0, -28.0, -25.0],
        // On a cell of the matrix.
        pointer: [815.0, 205.0],
    },
    Picture {
        file: "panner.png",
        settings: &[
            ("from", "stereo"),
            ("to", "7.1.4"),
            ("panner", "on"),
            ("pan-azimuth", "62"),
            ("pan-elevation", "14"),
            ("pan-width", "160"),
            ("distance", "3"),
        ],
        levels_db: &[-8.0, -10.0],
        pointer: [700.0, 20.0],
    },
];
const RATE_HZ: usize = 48_000;
const STEP: Duration = Duration::from_millis(20);
const STEPS: usize = 500;

pub fn run(on_this_display: bool) -> Result<()> {
    if on_this_display {
        let product = Product::build_for_tests()?;
        return PICTURES.iter().try_for_each(|picture| capture(&product, picture));
    }
    let mut server = Command::new("Xvfb")
        .args(["-displayfd", "1", "-screen", "0", "2560x1800x24", "-nolisten", "tcp", "-terminate"])
        .stdout(Stdio::piped())
        .spawn()
        .context("could not start Xvfb; install it, or pass --on-this-display")?;
    let mut number = String::new();
    BufReader::new(server.stdout.take().context("Xvfb has no output")?).read_line(&mut number)?;
    // The plugin finds its display in the environment, which only a new process can be given safely.
    let status = Command::new(std::env::current_exe()?)
        .args(["screenshot", "--on-this-display"])
        .env("DISPLAY", format!(":{}", number.trim()))
        .status();
    _ = server.kill();
    server.wait()?;
    ensure!(status?.success(), "the screenshot was not taken");
    Ok(())
}

fn capture(product: &Product, picture: &Picture) -> Result<()> {
    let mut instance = Instance::load(&product.plugin, BUS_WIDTH);
    for (id, text) in picture.settings {
        instance.set(id, text);
    }
    instance.activate(RATE_HZ as f64);
    let mut window = PanelWindow::open(&mut instance, SCALE)?;
    let mut random = fastrand::Rng::with_seed(1);
    for step in 0..STEPS {
        instance.play(&noise(picture.levels_db, &mut random), &[]);
        window.idle(&mut instance)?;
        if step == STEPS / 2 {
            window.point_at((picture.pointer[0] * SCALE) as i16, (picture.pointer[1] * SCALE) as i16)?;
        }
        sleep(STEP);
    }
    let (pixels, size) = (window.pixels(), window.size);
    window.close(&mut instance);

    let pixels = pixels?;
    ensure!(pixels.iter().any(|&value| value != pixels[0]), "the panel drew nothing; it needs OpenGL");
    let path = product.workspace_dir.join("assets").join(picture.file);
    write_png(&path, size, &pixels).with_context(|| format!("could not write {}", path.display()))?;
    println!("Wrote {}", path.display());
    Ok(())
}

/// One step of noise that the channels partly share, so that the active downmix has something to correct.
fn noise(levels_db: &[f32], random: &mut fastrand::Rng) -> Audio {
    let frames = RATE_HZ * STEP.as_millis() as usize / 1000;
    let shared: Vec<f32> = (0..frames + BUS_WIDTH).map(|_| random.f32() - 0.5).collect();
    let channel = |(index, level_db): (usize, &f32)| {
        let gain = 10f32.powf(level_db / 20.0);
        shared[index..][..frames].iter().map(|shared| gain * (1.5 * shared + 0.5 * (random.f32() - 0.5))).collect()
    };
    levels_db.iter().chain(&[f32::NEG_INFINITY; BUS_WIDTH]).take(BUS_WIDTH).enumerate().map(channel).collect()
}

fn write_png(path: &Path, [width, height]: [u32; 2], pixels: &[u8]) -> Result<()> {
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    Ok(writer.finish()?)
}
