//! Presets: what they change, what they leave alone, and what is refused.

use periphon_dsp::{Bus, ChannelOrder, CustomLayout, Format, Layout, Param, Resources, Routing, Settings};
use periphon_files::{BuiltInPreset, Preset};

fn settings(words: &str) -> Settings {
    let words: Vec<&str> = words.split_whitespace().collect();
    words.chunks(2).fold(Settings::default(), |settings, pair| settings.with(pair[0], pair[1]).unwrap())
}

fn with_parameters(parameters: &str) -> Result<Preset, String> {
    Preset::parse(format!(r#"{{"format": 2, "parameters": {{{parameters}}}}}"#).as_bytes()).map_err(|e| e.to_string())
}

fn two_rooms() -> Resources {
    let room = |name| CustomLayout::from_layout(Layout::from_name(name).unwrap(), ChannelOrder::Wav);
    Resources::default().with_input_layout(room("quad")).with_output_layout(room("5.1"))
}

#[test]
fn a_preset_resets_the_sound_and_leaves_the_wiring() {
    let present = settings("from 7.1 to 5.1 latency live bypass on yaw 30 centre-trim 6");
    let preset = with_parameters(r#""rules": "lo-ro", "bypass": "off""#).unwrap();
    assert_eq!(preset.settings_over(&present), settings("from 7.1 to 5.1 latency live bypass on rules lo-ro"));
    assert_eq!(preset.resources_over(&two_rooms()).output_layout, two_rooms().output_layout);
}

#[test]
fn a_saved_sound_comes_back_with_only_the_files_that_it_uses() {
    let sound = settings("to custom distance 0.3 lfe-gain off height-mode wide");
    let loaded = Preset::parse(Preset::capture(&sound, &two_rooms()).to_json().as_bytes()).unwrap();
    assert_eq!(loaded.settings_over(&settings("from 7.1 to mono yaw 9")), sound.with("from", "7.1").unwrap());
    assert_eq!((loaded.resources().input_layout, loaded.resources().output_layout), (None, two_rooms().output_layout));
}

#[test]
fn a_preset_written_by_hand_is_read_in_any_encoding() {
    let text = "\u{feff}{\"format\": 1, \"name\": \"Régie\", \"parameters\":\r\n\
                {\"Centre Trim\": \"3 dB\", \"order\": 3, \"to\": 5.0, \"fill\": true, \"RULES\": \"Lo-Ro\"}}";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        let found = Preset::parse(bytes).unwrap().settings_over(&Settings::default());
        assert_eq!(found, settings("centre-trim 3 order 3 to 5.0 fill on rules lo-ro"));
    }
}

#[test]
fn a_refusal_names_its_cause() {
    for (parameters, clue) in [
        (r#""centre-trin": 3"#, "'centre-trin'; the nearest are centre-trim"),
        (r#""yaw": 181"#, "yaw takes a number from -180 to 180°, not '181'"),
        (r#""yaw": null"#, "not 'null'"),
        (r#""rules": "dolby""#, "'dolby' is no value of rules"),
        (r#""yaw": 1, "yaw": 2"#, "yaw is named twice"),
        (r#""yaw": 1,"#, "line 1"),
    ] {
        let error = with_parameters(parameters).unwrap_err();
        assert!(error.contains(clue), "{error}");
    }
    for (document, clue) in [
        (r#"{"format": 4, "stages": []}"#, "a newer Periphon wrote this (format 4"),
        (r#"{"format": 0, "parameters": {}}"#, "from 1 to 3"),
        (r#"{"Loudspeakers": []}"#, "not a preset"),
        (r#"{"format": 2, "parameters": {}, "rules": "itu"}"#, "`rules`"),
        (r#"{"format": 2, "parameters": {}, "to_room": {}}"#, "to_room: not a layout file"),
    ] {
        let error = Preset::parse(document.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(clue), "{error}");
    }
    assert!(BuiltInPreset::find("loud-dialog").unwrap_err().to_string().contains("nearest are louder-dialogue"));
}

#[test]
fn the_first_releases_state_opens_and_is_saved_as_the_present_format() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/states/0.1.0.json");
    let old = Preset::read(path.as_ref()).unwrap();
    assert_eq!((old.get(Param::Yaw), old.get(Param::Rules)), (Some(-30.0), None));
    assert!(old.resources().hrtf.is_some() && old.resources().input_layout.is_some() && old.panel_size.is_some());
    let saved = old.to_json();
    assert!(saved.contains("\"format\": 3"));
    assert_eq!(Preset::parse(saved.as_bytes()).unwrap().to_json(), saved);
}

#[test]
fn every_built_in_preset_reads_back_and_moves_no_idle_control() {
    for &built_in in BuiltInPreset::ALL {
        assert_eq!(BuiltInPreset::find(&built_in.name().to_uppercase()), Ok(built_in));
        let settings = Preset::parse(built_in.to_json().as_bytes()).unwrap().settings_over(&Settings::default());
        assert_eq!(settings, built_in.preset().settings_over(&Settings::default()));

        let channels = match built_in.name() {
            name if name.starts_with("microphone") || name.starts_with("ensemble") => 4,
            name if name.ends_with("upmix") || name.starts_with("panner") => 2,
            _ => 12,
        };
        // A panner's preset prepares the controls that act once the user moves the source.
        let settings = match built_in.name().starts_with("panner") {
            true => settings.with("distance", "1").unwrap().with("pan-elevation", "30").unwrap(),
            false => settings,
        };
        assert_eq!(built_in.preset().get(Param::From).is_some(), channels == 4);
        let routing = Routing::of(&settings, Bus::file(channels, Format::usual(channels)), &Resources::default());
        for &param in Param::ALL.iter().filter(|&&param| settings.get(param) != param.spec().default) {
            assert_eq!(routing.idle(param), None, "{}: {param:?}", built_in.name());
        }
    }
}

#[test]
fn the_render_line_has_what_differs_from_the_defaults() {
    let sound = settings("to custom lfe-gain off distance 0.125 bypass on");
    assert_eq!(
        Preset::capture(&sound, &two_rooms()).render_line(),
        "periphon render in.wav out.wav --to to-room.json --lfe-gain off --distance 0.125"
    );
}

#[test]
fn the_manual_lists_every_built_in_preset() {
    let manual = include_str!("../../docs/manual/reference.md");
    for preset in BuiltInPreset::ALL {
        assert!(manual.contains(&format!("| `{}` | {} |", preset.name(), preset.description())), "{}", preset.name());
    }
}
