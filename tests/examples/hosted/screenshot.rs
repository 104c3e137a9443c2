//! Redraws the pictures of the panel in `assets/`: the built plugin plays, with its panel open on a virtual display.

mod pictures;

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use periphon_tests::{Audio, Instance, PanelWindow, Product};

use self::pictures::{BUS_WIDTH, PICTURES, Picture, RATE_HZ};

const STEPS_PER_SECOND: usize = 50;
const STEP_FRAMES: usize = RATE_HZ / STEPS_PER_SECOND;
/// How long the panel is given after each thing that is done to it.
const SETTLING_SECONDS: usize = 2;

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
    if let Some(layout) = picture.custom_layout {
        let state = format!(r#"{{"format": 2, "parameters": {{}}, "to_room": {layout}}}"#);
        ensure!(instance.load_state(state.as_bytes()), "the custom layout was refused");
    }
    for (id, text) in picture.settings {
        instance.set(id, text);
    }
    instance.activate(RATE_HZ as f64);
    let mut window = PanelWindow::open(&mut instance, picture.scale)?;
    let mut starts = (0..).step_by(STEP_FRAMES);
    let mut play = |window: &mut PanelWindow, seconds: usize, is_real_time: bool| {
        starts.by_ref().take(seconds * STEPS_PER_SECOND).try_for_each(|start| {
            let channel =
                |channel| (start..start + STEP_FRAMES).map(|frame| (picture.signal)(channel, frame)).collect();
            instance.play(&(0..BUS_WIDTH).map(channel).collect::<Audio>(), &[]);
            if is_real_time {
                sleep(Duration::from_secs(1) / STEPS_PER_SECOND as u32);
            }
            window.idle(&mut instance)
        })
    };
    play(&mut window, SETTLING_SECONDS, true)?;
    for (index, place) in picture.clicks.iter().chain([&picture.pointer]).enumerate() {
        let [x, y] = place.map(|points| (points * picture.scale) as i16);
        window.point_at(x, y)?;
        play(&mut window, 1, true)?;
        if index < picture.clicks.len() {
            window.click_at(x, y)?;
            play(&mut window, SETTLING_SECONDS, true)?;
        }
    }
    play(&mut window, picture.rushed_seconds, false)?;
    play(&mut window, SETTLING_SECONDS, true)?;
    let (pixels, size) = (window.pixels(), window.size);
    window.close(&mut instance);

    let pixels = pixels?;
    ensure!(pixels.iter().any(|&value| value != pixels[0]), "the panel drew nothing; it needs OpenGL");
    let path = product.workspace_dir.join("assets").join(picture.file);
    write_png(&path, size, &pixels).with_context(|| format!("could not write {}", path.display()))?;
    println!("Wrote {}", path.display());
    Ok(())
}

fn write_png(path: &Path, [width, height]: [u32; 2], pixels: &[u8]) -> Result<()> {
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    Ok(writer.finish()?)
}
