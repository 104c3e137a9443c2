//! Builds and takes apart WAV files, without the command's own code.

pub const RATE: u32 = 48_000;
pub const PLAIN_GUID: &[u8; 12] = b"\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71";
pub const AMB_GUID: &[u8; 12] = b"\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\x00\x00\x00";

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

pub fn riff(chunks: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

pub fn plain_format(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    let frame_bytes = channels.wrapping_mul(bits / 8);
    let rates = [RATE, RATE * u32::from(frame_bytes)].map(u32::to_le_bytes).concat();
    [[tag, channels].map(u16::to_le_bytes).concat(), rates, [frame_bytes, bits].map(u16::to_le_bytes).concat()].concat()
}

/// The `fmt ` chunk of 16-bit extensible WAV.
pub fn format(channels: u16, mask: u32, guid: &[u8; 12]) -> Vec<u8> {
    let extension = [&[22, 0, 16, 0], &mask.to_le_bytes(), &[1, 0, 0, 0], &guid[..]].concat();
    chunk(b"fmt ", &[plain_format(0xFFFE, channels, 16), extension].concat())
}

pub fn little_endian(samples: &[i16]) -> Vec<u8> {
    samples.iter().flat_map(|sample| sample.to_le_bytes()).collect()
}

pub fn data(samples: &[i16]) -> Vec<u8> {
    chunk(b"data", &little_endian(samples))
}

pub fn file(channels: u16, mask: u32, samples: &[i16]) -> Vec<u8> {
    file_with(channels, mask, samples, &[])
}

pub fn file_with(channels: u16, mask: u32, samples: &[i16], last_chunk: &[u8]) -> Vec<u8> {
    riff(&[&format(channels, mask, PLAIN_GUID), &data(samples), last_chunk])
}

/// Where the size of the samples stands in a [`file`].
pub const DATA_SIZE: std::ops::Range<usize> = 64..68;

pub struct Wav {
    chunks: Vec<([u8; 4], Vec<u8>)>,
}

fn number(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte))
}

impl Wav {
    /// Panics unless every size is right.
    pub fn parse(bytes: &[u8]) -> Self {
        assert_eq!((&bytes[..4], number(&bytes[4..8])), (&b"RIFF"[..], bytes.len() - 8));
        let (mut rest, mut chunks) = (&bytes[12..], Vec::new());
        while let Some(&id) = rest.first_chunk() {
            let size = number(&rest[4..8]);
            chunks.push((id, rest[8..][..size].to_vec()));
            rest = &rest[8 + size.next_multiple_of(2)..];
        }
        Self { chunks }
    }

    pub fn chunk(&self, id: &[u8; 4]) -> &[u8] {
        &self.chunks.iter().find(|(found, _)| found == id).unwrap().1
    }

    pub fn channels(&self) -> usize {
        number(&self.chunk(b"fmt ")[2..4])
    }

    pub fn mask(&self) -> usize {
        number(&self.chunk(b"fmt ")[20..24])
    }

    pub fn samples(&self) -> Vec<f32> {
        let format = self.chunk(b"fmt ");
        let (bits, is_float) = (number(&format[14..16]), format[24] == 3);
        let words = self.chunk(b"data").chunks_exact(bits / 8).map(|sample| (number(sample) << (32 - bits)) as u32);
        words.map(|word| if is_float { f32::from_bits(word) } else { word as i32 as f32 / 2f32.powi(31) }).collect()
    }

    pub fn channel(&self, index: usize) -> Vec<f32> {
        self.samples().into_iter().skip(index).step_by(self.channels()).collect()
    }
}

/// An `iXML` chunk whose tracks have these texts as their `NAME` or their `FUNCTION`.
pub fn track_list(element: &str, texts: &str) -> Vec<u8> {
    let track =
        |(text, number)| format!("<TRACK><CHANNEL_INDEX>{number}</CHANNEL_INDEX><{element}>{text}</{element}></TRACK>");
    let tracks: String = texts.split(' ').zip(1..).map(track).collect();
    chunk(b"iXML", format!("<BWFXML><TRACK_LIST>{tracks}</TRACK_LIST></BWFXML>\0\0\0").as_bytes())
}

pub fn bext(description: &str) -> Vec<u8> {
    chunk(b"bext", &[description.as_bytes(), &vec![0; 602 - description.len()]].concat())
}
