//! The equalizer in the state, and the head tracker's port.

use std::net::UdpSocket;
use std::time::{Duration, Instant};

use periphon_tests::Instance;

use crate::{active, inactive};

const LOOKING_LEFT: &[u8] = b"/periphon/head\0\0,fff\0\0\0\0\x42\xb4\0\0\0\0\0\0\0\0\0\0";

/// The last frame of a fifth of a second of constant input.
fn settled(instance: &mut Instance, frame: &[f32]) -> Vec<f32> {
    let output = instance.play(&frame.iter().map(|&sample| vec![sample; 9600]).collect(), &[]);
    output.iter().map(|channel| (100.0 * channel[9599]).round() / 100.0).collect()
}

#[test]
fn the_equalizer_travels_in_the_state_and_a_damaged_one_changes_nothing() {
    let state = |text: &str| {
        let eq = format!(r#"{{"name": "Mine", "text": "{text}"}}"#);
        format!(r#"{{"format": 2, "parameters": {{"to": "binaural"}}, "headphone_eq": {eq}}}"#).into_bytes()
    };
    let mut first = active(2, &[("to", "binaural")]);
    let (plain_state, plain) = (first.save_state(), settled(&mut first, &[1.0, 1.0]));
    assert!(first.load_state(&state(r"Preamp: -14 dB\nFilter: ON LSC Fc 500 Hz Gain -6 dB Q 0.7")));
    assert!(!first.load_state(&state("Preamp: loud")));
    let equalized = settled(&mut first, &[1.0, 1.0]);
    assert!((equalized[0] - 0.1 * plain[0]).abs() < 0.01, "{equalized:?}, {plain:?}");

    let mut second = inactive(2, &[]);
    assert!(second.load_state(&first.save_state()));
    second.activate(44_100.0);
    assert_eq!(settled(&mut second, &[1.0, 1.0]), equalized);
    assert!(first.load_state(&plain_state));
    assert_eq!(settled(&mut first, &[1.0, 1.0]), plain);
}

#[test]
fn a_host_can_switch_the_tracker_on_while_playing_and_closing_frees_its_port() {
    let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let (front, port) = ([1.0, 0.0, 0.0, 1.0], address.port().to_string());
    let mut instance = active(4, &[("from", "ambix"), ("tracker-port", &port)]);
    let switch = instance.change(0, "tracker", "local");
    instance.play(&vec![vec![0.0; 100]; 4], &[switch]);

    let (bridge, start) = (UdpSocket::bind("127.0.0.1:0").unwrap(), Instant::now());
    while settled(&mut instance, &front) != [1.0, -1.0, 0.0, 0.0] {
        assert!(start.elapsed() < Duration::from_secs(20), "the scene never turned");
        bridge.send_to(LOOKING_LEFT, address).unwrap();
    }
    assert_eq!(instance.text("yaw"), inactive(4, &[]).text("yaw"));
    assert!(UdpSocket::bind(address).is_err());
    drop(instance);
    UdpSocket::bind(address).unwrap();
}

#[test]
fn a_room_with_its_equalizer_and_matrix_travels_in_the_state_and_changes_without_the_heap() {
    let state = |gain_db: i32| {
        let document = serde_json::json!({
            "format": 3,
            "parameters": {"from": "stereo", "to": "2.1", "bass-management": "sub-at-0"},
            "speaker_eq": {"name": "Room", "text": format!("Channel: LFE\nPreamp: {gain_db} dB")},
            "matrix": {"name": "Left only", "text": "gain,L,R\nL,0.5,0\nR,0,0\nLFE,0,0"},
        });
        document.to_string().into_bytes()
    };
    let mut first = active(3, &[]);
    for (gain_db, subwoofer) in [(0, 0.5), (-20, 0.05)] {
        assert!(first.load_state(&state(gain_db)));
        settled(&mut first, &[1.0, 1.0, 0.0]);
        assert_eq!(settled(&mut first, &[1.0, 1.0, 0.0]), [0.0, 0.0, subwoofer]);
    }
    let mut second = active(3, &[]);
    assert!(second.load_state(&first.save_state()) && second.save_state() == first.save_state());
    assert_eq!(settled(&mut second, &[1.0, 1.0, 0.0]), [0.0, 0.0, 0.05]);
}
