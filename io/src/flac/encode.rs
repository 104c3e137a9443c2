//! From a block of samples to a frame (RFC 9639, section 9.2).

use fearless_simd::{Level, dispatch};

use super::bits::BitWriter;
use super::frame::{FrameHeader, Stereo};
use super::predictor::{Analyser, MAX_ORDER, PRECISION_BITS, Predictor, as_integer};
use super::{Shape, crc16};

const MAX_PARTITION_ORDER: u32 = 6;
const MAX_PARTITIONS: usize = 1 << MAX_PARTITION_ORDER;
const MAX_PARAMETER: u32 = 30;
const MAX_SHORT_PARAMETER: u32 = 14;
/// Above this, the difference of two channels would be too wide for many decoders.
const MAX_STEREO_BITS: u32 = 24;

#[derive(Default)]
pub(crate) struct FrameEncoder {
    analyser: Analyser,
    /// A subframe's samples, after [`MAX_ORDER`] zeros.
    padded: Vec<f64>,
    folded: Vec<u32>,
    subframes: Vec<u8>,
}

impl FrameEncoder {
    /// Appends the frame of that `number`.
    pub(crate) fn encode(&mut self, interleaved: &[i32], number: u32, shape: Shape, bytes: &mut Vec<u8>) {
        let stereo = if shape.channels == 2 && shape.bits <= MAX_STEREO_BITS { best_stereo(interleaved) } else { None };
        let header = FrameHeader { block_frames: interleaved.len() / shape.channels, stereo };
        let mut subframes = std::mem::take(&mut self.subframes);
        subframes.resize(header.most_bytes(shape), 0);
        self.padded.resize(MAX_ORDER + header.block_frames, 0.0);
        self.folded.resize(header.block_frames, 0);
        let length = dispatch!(Level::new(), _ => self.subframes(interleaved, header, shape, &mut subframes));
        let start = bytes.len();
        bytes.extend(header.to_bytes(number, shape));
        bytes.extend(&subframes[..length]);
        bytes.extend(crc16(0, &bytes[start..]).to_be_bytes());
        self.subframes = subframes;
    }

    #[inline(always)]
    fn subframes(&mut self, interleaved: &[i32], header: FrameHeader, shape: Shape, bytes: &mut [u8]) -> usize {
        let mut writer = BitWriter::new(bytes);
        for channel in 0..shape.channels {
            let mut all_bits = 0;
            for (sample, frame) in self.padded[MAX_ORDER..].iter_mut().zip(interleaved.chunks_exact(shape.channels)) {
                let value = match (header.stereo, channel) {
                    (Some(Stereo::MidSide), 0) => (frame[0] + frame[1]) >> 1,
                    (Some(Stereo::SideRight), 0) | (Some(Stereo::LeftSide | Stereo::MidSide), 1) => frame[0] - frame[1],
                    _ => frame[channel],
                };
                all_bits |= value;
                *sample = value.into();
            }
            self.subframe(&mut writer, header.subframe_bits(channel, shape), all_bits.trailing_zeros());
        }
        writer.bytes_written()
    }

    /// The lowest `wasted_bits` of every sample are 0.
    #[inline(always)]
    fn subframe(&mut self, writer: &mut BitWriter, bits: u32, wasted_bits: u32) {
        let samples = &mut self.padded[MAX_ORDER..];
        if samples.iter().all(|&sample| sample == samples[0]) {
            writer.unsigned(0, 8);
            return writer.signed(as_integer(samples[0]), bits);
        }
        if wasted_bits > 0 {
            let scale = 0.5f64.powi(wasted_bits as i32);
            samples.iter_mut().for_each(|sample| *sample *= scale);
        }
        let bits = bits - wasted_bits;
        let coding = self.coding(bits);
        let samples = &self.padded[MAX_ORDER..];
        let (kind, plain_samples) =
            coding.as_ref().map_or((1, samples.len()), |(predictor, _)| (31 + predictor.order, predictor.order));
        writer.unsigned((kind << 1) as u64 | u64::from(wasted_bits > 0), 8);
        if wasted_bits > 0 {
            writer.unsigned(1, wasted_bits);
        }
        for &sample in &samples[..plain_samples] {
            writer.signed(as_integer(sample), bits);
        }
        let Some((predictor, partitions)) = coding else { return };
        writer.unsigned(u64::from(PRECISION_BITS - 1), 4);
        writer.signed(predictor.shift.into(), 5);
        for &coefficient in &predictor.coefficients[..predictor.order] {
            writer.signed(as_integer(coefficient), PRECISION_BITS);
        }
        let parameters = &partitions.parameters[..1 << partitions.order];
        let is_long = parameters.iter().any(|&parameter| parameter > MAX_SHORT_PARAMETER);
        writer.unsigned(u64::from(is_long) << 4 | u64::from(partitions.order), 6);
        let runs = self.folded.chunks_exact(self.folded.len() >> partitions.order);
        for (index, (run, &parameter)) in runs.zip(parameters).enumerate() {
            writer.unsigned(parameter.into(), 4 + u32::from(is_long));
            writer.rice(parameter, &run[if index == 0 { predictor.order } else { 0 }..]);
        }
    }

    /// `None` where the samples take less room as they are.
    #[inline(always)]
    fn coding(&mut self, bits: u32) -> Option<(Predictor, Partitions)> {
        let length = self.folded.len();
        if length <= 2 * MAX_ORDER {
            return None;
        }
        let predictor = self.analyser.predictor(&self.padded[MAX_ORDER..], bits);
        if !predictor.residuals(&self.padded, &mut self.folded) {
            return None;
        }
        let partitions = Partitions::best(&self.folded);
        let own_bits = predictor.order as u64 * u64::from(bits + PRECISION_BITS) + 15;
        (partitions.bits + own_bits < length as u64 * u64::from(bits)).then_some((predictor, partitions))
    }
}

/// The pair of channels whose second differences are the smallest.
fn best_stereo(interleaved: &[i32]) -> Option<Stereo> {
    let frames = interleaved.as_chunks::<2>().0;
    let mut sums = [1u64; 4];
    for run in frames.windows(3) {
        let [left, right] = [0, 1].map(|side| run[2][side] - 2 * run[1][side] + run[0][side]);
        for (sum, value) in sums.iter_mut().zip([left, right, (left + right) >> 1, left - right]) {
            *sum += u64::from(value.unsigned_abs());
        }
    }
    // Bits go with the logarithm, so the product of two sums stands for the bits of both.
    let [left, right, mid, side] = sums.map(|sum| u128::from(sum) + frames.len() as u128 / 2);
    let choices = [
        (None, left * right),
        (Some(Stereo::LeftSide), left * side),
        (Some(Stereo::SideRight), side * right),
        (Some(Stereo::MidSide), mid * side),
    ];
    choices.into_iter().min_by_key(|&(_, cost)| cost).and_then(|(stereo, _)| stereo)
}

/// Equal runs of residuals, each with its own Rice parameter.
struct Partitions {
    order: u32,
    parameters: [u32; MAX_PARTITIONS],
    /// About what they take, and never less than half of it.
    bits: u64,
}

impl Partitions {
    #[inline(always)]
    fn best(folded: &[u32]) -> Self {
        let most = folded.len().trailing_zeros().min(MAX_PARTITION_ORDER).min((folded.len() / (2 * MAX_ORDER)).ilog2());
        let mut sums = [0u64; MAX_PARTITIONS];
        for (sum, run) in sums.iter_mut().zip(folded.chunks_exact(folded.len() >> most)) {
            for &value in run {
                *sum += u64::from(value);
            }
        }
        let mut best = Self { order: 0, parameters: [0; MAX_PARTITIONS], bits: u64::MAX };
        for order in (0..=most).rev() {
            let (length, mut each) = ((folded.len() >> order) as u64, Self { order, bits: 0, ..best });
            for (parameter, &sum) in each.parameters.iter_mut().zip(&sums[..1 << order]) {
                // Cutting off the low bits takes half a unit off each quotient, on average.
                let bits =
                    |low: u32| length * u64::from(low + 1) + ((sum + length / 2) >> low).saturating_sub(length / 2);
                let low = (sum / length).max(1).ilog2().min(MAX_PARAMETER - 1);
                *parameter = if bits(low + 1) < bits(low) { low + 1 } else { low };
                each.bits += 5 + bits(*parameter);
            }
            if each.bits <= best.bits {
                best = each;
            }
            (0..1 << order >> 1).for_each(|index| sums[index] = sums[2 * index] + sums[2 * index + 1]);
        }
        best
    }
}
