//! Sets of mono files.

use periphon_dsp::{ChannelOrder, Layout};

use crate::support::{Folder, joined, noise};
use crate::wav::{self, Wav};

/// The nth file holds the level n/64, counting from 1.
fn set(pattern: &str, endings: &str) -> Folder {
    let folder = Folder::new();
    for (ending, number) in endings.split(',').zip(1..) {
        folder.save(&pattern.replace('*', ending), wav::file(1, 1, &[512 * number; 50]));
    }
    folder
}

fn joined_levels(folder: &Folder, name: &str, flags: &[&str]) -> Vec<f32> {
    let output = folder.command("render --split-in --force").args([name, "out.wav"]).args(flags).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let wav = Wav::parse(&folder.load("out.wav"));
    wav.samples()[..wav.channels()].iter().map(|level| (level * 64.0).round()).collect()
}

#[test]
fn the_endings_of_each_editor_give_the_layout() {
    let sets = [
        ("reel 1.*.wav", "L,R,C,Lf,Lsr,Rsr,Lss,Rss", "7.1"),
        ("reel_L_*.WAV", "L,R,C,LFE,Ls,Rs,Sl,Sr,Tfl,Tfr,Trl,Trr", "7.1.4"),
        ("bobine é.*.wav", "l,r,c,lfe,ls,rs,lm,rm", "7.1"),
        ("mix.*.wav", "L,R,C,LFE,Lrs,Rrs,Lss,Rss,Lts,Rts", "7.1.2"),
        ("mix (*).wav", "Left,Right,Center,LFE,Left Surround,Right Surround", "5.1"),
        ("*.wav", "L,R,C,S", "lcrs"),
        ("field-*.wav", "W,X,Y,Z", "fuma"),
    ];
    for (pattern, endings, format) in sets {
        let folder = set(pattern, endings);
        folder.save(&pattern.replace('*', "L").replace(".wav", ".pkf").replace(".WAV", ".pkf"), "peaks");
        folder.save("another reel.Cs.wav", "");
        let name = pattern.replace('*', endings.rsplit(',').next().unwrap());
        let expected: Vec<f32> = (1..=endings.split(',').count()).map(|number| number as f32).collect();
        assert_eq!(joined_levels(&folder, &name, &[]), expected, "{endings}");
        assert_eq!(folder.json("info out.wav")["format"], format);
    }
    assert_eq!(joined_levels(&set("f.*.wav", "W,X,Y,Z"), "f.W.wav", &["--from", "ambix"]), [1.0, 3.0, 4.0, 2.0]);
    assert_eq!(joined_levels(&set("f.*.wav", "1,2,10"), "f.1.wav", &["--from", "lcr"]), [1.0, 2.0, 3.0]);
}

#[test]
fn every_set_that_is_written_reads_back() {
    let scenes = ["ambix", "n3d", "fuma", "circular"];
    for format in Layout::all().map(Layout::name).chain(scenes) {
        let folder = Folder::with_input(wav::file(6, 0x3F, &noise(60)));
        let (whole, _) = folder.render(&format!("--to {format}"));
        folder.run(&format!("render out.wav set.wav --split-out --to {format} --from {format}"));
        let names: Vec<String> = folder.names().into_iter().filter(|name| name.starts_with("set.")).collect();
        assert_eq!(names.len(), whole.channels());
        if names.len() > 1 {
            folder.run(&format!("render {} back.wav --split-in", names[0]));
            let back = Wav::parse(&folder.load("back.wav"));
            let [own, read] = ["out", "back"].map(|name| joined(&folder.json(&format!("info {name}.wav"))["channels"]));
            for (channel, name) in own.split(' ').enumerate() {
                let place = read.split(' ').position(|each| each == name).unwrap_or_else(|| panic!("{format}: {read}"));
                assert_eq!(back.channel(place), whole.channel(channel), "{format}: {name}");
            }
        }
    }
}

#[test]
fn a_set_that_does_not_fit_together_is_refused_by_name() {
    let mut slow = wav::file(1, 0, &[0; 50]);
    slow[24..28].copy_from_slice(&44_100u32.to_le_bytes());
    let cases = [
        ("a.R.wav", wav::file(1, 0, &[0; 49]), "a.R.wav: it is 49 frames long"),
        ("a.R.wav", wav::file(2, 0, &[0; 100]), "a.R.wav: it has 2 channels"),
        ("a.R.wav", slow, "a.R.wav: its sample rate is 44100 Hz"),
        ("a.Left.wav", wav::file(1, 0, &[0; 50]), "make no format"),
    ];
    for (name, bytes, clue) in cases {
        let folder = set("a.*.wav", "L,R,C");
        folder.save(name, bytes);
        folder.refuses("render a.L.wav out.wav --split-in", 1, clue);
    }
    set("a.*.wav", "L").refuses("render a.L.wav out.wav --split-in", 1, "no other file");
    set("*.wav", "mix").refuses("render mix.wav out.wav --split-in", 1, "does not end in a channel");
    let said = set("a.*.wav", "L,R,C,LFE,Ls").run("render a.L.wav out.wav --split-in --quiet").stderr;
    assert!(said.contains("is a file missing?"), "{said}");
}

#[test]
fn a_set_is_written_whole_or_not_at_all() {
    let folder = set("a.*.wav", "L,R,C");
    folder.save("b.R.wav", "keep");
    folder.refuses("render a.L.wav b.wav --split-in --split-out", 1, "b.R.wav: this file exists");
    folder.refuses("render a.L.wav a.wav --split-in --split-out --force --to 5.1", 1, "also an input");
    folder.refuses("render a.L.wav - --split-in --split-out", 1, "several files");
    folder.run("render a.L.wav b.wav --split-in --split-out --force");
    let said = folder.run("render a.L.wav b.wav --split-in --split-out --force --to stereo --quiet").stderr;
    assert!(said.contains("older files with the endings C") && folder.names().len() == 6, "{said}");
}

#[test]
fn each_ending_says_which_speaker_it_is_whatever_order_the_flags_name() {
    let bed = set("a.*.wav", "L,R,C,LFE,Ls,Rs");
    for flags in ["--from-channel-order film", "--from 5.1 --from-channel-order film", "--from-channel-order itu"] {
        let flags = Vec::from_iter(flags.split(' ').chain(["--to", "5.1"]));
        assert_eq!(joined_levels(&bed, "a.C.wav", &flags), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0], "{flags:?}");
    }
    bed.refuses("render a.C.wav other.wav --split-in --from 6.0", 1, "no file for Cs");
    for layout in Layout::all().filter(|layout| layout.channel_count() > 1) {
        let endings = Vec::from_iter(layout.labels(ChannelOrder::Wav).iter().map(|label| label.short()));
        let flags = ["--from", layout.name(), "--to", layout.name(), "--from-channel-order", "film"];
        let expected = Vec::from_iter((1..=endings.len()).map(|number| number as f32));
        assert_eq!(
            joined_levels(&set("a.*.wav", &endings.join(",")), "a.L.wav", &flags),
            expected,
            "{}",
            layout.name()
        );
    }
}
