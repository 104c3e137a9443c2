//! Between a file's frames and the engine's channels, four frames of four channels at a time.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4, i32x4, u8x16};

use crate::buffer::{AudioBuffer, LANES};

const VECTOR_BYTES: usize = 16;

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Encoding {
    pub(crate) kind: SampleKind,
    pub(crate) bytes: usize,
    pub(crate) big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SampleKind {
    Signed,
    /// Silence is 128.
    Unsigned,
    /// 24 bits in the low three of four little-endian bytes.
    SignedLow,
    Float,
}

impl Encoding {
    pub(crate) fn is_supported(self) -> bool {
        matches!(
            (self.kind, self.bytes),
            (SampleKind::Signed, 1..=4)
                | (SampleKind::Unsigned, 1)
                | (SampleKind::SignedLow, 4)
                | (SampleKind::Float, 4 | 8)
        )
    }

    /// How many of the bytes count.
    pub(crate) fn value_bytes(self) -> usize {
        self.bytes - usize::from(self.kind == SampleKind::SignedLow)
    }

    /// The slow, obvious way to read one sample.
    fn decode(self, sample: &[u8]) -> f32 {
        let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let word = if self.big_endian { sample.iter().fold(0, append) } else { sample.iter().rev().fold(0, append) };
        match self.kind {
            SampleKind::Signed | SampleKind::SignedLow => {
                (word << (32 - 8 * self.value_bytes())) as i32 as f32 * INTEGER_SCALE
            }
            SampleKind::Unsigned => (word as f32 - 128.0) / 128.0,
            SampleKind::Float if self.bytes == 4 => f32::from_bits(word as u32),
            SampleKind::Float => f64::from_bits(word) as f32,
        }
    }

    /// The byte shuffle that moves four samples into the top bytes of four lanes. An index out of range gives zero.
    fn shuffle(self) -> [u8; VECTOR_BYTES] {
        std::array::from_fn(|index| match (index % 4 + self.value_bytes()).checked_sub(4) {
            Some(byte) => (index / 4 * self.bytes + if self.big_endian { self.bytes - 1 - byte } else { byte }) as u8,
            None => u8::MAX,
        })
    }
}

/// Full scale is 2³¹ once a sample is in the top bytes.
const INTEGER_SCALE: f32 = 1.0 / (1u32 << 31) as f32;

/// The length of a scratch for `frames`, with room for the vector code to overshoot.
pub(crate) fn padded_bytes(frames: usize, frame_bytes: usize) -> usize {
    (frames + LANES) * frame_bytes + VECTOR_BYTES
}

/// Decodes `bytes`, which is [`padded_bytes`] long, into those frames of the first `channels` of `buffer`.
pub(crate) fn deinterleave(
    encoding: Encoding,
    bytes: &[u8],
    channels: usize,
    frames: Range<usize>,
    buffer: &mut AudioBuffer,
) {
    match (encoding.kind, encoding.bytes) {
        (SampleKind::Signed | SampleKind::SignedLow, _) => {
            dispatch!(Level::new(), simd => split::<_, false>(simd, encoding, bytes, channels, frames, buffer));
        }
        (SampleKind::Float, 4) => {
            dispatch!(Level::new(), simd => split::<_, true>(simd, encoding, bytes, channels, frames, buffer));
        }
        _ => split_scalar(encoding, bytes, channels, frames, buffer),
    }
}

fn split_scalar(encoding: Encoding, bytes: &[u8], channels: usize, frames: Range<usize>, buffer: &mut AudioBuffer) {
    for (channel, plane) in buffer.slices(frames).take(channels).enumerate() {
        for (sample, frame) in plane.iter_mut().zip(bytes.chunks_exact(channels * encoding.bytes)) {
            *sample = encoding.decode(&frame[channel * encoding.bytes..][..encoding.bytes]);
        }
    }
}

#[inline(always)]
fn split<S: Simd, const FLOAT: bool>(
    simd: S,
    encoding: Encoding,
    bytes: &[u8],
    channels: usize,
    frames: Range<usize>,
    buffer: &mut AudioBuffer,
) {
    let shuffle = u8x16::from_slice(simd, &encoding.shuffle());
    let frame_bytes = channels * encoding.bytes;
    let mut buffer = buffer.slices(frames.start..frames.start + frames.len().next_multiple_of(LANES)).take(channels);
    for first_channel in (0..channels).step_by(LANES) {
        // Where the channels run out, the lanes hold the next frame's samples, which go nowhere.
        let mut group: [&mut [[f32; LANES]]; LANES] =
            std::array::from_fn(|_| buffer.next().unwrap_or_default().as_chunks_mut().0);
        let tiles = bytes[first_channel * encoding.bytes..].windows((LANES - 1) * frame_bytes + VECTOR_BYTES);
        for (step, tile) in (0..frames.len().div_ceil(LANES)).zip(tiles.step_by(LANES * frame_bytes)) {
            let mut rows = [f32x4::splat(simd, 0.0); LANES];
            for (frame, row) in rows.iter_mut().enumerate() {
                let lanes = u8x16::from_slice(simd, &tile[frame * frame_bytes..][..VECTOR_BYTES]);
                let words: i32x4<S> = lanes.swizzle_dyn_precise(shuffle).bitcast();
                *row = if FLOAT { words.bitcast() } else { words.to_float::<f32x4<S>>() * INTEGER_SCALE };
            }
            for (plane, column) in group.iter_mut().zip(transpose(rows)) {
                if let Some(samples) = plane.get_mut(step) {
                    column.store_slice(samples);
                }
            }
        }
    }
}

/// Returns those frames of those channels of `buffer`, frame by frame. `scratch` holds the result.
pub(crate) fn interleave<'a>(
    buffer: &AudioBuffer,
    channels: Range<usize>,
    frames: Range<usize>,
    scratch: &'a mut Vec<f32>,
) -> &'a [f32] {
    scratch.resize(scratch.len().max((frames.len() + 2 * LANES) * channels.len()), 0.0);
    dispatch!(Level::new(), simd => match channels.len() {
        1 => join_few::<1>(buffer, channels.start, frames.clone(), scratch),
        2 => join_few::<2>(buffer, channels.start, frames.clone(), scratch),
        3 => join_few::<3>(buffer, channels.start, frames.clone(), scratch),
        _ => join(simd, buffer, channels.clone(), frames.clone(), scratch),
    });
    &scratch[..frames.len() * channels.len()]
}

#[inline(always)]
fn join_few<const COUNT: usize>(buffer: &AudioBuffer, first: usize, frames: Range<usize>, samples: &mut [f32]) {
    let group: [&[f32]; COUNT] =
        std::array::from_fn(|lane| &buffer.channel(first + lane)[frames.start..][..frames.len()]);
    for (index, frame) in samples.as_chunks_mut::<COUNT>().0[..frames.len()].iter_mut().enumerate() {
        *frame = std::array::from_fn(|lane| group[lane][index]);
    }
}

/// For at least [`LANES`] channels.
#[inline(always)]
fn join<S: Simd>(simd: S, buffer: &AudioBuffer, chosen: Range<usize>, frames: Range<usize>, samples: &mut [f32]) {
    let (channels, steps) = (chosen.len(), frames.len().div_ceil(LANES));
    // Where the channels run out, the last group overlaps the one before it.
    for first_channel in (0..channels).step_by(LANES).map(|first| first.min(channels - LANES)) {
        let group: [&[[f32; LANES]]; LANES] = std::array::from_fn(|lane| {
            &buffer.channel(chosen.start + first_channel + lane)[frames.start..].as_chunks().0[..steps]
        });
        for (step, tile) in (0..steps).zip(samples[first_channel..].chunks_exact_mut(LANES * channels)) {
            let mut columns = [f32x4::splat(simd, 0.0); LANES];
            for (column, plane) in columns.iter_mut().zip(group) {
                *column = f32x4::from_slice(simd, &plane[step]);
            }
            for (frame, row) in transpose(columns).into_iter().enumerate() {
                row.store_slice(&mut tile[frame * channels..][..LANES]);
            }
        }
    }
}

#[inline(always)]
fn transpose<S: Simd>([a, b, c, d]: [f32x4<S>; LANES]) -> [f32x4<S>; LANES] {
    let (ac_low, ac_high, bd_low, bd_high) = (a.zip_low(c), a.zip_high(c), b.zip_low(d), b.zip_high(d));
    [ac_low.zip_low(bd_low), ac_low.zip_high(bd_low), ac_high.zip_low(bd_high), ac_high.zip_high(bd_high)]
}

#[cfg(test)]
mod tests {
    use super::*;

    const SHAPES: [(usize, usize); 7] = [(1, 1), (1, 9), (2, 37), (3, 4), (6, 101), (13, 0), (64, 18)];

    #[test]
    fn vector_decoding_agrees_with_its_scalar_twin() {
        let widths = (1..=4).map(|bytes| (SampleKind::Signed, bytes)).chain([(SampleKind::Float, 4)]);
        for ((kind, bytes), big_endian) in
            widths.flat_map(|width| [(width, false), (width, true)]).chain([((SampleKind::SignedLow, 4), false)])
        {
            let encoding = Encoding { kind, bytes, big_endian };
            for (channels, frames) in SHAPES {
                let length = padded_bytes(frames, channels * bytes) as u32;
                let data: Vec<u8> = (0..length).map(|index| (index.wrapping_mul(0x9E37_79B9) >> 19) as u8).collect();
                let [fast, slow] = [deinterleave, split_scalar].map(|decode| {
                    let mut buffer = AudioBuffer::new(channels, frames);
                    decode(encoding, &data, channels, 0..frames, &mut buffer);
                    buffer.slices(0..frames).flatten().map(|sample| sample.to_bits()).collect::<Vec<_>>()
                });
                assert_eq!(fast, slow, "{encoding:?}, {channels} channels");
            }
        }
    }

    #[test]
    fn interleaving_puts_every_sample_in_its_frame() {
        for (channels, frames) in SHAPES {
            let mut buffer = AudioBuffer::new(channels + 2, frames);
            for (channel, plane) in buffer.slices(0..frames).skip(1).enumerate() {
                plane.iter_mut().enumerate().for_each(|(frame, sample)| *sample = (frame * channels + channel) as f32);
            }
            let expected: Vec<f32> = (0..channels * frames).map(|index| index as f32).collect();
            assert_eq!(interleave(&buffer, 1..channels + 1, 0..frames, &mut Vec::new()), expected);
        }
    }
}
