//! Saved states: they come back whole, or not at all.

use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use fastrand::Rng;
use periphon_dsp::Param;
use periphon_tests::Change;
use serde_json::{Value, json};

use crate::command::{bounce, render};
use crate::signals::{error_db, noise};
use crate::{CHAINS, RATE_HZ, active, inactive};

/// Saved by version 0.1.0, with two rooms, a head and no parameter at its default but `bypass` and `latency`.
/// Every later version must open it, so never change it: add another.
pub const FIRST_RELEASE: &[u8] = include_bytes!("../../states/0.1.0.json");
/// Likewise by version 0.2.0, and with a headphone equalizer.
const SECOND_RELEASE: &[u8] = include_bytes!("../../states/0.2.0.json");
/// Likewise by version 0.3.0, and with a speaker equalizer, a matrix, a specification and both sides of a comparison.
const THIRD_RELEASE: &[u8] = include_bytes!("../../states/0.3.0.json");

fn parsed(state: &[u8]) -> Value {
    serde_json::from_slice(state).unwrap()
}

fn edited(state: &[u8], edit: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut document = parsed(state);
    edit(&mut document);
    document.to_string().into_bytes()
}

pub fn with_parameters(state: &[u8], parameters: Value) -> Vec<u8> {
    edited(state, |document| document["parameters"] = parameters)
}

#[test]
fn a_saved_state_sounds_the_same_from_the_first_sample() {
    for (width, setup) in CHAINS {
        let (mut first, mut second, input) = (active(width, setup), active(width, &[]), noise(width, 6000));
        second.play(&input, &[]);
        assert!(second.load_state(&first.save_state()));
        assert!(second.announced_values());
        second.player().reset();
        assert!(second.play(&input, &[]) == first.play(&input, &[]), "{setup:?}");
    }
}

#[test]
fn every_releases_state_opens_whole() {
    for state in [FIRST_RELEASE, SECOND_RELEASE, THIRD_RELEASE] {
        let mut instance = inactive(8, &[]);
        assert!(instance.load_state(state));
        let (old, new) = (parsed(state), parsed(&instance.save_state()));
        for (id, saved) in old["parameters"].as_object().unwrap() {
            let number = || Param::from_id(id).unwrap().display(saved.as_f64().unwrap() as f32);
            assert_eq!(instance.text(id), saved.as_str().map_or_else(number, str::to_owned), "{id}");
        }
        for key in ["from_room", "to_room", "head", "panel_size"] {
            assert!(!old[key].is_null() && new[key] == old[key], "{key}");
        }
        for key in ["headphone_eq", "speaker_eq", "matrix", "specification", "comparison"] {
            assert_eq!(new[key], old[key], "{key}");
        }
    }
}

#[test]
fn a_bounce_right_after_a_load_uses_the_stored_rooms() {
    let folder = tempfile::tempdir().unwrap();
    let [from, to] = ["from_room", "to_room"].map(|key| {
        let path = folder.path().join(key).with_extension("json");
        fs::write(&path, parsed(FIRST_RELEASE)[key].to_string()).unwrap();
        path.display().to_string()
    });
    let input = noise(4, 6000);
    let expected = render(&input, 8, RATE_HZ, &[("from", &from), ("to", &to)], &[]);
    let state = with_parameters(FIRST_RELEASE, json!({"from": "custom", "to": "custom"}));

    let mut before_activation = inactive(8, &[]);
    assert!(before_activation.load_state(&state));
    before_activation.activate(RATE_HZ);
    let mut while_active = active(8, &[("to", "stereo")]);
    while_active.play(&noise(8, 1000), &[]);
    assert!(while_active.load_state(&state));
    while_active.player().reset();
    for mut instance in [before_activation, while_active] {
        assert!(error_db(&bounce(&mut instance, &input, 8, &[]), &expected) < -100.0);
    }
}

#[test]
fn a_bounce_right_after_a_load_uses_the_stored_head() {
    let (state, input) = (with_parameters(FIRST_RELEASE, json!({"to": "binaural"})), noise(6, 6000));
    let mut before_activation = inactive(6, &[]);
    assert!(before_activation.load_state(&state));
    before_activation.activate(RATE_HZ);
    let stored = before_activation.play(&input, &[]);

    let mut instance = active(6, &[("to", "binaural")]);
    let (built_in_state, built_in) = (instance.save_state(), instance.play(&input, &[]));
    assert!(error_db(&stored, &built_in) > -20.0);
    for (state, expected) in [(&state, &stored), (&built_in_state, &built_in), (&state, &stored)] {
        assert!(instance.load_state(state));
        instance.player().reset();
        assert!(instance.play(&input, &[]) == *expected);
    }
}

#[test]
fn choices_are_saved_by_name_and_spare_positions_keep_their_place() {
    let mut instance = active(6, &[("from", "5.1"), ("height-mode", "wide")]);
    let spare = Change { frame: 0, param: instance.param("to"), value: 100.0 };
    let input = noise(6, 2000);
    assert!(instance.play(&input, &[spare]) == active(6, &[]).play(&input, &[]));
    let saved = &parsed(&instance.save_state())["parameters"];
    assert_eq!([&saved["from"], &saved["height-mode"], &saved["to"]], ["5.1", "wide", "spare 100"]);
}

#[test]
fn what_a_state_lacks_goes_back_to_its_default() {
    let mut instance = inactive(2, &[]);
    let default = instance.save_state();
    assert!(instance.load_state(FIRST_RELEASE) && instance.load_state(br#"{"format": 1, "parameters": {}}"#));
    assert_eq!(instance.save_state(), default);
}

#[test]
fn a_bad_state_is_refused_and_changes_nothing() {
    let with =
        |pointer: &str, value: Value| edited(FIRST_RELEASE, |state| *state.pointer_mut(pointer).unwrap() = value);
    let head = BASE64_STANDARD.decode(parsed(FIRST_RELEASE)["head"].as_str().unwrap()).unwrap();
    let bad_states = [
        Vec::new(),
        b"{}".to_vec(),
        vec![b'['; 100_000],
        vec![0; 20 << 20],
        FIRST_RELEASE[..FIRST_RELEASE.len() / 2].to_vec(),
        with("/format", json!(4)),
        with("/format", json!(0)),
        with("/parameters/yaw", json!(181)),
        with("/parameters/yaw", json!("left")),
        with("/parameters/upmix-method", json!(1)),
        with("/parameters/to", json!("hologram")),
        with("/to_room/LoudspeakerLayout/Loudspeakers", json!([])),
        with("/head", json!("not Base64!")),
        with("/head", json!(BASE64_STANDARD.encode(&head[..head.len() - 1]))),
        with("/panel_size", json!([-1, 5])),
        edited(FIRST_RELEASE, |state| state["parameters"]["warp"] = json!(1)),
        edited(FIRST_RELEASE, |state| state["third_room"] = json!({})),
    ];
    let (width, setup) = CHAINS[0];
    let (mut instance, mut undisturbed, input) = (active(width, setup), active(width, setup), noise(width, 500));
    let before = instance.save_state();
    for (index, bad) in bad_states.iter().enumerate() {
        assert!(!instance.load_state(bad), "state {index}");
        assert_eq!(instance.save_state(), before, "state {index}");
        assert!(instance.play(&input, &[]) == undisturbed.play(&input, &[]), "state {index}");
    }
}

#[test]
fn a_randomly_damaged_state_loads_whole_or_not_at_all() {
    let (mut instance, mut random) = (active(8, &[("to", "stereo")]), Rng::with_seed(1));
    let (good, input) = (instance.save_state(), noise(8, 1500));
    // Mostly before the head, which is nearly all of the state and where few changes can be noticed.
    let head_start = FIRST_RELEASE.windows(6).position(|key| key == b"\"head\"").unwrap();
    for round in 0..300 {
        let mut damaged = FIRST_RELEASE.to_vec();
        let place = random.usize(..if round % 10 == 0 { damaged.len() } else { head_start + 100 });
        damaged[place] = if random.bool() { random.u8(..) } else { random.u8(b'0'..=b'9') };
        if instance.load_state(&damaged) {
            assert!(instance.play(&input, &[]).iter().flatten().all(|sample| sample.is_finite()), "round {round}");
            assert!(instance.load_state(&good));
        }
        assert_eq!(instance.save_state(), good, "round {round}");
    }
}
