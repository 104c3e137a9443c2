use fastrand::Rng;

use super::*;
use crate::format::{ADDED_HEIGHTS, ChannelOrder, CustomLayout, CustomSpeaker, Label, Layout, SpeakerLayout};
use crate::geometry::harmonics::plane_wave;
use crate::geometry::{Direction, unit_vector};

fn power(gains: &[f32]) -> f32 {
    gains.iter().map(|gain| gain * gain).sum()
}

fn mirrored(direction: Direction) -> Direction {
    Direction { azimuth_deg: -direction.azimuth_deg, ..direction }
}

/// Random sources, with the poles, the back and every size class among them.
fn sources(random: &mut Rng, count: usize) -> Vec<(Direction, Extent)> {
    let source = |index: usize| {
        let anywhere = Direction::new(360.0 * random.f32() - 180.0, (2.0 * random.f32() - 1.0).asin().to_degrees());
        let direction = match index % 7 {
            0 => Direction { elevation_deg: if random.bool() { 90.0 } else { -90.0 }, ..anywhere },
            1 => Direction { azimuth_deg: 180.0, ..anywhere },
            2 => Direction { elevation_deg: 0.0, ..anywhere },
            _ => anywhere,
        };
        let extent = match index % 4 {
            0 => Extent::round(10.0 * random.f32()),
            1 => Extent { width_deg: 360.0 * random.f32(), height_deg: 360.0 * random.f32().powi(3) },
            _ => Extent::POINT,
        };
        (direction, extent)
    };
    (0..count).map(source).collect()
}

/// `twins` holds the channel of each channel's mirror image.
#[track_caller]
fn assert_power_and_symmetry(speakers: &SpeakerLayout<'_>, twins: &[usize], random: &mut Rng) {
    for (direction, extent) in sources(random, 28) {
        let case = || format!("{direction:?} {extent:?} on {:?}", speakers.speakers);
        let [own, image] = [direction, mirrored(direction)].map(|at| speakers.pan(Cpu::detect(), at, extent));
        assert!((power(&own) - 1.0).abs() < 1e-5 && own.iter().all(|&gain| gain >= 0.0), "{}", case());
        assert!(twins.iter().zip(own).all(|(&twin, gain)| (image[twin] - gain).abs() < 1e-3), "{}", case());

        let [(own, heights), (image, image_heights)] =
            [direction, mirrored(direction)].map(|at| speakers.pan_with_heights(Cpu::detect(), at, extent));
        assert!((power(&own) + power(&heights) - 1.0).abs() < 1e-5, "{}", case());
        assert!(twins.iter().zip(own).all(|(&twin, gain)| (image[twin] - gain).abs() < 1e-3), "{}", case());
        assert!((0..4).all(|height| (heights[height] - image_heights[height ^ 1]).abs() < 1e-3), "{}", case());
    }
}

fn twins_of(labels: &[Label]) -> Vec<usize> {
    labels.iter().map(|label| labels.iter().position(|&other| other == label.mirrored()).unwrap()).collect()
}

fn custom_speaker(channel: usize, direction: Direction, label: Option<Label>) -> CustomSpeaker {
    CustomSpeaker { direction, radius_m: 2.0, gain: 1.0, channel: Some(channel), label }
}

#[test]
fn on_named_layouts_a_source_keeps_its_power_and_left_mirrors_right() {
    let mut random = Rng::with_seed(1);
    for layout in Layout::all() {
        let twins = twins_of(layout.labels(ChannelOrder::Wav));
        assert_power_and_symmetry(&SpeakerLayout::of_layout(layout), &twins, &mut random);
        let is_by_regions = matches!(layout.triangulation().panner().law, PointLaw::Regions(_));
        assert_eq!(is_by_regions, layout != Layout::MONO, "{layout:?}");
    }
}

#[test]
fn on_random_unlabelled_layouts_a_source_keeps_its_power_and_left_mirrors_right() {
    let mut random = Rng::with_seed(2);
    for round in 0..40 {
        // Some have all their speakers in front, and some are flat.
        let (reach_deg, rise_deg) = ([180.0, 60.0][round % 2], [80.0, 30.0, 0.0][round % 3]);
        let mut directions = Vec::new();
        for _ in 0..random.usize(1..12) {
            let left = Direction::new(reach_deg * random.f32(), rise_deg * (1.3 * random.f32() - 0.3));
            directions.extend([left, mirrored(left)]);
        }
        let speakers = directions.iter().enumerate().map(|(channel, &at)| custom_speaker(channel, at, None));
        let layout = CustomLayout::new("random", speakers.collect()).unwrap();
        let twins = Vec::from_iter((0..directions.len()).map(|channel| channel ^ 1));
        assert_power_and_symmetry(&SpeakerLayout::of_custom(&layout), &twins, &mut random);
    }
}

#[test]
fn on_random_labelled_layouts_a_source_keeps_its_power_and_left_mirrors_right() {
    let mut random = Rng::with_seed(3);
    for round in 0..60 {
        let (mut labels, mut speakers) = (Vec::new(), Vec::new());
        let (density, offset_deg) = (random.f32(), [0.0, 8.0, 40.0][round % 3]);
        for &label in Label::ALL.iter().filter(|label| !label.is_right()) {
            let Some(mut at) = label.direction().filter(|_| label == Label::M_L030 || random.f32() < density) else {
                continue;
            };
            at.elevation_deg -= offset_deg * random.f32();
            if label != label.mirrored() {
                at.azimuth_deg += offset_deg * (random.f32() - 0.5);
                speakers.push(custom_speaker(labels.len(), mirrored(at), Some(label.mirrored())));
                labels.push(label.mirrored());
            }
            speakers.push(custom_speaker(labels.len(), at, Some(label)));
            labels.push(label);
        }
        let layout = CustomLayout::triangulated(String::new(), speakers);
        assert_power_and_symmetry(&SpeakerLayout::of_custom(&layout), &twins_of(&labels), &mut random);
    }
}

#[test]
fn a_source_at_a_speaker_plays_from_it_alone() {
    for speakers in Layout::all().map(SpeakerLayout::of_layout) {
        for speaker in speakers.mains() {
            let gains = speakers.pan(Cpu::detect(), speaker.direction, Extent::POINT);
            assert!(gains[speaker.channel] == 1.0 && gains.iter().sum::<f32>() < 1.0 + 1e-6, "{speaker:?}");
        }
        for (height, label) in ADDED_HEIGHTS.into_iter().enumerate() {
            let (_, heights) = speakers.pan_with_heights(Cpu::detect(), label.direction().unwrap(), Extent::POINT);
            assert_eq!(heights[height], f32::from(!speakers.has_heights()), "{:?}", speakers.layout);
        }
    }
}

#[test]
fn gains_are_continuous_in_direction_and_size() {
    for speakers in Layout::all().map(SpeakerLayout::of_layout) {
        // A spiral from pole to pole, and then a source that grows.
        let spiral = (0..=3600).map(|step| (Direction::new(step as f32, step as f32 / 20.0 - 90.0), Extent::POINT));
        let growing = (0..=360).map(|step| (Direction::new(0.0, 90.0), Extent::round(step as f32)));
        let gains = Vec::from_iter(spiral.chain(growing).map(|(at, extent)| speakers.pan(Cpu::detect(), at, extent)));
        for (step, pair) in gains.windows(2).enumerate() {
            let largest = pair[0].iter().zip(pair[1]).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
            assert!(largest < 0.15, "{:?}, step {step}: {largest}", speakers.layout);
        }
    }
}

#[test]
fn any_numbers_give_unit_power_without_allocating() {
    let speakers = SpeakerLayout::of_layout(Layout::SURROUND_5_1);
    speakers.triangulation().unwrap().prepare();
    let odd = [f32::NAN, f32::INFINITY, -1e30, -5.0, 0.0, 135.0, 720.0];
    let counted = allocation_counter::measure(|| {
        for (first, second) in odd.into_iter().flat_map(|first| odd.map(|second| (first, second))) {
            let (at, extent) = (Direction::new(first, second), Extent { width_deg: second, height_deg: first });
            assert!((power(&speakers.pan(Cpu::detect(), at, extent)) - 1.0).abs() < 1e-5);
            assert!(power(&speakers.pan_with_heights(Cpu::detect(), at, extent).0) < 1.0 + 1e-5);
            assert!(harmonic_gains(at, first).iter().all(|gain| gain.abs() < 1.0 + 1e-5));
        }
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
fn the_size_kernel_agrees_with_its_scalar_twin() {
    let speakers = SpeakerLayout::of_layout(Layout::SURROUND_22_2);
    for (direction, extent) in sources(&mut Rng::with_seed(4), 40) {
        let scalar = speakers.pan(Cpu::Scalar, direction, extent);
        for cpu in [Cpu::baseline(), Cpu::detect()] {
            let gains = speakers.pan(cpu, direction, extent);
            assert!(gains.iter().zip(scalar).all(|(a, b)| (a - b).abs() < 1e-4), "{direction:?} {extent:?}");
        }
    }
}

#[test]
fn the_harmonics_of_a_round_source_are_the_mean_over_its_points() {
    for size_deg in [0.01, 40.0, 180.0, 360.0] {
        let rings = (0..2000).map(|ring| (f64::from(ring) + 0.5) / 2000.0 * f64::from(size_deg) / 2.0);
        let (mut sums, gains) = ([0.0; 64], harmonic_gains(Direction::new(0.0, 90.0), size_deg));
        for from_zenith_deg in rings {
            for wave in (0..8).map(|step| plane_wave(unit_vector(45.0 * f64::from(step), 90.0 - from_zenith_deg))) {
                sums.iter_mut().zip(wave).for_each(|(sum, gain)| *sum += gain * from_zenith_deg.to_radians().sin());
            }
        }
        assert!(sums.iter().zip(gains).all(|(sum, gain)| (sum / sums[0] - f64::from(gain)).abs() < 1e-4), "{size_deg}");
    }
}
