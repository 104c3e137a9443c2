//! What the command prints.

use periphon_dsp::{Layout, Param};

use crate::support::{Folder, as_floats, joined, noise};
use crate::wav;

#[test]
fn the_printed_matrix_is_what_a_render_applies() {
    let folder = Folder::with_input(wav::file(6, 0x3F, &noise(60)));
    for flags in [
        "--to stereo --lfe-gain -6",
        "--to 7.1 --to-channel-order film --output-gain -3dB",
        "--to ambix --order 2 --yaw -40",
    ] {
        let matrix = folder.json(&format!("matrix --from 5.1 {flags}"));
        assert_eq!(joined(&matrix["from"]), "M_L030 M_R030 M_000 LFE1 M_L110 M_R110");
        let (output, _) = folder.render(flags);
        let rows = matrix["gains"].as_array().unwrap();
        assert_eq!(rows.len(), output.channels());
        for (row, sample) in rows.iter().zip(output.samples()) {
            let mixed: f32 =
                as_floats(&noise(6)).iter().enumerate().map(|(n, input)| input * row[n].as_f64().unwrap() as f32).sum();
            assert!((mixed - sample).abs() < 1e-5, "{flags}: {mixed} against {sample}");
        }
    }
}

#[test]
fn the_table_for_people_shows_decibels_and_equalizers() {
    let table = Folder::new().run("matrix --from 5.1.2 --to STEREO").stdout;
    let centre = table.lines().find(|line| line.starts_with("C ")).unwrap();
    assert_eq!(centre.split_whitespace().collect::<Vec<_>>(), ["C", "-3.0", "-3.0"]);
    assert!(table.lines().any(|line| line.starts_with("Lh ") && line.contains("e1")), "{table}");
}

#[test]
fn layouts_lists_every_name() {
    let folder = Folder::new();
    let (listed, table) = (folder.json("layouts"), folder.run("layouts").stdout);
    for (index, layout) in Layout::all().enumerate() {
        assert!(listed[index]["name"] == layout.name() && table.contains(layout.name()));
    }
}

#[test]
fn help_and_completions_know_every_parameter() {
    for words in ["render --help", "matrix --help", "completions bash", "completions zsh"] {
        let text = Folder::new().run(words).stdout;
        for param in Param::ALL {
            assert_eq!(
                text.contains(&format!("--{}", param.spec().id)),
                !param.spec().is_plugin_only,
                "{words}: {param:?}"
            );
        }
    }
}

#[test]
fn a_wrong_flag_is_a_usage_error_that_says_what_is_right() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(20)));
    for (flags, clue) in [
        ("--to 7.1.5", "7.1.4"),
        ("--output-gain 400", "-60 to 12 dB"),
        ("--hight-mode wide", "--height-mode"),
        ("--block 0", "1..=65536"),
    ] {
        folder.refuses(&format!("render in.wav out.wav {flags}"), 2, clue);
    }
    folder.refuses("render in.wav out.wav --to studio.json", 1, "studio.json: there is no such file");
}

#[test]
fn a_setting_that_cannot_apply_is_said_so_even_when_quiet() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(20)));
    assert!(folder.render("--to 5.1 --height-mode virtual").1.contains("--height-mode has no effect"));
    assert_eq!(folder.render("--to mono").1, "");
}

#[test]
fn speakers_that_stay_silent_are_named_with_the_flag_that_feeds_them() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(20)));
    assert_eq!(folder.render("--to 5.0").1, "warning: C, Ls and Rs stay silent. Fill would feed them. (--fill on)\n");
    assert!(folder.render("--to 5.1 --fill on").1.ends_with("(--fill-lfe 0.0)\n"));
    assert_eq!(folder.render("--to 5.0 --fill on").1, "");
    assert!(folder.run("matrix --from stereo --to 5.0 --fill on").stdout.contains("It feeds C, Ls, Rs."));
}

#[test]
fn the_matrix_says_how_much_of_an_equalizer_a_raised_speaker_gets() {
    let folder = Folder::new();
    folder.save("room.json", include_bytes!("../../../assets/rooms/living-room.json"));
    let matrix = folder.json("matrix --from 5.1.4 --to room.json");
    // Ls stands 25° high, of the 35° at which it would count as an upper speaker.
    let shares = [4, 8].map(|input| matrix["equalizer_shares"][4][input].as_f64().unwrap());
    assert!((shares[0] - 25.0 / 35.0).abs() < 1e-5 && (shares[1] - 10.0 / 35.0).abs() < 1e-5, "{shares:?}");
    assert!(folder.run("matrix --from 5.1.4 --to room.json").stdout.contains("e2:29%"));
}
