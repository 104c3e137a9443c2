//! `upmix-method tracked`: ensembles, bad input, and the sources that a viewer is shown.

use periphon_dsp::{Bus, Direction, Engine, Snapshot, TrackedSource};

use crate::run::{Run, run, settings};
use crate::signal::*;

const PLACES: [(f32, f32); 4] = [(40.0, 10.0), (-70.0, 30.0), (170.0, -20.0), (105.0, -10.0)];

fn tracked(text: &str) -> Run {
    run(&format!("from=ambix upmix-method=tracked {text}"))
}

/// Harmonics of a pitch of its own, with vibrato, that come and go at a pace of their own.
fn player(number: usize, seconds: f32) -> Vec<f32> {
    use std::f32::consts::{PI, TAU};
    let (number, mut phase) = (number as f32, 0.0);
    let sample = |frame: usize| {
        let time = frame as f32 / RATE_HZ;
        phase = (phase + TAU * (190.0 + 47.0 * number) * (1.0 + 0.1 * (7.0 * time + number).sin()) / RATE_HZ) % TAU;
        let harmonics: f32 = (1..20u8).map(|harmonic| (f32::from(harmonic) * phase).sin() / f32::from(harmonic)).sum();
        0.1 * harmonics * (PI * (4.0 + 1.7 * number) * time + number).sin().powi(2)
    };
    (0..frames(seconds)).map(sample).collect()
}

/// Three players at third order, who go around the listener at 60°, 30° and 15° a second.
fn walkers(seconds: f32) -> Channels {
    let mut scene = vec![vec![0.0; frames(seconds)]; 16];
    for number in 0..3 {
        for (step, samples) in player(number, seconds).chunks(16).enumerate() {
            let place = walker_place(number, (16 * step) as f32 / RATE_HZ);
            for (channel, gain) in scene.iter_mut().zip(plane_wave(place.azimuth_deg, place.elevation_deg, 3)) {
                channel[16 * step..].iter_mut().zip(samples).for_each(|(sum, sample)| *sum += gain * sample);
            }
        }
    }
    scene
}

fn walker_place(number: usize, seconds: f32) -> Direction {
    let (start_deg, deg_per_second) = [(0.0, 60.0), (120.0, 30.0), (-120.0, 15.0)][number];
    Direction::new(start_deg + deg_per_second * seconds, 10.0 * number as f32)
}

fn ensemble(places: &[(f32, f32)], order: i32, seconds: f32) -> Channels {
    let wave =
        |(number, place): (usize, &(f32, f32))| spread(&player(number, seconds), &plane_wave(place.0, place.1, order));
    places.iter().enumerate().map(wave).reduce(|scene, wave| sum(&scene, &wave)).unwrap()
}

fn scaled(channels: &[Vec<f32>], gains: &[f32]) -> Channels {
    channels.iter().zip(gains).flat_map(|(channel, &gain)| spread(channel, &[gain])).collect()
}

fn settled_error_db(actual: &[Vec<f32>], expected: &[Vec<f32>]) -> f32 {
    error_db(&part(actual, 0.4, 0.95), &part(expected, 0.4, 0.95))
}

/// What a viewer sees after each tenth of a second.
fn watch(text: &str, scene: &Channels) -> Vec<Snapshot> {
    let mut engine = Engine::on_demand(RATE_HZ, Bus::file(4, None), &Default::default(), &settings(text));
    engine.set_watching(true);
    let look = |tenth: usize| {
        let mut block = part(&scene[..4], 0.1 * tenth as f32, 0.1 * (tenth + 1) as f32);
        let mut snapshot = Snapshot::default();
        engine.process(&mut block.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        engine.observe(&mut snapshot);
        snapshot
    };
    (0..scene[0].len() / frames(0.1)).map(look).collect()
}

fn slot_at(snapshot: &Snapshot, direction: Direction, tolerance_deg: f32) -> Option<usize> {
    let is_there = |source: TrackedSource| {
        (source.direction.azimuth_deg - direction.azimuth_deg).abs() < tolerance_deg
            && (source.direction.elevation_deg - direction.elevation_deg).abs() < tolerance_deg
    };
    snapshot.tracked_sources().iter().position(|source| source.is_some_and(is_there))
}

#[test]
fn an_ensemble_comes_out_far_sharper_than_by_multi_wave() {
    for (count, bound_db) in [(3, -18.0), (4, -12.0)] {
        let truth = ensemble(&PLACES[..count], 5, 1.0);
        let [by_sources, by_bins] = [tracked("order=5"), run("from=ambix order=5")]
            .map(|run| settled_error_db(&run.play(&truth[..4].to_vec())[4..], &truth[4..]));
        assert!(by_sources < bound_db && by_sources < by_bins - 8.0, "{count}: {by_sources} against {by_bins}");
    }
}

#[test]
fn players_who_walk_are_followed() {
    let truth = walkers(1.0);
    let [by_sources, by_bins] = [tracked("order=3"), run("from=ambix order=3")]
        .map(|run| settled_error_db(&run.play(&truth[..4].to_vec())[4..], &truth[4..]));
    assert!(by_sources < by_bins - 5.0, "{by_sources} against {by_bins}");
    for (tenth, snapshot) in (1..).zip(watch("from=ambix to=stereo upmix-method=tracked", &truth)).skip(3) {
        let slots = [0, 1, 2].map(|number| slot_at(&snapshot, walker_place(number, 0.1 * tenth as f32), 15.0));
        assert!(slots.iter().all(Option::is_some), "{tenth}: {:?}", snapshot.tracked_sources());
    }
}

#[test]
fn it_sharpens_speakers_headphones_and_circular_input_too() {
    let flat = PLACES.map(|(azimuth_deg, _)| (azimuth_deg, 0.0));
    let (truth, flat_truth) = (ensemble(&PLACES[..3], 3, 1.0), ensemble(&flat[..3], 3, 1.0));
    let circular = [0, 1, 3].map(|channel| flat_truth[channel].clone()).to_vec();
    for (from, to, input, truth) in [
        ("ambix", "7.1.4", &truth[..4], &truth),
        ("ambix", "binaural", &truth[..4], &truth),
        ("circular", "ambix", &circular[..], &flat_truth),
    ] {
        // In the treble, headphones get the higher order's level and not its phase.
        let heard = |text: &str, input: &[Vec<f32>]| {
            let output = run(&format!("to={to} order=3 yaw=30 {text}")).play(&input.to_vec());
            if to == "binaural" { band(&output, 1.0, 700.0) } else { output }
        };
        let expected = heard("from=ambix", truth);
        let [by_sources, by_bins] = ["tracked", "multi-wave"]
            .map(|method| settled_error_db(&heard(&format!("from={from} upmix-method={method}"), input), &expected));
        assert!(by_sources < by_bins - 5.0, "{from} to {to}: {by_sources} against {by_bins}");
    }
}

#[test]
fn left_mirrors_right() {
    let scene = ensemble(&[(0.0, 0.0), (45.0, 0.0), (-100.0, 35.0), (150.0, 0.0)], 1, 0.6);
    let signs: Vec<f32> =
        (0..16usize).map(|acn| if acn < acn.isqrt() * (acn.isqrt() + 1) { -1.0 } else { 1.0 }).collect();
    let mirrored = tracked("order=3").play(&scaled(&scene, &signs));
    let error_db = error_db(&scaled(&mirrored, &signs)[4..], &tracked("order=3").play(&scene)[4..]);
    assert!(error_db < -50.0, "{error_db}");
}

#[test]
fn no_order_of_a_bad_scene_is_louder_than_the_input() {
    let independent = noise(3, 4, 0.6);
    let crowd: Vec<(f32, f32)> = (0..14).map(|index| (137.5 * index as f32, 10.0 * index as f32 - 65.0)).collect();
    let wave = spread(&independent[0], &plane_wave(30.0, 20.0, 1));
    for (name, scene) in [
        ("W alone", scaled(&independent, &[1.0, 0.0, 0.0, 0.0])),
        ("no W", scaled(&independent, &[0.0, 1.0, 1.0, 1.0])),
        ("a wave without its W", scaled(&wave, &[0.0, 1.0, 1.0, 1.0])),
        ("an ensemble without its W", scaled(&ensemble(&PLACES, 1, 0.6), &[0.0, 1.0, 1.0, 1.0])),
        ("a diffuse field", scaled(&independent, &[1.0, 0.577, 0.577, 0.577])),
        ("fourteen sources", ensemble(&crowd, 1, 0.6)),
        ("a constant", spread(&vec![0.5; frames(0.6)], &[1.0, -1.0, 1.0, 1.0])),
    ] {
        let output = tracked("order=7").play(&scene);
        assert!(peak(&output).is_finite());
        for order in 2..=7 {
            let level_db = db(power(&output[order * order..(order + 1) * (order + 1)]) / power(&scene));
            assert!(level_db < 0.0, "{name}, order {order}: {level_db}");
        }
    }
    assert_eq!(peak(&tracked("order=7").play(&vec![vec![0.0; 5000]; 4])), 0.0);
}

#[test]
fn a_source_that_starts_jumps_or_stops_does_not_click() {
    let voice = |hz: f32, place: usize, from_s: f32, to_s: f32| {
        let eased = |seconds: f32| (std::f32::consts::FRAC_PI_2 * (seconds / 0.01).clamp(0.0, 1.0)).sin().powi(2);
        let gate = |frame: usize| eased(frame as f32 / RATE_HZ - from_s) * eased(to_s - frame as f32 / RATE_HZ);
        let signal: Vec<f32> = tone(hz, 1.0).iter().enumerate().map(|(frame, sample)| sample * gate(frame)).collect();
        spread(&signal, &plane_wave(PLACES[place].0, PLACES[place].1, 1))
    };
    let voices =
        [voice(220.0, 0, 0.0, 1.0), voice(260.0, 1, 0.2, 0.8), voice(310.0, 2, 0.3, 0.51), voice(310.0, 3, 0.5, 0.7)];
    let scene = voices.into_iter().reduce(|scene, voice| sum(&scene, &voice)).unwrap();
    for text in ["order=7", "order=7 to=binaural", "order=3 upmix-ambience=100"] {
        let click_db = click_db(&tracked(text).play(&scene));
        assert!(click_db < -60.0, "{text}: {click_db}");
    }
}

#[test]
fn a_viewer_sees_each_source_in_a_slot_of_its_own_and_turned_as_the_map_is() {
    let scene = ensemble(&PLACES[..3], 1, 1.0);
    for to in ["stereo", "binaural"] {
        let snapshots = watch(&format!("from=ambix to={to} upmix-method=tracked yaw=-30"), &scene);
        let slots = |snapshot| PLACES.map(|place| slot_at(snapshot, Direction::new(place.0 - 30.0, place.1), 4.0));
        for snapshot in &snapshots[4..] {
            assert_eq!(slots(snapshot), slots(&snapshots[4]), "{to}");
            assert_eq!(slots(snapshot).map(|slot| slot.is_some()), [true, true, true, false], "{to}");
            assert_eq!(snapshot.tracked_sources().iter().flatten().count(), 3, "{to}");
        }
    }
}

#[test]
fn a_lone_source_shows_its_power_on_the_map_under_every_method_and_is_marked_only_when_tracked() {
    let (signal, place) = (noise(5, 1, 0.6), Direction::new(20.0, 40.0));
    let scene = spread(&signal[0], &plane_wave(20.0, 40.0, 1));
    for method in ["multi-wave", "classic", "tracked"] {
        let snapshot = watch(&format!("from=ambix to=stereo upmix-method={method}"), &scene)[5];
        let map = snapshot.scene_map(&[place, Direction::new(-70.0, 0.0)]).unwrap();
        assert!(db(map[0] / power(&signal)).abs() < 2.0 && db(map[1] / map[0]) < -20.0, "{method}");
        let powers: Vec<f32> = snapshot.tracked_sources().iter().flatten().map(|source| source.power).collect();
        assert_close(&powers, &vec![power(&signal); usize::from(method == "tracked")], 0.1 * power(&signal));
    }
}

#[test]
fn nothing_is_marked_in_a_diffuse_field_or_once_the_sound_has_ended() {
    let marks = |scene: &Channels| {
        let snapshots = watch("from=ambix to=stereo upmix-method=tracked", scene);
        snapshots[snapshots.len() - 1].tracked_sources().iter().flatten().count()
    };
    assert_eq!(marks(&scaled(&noise(3, 4, 1.0), &[1.0, 0.577, 0.577, 0.577])), 0);
    let ending = [noise(5, 1, 0.3).remove(0), vec![0.0; frames(2.0)]].concat();
    assert_eq!(marks(&spread(&ending, &plane_wave(20.0, 40.0, 1))), 0);
}
