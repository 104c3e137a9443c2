//! A FLAC stream is checked as a whole, and not only frame by frame.

use crate::support::{Folder, as_floats, noise};
use crate::wav;

const BLOCK_FRAMES: usize = 64;
const SUM: std::ops::Range<usize> = 26..42;

fn crc(bytes: &[u8], bits: u32, polynomial: u32) -> u32 {
    let shift = |crc: u32, _| (crc << 1 ^ if crc >> (bits - 1) == 1 { polynomial } else { 0 }) & ((1 << bits) - 1);
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte) << (bits - 8), shift))
}

/// Of a block of 16-bit mono at 48 kHz.
fn frame_header(number: u8) -> Vec<u8> {
    let header = [0xFF, 0xF8, 0x6A, 0x08, number, BLOCK_FRAMES as u8 - 1];
    [&header[..], &[crc(&header, 8, 0x07) as u8]].concat()
}

fn with_checksum(bytes: &[u8]) -> Vec<u8> {
    [bytes, &(crc(bytes, 16, 0x8005) as u16).to_be_bytes()].concat()
}

/// Its samples are stored verbatim.
fn frame(number: u8, samples: &[u8]) -> Vec<u8> {
    with_checksum(&[&frame_header(number), &[0x02][..], samples].concat())
}

/// It has no MD5 sum.
fn stream(claimed_blocks: usize, frames: &[Vec<u8>]) -> Vec<u8> {
    let shape = 48_000 << 44 | 15 << 36 | (claimed_blocks * BLOCK_FRAMES) as u64;
    [&b"fLaC\x80\0\0\x22\0\x40\0\x40\0\0\0\0\0\0"[..], &shape.to_be_bytes(), &[0; 16], &frames.concat()].concat()
}

#[test]
fn swapped_doubled_and_missing_frames_are_warned_about_without_a_sum() {
    let warnings = |claimed_blocks, numbers: &[u8]| {
        let frames = Vec::from_iter(numbers.iter().map(|&number| frame(number, &[number; 2 * BLOCK_FRAMES])));
        Folder::with_input(stream(claimed_blocks, &frames)).render("").1
    };
    for claimed_blocks in [0, 4] {
        assert_eq!(warnings(claimed_blocks, &[0, 1, 2, 3]), "");
        for numbers in [&[0, 2, 1, 3][..], &[0, 1, 1, 2, 3], &[0, 1, 2, 3, 3], &[0, 1, 3], &[1, 2, 3]] {
            assert!(warnings(claimed_blocks, numbers).contains("missing, doubled or out of order"), "{numbers:?}");
        }
    }
    assert!(warnings(2, &[0, 1, 2, 3]).contains("more audio than the 128 frames"));
}

#[test]
fn a_wrong_sum_is_warned_about_at_every_depth() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(2 * 20_000)));
    for bits in [16, 24, 32] {
        folder.run(&format!("render in.wav in.flac --force --bits {bits} --output-gain -1"));
        assert_eq!(folder.run("render in.flac out.wav --force --quiet").stderr, "");
        let mut flac = folder.load("in.flac");
        flac[SUM.start] ^= 1;
        folder.save("in.flac", flac);
        assert!(folder.run("render in.flac out.wav --force --quiet").stderr.contains("MD5"), "{bits}");
    }
}

#[test]
fn audio_that_looks_like_the_start_of_a_frame_is_read() {
    for odd_one in [0, 1, 3] {
        let block = |number: u8| {
            // A right checksum of all before it, and then the very header that is due next.
            let lookalike = [&frame(number, &[7; 20])[8..], &frame_header(number + 1)].concat();
            let mut samples = if number == odd_one { lookalike } else { Vec::new() };
            samples.resize(2 * BLOCK_FRAMES, number);
            samples
        };
        let (output, warnings) =
            Folder::with_input(stream(4, &[0, 1, 2, 3].map(|at| frame(at, &block(at))))).render("");
        let bytes = [0, 1, 2, 3].map(block).concat();
        let expected = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(i16::from_be_bytes));
        assert_eq!((output.samples(), warnings), (as_floats(&expected), String::new()));
    }
}
