//! Equalizer files as people save them.

use periphon_dsp::{EqShape, HeadphoneEq, Resources};
use periphon_files::{Preset, headphone_eq_to_text, parse_equalizer, parse_headphone_eq};

const PLAIN: &str =
    "Preamp: -6.5 dB\nFilter 1: ON LSC Fc 105 Hz Gain 5.5 dB Q 0.70\nFilter 2: ON PK Fc 3000 Hz Gain -4 dB Q 2\n";

fn parse(content: impl AsRef<[u8]>) -> HeadphoneEq {
    parse_headphone_eq("mine", content).unwrap()
}

fn only_filter(filter: &str) -> (f32, f32) {
    let eq = parse(format!("Filter: ON {filter}"));
    let filter = eq.filters().next().unwrap();
    (filter.frequency_hz(), filter.q())
}

#[test]
fn the_values_are_those_written() {
    let eq = parse(PLAIN);
    let filters: Vec<_> =
        eq.filters().map(|each| (each.shape(), each.frequency_hz(), each.gain_db(), each.q())).collect();
    assert_eq!((eq.name(), eq.preamp_db()), ("mine", -6.5));
    assert_eq!(filters, [(EqShape::LowShelf, 105.0, 5.5, 0.7), (EqShape::Peak, 3000.0, -4.0, 2.0)]);
}

#[test]
fn every_way_of_saving_it_gives_the_same_equalizer() {
    let utf16 = format!("\u{feff}# für mich\r\n{}", PLAIN.replace('\n', "\r\n").replace('.', ","));
    assert_eq!(parse(utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), parse(PLAIN));
    for text in [
        PLAIN.to_lowercase(),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace('\n', " # noted\n\n\t"),
        PLAIN.replace(' ', "\u{a0}\t").replace('-', "\u{2212}"),
        PLAIN.replace(" Hz", "Hz").replace(" dB", "dB").replace("Filter ", "Filter"),
        PLAIN.replace("3000", "3,000"),
        PLAIN.replace("3000", "3\u{a0}000"),
        PLAIN.replace("Preamp: -6.5 dB", "Preamp: -7 dB\nPreamp: +0.5 dB"),
        format!("{PLAIN}Filter 3: OFF HP Fc 20 Hz\nFilter 4: ON None"),
    ] {
        assert_eq!(parse(&text), parse(PLAIN), "{text}");
    }
}

#[test]
fn widths_and_corners_mean_what_they_do_in_equalizer_apo() {
    for (filter, expected) in [
        ("PK Fc 100 Hz Gain 3 dB BW Oct 1", (100.0, 1.414)),
        ("PK Fc 105.125 Hz Gain 3 dB Q 1", (105.125, 1.0)),
        ("LSC 12 dB Fc 100 Hz Gain 8 dB", (100.0, 0.707)),
        ("LS Fc 100 Hz Gain 8 dB", (100.0, 0.667)),
        ("LS Fc 100 Hz Gain 8 dB Q 0.7071", (125.9, 0.707)),
        ("HS 6dB Fc 1000 Hz Gain -8 dB", (631.0, 0.487)),
    ] {
        let (hz, q) = only_filter(filter);
        assert!((hz / expected.0 - 1.0).abs() < 1e-3 && (q - expected.1).abs() < 1e-3, "{filter}: {hz} Hz, Q {q}");
    }
}

#[test]
fn written_text_reads_back_exactly() {
    let eq = parse(format!("{PLAIN}Filter: ON HS Fc 9000 Hz Gain 3 dB Q 0.6\nFilter: ON PK Fc 19.1250 Gain 1 Q 1"));
    assert_eq!(parse(headphone_eq_to_text(&eq)), eq);
}

#[test]
fn anything_else_is_refused_with_its_line_and_cause() {
    let refusal = |text: &str| parse_equalizer("", text).unwrap_err().to_string();
    for (line, cause) in [
        ("Filter 1: ON PK Fc loud Hz Gain 5 dB Q 1", "a number after Fc, and found 'loud'"),
        ("Filter 1: ON PK Fc 3 MHz Gain 5 dB Q 1", "found 'MHz'"),
        ("Filter 1: ON PK Fc 100 Hz Gain 5 dB", "no Q"),
        ("Filter 1: ON PK Fc 100 Hz Gain 5 dB Q 0", "Q is 0"),
        ("Filter 1: ON PK Fc 100 Hz Gain 1e99 dB Q 1", "from -120 to 60 dB"),
        ("Filter 1: ON PK Fc 100 Hz Fc 200 Hz", "once each"),
        ("Filter 1: ON XY Fc 100 Hz", "PK, LSC, HSC"),
        ("Filter: ON IIR Order 1 Coefficients 1 0 1 0", "one sample rate"),
        ("Filter 1: PK", "ON or OFF"),
        ("Preamp: -6 dB Filter 1: ON", "the end of the line"),
        ("Preamp: 400 dB", "to 100 dB"),
        ("Channel: L Nowhere", "no channel 'Nowhere'"),
        ("GraphicEQ: 20 -1; 21", "a number after 21 Hz"),
        ("Include: other.txt", "Include: is not supported"),
        ("Convolution: room.wav", "Convolution: is not supported"),
        ("é€", "found 'é€'"),
    ] {
        let message = refusal(&format!("# mine\r\n{line}"));
        assert!(message.starts_with("line 2: ") && message.contains(cause), "{message}");
    }
    let many = "Filter: ON PK Fc 100 Hz Gain 1 dB Q 1\n".repeat(40);
    assert!(parse_equalizer("", format!("Channel: L\n{many}Channel: R\n{many}")).is_ok());
    assert_eq!(refusal(&format!("{many}Channel: L\n{many}")), "line 66: a channel may have at most 64 filters");
    let loud = refusal(&"Filter: ON PK Fc 100 Hz Gain 40 dB Q 1\n".repeat(20));
    assert!(loud.starts_with("line 3: ") && loud.contains("120 dB"), "{loud}");
    assert!(
        refusal(&format!("Device: Phones\n{PLAIN}Device: Speakers\n{PLAIN}")).starts_with("line 5: a second device")
    );
    assert!(refusal("# nothing\n").contains("no equalizer"));
    assert!(refusal(&"#".repeat(2 << 20)).contains("1 MiB"));
}

#[test]
fn room_eq_wizards_header_and_equalizer_apos_device_are_skipped() {
    let header = "Filter Settings file\n\nRoom EQ V5.31\nDated: 1 Jan 2024 10:00:00\n\nNotes:Filter the left first\n\
                  Preamp is on the desk\n\nEqualiser: Generic\nLeft, sofa\n";
    for before in [header, "Device: all\nStage: post-mix\nChannel: ALL\n"] {
        assert_eq!(parse(format!("{before}{PLAIN}")), parse(PLAIN));
    }
    assert!(parse_equalizer("", format!("{header}{PLAIN}Left, sofa")).is_err());
}

#[test]
fn every_kind_of_filter_has_equalizer_apos_default_width() {
    for (filter, expected) in [
        ("HP Fc 30 Hz", (30.0, 0.707)),
        ("LPQ Fc 10000 Hz Gain 0 dB Q 0.4", (10_000.0, 0.4)),
        ("NO Fc 50 Hz", (50.0, 30.0)),
        ("BP Fc 1 kHz BW Oct 1", (1000.0, 1.41)),
        ("AP Fc 900 Hz Q 0.5", (900.0, 0.5)),
        ("Modal Fc 100 Hz Gain 3 dB Q 5.41 T60 target 100 ms", (100.0, 5.41)),
        ("LS Q Fc 100 Hz Gain 3 dB Q 0.5", (100.0, 0.5)),
        ("HS Fc 10000 Hz Gain -8 dB Q 0.1", (0.3, 0.1)),
    ] {
        let (hz, q) = only_filter(filter);
        assert!((hz / expected.0 - 1.0).abs() < 0.05 && (q - expected.1).abs() < 1e-2, "{filter}: {hz} Hz, Q {q}");
    }
}

#[test]
fn channels_and_graphic_curves_are_kept_through_a_preset() {
    let text =
        format!("Channel: L RL\n{PLAIN}Channel: all\nGraphicEQ: 20 -1,5; 200 -6\nChannel: 6\nFilter: ON HP Fc 30 Hz");
    let equalizer = parse_equalizer("Desk", text).unwrap();
    let channels: Vec<Vec<&str>> = equalizer.groups().iter().map(|group| group.channels().collect()).collect();
    assert_eq!(channels, [vec!["L", "RL"], vec![], vec!["6"]]);
    assert_eq!(equalizer.groups()[1].graphic_points(), [(20.0, -1.5), (200.0, -6.0)]);

    let resources = Resources::default().with_speaker_eq(equalizer.clone()).with_headphone_eq(equalizer);
    let loaded = Preset::parse(Preset::default().with_resources(&resources).to_json().as_bytes()).unwrap().resources();
    assert_eq!((loaded.speaker_eq, loaded.headphone_eq), (resources.speaker_eq, resources.headphone_eq));
}

#[test]
fn a_saved_equalizer_that_overflows_does_not_keep_its_project_from_opening() {
    let text = "Filter: ON PK Fc 100 Hz Gain 40 dB Q 1\\n".repeat(20);
    let state = format!(r#"{{"format": 2, "parameters": {{}}, "headphone_eq": {{"name": "", "text": "{text}"}}}}"#);
    let preset = Preset::parse(state.as_bytes()).unwrap();
    assert!(preset.headphone_eq.is_some() && preset.resources().headphone_eq.is_none());
}
