//! What the engine costs in blocks of 128 frames. Arguments keep only the cases that contain them.
//!
//! `--worst-block` prints only the last table, of the worst block of 64 frames.

mod cases;
mod panners;
mod worst_block;

use std::hint::black_box;
use std::time::{Duration, Instant};

use periphon_dsp::bench::{Kernel, engine_with_scalar_kernels, kernels};
use periphon_dsp::{Bus, Engine, EqFilter, EqShape, Equalizer, Param, Resources, Settings};

use self::cases::{CASES, Case};

const RATE_HZ: f32 = 48_000.0;
const HIGH_RATES_HZ: [f32; 2] = [96_000.0, 192_000.0];
const BLOCK_FRAMES: usize = 128;
/// 8 s at 48 kHz.
const BLOCK_COUNT: usize = 3_000;
/// Each figure is the lowest of this many rounds, as other processes only ever add time.
const ROUNDS: usize = 3;
/// The noise repeats after this many blocks.
const LOOP_BLOCKS: usize = 61;

type Build = fn(f32, Bus, &Resources, &Settings) -> Engine;

/// Shares of the time that the audio lasts.
#[derive(Clone, Copy)]
struct Load {
    mean: f64,
    /// Of the block at the 99.9th percentile.
    peak: f64,
}

fn main() {
    let filters: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |name: &str| filters.is_empty() || filters.iter().any(|text| name.contains(text));
    let cases = CASES.iter().filter(|case| is_wanted(case.name));
    if std::env::args().all(|argument| argument != "--worst-block") {
        print_start_up();
        print_kernels();
        print_loads(cases.clone());
        if is_wanted(panners::NAME) {
            panners::print();
        }
    }
    worst_block::print(cases);
}

fn print_loads<'a>(cases: impl Iterator<Item = &'a Case>) {
    println!("| case | of one core | 99.9 % block | scalar twin ÷ this | this ÷ a copy | at 96 kHz | at 192 kHz |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for case in cases {
        let (vector, scalar) =
            (engine_load(case, Engine::new, RATE_HZ), engine_load(case, engine_with_scalar_kernels, RATE_HZ));
        let [double, quadruple] = HIGH_RATES_HZ.map(|rate_hz| 100.0 * engine_load(case, Engine::new, rate_hz).mean);
        println!(
            "| {} | {:.2} % | {:.1} % | {:.1} | {:.0} | {double:.2} % | {quadruple:.2} % |",
            case.name,
            100.0 * vector.mean,
            100.0 * vector.peak,
            scalar.mean / vector.mean,
            vector.mean / copy_load(case).mean
        );
    }
    println!();
}

fn print_start_up() {
    let build =
        |width| black_box(Engine::new(RATE_HZ, Bus::host(width, None), &Resources::default(), &Settings::default()));
    let mut engines = Vec::new();
    let mut timed_ms = |width: usize| {
        let start = Instant::now();
        engines.push(build(width));
        1e3 * start.elapsed().as_secs_f64()
    };
    println!("The first instance is ready in {:.0} ms.\n", timed_ms(2));
    println!("| a further instance | starts in | allocates |\n|---|--:|--:|");
    for width in [2, 6, 12, 24, 64] {
        let further_ms = (0..ROUNDS).map(|_| timed_ms(width)).fold(f64::MAX, f64::min);
        let held_mib = allocation_counter::measure(|| drop(build(width))).bytes_max as f64 / f64::from(1 << 20);
        println!("| {width} channels | {further_ms:.1} ms | {held_mib:.1} MiB |");
    }
    println!();
}

fn print_kernels() {
    const CALLS: u32 = 20;
    let call_us = |kernel: &mut Kernel| {
        let round = |_| {
            let start = Instant::now();
            (0..CALLS).for_each(|_| kernel());
            1e6 * (start.elapsed() / CALLS).as_secs_f64()
        };
        (0..10 * ROUNDS).map(round).fold(f64::MAX, f64::min)
    };
    let [vectors, scalars] = [false, true].map(|is_scalar| {
        let mut random = fastrand::Rng::with_seed(1);
        kernels(is_scalar, move || random.f32() - 0.5)
    });
    println!("| kernel | a block or hop | scalar twin ÷ this |\n|---|--:|--:|");
    for ((name, mut vector), (_, mut scalar)) in vectors.into_iter().zip(scalars) {
        let vector_us = call_us(&mut vector);
        println!("| {name} | {vector_us:.1} µs | {:.1} |", call_us(&mut scalar) / vector_us);
    }
    println!();
}

fn engine_load(case: &Case, build: Build, rate_hz: f32) -> Load {
    load(case, rate_hz, player(case, build, rate_hz))
}

/// A new engine that plays a case, given each block's number and channels. Block 0 starts afresh.
fn player(case: &Case, build: Build, rate_hz: f32) -> impl FnMut(usize, &mut [&mut [f32]]) + use<> {
    let pairs = case.settings.split_whitespace().filter_map(|pair| pair.split_once('='));
    let settings = pairs.fold(Settings::default(), |settings, (id, value)| settings.with(id, value).expect(case.name));
    let mut engine = build(rate_hz, Bus::host(case.bus_width, None), &equalizers(case.eq_filters), &settings);
    if case.is_metered {
        engine.restart_loudness();
    }
    engine.set_watching(case.is_watched);
    let lanes: Vec<(Param, Vec<f32>, usize)> = (case.automation.iter())
        .map(|lane| {
            let param = Param::from_id(lane.id).expect(case.name);
            (param, lane.values.iter().map(|text| param.parse(text).expect(case.name)).collect(), lane.period_blocks)
        })
        .collect();
    move |block, channels| {
        if block == 0 {
            engine.reset();
        }
        for (param, values, period_blocks) in &lanes {
            engine.set(*param, values[block / period_blocks % values.len()]);
        }
        engine.process(channels);
    }
}

/// So many filters for each speaker and each ear.
fn equalizers(filter_count: usize) -> Resources {
    if filter_count == 0 {
        return Resources::default();
    }
    let mut equalizer = Equalizer::named("");
    let peak = EqFilter::new(EqShape::Peak, 1000.0, 0.1, 1.0).expect("these are plain values");
    (0..filter_count).for_each(|_| equalizer.add_filter(peak).expect("there is room for them"));
    Resources::default().with_headphone_eq(equalizer.clone()).with_speaker_eq(equalizer)
}

fn copy_load(case: &Case) -> Load {
    let mut copies = vec![[0.0; BLOCK_FRAMES]; case.bus_width];
    load(case, RATE_HZ, |_, channels| {
        copies.iter_mut().zip(channels).for_each(|(copy, channel)| copy.copy_from_slice(channel));
        black_box(&mut copies);
    })
}

/// Plays independent noise on every channel through `process(block number, channels)`.
fn load(case: &Case, rate_hz: f32, mut process: impl FnMut(usize, &mut [&mut [f32]])) -> Load {
    let blocks_per_second = rate_hz as usize / BLOCK_FRAMES;
    let mut random = fastrand::Rng::with_seed(1);
    let block_samples = case.bus_width * BLOCK_FRAMES;
    let noise: Vec<f32> = (0..LOOP_BLOCKS * block_samples).map(|_| 0.4 * (random.f32() - 0.5)).collect();
    let mut samples = vec![0.0; block_samples];
    let mut round = || {
        let mut times: Vec<Duration> = Vec::with_capacity(BLOCK_COUNT);
        for (block, input) in noise.chunks(block_samples).cycle().take(BLOCK_COUNT).enumerate() {
            samples.copy_from_slice(input);
            if case.falls_silent && block >= blocks_per_second {
                samples.fill(0.0);
            }
            let mut channels: Vec<&mut [f32]> = samples.chunks_mut(BLOCK_FRAMES).collect();
            let start = Instant::now();
            process(block, &mut channels);
            times.push(start.elapsed());
        }
        times.sort_unstable();
        let share = |time: Duration| time.as_secs_f64() * blocks_per_second as f64;
        Load { mean: share(times.iter().sum()) / BLOCK_COUNT as f64, peak: share(times[BLOCK_COUNT * 999 / 1000]) }
    };
    let lower =
        |first: Load, second: Load| Load { mean: first.mean.min(second.mean), peak: first.peak.min(second.peak) };
    (1..ROUNDS).fold(round(), |best, _| lower(best, round()))
}
