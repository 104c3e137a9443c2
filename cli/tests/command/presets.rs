//! `periphon presets` and `--preset`.

use crate::support::{Folder, noise};
use crate::wav::file;

fn folder() -> Folder {
    Folder::with_input(file(6, 0, &noise(6 * 2000)))
}

fn rendered(folder: &Folder, flags: &str) -> Vec<u8> {
    folder.render(flags);
    folder.load("out.wav")
}

#[test]
fn a_preset_is_its_flags_and_further_flags_override_it() {
    let folder = folder();
    folder.save("mine.json", r#"{"format": 1, "parameters": {"to": "stereo", "lfe-gain": -6, "output-gain": -9}}"#);
    let expected = rendered(&folder, "--to stereo --lfe-gain -6 --output-gain -2");
    assert!(rendered(&folder, "--output-gain -2 --preset mine.json") == expected);
    assert_eq!(folder.json("matrix --from 5.1 --preset mine.json")["to"].as_array().unwrap().len(), 2);
}

#[test]
fn a_listed_preset_is_a_preset_file() {
    let folder = folder();
    let listed = &folder.json("presets")[0];
    folder.save("copy.json", listed.to_string());
    let by_name = rendered(&folder, &format!("--preset {}", listed["name"].as_str().unwrap()));
    assert!(rendered(&folder, "--preset copy.json") == by_name && rendered(&folder, "") != by_name);
    assert!(folder.run("presets").stdout.contains("--to stereo --rules itu"));
}

#[test]
fn a_saved_state_brings_its_rooms() {
    let folder = Folder::with_input(file(4, 0, &noise(4 * 2000)));
    folder.save("state.json", include_bytes!("../../../tests/states/0.1.0.json"));
    assert!(folder.run("render in.wav out.wav --preset state.json").stderr.contains("Crooked quad"));
}

#[test]
fn a_bad_preset_is_refused_by_name() {
    let folder = folder();
    folder.save("bad.json", r#"{"format": 2, "parameters": {"lfe-gian": 0}}"#);
    folder.refuses("render in.wav out.wav --preset bad.json", 1, "bad.json: there is no parameter 'lfe-gian'");
    folder.refuses("render in.wav out.wav --preset none.json", 1, "none.json: there is no such file");
    folder.refuses("render in.wav out.wav --preset stereo-loro", 1, "the nearest are stereo-lo-ro");
}
