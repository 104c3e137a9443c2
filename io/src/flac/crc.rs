//! The checksums of a frame and of its header. Over data that ends in its own checksum, each is 0.

const SLICES: usize = 16;

/// For each byte, its checksum when so many zero bytes follow it.
static TABLES: [[u16; 256]; SLICES] = {
    let mut tables = [[0; 256]; SLICES];
    let mut byte = 0;
    while byte < 256 {
        let (mut crc, mut bit) = ((byte as u16) << 8, 0);
        while bit < 8 * SLICES {
            crc = crc << 1 ^ if crc >> 15 == 1 { 0x8005 } else { 0 };
            tables[bit / 8][byte] = crc;
            bit += 1;
        }
        byte += 1;
    }
    tables
};

/// Goes on from `crc`, which is 0 at the start. AC-3 has the same polynomial.
pub(crate) fn crc16(mut crc: u16, bytes: &[u8]) -> u16 {
    let (runs, rest) = bytes.as_chunks::<SLICES>();
    for run in runs {
        let later = (2..SLICES).fold(0, |sum, at| sum ^ TABLES[SLICES - 1 - at][usize::from(run[at])]);
        let [high, low] = crc.to_be_bytes();
        crc = later ^ TABLES[SLICES - 1][usize::from(run[0] ^ high)] ^ TABLES[SLICES - 2][usize::from(run[1] ^ low)];
    }
    rest.iter().fold(crc, |crc, &byte| crc << 8 ^ TABLES[0][usize::from((crc >> 8) as u8 ^ byte)])
}

pub(super) fn crc8(bytes: &[u8]) -> u8 {
    let shift = |crc: u8, _| crc << 1 ^ if crc >> 7 == 1 { 0x07 } else { 0 };
    bytes.iter().fold(0, |crc, byte| (0..8).fold(crc ^ byte, shift))
}
