//! ADM files: beds, scenes and objects, as their makers write them.

use crate::adm_file::{Adm, cube};
use crate::support::{Folder, as_floats, joined, noise};
use crate::wav::{self, chunk};

const FRAMES: usize = 1440;
const BED: [u32; 6] = [0x1_0001, 0x1_0002, 0x1_0003, 0x1_0004, 0x1_0005, 0x1_0006];

fn render(file: Vec<u8>, flags: &str) -> Vec<f32> {
    Folder::with_input(file).render(flags).0.samples()
}

#[track_caller]
fn assert_same(found: &[f32], expected: &[f32]) {
    assert!(found.len() == expected.len() && expected.iter().any(|&sample| sample != 0.0));
    let error = found.iter().zip(expected).map(|(found, expected)| (found - expected).abs()).fold(0.0, f32::max);
    assert!(error < 1e-5, "{error}");
}

/// One object that goes from the left to the right and stays there.
fn moving() -> Adm {
    Adm::default().object("AO_1001", &[cube(-1.0, 1.0, 0.0), cube(1.0, 1.0, 0.0), cube(1.0, 1.0, 0.0)])
}

#[test]
fn objects_at_the_speakers_are_a_mix_like_any_other() {
    // The LFE is a bed, and each other channel of 5.1.4 an object.
    let corner = |x, y, z| [cube(x, y, z)];
    let objects = |adm: Adm, first: usize, places: &[[String; 1]]| {
        places.iter().zip(first..).fold(adm, |adm, (place, number)| adm.object(&format!("AO_100{number}"), place))
    };
    let adm = objects(Adm::default(), 0, &[corner(-1.0, 1.0, 0.0), corner(1.0, 1.0, 0.0), corner(0.0, 1.0, 0.0)])
        .common("AO_1003", &BED[3..4]);
    let rest =
        [(-1.0, 0.0), (1.0, 1.0), (-1.0, 1.0)].into_iter().flat_map(|(y, z)| [corner(-1.0, y, z), corner(1.0, y, z)]);
    let (adm, samples) = (objects(adm, 4, &Vec::from_iter(rest)), noise(10 * FRAMES));
    for flags in [
        "--to 5.1.4 --to-channel-order film",
        "--to 5.1 --height-mode virtual",
        "--to stereo --rules lo-ro --centre-trim 3 --height-trim -6",
        "--to stereo --rules lt-rt --height-trim -3 --lfe-fold low",
    ] {
        assert_same(&render(adm.file(&samples), flags), &render(wav::file(10, 0x2D03F, &samples), flags));
    }
}

#[test]
fn a_bed_follows_the_rules_on_every_path_beside_a_silent_object() {
    let bed = noise(6 * FRAMES);
    let samples: Vec<i16> = bed.chunks(6).flat_map(|frame| frame.iter().copied().chain([0])).collect();
    let master = Adm::default().common("AO_1001", &BED).object("AO_1002", &[cube(0.0, 0.0, 0.0)]).file(&samples);
    for flags in
        ["--to stereo --lfe-gain -6", "--to 7.1.4 --rules itu", "--to fuma --yaw 40 --surround-trim -3 --lfe-gain 4"]
    {
        let (output, warnings) = Folder::with_input(&master).render(flags);
        assert_same(&output.samples(), &render(wav::file(6, 0x3F, &bed), flags));
        assert!(!warnings.contains("no effect"), "{warnings}");
    }
}

#[test]
fn a_bed_keeps_the_rules_that_depend_on_its_other_channels() {
    let widest = [
        0x18, 0x19, 3, 0x20, 0x1C, 0x1D, 1, 2, 9, 0x21, 0xA, 0xB, 0x22, 0x23, 0xE, 0xC, 0x1E, 0x1F, 0x13, 0x14, 0x11,
        0x15, 0x16, 0x17,
    ];
    for numbers in [&widest[..], &[1, 2, 0x21]] {
        let adm = Adm::default().common("AO_1001", &Vec::from_iter(numbers.iter().map(|number| 0x1_0000 + number)));
        let bed = noise(numbers.len() * 100);
        let samples: Vec<i16> = bed.chunks(numbers.len()).flat_map(|frame| frame.iter().copied().chain([0])).collect();
        let expected = render(adm.file(&bed), "--to 5.1 --rules itu");
        let master = adm.object("AO_1002", &[cube(0.0, 0.0, 0.0)]).file(&samples);
        assert_same(&render(master, "--to 5.1 --rules itu"), &expected);
    }
}

#[test]
fn a_scene_is_decoded_beside_objects_and_fuma_counts_in_acn_order() {
    let (scene, fuma) = (noise(4 * FRAMES), [0x4_0201, 0x4_0204, 0x4_0202, 0x4_0203]);
    let samples: Vec<i16> = scene.chunks(4).flat_map(|frame| frame.iter().copied().chain([0])).collect();
    let alone = Adm::default().common("AO_1001", &fuma);
    let plain = |flags: &str| render(wav::file(4, 0, &scene), &format!("--from fuma {flags}"));
    assert_same(&render(alone.file(&scene), "--to 5.1"), &plain("--to 5.1"));
    let mixed = alone.object("AO_1002", &[cube(0.0, 0.0, 0.0)]).file(&samples);
    assert_same(&render(mixed.clone(), "--to 5.1"), &plain("--to 5.1 --order 1"));
    assert_same(&render(mixed, "--to n3d --order 1"), &plain("--to n3d --order 1"));
}

#[test]
fn dolbys_bed_is_a_layout() {
    let labels = ["L", "R", "C", "LFE", "Lss", "Rss", "Lrs", "Rrs", "Lts", "Rts"];
    let channels = labels.map(|label| [format!("<speakerLabel>RC_{label}</speakerLabel>{}", cube(0.0, 0.0, 0.0))]);
    let adm = Adm::default().own("AO_1001", 1, &channels.each_ref().map(|blocks| &blocks[..]));
    let info = Folder::with_input(adm.file(&noise(100))).json("info in.wav");
    assert_eq!([&info["format"], &info["programmes"][0]["beds"][0]["format"]], ["7.1.2"; 2]);
    assert!(joined(&info["channels"]).ends_with("M_L090 M_R090 M_L135 M_R135 U_L090 U_R090"));
}

#[test]
fn the_first_programme_plays_unless_another_is_chosen() {
    let adm = moving().common("AO_1002", &BED[2..3]).programme(1, &["AO_1001", "AO_1002"]).programme(2, &["AO_1002"]);
    let samples = noise(2 * FRAMES);
    let folder = Folder::with_input(adm.file(&samples));
    assert!(folder.render("--to stereo").1.contains("first of its 2 programmes"));
    assert_eq!(
        folder.render("--programme 2").0.samples(),
        Vec::from_iter(as_floats(&samples).into_iter().skip(1).step_by(2))
    );
    folder.refuses("render in.wav x.wav --to 5.1 --programme 3", 1, "no programme 3");
    folder.refuses("render in.wav x.wav --to stereo --head-locked on", 1, "leave out --head-locked");
    folder.refuses("render in.wav x.wav", 1, "--to 7.1.4");

    let listed = &folder.json("info in.wav")["programmes"];
    assert_eq!([&listed[0]["objects"][0]["name"], &listed[1]["name"]], ["Régie & co", "Mix 2"]);
    assert_eq!([&listed[0]["objects"][0]["blocks"], &listed[1]["beds"][0]["tracks"][0]], [3, 2]);
    assert!(folder.run("measure in.wav").stderr.contains("objects on 7.1.4"));
}

#[test]
fn an_objects_start_gain_offset_and_alternatives_count() {
    let steady = [16_384; FRAMES];
    let right = |adm: Adm| Folder::with_input(adm.file(&steady)).render("--to stereo").0.channel(1);
    let is_near = |found: f32, expected: f32| (found - expected).abs() < 1e-5;
    assert_same(&[479, 720, 960].map(|frame| right(moving())[frame]), &[0.0, 0.25, 0.5]);
    assert!(is_near(right(moving().replaced("\"AO_1001\"", "\"AO_1001\" start=\"240S48000\""))[960], 0.25));
    assert!(is_near(right(moving().with("AO_1001", "<gain gainUnit=\"dB\">-6.0206</gain>"))[960], 0.25));
    assert_eq!(right(moving().with("AO_1001", "<positionOffset coordinate=\"X\">2</positionOffset>"))[0], 0.5);

    let dubbed = moving()
        .common("AO_1002", &BED[1..2])
        .with("AO_1001", "<audioComplementaryObjectIDRef>AO_1002</audioComplementaryObjectIDRef>");
    let (output, warnings) = Folder::with_input(dubbed.file(&[16_384; 2 * FRAMES])).render("--to stereo");
    assert!(output.channel(1) == right(moving()) && warnings.contains("AO_1002"), "{warnings}");
}

#[test]
fn object_distance_scales_the_reference() {
    let (near, samples) = (Adm::default().object("AO_1001", &[cube(0.0, 0.25, 0.0)]), noise(FRAMES));
    let folder = Folder::with_input(near.file(&samples));
    let (output, warnings) = folder.render("--to mono --object-distance on --distance-reference 4 --exciter hard");
    assert_same(
        &output.samples(),
        &render(wav::file(1, 4, &samples), "--distance 1 --distance-reference 4 --exciter hard"),
    );
    assert_eq!(warnings, "");
}

#[test]
fn all_128_tracks_play() {
    let place = |track: usize| [cube(if track == 127 { 1.0 } else { -1.0 }, 1.0, 0.0)];
    let adm = (0..128).fold(Adm::default(), |adm, track| adm.object(&format!("AO_{}", 1001 + track), &place(track)));
    assert_eq!(render(adm.file(&[128; 128]), "--to stereo"), [127.0 / 256.0, 1.0 / 256.0]);
}

#[test]
fn xml_as_its_writers_save_it_gives_the_same_samples() {
    // Long enough that its blocks are read in several pieces, with letters of two bytes across their ends.
    let blocks =
        Vec::from_iter((0..150).map(|index| cube((index % 5) as f32 / 4.0, 1.0, 0.0) + "<!-- ééééééééééé -->"));
    let (adm, samples) = (Adm::default().object("AO_1001", &blocks), noise(150 * 480));
    let (xml, expected) = (adm.xml(), render(adm.file(&samples), "--to 5.1"));
    let mut lines: Vec<&str> = xml.lines().collect();
    lines[1..=150].reverse();
    let variants: [Vec<u8>; 6] = [
        format!(
            "\u{feff}<?xml version=\"1.0\"?>\r\n<!DOCTYPE a [<!ENTITY b \"c\">]>{}\0\0\0",
            xml.replace('>', ">\r\n\t")
        )
        .into(),
        xml.replace("<", "<adm:").replace("<adm:/", "</adm:").replace("<adm:!", "<!").replace('"', "'").into(),
        xml.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        xml.chars().map(|latin| latin as u8).collect(),
        xml.replace("&amp;", "&").into(),
        lines.concat().into(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert!(render(adm.file_with(variant, &samples), "--to 5.1") == expected, "{index}");
    }
}

#[test]
fn the_size_of_a_large_axml_chunk_is_in_the_ds64_table() {
    let (adm, samples) = (moving(), noise(FRAMES));
    let mut file = adm.file(&samples);
    let at = file.windows(4).position(|id| id == b"axml").unwrap() + 4;
    file[at..at + 4].fill(0xFF);
    let table = [&[0; 24][..], &1u32.to_le_bytes(), b"axml", &(adm.xml().len() as u64).to_le_bytes()].concat();
    let large = [b"BW64\xFF\xFF\xFF\xFFWAVE", &chunk(b"ds64", &table)[..], &file[12..]].concat();
    assert_same(&render(large, "--to stereo"), &render(adm.file(&samples), "--to stereo"));
}

#[test]
fn what_is_not_rendered_is_said() {
    let adm = moving()
        .replaced("<cartesian>", "<screenRef>1</screenRef><cartesian>")
        .replaced("\"X\"", "\"X\" screenEdgeLock=\"left\"");
    let folder = Folder::with_input(adm.file(&noise(FRAMES)));
    assert_eq!(folder.render("--to stereo").1.matches("screenEdgeLock, screenRef").count(), 1);
    assert!(folder.render("--from mono").1.contains("although this is an ADM master"));
    let late = moving().replaced("\"AO_1001\"", "\"AO_1001\" start=\"01:00:00.00000\"");
    assert!(Folder::with_input(late.file(&noise(FRAMES))).render("--to stereo").1.contains("starts after the end"));
    let plain = Folder::with_input(wav::file(2, 3, &noise(20)));
    assert!(plain.render("--object-distance on").1.contains("--object-distance has no effect"));
    plain.refuses("render in.wav x.wav --programme 1", 1, "no programmes");
}

#[test]
fn damage_is_refused_with_the_elements_id() {
    let within = |id| format!("<audioObjectIDRef>{id}</audioObjectIDRef>");
    let chain: String = (0..40)
        .map(|n| format!("<audioObject audioObjectID=\"AO_{n}\">{}</audioObject>", within(format!("AO_{}", n + 1))))
        .collect();
    for (adm, clue) in [
        (
            moving().replaced(">AC_00031001", ">AC_00031999"),
            "AP_00031001: it refers to the audioChannelFormat AC_00031999",
        ),
        (moving().with("AO_1001", &within("AO_1001".into())), "AO_1001: it contains itself"),
        (
            moving().replaced("<audioObject ", &format!("{chain}<audioObject audioObjectID=\"AO_40\"/><audioObject ")),
            "nested more than 32",
        ),
        (
            moving().replaced("<audioObject ", "<audioObject audioObjectID=\"ao_1001\"/><audioObject "),
            "AO_1001: it is defined twice",
        ),
        (moving().replaced("\"Y\">1", "\"Y\">far"), "AB_00031001_00000001: Y must be a number"),
        (moving().replaced("\"X\">1", "\"X\">2"), "AB_00031001_00000002: X must be a number from"),
        (moving().replaced("\"Y\">1", "\"Y\">&one;"), "not '&one;'"),
        (moving().replaced("<cartesian>", "<gain>NaN</gain><cartesian>"), "AB_00031001_00000001: gain must be"),
        (moving().replaced("rtime=\"00:", "rtime=\"-0:"), "AB_00031001_00000001: rtime must be a time"),
        (moving().replaced("<position coordinate=\"Y\">1</position>", ""), "its position needs"),
        (moving().replaced("<cartesian>", &"<a>".repeat(40)), "nested more than 32 deep"),
        (moving().replaced("<cartesian>", &format!("<!--{}--><cartesian>", " ".repeat(2 << 20))), "longer than 1 MiB"),
        (moving().replaced("</audioChannelFormat>", ""), "AC_00031001: its ADM XML cannot be read at byte"),
        (Adm::default().own("AO_1001", 5, &[&[String::new()]]), "AC_00051001: a binaural channel must be named"),
        (Adm::default().own("AO_1001", 2, &[&[String::new()]]), "AC_00021001: it is of the ADM type Matrix"),
    ] {
        Folder::with_input(adm.file(&noise(FRAMES))).refuses("render in.wav out.wav --to 5.1", 1, clue);
    }
}

#[test]
fn a_masters_lfe_takes_the_way_of_a_plain_one_on_headphones() {
    let lfe = noise(FRAMES);
    let only_lfe =
        |tracks: usize| Vec::from_iter((0..tracks * FRAMES).map(|at| lfe[at / tracks] * i16::from(at % tracks == 3)));
    let master = Adm::default().common("AO_1001", &BED).object("AO_1002", &[cube(0.0, 1.0, 0.0)]).file(&only_lfe(7));
    for flags in [
        "--to binaural --reverb -6 --lfe-gain -3 --output-gain 2",
        "--to binaural --lfe-fold low --distance 20 --distance-level 100",
    ] {
        assert_same(&render(master.clone(), flags), &render(wav::file(6, 0x3F, &only_lfe(6)), flags));
    }
}

#[test]
fn automated_trims_act_on_a_master_as_on_a_plain_mix() {
    let samples = noise(2 * FRAMES);
    let master = Adm::default().common("AO_1001", &BED[..1]).object("AO_1002", &[cube(0.0, 1.0, 0.0)]).file(&samples);
    for to in ["lcr", "ambix"] {
        let [found, expected] = [master.clone(), wav::file(2, 0x5, &samples)].map(|file| {
            let folder = Folder::with_input(file);
            folder.save("moves.csv", "seconds,parameter,value\n0,centre-trim,-3\n0.005,centre-trim,-20\n");
            let (output, warnings) = folder.render(&format!("--to {to} --automation moves.csv"));
            assert!(!warnings.contains("no effect"), "{warnings}");
            output.samples()
        });
        assert_same(&found, &expected);
    }
}

#[test]
fn a_binaural_pack_reaches_headphones_as_it_is() {
    let ears = noise(2 * FRAMES);
    let common = Adm::default().common("AO_1001", &[0x5_0001, 0x5_0002]);
    let own = Adm::default()
        .own("AO_1001", 5, &[&[String::new()], &[]])
        .replaced("\"AC_00051001\"", "\"AC_00051001\" audioChannelFormatName=\"LeftEar\"")
        .replaced("\"AC_00051002\"", "\"AC_00051002\" audioChannelFormatName=\"rightEar\"");
    for adm in [&common, &own] {
        let folder = Folder::with_input(adm.file(&ears));
        let (output, warnings) = folder.render("--to binaural --yaw 90 --reverb -6");
        assert!(output.samples() == as_floats(&ears) && warnings.is_empty(), "{warnings}");
        let (output, warnings) = folder.render("--to stereo");
        assert!(output.samples() == as_floats(&ears) && warnings.contains("made for headphones"), "{warnings}");
        assert_eq!(folder.json("info in.wav")["format"], "stereo");
    }
}

#[test]
fn a_binaural_pack_is_in_time_with_the_objects_and_the_lfe() {
    let adm = Adm::default().common("AO_1001", &[0x5_0001, 0x5_0002]).common("AO_1002", &BED[3..4]);
    let adm = adm.object("AO_1003", &[cube(0.0, 1.0, 0.0)]);
    for track in [0, 2, 3] {
        let mut click = vec![0; 4 * FRAMES];
        click[4 * 500 + track] = 16_384;
        let output = render(adm.file(&click), "--to binaural");
        let left_ear = output.iter().step_by(2).enumerate();
        let loudest = left_ear.max_by(|first, second| first.1.abs().total_cmp(&second.1.abs())).unwrap().0;
        assert!(loudest.abs_diff(500) <= 2, "track {track} is heard at frame {loudest}");
    }
}

#[test]
fn the_cubes_common_beds_are_layouts() {
    for (numbers, layout) in [
        (&[1, 2, 3, 4, 5, 6][..], "5.1"),
        (&[1, 2, 3, 4, 5, 6, 0xD, 0xF, 0x10, 0x12], "5.1.4"),
        (&[1, 2, 3, 4, 0xA, 0xB, 5, 6, 0x13, 0x14], "7.1.2"),
        (&[1, 2, 3, 4, 0xA, 0xB, 5, 6, 0xD, 0xF, 0x10, 0x12], "7.1.4"),
    ] {
        let adm = Adm::default().common("AO_1001", &Vec::from_iter(numbers.iter().map(|number| 0x1_0800 + number)));
        let info = Folder::with_input(adm.file(&noise(numbers.len()))).json("info in.wav");
        assert_eq!([&info["format"], &info["programmes"][0]["beds"][0]["format"]], [layout; 2]);
    }
}

#[test]
fn under_the_itu_rules_beds_go_where_bs_2127_puts_them() {
    // The gains of one of the bed's channels, in the order of BS.2051.
    let gains = |pack: &str, numbers: &[u32], channel: usize, to: &str| {
        let adm = Adm::default().common("AO_1001", &Vec::from_iter(numbers.iter().map(|number| 0x1_0000 + number)));
        let adm = adm.with("AO_1001", &format!("<audioPackFormatIDRef>{pack}</audioPackFormatIDRef>"));
        let frame = Vec::from_iter((0..numbers.len()).map(|track| 16_384 * i16::from(track == channel)));
        let output = render(adm.file(&frame), &format!("--to {to} --to-channel-order itu --rules itu"));
        Vec::from_iter(output.into_iter().map(|sample| (2000.0 * sample).round() as i32))
    };
    let system_g = [1, 2, 3, 4, 0xA, 0xB, 0x1C, 0x1D, 0x22, 0x23, 0x1E, 0x1F, 0x24, 0x25];
    assert_eq!(gains("AP_00010008", &system_g, 13, "5.1"), [0, 999, 36, 0, 0, 0]);
    assert_eq!(gains("AP_00010008", &system_g, 10, "3+7+0"), [0, 0, 0, 707, 0, 0, 0, 0, 0, 707, 0, 0]);
    // 6.1 is no system of BS.2051, so its surrounds are panned, where those of 5.1 follow a rule.
    assert_eq!(gains("AP_00010003", &[1, 2, 3, 4, 5, 6], 4, "7.1"), [0, 0, 0, 0, 0, 0, 1000, 0]);
    assert_eq!(gains("AP_0001000d", &[1, 2, 3, 4, 5, 6, 9], 4, "7.1"), [0, 0, 0, 0, 777, 0, 629, 0]);
}

#[test]
fn blocks_that_can_never_play_get_a_warning() {
    let still = Adm::default().object("AO_1001", &[cube(0.0, 1.0, 0.0)]);
    let from = |rtime: &str| still.replaced("_00000001\">", &format!("_00000001\" rtime=\"{rtime}\">"));
    let after_object = from("0.02").replaced("\"AO_1001\"", "\"AO_1001\" duration=\"0.01\"");
    for (adm, is_silent) in [(from("01:00:00.00000"), true), (after_object, true), (from("0.02"), false)] {
        let (_, warnings) = Folder::with_input(adm.file(&noise(FRAMES))).render("--to stereo");
        assert_eq!(warnings.contains("channel 1 is silent"), is_silent, "{warnings}");
    }
}

#[test]
fn programmes_that_share_their_objects_are_listed_in_proportion_to_the_xml() {
    let track = "<audioTrackUIDRef>ATU_00000001</audioTrackUIDRef>";
    let objects: String =
        (0..2000).map(|n| format!("<audioObject audioObjectID=\"AO_X{n}\">{track}</audioObject>")).collect();
    let content = "<audioContentIDRef>ACO_1001</audioContentIDRef>";
    let programmes: String =
        (0..255).map(|n| format!("<audioProgramme audioProgrammeID=\"APR_{n}\">{content}</audioProgramme>")).collect();
    let ids = Vec::from_iter((0..2000).map(|n| format!("AO_X{n}")));
    let adm = moving().programme(1, &Vec::from_iter(ids.iter().map(String::as_str)));
    let adm = adm.replaced("<audioContent ", &format!("{objects}{programmes}<audioContent "));
    let listed = &Folder::with_input(adm.file(&noise(10))).json("info in.wav")["programmes"];
    assert_eq!(listed[1]["objects"].as_array().unwrap().len(), 2000);
    assert!(listed[255]["contents"][0] == "ACO_1001" && listed.to_string().len() < 8 * adm.xml().len());
}
