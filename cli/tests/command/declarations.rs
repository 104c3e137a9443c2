//! What a file says of its channels is followed, or the user hears why not.

use periphon_dsp::Label;

use crate::caf;
use crate::support::{Folder, joined};
use crate::wav::{self, AMB_GUID, bext, riff, track_list};

/// Channel n holds the level n/64 throughout, counting from 1.
fn levels(channels: usize) -> Vec<i16> {
    Vec::from_iter((1..=channels as i16).map(|number| 512 * number)).repeat(50)
}

fn described(channels: usize, mask: u32, chunks: &[u8]) -> Folder {
    Folder::with_input(wav::file_with(channels as u16, mask, &levels(channels), chunks))
}

fn named(names: &str) -> Folder {
    described(names.split(' ').count(), 0, &track_list("NAME", names))
}

fn laid_out(channels: usize, layout: &[u32]) -> Folder {
    Folder::with_input(caf::file(channels as u32, &levels(channels), &caf::chunk(b"chan", &caf::words(layout))))
}

fn labelled(labels: &[u32]) -> Folder {
    let descriptions = labels.iter().flat_map(|&label| [label, 0, 0, 0, 0]);
    laid_out(labels.len(), &[0, 0, labels.len() as u32].into_iter().chain(descriptions).collect::<Vec<_>>())
}

/// Which of the input's channels each output holds, and the warnings.
#[track_caller]
fn sources(folder: &Folder, flags: &str) -> (Vec<f32>, String) {
    let (output, warnings) = folder.render(flags);
    (output.samples()[..output.channels()].iter().map(|level| (level * 6400.0).round() / 100.0).collect(), warnings)
}

/// The format, and its channels' short names.
#[track_caller]
fn seen(folder: &Folder) -> String {
    let info = folder.json("info in.wav");
    let short =
        |name: &str| Label::parse(name).filter(|_| name.len() > 1).map_or(name, |label| label.short()).to_owned();
    format!(
        "{}: {}",
        info["format"].as_str().unwrap(),
        joined(&info["channels"]).split(' ').map(short).collect::<Vec<_>>().join(" ")
    )
}

#[test]
fn every_core_audio_tag_is_understood_without_a_warning() {
    // From 100 up. 0 stands for a tag that names no speakers.
    let counts = "1 2 2 2 0 2 2 4 4 5 6 8 8 3 3 4 4 5 5 5 5 6 6 6 6 7 8 8 8 8 8 3 4 3 4 5 4 5 5 6 7 6 7 7 8 16 21 0 7 2 \
                  3 4 4 4 5 6 7 7 7 7 8 8 8 8 8 8 8 8 4 5 6 6 6 7 7 7 7 8 8 8 9 9 7 8 8 4 5 6 7 8 9 9 12 16 8 10 10 4 6 7 \
                  7 8 12 14 24 8 12 10 12 14 12 14 5 6 7 8 5 6 7 8";
    for (channels, tag) in
        counts.split(' ').map(|count| count.parse::<u32>().unwrap()).zip(100..).filter(|&(count, _)| count > 0)
    {
        let outcome = laid_out(channels as usize, &[tag << 16 | channels, 0, 0]).run("info in.wav --json");
        assert!(outcome.stdout.contains("\"declared\":true") && outcome.stderr.is_empty(), "{tag}: {}", outcome.stderr);
    }
    assert_eq!(sources(&laid_out(8, &[201 << 16 | 8, 0, 0]), "--to 7.1").0, [1.0, 2.0, 7.0, 8.0, 5.0, 6.0, 3.0, 4.0]);
    assert_eq!(seen(&laid_out(8, &[162 << 16 | 8, 0, 0])), "7.1: L C R Lrs Rrs LFE Lss Rss");
    assert!(seen(&laid_out(24, &[204 << 16 | 24, 0, 0])).starts_with("22.2: Lw Rw C LFE"));
    assert_eq!(seen(&laid_out(8, &[1 << 16, 0x3F | 1 << 21 | 1 << 23, 0])), "5.1.2-middle: L R C LFE Ls Rs Ltm Rtm");
}

#[test]
fn a_layout_that_is_not_understood_is_warned_about() {
    for folder in [
        laid_out(6, &[999 << 16 | 6, 0, 0]),
        laid_out(6, &[101 << 16 | 2, 0, 0]),
        labelled(&[1, 2, 3, 4, 5, 99]),
        labelled(&[1, 1]),
    ] {
        assert!(folder.render("--to stereo").1.contains("ignored its channel layout"));
    }
    let refusal = laid_out(4, &[999 << 16 | 4, 0, 0]).attempt("render in.wav out.wav --to stereo").stderr;
    assert!(refusal.contains("ignored its channel layout") && refusal.contains("error: "), "{refusal}");
}

#[test]
fn a_speaker_without_a_label_is_placed_by_its_coordinates() {
    // Core Audio counts to the right: 70° to the left, and then straight to the right.
    let [azimuth, one] = [-70f32, 1.0].map(f32::to_bits);
    let folder = laid_out(2, &[0, 0, 2, 100, 2, azimuth, 0, one, 100, 1, one, 0, 0]);
    let [w, y, _, x] = sources(&folder, "--to ambix --order 1").0[..] else { panic!() };
    assert_eq!([w, y, x], [3.0, -1.06, 0.34]);
}

#[test]
fn channels_beside_the_mix_are_named_and_left_out_of_a_conversion_only() {
    for folder in [labelled(&[1, 3, 2, 5, 6, 4, 38, 39]), named("L C R Ls Rs LFE Lt Rt")] {
        let (played, warnings) = sources(&folder, "--to 5.1");
        assert_eq!(played, [1.0, 3.0, 2.0, 6.0, 4.0, 5.0]);
        assert!(warnings.contains("channels 7 and 8 are left out (Lt Rt)"), "{warnings}");
        assert_eq!(folder.render("--bits 24").0.channels(), 8);
        folder.save("in.wav", folder.load("out.wav"));
        assert_eq!(seen(&folder), "5.1: L C R Ls Rs LFE Lt Rt");
    }
    assert!(sources(&labelled(&[1, 0, 2]), "--to stereo").1.contains("channel 2 is left out (Unused)"));
    assert_eq!(seen(&labelled(&[38, 39])), "stereo: L R");
}

#[test]
fn track_names_declare_a_format_if_all_of_them_fit_one() {
    let cases = [
        ("L C R Ls Rs Lf", "5.1: L C R Ls Rs LFE"),
        ("left centre right", "lcr: L C R"),
        ("LF RF LB RB", "quad: L R Ls Rs"),
        ("L R C LFE Ls Rs Sl Sr", "7.1: L R C LFE Lrs Rrs Lss Rss"),
        ("L C R Ls Rs LFE Ltf Rtf Ltr Rtr", "5.1.4: L C R Ls Rs LFE Lh Rh Lsh Rsh"),
        ("W Y Z X", "ambix: ACN0 ACN1 ACN2 ACN3"),
        ("W X Y Z", "fuma: W X Y Z"),
        ("L", "mono: C"),
        ("L R Boom Lav", "auto: 1 2 3 4"),
    ];
    for (names, expected) in cases {
        assert_eq!(seen(&named(names)), expected);
    }
    assert_eq!(
        seen(&described(4, 0x33, &bext("zTAKE=1\r\nzTRK4=X\r\nzTRK1=W\r\nzTRK2=Y\r\nzTRK3=Z\r\nzTRK5=\r\n")))[..5],
        *"ambix"
    );
    assert!(named("Mix Boom Lav").render("--to stereo").1.contains("its track names (Mix Boom Lav) are no format"));
    let (played, warnings) = sources(&described(3, 0x7, &track_list("NAME", "L C R")), "--to lcr");
    assert!(played == [1.0, 3.0, 2.0] && warnings.contains("although its channel mask says L R C"), "{warnings}");
}

fn with_functions(functions: &str) -> Folder {
    described(functions.split(' ').count(), 0, &track_list("FUNCTION", functions))
}

#[test]
fn a_scene_is_known_by_its_functions_whatever_its_set_is_called() {
    for (order, set) in [(1, "FOA"), (2, "HOA2"), (2, "SOA"), (3, "HOA3"), (3, "toa"), (4, "HOA4"), (2, "AMBIX")] {
        let functions = Vec::from_iter((0..(order + 1) * (order + 1)).map(|acn| format!("ACN{acn}-{set}")));
        let info = with_functions(&functions.join(" ")).json("info in.wav");
        assert_eq!((&info["format"], &info["order"]), (&"ambix".into(), &order.into()), "{set}");
    }
}

#[test]
fn every_function_in_the_ixml_dictionary_is_known() {
    let generic = |names: &str| names.replace(' ', "-GENERIC ") + "-GENERIC";
    let cases = [
        ("X-X_Y Y-X_Y".to_owned(), "stereo: L R"),
        ("L-MIX R-MIX".into(), "stereo: L R"),
        ("LEFT RIGHT VIDEO".into(), "stereo: L R VideoTrack"),
        ("L-LCR C-LCR R-LCR MIX".into(), "lcr: L C R MonoMix"),
        ("L-LCRS C-LCRS R-LCRS S-LCRS".into(), "lcrs: L C R Cs"),
        ("L-MIX R-MIX L-5.1 C-5.1 R-5.1 Ls-5.1 Rs-5.1 LFE-5.1".into(), "5.1: MixL MixR L C R Ls Rs LFE"),
        ("L-7.1 Lc-7.1 C-7.1 Rc-7.1 R-7.1 Ls-7.1 Rs-7.1 LFE-7.1".into(), "7.1-sdds: L Lc C Rc R Ls Rs LFE"),
        ("W-SOUNDFIELD X-SOUNDFIELD Y-SOUNDFIELD Z-SOUNDFIELD".into(), "fuma: W X Y Z"),
        (generic("L R C LFE Ls Rs Sl Sr Tl Tr Trl Trr"), "7.1.4: L R C LFE Lrs Rrs Lss Rss Ltf Rtf Ltr Rtr"),
        (generic("L R Lcs Rcs Cs LFE2 VoG Tc Trc Tsl Tsr"), "custom: L R Ls Rs Cs LFE2 T Ch Ctr Ltm Rtm"),
        (generic("L R BL Bc Br Brl Brc Brr Bsl Bsr VoD"), "custom: L R Lb Cb Rb Lbr Cbr Rbr Lbs Rbs 11"),
    ];
    for (functions, expected) in cases {
        assert_eq!(seen(&with_functions(&functions)), expected);
    }
    with_functions("F-DMS 8-DMS R-DMS").refuses("render in.wav out.wav --to 5.1", 1, "mid and side");
}

#[test]
fn microphone_signals_are_refused_by_name_but_can_be_copied() {
    let mid_side = described(2, 3, &track_list("FUNCTION", "M-MID_SIDE S-MID_SIDE"));
    for (folder, clue) in [
        (named("FLU FRD BLD BRU"), "A-format"),
        (named("LFU RFD LBD RBU Boom"), "A-format"),
        (named("M S"), "mid and side"),
        (mid_side, "mid and side"),
    ] {
        folder.run("render in.wav copy.flac");
        folder.run("render copy.flac copy.wav");
        ["in.wav", "copy.wav"]
            .iter()
            .for_each(|name| folder.refuses(&format!("render {name} out.wav --to 5.1"), 1, clue));
    }
    assert!(named("FLU FRD BLD BRU").render("--from ambix --to stereo").1.contains("A-format"));
    laid_out(2, &[104 << 16 | 2, 0, 0]).refuses("render in.wav out.wav --to 5.1", 1, "mid and side");
}

#[test]
fn four_channels_by_a_mask_alone_may_be_a_scene() {
    let folder = described(4, 0x107, &[]);
    folder.run("render in.wav copy.flac");
    for name in ["in.wav", "copy.flac"] {
        let said = folder.run(&format!("render {name} out.wav --force --to stereo")).stderr;
        assert!(said.contains("--from ambix") && said.contains("lcrs → stereo"), "{said}");
    }
    assert_eq!(folder.render("--from lcrs --to stereo").1, "");
}

#[test]
fn one_channel_called_left_is_mono() {
    for folder in [described(1, 0x1, &[]), described(1, 0x3, &[]), labelled(&[1])] {
        assert_eq!(sources(&folder, "--to stereo").0, [0.71, 0.71]);
    }
}

#[test]
fn a_scene_with_missing_channels_has_silence_for_them() {
    let amb = |channels| {
        Folder::with_input(riff(&[&wav::format(channels as u16, 0, AMB_GUID), &wav::data(&levels(channels))]))
    };
    let (played, warnings) = sources(&amb(3), "--to fuma --order 1");
    assert!(played == [1.0, 2.0, 3.0, 0.0] && warnings.contains("silence for Z"), "{warnings}");
    let third_order = [1, 2, 3, 4, 0, 0, 0, 5, 6, 0, 0, 0, 0, 0, 7, 8].map(|number: u8| f32::from(number));
    assert_eq!(sources(&amb(8), "--from fuma").0, third_order);
    assert_eq!(sources(&amb(3), "--from lcr").0, [1.0, 2.0, 3.0]);
    assert_eq!(sources(&labelled(&[0x2_0003, 0x2_0000, 0x2_0001]), "").0, [2.0, 3.0, 0.0, 1.0]);
}

#[test]
fn an_adaptor_matrix_is_applied() {
    let uuid = b"\x1A\xD3\x18\xC3\x00\xE5\x55\x76\xBE\x2D\x0D\xCA\x24\x60\xBC\x89";
    let extended = |rows: u32| {
        let gains = [2.0, 0.0, 0.5, -1.0, 0.0, 0.0, 0.0, 1.0f32].map(f32::to_bits);
        let chunk = caf::chunk(b"uuid", &[&uuid[..], &caf::words(&[rows, 2]), &caf::words(&gains)].concat());
        Folder::with_input(caf::file(3, &levels(3), &chunk))
    };
    let (played, warnings) = sources(&extended(4), "");
    assert!(played == [2.0, -1.5, 0.0, 2.0] && warnings.contains("channel 3 is left out"), "{warnings}");
    extended(3).refuses("render in.wav out.wav", 1, "adaptor matrix");
}

#[test]
fn a_scene_may_have_channels_to_spare_if_its_order_is_given() {
    let folder = described(10, 0, &[]);
    folder.refuses("render in.wav out.wav --from ambix", 1, "--from-order 2");
    for (folder, flags) in [(folder, "--from ambix --from-order 2"), (laid_out(10, &[190 << 16 | 10, 0, 0]), "")] {
        let (played, warnings) = sources(&folder, flags);
        assert!(played.len() == 9 && played[8] == 9.0 && warnings.contains("channel 10 is left out"), "{warnings}");
    }
}

#[test]
fn the_own_tag_counts_only_where_periphon_wrote_last() {
    let folder = described(6, 0x3F, &[]);
    let (film, _) = folder.render("--to 5.1 --to-channel-order film");
    folder.save("in.wav", wav::file_with(6, 0, &levels(6), &wav::chunk(b"iXML", film.chunk(b"iXML"))));
    let (played, warnings) = sources(&folder, "--to 5.1");
    assert!(played == [1.0, 2.0, 3.0, 4.0, 5.0, 6.0] && warnings.contains("ignored Periphon's tag"), "{warnings}");

    folder.run("render in.wav own.flac --from 5.1 --to-channel-order film");
    let own = folder.load("own.flac");
    let at = own.windows(12).position(|bytes| bytes == b"\x08\0\0\0Periphon").unwrap() + 4;
    folder.save("in.wav", [&own[..at], b"Lavf59.2", &own[at + 8..]].concat());
    assert_eq!(folder.json("info in.wav")["declared"], false);
}

#[test]
fn the_tags_that_0_1_0_wrote_are_read() {
    let files: [&[u8]; 2] = [include_bytes!("data/film-order-0.1.0.wav"), include_bytes!("data/film-order-0.1.0.flac")];
    for file in files {
        assert_eq!(sources(&Folder::with_input(file), "--to 5.1"), (vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0], String::new()));
    }
}

#[test]
fn track_functions_that_make_no_format_are_warned_about() {
    assert!(
        with_functions("A-MINE B-MINE").render("--to mono").1.contains("ignored its track functions (A-MINE B-MINE)")
    );
}

#[test]
fn a_declaration_wins_over_a_preset_and_a_flag_wins_over_both() {
    let fuma = named("W X Y Z");
    let preset = "--preset microphone-to-third-order --order 1";
    assert_eq!(sources(&fuma, preset), (vec![1.41, 3.0, 4.0, 2.0], String::new()));
    let (played, warnings) = sources(&fuma, &format!("{preset} --from ambix"));
    assert!(played == [1.0, 2.0, 3.0, 4.0] && warnings.contains("it holds fuma"), "{warnings}");
    // Converters give a scene a speaker mask, so a mask alone overrules neither.
    for flags in [preset, "--from ambix"] {
        assert_eq!(sources(&described(4, 0x107, &[]), flags), (vec![1.0, 2.0, 3.0, 4.0], String::new()));
    }
    let second_order = laid_out(9, &[190 << 16 | 9, 0, 0]);
    assert_eq!(sources(&second_order, "--preset microphone-to-third-order --order 2").0[8], 9.0);
    named("FLU FRD BLD BRU").refuses("render in.wav out.wav --preset microphone-to-stereo", 1, "A-format");
    assert!(described(6, 0x3F, &[]).render("--from 6.0 --to stereo").1.contains("it holds 5.1"));
}

#[test]
fn a_scene_is_found_among_a_recorders_other_tracks() {
    for (names, expected, others) in [
        ("L R W Y Z X", [3.0, 4.0, 5.0, 6.0], "(L R)"),
        ("W X Y Z Boom R", [1.41, 3.0, 4.0, 2.0], "(Boom R)"),
        ("Lav W Boom Y Z X", [2.0, 4.0, 5.0, 6.0], "(Lav Boom)"),
        ("FLU FRD BLD BRU W Y Z X", [5.0, 6.0, 7.0, 8.0], "(FLU FRD BLD BRU)"),
        ("Boom ACN0 ACN1 ACN2 ACN3", [2.0, 3.0, 4.0, 5.0], "(Boom)"),
    ] {
        let folder = named(names);
        let (played, warnings) = sources(&folder, "--to ambix --order 1");
        assert!(played == expected && warnings.contains(others), "{names}: {played:?} {warnings}");
        assert_eq!(folder.render("--bits 24").0.channels(), names.split(' ').count());
    }
    named("L R W Y Z X").refuses("render in.wav out.wav --to binaural --head-locked on", 1, "--head-locked");
}

#[test]
fn the_parts_of_an_atmos_master_are_named_as_such() {
    let folder = Folder::new();
    folder.save("Reel.ATMOS.audio", caf::file(12, &levels(12), &[]));
    folder.save("reel.atmos", "version: 0.5.1\npresentations:\n");
    folder.save("reel.atmos.metadata", "sampleRate: 48000\nevents:\n");
    for name in folder.names() {
        folder.refuses(&format!("render {name} out.wav --to stereo"), 1, "Atmos master");
        folder.refuses(&format!("measure {name}"), 1, "export it as an ADM");
    }
}
