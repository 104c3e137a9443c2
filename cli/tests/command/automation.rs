//! Automation files, and when their rows take effect.

use crate::support::{Folder, noise};
use crate::wav;

const CLEAN: &str = "seconds,parameter,value\n0.05,output-gain,-6.5\n0.1,to,5.0\n";

fn render(folder: &Folder, rows: impl AsRef<[u8]>, flags: &str) -> (wav::Wav, String) {
    folder.save("moves.csv", rows);
    folder.render(&format!("--automation moves.csv {flags}"))
}

fn steady_stereo() -> Folder {
    Folder::with_input(wav::file(2, 3, &[16_384; 2 * 9600]))
}

#[test]
fn a_row_takes_effect_at_its_sample_at_any_block_size() {
    let folder = steady_stereo();
    for block in [1, 100, 4096] {
        let left = render(
            &folder,
            "seconds,parameter,value\n0.1003,output-gain,-20",
            &format!("--latency live --block {block}"),
        )
        .0
        .channel(0);
        let first_change = left.iter().position(|&sample| sample != 0.5).unwrap();
        assert!((4814..=4815).contains(&first_change) && (left[9599] - 0.05).abs() < 1e-4, "{first_change}");
    }
}

#[test]
fn rows_at_zero_set_the_start_and_the_widest_format_sets_the_channels() {
    let folder = steady_stereo();
    let (output, _) = render(&folder, "seconds,parameter,value\n0,output-gain,-20\n0,to,mono", "");
    assert!(output.channels() == 1 && (output.samples()[0] - 0.0707).abs() < 1e-3);
    let (output, warnings) = render(&folder, "seconds,parameter,value\n0.05,to,5.1\n0.1,to,lcr\n99,to,22.2", "");
    assert_eq!((output.channels(), output.mask()), (6, 0));
    assert!(warnings.contains("moves.csv, line 4") && warnings.contains("after the end"), "{warnings}");
}

#[test]
fn every_way_of_saving_gives_the_same_samples() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(2 * 9600)));
    let expected = render(&folder, CLEAN, "").0.samples();
    let spellings: [Vec<u8>; 10] = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n,,\r\n\r\n")).into(),
        CLEAN.replace('\n', "\r").into(),
        "sep=;\nSeconds;Parameter;Value\n0,05;Output Gain;\u{2212}6,50\n0,1;to;5".into(),
        format!("\u{feff}{}", CLEAN.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [b"R\xe9el \"1\n\n", CLEAN.to_uppercase().replace(',', " , ").as_bytes()].concat(),
        "note,value,parameter,seconds,\n\"wide,\nnow\",'5.0,to,1E-1,\n# quieter\n,-6.5 dB,output_gain,0:00:00.05,"
            .into(),
        "\"seconds\",\"parameter\",\"value\"\n\"0,05\",\"output-gain\",\"-6,5\"\n\"0,1\",\"to\",\"5,0\"".into(),
        CLEAN.repeat(2).into(),
        "cue,seconds,parameter,value\n#1,0.05,output-gain,-6.5\n#todo\n# or, perhaps, yaw, 30\n# 2,0.1,to,5.0".into(),
        format!("{CLEAN}#0.01,yaw,30\n####").into(),
    ];
    for rows in spellings {
        assert!(render(&folder, &rows, "").0.samples() == expected, "{}", String::from_utf8_lossy(&rows));
    }
}

#[test]
fn a_bad_row_is_refused_with_its_line() {
    let folder = steady_stereo();
    let cases = [
        ("0.1,output-gian,3", "there is no parameter 'output-gian'; the nearest are output-gain"),
        ("0.1,output-gain,40", "output-gain takes a number from -60 to 12 dB"),
        ("0.1,output-gain,", "its 'value' cell is empty"),
        ("-1,yaw,3", "'-1' is not a time"),
        ("#REF!,yaw,3", "'#REF!' is not a time"),
        ("NaN,yaw,3", "'NaN' is not a time"),
        ("0,5,yaw,3", "it has more cells than the header"),
        ("\"1,500\",yaw,3", "the time '1,500' may have a decimal mark or a thousands separator"),
        ("0.1,latency,live", "latency cannot be automated"),
        ("0.1,to,custom", "custom"),
        ("0.1,yaw,\"3\n0.2,yaw,4", "a quote opens here"),
        ("0.1,yaw,\"3\n0.2,yaw,4\"\n0.3,yaw,5", "a quote opens here"),
        ("0.1,yaw,\"", "a quote opens here"),
    ];
    for (row, clue) in cases {
        folder.save("moves.csv", format!("Title\n{CLEAN}\n{row}\n"));
        folder.refuses("render in.wav out.wav --automation moves.csv", 1, &format!("moves.csv, line 6: {clue}"));
    }
    let cue = ("cue,seconds,parameter,value\n#1,n/a,yaw,3", "line 2: 'n/a' is not a time");
    for (text, clue) in [cue, ("0.1,yaw,3", "it has no header"), ("PK\x03\x04", "save it as CSV")] {
        folder.save("moves.csv", text);
        folder.refuses("render in.wav out.wav --automation moves.csv", 1, clue);
    }
}

#[test]
fn a_linear_row_ramps_from_the_previous_one_at_any_block_size() {
    let folder = steady_stereo();
    // The second ramp ends after the audio does.
    let rows =
        "seconds;parameter;value;Curve\n0;output-gain;-2;linear\n0,1;output-gain;-12;Linear\n0,3;output-gain;0;linear";
    let left = render(&folder, rows, "--block 77").0.channel(0);
    for (frame, expected_db) in [(0, -2.0), (2400, -7.0), (8400, -7.5)] {
        let level_db = 20.0 * (left[frame] / 0.5).log10();
        assert!((level_db - expected_db).abs() < 0.3, "{level_db} dB at {frame}");
    }
    assert_eq!(render(&folder, rows, "").0.channel(0), left);
}

#[test]
fn a_curve_that_cannot_be_followed_is_refused_by_its_line() {
    let folder = steady_stereo();
    for (row, clue) in
        [("1,to,5.1,linear", "line 2: to is a choice"), ("1,yaw,9,spline", "line 2: 'spline' is no curve")]
    {
        folder.save("moves.csv", format!("seconds,parameter,value,curve\n{row}"));
        folder.refuses("render in.wav out.wav --automation moves.csv", 1, clue);
    }
}
