//! The longest that one short block takes. A host drops out on that, whatever the mean is.

use std::time::{Duration, Instant};

use periphon_dsp::Engine;

use crate::cases::Case;
use crate::player;

const BLOCK_FRAMES: usize = 64;
const RATES_HZ: [f32; 3] = [48_000.0, 96_000.0, 192_000.0];
/// Long enough for several changes of format, each with its crossfade.
const SECONDS: f32 = 0.35;
/// One interruption of the same block in every round would be taken for its own time.
const ROUNDS: usize = 7;

pub fn print<'a>(cases: impl Iterator<Item = &'a Case>) {
    println!(
        "| the worst block of {BLOCK_FRAMES} frames, of the time that it lasts | at 48 kHz | at 96 kHz | at 192 kHz |"
    );
    println!("|---|--:|--:|--:|");
    for case in cases {
        let cells = RATES_HZ.map(|rate_hz| format!("{:.0} %", 100.0 * worst_share(case, rate_hz)));
        println!("| {} | {} |", case.name, cells.join(" | "));
    }
}

/// Every round does the same work in the same block. So a block's shortest time is its own, without interruptions.
fn worst_share(case: &Case, rate_hz: f32) -> f32 {
    let mut times = vec![Duration::MAX; (SECONDS * rate_hz) as usize / BLOCK_FRAMES];
    let mut samples = vec![0.0; case.bus_width * BLOCK_FRAMES];
    let mut play = player(case, Engine::new, rate_hz);
    for _ in 0..ROUNDS {
        let mut random = fastrand::Rng::with_seed(1);
        for (block, time) in times.iter_mut().enumerate() {
            samples.fill_with(|| 0.4 * (random.f32() - 0.5));
            let mut channels: Vec<&mut [f32]> = samples.chunks_mut(BLOCK_FRAMES).collect();
            let start = Instant::now();
            play(block, &mut channels);
            *time = start.elapsed().min(*time);
        }
    }
    times.into_iter().max().unwrap_or_default().as_secs_f32() * rate_hz / BLOCK_FRAMES as f32
}
