//! An object is as loud wherever it is, and on every output.

use fastrand::Rng;
use periphon_dsp::Label::*;
use periphon_dsp::objects::{Placement, Position, Zone};
use periphon_dsp::{Convention, Direction, Layout, Param, Rules, Settings};

use crate::{Job, block, cube, polar, sized};

fn power(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}

/// Objects of every kind, all over the upper half of the room.
fn placements(count: usize) -> Vec<Placement> {
    let mut random = Rng::with_seed(3);
    let placement = |index: usize| {
        let [x, y, z] = [2.0 * random.f32() - 1.0, 2.0 * random.f32() - 1.0, random.f32()];
        let (point, unit) =
            if index.is_multiple_of(2) { (cube(x, y, z), 1.0) } else { (polar(180.0 * x, 90.0 * z), 180.0) };
        let front = Zone::Polar { azimuths_deg: [-50.0, 50.0], elevations_deg: [-90.0, 90.0] };
        match index / 2 % 4 {
            0 => point,
            1 => sized(unit * random.f32(), point),
            2 => Placement { divergence: random.f32(), divergence_range: unit * random.f32(), ..point },
            _ => Placement { excluded_zones: vec![front], ..point },
        }
    };
    (0..count).map(placement).collect()
}

#[test]
fn in_a_scene_every_order_has_the_power_of_the_object() {
    let impulse = [&[1.0][..], &[0.0; 4799]].concat();
    for placement in placements(32).into_iter().chain([cube(0.0, 0.0, 0.0), sized(1.0, cube(0.0, 0.0, 0.5))]) {
        let (_, scene) = Job::to(Convention::Ambix).play(vec![block(0.0, 1.0, 0.0, placement.clone())], &impulse);
        for order in 0..=3 {
            let level_db = 10.0 * power(&scene[order * order..(order + 1) * (order + 1)].concat()).log10();
            assert!(level_db.abs() < 1.0, "order {order}: {level_db} dB for {placement:?}");
        }
    }
}

#[test]
fn a_bass_note_is_as_loud_in_w_wherever_it_is() {
    for (placement, step) in placements(16).into_iter().zip(0..) {
        let radians = std::f32::consts::TAU * (40.0 + 5.0 * step as f32) / 48_000.0;
        let note = Vec::from_iter((0..14_400).map(|frame| (radians * frame as f32).sin()));
        let (_, scene) = Job::to(Convention::Ambix).play(vec![block(0.0, 1.0, 0.0, placement.clone())], &note);
        let level_db = 10.0 * (power(&scene[0][4800..]) / power(&note[4800..])).log10();
        assert!(level_db.abs() < 2.0, "{level_db} dB for {placement:?}");
    }
}

#[test]
fn a_point_on_a_wall_is_a_plane_wave() {
    for point in [cube(-0.5, 1.0, 0.5), cube(1.0, 0.2, 0.0), cube(0.0, -1.0, 0.0), cube(0.0, 0.0, 1.0)] {
        let gains = Job::to(Convention::Ambix).gains(point);
        assert!((gains[0] - 1.0).abs() < 1e-5 && (power(&gains[9..]) - 1.0).abs() < 1e-5, "{gains:?}");
    }
}

#[test]
fn a_trim_scales_an_object_alike_on_every_output_and_never_raises_it() {
    for trim in [Param::CentreTrim, Param::SurroundTrim, Param::HeightTrim] {
        let mut lowest = 1.0f32;
        for placement in placements(8) {
            let [stereo, surround] = [Layout::STEREO, Layout::SURROUND_7_1_4].map(|layout| {
                let mut job = Job::to(layout);
                let plain = job.gains(placement.clone());
                job.settings.set(trim, -6.0);
                let trimmed = job.gains(placement.clone());
                let factor = power(&trimmed).sqrt();
                assert!(plain.iter().zip(trimmed).all(|(plain, trimmed)| (plain * factor - trimmed).abs() < 1e-5));
                factor
            });
            assert!((stereo - surround).abs() < 1e-5 && (0.5..1.000_01).contains(&stereo), "{trim:?} {placement:?}");
            lowest = lowest.min(stereo);
        }
        assert!(lowest < 0.99, "{trim:?}");
    }
}

#[test]
fn an_automated_trim_glides() {
    let job = Job { automated: vec![Param::HeightTrim], ..Job::to(Layout::MONO) };
    let (mut renderer, mut output) = (job.renderer(vec![block(0.0, 1.0, 0.0, cube(1.0, 1.0, 1.0))]), [0.0; 2000]);
    let (before, after) = output.split_at_mut(500);
    renderer.process(&[&[1.0; 500]], &mut [before]).unwrap();
    renderer.set(Param::HeightTrim, -60.0);
    renderer.process(&[&[1.0; 1500]], &mut [after]).unwrap();
    assert_eq!([output[499], output[979], output[1459]], [1.0, 0.5, 0.0]);
}

#[test]
fn under_lo_ro_an_object_takes_the_way_of_the_bed_channel_at_its_place() {
    let lo_ro = |layout: Layout| Job::with(Settings::default().with_output(layout).with_rules(Rules::LoRo));
    for (layout, point, label) in [
        (Layout::SURROUND_5_1, cube(-1.0, 0.0, 0.0), M_L110),
        (Layout::STEREO, cube(-1.0, 0.0, 1.0), M_L110),
        (Layout::SURROUND_5_1, polar(-90.0, 0.0), M_R110),
        (Layout::SURROUND_6_1, cube(0.0, -1.0, 0.0), M_180),
        (Layout::SURROUND_22_2, cube(0.0, 1.0, -1.0), L_000),
    ] {
        assert_eq!(lo_ro(layout).speakers(point), [(label, 1.0)]);
    }
    for placement in placements(16) {
        assert!((power(&lo_ro(Layout::SURROUND_5_1).gains(placement)) - 1.0).abs() < 1e-5);
    }
}

#[test]
fn odd_placements_play_at_the_objects_level() {
    let everything = vec![Zone::Cartesian([[-1.0, 1.0]; 3])];
    let at_listener = Placement::point(Position::Polar { direction: Direction::new(700.0, 100.0), distance: 0.0 });
    for placement in [
        cube(3.0, -9.0, 2.0),
        cube(f32::NAN, 1.0, 0.0),
        sized(50.0, cube(1.0, 1.0, -1.0)),
        sized(1e-9, cube(0.0, 0.0, 0.0)),
        sized(900.0, polar(0.0, -90.0)),
        Placement { depth: 1000.0, lock_distance: Some(0.0), ..at_listener.clone() },
        Placement { lock_distance: Some(f32::INFINITY), ..at_listener },
        Placement { excluded_zones: everything.clone(), ..sized(0.5, cube(0.0, 0.0, 0.0)) },
        Placement { excluded_zones: everything, ..polar(10.0, 0.0) },
    ] {
        for layout in [Layout::MONO, Layout::STEREO, Layout::SURROUND_22_2] {
            assert!((power(&Job::to(layout).gains(placement.clone())) - 1.0).abs() < 1e-5, "{layout:?} {placement:?}");
        }
        // A block of no length comes first, and a ramp of next to none.
        let blocks = vec![block(0.0, 0.0, 0.0, cube(0.0, 1.0, 0.0)), block(0.0, 1.0, 1e-300, placement.clone())];
        let (_, scene) = Job::to(Convention::Ambix).play(blocks, &[&[1.0][..], &[0.0; 4799]].concat());
        assert!((0.75..1.33).contains(&power(&scene[0])), "{placement:?}");
    }
}
