//! What the targets in `fuzz/` ask of audio files.

pub use crate::adm::fuzzing::xml as adm;
use crate::flac::Shape;
use crate::flac::decode::FrameDecoder;
use crate::flac::encode::FrameEncoder;
use crate::ixml::{self, Ixml};
use crate::{AudioBuffer, Container, Declared, Reader, Source, Target, comments, riff_lists};

/// A few bytes of FLAC or Vorbis can stand for hours, so the reading stops after this many chunks.
const MAX_CHUNKS: usize = 64;
const CHUNK_FRAMES: usize = 250;

/// Reads the bytes, and writes their description again.
pub fn audio(bytes: &[u8]) {
    for mut reader in Reader::of_bytes(bytes) {
        crate::adm::describe(&mut reader);
        let header = &reader.header;
        assert!(header.declared.as_content().iter().all(|content| content.short_names().len() == header.channels));
        let mut target = Target::for_audio(Container::Wav, header);
        let mut warnings = Vec::new();
        Ixml::parse(ixml::compose(&target).as_bytes(), &mut warnings);
        assert!(warnings.is_empty(), "{warnings:?}");
        target.metadata.drop_tracks();
        drop((
            comments::compose(&target),
            riff_lists::compose(&target.metadata),
            target.left_behind(),
            target.warnings(),
        ));
        target.metadata.trim(100, 1000);
        target.metadata.resample([target.sample_rate, 44_100]);

        if let Declared::Mapped { content, mapping, .. } = header.declared.clone() {
            mapping.remarks(&content, 0).for_each(drop);
            reader = reader.mapped(mapping.map);
        }
        let mut buffer = AudioBuffer::new(reader.header.channels, CHUNK_FRAMES);
        (0..MAX_CHUNKS)
            .map_while(|_| reader.read(&mut buffer, CHUNK_FRAMES).ok().filter(|&frames| frames > 0))
            .for_each(drop);
    }
}

/// Takes the bytes for samples, which must come back from a FLAC frame as they went in.
pub fn flac_frame(bytes: &[u8]) {
    let [kind, quieter, bytes @ ..] = bytes else { return };
    let shape = Shape {
        channels: usize::from(kind % 3) + 1,
        bits: [16, 24, 32][usize::from(kind / 3 % 3)],
        sample_rate: 48_000,
    };
    let shift = (32 - shape.bits).max(u32::from(quieter % 32));
    let mut block: Vec<i32> =
        bytes.as_chunks().0.iter().take(4096).map(|&word| i32::from_le_bytes(word) >> shift).collect();
    block.truncate(block.len() / shape.channels * shape.channels);
    if block.is_empty() {
        return;
    }
    let (mut frame, mut samples) = (Vec::new(), Vec::new());
    FrameEncoder::default().encode(&block, 0, shape, &mut frame);
    assert_eq!(FrameDecoder::default().decode(&frame, shape, &mut samples), Some(frame.len()));
    let planar = (0..shape.channels).flat_map(|channel| block.iter().skip(channel).step_by(shape.channels));
    assert!(samples.into_iter().eq(planar.map(|&sample| sample as f32 * 0.5f32.powi(shape.bits as i32 - 1))));
}
