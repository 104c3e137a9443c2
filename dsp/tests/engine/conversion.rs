use std::f32::consts::FRAC_1_SQRT_2;

use periphon_dsp::{ChannelOrder, Layout, equalizer_gain_db};

use crate::run::run;
use crate::signal::*;

#[test]
fn defaults_pass_every_width_bit_for_bit() {
    for width in 1..=64 {
        let mut input = noise(1, width, 0.03);
        (input[0][0], input[0][1]) = (-0.0, 1e-40);
        let mut engine = periphon_dsp::Engine::on_demand(
            RATE_HZ,
            periphon_dsp::Bus::host(width, None),
            &Default::default(),
            &Default::default(),
        );
        let mut output = input.clone();
        engine.process(&mut output.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        for (output, input) in output.iter().zip(&input) {
            assert!(
                output[engine.latency_frames()..].iter().zip(input).all(|(a, b)| a.to_bits() == b.to_bits()),
                "{width}"
            );
        }
    }
}

#[test]
fn five_one_folds_to_stereo_by_the_rules() {
    let half = FRAC_1_SQRT_2;
    let expected = [1.0, 0.0, 0.0, 1.0, half, half, half, half, 0.8, 0.0, 0.0, 0.8];
    assert_close(&run("to=stereo").gains(6).concat(), &expected, 1e-6);
    assert_close(&run("to=mono").gains(6).concat(), &[half, half, 1.0, 1.0, 0.8 * half, 0.8 * half], 1e-6);
}

#[test]
fn a_side_channel_pans_between_front_and_surround_by_the_tangent_law() {
    let side = &run("to=5.1").gains(8)[6];
    let offset = (side[4] - side[0]) / (side[4] + side[0]);
    assert_close(&[offset, side[0].hypot(side[4])], &[20f32.to_radians().tan() / 40f32.to_radians().tan(), 1.0], 1e-6);
}

#[test]
fn added_rules_are_skipped_between_reference_formats() {
    let destinations = |text: &str, source: &str| {
        let routing = run(text).routing(24);
        let routes = routing.routes().iter().filter(|route| routing.sources()[route.input].name == source);
        routes.map(|route| routing.outputs()[route.output].name.clone()).collect::<Vec<_>>()
    };
    assert_eq!(destinations("to=mpegh-12.1", "M_L060"), ["M_L030"]);
    assert_eq!(destinations("to=7.1", "M_L060"), ["M_L030", "M_L090"]);
}

#[test]
fn no_pair_of_layouts_drops_a_channel_or_changes_its_level_much() {
    for (from, to) in Layout::all().flat_map(|from| Layout::all().map(move |to| (from, to))) {
        let routing = run(&format!("from={} to={}", from.name(), to.name())).routing(from.channel_count());
        for input in 0..from.channel_count() {
            let power: f32 =
                routing.routes().iter().filter(|route| route.input == input).map(|route| route.gain.powi(2)).sum();
            assert!((-5.0..0.01).contains(&db(power)), "{from:?} to {to:?}, channel {input}");
        }
    }
}

#[test]
fn a_lowered_height_gets_its_equalizer_without_delay() {
    let responses = run("to=5.1").impulse_responses(12, 512);
    for (input, output, equalizer) in [(8, 0, 1), (11, 5, 2)] {
        assert!(responses[input][output][0] > 0.5);
        for frequency_hz in [50.0, 1_000.0, 12_000.0, 20_000.0] {
            let gain_db = 2.0 * db(magnitude(&responses[input][output], frequency_hz) / 0.85);
            assert!((gain_db - equalizer_gain_db(equalizer, frequency_hz)).abs() < 0.2);
        }
    }
    assert_close(&[equalizer_gain_db(2, 12_000.0), equalizer_gain_db(4, 0.0)], &[-2.5, -3.1], 1e-5);
}

#[test]
fn channel_orders_only_move_channels() {
    let (layout, input) = (Layout::from_name("7.1.4").unwrap(), noise(2, 12, 0.01));
    for (&from, &to) in ChannelOrder::ALL.iter().flat_map(|from| ChannelOrder::ALL.iter().map(move |to| (from, to))) {
        let output = run(&format!("from-channel-order={} to-channel-order={}", from.name(), to.name())).play(&input);
        for (label, channel) in layout.labels(to).iter().zip(output) {
            assert_eq!(channel, input[layout.labels(from).iter().position(|each| each == label).unwrap()]);
        }
    }
}

#[test]
fn lfe_gain_scales_only_a_folded_lfe() {
    assert_close(&run("to=stereo lfe-gain=-6").gains(6)[3], &[FRAC_1_SQRT_2 * 0.501_187; 2], 1e-6);
    assert_eq!(run("to=stereo lfe-gain=-60").gains(6)[3], [0.0; 2]);
    assert_eq!(run("to=7.1 lfe-gain=-6").gains(6)[3][3], 1.0);
}
