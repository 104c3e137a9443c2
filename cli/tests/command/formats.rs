//! Which format a file is taken for.

use periphon_dsp::{ChannelOrder, Layout};

use crate::support::{Folder, as_floats, joined, noise};
use crate::wav::{self, AMB_GUID, chunk, riff};

pub const EXAMPLE_ROOMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../assets/rooms");

fn undeclared(channels: u16, last_chunk: &[u8]) -> Folder {
    Folder::with_input(wav::file_with(channels, 0, &noise(100 * usize::from(channels)), last_chunk))
}

fn adm_tracks(formats: &[u32]) -> Vec<u8> {
    let entry = |(format, number): (&u32, u8)| {
        [&[number, 0], format!("ATU_{number:08}AT_{format:08x}_01AP_{format:08x}\0").as_bytes()].concat()
    };
    chunk(b"chna", &[0; 4].into_iter().chain(formats.iter().zip(1..).flat_map(entry)).collect::<Vec<_>>())
}

#[test]
fn every_output_reads_back_as_what_it_is() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(20)));
    for (layout, &order) in Layout::all().zip(ChannelOrder::ALL.iter().cycle()) {
        let (output, _) = folder.render(&format!("--to {} --to-channel-order {}", layout.name(), order.name()));
        let info = folder.json("info out.wav");
        let names: Vec<_> = layout.labels(order).iter().map(|label| label.name()).collect();
        assert_eq!((info["format"].as_str(), joined(&info["channels"])), (Some(layout.name()), names.join(" ")));
        let in_wav_order = layout.labels(order) == layout.labels(ChannelOrder::Wav);
        assert_eq!(output.mask(), if in_wav_order { layout.wav_mask() as usize } else { 0 });
    }
    let scenes = [
        ("a.wav", "ambix", 7),
        ("b.wav", "n3d", 2),
        ("c.wav", "fuma", 1),
        ("d.amb", "fuma", 3),
        ("e.flac", "circular", 3),
    ];
    for (name, format, order) in scenes {
        folder.run(&format!("render in.wav {name} --to {format} --order {order}"));
        let info = folder.json(&format!("info {name}"));
        assert_eq!((info["format"].as_str(), info["order"].as_u64()), (Some(format), Some(order)));
    }
    assert_eq!(&wav::Wav::parse(&folder.load("d.amb")).chunk(b"fmt ")[28..], AMB_GUID);
}

#[test]
fn the_example_rooms_play_and_travel_with_their_audio() {
    let folder = Folder::with_input(wav::file(6, 0x3F, &noise(6000)));
    for (name, channels) in [("living-room", 6), ("mix-room", 12), ("dome", 13)] {
        let text = std::fs::read_to_string(format!("{EXAMPLE_ROOMS}/{name}.json")).unwrap();
        folder.save("room.json", text.replace("\"Name\": \"", "\"Name\": \"<R&D> "));
        assert_eq!(folder.render("--to room.json").0.channels(), channels);
        folder.run("render out.wav told.wav --force --from room.json --to stereo");
        folder.run("render out.wav auto.wav --force --to stereo");
        assert!(folder.load("auto.wav") == folder.load("told.wav"), "{name}");
    }
}

#[test]
fn descriptions_from_other_programs() {
    let cases = [
        (wav::track_list("FUNCTION", "ACN0-FOA ACN1-FOA ACN2-FOA ACN3-FOA"), "ambix", "ACN0 ACN1 ACN2 ACN3"),
        (wav::track_list("FUNCTION", "L-LCRS C-LCRS R-LCRS Cs-GENERIC"), "lcrs", "M_L030 M_000 M_R030 M_180"),
        (wav::track_list("FUNCTION", "ACN0-FOA ACN1-FOA"), "auto", "1 2 3 4"),
        (adm_tracks(&[0x1_0001, 0x1_0002, 0x1_0005, 0x1_0006]), "quad", "M_L030 M_R030 M_L110 M_R110"),
        (adm_tracks(&[0x4_0101, 0x4_0102, 0x4_0103, 0x4_0104]), "n3d", "ACN0 ACN1 ACN2 ACN3"),
    ];
    for (description, format, channels) in cases {
        let info = undeclared(4, &description).json("info in.wav");
        assert_eq!((info["format"].as_str(), joined(&info["channels"]).as_str()), (Some(format), channels));
    }
}

#[test]
fn amb_is_fuma_and_never_a_speaker_layout() {
    let amb = |channels| Folder::with_input(riff(&[&wav::format(channels, 0, AMB_GUID), &wav::data(&noise(36))]));
    assert_eq!(amb(9).json("info in.wav")["format"], "fuma");
    amb(12).refuses("render in.wav out.wav --to stereo", 1, "fuma has 4, 9 or 16 channels");
}

#[test]
fn adm_objects_without_their_xml_are_no_layout() {
    for channels in [6, 118] {
        undeclared(channels, &adm_tracks(&[0x1_0001, 0x3_1001])).refuses(
            "render in.wav out.wav --to stereo",
            1,
            "no axml chunk to define it",
        );
    }
}

#[test]
fn a_usual_count_is_assumed_aloud_and_another_is_only_copied() {
    assert!(undeclared(6, &[]).run("render in.wav out.wav --to stereo").stderr.contains("5.1"));
    let folder = undeclared(4, &[]);
    for flags in ["--to stereo", "--yaw 30"] {
        folder.refuses(&format!("render in.wav out.wav {flags}"), 1, "--from lcrs, quad, ");
    }
    let (output, _) = folder.render("--latency live");
    assert_eq!((output.mask(), output.samples()), (0, as_floats(&noise(400))));
    assert_eq!(folder.json("info out.wav")["declared"], false);
}

#[test]
fn from_wins_over_the_file_but_must_fit_it() {
    let folder = Folder::with_input(wav::file(4, 0x33, &noise(400)));
    folder.render("--from n3d");
    assert_eq!(folder.json("info out.wav")["format"], "n3d");
    folder.refuses("render in.wav new.wav --from 5.1", 1, "in.wav: it has 4 channels, but 5.1 has 6");
    folder.refuses("render in.wav new.wav --from ambix --from-order 2", 1, "has 9");
    folder.refuses("render in.wav new.wav --to custom", 1, "layout file");
    undeclared(6, &[]).refuses("render in.wav new.wav --from ambix", 1, "4, 9, 16, 25, 36, 49 or 64 channels");
    undeclared(25, &[]).refuses("render in.wav new.wav --from fuma", 1, "4, 9 or 16 channels");
}

#[test]
fn the_channel_order_of_an_undeclared_file_is_the_users_to_give() {
    let folder = undeclared(6, &[]);
    let (output, _) = folder.render("--from-channel-order film --to 5.1");
    let centre: Vec<f32> = as_floats(&noise(600)).into_iter().skip(1).step_by(6).collect();
    assert_eq!(output.channel(2), centre);
}
