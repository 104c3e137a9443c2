//! The same audio, however it was saved, gives the same samples.

use crate::caf;
use crate::support::{Folder, as_floats, joined, noise};
use crate::wav::{self, DATA_SIZE, PLAIN_GUID, RATE, chunk, riff};

const SAMPLES: usize = 6 * 1501;

#[track_caller]
fn assert_reads(name: &str, bytes: &[u8], warns: bool) {
    let (output, warnings) = Folder::with_input(bytes).render("");
    assert!(output.samples() == as_floats(&noise(SAMPLES)), "{name}");
    assert_eq!(!warnings.is_empty(), warns, "{name}: {warnings}");
}

fn encoded<const N: usize>(encode: impl Fn(i16) -> [u8; N]) -> Vec<u8> {
    noise(SAMPLES).into_iter().flat_map(encode).collect()
}

#[test]
fn every_wav_sample_format() {
    let formats = [
        (1, 16, encoded(i16::to_le_bytes)),
        (1, 24, encoded(|sample| [0, sample as u8, (sample >> 8) as u8])),
        (1, 32, encoded(|sample| (i32::from(sample) << 16).to_le_bytes())),
        (3, 32, encoded(|sample| (f32::from(sample) / 32768.0).to_le_bytes())),
        (3, 64, encoded(|sample| (f64::from(sample) / 32768.0).to_le_bytes())),
    ];
    for (tag, bits, data) in formats {
        let bytes = riff(&[&chunk(b"fmt ", &wav::plain_format(tag, 6, bits)), &chunk(b"data", &data)]);
        assert_reads(&format!("format {tag}, {bits} bits"), &bytes, false);
    }
    let bytes = riff(&[&chunk(b"fmt ", &wav::plain_format(1, 1, 8)), &chunk(b"data", &[0, 128, 192])]);
    assert_eq!(Folder::with_input(bytes).render("").0.samples(), [-1.0, 0.0, 0.5]);
}

#[test]
fn chunks_in_any_place_padded_or_not() {
    let (format, data, odd) = (wav::format(6, 0x3F, PLAIN_GUID), wav::data(&noise(SAMPLES)), chunk(b"JUNK", &[7; 27]));
    assert_reads("odd chunks", &riff(&[&odd, &format, &odd, &data, &chunk(b"LIST", &[1; 9001])]), false);
    assert_reads("no padding", &riff(&[&odd[..odd.len() - 1], &format, &data]), false);
    assert_reads("format last", &riff(&[&data, &format]), false);
    assert_reads("a tag appended", &[riff(&[&format, &data]), b"ID3\x04".to_vec(), vec![0; 9000]].concat(), false);
}

#[test]
fn sizes_left_by_a_pipe_or_a_crash() {
    for (size, warns) in [(u32::MAX, false), (0x7FFF_EFFC, false), (1 << 31, false), (0, true), (1200, true)] {
        let mut bytes = wav::file(6, 0x3F, &noise(SAMPLES));
        bytes[4..8].copy_from_slice(&size.to_le_bytes());
        bytes[DATA_SIZE].copy_from_slice(&size.to_le_bytes());
        assert_reads(&format!("size {size}"), &bytes, warns);
    }
}

#[test]
fn every_data_chunk_counts() {
    let (format, samples) = (wav::format(6, 0x3F, PLAIN_GUID), noise(SAMPLES));
    let [first, second, third] = [&samples[..600], &samples[600..6000], &samples[6000..]].map(wav::data);
    assert_reads("three", &riff(&[&format, &wav::data(&[]), &first, &chunk(b"JUNK", &[0; 9]), &second, &third]), false);
}

#[test]
fn twenty_four_bits_in_four_bytes_are_the_low_three_unless_the_fourth_is_in_use() {
    let mut format = wav::plain_format(1, 6, 32);
    format[14] = 24;
    for (name, shift, mask) in [("with their sign", 8, -1), ("with a zero", 8, 0xFF_FFFF), ("at the top", 16, -1)] {
        let data = encoded(|sample| (i32::from(sample) << shift & mask).to_le_bytes());
        assert_reads(name, &riff(&[&chunk(b"fmt ", &format), &chunk(b"data", &data)]), false);
    }
}

#[test]
fn any_container_may_stand_behind_id3_tags() {
    let tags = [&b"ID3\x03\0\0\0\0\0\x03abc\0\0"[..], b"ID3\x04\0\x10\0\0\0\x01x3DI\x04\0\x10\0\0\0\x01"].concat();
    let files =
        [wav::file(6, 0x3F, &noise(SAMPLES)), aiff(b"", 16, &encoded(i16::to_be_bytes)), caf(&[1 << 16, 0x3F, 0])];
    files.iter().for_each(|file| assert_reads("tagged", &[&tags[..], file].concat(), false));
    assert_eq!(Folder::with_input([&tags, VORBIS].concat()).render("").0.channel(0).len(), 4000);
}

#[test]
fn a_file_without_samples_gives_one_without_samples() {
    let (output, warnings) =
        Folder::with_input(wav::file_with(6, 0x3F, &[], &chunk(b"LIST", &[1; 40]))).render("--to stereo");
    assert_eq!((output.channels(), output.samples(), warnings.as_str()), (2, vec![], ""));
}

#[test]
fn the_large_forms_of_wav() {
    let (format, samples) = (wav::format(6, 0x3F, PLAIN_GUID), encoded(i16::to_le_bytes));
    let sizes = chunk(b"ds64", &[&[0, samples.len() as u64, 0].map(u64::to_le_bytes).concat()[..], &[0; 4]].concat());
    for name in ["RF64", "BW64"] {
        let parts = [
            name.as_bytes(),
            b"\xFF\xFF\xFF\xFFWAVE",
            &sizes,
            &format,
            b"data\xFF\xFF\xFF\xFF",
            &samples,
            &chunk(b"axml", &[32; 99]),
        ];
        assert_reads(name, &parts.concat(), false);
    }
    let long = |id: &[u8], body: &[u8]| [id, &[0xF3; 12], &(body.len() as u64 + 24).to_le_bytes(), body].concat();
    let body = [&b"wave"[..], &[0xF3; 12], &long(b"fmt ", &format[8..]), &long(b"data", &samples)].concat();
    assert_reads("Wave64", &long(b"riff", &body), false);
    // sox, writing to a pipe, repeats the header.
    let header = &long(b"riff", &body)[..body.len() + 24 - samples.len()];
    assert_reads("piped Wave64", &[header, header, &samples, header].concat(), false);
}

fn aiff(compression: &[u8], bits: u8, samples: &[u8]) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_be_bytes(), body].concat();
    let common = [&[0, 6, 0, 0, 0, 0, 0, bits, 0x40, 0x0E, 0xBB, 0x80, 0, 0, 0, 0, 0, 0], compression].concat();
    let kind: &[u8] = if compression.is_empty() { b"AIFF" } else { b"AIFC" };
    let sound = [&[0, 0, 0, 2, 0, 0, 0, 0, 9, 9], samples].concat();
    chunk(b"FORM", &[kind, &chunk(b"COMM", &common), &chunk(b"SSND", &sound)].concat())
}

#[test]
fn aiff_in_both_byte_orders() {
    assert_reads("AIFF", &aiff(b"", 16, &encoded(i16::to_be_bytes)), false);
    assert_reads("sowt", &aiff(b"sowt", 16, &encoded(i16::to_le_bytes)), false);
    assert_reads("fl32", &aiff(b"fl32", 32, &encoded(|sample| (f32::from(sample) / 32768.0).to_be_bytes())), false);
    assert_eq!(Folder::with_input(aiff(b"", 16, &[])).json("info in.wav")["sample_rate"], RATE);
}

fn caf(layout: &[u32]) -> Vec<u8> {
    caf::file(6, &noise(SAMPLES), &caf::chunk(b"chan", &caf::words(layout)))
}

#[test]
fn caf_with_its_own_channel_order() {
    assert_reads("CAF", &caf(&[1 << 16, 0x3F, 0]), false);
    let described = [0, 0, 6].into_iter().chain([3, 1, 2, 10, 11, 4].into_iter().flat_map(|label| [label, 0, 0, 0, 0]));
    for layout in [vec![124 << 16 | 6, 0, 0], described.collect()] {
        let info = Folder::with_input(caf(&layout)).json("info in.wav");
        assert_eq!(joined(&info["channels"]), "M_000 M_L030 M_R030 M_L110 M_R110 LFE1");
    }
}

#[test]
fn flac_also_behind_an_id3_tag() {
    let folder = Folder::with_input(wav::file(6, 0x3F, &noise(SAMPLES)));
    for bits in [16, 24, 32] {
        folder.run(&format!("render in.wav out.flac --force --bits {bits}"));
        assert_reads("FLAC", &folder.load("out.flac"), false);
    }
    assert_reads("tagged", &[&b"ID3\x04\0\0\0\0\x01\x02"[..], &[0; 130], &folder.load("out.flac")].concat(), false);
}

/// A quarter of a second of 5.1 at 16 kHz, in which channel n of the WAV order is a sine of amplitude (n + 1)/10.
pub const VORBIS: &[u8] = include_bytes!("data/levels-5.1.ogg");

#[test]
fn vorbis_channels_land_in_their_places() {
    let folder = Folder::with_input(VORBIS);
    for flags in ["", "--to 5.1", "--from 5.1 --to 5.1"] {
        let (output, _) = folder.render(flags);
        assert_eq!((output.mask(), output.channel(0).len()), (0x3F, 4000), "{flags}");
        for channel in 0..6 {
            let power = output.channel(channel).iter().map(|sample| sample * sample).sum::<f32>() / 4000.0;
            assert!(((2.0 * power).sqrt() * 10.0 - (channel + 1) as f32).abs() < 0.3, "{flags}: channel {channel}");
        }
    }
}

#[test]
fn info_finds_no_fault_with_an_intact_ogg_file() {
    assert_eq!(Folder::with_input(VORBIS).run("info in.wav").stderr, "");
}

#[test]
fn chained_vorbis_streams_play_one_after_the_other() {
    let once = Folder::with_input(VORBIS).render("").0.samples();
    let (twice, warnings) = Folder::with_input([VORBIS, VORBIS, b"TAG", &[b' '; 125]].concat()).render("");
    assert!(twice.samples() == once.repeat(2) && warnings.is_empty(), "{warnings}");
}

/// These 13410 frames of noise have a long block before a page's end, and a short one after it.
#[test]
fn vorbis_ends_where_its_last_page_says() {
    assert_eq!(Folder::with_input(include_bytes!("data/long-padding.ogg")).render("").0.samples().len(), 13410);
}
