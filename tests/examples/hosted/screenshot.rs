//! Redraws the pictures of the panel in `assets/`: the built plugin plays, with its panel open on a virtual display.

mod pictures;

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use periphon_tests::{Audio, Instance, PanelWindow, Product};

use self::pictures::{BUS_WIDTH, PICTURES, Picture, RATE_HZ};

const STEPS_PER_SECOND: usize = 50;
const STEP_FRAMES: usize = RATE_HZ / STEPS_PER_SECOND;
/// The panel has caught up once it has looked different this often. Its meters never stand still.
const SETTLING_CHANGES: usize = 2;
const STEPS_BETWEEN_LOOKS: usize = 60;
const MOST_LOOKS: usize = 100;
/// No audio plays while the pixels are read, so the meters get this long without a look before the picture is taken.
const LAST_STEPS: usize = 300;
const STEP: Duration = Duration::from_millis(1000 / STEPS_PER_SECOND as u64);

pub fn run(on_this_display: bool) -> Result<()> {
    if on_this_display {
        let product = Product::build_for_tests()?;
        return PICTURES.iter().try_for_each(|picture| capture(&product, picture));
    }
    let mut server = Command::new("Xvfb")
        .args(["-displayfd", "1", "-screen", "0", "2560x1800x24", "-nolisten", "tcp", "-noreset"])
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
    let window = PanelWindow::open(&mut instance, picture.scale)?;
    let mut playback = Playback { instance, window, signal: picture.signal, frame: 0 };
    let (pixels, size) = (playback.perform(picture), playback.window.size);
    playback.window.close(&mut playback.instance);

    let pixels = pixels?;
    let path = product.workspace_dir.join("assets").join(picture.file);
    write_png(&path, size, &pixels).with_context(|| format!("could not write {}", path.display()))?;
    println!("Wrote {}", path.display());
    Ok(())
}

/// A plugin that plays a signal, with its panel open.
struct Playback {
    instance: Instance,
    window: PanelWindow,
    signal: fn(usize, usize) -> f32,
    frame: usize,
}

impl Playback {
    /// Returns the pixels at the end.
    fn perform(&mut self, picture: &Picture) -> Result<Vec<u8>> {
        let in_pixels = |place: [f64; 2]| place.map(|points| (points * picture.scale) as i16);
        self.settle()?;
        for [x, y] in picture.clicks.iter().copied().map(in_pixels) {
            self.window.point_at(x, y)?;
            self.play(STEPS_BETWEEN_LOOKS, STEP)?;
            self.window.click_at(x, y)?;
            self.settle()?;
        }
        let [x, y] = in_pixels(picture.pointer);
        self.window.point_at(x, y)?;
        self.play(picture.rushed_seconds * STEPS_PER_SECOND, Duration::ZERO)?;
        self.play(LAST_STEPS, STEP)?;
        self.window.pixels()
    }

    /// Plays in real time until the panel has drawn several frames, however slow the machine is.
    fn settle(&mut self) -> Result<()> {
        let (mut pixels, mut changes) = (self.window.pixels()?, 0);
        for _ in 0..MOST_LOOKS {
            self.play(STEPS_BETWEEN_LOOKS, STEP)?;
            changes += usize::from(std::mem::replace(&mut pixels, self.window.pixels()?) != pixels);
            if changes == SETTLING_CHANGES {
                return Ok(());
            }
        }
        bail!("the panel does not draw; it needs OpenGL")
    }

    fn play(&mut self, steps: usize, pause: Duration) -> Result<()> {
        for _ in 0..steps {
            let channel = |channel| (0..STEP_FRAMES).map(|frame| (self.signal)(channel, self.frame + frame)).collect();
            let audio: Audio = (0..BUS_WIDTH).map(channel).collect();
            self.instance.play(&audio, &[]);
            self.frame += STEP_FRAMES;
            self.window.idle(&mut self.instance)?;
            sleep(pause);
        }
        Ok(())
    }
}

fn write_png(path: &Path, [width, height]: [u32; 2], pixels: &[u8]) -> Result<()> {
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    Ok(writer.finish()?)
}
