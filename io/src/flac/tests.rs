//! Frames go to and from `flac-codec`, which shares no code with these.

use std::io::Cursor;

use flac_codec::decode::FlacStreamReader;
use flac_codec::encode::{FlacStreamWriter, Options};

use super::decode::FrameDecoder;
use super::encode::FrameEncoder;
use super::{Shape, crc16};

/// Interleaved blocks that call for every kind of subframe, every stereo mode and the widest residuals.
fn blocks(Shape { channels, bits, .. }: Shape) -> Vec<Vec<i32>> {
    let noise = |index: usize| {
        ((index as u32).wrapping_mul(0x9E37_79B9).rotate_left(15).wrapping_mul(0x85EB_CA6B) as i32) >> (32 - bits)
    };
    let tone = |frame: usize| ((frame as f64 * 0.05).sin() * 2f64.powi(bits as i32 - 2)) as i32;
    let most = i32::MAX >> (32 - bits);
    let signals: [&dyn Fn(usize, usize) -> i32; 8] = [
        &|_, channel| -(channel as i32),
        &|frame, channel| noise(frame * 8 + channel),
        &|frame, channel| tone(frame) + noise(frame * 8 + channel) / 500,
        &|frame, channel| (tone(frame) + noise(frame) / 50) >> channel << 1 & !7,
        &|frame, channel| (tone(frame) + noise(frame) / 50) >> (1 - channel % 2),
        &|frame, channel| if (frame / 40 + channel) % 2 == 0 { most } else { -most - 1 },
        &|frame, _| if frame == 100 { -most - 1 } else { noise(frame) >> (bits - 2) },
        &|frame, channel| (frame * (channel + 1)) as i32 % most,
    ];
    let block = |frames, signal: &dyn Fn(usize, usize) -> i32| {
        (0..frames * channels).map(|at| signal(at / channels, at % channels)).collect()
    };
    [4096, 1153, 48, 17, 1].into_iter().flat_map(|frames| signals.map(|signal| block(frames, signal))).collect()
}

fn shapes() -> [Shape; 5] {
    let shapes = [(1, 16, 44_100), (2, 16, 11_025), (2, 24, 352_800), (2, 32, 48_000), (3, 24, 96_000)];
    shapes.map(|(channels, bits, sample_rate)| Shape { channels, bits, sample_rate })
}

fn assert_decodes(bytes: &[u8], shape: Shape, block: &[i32]) {
    let mut samples = Vec::new();
    assert_eq!((FrameDecoder::default().decode(bytes, shape, &mut samples), crc16(0, bytes)), (Some(bytes.len()), 0));
    let planar = (0..shape.channels).flat_map(|channel| block.iter().skip(channel).step_by(shape.channels));
    assert!(
        samples.into_iter().eq(planar.map(|&sample| sample as f32 / 2f32.powi(shape.bits as i32 - 1))),
        "{shape:?}"
    );
}

#[test]
fn another_decoder_reads_what_is_encoded() {
    for shape in shapes() {
        let mut encoder = FrameEncoder::default();
        for (block, number) in
            blocks(shape).iter().zip([0, 0x7F, 0x80, 0x7FF, 0x800, 0x1_0000, 0x400_0000].into_iter().cycle())
        {
            let mut bytes = Vec::new();
            encoder.encode(block, number, shape, &mut bytes);
            let mut reader = FlacStreamReader::new(Cursor::new(&bytes));
            let frame = reader.read().unwrap();
            assert!(frame.samples == block && frame.sample_rate == shape.sample_rate, "{shape:?}");
            assert!(bytes.len() <= block.len() * (shape.bits as usize + 1) / 8 + 24);
            assert_decodes(&bytes, shape, block);
        }
    }
}

#[test]
fn what_another_encoder_writes_is_decoded() {
    let options = || [None, Some(3), Some(12), Some(20)].map(|order| Options::default().max_lpc_order(order).unwrap());
    for (shape, options) in
        shapes().into_iter().zip(options().into_iter().cycle()).chain([shapes()[3]; 4].into_iter().zip(options()))
    {
        for block in blocks(shape).iter().filter(|block| block.len() == 1153 * shape.channels) {
            // That encoder overflows on the widest residuals.
            let block =
                &block.iter().map(|&sample| if shape.bits == 32 { sample / 33 } else { sample }).collect::<Vec<_>>();
            let mut bytes = Vec::new();
            let mut writer = FlacStreamWriter::new(&mut bytes, options.clone());
            writer.write(shape.sample_rate, shape.channels as u8, shape.bits, block).unwrap();
            assert_decodes(&bytes, shape, block);
        }
    }
}
