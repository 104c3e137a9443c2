//! `lewton` allocates whatever a setup header's codebooks claim, so their sizes are added up first.

use std::io;

use bitstream_io::{BitRead, BitReader, LittleEndian};

/// The reference encoder's codebooks come to about a hundredth of this.
const MAX_VALUES: u64 = 1 << 23;
/// The packet's type, and the word `vorbis`.
const SIGNATURE_BITS: u32 = 7 * 8;

type Bits<'a> = BitReader<&'a [u8], LittleEndian>;

/// Walks the codebooks as Vorbis I, section 3.2.1 lays them out.
pub(super) fn are_of_sane_size(setup: &[u8]) -> io::Result<bool> {
    let mut bits = Bits::new(setup);
    bits.skip(SIGNATURE_BITS)?;
    let mut values = 0;
    for _ in 0..=bits.read::<8, u32>()? {
        let (_sync, dimensions, entries) = (bits.read::<24, u32>()?, bits.read::<16, u32>()?, bits.read::<24, u32>()?);
        values += u64::from(entries) * u64::from(dimensions);
        if dimensions == 0 || values > MAX_VALUES || !skip_lengths(&mut bits, entries)? {
            return Ok(false);
        }
        let table_values = match bits.read::<4, u32>()? {
            0 => continue,
            1 => (1u32..).take_while(|side| side.saturating_pow(dimensions) <= entries).count() as u32,
            _ => entries * dimensions,
        };
        let (_range, value_bits, _is_sequence) =
            (bits.read::<64, u64>()?, bits.read::<4, u32>()? + 1, bits.read_bit()?);
        bits.skip(table_values * value_bits)?;
    }
    Ok(true)
}

/// False if the codeword lengths are not those of `entries` entries.
fn skip_lengths(bits: &mut Bits, entries: u32) -> io::Result<bool> {
    let is_ordered = bits.read_bit()?;
    if is_ordered {
        bits.skip(5)?;
        let mut counted = 0;
        while counted < entries {
            counted += bits.read_var::<u32>((entries - counted).ilog2() + 1)?;
        }
        return Ok(counted == entries);
    }
    let is_sparse = bits.read_bit()?;
    for _ in 0..entries {
        if !is_sparse || bits.read_bit()? {
            bits.skip(5)?;
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_codebook_of_terabytes_is_not_sane() {
        assert!(!super::are_of_sane_size(b"\x05vorbis\0BCV\xFF\xFF\xFF\xFF\xFF").unwrap());
    }
}
