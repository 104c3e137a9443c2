//! How an object's gains follow its blocks.

use fastrand::Rng;
use periphon_dsp::objects::{Block, Placement, Zone};
use periphon_dsp::{Convention, Layout, OutputFormat, Param, Rules};

use crate::{Job, block, cube, polar, sized};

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
    let (_, outputs) = Job::to(Layout::STEREO).play(blocks, &[1.0; 36_000]);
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
    let (_, outputs) = Job::to(Layout::STEREO).play((0..30).map(step).collect(), &[1.0; 14_400]);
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
    for to in [OutputFormat::Layout(Layout::SURROUND_5_1_4), OutputFormat::Ambisonic(Convention::Ambix)] {
        let [first, second] = [4096, 37].map(|block_frames| {
            Job { has_object_distance: true, block_frames, ..Job::to(to) }.play(blocks.clone(), &noise).1.concat()
        });
        assert!(first.iter().zip(second).all(|(first, second)| (first - second).abs() < 1e-5), "{to:?}");
        assert!(first != Job::to(to).play(blocks.clone(), &noise).1.concat());
    }
}

#[test]
fn playing_allocates_nothing() {
    let back = Zone::Polar { azimuths_deg: [100.0, -100.0], elevations_deg: [-90.0, 90.0] };
    let step = |index: u8| {
        let placement = match index % 4 {
            0 => sized(0.4, cube(0.2, 0.3, 0.4)),
            1 => Placement { divergence: 0.5, divergence_range: 40.0, ..sized(70.0, polar(100.0, 20.0)) },
            2 => Placement { excluded_zones: vec![back], ..sized(0.1, cube(-0.5, -0.5, 0.0)) },
            _ => Placement { excluded_zones: vec![back], lock_distance: Some(1.0), diffuse: 0.5, ..polar(170.0, 0.0) },
        };
        block(f64::from(index) * 0.01, f64::from(index) * 0.01 + [0.01, 0.005][usize::from(index / 4)], 0.01, placement)
    };
    for to in [OutputFormat::Layout(Layout::STEREO), OutputFormat::Binaural] {
        let mut job = Job { has_object_distance: true, automated: vec![Param::HeightTrim], ..Job::to(to) };
        job.settings = job.settings.with_rules(Rules::LoRo);
        let (mut renderer, mut outputs) = (job.renderer((0..8).map(step).collect()), vec![[0.0; 4800]; 64]);
        let mut outputs = Vec::from_iter(outputs.iter_mut().map(|output| &mut output[..]));
        let counted = allocation_counter::measure(|| {
            renderer.set(Param::HeightTrim, -3.0);
            renderer.process(&[&[0.5; 4800]], &mut outputs).unwrap();
        });
        assert_eq!(counted.count_total, 0, "{to:?}");
        assert!(outputs.iter().any(|output| output[3400] != 0.0));
    }
}
