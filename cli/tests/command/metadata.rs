//! Names, notes, markers and tags go along with the audio.

use crate::caf;
use crate::support::{Folder, as_floats, joined, noise};
use crate::wav::{self, Wav, bext, chunk, track_list};

fn holds(bytes: &[u8], part: impl AsRef<[u8]>) -> bool {
    bytes.windows(part.as_ref().len()).any(|window| window == part.as_ref())
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// The one marker's frame.
fn marker(output: &Wav) -> &[u8] {
    &output.chunk(b"cue ")[24..]
}

#[test]
fn notes_and_names_are_escaped_whatever_they_hold() {
    let notes = [
        ("wind & rain <3 \u{1}<b>", "wind &amp; rain &lt;3 &lt;b&gt;"),
        ("R&amp;D &#233;&nbsp;&#0;", "R&amp;D é&amp;nbsp;&amp;#0;"),
        ("<![CDATA[a < b]]>", "a &lt; b"),
    ];
    for (typed, escaped) in notes {
        let xml = format!(
            "<BWFXML><NOTE>{typed}</NOTE><UBITS>&</UBITS><TRACK_LIST><TRACK><NAME>{typed}</NAME></TRACK></TRACK_LIST></BWFXML>"
        );
        let (output, warnings) =
            Folder::with_input(wav::file_with(1, 0, &noise(9), &chunk(b"iXML", xml.as_bytes()))).render("");
        for part in
            [format!("<NOTE>{escaped}</NOTE>"), format!("<NAME>{escaped}</NAME>"), "<UBITS>&amp;</UBITS>".into()]
        {
            assert!(holds(output.chunk(b"iXML"), &part) && warnings.is_empty(), "{part}: {warnings}");
        }
    }
}

#[test]
fn a_copy_keeps_the_track_names_and_declares_nothing_new() {
    let chunks =
        [bext("sSCENE=4\r\nsTRK1=Mix\r\nsTRK3=Boom\r\nsTRK4=Lav\r\n"), track_list("NAME", "Mix Boom Lav")].concat();
    let folder = Folder::with_input(wav::file_with(3, 0, &noise(30), &chunks));
    for line in ["in.wav a.wav --bits 24", "in.wav b.flac", "b.flac c.wav", "in.wav d.wav --output-gain -3"] {
        folder.run(&format!("render {line}"));
        let info = folder.json(&format!("info {}", line.split(' ').nth(1).unwrap()));
        assert_eq!(
            (joined(&info["track_names"]).as_str(), info["declared"].as_bool()),
            ("Mix Boom Lav", Some(false)),
            "{line}"
        );
    }
    folder.render("--to stereo");
    assert!(!holds(&folder.load("out.wav"), "Boom") && holds(&folder.load("out.wav"), "sSCENE=4\r\n\0"));
}

#[test]
fn names_that_declare_a_format_stay_with_their_channels_unless_from_overrules_them() {
    for names in ["W Y Z X", "L C R S"] {
        let folder = Folder::with_input(wav::file_with(4, 0, &noise(40), &track_list("NAME", names)));
        assert_eq!(folder.render("--bits 24").0.samples(), as_floats(&noise(40)));
        assert_eq!(joined(&folder.json("info out.wav")["track_names"]), names);
        folder.render("--from quad");
        assert_eq!(joined(&folder.json("info out.wav")["track_names"]), "L R Ls Rs");
    }
}

#[test]
fn markers_and_tags_survive_a_conversion_and_a_trip_through_flac() {
    let cue = chunk(b"cue ", &[words(&[1, 7, 0]), b"data".to_vec(), words(&[0, 0, 1001])].concat());
    let region = chunk(b"ltxt", &[words(&[7, 480]), b"rgn ".to_vec(), vec![0; 8]].concat());
    let labels = chunk(b"LIST", &[b"adtl".to_vec(), chunk(b"labl", b"\x07\0\0\0D\xE9but\0"), region].concat());
    let tags = chunk(b"LIST", &[b"INFO".to_vec(), chunk(b"INAM", b"Reel\0"), chunk(b"ISFT", b"Editor\0")].concat());
    let folder = Folder::with_input(wav::file_with(
        6,
        0x3F,
        &noise(9000),
        &[cue, labels, tags, chunk(b"smpl", &[5; 36])].concat(),
    ));
    let (output, _) = folder.render("--to stereo");
    assert!(output.chunk(b"smpl") == [5; 36] && holds(output.chunk(b"LIST"), words(&[1, 480])));
    assert_eq!(folder.json("info out.wav")["reason"], "declared by Periphon's own tag");

    let said = folder.run("render out.wav a.flac").stderr;
    assert!(
        said.contains("no place for the markers' lengths") && holds(&folder.load("a.flac"), "TITLE=Reel"),
        "{said}"
    );
    folder.run("render a.flac back.wav --to mono");
    for bytes in [folder.load("out.wav"), folder.load("back.wav")] {
        assert_eq!(marker(&Wav::parse(&bytes)), 1001u32.to_le_bytes());
        assert!(holds(&bytes, "Début\0") && holds(&bytes, "INAM\x05\0\0\0Reel") && !holds(&bytes, "Editor"));
    }
}

#[test]
fn flac_keeps_its_pictures_and_any_tag_but_a_stale_loudness() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(200)));
    folder.run("render in.wav plain.flac");
    let block = |kind: u8, body: &[u8]| [&[kind], &(body.len() as u32).to_be_bytes()[1..], body].concat();
    let counted = |text: &str| [words(&[text.len() as u32]), text.into()].concat();
    let comments =
        [counted("Other"), words(&[2]), counted("mood=calm"), counted("REPLAYGAIN_TRACK_GAIN=1 dB")].concat();
    let plain = folder.load("plain.flac");
    folder.save("in.flac", [&plain[..42], &block(4, &comments), &block(6, b"a picture"), &plain[42..]].concat());
    for (flags, keeps_gain) in [("--bits 16", true), ("--to mono", false)] {
        folder.run(&format!("render in.flac out.flac --force {flags}"));
        let output = folder.load("out.flac");
        assert!(
            holds(&output, "MOOD=calm") && holds(&output, "a picture") && holds(&output, "REPLAYGAIN") == keeps_gain
        );
    }
    assert!(folder.run("render in.flac out.wav --to mono").stderr.contains("no place for the tag MOOD, the pictures"));
}

#[test]
fn the_markers_of_caf_and_aiff_are_kept() {
    let mark = [caf::words(&[0, 1, 0]), 17f64.to_be_bytes().to_vec(), caf::words(&[3, 0, 0, 0])].concat();
    let strings = [caf::words(&[1, 3, 0, 2]), b"x\0Verse\0".to_vec()].concat();
    let caf = caf::file(1, &noise(40), &[caf::chunk(b"mark", &mark), caf::chunk(b"strg", &strings)].concat());
    let common = b"COMM\0\0\0\x12\0\x01\0\0\0\0\0\x10\x40\x0E\xBB\x80\0\0\0\0\0\0";
    let aiff = [
        &b"FORM\0\0\0\0AIFF"[..],
        common,
        b"MARK\0\0\0\x0E\0\x01\0\x01\0\0\0\x11\x05Verse",
        b"SSND\0\0\0\x58",
        &[0; 0x58],
    ]
    .concat();
    for bytes in [caf, aiff] {
        let (output, _) = Folder::with_input(bytes).render("--to stereo");
        assert!(marker(&output) == 17u32.to_le_bytes() && holds(output.chunk(b"LIST"), "Verse\0"));
    }
}

#[test]
fn text_ends_at_its_zero_and_is_still_utf_8() {
    let xml = "<BWFXML><NOTE>Straße</NOTE></BWFXML>\0";
    let wide: Vec<u8> = xml.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for text in [xml.as_bytes(), &wide] {
        let ixml = chunk(b"iXML", &[text, b"\xFF\xFE<old"].concat());
        let (output, warnings) = Folder::with_input(wav::file_with(1, 0, &noise(9), &ixml)).render("");
        assert!(holds(output.chunk(b"iXML"), "<NOTE>Straße</NOTE>") && warnings.is_empty(), "{warnings}");
    }
}

#[test]
fn thousands_of_tags_are_merged_or_dropped_with_a_short_message() {
    let with_tags = |value: fn(usize) -> String| {
        let artists =
            (0..3000).flat_map(|number| [format!("artist\0{}\0", value(number)), format!("key{number}\0x\0")]);
        let text = artists.collect::<String>() + "title\0Last\0";
        let folder =
            Folder::with_input(caf::file(1, &noise(9), &caf::chunk(b"info", &[&[0; 4], text.as_bytes()].concat())));
        let said = folder.run("render in.wav out.wav").stderr;
        let tags = Wav::parse(&folder.load("out.wav")).chunk(b"LIST").to_vec();
        assert!(said.len() < 500 && holds(&tags, "Last"), "{said}");
        (tags.len(), said.contains("tags are dropped"))
    };
    assert_eq!(with_tags(|_| "Somebody".into()), (36, false));
    let (bytes, is_warned) = with_tags(|number| format!("Singer number {number}"));
    assert!(bytes <= 16 << 10 && is_warned);
}

#[test]
fn thousands_of_markers_follow_the_samples_where_they_hinder_no_reader() {
    let points = (1..=3000).flat_map(|number| [number, number, u32::from_le_bytes(*b"data"), 0, 0, number]);
    let cue = chunk(b"cue ", &words(&Vec::from_iter([3000].into_iter().chain(points))));
    let folder = Folder::with_input(wav::file_with(1, 0, &noise(9), &cue));
    let (output, _) = folder.render("--bits 24");
    assert!(holds(&folder.load("out.wav")[..1000], b"data\x1B\0\0\0") && output.chunk(b"cue ") == &cue[8..]);
}
