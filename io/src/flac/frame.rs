//! A frame's header (RFC 9639, section 9.1).

use super::Shape;
use super::crc::crc8;
use crate::fields::Fields;

pub(crate) const MAX_HEADER_BYTES: usize = 16;

const RATES: [u32; 12] = [0, 88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];
const BITS: [u32; 8] = [0, 8, 12, u32::MAX, 16, 20, 24, 32];
const FIRST_STEREO_CODE: usize = 8;

/// What the two subframes of a stereo frame hold in place of left and right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stereo {
    LeftSide,
    SideRight,
    MidSide,
}

impl Stereo {
    const ALL: [Self; 3] = [Self::LeftSide, Self::SideRight, Self::MidSide];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FrameHeader {
    pub(crate) block_frames: usize,
    pub(super) stereo: Option<Stereo>,
}

impl FrameHeader {
    /// The header at the start of `bytes` and its length, if it is one of a stream of this shape.
    pub(crate) fn parse(bytes: &[u8], shape: Shape) -> Option<(Self, usize)> {
        let &[0xFF, 0xF8 | 0xF9, sizes, layout, number, ..] = bytes else { return None };
        let mut length = 4 + match number.leading_ones() {
            0 => 1,
            count @ 2..=7 => count as usize,
            _ => return None,
        };
        let mut take = |count| {
            length += count;
            Fields(bytes).big(length - count, count) as u32
        };
        let block_frames = match sizes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            code @ 6..=7 => take(usize::from(code) - 5) as usize + 1,
            code => 1 << code,
        };
        let rate = match sizes & 0xF {
            12 => take(1) * 1000,
            13 => take(2),
            14 => take(2) * 10,
            code => *RATES.get(usize::from(code))?,
        };
        let (code, bits) = (usize::from(layout >> 4), BITS[usize::from(layout >> 1 & 7)]);
        let (channels, stereo) = match code.checked_sub(FIRST_STEREO_CODE) {
            None => (code + 1, None),
            Some(index) => (2, Some(*Stereo::ALL.get(index)?)),
        };
        let fits =
            channels == shape.channels && [0, shape.bits].contains(&bits) && [0, shape.sample_rate].contains(&rate);
        (fits && crc8(bytes.get(..=length)?) == 0).then_some((Self { block_frames, stereo }, length + 1))
    }

    /// The number in the header at the start of `bytes`. It counts frames, or samples where blocks vary in length.
    pub(crate) fn number(bytes: &[u8]) -> u64 {
        let Some((&first, later)) = bytes.get(4..).and_then(<[u8]>::split_first) else { return 0 };
        let later = later.iter().take(first.leading_ones().saturating_sub(1) as usize);
        later.fold(u64::from(first) & 0x7F >> first.leading_ones(), |number, byte| number << 6 | u64::from(byte & 0x3F))
    }

    /// `number` counts the frames of a stream whose blocks are of one length, but for the last.
    pub(super) fn to_bytes(self, number: u32, shape: Shape) -> Vec<u8> {
        let (size_code, size) = match self.block_frames {
            frames @ 256.. if frames.is_power_of_two() => (frames.ilog2() as u8, None),
            frames => (7, Some(frames as u16 - 1)),
        };
        let rate_hz = shape.sample_rate;
        let (rate_code, rate) = match RATES.iter().position(|&known| known == rate_hz) {
            Some(code) => (code as u8, None),
            None if rate_hz <= 0xFFFF => (13, Some(rate_hz as u16)),
            None if rate_hz.is_multiple_of(10) && rate_hz / 10 <= 0xFFFF => (14, Some((rate_hz / 10) as u16)),
            None => (0, None),
        };
        let layout = self.stereo.map_or(shape.channels - 1, |stereo| FIRST_STEREO_CODE + stereo as usize);
        let bits_code = BITS.iter().position(|&known| known == shape.bits).unwrap_or(0);
        let mut bytes = vec![0xFF, 0xF8, size_code << 4 | rate_code, (layout << 4 | bits_code << 1) as u8];
        // The number is coded as a character is in UTF-8.
        let later_bytes = if number < 0x80 { 0 } else { (number.ilog2() - 1) / 5 };
        let mark = if later_bytes == 0 { 0 } else { 0xFFu8 << (7 - later_bytes) };
        bytes.push(mark | (number >> (6 * later_bytes)) as u8);
        bytes.extend((0..later_bytes).rev().map(|index| 0x80 | (number >> (6 * index)) as u8 & 0x3F));
        bytes.extend([size, rate].into_iter().flatten().flat_map(u16::to_be_bytes));
        bytes.push(crc8(&bytes));
        bytes
    }

    /// A difference of two channels takes a bit more than they do.
    pub(super) fn subframe_bits(self, channel: usize, shape: Shape) -> u32 {
        let side = self.stereo.map(|stereo| usize::from(stereo != Stereo::SideRight));
        shape.bits + u32::from(side == Some(channel))
    }

    /// No sane encoder makes a frame longer than this, twice its samples as they are.
    pub(crate) fn most_bytes(self, shape: Shape) -> usize {
        shape.channels * (2 * (self.block_frames * (shape.bits as usize + 1)).div_ceil(8) + 256)
    }
}
