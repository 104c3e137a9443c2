//! The VST3 adapter.

mod host;

use std::thread;

use vst3::Steinberg::Vst::SpeakerArr;

use self::host::{FRAMES, Lane, Vst3};
use crate::active;
use crate::signals::{delayed, error_db, noise, peak, solo, sounding};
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
fn only_named_arrangements_are_believed() {
    for (arrangement, format) in [
        (SpeakerArr::k40Music, "quad"),
        (SpeakerArr::k40Cine, "lcrs"),
        (SpeakerArr::k71_2, "7.1.2"),
        (SpeakerArr::k51_4, "5.1.4"),
        (SpeakerArr::k91_6, "9.1.6"),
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
    let input = noise(64, FRAMES);
    let output = Vst3::active(u64::MAX >> 1, &[("latency", "live")]).play(&input);
    assert!(output[..63] == input[..63] && peak(&output[63]) == 0.0);
    let input = noise(2, FRAMES);
    assert!(Vst3::active(SpeakerArr::k51, &[("latency", "live")]).play(&input) == input);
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
    let (plugin, mut clap, input) = (Vst3::active(SpeakerArr::k51, &[]), active(6, &[]), noise(6, FRAMES));
    let moves = [(0, "to", "quad"), (700, "output-gain", "-9"), (701, "to", "stereo"), (2001, "output-gain", "3")];
    let changes = moves.map(|(frame, id, text)| clap.change(frame, id, text));
    // Both formats number the parameters alike, but CLAP counts a choice's positions.
    let mut lane = |id, last_position: f64| {
        let param = clap.param(id);
        let points = changes.iter().filter(|change| change.param == param);
        Lane(param.get(), points.map(|change| (change.frame as i32, change.value / last_position)).collect())
    };
    let mut lanes = vec![lane("to", 127.0), lane("output-gain", 1.0), Lane(12345, vec![(5, 1.0)])];
    lanes[1].1.extend([(3000, f64::NAN), (FRAMES as i32 + 9, 0.0)]);

    let output = thread::scope(|scope| scope.spawn(|| plugin.play_automated(&input, lanes)).join().unwrap());
    assert!(output == clap.play(&input, &changes));
    assert!(clap.load_state(&plugin.save_state()));
    assert_eq!(clap.text("output-gain"), "-60.0 dB");
}
