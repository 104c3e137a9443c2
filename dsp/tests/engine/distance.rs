use crate::run::run;
use crate::signal::*;

fn mono(text: &str, signal: &[f32]) -> Vec<f32> {
    run(text).play(&vec![signal.to_vec()]).remove(0)
}

fn gain_db(text: &str, frequency_hz: f32) -> f32 {
    level_db(&mono(text, &tone(frequency_hz, 0.5)), frequency_hz)
}

#[test]
fn at_the_reference_the_signal_is_untouched_and_near_it_nearly_so() {
    let input = noise(1, 1, 0.1);
    assert_eq!(run("distance=4 distance-reference=4 distance-level=100 exciter=hard").play(&input), input);
    for text in ["distance=9.9", "distance=10.1"] {
        assert!(error_db(&run(text).play(&input), &input) < -35.0);
    }
}

#[test]
fn every_step_closer_is_brighter() {
    let input = spread(&noise(2, 1, 0.3)[0], &[0.3]);
    for exciter in ["soft", "hard"] {
        let treble =
            |metres: f32| power(&band(&run(&format!("distance={metres} exciter={exciter}")).play(&input), 3e3, 12e3));
        let steps = [10.0, 8.0, 5.0, 2.0, 0.5].map(treble);
        assert!(steps.is_sorted_by(|farther, nearer| db(nearer / farther) > 0.2), "{exciter}: {steps:?}");
    }
}

#[test]
fn clipping_adds_harmonics_to_a_tone_and_the_soft_shaper_does_not() {
    let third_db =
        |exciter: &str| level_db(&mono(&format!("distance=2 exciter={exciter}"), &tone(2_500.0, 0.5)), 7_500.0);
    assert!(third_db("hard") > -30.0 && third_db("soft") < -100.0 && third_db("off") < -100.0);
    assert_close(&[third_db("hard") - third_db("classic")], &[2.0 * db(5.0)], 0.01);
}

#[test]
fn the_soft_exciter_sounds_the_same_at_any_level() {
    let input = noise(3, 1, 0.2);
    let quiet = mono("distance=1", &spread(&input[0], &[1e-3])[0]);
    assert!(error_db(&spread(&quiet, &[1e3]), &run("distance=1").play(&input)) < -80.0);
}

#[test]
fn the_clippers_aliases_stay_down() {
    let output = mono("distance=0.1 exciter=hard", &tone(7_000.0, 0.5));
    let aliases_db = [1, 3, 5, 9, 11, 13, 15, 17, 19, 23].map(|khz| level_db(&output, 1e3 * khz as f32));
    assert!(aliases_db.iter().all(|&level_db| level_db < -38.0), "{aliases_db:?}");
}

#[test]
fn bass_air_and_level_follow_their_laws() {
    assert_close(
        &[gain_db("distance=0.1 exciter=off", 24.0), gain_db("distance=1 exciter=off", 24.0)],
        &[6.0, 0.0],
        0.15,
    );
    assert_close(&[gain_db("distance=50", 10_000.0), gain_db("distance=50", 200.0)], &[-6.0, 0.0], 0.02);
    for (metres, percent, expected_db) in [(20, 100, -6.02), (20, 50, -3.01), (5, 100, 6.02), (1, 100, 12.0)] {
        assert_close(
            &[gain_db(&format!("distance={metres} distance-level={percent} exciter=off"), 200.0)],
            &[expected_db],
            0.02,
        );
    }
}

#[test]
fn an_lfe_gets_the_level_only() {
    let input = noise(4, 6, 0.05);
    assert_close(&run("distance=5 distance-level=100").play(&input)[3], &spread(&input[3], &[2.0])[0], 1e-6);
}

#[test]
fn a_plane_wave_stays_one_and_sounds_like_a_single_channel() {
    let (signal, wave) = (noise(5, 1, 0.1).remove(0), plane_wave(50.0, 20.0, 3));
    for text in ["distance=0.5", "distance=0.5 exciter=hard"] {
        let output = run(&format!("from=ambix {text}")).play(&spread(&signal, &wave));
        assert!(error_db(&output, &spread(&mono(text, &signal), &wave)) < -80.0, "{text}");
    }
}

#[test]
fn a_fly_by_is_smooth() {
    let stops = (0..=400).map(|step| 0.1 * 500f32.powf((step as f32 / 200.0 - 1.0).abs()));
    let moving = stops.enumerate().fold(run("distance=50 distance-level=100"), |run, (step, metres)| {
        run.at(0.1 + 0.002 * step as f32, "distance", &metres.min(50.0).to_string())
    });
    assert!(click_db(&part(&moving.play(&vec![tone(110.0, 1.0)]), 0.05, 1.0)) < -70.0);
}
