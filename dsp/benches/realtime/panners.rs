//! A session with a panner on each of a hundred tracks, all of them moving.

use std::time::Instant;

use periphon_dsp::{Bus, Engine, Layout, PannerMode, Param, Resources, Settings};

use crate::{BLOCK_FRAMES, RATE_HZ, ROUNDS};

pub const NAME: &str = "a hundred moving mono sources→7.1.4";
const TRACK_COUNT: usize = 100;
const BUS_WIDTH: usize = 12;
const BLOCK_COUNT: usize = 375;

pub fn print() {
    let [points, sized] = [0.0, 30.0].map(|size_percent| 100.0 * load(size_percent));
    println!(
        "With {NAME}, an instance each, it takes {points:.1} % of one core, or {sized:.1} % if they have a size.\n"
    );
}

fn load(size_percent: f32) -> f64 {
    let settings = Settings::default().with_input(Layout::MONO).with_output(Layout::SURROUND_7_1_4);
    let settings = settings.with_panner(PannerMode::On).with_pan_size_percent(size_percent).expect("it is in range");
    let build = |_| Engine::new(RATE_HZ, Bus::host(BUS_WIDTH, None), &Resources::default(), &settings);
    let mut engines: Vec<Engine> = (0..TRACK_COUNT).map(build).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let noise: [f32; BLOCK_FRAMES] = std::array::from_fn(|_| random.f32() - 0.5);
    let mut channels = [[0.0; BLOCK_FRAMES]; BUS_WIDTH];
    let round = |_| {
        let start = Instant::now();
        for block in 0..BLOCK_COUNT {
            for (track, engine) in engines.iter_mut().enumerate() {
                engine.set(Param::PanAzimuth, ((block + 37 * track) % 360) as f32 - 180.0);
                engine.set(Param::PanElevation, ((block + 11 * track) % 160).abs_diff(80) as f32);
                channels[0] = noise;
                engine.process(&mut channels.each_mut().map(|channel| &mut channel[..]));
            }
        }
        start.elapsed().as_secs_f64() * f64::from(RATE_HZ) / (BLOCK_COUNT * BLOCK_FRAMES) as f64
    };
    (0..ROUNDS).map(round).fold(f64::MAX, f64::min)
}
