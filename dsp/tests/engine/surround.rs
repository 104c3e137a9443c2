use std::f32::consts::FRAC_1_SQRT_2;

use crate::run::run;
use crate::signal::*;

/// Where a matrix encoder puts L, R, C, Ls and Rs.
const ENCODED: [[f32; 2]; 5] = [[1.0, 0.0], [0.0, 1.0], [FRAC_1_SQRT_2; 2], [0.871, -0.49], [-0.49, 0.871]];

fn decode(stereo: &Channels) -> Channels {
    part(&run("to=5.0 surround-decode=active").play(stereo), 0.2, 0.5)
}

fn active_heights(surrounds: Channels) -> Channels {
    let bed = [vec![vec![0.0; surrounds[0].len()]; 4], surrounds].concat();
    let output = run("to=5.1.2 height-extract=active").play(&bed);
    assert_eq!(output[..6], bed);
    part(&output[6..], 0.2, 0.5)
}

#[test]
fn passive_heights_are_the_surrounds_difference() {
    for (form, expected) in [
        ("passive", [0.871, 0.49, -0.49, -0.871]),
        ("classic", [0.871, -0.49, -0.49, 0.871]),
        ("mono", [FRAC_1_SQRT_2, FRAC_1_SQRT_2, -FRAC_1_SQRT_2, -FRAC_1_SQRT_2]),
    ] {
        for (source, pair) in [("side", 6), ("rear", 4)] {
            let text = format!("to=7.1.4 height-extract={form} height-source={source} height-level=-20");
            let responses = run(&format!("{text} latency=live")).impulse_responses(8, 600);
            let late_frames = if form == "classic" { 0 } else { frames(0.012) };
            let gains = [(0, 8), (0, 9), (1, 8), (1, 9)].map(|(side, top)| responses[pair + side][top][late_frames]);
            assert_close(&gains, &expected.map(|gain| 0.1 * gain), 1e-6);
            assert_eq!(peak(&responses[pair][10..]), 0.0);

            // With look-ahead, a quarter of a period late in place of the delay.
            let (hz, mut input) = (1_000.0, vec![vec![0.0; frames(0.1)]; 8]);
            input[pair] = tone(hz, 0.1);
            let late_seconds = if form == "classic" { 0.0 } else { 0.25 / hz };
            let heights = part(&run(&text).play(&input)[8..10], 0.03 + late_seconds, 0.07 + late_seconds);
            let wanted = part(&spread(&input[pair], &[0.1 * expected[0], 0.1 * expected[1]]), 0.03, 0.07);
            assert!(error_db(&heights, &wanted) < -50.0, "{text}");
        }
    }
}

#[test]
fn the_passive_decode_keeps_the_energy_and_stands_in_under_live() {
    let (half, eighth) = (FRAC_1_SQRT_2, 0.125f32.sqrt());
    for text in ["surround-decode=passive", "surround-decode=active latency=live"] {
        let expected = [half, 0.0, 0.5, eighth, -eighth, 0.0, half, 0.5, -eighth, eighth];
        assert_close(&run(&format!("to=5.0 {text}")).gains(2).concat(), &expected, 1e-6);
    }
}

#[test]
fn a_stage_with_nothing_to_derive_changes_nothing() {
    for (width, formats, stage) in [
        (8, "from=5.1.2 to=5.1.4", "height-extract"),
        (2, "to=5.1.2", "height-extract"),
        (6, "to=stereo", "height-extract"),
        (3, "to=5.1", "surround-decode"),
    ] {
        let input = noise(1, width, 0.05);
        assert_eq!(run(&format!("{formats} {stage}=active")).play(&input), run(formats).play(&input));
    }
}

#[test]
fn the_active_decode_sends_a_source_to_its_own_speaker_alone() {
    let voice = noise(2, 1, 0.6);
    for (speaker, gains) in ENCODED.iter().enumerate() {
        let expected = spread(&voice[0], &std::array::from_fn::<f32, 5, _>(|each| f32::from(each == speaker)));
        assert!(error_db(&decode(&spread(&voice[0], gains)), &part(&expected, 0.2, 0.5)) < -30.0, "speaker {speaker}");
    }
}

#[test]
fn two_sources_at_once_come_apart() {
    let output = decode(&sum(&spread(&tone(500.0, 0.6), &ENCODED[2]), &spread(&tone(3_000.0, 0.6), &ENCODED[3])));
    assert_close(&[level_db(&output[2], 500.0), level_db(&output[3], 3_000.0)], &[0.0; 2], 0.5);
    assert!(level_db(&output[3], 500.0) < -25.0 && level_db(&output[2], 3_000.0) < -25.0);
}

#[test]
fn the_active_decode_keeps_the_energy_of_any_pair() {
    let signals = noise(3, 2, 0.6);
    for stereo in [signals.clone(), spread(&signals[0], &[1.0, -1.0]), spread(&signals[0], &[0.9, 0.4])] {
        assert!(db(power(&decode(&stereo)) / power(&stereo)).abs() < 0.3);
    }
}

#[test]
fn active_heights_take_ambience_and_refuse_panned_sound() {
    let signals = noise(4, 2, 0.6);
    assert!(db(power(&active_heights(signals.clone())) / power(&signals)).abs() < 0.5);
    for gains in [[1.0, 1.0], [0.0, 1.0], [0.92, 0.38]] {
        assert!(db(power(&active_heights(spread(&signals[0], &gains))) / power(&signals[..1])) < -30.0);
    }
    let left_only = active_heights(spread(&signals[0], &ENCODED[3]));
    assert!(db(power(&left_only[..1]) / power(&left_only[1..])) > 20.0);
}

#[test]
fn with_every_stage_on_dialogue_stays_in_front_and_on_time() {
    let voice = [vec![0.0; 4800], noise(5, 1, 0.4).remove(0)].concat();
    let text = "to=quad surround-decode=active height-extract=active downmix=active height-mode=adaptive";
    let output = run(text).play(&spread(&voice, &ENCODED[2]));
    assert!(error_db(&output, &spread(&voice, &[FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0, 0.0])) < -30.0);
}

#[test]
fn derived_heights_fold_down_evenly() {
    let bed = [vec![vec![0.0; frames(0.5)]; 4], noise(6, 2, 0.5)].concat();
    for form in ["passive", "active", "mono", "classic"] {
        for latency in ["full", "live"] {
            let tall = run(&format!("to=5.1.2 height-extract={form} latency={latency}")).play(&bed);
            let folded = run("from=5.1.2 to=stereo").play(&tall);
            let lean_db = db(power(&folded[..1]) / power(&folded[1..]));
            assert!(lean_db.abs() < 0.5, "{form}, {latency}: {lean_db}");
        }
    }
}
