//! Custom matrices as spreadsheets save them.

use periphon_dsp::Resources;
use periphon_files::{Preset, matrix_to_csv, parse_matrix};

const PLAIN: &str = "gain,L,R,C\nL,1,0,0.5\nR,0,-1,0.5\n";

#[test]
fn every_way_of_saving_it_gives_the_same_matrix() {
    let expected = parse_matrix("", PLAIN).unwrap();
    assert_eq!(expected.rows().collect::<Vec<_>>(), [[1.0, 0.0, 0.5], [0.0, -1.0, 0.5]]);
    assert_eq!(matrix_to_csv(&expected), PLAIN);
    let european = format!("\u{feff}sep=;\r\nHouse downmix;;;\r\n;;;\r\n{}", PLAIN.replace(',', ";").replace('.', ","));
    let utf16: Vec<u8> = european.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(parse_matrix("", utf16).unwrap(), expected);
    for text in [
        PLAIN.replace(',', "\t").replace('\n', "\r"),
        PLAIN.replace("gain", ""),
        PLAIN.replace("gain", "out \\ in"),
        PLAIN.replace('\n', ",,\n\n# a note\n"),
        PLAIN.lines().map(|line| format!(",{line}\n")).collect(),
        PLAIN.replace("0.5", "\"0,5\"").replace('-', "\u{2212}"),
        PLAIN.replace("0.5", "50 %").replace(",1,0,", ", 0 dB ,,").replace("R,0,", "R,-inf dB,"),
    ] {
        assert_eq!(parse_matrix("", &text).unwrap(), expected, "{text}");
    }
}

#[test]
fn a_wrong_cell_is_refused_with_its_line() {
    for (text, expected) in [
        ("gain,L,R\nL,1,loud", "line 2: under R, 'loud' is no gain"),
        ("gain,L,R\n\nL,1,-20", "line 3: under R, the gain is -20"),
        ("gain,L,R\nL,1,NaN", "line 2: under R, 'NaN' is no gain"),
        ("gain,L,R\nL,0,5,0,5", "line 2: the row has 4 gains for 2 inputs"),
        ("gain,L,R\nL,1\nl,1", "line 3: the channel l is named twice"),
        ("gain,L,Up\nL,1", "line 1: there is no channel 'Up'"),
        ("gain,L,R\nL,\"1,0\nR,0,1", "line 2: a quotation mark"),
        ("gain,L,R", "line 1: no row follows"),
        ("nothing here", "it holds no matrix"),
    ] {
        let message = parse_matrix("", text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn a_preset_holds_its_matrix_and_one_without_returns_to_the_rules() {
    let resources = Resources::default().with_matrix(parse_matrix("House", PLAIN).unwrap());
    let preset = Preset::parse(Preset::default().with_resources(&resources).to_json().as_bytes()).unwrap();
    assert_eq!(preset.resources().matrix, resources.matrix);
    assert!(preset.render_line().ends_with("--matrix matrix.csv"));
    assert!(Preset::default().resources_over(&resources).matrix.is_none());
}
