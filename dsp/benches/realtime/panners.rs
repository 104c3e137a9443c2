//! A session with a panner on each of a hundred tracks, all of them moving.

use std::time::Instant;

use periphon_dsp::{Bus, Engine, Layout, PannerMode, Param, Resources, Settings};

use crate::{BLOCK_FRAMES, RATE_HZ};

pub const NAME: &str = "a hundred moving mono sources→7.1.4";
const TRACK_COUNT: usize = 100;
const BUS_WIDTH: usize = 12;
/// A whole number of the 8 ms after which the panner takes a new position.
const ROUND_FRAMES: usize = 3072;
/// The rounds are short, so that other processes leave some of them alone.
const ROUNDS: usize = 60;

pub fn print() {
    println!("| {NAME}, an instance each | points | at a size of 30 % |\n|---|--:|--:|");
    for block_frames in [BLOCK_FRAMES, 2 * BLOCK_FRAMES] {
        let [points, sized] = [0.0, 30.0].map(|size_percent| 100.0 * load(block_frames, size_percent));
        println!("| in blocks of {block_frames} frames, of one core | {points:.1} % | {sized:.1} % |");
    }
    println!();
}

fn load(block_frames: usize, size_percent: f32) -> f64 {
    let settings = Settings::default().with_input(Layout::MONO).with_output(Layout::SURROUND_7_1_4);
    let settings = settings.with_panner(PannerMode::On).with_pan_size_percent(size_percent).expect("it is in range");
    let build = |_| Engine::new(RATE_HZ, Bus::host(BUS_WIDTH, None), &Resources::default(), &settings);
    let mut engines: Vec<Engine> = (0..TRACK_COUNT).map(build).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f32> = (0..block_frames).map(|_| random.f32() - 0.5).collect();
    let (mut channels, block_count) = ([(); BUS_WIDTH].map(|()| noise.clone()), ROUND_FRAMES / block_frames);
    let round = |round: usize| {
        let start = Instant::now();
        for block in round * block_count..(round + 1) * block_count {
            for (track, engine) in engines.iter_mut().enumerate() {
                engine.set(Param::PanAzimuth, ((block + 37 * track) % 360) as f32 - 180.0);
                engine.set(Param::PanElevation, ((block + 11 * track) % 160).abs_diff(80) as f32);
                channels[0].copy_from_slice(&noise);
                engine.process(&mut channels.each_mut().map(Vec::as_mut_slice));
            }
        }
        start.elapsed().as_secs_f64() * f64::from(RATE_HZ) / ROUND_FRAMES as f64
    };
    (0..ROUNDS).map(round).fold(f64::MAX, f64::min)
}
