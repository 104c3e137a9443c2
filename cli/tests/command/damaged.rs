//! Cut-off files give what they hold. Other damage is refused, with its place and its cause.

use crate::reading::VORBIS;
use crate::support::{Folder, as_floats, noise};
use crate::wav::{self, PLAIN_GUID, chunk, riff};

const RENDER: &str = "render in.wav out.wav --to stereo";

#[test]
fn a_cut_off_wav_gives_its_whole_frames() {
    let bytes = wav::file(6, 0x3F, &noise(6000));
    let (output, warnings) = Folder::with_input(&bytes[..bytes.len() - 17]).render("");
    assert_eq!(output.samples(), as_floats(&noise(6000 - 12)));
    assert!(warnings.contains("in.wav: the file is cut off"), "{warnings}");
}

fn flac() -> Vec<u8> {
    let folder = Folder::with_input(wav::file(2, 3, &noise(30_000)));
    folder.run("render in.wav out.flac --bits 16");
    folder.load("out.flac")
}

#[test]
fn cut_off_flac_and_vorbis_give_their_whole_blocks() {
    let flac = flac();
    let (output, warnings) = Folder::with_input(&flac[..flac.len() - 100]).render("");
    assert_eq!(output.samples(), as_floats(&noise(2 * 3 * 4096)));
    assert!(warnings.contains("cut off after frame 12288"), "{warnings}");

    let (output, warnings) = Folder::with_input(&VORBIS[..VORBIS.len() - 10]).render("");
    assert!((1..4000).contains(&output.channel(0).len()) && warnings.contains("cut off"), "{warnings}");
}

#[test]
fn damage_in_the_middle_of_a_flac_leaves_no_output() {
    let mut flac = flac();
    let middle = flac.len() / 2;
    flac[middle] ^= 0x10;
    Folder::with_input(flac).refuses(RENDER, 1, "in.wav, frame 4096 (0.085 s): the FLAC data is damaged");
}

#[test]
fn absurd_and_foreign_headers_are_refused() {
    let (format, data) = (wav::format(2, 3, PLAIN_GUID), wav::data(&noise(100)));
    let plain = |tag, channels, bits| riff(&[&chunk(b"fmt ", &wav::plain_format(tag, channels, bits)), &data]);
    let huge = chunk(b"ds64", &[0, 1 << 60, 0, 0].map(u64::to_le_bytes).concat());
    let mut slow = wav::file(2, 3, &noise(100));
    slow[24..28].copy_from_slice(&100u32.to_le_bytes());
    let cases = [
        (Vec::new(), "in.wav: the file is empty"),
        (b"just some words".to_vec(), "in.wav: not audio"),
        (b"\0\0\0\x20ftypM4A ".to_vec(), "this is MP4"),
        (plain(1, 65, 16), "65 channels, and Periphon takes 1 to 64"),
        (plain(1, 0, 16), "0 channels"),
        (plain(3, 2, 16), "16-bit float"),
        (plain(7, 2, 8), "µ-law"),
        (slow, "100 Hz"),
        (riff(&[&format]), "no 'data' chunk"),
        (
            riff(&[b"fmt \xF0\xFF\xFF\xFF", &format[8..], &data]),
            "in.wav, chunk 'fmt ' at byte 20: it claims 4294967280 bytes",
        ),
        (riff(&[&format, b"LIST\0\0\0\x70", &data]), "chunk 'LIST'"),
        (riff(&[&huge, &format, b"data\xFF\xFF\xFF\xFF"]), "claims 1152921504606846976 bytes"),
        (riff(&[&chunk(b"JUNK", &[]).repeat(20_000), &format, &data]), "more than 10000 chunks"),
    ];
    for (bytes, clue) in cases {
        Folder::with_input(bytes).refuses(RENDER, 1, clue);
    }
    Folder::new().refuses(RENDER, 1, "in.wav: there is no such file");
}

#[test]
fn a_damaged_description_is_ignored_with_a_warning() {
    for xml in ["<BWFXML><NOTE></BWFXML>".to_owned(), "<a>".repeat(200_000)] {
        let (output, warnings) =
            Folder::with_input(wav::file_with(2, 3, &noise(100), &chunk(b"iXML", xml.as_bytes()))).render("");
        assert_eq!(output.samples(), as_floats(&noise(100)));
        assert!(warnings.contains("ignored its damaged iXML"), "{warnings}");
    }
}

#[test]
fn a_compressed_stream_in_place_of_samples_is_refused() {
    let with_checksum = |mut words: Vec<u16>| {
        let shift = |crc: u16, _| crc << 1 ^ if crc >> 15 == 1 { 0x8005 } else { 0 };
        words.push(words[1..].iter().fold(0, |crc, word| (0..16).fold(crc ^ word, shift)));
        words
    };
    let frame =
        |start: &[u16]| start.iter().copied().chain(noise(1000).iter().map(|&word| word as u16)).take(511).collect();
    let streams = [
        (&[0x7FFE, 0x8001, 0xFC3C][..], "DTS"),
        (&[0x1FFF, 0xE800, 0x07F1], "DTS"),
        (&[0xF872, 0x4E1F, 0x0001], "AC-3"),
        (&[0xF872, 0x4E1F, 0x001C], "a compressed stream"),
        (&[0x0B77], "AC-3"),
    ];
    for (start, name) in streams {
        let stream = |frames| {
            [vec![0; 100_000], with_checksum(frame(start)).repeat(frames)].concat().into_iter().map(|word| word as i16)
        };
        let folder = Folder::with_input(wav::file(2, 3, &stream(4).collect::<Vec<_>>()));
        folder.refuses(RENDER, 1, &format!("in.wav: it holds {name}"));
        assert!(folder.run("info in.wav").stderr.contains(name));
        // One sync word is chance.
        Folder::with_input(wav::file(2, 3, &stream(1).collect::<Vec<_>>())).render("");
    }
    Folder::with_input(wav::file(2, 3, &[32_766, -32_767].repeat(5000))).render("");
}

#[test]
fn a_codec_that_is_not_built_in_comes_with_the_line_to_type() {
    let opus = |channels, family| [&b"OggS"[..], &[0; 24], b"OpusHead\x01", &[channels], &[0; 8], &[family]].concat();
    let line = "-i in.wav -c:a pcm_f32le -f wav - | periphon render - out.wav";
    Folder::with_input(opus(2, 0)).refuses(RENDER, 1, &format!("{line}\n"));
    let video = [&b"\0\0\0\x20ftypisom"[..], &[0; 999], b"SA3D\0\0\0\0\0\x01\0\0\0\0\0\x04"].concat();
    Folder::with_input(video).refuses(RENDER, 1, &format!("{line} --from ambix\n"));
    Folder::with_input(opus(9, 2)).refuses(RENDER, 1, &format!("{line} --from ambix\n"));
    Folder::with_input(opus(6, 2)).refuses(RENDER, 1, &format!("{line} --from ambix --head-locked on\n"));
}

/// Found by fuzzing.
#[test]
fn a_flac_block_with_more_partitions_than_samples_is_a_plain_refusal() {
    let outcome = Folder::with_input(include_bytes!("data/empty-partition.flac")).attempt("render in.wav out.wav");
    assert!(outcome.code == Some(1) && outcome.stderr.contains("is damaged"), "{}", outcome.stderr);
    assert!(!outcome.stderr.contains("panic"));
}
