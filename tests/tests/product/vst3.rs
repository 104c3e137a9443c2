//! The VST3 adapter.

mod host;
mod manners;
mod objects;
#[cfg(target_os = "linux")]
mod restarts;

use std::net::UdpSocket;
use std::thread;

use periphon_dsp::{Param, ParamKind};
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::kIsList;
use vst3::Steinberg::Vst::{SpeakerArr, SymbolicSampleSizes_};

pub use self::host::{FRAMES, Vst3};
use self::objects::Lane;
use crate::active;
use crate::signals::{delayed, error_db, noise, silence, solo, sounding};
use crate::state::FIRST_RELEASE;

#[test]
fn any_arrangement_is_echoed_and_passes_in_order() {
    for arrangement in [SpeakerArr::kMono, SpeakerArr::k40Music, SpeakerArr::k71_4, SpeakerArr::k222, 0x555, u64::MAX] {
        let (plugin, input) = (Vst3::active(arrangement, &[]), noise(arrangement.count_ones() as usize, FRAMES));
        let (latency, tail) = plugin.latency_and_tail_frames();
        assert!(latency == 960 && tail > 0);
        assert!(plugin.play(&input) == delayed(&input, 960), "{arrangement:#x}");
    }
}

#[test]
fn an_arrangement_is_its_format_unless_it_is_a_run_of_low_bits() {
    for (arrangement, format) in [
        (SpeakerArr::k40Music, "quad"),
        (SpeakerArr::k40Cine, "lcrs"),
        (SpeakerArr::k71_2, "7.1.2"),
        (SpeakerArr::k70_4, "7.0.4"),
        (SpeakerArr::k51_4, "5.1.4"),
        (SpeakerArr::kAmbi2cdOrderACN, "ambix"),
        (SpeakerArr::kAmbi5thOrderACN, "ambix"),
        // Runs of low bits, as Ardour sends them, get the usual format for their width.
        (0xF, "ambix"),
        (0xFF, "7.1"),
        (0xFFF, "7.1.4"),
    ] {
        let input = noise(arrangement.count_ones() as usize, FRAMES);
        let named = active(input.len(), &[("from", format), ("to", "stereo")]).play(&input, &[]);
        let declared = Vst3::active(arrangement, &[("to", "stereo")]).play(&input);
        assert!(error_db(&declared, &named) < -100.0, "{format}");
    }
}

#[test]
fn left_and_right_of_centre_are_not_the_wide_speakers() {
    for (arrangement, channel, azimuth_deg) in [(SpeakerArr::k91_4, 6, 15.0), (SpeakerArr::k91_4_W, 12, 60.0)] {
        let plugin = Vst3::active(arrangement, &[("to", "ambix"), ("order", "1")]);
        let mut input = silence(14, FRAMES);
        input[channel].fill(1.0);
        let scene = plugin.play(&input);
        assert_eq!(scene[1][FRAMES - 1].atan2(scene[3][FRAMES - 1]).to_degrees().round(), azimuth_deg);
    }
}

#[test]
fn an_arrangement_in_another_order_than_a_files_is_followed() {
    // The left wide speaker is the 15th channel of this 9.1.6, and the 9th in ITU order.
    for (order, expected) in [("wav", 14), ("itu", 8)] {
        let plugin = Vst3::active(SpeakerArr::k91_6_W, &[("to", "9.1.6"), ("to-channel-order", order)]);
        assert_eq!(sounding(&plugin.play(&solo(16, 14, FRAMES))), [expected]);
    }
    // The second LFE is the 19th channel of VST3's 22.2, and the 10th in a file.
    let plugin = Vst3::active(SpeakerArr::k222, &[("to", "22.2"), ("to-channel-order", "itu")]);
    assert_eq!(sounding(&plugin.play(&solo(24, 18, FRAMES))), [9]);
}

#[test]
fn more_or_fewer_buffers_than_negotiated_are_survived() {
    for (arrangement, count, passed) in [(u64::MAX >> 1, 64, 63), (SpeakerArr::k51, 2, 2)] {
        let (input, all) = (noise(count, FRAMES), Vec::from_iter(0..count));
        let mut audio = input.clone();
        Vst3::active(arrangement, &[("latency", "live")]).process_raw(&mut audio, [&all, &all], Vec::new());
        assert!(audio[..passed] == input[..passed] && sounding(&audio) == all[..passed]);
    }
}

#[test]
fn both_formats_share_one_state() {
    let (plugin, mut clap, input) = (Vst3::active(0xFF, &[]), active(8, &[]), noise(8, FRAMES));
    assert!(plugin.load_state(FIRST_RELEASE) && clap.load_state(FIRST_RELEASE));
    assert!(!plugin.load_state(&FIRST_RELEASE[..100]));
    assert_eq!(plugin.save_state(), clap.save_state());
    assert!(error_db(&plugin.play(&input), &clap.play(&input, &[])) < -100.0);
}

#[test]
fn automation_on_a_new_thread_equals_claps() {
    let (plugin, mut clap, input) = (Vst3::active(0xFF, &[]), active(8, &[]), noise(8, FRAMES));
    let moves = [(0, "to", "quad"), (700, "output-gain", "-9"), (701, "to", "stereo"), (2001, "output-gain", "3")];
    let changes = moves.map(|(frame, id, text)| clap.change(frame, id, text));
    // Both formats number the parameters alike, but CLAP counts a choice's positions.
    let mut lane = |id, last_position: f64| {
        let param = clap.param(id);
        let points = changes.iter().filter(|change| change.param == param);
        Lane(param.get(), points.map(|change| (change.frame as i32, change.value / last_position)).collect())
    };
    let mut lanes = vec![lane("to", 127.0), lane("output-gain", 1.0), Lane(12345, vec![(5, 1.0)])];
    // A number jumps only if the point before holds the old value.
    let (unity, [first, second]) =
        (plugin.info(Param::OutputGain).defaultNormalizedValue, [0, 1].map(|index| lanes[1].1[index]));
    lanes[1].1 = vec![(first.0 - 1, unity), first, (second.0 - 1, first.1), second, (3000, f64::NAN)];
    lanes[1].1.extend([(FRAMES as i32 - 1, second.1), (FRAMES as i32 + 9, 0.0)]);

    let output = thread::scope(|scope| scope.spawn(|| plugin.play_automated(&input, lanes)).join().unwrap());
    assert!(output == clap.play(&input, &changes));
    assert!(clap.load_state(&plugin.save_state()));
    assert_eq!(clap.text("output-gain"), "-60.0 dB");
}

#[test]
fn a_number_moves_in_a_straight_line_whatever_the_blocks_size() {
    let fade = |block_frames: usize| {
        let plugin = Vst3::active(SpeakerArr::kMono, &[("latency", "live")]);
        let gain = plugin.info(Param::OutputGain);
        let block = |index: usize| {
            let position = gain.defaultNormalizedValue * (1.0 - 0.4 * ((index + 1) * block_frames) as f64 / 15_360.0);
            let lane = Lane(gain.id, vec![(block_frames as i32 - 1, position)]);
            plugin.play_automated(&vec![vec![1.0; block_frames]], vec![lane]).remove(0)
        };
        (0..15_360 / block_frames).flat_map(block).map(|gain| 20.0 * gain.log10()).collect::<Vec<_>>()
    };
    let (in_short_blocks, in_long_blocks) = (fade(64), fade(3840));
    assert!(in_short_blocks.iter().zip(&in_long_blocks).all(|(short, long)| (short - long).abs() < 0.2));
    assert!((-12.0..-10.0).contains(&in_long_blocks[7680]), "{} dB halfway to -24", in_long_blocks[7680]);
}

/// If any of this were left to the framework's worker thread, that would outlive the plugin and abort the host.
#[test]
fn the_plugin_can_be_closed_right_after_calls_from_another_thread() {
    for _ in 0..20 {
        let plugin = Vst3::set_up(None, &[]);
        let state = plugin.save_state();
        let calls = || {
            (0..=500).for_each(|step| plugin.set(Param::Yaw, f64::from(step) / 500.0));
            assert!(plugin.save_state() != state && plugin.load_state(&state));
        };
        thread::scope(|scope| scope.spawn(calls).join().unwrap());
    }
}

#[test]
fn the_hosts_own_controls_open_and_close_the_trackers_port() {
    let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let plugin = Vst3::active(SpeakerArr::kStereo, &[("tracker-port", &address.port().to_string())]);
    plugin.set(Param::Tracker, 1.0 / f64::from(plugin.info(Param::Tracker).stepCount));
    assert!(UdpSocket::bind(address).is_err());
    plugin.set(Param::Tracker, 0.0);
    UdpSocket::bind(address).unwrap();
}

#[test]
fn choices_are_lists_and_64_bit_samples_are_refused() {
    let plugin = Vst3::set_up(None, &[]);
    for &param in Param::ALL {
        assert_eq!(plugin.info(param).flags & kIsList != 0, matches!(param.spec().kind, ParamKind::Choice { .. }));
    }
    assert!(!plugin.set_up_processing(SymbolicSampleSizes_::kSample64 as _));
}
