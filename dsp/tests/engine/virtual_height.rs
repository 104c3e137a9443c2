use periphon_dsp::{Bus, Engine, Snapshot};

use crate::run::{run, settings};
use crate::signal::*;

/// In 5.1.4.
const LEFT_HEIGHT: usize = 6;

fn left_height(text: &str) -> Channels {
    run(&format!("from=5.1.4 to=5.1 {text}")).impulse_responses(10, 1024).remove(LEFT_HEIGHT)
}

fn power_at(responses: &[Vec<f32>], frequency_hz: f32) -> f32 {
    responses.iter().map(|response| magnitude(response, frequency_hz).powi(2)).sum()
}

/// Decaying bursts at random times.
fn applause(seed: u64, seconds: f32) -> Vec<f32> {
    let (mut random, mut envelope) = (fastrand::Rng::with_seed(seed), 0.0);
    let clap = |sample: &f32| {
        envelope = 0.995 * envelope + if random.f32() < 60.0 / RATE_HZ { 1.0 } else { 0.0 };
        sample * (envelope + 0.03)
    };
    noise(seed + 100, 1, seconds)[0].iter().map(clap).collect()
}

fn treble_weight_after(heights: Channels) -> f32 {
    let mut channels = vec![vec![0.0; heights[0].len()]; 10];
    channels[LEFT_HEIGHT..][..heights.len()].clone_from_slice(&heights);
    let settings = settings("from=5.1.4 to=5.1 height-mode=adaptive");
    let (mut engine, mut snapshot) =
        (Engine::on_demand(RATE_HZ, Bus::file(10, None), &Default::default(), &settings), Snapshot::default());
    engine.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    engine.observe(&mut snapshot);
    snapshot.height_weights[LEFT_HEIGHT].unwrap()[2]
}

#[test]
fn only_height_channels_on_flat_layouts_change() {
    let (everything, mut bed) = (noise(1, 10, 0.05), noise(1, 10, 0.05));
    bed[LEFT_HEIGHT..].iter_mut().for_each(|channel| channel.fill(0.0));
    for mode in ["virtual", "wide", "adaptive"] {
        for (to, input) in [("stereo", &bed), ("5.1.2", &everything)] {
            let text = format!("from=5.1.4 to={to}");
            assert_eq!(run(&format!("{text} height-mode={mode}")).play(input), run(&text).play(input));
        }
    }
}

#[test]
fn bass_and_treble_keep_the_level_that_they_have_when_folded() {
    let treble =
        |responses: &Channels| (0..12).map(|step| power_at(responses, 1e3 * (step as f32 / 3.0).exp2())).sum::<f32>();
    let folded = left_height("");
    for mode in ["virtual", "wide"] {
        let raised = left_height(&format!("height-mode={mode}"));
        assert_close(
            &[db(power_at(&raised, 30.0) / power_at(&folded, 30.0)), db(treble(&raised) / treble(&folded))],
            &[0.0; 2],
            0.5,
        );
    }
}

#[test]
fn virtual_spreads_the_treble_and_keeps_the_bass_on_the_nearest_speaker() {
    let responses = left_height("height-mode=virtual");
    let elsewhere_db = |frequency_hz| db(power_at(&responses[1..], frequency_hz) / power_at(&responses, frequency_hz));
    assert!(elsewhere_db(50.0) < -28.0 && elsewhere_db(5_000.0) > -12.0);
    assert_eq!(peak(&responses[3..4]), 0.0);
}

#[test]
fn a_higher_source_moves_the_ears_peak_up() {
    let tilt_db = |elevation: u8| {
        let responses = left_height(&format!("height-mode=virtual elevation={elevation}"));
        db(power_at(&responses, 9_000.0) / power_at(&responses, 4_000.0))
    };
    assert!(tilt_db(60) > tilt_db(30) + 6.0);
}

#[test]
fn wide_is_timed_as_a_wavefront_on_its_own_side() {
    let onsets: Vec<_> =
        left_height("height-mode=wide").iter().map(|each| each.iter().position(|&sample| sample != 0.0)).collect();
    let lag = |offset_deg: f32| Some(frames((1.0 - offset_deg.to_radians().cos()) * 2.0 / 343.0));
    assert_eq!(onsets, [Some(0), None, lag(30.0), None, lag(80.0), None]);
}

#[test]
fn adaptive_folds_diffuse_applause_and_nothing_else() {
    assert!(treble_weight_after((0..4).map(|seed| applause(seed, 1.5)).collect()) < 0.05);
    assert!(treble_weight_after(spread(&applause(1, 1.5), &[1.0, 0.6])) > 0.95);
    assert!(treble_weight_after(vec![applause(1, 1.5)]) > 0.95);
    assert!(treble_weight_after(noise(2, 4, 1.5)) > 0.95);
}

#[test]
fn adaptive_sounds_like_the_mode_that_it_has_chosen() {
    let mut crowd = vec![vec![0.0; frames(2.0)]; LEFT_HEIGHT];
    crowd.extend((0..4).map(|seed| applause(seed, 2.0)));
    for (input, chosen) in [(crowd, "fold"), (noise(3, 10, 2.0), "virtual")] {
        let [adaptive, expected] =
            ["adaptive", chosen].map(|mode| run(&format!("from=5.1.4 to=5.1 height-mode={mode}")).play(&input));
        assert!(error_db(&part(&adaptive, 1.5, 2.0), &part(&expected, 1.5, 2.0)) < -20.0, "{chosen}");
    }
}
