//! Bass management, equalizers for each speaker, a custom matrix, and speakers' own delays.

use periphon_dsp::{Bus, CustomMatrix, Engine, EqFilter, EqShape, Equalizer, NoticeKind, PreparedResources, Resources};

use crate::rooms::edited;
use crate::run::{Run, run};
use crate::signal::*;

const LFE: usize = 3;

fn gain_db(response: &[f32], hz: f32) -> f32 {
    2.0 * db(magnitude(response, hz))
}

fn has_notice(run: &Run, width: usize, kind: NoticeKind) -> bool {
    run.routing(width).notices().iter().any(|notice| notice.kind == kind)
}

pub fn house_matrix() -> CustomMatrix {
    let mut matrix = CustomMatrix::new("House", &["Rs", "L", "c", "R", "LFE", "Ls"], &["R", "L"]).unwrap();
    for (output, input, gain) in [(1, 1, 1.0), (0, 3, 1.0), (0, 2, 0.5), (1, 2, 0.5), (1, 5, -0.25), (0, 0, 0.25)] {
        matrix.set_gain(output, input, gain).unwrap();
    }
    matrix
}

pub fn correction() -> Equalizer {
    let mut equalizer = Equalizer::named("Studio");
    equalizer.select_channels(&["L", "RL"]).unwrap();
    equalizer.add_filter(EqFilter::new(EqShape::Peak, 200.0, -8.0, 2.0).unwrap()).unwrap();
    equalizer.select_channels(&["2"]).unwrap();
    equalizer.add_preamp(-2.0).unwrap();
    equalizer
}

#[test]
fn satellite_and_subwoofer_sum_flat_and_the_lfe_is_10_db_up_and_in_phase() {
    for (mode, calibration) in [("sub-plus-10", 3.162_278), ("sub-at-0", 1.0)] {
        let responses = run(&format!("bass-management={mode} crossover=100")).impulse_responses(6, 9600);
        let in_room = |input: usize| {
            let outputs = &responses[input];
            sum(&outputs[..1].to_vec(), &spread(&outputs[LFE], &[calibration]))
        };
        for hz in [20.0, 100.0, 400.0, 5000.0] {
            assert_close(&[gain_db(&in_room(0)[0], hz)], &[0.0], 0.01);
            assert_close(&[magnitude(&sum(&in_room(0), &in_room(LFE))[0], hz)], &[4.162], 0.01);
        }
        assert_close(&[100.0, 25.0].map(|hz| gain_db(&responses[0][0], hz)), &[-6.02, -48.2], 0.1);
    }
}

#[test]
fn several_subwoofers_share_the_bass_and_a_decoded_scene_has_it_too() {
    for (text, gains, subwoofers) in
        [("from=mono to=22.2", vec![1.0], vec![3, 9]), ("from=ambix order=1 to=5.1", plane_wave(0.0, 0.0, 1), vec![3])]
    {
        let input = spread(&tone(30.0, 0.4), &gains);
        let managed = run(&format!("{text} bass-management=sub-at-0 crossover=200")).play(&input);
        let total = |channels: Channels| {
            channels.chunks(1).fold(spread(&channels[0], &[0.0]), |all, each| sum(&all, &each.to_vec()))
        };
        let expected_db = level_db(&total(run(text).play(&input))[0], 30.0) - 2.0 * db(subwoofers.len() as f32);
        subwoofers.into_iter().for_each(|sub| assert_close(&[level_db(&managed[sub], 30.0)], &[expected_db], 0.05));
    }
    assert!(has_notice(&run("to=stereo bass-management=sub-at-0"), 6, NoticeKind::StageIdle));
    assert!(!has_notice(&run("to=2.1 bass-management=sub-at-0"), 2, NoticeKind::SilentOutputs));
}

#[test]
fn bass_management_and_its_crossover_change_without_a_click() {
    let moving = run("").at(0.1, "bass-management", "sub-at-0").at(0.3, "crossover", "200").at(0.31, "crossover", "40");
    let moving = moving.at(0.4, "bass-management", "sub-plus-10").at(0.6, "bass-management", "off");
    assert!(click_db(&part(&moving.play(&spread(&tone(100.0, 0.9), &[1.0; 6])), 0.05, 0.85)) < -70.0);
}

#[test]
fn each_speaker_gets_its_own_part_of_the_equalizer_which_is_what_is_shown() {
    let speakers = |text: &str| Run { files: Resources::default().with_speaker_eq(correction()), ..run(text) };
    let responses = speakers("").impulse_responses(6, 4800);
    let heard_db: Vec<f32> = (0..6).map(|channel| gain_db(&responses[channel][channel], 200.0)).collect();
    assert_close(&heard_db, &[-8.0, -2.0, 0.0, 0.0, -8.0, 0.0], 0.01);
    let routing = speakers("").routing(6);
    assert_close(
        &heard_db,
        &(0..6).flat_map(|output| routing.equalizer_gains_db(output, &[200.0])).collect::<Vec<_>>(),
        0.01,
    );
    assert!(!routing.is_untouched() && routing.notices().iter().all(|notice| notice.kind != NoticeKind::Equalizer));
    assert!(has_notice(&speakers("to=stereo"), 6, NoticeKind::Equalizer));
    let input = noise(1, 6, 0.02);
    assert!(speakers("to=binaural").play(&input) == run("to=binaural").play(&input));
}

#[test]
fn every_shape_does_what_its_name_says() {
    for (shape, q, expected) in [
        (EqShape::LowPass, 0.707, [1.0, 0.707, 0.008]),
        (EqShape::HighPass, 0.707, [0.01, 0.707, 1.0]),
        (EqShape::BandPass, 1.0, [0.1, 1.0, 0.086]),
        (EqShape::Notch, 5.0, [1.0, 0.0, 1.0]),
        (EqShape::AllPass, 1.0, [1.0; 3]),
    ] {
        let mut equalizer = Equalizer::named("");
        equalizer.add_filter(EqFilter::new(shape, 1000.0, 0.0, q).unwrap()).unwrap();
        let response =
            &Run { files: Resources::default().with_speaker_eq(equalizer), ..run("") }.impulse_responses(1, 4800)[0][0];
        assert_close(&[100.0, 1000.0, 10_000.0].map(|hz| magnitude(response, hz)), &expected, 0.005);
    }
}

#[test]
fn a_graphic_curve_is_met_within_half_a_decibel_at_any_rate() {
    let mut random = fastrand::Rng::with_seed(1);
    let sliders: Vec<(f32, f32)> =
        (0..31).map(|band| (20.0 * (band as f32 / 3.0).exp2(), 8.0 * random.f32() - 4.0)).collect();
    let wave = |point: f32| -6.0 + 4.0 * (point / 9.0).sin() + (point / 127.0).powi(2) * 4.0 * (point / 1.6).sin();
    let measured: Vec<(f32, f32)> = (0..127).map(|point| (20.0 * 1.0563f32.powi(point), wave(point as f32))).collect();
    for (points, rate_hz) in [(sliders, 48_000.0), (measured.clone(), 44_100.0), (measured, 96_000.0)] {
        let mut equalizer = Equalizer::named("");
        equalizer.add_graphic(&points).unwrap();
        let run = Run { rate_hz, files: Resources::default().with_speaker_eq(equalizer), ..run("") };
        let response = &run.impulse_responses(1, rate_hz as usize)[0][0];
        for (hz, expected_db) in points.into_iter().filter(|point| point.0 < 20_000.0) {
            assert_close(&[gain_db(response, hz * RATE_HZ / rate_hz)], &[expected_db], 0.5);
        }
    }
}

#[test]
fn a_custom_matrix_plays_between_its_own_formats_and_the_rules_elsewhere() {
    let own = |text: &str| Run { files: Resources::default().with_matrix(house_matrix()), ..run(text) };
    let expected = [[1.0, 0.0], [0.0, 1.0], [0.5, 0.5], [0.0, 0.0], [-0.25, 0.0], [0.0, 0.25]];
    let unaffected = own("to=stereo centre-trim=6 downmix=active rules=lt-rt");
    assert_eq!(unaffected.gains(6), expected);
    assert!(
        has_notice(&unaffected, 6, NoticeKind::MatrixDropsInputs) && has_notice(&unaffected, 6, NoticeKind::StageIdle)
    );
    assert_eq!(own("to=stereo from-channel-order=film").gains(6), [0, 2, 1, 4, 5, 3].map(|input| expected[input]));
    for (text, width) in [("to=quad", 6), ("to=stereo", 8), ("to=binaural", 6)] {
        assert_eq!(own(text).gains(width), run(text).gains(width));
        assert!(has_notice(&own(text), width, NoticeKind::MatrixUnused));
    }
}

#[test]
fn the_present_gains_as_a_custom_matrix_sound_the_same() {
    for (text, width) in
        [("to=stereo rules=lt-rt centre-trim=3", 12), ("from=fuma order=1 to=quad yaw=30", 4), ("to=n3d order=2", 8)]
    {
        let (routing, input) = (run(text).routing(width), noise(1, width, 0.02));
        assert!(routing.beyond_gains().is_empty());
        let own = Run { files: Resources::default().with_matrix(routing.to_custom_matrix().unwrap()), ..run(text) };
        assert!(own.routing(width).plays_custom_matrix());
        assert!(error_db(&own.play(&input), &run(text).play(&input)) < -100.0, "{text}");
    }
    assert_eq!(run("to=5.1").routing(12).beyond_gains(), ["the equalizers of the rules"]);
}

#[test]
fn a_new_matrix_or_equalizer_glides_in() {
    let plain = Resources::default();
    let mut engine = Engine::new(RATE_HZ, Bus::host(6, None), &plain, &run("to=stereo").settings);
    let mut channels = spread(&tone(220.0, 1.25), &[1.0; 6]);
    let equalized = plain.clone().with_speaker_eq(correction());
    let steps = [
        plain.clone(),
        plain.clone().with_matrix(house_matrix()),
        equalized.clone().with_matrix(house_matrix()),
        equalized,
        plain,
    ];
    for (step, resources) in steps.iter().enumerate() {
        engine.offer(Box::new(PreparedResources::at_rate(resources, RATE_HZ))).unwrap();
        engine.process(
            &mut channels.iter_mut().map(|each| &mut each[step * frames(0.25)..][..frames(0.25)]).collect::<Vec<_>>(),
        );
        while engine.take_retired().is_some() {}
    }
    assert!(click_db(&part(&channels, 0.05, 1.25)) < -70.0);
    assert_close(&[peak(&part(&channels[..1], 0.4, 0.5))], &[0.25 * 1.25], 1e-3);
}

#[test]
fn a_speakers_own_delay_and_polarity_add_to_its_trim_for_distance() {
    let layout = edited("stereo", |speakers| (speakers[1].radius_m, speakers[1].gain) = (1.66, -0.5)).unwrap();
    let layout = layout.with_delays_ms(vec![2.0, 0.5]).unwrap();
    assert_eq!(layout.without_trims().trim(1).map(|trim| (trim.delay_s, trim.gain)), Some((0.0, 1.0)));
    let responses = run("").into_room(layout).impulse_responses(2, 200);
    assert_close(&[responses[0][0][96], responses[1][1][48 + 24]], &[1.0, -0.5 * 0.83f32.sqrt()], 1e-6);
    let error = edited("stereo", |_| {}).unwrap().with_delays_ms(vec![0.0, -1.0]).unwrap_err();
    assert_eq!(error.speaker(), Some(1));
}
