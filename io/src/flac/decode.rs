//! From a frame's bytes to its samples (RFC 9639, section 9.2).

use fearless_simd::{Level, dispatch};

use super::Shape;
use super::bits::BitReader;
use super::frame::{FrameHeader, Stereo};

const MAX_ORDER: usize = 32;
/// The polynomial predictors, newest sample first.
const FIXED: [&[i64]; 5] = [&[], &[1], &[2, -1], &[3, -3, 1], &[4, -6, 4, -1]];

#[derive(Default)]
pub(crate) struct FrameDecoder {
    /// Each starts with [`MAX_ORDER`] places that only round a predictor's length up. 64 bits hold the difference of
    /// two 32-bit channels.
    subframes: [Vec<i64>; 2],
    /// If present, the samples are also appended to this as the MD5 sum takes them: interleaved and little-endian.
    pub(crate) packed: Option<Vec<u8>>,
}

impl FrameDecoder {
    /// Appends the samples, one channel after another. Returns the frame's length with its checksum, which is not
    /// looked at. If `bytes` end too early, that length is more than theirs. `None` is a damaged frame.
    pub(crate) fn decode(&mut self, bytes: &[u8], shape: Shape, samples: &mut Vec<f32>) -> Option<usize> {
        let (header, header_bytes) = FrameHeader::parse(bytes, shape)?;
        let mut reader = BitReader::new(&bytes[header_bytes..]);
        let is_sound = dispatch!(Level::new(), _ => self.subframes(&mut reader, header, shape, samples)).is_some();
        let length = header_bytes + reader.bytes_read() + size_of::<u16>();
        (is_sound || length > bytes.len()).then_some(length)
    }

    #[inline(always)]
    fn subframes(
        &mut self,
        reader: &mut BitReader,
        header: FrameHeader,
        shape: Shape,
        samples: &mut Vec<f32>,
    ) -> Option<()> {
        let scale = 0.5f32.powi(shape.bits as i32 - 1);
        let mut packed = self.packed.as_mut().map(|packed| {
            let start = packed.len();
            packed.resize(start + header.block_frames * shape.channels * shape.bits.div_ceil(8) as usize, 0);
            &mut packed[start..]
        });
        let mut put = |channel: usize, padded: &[i64]| {
            append(samples, padded, scale);
            match (&mut packed, shape.bits.div_ceil(8)) {
                (None, _) => {}
                (Some(packed), 1) => pack::<1>(packed, channel, shape.channels, padded),
                (Some(packed), 2) => pack::<2>(packed, channel, shape.channels, padded),
                (Some(packed), 3) => pack::<3>(packed, channel, shape.channels, padded),
                (Some(packed), _) => pack::<4>(packed, channel, shape.channels, padded),
            }
        };
        for channel in 0..shape.channels {
            let padded = &mut self.subframes[channel % 2];
            padded.resize(MAX_ORDER + header.block_frames, 0);
            subframe(reader, header.subframe_bits(channel, shape), padded)?;
            if header.stereo.is_none() {
                put(channel, padded);
            }
        }
        let Some(stereo) = header.stereo else { return Some(()) };
        let [first, second] = &mut self.subframes;
        for (a, b) in first.iter_mut().zip(second.iter_mut()) {
            (*a, *b) = match stereo {
                Stereo::LeftSide => (*a, a.wrapping_sub(*b)),
                Stereo::SideRight => (a.wrapping_add(*b), *b),
                Stereo::MidSide => {
                    let right = a.wrapping_sub(*b >> 1);
                    (right.wrapping_add(*b), right)
                }
            };
        }
        put(0, first);
        put(1, second);
        Some(())
    }
}

#[inline(always)]
fn append(samples: &mut Vec<f32>, padded: &[i64], scale: f32) {
    let start = samples.len();
    samples.resize(start + padded.len() - MAX_ORDER, 0.0);
    for (sample, &integer) in samples[start..].iter_mut().zip(&padded[MAX_ORDER..]) {
        *sample = integer as i32 as f32 * scale;
    }
}

#[inline(always)]
fn pack<const BYTES: usize>(packed: &mut [u8], channel: usize, channels: usize, padded: &[i64]) {
    for (frame, integer) in packed.as_chunks_mut::<BYTES>().0.chunks_exact_mut(channels).zip(&padded[MAX_ORDER..]) {
        frame[channel].copy_from_slice(&integer.to_le_bytes()[..BYTES]);
    }
}

#[inline(always)]
fn subframe(reader: &mut BitReader, bits: u32, padded: &mut [i64]) -> Option<()> {
    let kind = reader.unsigned(7) as usize;
    let wasted_bits = if reader.unsigned(1) == 1 { u32::try_from(reader.unary() + 1).ok()? } else { 0 };
    let bits = bits.checked_sub(wasted_bits).filter(|&bits| bits > 0)?;
    let samples = &mut padded[MAX_ORDER..];
    match kind {
        0 => samples.fill(reader.signed(bits)),
        1 => samples.iter_mut().for_each(|sample| *sample = reader.signed(bits)),
        8..=12 | 32..=63 => {
            let order = if kind < 32 { kind - 8 } else { kind - 31 };
            samples.get_mut(..order)?.iter_mut().for_each(|sample| *sample = reader.signed(bits));
            let (mut coefficients, mut shift) = ([0; MAX_ORDER], 0);
            if kind < 32 {
                coefficients[..order].copy_from_slice(FIXED[order]);
            } else {
                let precision = Some(reader.unsigned(4) as u32 + 1).filter(|&precision| precision < 16)?;
                shift = u32::try_from(reader.signed(5)).ok()?;
                coefficients[..order].iter_mut().for_each(|coefficient| *coefficient = reader.signed(precision));
            }
            residuals(reader, order, samples)?;
            match order {
                0 => {}
                1..=2 => predict::<2>(padded, order, &coefficients, shift),
                3..=4 => predict::<4>(padded, order, &coefficients, shift),
                5..=6 => predict::<6>(padded, order, &coefficients, shift),
                7..=8 => predict::<8>(padded, order, &coefficients, shift),
                9..=12 => predict::<12>(padded, order, &coefficients, shift),
                _ => predict::<MAX_ORDER>(padded, order, &coefficients, shift),
            }
        }
        _ => return None,
    }
    if wasted_bits > 0 {
        padded.iter_mut().for_each(|sample| *sample <<= wasted_bits);
    }
    Some(())
}

/// They take the place of all but the first `order` samples.
#[inline(always)]
fn residuals(reader: &mut BitReader, order: usize, samples: &mut [i64]) -> Option<()> {
    let parameter_bits = Some(4 + reader.unsigned(2) as u32).filter(|&bits| bits <= 5)?;
    let partitions = 1 << reader.unsigned(4);
    let length = Some(samples.len() / partitions).filter(|&length| length * partitions == samples.len())?;
    for (index, partition) in samples.chunks_exact_mut(length).enumerate() {
        let partition = partition.get_mut(if index == 0 { order } else { 0 }..)?;
        let parameter = reader.unsigned(parameter_bits) as u32;
        if parameter == (1 << parameter_bits) - 1 {
            let bits = reader.unsigned(5) as u32;
            partition.iter_mut().for_each(|residual| *residual = reader.signed(bits));
        } else {
            reader.rice(parameter, partition);
        }
    }
    Some(())
}

/// Turns residuals into samples. Damaged ones wrap around. Each sample waits for the last, so vector code is slower.
#[inline(never)]
fn predict<const TAPS: usize>(padded: &mut [i64], order: usize, coefficients: &[i64; MAX_ORDER], shift: u32) {
    let (known, later) = padded[MAX_ORDER + order - TAPS..].split_at_mut(TAPS);
    // What the samples so far add to each of the next predictions.
    let mut sums = [0i64; TAPS];
    let advance = |sums: [i64; TAPS], sample: i64| {
        std::array::from_fn(|age| coefficients[age].wrapping_mul(sample).wrapping_add(*sums.get(age + 1).unwrap_or(&0)))
    };
    for &mut sample in known {
        sums = advance(sums, sample);
    }
    for sample in later {
        *sample = sample.wrapping_add(sums[0] >> shift);
        sums = advance(sums, *sample);
    }
}
