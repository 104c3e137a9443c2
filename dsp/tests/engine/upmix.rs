use periphon_dsp::{Bus, Direction, Engine, Snapshot};

use crate::run::{Run, run, settings};
use crate::signal::*;

fn source(seed: u64, azimuth_deg: f32, elevation_deg: f32, order: i32) -> Channels {
    spread(&noise(seed, 1, 0.4)[0], &plane_wave(azimuth_deg, elevation_deg, order))
}

/// The error of the orders that are made from the first `known` channels.
fn upmix_error_db(run: &Run, truth: &Channels, known: usize) -> f32 {
    error_db(&part(&run.play(&truth[..known].to_vec())[known..], 0.1, 0.38), &part(&truth[known..], 0.1, 0.38))
}

#[test]
fn one_source_comes_out_as_itself_by_every_method() {
    for method in ["multi-wave", "classic", "tracked"] {
        for rate_hz in [44_100.0, 48_000.0] {
            let run = Run { rate_hz, ..run(&format!("from=ambix order=7 upmix-method={method}")) };
            assert!(upmix_error_db(&run, &source(1, -70.0, 30.0, 7), 4) < -45.0, "{method}");
        }
    }
}

#[test]
fn multi_wave_keeps_two_simultaneous_sources_apart() {
    let truth = sum(&source(1, 40.0, 10.0, 5), &source(2, -70.0, 30.0, 5));
    assert!(upmix_error_db(&run("from=ambix order=5"), &truth, 4) < -40.0);
    assert!(upmix_error_db(&run("from=ambix order=5"), &truth, 16) < -40.0);
}

#[test]
fn sound_without_a_direction_is_not_given_one() {
    let diffuse: Channels = noise(3, 4, 0.4)
        .iter()
        .zip([1.0, 0.577, 0.577, 0.577])
        .flat_map(|(each, gain)| spread(each, &[gain]))
        .collect();
    let omni = spread(&diffuse[0], &[1.0, 0.0, 0.0, 0.0]);
    for (method, bound_db) in [("multi-wave", -15.0), ("classic", -8.0), ("tracked", -15.0)] {
        for input in [&diffuse, &omni] {
            let output = run(&format!("from=ambix order=3 upmix-method={method}")).play(input);
            assert!(db(power(&output[4..]) / power(input)) < bound_db, "{method}");
        }
    }
}

#[test]
fn upmix_scales_the_new_orders_and_level_does_not_steer() {
    let input = noise(4, 4, 0.15);
    let quiet: Channels = input.iter().flat_map(|channel| spread(channel, &[1.0 / 4096.0])).collect();
    let full = run("from=ambix order=2").play(&input);
    let scaled = |gain: f32| full[4..].iter().flat_map(|channel| spread(channel, &[gain])).collect::<Channels>();
    assert!(error_db(&run("from=ambix order=2 upmix=25").play(&input)[4..], &scaled(0.25)) < -100.0);
    assert!(error_db(&run("from=ambix order=2").play(&quiet)[4..], &scaled(1.0 / 4096.0)) < -80.0);
    assert_eq!(peak(&run("from=ambix order=2 latency=live").play(&input)[4..]), 0.0);
}

#[test]
fn the_scene_map_points_at_the_turned_source_and_sharpens_with_the_order() {
    let off_axis_db = |order: u8| {
        let settings = settings(&format!("from=ambix to=stereo yaw=50 order={order}"));
        let (mut engine, mut snapshot) =
            (Engine::on_demand(RATE_HZ, Bus::file(4, None), &Default::default(), &settings), Snapshot::default());
        engine.set_watching(true);
        engine.process(&mut source(5, 20.0, 0.0, 1).iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        engine.observe(&mut snapshot);
        let map = snapshot.scene_map(&[Direction::new(70.0, 0.0), Direction::new(45.0, 0.0)]).unwrap();
        assert!(db(map[0] / power(&noise(5, 1, 0.4))).abs() < 2.0);
        db(map[1] / map[0])
    };
    assert!([7, 3, 1].map(off_axis_db).is_sorted() && off_axis_db(7) < -9.0);
}
