//! The renderers against slow, obvious twins. What a listener hears is tested through the engine.

use super::{SceneDecoder, VirtualSpeakers};
use crate::geometry::harmonics::channel_count;
use crate::geometry::{Rotation, unit_vector};
use crate::hrtf::magls::Targets;
use crate::hrtf::{Hrtf, Lengths};
use crate::kit::block::Channel;
use crate::kit::fir::Tap;
use crate::kit::simd::Cpu;
use crate::kit::{Glide, Setup, testing};

const AWKWARD_BLOCKS: [usize; 7] = [1, 37, 256, 2, 255, 64, 100];

/// Different noise in each channel.
fn noise(channels: usize, frames: usize) -> Vec<Vec<f32>> {
    let mut next = testing::noise(1);
    (0..channels).map(|_| (0..frames).map(|_| next()).collect()).collect()
}

/// Feeds `process` in blocks of the given sizes, over and over. Leftovers past a block's end are NaN.
fn play(
    input: &[Vec<f32>],
    blocks: &[usize],
    mut process: impl FnMut(&[Channel], &mut [Channel; 2], usize),
) -> Vec<Tap> {
    let (mut channels, mut ears) = (Channel::many(input.len()), [Channel::SILENT; 2]);
    let mut heard = Vec::new();
    for &block in blocks.iter().cycle() {
        let frames = block.min(input[0].len() - heard.len());
        if frames == 0 {
            break;
        }
        channels.iter_mut().chain(&mut ears).for_each(|channel| channel.fill(f32::NAN));
        for (channel, samples) in channels.iter_mut().zip(input) {
            channel[..frames].copy_from_slice(&samples[heard.len()..][..frames]);
        }
        process(&channels, &mut ears, frames);
        heard.extend((0..frames).map(|frame| [ears[0][frame], ears[1][frame]]));
    }
    heard
}

fn error_db(actual: &[Tap], expected: &[Tap]) -> f32 {
    assert_eq!(actual.len(), expected.len());
    let pairs = actual.as_flattened().iter().zip(expected.as_flattened());
    let error: f32 = pairs.map(|(actual, expected)| (actual - expected).powi(2)).sum();
    10.0 * (error / expected.as_flattened().iter().map(|sample| sample * sample).sum::<f32>()).log10()
}

#[test]
fn the_decoder_is_a_plain_convolution_with_its_filters() {
    const FRAMES: usize = 4000;
    for (rate_hz, orders) in [(48_000.0, &[7, 1, 2, 4][..]), (192_000.0, &[2, 1])] {
        let filters = Hrtf::built_in().filters(rate_hz);
        let targets = Targets::new(&filters.table);
        let mut decoders = [Cpu::detect(), Cpu::Scalar].map(|cpu| SceneDecoder::new(Setup::new(cpu, rate_hz)));
        for &order in orders {
            let scene = noise(channel_count(order), FRAMES);
            let mut expected = vec![[0.0; 2]; FRAMES];
            for (samples, response) in scene.iter().zip(targets.fit(Cpu::detect(), order)) {
                for (frame, sample) in samples.iter().enumerate() {
                    for (sum, tap) in expected[frame..].iter_mut().zip(&response) {
                        *sum = [sum[0] + sample * tap[0], sum[1] + sample * tap[1]];
                    }
                }
            }
            for (decoder, spare_frames) in [(0, 0), (0, 4000), (1, 0), (1, 4000)] {
                let (decoder, mut late_frames) = (&mut decoders[decoder], 0);
                let [whole, cut] = [&[256][..], &AWKWARD_BLOCKS].map(|blocks| {
                    late_frames = decoder.start_within(order, spare_frames);
                    play(&scene, blocks, |scene, ears, frames| decoder.process(&filters, scene, ears, frames))
                });
                let case = format!("order {order} at {rate_hz} Hz, {late_frames} frames late");
                assert_eq!(late_frames > 0, spare_frames > 0, "{case}");
                assert!(error_db(&whole[late_frames..], &expected[..FRAMES - late_frames]) < -110.0, "{case}");
                assert_eq!(whole, cut, "{case}");
            }
        }
    }
}

#[test]
fn the_vector_decoder_treats_nan_infinity_and_denormals_as_the_scalar_one_does() {
    let filters = Hrtf::built_in().filters(48_000.0);
    for (odd_sample, spare_frames) in
        [f32::NAN, f32::INFINITY, 1e-42].into_iter().flat_map(|each| [(each, 0), (each, 960)])
    {
        let mut scene = noise(16, 2500);
        scene[5][300] = odd_sample;
        let [scalar, baseline, vector] = [Cpu::Scalar, Cpu::baseline(), Cpu::detect()].map(|cpu| {
            let mut decoder = SceneDecoder::new(Setup::new(cpu, 48_000.0));
            decoder.start_within(3, spare_frames);
            play(&scene, &AWKWARD_BLOCKS, |scene, ears, frames| decoder.process(&filters, scene, ears, frames)).concat()
        });
        let agrees = |(own, twin): (&f32, &f32)| (own - twin).abs() < 1e-4 || !own.is_finite() && !twin.is_finite();
        assert!([baseline, vector].iter().all(|own| own.iter().zip(&scalar).all(agrees)), "{odd_sample}");
        assert!(scalar[4000..].iter().all(|sample| sample.is_finite()), "{odd_sample} sticks");
    }
}

#[test]
fn the_vector_fit_matches_the_scalar_one() {
    let targets = Targets::new(&Hrtf::built_in().filters(48_000.0).table);
    let [vector, scalar] = [Cpu::detect(), Cpu::Scalar].map(|cpu| targets.fit(cpu, 3).concat());
    assert!(error_db(&vector, &scalar) < -60.0, "{}", error_db(&vector, &scalar));
}

const DIRECTIONS_DEG: [Option<(f64, f64)>; 3] = [Some((30.0, 0.0)), None, Some((-100.0, 35.0))];

/// Plays noise through three speakers, with a new yaw from each frame on.
fn rotating_speakers(setup: Setup, blocks: &[usize], yaws_deg: &[(usize, f32)]) -> Vec<Tap> {
    let (filters, input) = (Hrtf::built_in().filters(setup.rate_hz), noise(3, 6000));
    let rotation = |yaw_deg: f32| Rotation { yaw_deg, ..Rotation::default() };
    let mut speakers = VirtualSpeakers::new(setup, 3);
    let directions = DIRECTIONS_DEG.map(|angles| angles.map(|(azimuth, elevation)| unit_vector(azimuth, elevation)));
    speakers.start(&filters, directions, rotation(yaws_deg[0].1));
    let mut heard = Vec::new();
    for (index, &(start, yaw_deg)) in yaws_deg.iter().enumerate() {
        let end = yaws_deg.get(index + 1).map_or(6000, |next| next.0);
        let part: Vec<_> = input.iter().map(|samples| samples[start..end].to_vec()).collect();
        heard.extend(play(&part, blocks, |input, ears, frames| {
            speakers.process(&filters, rotation(yaw_deg), input, ears, frames);
        }));
    }
    heard
}

#[test]
fn rotating_speakers_depend_on_neither_the_blocks_nor_the_instruction_set() {
    // The second rotation comes while the first is fading in, and has to wait for the middle of a block.
    let yaws_deg = [(0, 0.0), (300, 70.0), (500, -33.0)];
    for rate_hz in [48_000.0, 96_000.0, 192_000.0] {
        let [vector, scalar] = [Cpu::detect(), Cpu::Scalar].map(|cpu| Setup::new(cpu, rate_hz));
        let whole = rotating_speakers(vector, &[256], &yaws_deg);
        assert_eq!(rotating_speakers(vector, &AWKWARD_BLOCKS, &yaws_deg), whole);
        assert!(error_db(&rotating_speakers(scalar, &AWKWARD_BLOCKS, &yaws_deg), &whole) < -110.0);
    }
}

#[test]
fn a_rotation_is_a_crossfade_between_speakers_that_have_always_been_there() {
    for rate_hz in [48_000.0, 96_000.0, 384_000.0] {
        let setup = Setup::new(Cpu::detect(), rate_hz);
        let [before, after] = [0.0, 70.0].map(|yaw_deg| rotating_speakers(setup, &[256], &[(0, yaw_deg)]));
        let mut fade = Glide::eased(Lengths::at(rate_hz).fade_frames);
        fade.aim(0.0);
        let mix = |(frame, (old, new)): (usize, (&Tap, &Tap))| {
            [0, 1].map(|ear| new[ear] + fade.after((frame + 1).saturating_sub(1501)) * (old[ear] - new[ear]))
        };
        let expected: Vec<Tap> = before.iter().zip(&after).enumerate().map(mix).collect();
        assert!(error_db(&rotating_speakers(setup, &[256], &[(0, 0.0), (1501, 70.0)]), &expected) < -110.0);
    }
}

#[test]
fn equal_hrtfs_share_their_filters() {
    let filters = Hrtf::built_in().filters(32_000.0);
    let restored = Hrtf::from_bytes(&Hrtf::built_in().to_bytes()).unwrap();
    assert!(std::sync::Arc::ptr_eq(&filters, &restored.filters(32_000.0)));
    assert_eq!(restored.filters(22_050.0).table.rate_hz, 22_050.0);
}
