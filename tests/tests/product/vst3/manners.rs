//! How the VST3 plugin follows a host's automation, and what it answers in any order of calls.

use fastrand::Rng;
use periphon_dsp::Param;
use vst3::Steinberg::Vst::{SpeakerArr, SymbolicSampleSizes_};

use super::Vst3;
use super::objects::{HostKind, Lane};
use crate::inactive;
use crate::signals::{noise, peak, sounding};
use crate::state::FIRST_RELEASE;

pub const SAMPLE_32: i32 = SymbolicSampleSizes_::kSample32 as _;

pub fn live_state() -> Vec<u8> {
    inactive(2, &[("latency", "live")]).save_state()
}

#[test]
fn in_ardour_a_long_ramp_between_two_choices_plays_as_a_jump_and_a_slow_one_arrives() {
    let play = |choices: &[f64]| {
        let plugin = Vst3::initialized(HostKind::Ardour7);
        assert!(plugin.set_arrangements([SpeakerArr::k51; 2]) && plugin.set_up_processing(SAMPLE_32));
        let (plugin, input) = (plugin.activated(), noise(6, 1024));
        let lane = |&choice: &f64| Lane(plugin.info(Param::To).id, vec![(0, plugin.position_of(Param::To, choice))]);
        choices.iter().map(|choice| plugin.play_automated(&input, vec![lane(choice)])).collect::<Vec<_>>()
    };
    assert!(play(&[2.0, 2.0, 13.4, 35.9, 47.0, 47.0, 47.0]) == play(&[2.0, 2.0, 2.0, 2.0, 47.0, 47.0, 47.0]));
    assert_eq!(sounding(&play(&[&[0.0], &[2.2; 11][..]].concat())[11]), [0, 1]);
}

#[test]
fn in_ardour_a_source_that_passes_behind_never_sweeps_through_the_front_and_a_leap_arrives() {
    let fronts = |angles_deg: &[f64]| {
        let plugin = Vst3::initialized(HostKind::Ardour7);
        assert!(plugin.load_state(&inactive(2, &[("latency", "live"), ("yaw", "170")]).save_state()));
        assert!(plugin.set_arrangements([SpeakerArr::kAmbi1stOrderACN; 2]) && plugin.set_up_processing(SAMPLE_32));
        let (plugin, input) = (plugin.activated(), [1.0, 0.0, 0.0, 1.0].map(|level| vec![level; 1024]).into());
        let lane = |&angle: &f64| Lane(plugin.info(Param::Yaw).id, vec![(1023, plugin.position_of(Param::Yaw, angle))]);
        angles_deg
            .iter()
            .flat_map(|angle| plugin.play_automated(&input, vec![lane(angle)]).remove(3))
            .collect::<Vec<_>>()
    };
    assert!(fronts(&[170.0, 179.0, 95.0, -60.0, -170.0, -165.0, -160.0]).iter().all(|&front| front < -0.9));
    assert!(*fronts(&[&[170.0], &[0.0; 8][..]].concat()).last().unwrap() > 0.99);
}

#[test]
fn an_angle_takes_the_short_way_between_two_points() {
    let plugin = Vst3::active(SpeakerArr::kAmbi1stOrderACN, &[("latency", "live"), ("yaw", "170")]);
    let lane = Lane(plugin.info(Param::Yaw).id, vec![(3999, plugin.position_of(Param::Yaw, -170.0))]);
    let output = plugin.play_automated(&[1.0, 0.0, 0.0, 1.0].map(|level| vec![level; 4000]).into(), vec![lane]);
    assert!(output[3].iter().all(|&front| front < -0.98));
}

#[test]
fn the_controller_gives_back_what_it_was_given_until_a_state_is_loaded() {
    let plugin = Vst3::active(SpeakerArr::kStereo, &[]);
    let (state, input) = (plugin.save_state(), noise(2, 2000));
    for param in [Param::OutputGain, Param::To] {
        plugin.set(param, 0.251);
        assert_eq!(plugin.get(param), 0.251);
    }
    // The sound changes only with a block's own automation.
    assert!(plugin.play(&input) == Vst3::active(SpeakerArr::kStereo, &[]).play(&input));
    assert!(plugin.load_state(&state));
    assert_eq!(plugin.get(Param::OutputGain), plugin.info(Param::OutputGain).defaultNormalizedValue);
}

#[test]
#[cfg(not(target_os = "macos"))]
fn a_new_scale_is_kept_and_the_frame_is_asked_for_the_new_size() {
    let plugin = Vst3::set_up(None, &[]);
    assert!(plugin.load_state(br#"{"format": 1, "parameters": {}, "panel_size": [1000, 700]}"#));
    assert_eq!(plugin.scale_panel(1.5, false), (1500, vec![]));
    assert_eq!(plugin.scale_panel(2.0, true), (2000, vec![[2000, 1400]]));
    assert_eq!(plugin.scale_panel(2.0, true), (2000, vec![]));
}

/// The host fails on a call back under its lock, and on an allocation in `process` or `setProcessing`.
#[test]
fn no_order_of_calls_deadlocks_or_allocates_on_the_audio_thread() {
    let states = [FIRST_RELEASE.to_vec(), live_state(), inactive(2, &[("to", "binaural")]).save_state(), Vec::new()];
    let arrangements = [SpeakerArr::kMono, SpeakerArr::kStereo, SpeakerArr::k51, SpeakerArr::kAmbi1stOrderACN];
    // A tracker would open a port that this test does not own.
    let params: Vec<Param> = Param::ALL.iter().copied().filter(|&param| param != Param::Tracker).collect();
    for seed in 0..4 {
        let (plugin, mut random) = (Vst3::set_up(None, &[]), Rng::with_seed(seed));
        let (mut is_active, mut is_processing) = (false, false);
        for _ in 0..150 {
            let param = params[random.usize(..params.len())];
            match random.usize(..14) {
                0 if !is_processing => {
                    is_active = !is_active;
                    plugin.set_active(is_active);
                }
                1 if is_active => {
                    is_processing = !is_processing;
                    plugin.set_processing(is_processing);
                }
                2 => assert_eq!(plugin.set_arrangements([(); 2].map(|()| arrangements[random.usize(..4)])), !is_active),
                3 if !is_active => assert!(plugin.set_up_processing(SAMPLE_32)),
                4 => _ = plugin.load_state(&states[random.usize(..states.len())]),
                5 => assert!(plugin.load_state(&plugin.save_state())),
                6 => plugin.set(Param::Latency, f64::from(random.bool()) / 7.0),
                7 => plugin.set(param, random.f64()),
                8 => _ = (plugin.latency_and_tail_frames(), plugin.is_prefetchable(), plugin.get(param)),
                9 => plugin.ask_the_rest(param),
                10 => plugin.run_timer(),
                #[cfg(not(target_os = "macos"))]
                11 => _ = plugin.scale_panel(1.0 + random.f32(), random.bool()),
                _ if is_processing => {
                    let lanes = vec![Lane(plugin.info(param).id, vec![(random.i32(0..300), random.f64())])];
                    let output = plugin.play_automated(&noise(plugin.width(0), 300), lanes);
                    assert!(peak(output.iter().flatten()).is_finite(), "seed {seed}");
                }
                _ => {}
            }
        }
    }
}
