//! Everything at once: random automation, block sizes, bus widths, sample rates and state loads.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use fastrand::Rng;
use periphon_dsp::{Param, ParamKind};
use periphon_tests::{Audio, Change, Instance, MAX_BLOCK_FRAMES};

use crate::signals::{error_db, noise, peak};
use crate::state::{FIRST_RELEASE, with_parameters};
use crate::{active, inactive};

const RATES_HZ: [f64; 8] = [44_100.0, 48_000.0, 8000.0, 96_000.0, 384_000.0, 192_000.0, 88_200.0, 22_050.0];
const WIDTHS: [usize; 12] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 36, 63, 64];

/// The input peaks at 0.2. Sixty-four channels of it in one, with every gain at its highest, stay below this.
const RUNAWAY: f32 = 1000.0;

/// Any value of `param` that has a name, as a user would type it.
pub fn random_text(param: Param, random: &mut Rng) -> String {
    param.display(match param.spec().kind {
        ParamKind::Choice { names, .. } => random.usize(..names.len()) as f32,
        // Defaults switch whole stages off, so they need more than their share.
        _ if random.usize(..4) == 0 => param.spec().default,
        ParamKind::Number { min, max, logarithmic: true, .. } => min * (max / min).powf(random.f32()),
        ParamKind::Number { min, max, .. } => min + (max - min) * random.f32(),
        ParamKind::Switch => f32::from(random.bool()),
    })
}

/// Moves every parameter at once at four moments, and single ones in between.
fn random_changes(instance: &mut Instance, frames: usize, random: &mut Rng) -> Vec<Change> {
    let mut moves = Vec::new();
    for _ in 0..4 {
        let frame = random.usize(..frames);
        moves.extend(Param::ALL.iter().map(|&param| (frame, param)));
        moves.extend((0..15).map(|_| (random.usize(..frames), Param::ALL[random.usize(..Param::ALL.len())])));
    }
    moves.sort_by_key(|&(frame, _)| frame);
    moves
        .into_iter()
        .map(|(frame, param)| instance.change(frame, param.spec().id, random_text(param, random)))
        .collect()
}

/// From 0 to the longest, with short blocks as likely as long ones.
fn random_block_frames(random: &mut Rng) -> usize {
    let longest = MAX_BLOCK_FRAMES >> random.usize(..14);
    if random.bool() { longest } else { random.usize(..=longest) }
}

/// Three passages with a state load before each but the first. Only the block sizes depend on `block_seed`.
fn storm(seed: u64, block_seed: u64) -> Vec<Audio> {
    let (mut random, mut blocks) = (Rng::with_seed(seed), Rng::with_seed(block_seed));
    let (width, rate_hz) = (WIDTHS[seed as usize % WIDTHS.len()], RATES_HZ[seed as usize % RATES_HZ.len()]);
    let frames = (0.3 * rate_hz) as usize;
    let (mut instance, input) = (inactive(width, &[]), noise(width, frames));
    instance.activate(rate_hz);
    let first_state = instance.save_state();

    let mut passage = |state: Option<&[u8]>| {
        assert!(state.is_none_or(|state| instance.load_state(state)));
        let changes = random_changes(&mut instance, frames, &mut random);
        let output = instance.player().play(&input, &changes, || random_block_frames(&mut blocks));
        instance.idle();
        let level = peak(output.iter().flatten());
        assert!(level < RUNAWAY, "seed {seed}, {width} channels at {rate_hz} Hz: the peak is {level}");
        output
    };
    vec![passage(None), passage(Some(FIRST_RELEASE)), passage(Some(&first_state))]
}

#[test]
fn a_storm_stays_bounded_and_does_not_depend_on_the_block_size() {
    for seed in 0..WIDTHS.len() as u64 {
        for (passage, (first, second)) in storm(seed, 1).iter().zip(&storm(seed, 2)).enumerate() {
            let error_db = error_db(second, first);
            assert!(error_db < -100.0, "seed {seed}, passage {passage}: {error_db} dB");
        }
    }
}

#[test]
fn any_number_is_a_safe_value() {
    let (mut instance, input) = (active(12, &[]), noise(12, 3000));
    for value in [f64::NAN, f64::INFINITY, -1e30, 1e30, 100.0, 0.5] {
        let change = |param: &Param| Change { frame: 9, param: instance.param(param.spec().id), value };
        let changes: Vec<_> = Param::ALL.iter().map(change).collect();
        assert!(peak(instance.play(&input, &changes).iter().flatten()) < RUNAWAY, "{value}");
        let state = instance.save_state();
        assert!(instance.load_state(&state), "{value}");
    }
}

#[test]
fn a_state_that_loads_during_playback_is_never_heard_in_half() {
    // Either state passes the input at one gain. The `from` of one with the gain of the other would not.
    let state = |from, gain_db| {
        let parameters = serde_json::json!({"from": from, "to": "stereo", "output-gain": gain_db, "latency": "live"});
        with_parameters(FIRST_RELEASE, parameters)
    };
    let (states, input) = ([state("stereo", 0), state("mono", -20)], vec![vec![0.5; 16], vec![0.25; 16]]);
    let mut instance = active(2, &[]);
    let whole = states.each_ref().map(|state| {
        assert!(instance.load_state(state));
        instance.player().reset();
        instance.play(&input, &[])
    });

    let (mut player, loading) = (instance.take_player(), AtomicBool::new(true));
    thread::scope(|scope| {
        scope.spawn(|| {
            while loading.load(Ordering::Relaxed) {
                // After a reset nothing glides.
                player.reset();
                let output = player.play(&input, &[], || 16);
                assert!(whole.contains(&output), "{output:?}");
            }
        });
        let loaded = states.iter().cycle().take(40).all(|state| instance.load_state(state));
        loading.store(false, Ordering::Relaxed);
        assert!(loaded);
    });
}
