//! The engine as a player or a game uses it.

use periphon_dsp::{
    BuildError, Bus, Convention, Engine, Format, Layout, OutputFormat, Param, ParamErrorKind, ParamKind,
};
use periphon_dsp::{HeightMode, InputFormat, Resources, Settings};

use crate::run::run;
use crate::signal::*;

#[test]
fn typed_and_untyped_settings_are_the_same() {
    for (position, layout) in Layout::all().enumerate() {
        let typed = Settings::default().with_input(layout).with_output(layout);
        assert_eq!(typed, Settings::default().with("from", layout.name()).unwrap().with("to", layout.name()).unwrap());
        assert_eq!((typed.input(), typed.output()), (InputFormat::Layout(layout), layout.into()), "{position}");
    }
    let typed = Settings::default().with_output(OutputFormat::Binaural).with_height_mode(HeightMode::Wide);
    assert_eq!(typed.with_order(Some(3)).unwrap(), run("to=binaural height-mode=wide order=3").settings);
    let ParamKind::Choice { names, .. } = Param::HeightMode.spec().kind else { panic!("it is a choice") };
    assert!(HeightMode::ALL.iter().map(|mode| mode.name()).eq(names.iter().copied()));
}

#[test]
fn a_value_out_of_range_is_an_error_that_does_not_allocate() {
    let settings = Settings::default();
    let allocations = allocation_counter::measure(|| {
        for (result, param) in [
            (settings.with_centre_trim_db(12.1), Param::CentreTrim),
            (settings.with_yaw_deg(f32::NAN), Param::Yaw),
            (settings.with_distance_m(0.0), Param::Distance),
            (settings.with_order(Some(8)), Param::Order),
            (settings.with_input_order(Some(0)), Param::FromOrder),
            (settings.with_tracker_port(80), Param::TrackerPort),
        ] {
            assert_eq!(result.unwrap_err().kind(), ParamErrorKind::OutOfRange(param));
        }
    });
    assert_eq!(allocations.count_total, 0);
    let message = settings.with_centre_trim_db(13.0).unwrap_err().to_string();
    assert_eq!(message, "centre-trim takes a number from -60 to 12 dB, not '13'");
}

#[test]
fn the_builder_refuses_what_the_engine_would_have_to_change() {
    let (settings, builder) = (Settings::default(), Engine::builder(48_000));
    let fifth_order = settings.with_output(Convention::Fuma).with_order(Some(5)).unwrap();
    for (builder, expected) in [
        (Engine::builder(4000), BuildError::SampleRate(4000)),
        (builder.clone().input(Format::Binaural), BuildError::InputFormat(Format::Binaural)),
        (builder.clone().input(Format::Custom), BuildError::MissingCustomLayout),
        (builder.clone().settings(settings.with_output(OutputFormat::Custom)), BuildError::MissingCustomLayout),
        (builder.clone().settings(fifth_order), BuildError::OutputFormat(Format::Ambisonic(Convention::Fuma, 5))),
        (builder.output_channels(1), BuildError::OutputChannels { given: 1, needed: 2 }),
    ] {
        assert_eq!(builder.build().err(), Some(expected));
    }
}

#[test]
fn separate_buffers_give_the_samples_of_a_render_without_allocating() {
    let (render, input) = (run("to=7.1.4 fill=on latency=full"), noise(1, 2, 0.1));
    let mut engine = Engine::builder(48_000).settings(render.settings).build().unwrap();
    let mut output = vec![vec![1.0; input[0].len()]; engine.output_channel_count() + 1];
    assert_eq!(allocation_counter::measure(|| engine.process_into(&input, &mut output)).count_total, 0);
    assert!(part(&output[..12], 0.02, 0.1) == part(&render.play(&input), 0.0, 0.08));
    assert_eq!(peak(&output[12..]), 0.0);
}

#[test]
fn a_head_locked_pair_is_as_late_as_the_rest_and_gets_no_reverb() {
    let settings = run("from=ambix to=binaural reverb=0 yaw=90 output-gain=-6").settings;
    let mut engine = Engine::on_demand(RATE_HZ, Bus::file(4, None), &Resources::default(), &settings);
    let (pair, mut scene) = (noise(1, 2, 0.1), vec![vec![0.0; frames(0.1)]; 4]);
    let mut channels: Vec<&mut [f32]> = scene.iter_mut().map(Vec::as_mut_slice).collect();
    engine.process_with_head_locked(&mut channels, [&pair[0], &pair[1]]);
    let expected: Channels = part(&pair, 0.0, 0.08).iter().flat_map(|ear| spread(ear, &[0.501_187])).collect();
    assert!(error_db(&part(&scene[..2], 0.02, 0.1), &expected) < -100.0);
}
