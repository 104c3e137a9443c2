//! Every declaration that 0.1.0 understood is still understood.

use periphon_io::{Declared, Reader, adm};

use crate::caf;
use crate::support::Folder;
use crate::wav::{self, AMB_GUID, chunk, riff, track_list};

/// Each line is a declaration, and the format and the channels that `periphon info` of 0.1.0 gave for it.
const CASES: &str = include_str!("data/declarations-0.1.0.txt");

/// A file with so many channels that carries this declaration.
fn file(declaration: &str, channels: usize) -> Vec<u8> {
    let (kind, words) = declaration.split_once(' ').unwrap_or((declaration, ""));
    let numbers = Vec::from_iter(words.split(' ').filter_map(|word| u32::from_str_radix(word, 16).ok()));
    let (samples, count) = (vec![0; channels], channels as u32);
    let with_layout = |layout: &[u32]| caf::file(count, &samples, &caf::chunk(b"chan", &caf::words(layout)));
    match kind {
        "mask" => wav::file(count as u16, numbers[0], &samples),
        "amb" => riff(&[&wav::format(count as u16, 0, AMB_GUID), &wav::data(&samples)]),
        "functions" => wav::file_with(count as u16, 0, &samples, &track_list("FUNCTION", words)),
        "caf-tag" => with_layout(&[numbers[0] << 16 | count, 0, 0]),
        "caf-bitmap" => with_layout(&[1 << 16, numbers[0], 0]),
        "caf-labels" => with_layout(&Vec::from_iter(
            [0, 0, count].into_iter().chain(numbers.iter().flat_map(|&it| [it, 0, 0, 0, 0])),
        )),
        "flac" => {
            let shape = 48_000 << 44 | (channels as u64 - 1) << 41 | 15 << 36;
            [&b"fLaC\x80\0\0\x22"[..], &[0; 10], &shape.to_be_bytes(), &[0; 16]].concat()
        }
        "chna" => {
            let entry = |(id, track): (&u32, u16)| {
                let ids = format!("ATU_{track:08x}AT_{id:08x}_01AP_{:04x}0001\0", id >> 16);
                [&track.to_le_bytes(), ids.as_bytes()].concat()
            };
            let counts = [count as u16; 2].map(u16::to_le_bytes).concat();
            let body = Vec::from_iter(counts.into_iter().chain(numbers.iter().zip(1..).flat_map(entry)));
            wav::file_with(count as u16, 0, &samples, &chunk(b"chna", &body))
        }
        _ => panic!("{kind} is no kind of declaration"),
    }
}

#[test]
fn every_declaration_gives_the_format_that_it_gave_in_0_1_0() {
    let (folder, mut differences) = (Folder::new(), Vec::new());
    for line in CASES.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (declaration, expected) = line.split_once(" = ").unwrap();
        folder.save("in", file(declaration, expected.split(' ').count() - 1));
        let mut reader = Reader::open(folder.path("in")).unwrap();
        adm::describe(&mut reader);
        let found = match &reader.header.declared {
            Declared::Content { content, .. } => {
                format!("{}: {}", content.format.name(), content.short_names().join(" "))
            }
            Declared::Mapped { content, mapping, .. } => {
                format!("{}: {}", content.format.name(), mapping.names.join(" "))
            }
            other => format!("{other:?}"),
        };
        differences.extend((found != expected).then(|| format!("{line}, and now {found}")));
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
