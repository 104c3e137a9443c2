//! Labelled, unequal and unchosen buses, shared buffers and state loads, alike in CLAP and VST3.

use std::f32::consts::FRAC_1_SQRT_2;

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::surround::SurroundConfig;
use clack_host::prelude::ClapId;
use periphon_tests::{Audio, Instance};
use vst3::Steinberg::Vst::SpeakerArr::*;

use crate::signals::{error_db, largest_step, noise, part, solo, sounding, tone};
use crate::vst3::{FRAMES, Vst3};
use crate::{RATE_HZ, Setup, active, inactive};

const LIVE: (&str, &str) = ("latency", "live");

enum Plugin {
    Clap(Box<Instance>),
    Vst3(Vst3),
}

fn bits(arrangement: u64) -> Vec<u8> {
    (0..64).filter(|bit| arrangement >> bit & 1 == 1).collect()
}

/// Both formats on these VST3 arrangements, or VST3 alone where CLAP has no such speakers.
fn on(arrangements: Option<[u64; 2]>, setup: Setup) -> Vec<Plugin> {
    let vst3 = Plugin::Vst3(Vst3::set_up(arrangements, setup).activated());
    let mut clap = inactive(2, setup);
    let speaker = |bit| match bit {
        0..=17 => Some(bit),
        19 => Some(2),
        24 | 25 => Some(bit - 6),
        _ => None,
    };
    match arrangements.map(|both| both.map(|each| bits(each).into_iter().map(speaker).collect::<Option<Vec<_>>>())) {
        Some([Some(input), Some(output)]) => {
            assert!(clap.configure_each([&input, &output].map(|map| SurroundConfig::from_raw(map).into())))
        }
        Some(_) => return vec![vst3],
        None => {
            clap.extension::<PluginAudioPortsConfig>().select(&clap.plugin().plugin_handle(), ClapId::new(0)).unwrap()
        }
    }
    clap.activate(RATE_HZ);
    vec![vst3, Plugin::Clap(Box::new(clap))]
}

impl Plugin {
    fn play(&mut self, input: &Audio) -> Audio {
        match self {
            Self::Clap(clap) => clap.play(input, &[]),
            Self::Vst3(vst3) => vst3.play(input),
        }
    }

    fn process_raw(&mut self, channels: &mut Audio, sides: [&[usize]; 2]) -> u64 {
        match self {
            Self::Clap(clap) => clap.player().process_raw(channels, sides),
            Self::Vst3(vst3) => vst3.process_raw(channels, sides, Vec::new()),
        }
    }

    fn load(&mut self, setup: Setup) {
        let state = inactive(2, setup).save_state();
        assert!(match self {
            Self::Clap(clap) => clap.load_state(&state),
            Self::Vst3(vst3) => vst3.load_state(&state),
        });
    }

    /// What each output settles at, for a constant in one of the inputs.
    fn gains(&mut self, width: usize, input: usize) -> Vec<f32> {
        let constant = (0..width).map(|channel| vec![f32::from(channel == input); 1000]).collect();
        self.play(&constant).iter().map(|output| output[999]).collect()
    }
}

/// The first channels of a conversion between named formats on a bus without labels.
fn converted(input: &Audio, from: &str, to: &str, count: usize) -> Audio {
    let padded = [input.clone(), vec![vec![0.0; input[0].len()]; 32 - input.len()]].concat();
    active(32, &[("from", from), ("to", to), LIVE]).play(&padded, &[])[..count].to_vec()
}

#[test]
fn every_speaker_is_heard_from_its_side_and_height_whether_or_not_the_set_has_a_name() {
    let left = [0, 4, 6, 9, 12, 15, 24, 26, 28, 31, 33, 35, 59];
    let right = [1, 5, 7, 10, 14, 17, 25, 27, 30, 32, 34, 37, 60];
    let (above, below) = ([11, 12, 13, 14, 15, 16, 17, 24, 25], [28, 29, 30, 33, 34, 35, 36, 37]);
    let (named, nameless) = ([k70_4, k41Music, k90_6_W, k72_3], [k31Music, k90Cine, k122, k140, k220, 0x6_0300_0704]);
    for arrangement in [&named[..], &nameless, &[k71CineFullRear, k71Proximity, kStereoTF]].concat() {
        let bits = bits(arrangement);
        let mut plugins = on(Some([arrangement; 2]), &[("to", "ambix"), ("order", "1"), LIVE]);
        if bits.len() < 4 {
            plugins = on(Some([arrangement, kAmbi1stOrderACN]), &[LIVE]);
        }
        for mut plugin in plugins {
            for (input, bit) in bits.iter().enumerate() {
                let gains = plugin.gains(bits.len(), input);
                let sign = |gain: f32| i8::from(gain > 0.05) - i8::from(gain < -0.05);
                let side = |plus: &[u8], minus: &[u8]| i8::from(plus.contains(bit)) - i8::from(minus.contains(bit));
                let expected = [1, side(&left, &right), side(&above, &below)];
                assert_eq!([0, 1, 2].map(|wyz| sign(gains[wyz])), expected, "bit {bit} of {arrangement:#x}");
            }
        }
    }
}

#[test]
fn a_smaller_format_lies_on_the_channels_of_its_speakers() {
    for (bus, format, used) in [
        (k71_4, "5.1.4", &[0, 1, 2, 3, 4, 5, 8, 9, 10, 11][..]),
        (k71_4, "7.0.4", &[0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11]),
        (k51, "5.0", &[0, 1, 2, 4, 5]),
        (k51, "quad", &[0, 1, 4, 5]),
        (k51, "mono", &[2]),
    ] {
        let input = noise(bits(bus).len(), 500);
        for mut plugin in on(Some([bus; 2]), &[("from", format), ("to", format), LIVE]) {
            let output = plugin.play(&input);
            assert!(sounding(&output) == used && used.iter().all(|&each| output[each] == input[each]), "{format}");
        }
        for mut plugin in on(Some([bus; 2]), &[("from", format), LIVE]) {
            assert!(plugin.play(&input) == input, "{format} to same");
        }
    }
}

#[test]
fn a_wider_input_format_misses_only_the_speakers_that_the_bus_lacks() {
    for mut plugin in on(Some([k50, k51]), &[("from", "5.1"), LIVE]) {
        assert_eq!(sounding(&plugin.play(&solo(5, 3, 100))), [4]);
    }
}

#[test]
fn mono_plays_on_both_sides_of_a_bus_without_a_centre() {
    for mut plugin in on(Some([kStereo; 2]), &[("to", "mono"), LIVE]) {
        assert!(plugin.gains(2, 1).iter().all(|gain| (gain - 0.5).abs() < 1e-6));
    }
}

#[test]
fn unequal_buses_convert_to_the_outputs_format() {
    for (buses, from, to) in [
        ([k71_4, kStereo], "7.1.4", "stereo"),
        ([kMono, kStereo], "mono", "stereo"),
        ([k51, k71_4], "5.1", "7.1.4"),
        ([k40Music, k40Cine], "quad", "lcrs"),
        ([k51, kAmbi3rdOrderACN], "5.1", "ambix"),
    ] {
        let input = noise(bits(buses[0]).len(), 1000);
        let expected = converted(&input, from, to, bits(buses[1]).len());
        for mut plugin in ["same", to].into_iter().flat_map(|to| on(Some(buses), &[("to", to), LIVE])) {
            assert!(error_db(&plugin.play(&input), &expected) < -120.0, "{from} to {to}");
        }
    }
}

#[test]
fn a_scene_is_decoded_to_speakers_without_a_name() {
    let mut plugin = on(Some([kAmbi1stOrderACN, k60Music]), &[LIVE]).remove(0);
    let (from_the_left, w_and_y) = (plugin.gains(4, 1), plugin.gains(4, 0));
    let gains: Vec<f32> = w_and_y.iter().zip(from_the_left).map(|(w, y)| w + y).collect();
    assert!(gains.iter().all(|&gain| gain <= gains[4]) && gains[4] > 0.5, "{gains:?}");
}

#[test]
fn bypass_joins_the_namesakes_of_unequal_buses() {
    let bypass = [("bypass", "on"), LIVE];
    for (buses, input, expected) in [
        ([k51, k40Music], 4, &[0.0, 0.0, 1.0, 0.0][..]),
        ([k40Music, k51], 2, &[0.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
        ([kMono, kStereo], 0, &[FRAC_1_SQRT_2; 2]),
    ] {
        for mut plugin in on(Some(buses), &bypass) {
            assert_eq!(plugin.gains(bits(buses[0]).len(), input), expected);
        }
    }
}

#[test]
fn a_bus_that_was_never_chosen_suits_a_padded_track() {
    for (from, width) in [("stereo", 2), ("5.1", 6), ("7.1.4", 12)] {
        let input = noise(width, 1000);
        let padded = [input.clone(), vec![vec![0.0; 1000]; 24 - width]].concat();
        for mut plugin in on(None, &[("to", "5.1"), LIVE]) {
            assert!(error_db(&plugin.play(&padded), &converted(&input, from, "5.1", 24)) < -60.0, "{from}");
        }
    }
}

#[test]
fn buffers_may_be_shared_in_any_way() {
    let (inputs, input) = (Vec::from_iter(0..12), noise(15, 1000));
    let expected = converted(&input[..12].to_vec(), "7.1.4", "stereo", 2);
    let two_connected = [&[12, 13][..], &[14; 10]].concat();
    let on_an_input = [&[0, 1][..], &[2; 10]].concat();
    for outputs in [two_connected, on_an_input, inputs.clone(), (0..12).rev().collect()] {
        for mut plugin in on(Some([k71_4; 2]), &[("to", "stereo"), LIVE]) {
            let mut channels = input.clone();
            assert_eq!(plugin.process_raw(&mut channels, [&inputs, &outputs]), 0, "the output is flagged as still");
            let output = outputs[..2].iter().map(|&index| channels[index].clone()).collect();
            assert!(error_db(&output, &expected) < -120.0, "{outputs:?}");
        }
    }
}

#[test]
fn a_state_that_is_loaded_while_audio_runs_is_a_change_like_any_other() {
    let input = tone(6, 2 * FRAMES, RATE_HZ);
    let halves = [part(&input, 0..FRAMES), part(&input, FRAMES..2 * FRAMES)];
    // These lie on different channels of the bus.
    let (first, others): (Setup, [Setup; 3]) = (&[("to", "quad")], [&[("to", "5.0")], &[("to", "mono")], &[]]);
    let play = |plugin: &mut Plugin, loaded: Option<Setup>| -> Audio {
        let before = plugin.play(&halves[0]);
        loaded.into_iter().for_each(|setup| plugin.load(setup));
        before.into_iter().zip(plugin.play(&halves[1])).map(|(before, after)| [before, after].concat()).collect()
    };
    let undisturbed = play(&mut on(Some([k51; 2]), first)[0], None);
    for mut plugin in on(Some([k51; 2]), first) {
        assert!(play(&mut plugin, Some(first)) == undisturbed);
    }
    for other in others {
        let end = 2 * FRAMES - 500..2 * FRAMES;
        let expected = part(&play(&mut on(Some([k51; 2]), other)[0], None), end.clone());
        for mut plugin in on(Some([k51; 2]), first) {
            let output = play(&mut plugin, Some(other));
            assert!(largest_step(&output, 2000..2 * FRAMES) < 1e-4, "{other:?}");
            assert!(error_db(&part(&output, end.clone()), &expected) < -100.0, "{other:?}");
        }
    }
}
