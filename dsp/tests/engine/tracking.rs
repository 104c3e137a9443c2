//! The scene turns against the listener's head.

use std::f32::consts::FRAC_1_SQRT_2;

use periphon_dsp::{Bus, Engine, Param, Resources};

use crate::run::{run, settings};
use crate::signal::*;

const LOOKING_LEFT: [f32; 4] = [FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];

/// Sets each orientation at its time.
fn play(text: &str, rate_hz: f32, input: &Channels, orientations: &[(usize, [f32; 4])]) -> Channels {
    let mut engine = Engine::on_demand(rate_hz, Bus::file(input.len(), None), &Resources::default(), &settings(text));
    let (mut channels, mut start) = (input.clone(), 0);
    channels.resize(16, vec![0.0; input[0].len()]);
    for &(end, orientation) in orientations.iter().chain(&[(input[0].len(), LOOKING_LEFT)]) {
        engine.process(&mut channels.iter_mut().map(|channel| &mut channel[start..end]).collect::<Vec<_>>());
        engine.set_head_orientation(orientation);
        start = end;
    }
    channels
}

#[test]
fn a_pose_is_fully_heard_within_25_ms_on_every_path_and_comes_after_the_angles() {
    let source = &noise(1, 1, 0.25)[0];
    for (text, gains) in [
        ("to=binaural", vec![1.0, 0.5]),
        ("to=binaural reverb=-20", vec![1.0, 0.5]),
        ("to=ambix", vec![1.0, 0.5]),
        ("from=ambix", plane_wave(20.0, 0.0, 1)),
        ("from=ambix to=binaural order=1", plane_wave(20.0, 0.0, 1)),
        ("from=ambix to=binaural order=7", plane_wave(20.0, 0.0, 1)),
    ] {
        for (rate_hz, latency) in [(44_100.0, "full"), (48_000.0, "live"), (64_000.0, "full")] {
            let (text, input) = (format!("{text} latency={latency} tracker=local pitch=30"), spread(source, &gains));
            // The worst case: the last pose has only just begun to fade in.
            let turning = play(&text, rate_hz, &input, &[(5000, [1.0, 0.1, 0.0, 0.0]), (5010, LOOKING_LEFT)]);
            let turned = play(&format!("{text} yaw=-90"), rate_hz, &input, &[]);
            let heard = |channels: &Channels| -> Channels {
                channels.iter().map(|channel| channel[5010 + (0.025 * rate_hz) as usize..][..500].to_vec()).collect()
            };
            let error_db = error_db(&heard(&turning), &heard(&turned));
            assert!(error_db < -60.0, "{text} at {rate_hz} Hz: {error_db}");
        }
    }
}

#[test]
fn a_loudspeaker_feed_never_moves_with_the_head() {
    let input = spread(&noise(1, 1, 0.1)[0], &plane_wave(20.0, 0.0, 1));
    for text in ["from=ambix to=5.1 tracker=local", "from=ambix to=7.1.4 order=1 yaw=30"] {
        assert!(play(text, RATE_HZ, &input, &[(1000, LOOKING_LEFT)]) == play(text, RATE_HZ, &input, &[]), "{text}");
    }
}

#[test]
fn an_orientation_that_is_no_rotation_is_ignored() {
    let input = spread(&tone(220.0, 0.1), &plane_wave(0.0, 0.0, 1));
    let after = |last: [f32; 4]| play("from=ambix tracker=local", RATE_HZ, &input, &[(0, LOOKING_LEFT), (100, last)]);
    assert_eq!(after([0.0; 4]), after(LOOKING_LEFT));
    assert_eq!(after([f32::NAN, 1.0, 0.0, f32::INFINITY]), after(LOOKING_LEFT));
}

#[test]
fn the_tracker_is_called_idle_where_nothing_can_turn() {
    let idle =
        |text: &str| [Param::Tracker, Param::TrackerPort].map(|param| run(text).routing(6).idle(param).is_some());
    assert_eq!(idle("to=stereo tracker=local"), [true, true]);
    assert_eq!(idle("from=ambix to=5.1 tracker=local"), [true, true]);
    assert_eq!(idle("to=binaural"), [false, true]);
    assert_eq!(idle("to=binaural tracker=network"), [false, false]);
}

#[test]
fn a_tracked_scene_is_not_called_untouched() {
    let is_untouched = |text: &str| run(text).routing(4).is_untouched();
    assert!(is_untouched("from=ambix") && !is_untouched("from=ambix tracker=local"));
    assert!(is_untouched("from=quad tracker=local"));
}
