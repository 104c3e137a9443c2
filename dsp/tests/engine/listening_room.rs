//! The reverb on headphones.

use periphon_dsp::{Bus, Engine, Resources};

use crate::run::{Run, run, settings};
use crate::signal::*;

/// The first reflection may not come sooner.
const DIRECT_SECONDS: f32 = 0.003;

/// What the ears make of an impulse that each channel carries at its own gain.
fn response(text: &str, gains: &[f32], seconds: f32) -> Channels {
    let mut impulse = vec![0.0; frames(seconds)];
    impulse[0] = 1.0;
    run(&format!("to=binaural {text}")).play(&spread(&impulse, gains))[..2].to_vec()
}

/// The direct sound and the room's, apart.
fn dry_and_wet(text: &str, gains: &[f32], seconds: f32) -> (Channels, Channels) {
    let (alone, whole) = (response(&format!("{text} reverb=-60"), gains, seconds), response(text, gains, seconds));
    let gain = (power(&part(&whole, 0.0, DIRECT_SECONDS)) / power(&part(&alone, 0.0, DIRECT_SECONDS))).sqrt();
    let scaled = |gain: f32| alone.iter().flat_map(|ear| spread(ear, &[gain])).collect::<Channels>();
    assert!(error_db(&part(&whole, 0.0, DIRECT_SECONDS), &part(&scaled(gain), 0.0, DIRECT_SECONDS)) < -90.0);
    (scaled(gain), sum(&whole, &scaled(-gain)))
}

/// With room for the filter before it.
fn in_band(ears: &Channels, low_hz: f32, high_hz: f32) -> Channels {
    band(&ears.iter().map(|ear| [&[0.0; 200], &ear[..]].concat()).collect::<Channels>(), low_hz, high_hz)
}

#[test]
fn reverb_is_the_room_against_the_direct_sound_and_the_sum_keeps_its_level() {
    let middle = |ears: &Channels| power(&in_band(ears, 300.0, 4000.0));
    for (from, gains) in
        [("from=5.0", vec![0.0, 0.0, 0.0, 1.0, 0.0]), ("from=ambix order=2", plane_wave(100.0, 30.0, 2))]
    {
        for (text, expected_db) in [
            ("reverb=0", 0.0),
            ("reverb=-9 reverb-time=0.15", -9.0),
            ("reverb=-9 reverb-time=1.2", -9.0),
            ("reverb=-9 distance=5 exciter=off", -15.0),
            ("reverb=-20 distance=50 distance-reference=1", -8.0),
        ] {
            let (dry, wet) = dry_and_wet(&format!("{from} {text}"), &gains, 0.6);
            let ratio_db = db(middle(&wet) / middle(&dry));
            assert!((ratio_db - expected_db).abs() < 1.5, "{from} {text}: {ratio_db}");
            let alone = response(&format!("{from} {text} reverb=-60"), &gains, 0.6);
            assert!(db(middle(&sum(&dry, &wet)) / middle(&alone)).abs() < 1.0, "{from} {text}");
        }
    }
}

#[test]
fn the_tail_decays_in_its_time_and_the_treble_sooner() {
    for time_s in [0.15, 0.4, 1.2] {
        let wet = dry_and_wet(&format!("reverb=0 reverb-time={time_s}"), &[1.0], 0.1 + time_s).1;
        let decay_s = |low_hz: f32| {
            let heard = in_band(&wet, low_hz, 2.0 * low_hz);
            let level_db = |at: f32| db(power(&part(&heard, 0.02 + at * time_s, 0.02 + (at + 0.25) * time_s)));
            60.0 * 0.4 * time_s / (level_db(0.0) - level_db(0.4))
        };
        assert!((decay_s(700.0) / time_s - 1.0).abs() < 0.12, "{time_s}: {}", decay_s(700.0));
        assert!(decay_s(6000.0) < 0.85 * time_s, "{time_s}: {}", decay_s(6000.0));
    }
}

#[test]
fn even_a_centred_source_has_a_tail_that_is_alike_only_in_the_bass() {
    let late = part(&response("reverb=0 reverb-time=0.8", &[1.0], 0.5), 0.05, 0.5);
    let likeness = |low_hz: f32, high_hz: f32| {
        let heard = band(&late, low_hz, high_hz);
        power(&sum(&heard[..1].to_vec(), &heard[1..].to_vec())) / power(&heard) - 1.0
    };
    assert!(likeness(1.0, 150.0) > 0.7 && likeness(1500.0, 8000.0).abs() < 0.1);
}

#[test]
fn the_tail_is_soon_as_dense_as_noise() {
    let ear = &part(&response("reverb=0 reverb-time=1.2", &[1.0], 0.07), 0.04, 0.07)[0];
    let mean = |exponent: i32| ear.iter().map(|sample| sample.powi(exponent)).sum::<f32>() / ear.len() as f32;
    assert!(mean(4) / mean(2).powi(2) < 4.0, "noise has a kurtosis of 3, and this {}", mean(4) / mean(2).powi(2));
}

#[test]
fn the_first_reflections_lean_to_the_source_and_turn_with_it() {
    let lean_db = |text: &str, azimuth_deg: f32| {
        let wet =
            dry_and_wet(&format!("from=ambix order=1 reverb=-6 {text}"), &plane_wave(azimuth_deg, 0.0, 1), 0.03).1;
        let early = part(&in_band(&wet, 1000.0, 8000.0), 0.0, 0.02);
        db(power(&early[..1]) / power(&early[1..]))
    };
    let (left_db, right_db) = (lean_db("", 90.0), lean_db("", -90.0));
    assert!(left_db > 1.5 && (left_db + right_db).abs() < 1.0, "{left_db}, {right_db}");
    assert!(lean_db("yaw=180", 90.0) < -1.5 && lean_db("yaw=90", 0.0) > 1.5);
}

#[test]
fn an_lfe_stays_dry_and_at_its_level() {
    let lfe = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0];
    assert!(error_db(&response("reverb=0", &lfe, 0.1), &response("", &lfe, 0.1)) < -120.0);
}

#[test]
fn the_controls_move_without_a_click_and_the_room_rings_out_within_the_reported_tail() {
    let moving = run("to=binaural").at(0.1, "reverb", "0").at(0.2, "reverb-time", "1.2").at(0.3, "yaw", "120");
    let moving = moving.at(0.4, "reverb-time", "0.15").at(0.5, "reverb", "-60").at(0.6, "reverb", "-10");
    assert!(click_db(&part(&moving.play(&spread(&tone(220.0, 0.8), &[1.0, -0.5])), 0.05, 0.75)) < -55.0);

    let text = "to=binaural reverb=0 reverb-time=1.2";
    let tail_frames =
        Engine::on_demand(8000.0, Bus::file(1, None), &Resources::default(), &settings(text)).tail_frames();
    let input = [noise(1, 1, 0.1).remove(0), vec![0.0; tail_frames + 800]].concat();
    let output = Run { rate_hz: 8000.0, ..run(text) }.play(&vec![input]);
    let after: Channels = output.iter().map(|ear| ear[ear.len() - 800..].to_vec()).collect();
    assert!(db(power(&after) / power(&part(&output, 0.0, 0.1))) < -90.0);
}

#[test]
fn an_unrelated_choice_leaves_the_tail_as_it_is() {
    let (plain, burst) =
        (run("to=binaural reverb=0 reverb-time=1.2"), [tone(220.0, 0.05), vec![0.0; frames(0.45)]].concat());
    let input = spread(&burst, &[1.0, 0.5]);
    let expected = part(&plain.play(&input), 0.1, 0.5);
    for (id, value) in [("surround-decode", "active"), ("fill", "on")] {
        let changed = plain.clone().at(0.1, id, value).play(&input);
        assert!(error_db(&part(&changed, 0.1, 0.5), &expected) < -80.0, "{id}");
    }
}
