//! The renderers against slow, obvious twins. What a listener hears is tested through the engine.

use super::{SceneDecoder, VirtualSpeakers};
use crate::geometry::harmonics::channel_count;
use crate::geometry::{Rotation, unit_vector};
use crate::head::Head;
use crate::head::fir::Tap;
use crate::head::magls::Targets;
use crate::kit::block::Channel;
use crate::kit::simd::Cpu;
use crate::kit::testing;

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
    for (rate_hz, orders) in [(48_000.0, &[7, 1, 2, 4][..]), (192_000.0, &[2, 1])] {
        let filters = Head::built_in().filters(rate_hz);
        let targets = Targets::new(&filters.table);
        let mut decoders = [Cpu::detect(), Cpu::Scalar].map(|cpu| SceneDecoder::new(cpu, rate_hz));
        for &order in orders {
            let scene = noise(channel_count(order), 1000);
            let mut expected = vec![[0.0; 2]; 1000];
            for (samples, response) in scene.iter().zip(targets.fit(Cpu::detect(), order)) {
                for (frame, sample) in samples.iter().enumerate() {
                    for (sum, tap) in expected[frame..].iter_mut().zip(&response) {
                        *sum = [sum[0] + sample * tap[0], sum[1] + sample * tap[1]];
                    }
                }
            }
            for decoder in &mut decoders {
                let [whole, cut] = [&[256][..], &AWKWARD_BLOCKS].map(|blocks| {
                    decoder.start(&filters, order);
                    play(&scene, blocks, |scene, ears, frames| decoder.process(&filters, scene, ears, frames))
                });
                assert!(error_db(&whole, &expected) < -110.0, "order {order} at {rate_hz} Hz");
                assert_eq!(whole, cut, "order {order} at {rate_hz} Hz");
            }
        }
    }
}

#[test]
fn the_vector_fit_matches_the_scalar_one() {
    let targets = Targets::new(&Head::built_in().filters(48_000.0).table);
    let [vector, scalar] = [Cpu::detect(), Cpu::Scalar].map(|cpu| targets.fit(cpu, 3).concat());
    assert!(error_db(&vector, &scalar) < -60.0, "{}", error_db(&vector, &scalar));
}

#[test]
fn turning_speakers_depend_on_neither_the_blocks_nor_the_instruction_set() {
    let filters = Head::built_in().filters(48_000.0);
    let directions = [Some(unit_vector(30.0, 0.0)), None, Some(unit_vector(-100.0, 35.0))];
    let input = noise(3, 2145);
    let render = |cpu: Cpu, blocks: &[usize]| {
        let mut speakers = VirtualSpeakers::new(cpu, 48_000.0);
        speakers.start(&filters, &directions, Rotation::default());
        let mut heard = Vec::new();
        // The second turn comes while the first is fading in, and has to wait for the middle of a block.
        for (frames, yaw_deg) in [(0..300, 0.0), (300..500, 70.0), (500..2145, -33.0)] {
            let part: Vec<_> = input.iter().map(|samples| samples[frames.clone()].to_vec()).collect();
            let rotation = Rotation { yaw_deg, ..Rotation::default() };
            heard.extend(play(&part, blocks, |input, ears, frames| {
                speakers.process(&filters, rotation, input, ears, frames);
            }));
        }
        heard
    };
    let whole = render(Cpu::detect(), &[256]);
    assert_eq!(render(Cpu::detect(), &AWKWARD_BLOCKS), whole);
    assert!(error_db(&render(Cpu::Scalar, &AWKWARD_BLOCKS), &whole) < -110.0);
}

#[test]
fn equal_heads_share_their_filters() {
    let filters = Head::built_in().filters(32_000.0);
    let restored = Head::from_bytes(&Head::built_in().to_bytes()).unwrap();
    assert!(std::sync::Arc::ptr_eq(&filters, &restored.filters(32_000.0)));
    assert_eq!(restored.filters(22_050.0).table.rate_hz, 22_050.0);
}
