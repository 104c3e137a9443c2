//! Bus widths, what CLAP hosts declare about them, and hosts that pass other buffers than they agreed to.

use clack_extensions::ambisonic::{
    AmbisonicConfig, AmbisonicLayout, AmbisonicNormalization as Normalization, AmbisonicOrdering as Ordering,
    PluginAmbisonic,
};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::configurable_audio_ports::{AudioPortRequest, AudioPortRequestDetails};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::surround::{PluginSurround, SurroundConfig};
use clack_host::prelude::ClapId;
use periphon_dsp::{Param, ParamKind};
use periphon_tests::{Audio, Instance};

use crate::signals::{delayed, error_db, noise, part, peak, solo, sounding};
use crate::{PRODUCT, RATE_HZ, active, inactive};

fn play_once(mut instance: Instance, input: &Audio) -> Audio {
    instance.activate(RATE_HZ);
    instance.play(input, &[])
}

#[test]
fn every_width_passes_bit_for_bit_by_default() {
    for width in 1..=64 {
        let (mut instance, input) = (active(width, &[]), noise(width, 2000));
        assert!(instance.play(&input, &[]) == delayed(&input, instance.latency_frames()), "{width} channels");
    }
}

#[test]
fn seven_one_becomes_the_right_stereo() {
    let sides: [&[usize]; 8] = [&[0], &[1], &[0, 1], &[0, 1], &[0], &[1], &[0], &[1]];
    for (channel, expected) in sides.into_iter().enumerate() {
        let output = active(8, &[("to", "stereo")]).play(&solo(8, channel, 2000), &[]);
        assert_eq!(sounding(&output), expected, "channel {channel}");
    }
}

#[test]
fn a_port_configuration_is_its_width() {
    let mut instance = inactive(2, &[("to", "stereo")]);
    let configs = instance.extension::<PluginAudioPortsConfig>();
    assert!(configs.select(&instance.plugin().plugin_handle(), ClapId::new(65)).is_err());
    configs.select(&instance.plugin().plugin_handle(), ClapId::new(6)).unwrap();
    assert_eq!(sounding(&play_once(instance, &solo(6, 5, 2000))), [1]);
}

#[test]
fn a_surround_map_names_the_channels_in_the_hosts_order() {
    // 5.1 in film order: L C R Ls Rs LFE.
    let map = [0, 2, 1, 4, 5, 3];
    let mut instance = inactive(2, &[("to", "stereo")]);
    assert!(instance.configure(SurroundConfig::from_raw(&map)));
    let (surround, mut echo) = (instance.extension::<PluginSurround>(), [0; 8]);
    assert_eq!(surround.get_channel_map(&instance.plugin().plugin_handle(), false, 0, &mut echo).as_raw(), map);

    let input = noise(6, 2000);
    let mut named = active(6, &[("from", "5.1"), ("from-channel-order", "film"), ("to", "stereo")]).play(&input, &[]);
    named.swap(1, 2);
    assert!(error_db(&play_once(instance, &input), &named) < -120.0);
}

#[test]
fn an_ambisonic_port_names_its_convention() {
    let input = noise(9, 4000);
    for (name, ordering, normalization) in [
        ("ambix", Ordering::ACN, Normalization::SN3D),
        ("n3d", Ordering::ACN, Normalization::N3D),
        ("fuma", Ordering::FuMa, Normalization::MaxN),
    ] {
        let (mut instance, config) = (inactive(2, &[("to", "5.1")]), AmbisonicConfig::new(ordering, normalization));
        assert!(instance.configure(AmbisonicLayout { config: &config, channel_count: 9 }));
        let echo = instance.extension::<PluginAmbisonic>().get_config(&instance.plugin().plugin_handle(), true, 0);
        assert_eq!(echo.and_then(|echo| echo.normalization()), Some(normalization));
        let named = active(9, &[("from", name), ("to", "5.1")]).play(&input, &[]);
        assert!(error_db(&play_once(instance, &input), &named) < -120.0, "{name}");
    }
}

#[test]
fn impossible_ports_are_refused_and_change_nothing() {
    let mut instance = inactive(2, &[]);
    let fuma = AmbisonicConfig::new(Ordering::FuMa, Normalization::MaxN);
    assert!(!instance.configure(AudioPortRequestDetails::untyped(0)));
    assert!(!instance.configure(AudioPortRequestDetails::untyped(65)));
    assert!(!instance.configure(AmbisonicLayout { config: &fuma, channel_count: 25 }));
    assert!(!instance.configure(SurroundConfig::from_raw(&[0, 200])));
    assert_eq!(sounding(&play_once(instance, &noise(2, 2000))), [0, 1]);
}

#[test]
fn buffers_that_differ_from_the_bus_are_survived() {
    for (input_count, output_count) in [(8, 8), (2, 6), (6, 2), (2, 8), (1, 1)] {
        let mut instance = active(6, &[("latency", "live")]);
        let (mut input, mut output) = (noise(input_count, 100), vec![vec![f32::NAN; 100]; output_count]);
        let (inputs, outputs) = (input.iter_mut().map(Vec::as_mut_slice), output.iter_mut().map(Vec::as_mut_slice));
        instance.player().process(inputs, outputs, &[], 0);
        let passed = input_count.min(output_count).min(6);
        assert!(output[..passed] == input[..passed], "{input_count} in, {output_count} out");
        assert_eq!(peak(output[passed..].iter().flatten()), 0.0, "{input_count} in, {output_count} out");
    }
}

#[test]
fn an_event_past_the_block_writes_nothing_past_it() {
    let mut instance = active(1, &[("latency", "live")]);
    let late = [instance.change(150, "output-gain", -6)];
    let (mut input, mut output) = (noise(1, 200), vec![vec![7.0; 200]]);
    instance.player().process([&mut input[0][..100]].into_iter(), [&mut output[0][..100]].into_iter(), &late, 0);
    assert_eq!(part(&output, 100..200), [[7.0; 100]]);
    assert_eq!(instance.text("output-gain"), "-6.0 dB");
}

#[test]
fn choices_are_flagged_as_enums() {
    let mut instance = inactive(2, &[]);
    let (params, mut buffer) = (instance.extension::<PluginParams>(), ParamInfoBuffer::new());
    for (param, index) in Param::ALL.iter().zip(0..) {
        let flags = params.get_info(&instance.plugin().plugin_handle(), index, &mut buffer).unwrap().flags;
        assert_eq!(flags.contains(ParamInfoFlags::IS_ENUM), matches!(param.spec().kind, ParamKind::Choice { .. }));
    }
}

#[test]
fn only_a_new_latency_asks_for_a_restart() {
    let (mut instance, live) = (active(2, &[]), inactive(2, &[("latency", "live")]).save_state());
    instance.extension::<PluginRender>().set(&instance.plugin().plugin_handle(), RenderMode::Offline).unwrap();
    instance.play(&noise(2, 100), &[]);
    assert!(!instance.asked_for_restart());
    assert!(instance.load_state(&live) && instance.asked_for_restart());
}

#[test]
fn the_panel_is_always_offered_and_is_refused_to_a_host_that_cannot_hold_it() {
    let mut instance = Instance::load_without_windows(&PRODUCT.plugin);
    let (gui, plugin) = (instance.extension::<PluginGui>(), instance.plugin().plugin_handle());
    let window = GuiConfiguration { api_type: GuiApiType::default_for_current_platform().unwrap(), is_floating: false };
    assert!(gui.is_api_supported(&plugin, window) && gui.create(&plugin, window).is_err());
}

#[test]
fn configuring_one_port_leaves_the_other_as_it_is() {
    for (is_input, widths) in [(true, [6, 24]), (false, [24, 6])] {
        let mut instance = inactive(2, &[]);
        let configs = instance.extension::<PluginAudioPortsConfig>();
        configs.select(&instance.plugin().plugin_handle(), ClapId::new(0)).unwrap();
        assert!(instance.configure_ports(&[AudioPortRequest::new(is_input, 0, AudioPortRequestDetails::untyped(6))]));
        assert_eq!([true, false].map(|is_input| instance.width(is_input)), widths);
    }
}

#[test]
fn the_latency_and_the_tail_are_known_before_activation() {
    let mut instance = inactive(2, &[]);
    let early = (instance.latency_frames(), instance.early_tail_frames());
    instance.activate(RATE_HZ);
    assert_eq!(early, (instance.latency_frames(), instance.player().tail_frames()));

    // A host that has asked hears of a change at activation.
    let mut instance = inactive(2, &[]);
    assert_eq!(instance.latency_frames(), 960);
    instance.set("latency", "live");
    instance.activate(RATE_HZ);
    assert!(instance.announced_latency() && instance.latency_frames() == 0);
}
