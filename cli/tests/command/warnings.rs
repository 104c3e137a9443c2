//! A warning is for what the user must look at, and fits on a few lines.

use periphon_files::BuiltInPreset;

use crate::caf;
use crate::support::{Folder, noise};
use crate::wav::{self, chunk, track_list};

fn quiet(channels: u16, mask: u32) -> Folder {
    let samples = Vec::from_iter(noise(usize::from(channels) * 300).into_iter().map(|sample| sample / 64));
    Folder::with_input(wav::file(channels, mask, &samples))
}

#[test]
fn no_built_in_preset_warns_of_its_own_values() {
    for preset in BuiltInPreset::ALL.iter().filter(|preset| preset.specification().is_none()) {
        let inputs = match preset.name() {
            name if name.starts_with("microphone") => vec![quiet(4, 0), quiet(4, 0x107)],
            _ => vec![quiet(2, 0x3), quiet(6, 0x3F)],
        };
        for folder in inputs {
            assert_eq!(folder.render(&format!("--preset {}", preset.name())).1, "", "{}", preset.name());
        }
    }
    let warnings = quiet(2, 0x3).render("--preset stereo-lo-ro --height-trim -3").1;
    assert!(warnings.contains("--height-trim has no effect"), "{warnings}");
}

#[test]
fn what_the_rules_do_as_documented_is_only_a_note() {
    let said = quiet(6, 0x3F).run("render in.wav out.wav --to stereo --rules lo-ro").stderr;
    assert!(said.contains("The LFE is dropped") && !said.contains("warning"), "{said}");
}

#[test]
fn a_binaural_file_is_not_rendered_to_binaural_again_in_silence() {
    let folder = quiet(6, 0x3F);
    folder.run("render in.wav ears.wav --to binaural");
    folder.run("render ears.wav copy.flac --output-gain -1");
    folder.save("ears.caf", caf::file(2, &noise(20), &caf::chunk(b"chan", &caf::words(&[106 << 16 | 2, 0, 0]))));
    for name in ["ears.wav", "copy.flac", "ears.caf"] {
        let said = |to: &str| folder.run(&format!("render {name} out.wav --force --quiet --to {to}")).stderr;
        assert!(said("binaural").contains("already binaural") && said("mono").is_empty(), "{name}");
    }
}

#[test]
fn flac_in_an_order_that_flac_lacks_is_warned_about() {
    let folder = quiet(8, 0x63F);
    let said = |flags: &str| folder.run(&format!("render in.wav out.flac --force --quiet {flags}")).stderr;
    for flags in ["--to 5.1 --to-channel-order film", "--to 7.1 --to-channel-order itu", "--to mpegh-7.1"] {
        assert!(said(flags).contains("other programs will misread it"), "{flags}");
    }
    assert_eq!(said("--to 5.1") + &said("--to stereo --to-channel-order wav"), "");
}

#[test]
fn a_message_quotes_a_file_briefly_and_without_control_characters() {
    let names = ["\u{9b}31m", &"long".repeat(5000), "Boom"].join(" ");
    let folder = Folder::with_input(wav::file_with(3, 0, &noise(30), &track_list("NAME", &names)));
    let broken = chunk(b"iXML", format!("<BWFXML><A></{}></BWFXML>", "B".repeat(5000)).as_bytes());
    folder.save("broken.wav", wav::file_with(2, 3, &noise(30), &broken));
    for words in ["render in.wav out.wav --to stereo", "info in.wav", "info broken.wav"] {
        let outcome = folder.run(words);
        let said = outcome.stdout + &outcome.stderr;
        assert!(said.len() < 700 && !said.contains('\u{9b}'), "{words}: {said}");
    }
    assert!(!folder.run("info in.wav --json").stdout.contains('\u{9b}'));
    assert_eq!(folder.json("info in.wav")["track_names"][0], "\u{9b}31m");
}

#[test]
fn a_suggestion_fits_the_mistake() {
    let folder = quiet(6, 0x3F);
    for (mistake, meant) in [("2.0", "stereo"), ("1.0", "mono"), ("Headphones", "binaural"), ("hoa", "ambix")] {
        folder.refuses(&format!("render in.wav out.wav --to {mistake}"), 2, &format!("calls that {meant}"));
    }
}
