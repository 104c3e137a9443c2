//! Builds CAF files, without the command's own code.

use crate::wav::RATE;

pub fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u64).to_be_bytes()[..], body].concat()
}

pub fn file(channels: u32, samples: &[i16], chunks: &[u8]) -> Vec<u8> {
    let description =
        [&f64::from(RATE).to_be_bytes()[..], b"lpcm", &words(&[0, 2 * channels, 1, channels, 16])].concat();
    let samples: Vec<u8> = samples.iter().flat_map(|sample| sample.to_be_bytes()).collect();
    // A size of −1 runs to the end of the file.
    [&b"caff\0\x01\0\0"[..], &chunk(b"desc", &description), chunks, b"data", &[0xFF; 8], &[0; 4], &samples].concat()
}
