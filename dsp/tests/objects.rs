//! The object stage: where a track sounds, and when.

use std::f32::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use fastrand::Rng;
use periphon_dsp::Label::{self, *};
use periphon_dsp::objects::{Block, Destination, ObjectStage, Parts, Place, Placement, Position, Track, Zone};
use periphon_dsp::{CustomLayout, CustomSpeaker, Direction, Format, Layout, Resources, Settings};

const RATE_HZ: f64 = 48_000.0;

fn cube(x: f32, y: f32, z: f32) -> Placement {
    Placement::point(Position::Cube([x, y, z]))
}

fn polar(azimuth_deg: f32, elevation_deg: f32) -> Placement {
    Placement::point(Position::Polar { direction: Direction::new(azimuth_deg, elevation_deg), distance: 1.0 })
}

fn block(start_s: f64, end_s: f64, ramp_s: f64, placement: Placement) -> Block {
    Block { start_s, end_s, ramp_s, gain: 1.0, place: Place::Panned(placement) }
}

struct Job {
    settings: Settings,
    files: Resources,
    has_object_distance: bool,
    block_frames: usize,
}

impl Job {
    fn to(format: &str) -> Self {
        let settings = Settings::default().with("to", format).unwrap();
        Self { settings, files: Resources::default(), has_object_distance: false, block_frames: 1000 }
    }

    fn play(&self, blocks: Vec<Block>, samples: &[f32]) -> (Format, Vec<Vec<f32>>) {
        let Self { ref settings, ref files, has_object_distance, block_frames } = *self;
        let track = Track { index: 0, is_object: true, blocks: Box::new(blocks.into_iter().map(Ok)) };
        let destination = Destination { settings, resources: files, automated: &[], has_object_distance };
        let parts = Parts { is_panned: true, ..Parts::default() };
        let mut stage = ObjectStage::new(RATE_HZ as f32, &parts, vec![track], destination).unwrap();
        let (format, room) = stage.format();
        let channels = format.channel_count().unwrap_or_else(|| room.unwrap().channel_count());
        let mut outputs = vec![vec![0.0; samples.len()]; channels];
        for (index, piece) in samples.chunks(block_frames).enumerate() {
            let pieces = outputs.iter_mut().map(|output| &mut output[index * block_frames..][..piece.len()]);
            stage.process(&[piece], &mut Vec::from_iter(pieces)).unwrap();
        }
        (format, outputs)
    }

    fn gains(&self, placement: Placement) -> Vec<f32> {
        self.play(vec![block(0.0, 1.0, 0.0, placement)], &[1.0]).1.concat()
    }

    /// The speakers that play, by name.
    fn speakers(&self, placement: Placement) -> Vec<(Label, f32)> {
        let (Format::Speakers(speakers), outputs) = self.play(vec![block(0.0, 1.0, 0.0, placement)], &[1.0]) else {
            panic!()
        };
        speakers.labels().iter().copied().zip(outputs.concat()).filter(|(_, gain)| *gain > 1e-4).collect()
    }
}

#[track_caller]
fn assert_plays(layout: &str, placement: Placement, expected: &[(Label, f32)]) {
    let found = Job::to(layout).speakers(placement);
    let is_there =
        |&(label, gain): &(Label, f32)| found.iter().any(|each| each.0 == label && (each.1 - gain).abs() < 1e-3);
    assert!(found.len() == expected.len() && expected.iter().all(is_there), "{found:?}");
}

#[test]
fn the_cube_pans_by_plane_row_and_speaker() {
    assert_plays("7.1.4", cube(-1.0, -1.0, 1.0), &[(U_L135, 1.0)]);
    assert_plays("7.1.4", cube(0.5, 1.0, -0.5), &[(M_000, FRAC_1_SQRT_2), (M_R030, FRAC_1_SQRT_2)]);
    assert_plays("7.1.4", cube(-1.0, 0.0, 0.5), &[(M_L090, FRAC_1_SQRT_2), (U_L045, 0.5), (U_L135, 0.5)]);
    assert_plays("5.1", cube(-1.0, 1.0 / 3.0, 1.0), &[(M_L030, 0.866), (M_L110, 0.5)]);
    assert_plays("22.2", cube(0.0, 0.0, 1.0), &[(T_000, 1.0)]);
}

#[test]
fn divergence_locks_and_zones_do_what_they_say() {
    let third = 3f32.sqrt().recip();
    let fronts = [(M_L030, third), (M_000, third), (M_R030, third)];
    assert_plays("5.1", Placement { divergence: 0.5, divergence_range: 30.0, ..polar(0.0, 0.0) }, &fronts);
    assert_plays("5.1", Placement { divergence: 0.5, divergence_range: 1.0, ..cube(0.0, 1.0, 0.0) }, &fronts);

    let locked = |reach, placement| Placement { lock_distance: Some(reach), ..placement };
    assert_plays("7.1.4", locked(f32::INFINITY, polar(100.0, 10.0)), &[(M_L090, 1.0)]);
    assert_plays("7.1.4", locked(0.5, cube(0.8, 0.8, 0.8)), &[(U_R045, 1.0)]);
    assert_eq!(Job::to("7.1.4").speakers(locked(0.1, cube(0.8, 0.8, 0.8))).len(), 8);
    assert_plays("stereo", locked(9.0, cube(0.0, 1.0, 0.0)), &[(M_L030, FRAC_1_SQRT_2), (M_R030, FRAC_1_SQRT_2)]);

    let without = |zone, placement| Placement { excluded_zones: vec![zone], ..placement };
    let back = Zone::Polar { azimuths_deg: [100.0, -100.0], elevations_deg: [-90.0, 90.0] };
    assert_plays("7.1", without(back, polar(135.0, 0.0)), &[(M_L090, 1.0)]);
    assert_plays(
        "5.1.4",
        without(Zone::Cartesian([[-1.0, 1.0], [-1.0, 1.0], [0.4995, 1.0]]), cube(1.0, 1.0, 1.0)),
        &[(M_R030, 1.0)],
    );
    assert_plays("5.1.4", without(Zone::Cartesian([[-1.0, 1.0]; 3]), cube(1.0, 1.0, 1.0)), &[(U_R030, 1.0)]);
}

#[test]
fn on_every_layout_an_object_keeps_its_power_and_left_mirrors_right() {
    let mut random = Rng::with_seed(1);
    for layout in Layout::all() {
        let job = Job::to(layout.name());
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
fn a_scene_gets_harmonics_and_an_unlabelled_room_its_nearest_speakers() {
    let mut job = Job::to("ambix");
    job.settings = job.settings.with("order", "1").unwrap();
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
    assert_eq!(Job::to("binaural").gains(polar(0.0, 0.0)).len(), 64);

    let speaker = |(channel, azimuth_deg)| CustomSpeaker {
        direction: Direction::new(azimuth_deg, 0.0),
        radius_m: 2.0,
        gain: 0.5,
        channel: Some(2 * channel),
        label: None,
    };
    let mut job = Job::to("custom");
    let speakers = [10.0, 90.0, 170.0, -100.0].into_iter().enumerate().map(speaker);
    job.files.output_layout = Some(Arc::new(CustomLayout::new("crooked", speakers.collect()).unwrap()));
    for (placement, channel) in [(polar(170.0, 0.0), 2), (cube(-1.0, 0.0, 0.0), 1)] {
        assert!((job.gains(placement)[channel] - 1.0).abs() < 1e-6);
    }
}

#[test]
fn gains_ramp_jump_and_fall_silent_at_their_frames() {
    let [left, right] =
        [-1.0, 1.0].map(|x| move |start_s, end_s, ramp_s| block(start_s, end_s, ramp_s, cube(x, 1.0, 0.0)));
    let blocks = vec![
        left(0.1, 0.2, 0.1),
        right(0.2, 0.1 + 0.2, 0.1),
        left(0.1 + 0.2, 0.4, 0.0),
        right(0.4, 0.5, 0.02),
        left(0.6, 0.7, 0.1),
    ];
    let (_, outputs) = Job::to("stereo").play(blocks, &[1.0; 36_000]);
    for (frame, expected) in [
        (4799, [0.0, 0.0]),
        (4800, [1.0, 0.0]),
        (10_800, [0.75, 0.25]),
        (14_400, [1.0, 0.0]),
        (19_680, [0.5, 0.5]),
        (23_999, [0.0, 1.0]),
        (24_000, [0.0, 0.0]),
        (28_800, [1.0, 0.0]),
        (33_600, [0.0, 0.0]),
    ] {
        assert!((0..2).all(|side| (outputs[side][frame] - expected[side]).abs() < 1e-5), "{frame}");
    }
}

#[test]
fn blocks_that_overlap_or_leave_gaps_by_rounding_do_not_click() {
    let rounded = |seconds: f64| (seconds * 1e3).round() / 1e3;
    let step = |index: u8| {
        let (start_s, duration_s) =
            (rounded(f64::from(index) * 0.010_67), if index.is_multiple_of(3) { 0.01 } else { 0.011 });
        block(
            start_s,
            start_s + duration_s,
            duration_s,
            cube(if index.is_multiple_of(2) { -1.0 } else { 1.0 }, 1.0, 0.0),
        )
    };
    let (_, outputs) = Job::to("stereo").play((0..30).map(step).collect(), &[1.0; 14_400]);
    let largest_step = outputs[0].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    assert!((1e-3..2.2e-3).contains(&largest_step), "{largest_step}");
}

#[test]
fn the_size_of_the_blocks_changes_nothing() {
    let mut random = Rng::with_seed(2);
    let noise: Vec<f32> = (0..9000).map(|_| random.f32() - 0.5).collect();
    let step = |index: u8| {
        let placement = Placement { diffuse: f32::from(index % 3) / 2.0, ..cube(random.f32(), random.f32(), 0.2) };
        block(f64::from(index) * 0.0213, f64::from(index + 1) * 0.0213, 0.015, placement)
    };
    let blocks: Vec<Block> = (0..9).map(step).collect();
    for to in ["5.1.4", "ambix"] {
        let [first, second] = [4096, 37].map(|block_frames| {
            Job { has_object_distance: true, block_frames, ..Job::to(to) }.play(blocks.clone(), &noise).1.concat()
        });
        assert!(first.iter().zip(second).all(|(first, second)| (first - second).abs() < 1e-5), "{to}");
        assert!(first != Job::to(to).play(blocks.clone(), &noise).1.concat());
    }
}
