use periphon_dsp::{Convention, Layout};

use crate::run::run;
use crate::signal::*;

#[test]
fn each_convention_writes_a_plane_wave_as_defined_and_reads_it_back() {
    let ((sine, cosine), wave) = (40f32.to_radians().sin_cos(), plane_wave(40.0, 0.0, 2));
    let (sine2, cosine2) = 80f32.to_radians().sin_cos();
    let n3d =
        wave.iter().zip([1f32, 3., 3., 3., 5., 5., 5., 5., 5.]).map(|(gain, weight)| gain * weight.sqrt()).collect();
    for (name, expected) in [
        ("n3d", n3d),
        ("fuma", vec![0.5f32.sqrt(), cosine, sine, 0.0, -0.5, 0.0, 0.0, cosine2, sine2]),
        ("circular", vec![1.0, sine, cosine, sine2, cosine2]),
    ] {
        assert_close(&through(&run(&format!("from=ambix to={name} order=2")).gains(9), &wave), &expected, 1e-6);
        assert_close(
            &through(&run(&format!("from={name} to=ambix order=2")).gains(expected.len()), &expected),
            &wave,
            1e-6,
        );
    }
}

#[test]
fn the_inputs_own_orders_stay_bit_for_bit_in_every_convention() {
    for convention in Convention::ALL {
        let input = noise(1, convention.channel_count(2), 0.05);
        for order in 1..=3 {
            let output = run(&format!("from={} order={order}", convention.name())).play(&input);
            assert_eq!(output.len(), convention.channel_count(order));
            assert!(output.iter().zip(&input).all(|(output, input)| output == input), "{convention:?} {order}");
        }
    }
}

#[test]
fn speakers_are_encoded_as_plane_waves_and_an_lfe_into_w() {
    let gains = run("to=ambix order=7 lfe-gain=-20 yaw=10").gains(12);
    assert_close(&gains[10], &plane_wave(145.0, 35.0, 7), 1e-6);
    assert_close(&gains[3][..4], &[0.1, 0.0, 0.0, 0.0], 1e-6);
}

#[test]
fn roll_comes_first_then_pitch_then_yaw() {
    for (angles, before, after) in [
        ("yaw=70", (10.0, 20.0), (80.0, 20.0)),
        ("pitch=40", (0.0, 0.0), (0.0, 40.0)),
        ("roll=40", (90.0, 0.0), (90.0, 40.0)),
        ("roll=90 pitch=-60 yaw=-25", (90.0, 0.0), (-25.0, 30.0)),
    ] {
        let turned = through(&run(angles).gains(64), &plane_wave(before.0, before.1, 7));
        assert_close(&turned, &plane_wave(after.0, after.1, 7), 1e-5);
    }
}

#[test]
fn every_layout_plays_every_direction_at_about_the_same_level() {
    let sphere =
        (0..200).map(|index| plane_wave(137.5 * index as f32, (index as f32 / 100.0 - 0.995).asin().to_degrees(), 3));
    for layout in Layout::all() {
        let gains = run(&format!("from=ambix to={}", layout.name())).gains(16);
        let powers: Vec<f32> =
            sphere.clone().map(|wave| through(&gains, &wave).iter().map(|gain| gain * gain).sum()).collect();
        assert!(db(powers.iter().sum::<f32>() / 200.0).abs() < 0.1, "{layout:?}");
        assert!(powers.iter().all(|&power| db(power).abs() < 4.0), "{layout:?}");
    }
}

#[test]
fn a_source_at_a_speaker_plays_from_it_more_sharply_as_the_order_rises() {
    let share = |order: i32| {
        let speakers = through(
            &run("from=ambix to=7.1.4 latency=live").gains((order as usize + 1).pow(2)),
            &plane_wave(135.0, 35.0, order),
        );
        assert_eq!(speakers[3], 0.0);
        speakers[10].powi(2) / speakers.iter().map(|gain| gain * gain).sum::<f32>()
    };
    assert!([1, 3, 7].map(share).is_sorted() && share(7) > 0.9);
}

#[test]
fn the_decoder_is_left_right_symmetric_and_max_re_tapers_the_orders() {
    let [max_re, basic] = ["max-re", "basic"].map(|name| run(&format!("from=ambix to=5.1 decoder={name}")).gains(16));
    let [left, right] = [70.0, -70.0].map(|azimuth_deg| through(&max_re, &plane_wave(azimuth_deg, 25.0, 3)));
    assert_close(&left, &[1, 0, 2, 3, 5, 4].map(|mirror| right[mirror]), 1e-5);
    let weights = [0, 3, 8, 15].map(|channel| max_re[channel][2] / basic[channel][2]);
    assert_close(&weights.map(|weight| weight / weights[0]), &[1.0, 0.861, 0.612, 0.305], 0.005);
}

#[test]
fn without_an_upmix_the_decoder_is_of_the_inputs_order() {
    let input = noise(2, 4, 0.1);
    for to in ["7.1.4", "binaural"] {
        let play = |text: &str| run(&format!("from=ambix to={to} {text}")).play(&input);
        assert!(
            error_db(&play("upmix=0"), &play("order=1")) < -100.0
                && error_db(&play("latency=live"), &play("order=1")) < -100.0
        );
    }
}
