//! Which speakers play an object.

use std::f32::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use fastrand::Rng;
use periphon_dsp::Label::{self, *};
use periphon_dsp::objects::{Placement, Zone};
use periphon_dsp::{Convention, CustomLayout, CustomSpeaker, Direction, Layout, OutputFormat};

use crate::{Job, block, cube, polar};

#[track_caller]
fn assert_plays(layout: Layout, placement: Placement, expected: &[(Label, f32)]) {
    let found = Job::to(layout).speakers(placement);
    let is_there =
        |&(label, gain): &(Label, f32)| found.iter().any(|each| each.0 == label && (each.1 - gain).abs() < 1e-3);
    assert!(found.len() == expected.len() && expected.iter().all(is_there), "{found:?}");
}

#[test]
fn the_cube_pans_by_plane_row_and_speaker() {
    assert_plays(Layout::SURROUND_7_1_4, cube(-1.0, -1.0, 1.0), &[(U_L135, 1.0)]);
    assert_plays(Layout::SURROUND_7_1_4, cube(0.5, 1.0, -0.5), &[(M_000, FRAC_1_SQRT_2), (M_R030, FRAC_1_SQRT_2)]);
    assert_plays(
        Layout::SURROUND_7_1_4,
        cube(-1.0, 0.0, 0.5),
        &[(M_L090, FRAC_1_SQRT_2), (U_L045, 0.5), (U_L135, 0.5)],
    );
    assert_plays(Layout::SURROUND_5_1, cube(-1.0, 1.0 / 3.0, 1.0), &[(M_L030, 0.866), (M_L110, 0.5)]);
    assert_plays(Layout::SURROUND_22_2, cube(0.0, 0.0, 1.0), &[(T_000, 1.0)]);
}

#[test]
fn divergence_locks_and_zones_do_what_they_say() {
    let third = 3f32.sqrt().recip();
    let fronts = [(M_L030, third), (M_000, third), (M_R030, third)];
    assert_plays(
        Layout::SURROUND_5_1,
        Placement { divergence: 0.5, divergence_range: 30.0, ..polar(0.0, 0.0) },
        &fronts,
    );
    assert_plays(
        Layout::SURROUND_5_1,
        Placement { divergence: 0.5, divergence_range: 1.0, ..cube(0.0, 1.0, 0.0) },
        &fronts,
    );

    let locked = |reach, placement| Placement { lock_distance: Some(reach), ..placement };
    assert_plays(Layout::SURROUND_7_1_4, locked(f32::INFINITY, polar(100.0, 10.0)), &[(M_L090, 1.0)]);
    assert_plays(Layout::SURROUND_7_1_4, locked(0.5, cube(0.8, 0.8, 0.8)), &[(U_R045, 1.0)]);
    assert_eq!(Job::to(Layout::SURROUND_7_1_4).speakers(locked(0.1, cube(0.8, 0.8, 0.8))).len(), 8);
    assert_plays(Layout::STEREO, locked(9.0, cube(0.0, 1.0, 0.0)), &[(M_L030, FRAC_1_SQRT_2), (M_R030, FRAC_1_SQRT_2)]);

    let without = |zone, placement| Placement { excluded_zones: vec![zone], ..placement };
    let back = Zone::Polar { azimuths_deg: [100.0, -100.0], elevations_deg: [-90.0, 90.0] };
    assert_plays(Layout::SURROUND_7_1, without(back, polar(135.0, 0.0)), &[(M_L090, 1.0)]);
    assert_plays(
        Layout::SURROUND_5_1_4,
        without(Zone::Cartesian([[-1.0, 1.0], [-1.0, 1.0], [0.4995, 1.0]]), cube(1.0, 1.0, 1.0)),
        &[(M_R030, 1.0)],
    );
    assert_plays(
        Layout::SURROUND_5_1_4,
        without(Zone::Cartesian([[-1.0, 1.0]; 3]), cube(1.0, 1.0, 1.0)),
        &[(U_R030, 1.0)],
    );
}

#[test]
fn on_every_layout_an_object_keeps_its_power_and_left_mirrors_right() {
    let mut random = Rng::with_seed(1);
    for layout in Layout::all() {
        let job = Job::to(layout);
        for round in 0..8 {
            let [x, y, z, size, divergence] = [(); 5].map(|()| 2.0 * random.f32() - 1.0);
            let placement = |side: f32| {
                let (point, unit) = if round % 2 == 0 {
                    (cube(side * x, y, z), 1.0)
                } else {
                    (polar(side * 180.0 * x, 90.0 * y), 90.0)
                };
                let (width, height) = (unit * size.max(0.0), unit * size.max(0.0) * z.abs());
                let lock_distance = (round >= 6).then_some(f32::INFINITY);
                Placement {
                    width,
                    height,
                    divergence: divergence.max(0.0),
                    divergence_range: unit / 2.0,
                    lock_distance,
                    ..point
                }
            };
            let (left, right) = (job.speakers(placement(1.0)), job.speakers(placement(-1.0)));
            assert!((left.iter().map(|(_, gain)| gain * gain).sum::<f32>() - 1.0).abs() < 1e-4, "{layout:?} {left:?}");
            for (label, gain) in left {
                let name = label.name().replace("_L", "_l").replace("_R", "_L").replace("_l", "_R");
                let mirrored = right.iter().find(|each| each.0.name() == name).map_or(0.0, |each| each.1);
                assert!((gain - mirrored).abs() < 1e-3, "{layout:?} {label} {:?}", placement(1.0));
            }
        }
    }
}

#[test]
fn a_scene_gets_harmonics_and_an_unlabelled_layout_its_nearest_speakers() {
    let mut job = Job::to(Convention::Ambix);
    job.settings = job.settings.with_order(Some(1)).unwrap();
    for placement in [polar(90.0, 0.0), cube(-1.0, 0.0, 0.0)] {
        assert!(
            job.gains(placement).iter().zip([1.0, 1.0, 0.0, 0.0]).all(|(gain, wanted)| (gain - wanted).abs() < 1e-6)
        );
    }
    // A wide object keeps the power of a point, in the higher orders too.
    let impulse = [&[1.0][..], &[0.0; 4799]].concat();
    let (_, ring) = job.play(vec![block(0.0, 1.0, 0.0, Placement { width: 360.0, ..polar(40.0, 0.0) })], &impulse);
    for channels in [&ring[..1], &ring[1..]] {
        let power: f32 = channels.concat().iter().map(|sample| sample * sample).sum();
        assert!((0.8..1.25).contains(&power), "{power}");
    }
    assert_eq!(Job::to(OutputFormat::Binaural).gains(polar(0.0, 0.0)).len(), 64);

    let speaker = |(channel, azimuth_deg)| CustomSpeaker {
        direction: Direction::new(azimuth_deg, 0.0),
        radius_m: 2.0,
        gain: 0.5,
        channel: Some(2 * channel),
        label: None,
    };
    let mut job = Job::to(OutputFormat::Custom);
    let speakers = [10.0, 90.0, 170.0, -100.0].into_iter().enumerate().map(speaker);
    job.resources.output_layout = Some(Arc::new(CustomLayout::new("crooked", speakers.collect()).unwrap()));
    for (placement, channel) in [(polar(170.0, 0.0), 2), (cube(-1.0, 0.0, 0.0), 1)] {
        assert!((job.gains(placement)[channel] - 1.0).abs() < 1e-6);
    }
}
