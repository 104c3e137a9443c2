//! `--start`, `--end`, `--tracks` and `--rate`.

use crate::adm_file::{Adm, cube};
use crate::support::{Folder, as_floats, joined, noise};
use crate::wav::{self, bext, chunk, track_list};

/// Half a second of stereo at 1:00:00, with markers at 0.1 and 0.3 s.
fn stamped() -> Folder {
    let mut bext = bext("");
    bext[8 + 338..][..8].copy_from_slice(&(3600 * 48_000u64).to_le_bytes());
    let data = u32::from_le_bytes(*b"data");
    let cue = [2, 1, 4800, data, 0, 0, 4800, 2, 14_400, data, 0, 0, 14_400].map(u32::to_le_bytes).concat();
    let ixml = "<BWFXML><SPEED><FILE_SAMPLE_RATE>48000</FILE_SAMPLE_RATE><TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>172800000\
                </TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO></SPEED></BWFXML>";
    let chunks = [bext, chunk(b"cue ", &cue), chunk(b"iXML", ixml.as_bytes())].concat();
    Folder::with_input(wav::file_with(2, 3, &noise(48_000), &chunks))
}

fn markers(output: &wav::Wav) -> Vec<u32> {
    output.chunk(b"cue ")[4..].chunks(24).map(|point| u32::from_le_bytes(point[20..].try_into().unwrap())).collect()
}

#[test]
fn timecode_and_markers_keep_their_places_in_a_part_and_at_another_rate() {
    let folder = stamped();
    let (part, _) = folder.render("--start 0.2 --end 0:00:00.4");
    assert_eq!((part.samples(), markers(&part)), (as_floats(&noise(38_400)[19_200..]), vec![4800]));
    assert_eq!(folder.json("measure in.wav --start 0.2 --end 0.4")["seconds"], 0.2);

    let (slower, warnings) = folder.render("--start 0.2 --rate 44.1k");
    let (info, start) = (folder.json("info out.wav"), 3600 * 44_100 + 8820);
    assert_eq!((markers(&slower), warnings), (vec![4410], String::new()));
    assert!(info["frames"] == 13_230 && info["sample_rate"] == 44_100 && info["time_reference"] == start, "{info}");
    let ixml = String::from_utf8_lossy(slower.chunk(b"iXML")).into_owned();
    assert!(ixml.contains(">44100<") && ixml.contains(&format!(">{start}<")), "{ixml}");
}

#[test]
fn automation_keeps_its_times_in_the_file() {
    let folder = Folder::with_input(wav::file(1, 0, &[16_384; 19_200]));
    folder.save("moves.csv", "seconds,parameter,value,curve\n0,output-gain,0,\n0.4,output-gain,-8,linear");
    let samples = folder.render("--automation moves.csv --start 0.2").0.samples();
    for (frame, expected_db) in [(0, -4.0), (4800, -6.0)] {
        assert!((20.0 * (samples[frame] / 0.5).log10() - expected_db).abs() < 0.1, "{frame}");
    }
}

#[test]
fn a_part_that_is_not_there_is_refused_or_warned_about() {
    let folder = stamped();
    folder.refuses("render in.wav out.wav --start 0.5", 1, "it ends at 0.500 s");
    folder.refuses("render in.wav out.wav --start 0.3 --end 0.2", 1, "does not end after it starts");
    folder.refuses("render in.wav out.wav --start 01:00:00:00", 2, "frame rate");
    folder.refuses("render in.wav out.wav --start -1", 2, "seconds from the start");
    folder.refuses("render in.wav out.wav --rate 48", 2, "from 8000");
    assert!(folder.render("--end 9").1.contains("before the chosen part does"));
    assert!(folder.piped("measure - --start 1", &folder.load("in.wav")).0.stderr.contains("it ends at 0.500 s"));
}

#[test]
fn chosen_tracks_make_the_format_that_their_names_or_their_number_say() {
    let levels = Vec::from_iter((1..=8).map(|number| 1024 * number)).repeat(9);
    let named = Folder::with_input(wav::file_with(8, 0, &levels, &track_list("NAME", "L C R Ls Rs LFE Lt Rt")));
    let masked = Folder::with_input(wav::file(8, 0x63F, &levels));
    for (folder, flags, expected) in [
        (&named, "--tracks 1-6 --to 5.1", &[1, 3, 2, 6, 4, 5][..]),
        (&named, "--tracks 7-8 --to stereo", &[7, 8]),
        (&masked, "--tracks 1-6 --to 5.1", &[1, 2, 3, 4, 5, 6]),
        (&masked, "--tracks 8,7 --to stereo", &[8, 7]),
        (&masked, "--tracks 3-1,5,5", &[3, 2, 1, 5, 5]),
    ] {
        let (output, warnings) = folder.render(flags);
        let tracks = Vec::from_iter(output.samples()[..output.channels()].iter().map(|level| (level * 32.0) as i32));
        assert_eq!((&tracks[..], &warnings[..]), (expected, ""), "{flags}");
    }
    assert_eq!(joined(&named.json("info out.wav")["track_names"]), "Lt Rt");
    named.refuses("render in.wav other.wav --tracks 7-9", 1, "no track 9");
    named.refuses("measure in.wav --tracks 0-5", 2, "from 1");
}

#[test]
fn a_part_of_an_adm_master_follows_automated_trims_as_its_bed_alone_would() {
    let bed = Adm::default().common("AO_1001", &[0x1_0001, 0x1_0002, 0x1_0003]);
    let master = bed.object("AO_1002", &[cube(0.0, 0.0, 0.0)]).file(&[0, 0, 8192, 0].repeat(19_200));
    let [rendered, expected] = [master, wav::file(3, 0x7, &[0, 0, 8192].repeat(19_200))].map(|file| {
        let folder = Folder::with_input(file);
        folder.save("moves.csv", "seconds,parameter,value,curve\n0,centre-trim,-2,\n0.4,centre-trim,-10,linear");
        folder.render("--to ambix --order 1 --automation moves.csv --start 0.1").0.channel(0)
    });
    assert!(rendered.iter().zip(&expected).all(|(a, b)| (a / b - 1.0).abs() < 0.01) && expected[9600] < 0.11);
}
