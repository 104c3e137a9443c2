//! What the upmix does to the timbre and the onsets of first order.

use crate::run::run;
use crate::signal::*;

const OCTAVES_HZ: [f32; 5] = [500.0, 1000.0, 2000.0, 4000.0, 8000.0];

/// Noise from all around, at first order.
fn diffuse() -> Channels {
    noise(3, 4, 0.5).iter().zip([1.0, 0.577, 0.577, 0.577]).flat_map(|(each, gain)| spread(each, &[gain])).collect()
}

fn ears(text: &str, scene: &[Vec<f32>]) -> Channels {
    run(&format!("from=ambix to=binaural {text}")).play(&scene.to_vec())[..2].to_vec()
}

/// The largest difference in level, in any octave at either ear.
fn worst_octave_db(heard: &Channels, expected: &Channels) -> f32 {
    let octave_db = |ears: &Channels, ear: usize, hz: f32| db(power(&band(&ears[ear..=ear], hz, 2.0 * hz)));
    let errors =
        OCTAVES_HZ.map(|hz| [0, 1].map(|ear| (octave_db(heard, ear, hz) - octave_db(expected, ear, hz)).abs()));
    errors.into_iter().flatten().fold(0.0, f32::max)
}

#[test]
fn diffuse_sound_keeps_its_treble_on_headphones() {
    let first_order = ears("order=1", &diffuse());
    for text in ["", "order=7", "order=7 upmix-method=classic", "order=7 upmix-method=tracked", "order=7 upmix=50"] {
        let error_db = worst_octave_db(&ears(text, &diffuse()), &first_order);
        assert!(error_db < 1.0, "{text}: {error_db}");
    }
    assert!(error_db(&ears("order=7 upmix=0", &diffuse()), &first_order) < -120.0);
}

#[test]
fn a_wave_gets_the_levels_of_the_higher_order_and_its_time_difference() {
    let scene = spread(&noise(1, 1, 0.3)[0], &plane_wave(70.0, 10.0, 7));
    let truth = ears("yaw=40 roll=20", &scene);
    assert!(worst_octave_db(&ears("yaw=40 roll=20 order=1", &scene[..4]), &truth) > 2.0);
    for (text, known) in [("", 4), ("upmix-method=classic", 4), ("upmix-method=tracked", 4), ("", 9)] {
        let sharpened = ears(&format!("yaw=40 roll=20 order=7 {text}"), &scene[..known]);
        let level_db = worst_octave_db(&sharpened, &truth);
        assert!(level_db < 0.7, "{text}, {known}: {level_db}");
        let bass_db = error_db(&band(&sharpened, 1.0, 300.0), &band(&truth, 1.0, 300.0));
        assert!(bass_db < -25.0, "{text}, {known}: {bass_db}");
    }
}

#[test]
fn left_mirrors_right() {
    let scene = sum(&diffuse(), &spread(&noise(1, 1, 0.5)[0], &plane_wave(50.0, 10.0, 1)));
    let mirrored: Channels =
        scene.iter().zip([1.0, -1.0, 1.0, 1.0]).flat_map(|(each, sign)| spread(each, &[sign])).collect();
    let mut swapped = ears("order=7", &mirrored);
    swapped.reverse();
    assert!(error_db(&swapped, &ears("order=7", &scene)) < -40.0);
}

#[test]
fn a_clap_with_reflections_has_no_pre_echo_on_any_output() {
    let clap: Vec<f32> = (0..).zip(&noise(2, 1, 0.01)[0]).map(|(frame, x)| x * (-frame as f32 / 96.0).exp()).collect();
    let paths = [(0.0, 20.0, 0.0), (0.003, -80.0, 0.0), (0.005, 150.0, 10.0), (0.008, 10.0, 60.0)];
    let scene =
        paths.into_iter().fold(vec![vec![0.0; frames(0.2)]; 4], |scene, (late_s, azimuth_deg, elevation_deg)| {
            let signal = [vec![0.0; frames(0.102 + late_s)], clap.clone(), vec![0.0; frames(0.1)]].concat();
            sum(&scene, &spread(&signal, &plane_wave(azimuth_deg, elevation_deg, 1)))
        });
    for text in ["to=binaural", "to=7.1.4", "upmix-method=classic", "upmix-method=tracked", "upmix-ambience=100"] {
        let output = run(&format!("from=ambix order=7 {text}")).play(&scene);
        assert!(db(power(&part(&output, 0.09, 0.101)) / power(&part(&output, 0.102, 0.107))) < -60.0, "{text}");
    }
}

#[test]
fn ambience_fills_the_orders_that_another_decoder_needs_and_leaves_a_wave_alone() {
    let upmixed = |text: &str, scene: &Channels| run(&format!("from=ambix order=7 {text}")).play(scene);
    let first_order = ears("order=1", &diffuse());
    assert!(worst_octave_db(&ears("", &upmixed("", &diffuse())), &first_order) > 6.0);
    let filled = upmixed("upmix-ambience=100", &diffuse());
    assert_eq!(filled[..4], diffuse());
    assert!(worst_octave_db(&part(&ears("", &filled), 0.2, 0.5), &part(&first_order, 0.2, 0.5)) < 1.5);

    let wave = spread(&noise(1, 1, 0.3)[0], &plane_wave(40.0, 0.0, 7));
    assert!(error_db(&upmixed("upmix-ambience=100", &wave[..4].to_vec()), &wave) < -25.0);
}

#[test]
fn the_wide_decoder_spreads_a_scene_over_stereo_and_is_max_re_elsewhere() {
    let [wide, max_re] = ["wide", "max-re"].map(|decoder| run(&format!("to=stereo decoder={decoder}")).gains(16));
    let apart_db = |gains: &Channels, azimuth_deg: f32| {
        let speakers = through(gains, &plane_wave(azimuth_deg, 0.0, 3));
        2.0 * db((speakers[0] / speakers[1]).abs())
    };
    assert!(apart_db(&max_re, 30.0) < 10.0 && (19.0..21.0).contains(&apart_db(&wide, 30.0)));
    assert!([0.0, 10.0, 20.0, 30.0].map(|azimuth_deg| apart_db(&wide, azimuth_deg)).is_sorted());
    for azimuth_deg in (0..180).step_by(10) {
        let [left, right] = [1.0, -1.0].map(|side| through(&wide, &plane_wave(side * azimuth_deg as f32, 20.0, 3)));
        assert_close(&left, &[right[1], right[0]], 1e-5);
        assert!(db(left[0].powi(2) + left[1].powi(2)).abs() < 2.0);
    }
    assert_eq!(run("to=5.1 decoder=wide").gains(16), run("to=5.1").gains(16));
}
