//! Equalizer files as people save them.

use periphon_dsp::{EqShape, HeadphoneEq};
use periphon_files::{headphone_eq_to_text, parse_headphone_eq};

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
    let refusal = |text: &str| parse_headphone_eq("", text).unwrap_err().to_string();
    for (line, cause) in [
        ("Filter 1: ON PK Fc loud Hz Gain 5 dB Q 1", "a number after Fc, and found 'loud'"),
        ("Filter 1: ON PK Fc 3 kHz Gain 5 dB Q 1", "found 'kHz'"),
        ("Filter 1: ON PK Fc 100 Hz Gain 5 dB", "no Q"),
        ("Filter 1: ON PK Fc 100 Hz Gain 5 dB Q 0", "Q is 0"),
        ("Filter 1: ON PK Fc 100 Hz Gain 1e99 dB Q 1", "from -40 to 40 dB"),
        ("Filter 1: ON PK Fc 100 Hz Fc 200 Hz", "once each"),
        ("Filter 1: ON HP Fc 100 Hz", "PK, LSC, HSC, LS or HS"),
        ("Filter 1: PK", "ON or OFF"),
        ("Preamp: -6 dB Filter 1: ON", "the end of the line"),
        ("Channel: L", "found 'Channel:'"),
        ("GraphicEQ: 20 -1; 21 -1", "ParametricEQ.txt"),
        ("é€", "found 'é€'"),
    ] {
        let message = refusal(&format!("# mine\r\n{line}"));
        assert!(message.starts_with("line 2: ") && message.contains(cause), "{message}");
    }
    let many = "Filter: ON PK Fc 100 Hz Gain 1 dB Q 1\n".repeat(21);
    assert_eq!(refusal(&many), "line 21: an equalizer may have at most 20 filters");
    assert!(refusal("# nothing\n").contains("no equalizer"));
    assert!(refusal(&"#".repeat(2 << 20)).contains("1 MiB"));
}
