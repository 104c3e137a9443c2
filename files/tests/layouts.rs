use periphon_dsp::{ChannelOrder, CustomLayout, CustomSpeaker, Direction, Label, Layout};
use periphon_files::{layout_to_json, parse_layout, read_layout};

const PAIR: &str = r#"{"Name": "Régie", "LoudspeakerLayout": {"Loudspeakers": [
    {"Azimuth": 34.1, "Elevation": 2, "Radius": 2.1, "Channel": 1, "Gain": 0.5, "IsImaginary": false, "Label": "M_L030"},
    {"Azimuth": -28, "Elevation": 0, "Radius": 2.4, "Channel": 4, "Gain": 1, "IsImaginary": false, "Label": "M_R030"},
    {"Azimuth": 180, "Elevation": 0, "Radius": 1, "Channel": 1, "Gain": 0, "IsImaginary": true}]}}"#;

fn refusal(text: &str) -> String {
    parse_layout(text).unwrap_err().to_string()
}

#[test]
fn reads_every_field() {
    let room = parse_layout(PAIR).unwrap();
    let left = CustomSpeaker {
        direction: Direction::new(34.1, 2.0),
        radius_m: 2.1,
        gain: 0.5,
        channel: Some(0),
        label: Some(Label::M_L030),
    };
    assert_eq!((room.name(), room.speakers()[0]), ("Régie", left));
    assert_eq!(room.speakers().iter().map(|speaker| speaker.channel).collect::<Vec<_>>(), [Some(0), Some(3), None]);
}

#[test]
fn a_saved_room_reads_back_the_same() {
    let named = Layout::all().map(|layout| CustomLayout::from_layout(layout, ChannelOrder::Film));
    for room in named.chain([parse_layout(PAIR).unwrap()]) {
        assert_eq!(parse_layout(layout_to_json(&room)), Ok(room));
    }
}

#[test]
fn other_spellings_give_the_same_room() {
    let spellings = [
        format!("\u{feff}{}", PAIR.replace('\n', "\r\n")),
        PAIR.replace("LoudspeakerLayout", "GenericLayout").replace("Loudspeakers", "Elements"),
        PAIR.replace("Azimuth", "azimuth").replace("M_L030", " l ").replace("-28", "332"),
        PAIR.replace("34.1", "\"34.1\"").replace("\"Channel\": 4", "\"Channel\": 4.0").replace("true", "1"),
        PAIR.replace("\"Name\"", "\"Decoder\": {}, \"Name\""),
    ];
    for text in spellings {
        assert_eq!(parse_layout(&text), parse_layout(PAIR), "{text}");
    }
}

#[test]
fn the_decoders_subwoofer_is_an_lfe() {
    let with = |channel: &str| {
        PAIR.replace("\"Name\"", &format!("\"Decoder\": {{\"SubwooferChannel\": {channel}}}, \"Name\""))
    };
    let room = parse_layout(with("3")).unwrap();
    let subwoofer = room.speakers()[3];
    assert_eq!((subwoofer.channel, subwoofer.label, subwoofer.radius_m), (Some(2), Some(Label::LFE1), 2.4));
    assert_eq!(parse_layout(layout_to_json(&room)), Ok(room));
    assert_eq!(parse_layout(with("-1")), parse_layout(PAIR));
    let listed = parse_layout(with("4").replace(", \"Label\": \"M_R030\"", "")).unwrap();
    assert_eq!((listed.speakers().len(), listed.speakers()[1].label), (3, Some(Label::LFE1)));
    assert!(refusal(&with("65")).contains("\"SubwooferChannel\" must be"));
}

#[test]
fn refusals_name_the_place_and_the_cause() {
    let cases = [
        (PAIR.replace("\"Azimuth\": -28,", ""), "speaker 2: \"Azimuth\" is missing"),
        (PAIR.replace("\"Radius\": 2.4,", ""), "speaker 2: \"Radius\" is missing"),
        (PAIR.replace("2.1", "\"far\""), "speaker 1: \"Radius\" must be a number, not \"far\""),
        (
            PAIR.replace("\"Channel\": 4", "\"Channel\": 0"),
            "speaker 2: \"Channel\" must be a whole number from 1 to 64",
        ),
        (PAIR.replace("M_R030", "Right-ish"), "speaker 2: there is no label \"Right-ish\""),
        (PAIR.replace("34.1", "170"), "speaker 1 (M_L030)"),
        (PAIR.replace("2.4", "2,4"), "line 3, column"),
        (PAIR[..90].to_owned(), "cut off"),
        (r#"{"Decoder": {"Matrix": [[1]]}}"#.to_owned(), "only a decoder"),
        ("[1, 2]".to_owned(), "not a layout file"),
        ("[".repeat(100_000), "not valid JSON"),
        (" ".repeat(2 << 20), "1 MiB"),
    ];
    for (text, clue) in cases {
        assert!(refusal(&text).contains(clue), "{}", refusal(&text));
    }
}

#[test]
fn a_refusal_quotes_at_most_a_line_of_the_file_and_no_control_character() {
    let text = format!("\"\u{9b}2J{}\"", "x".repeat(5_000));
    for value in ["2.1", "true", "\"M_R030\""] {
        for quoted in [text.clone(), format!("[{text}]")] {
            let message = refusal(&PAIR.replace(value, &quoted));
            assert!(message.len() < 250 && !message.contains(char::is_control), "{message}");
        }
    }
}

#[test]
fn a_missing_file_is_named() {
    let error = read_layout("no such room.json".as_ref()).unwrap_err();
    assert_eq!(error.to_string(), "no such room.json: there is no such file or folder");
}
