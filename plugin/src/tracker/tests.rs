//! The tracker as a bridge sees it. Packets go only to loopback ports that these tests have opened.

use std::net::UdpSocket;
use std::time::{Duration, Instant};

use nalgebra::Vector3;
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

use super::head::TrackedHead;
use super::*;

fn message(address: &str, values: &[f32]) -> OscPacket {
    OscPacket::Message(OscMessage { addr: address.into(), args: values.iter().copied().map(OscType::Float).collect() })
}

pub(crate) fn packet(address: &str, values: &[f32]) -> Vec<u8> {
    rosc::encoder::encode(&message(address, values)).unwrap()
}

/// Where the head hears a source that was in front, and one that was on the left.
fn heard(head: &TrackedHead) -> [[i32; 3]; 2] {
    [Vector3::x(), Vector3::y()].map(|source| (head.pose().inverse() * source).map(|part| part.round() as i32).into())
}

const FRONT: [i32; 3] = [1, 0, 0];
const BACK: [i32; 3] = [-1, 0, 0];
const LEFT: [i32; 3] = [0, 1, 0];
const RIGHT: [i32; 3] = [0, -1, 0];
const UP: [i32; 3] = [0, 0, 1];
const DOWN: [i32; 3] = [0, 0, -1];

#[test]
fn each_dialect_turns_the_scene_as_its_own_plugin_does() {
    for (address, values, expected) in [
        ("/periphon/head", &[90.0, 0.0, 0.0][..], [RIGHT, FRONT]),
        ("/periphon/head", &[0.0, 90.0, 0.0], [DOWN, LEFT]),
        ("/periphon/head", &[0.0, 0.0, 90.0], [FRONT, DOWN]),
        ("/periphon/head", &[90.0, 90.0, 0.0], [RIGHT, DOWN]),
        ("/SceneRotator/ypr", &[90.0, 0.0, 0.0], [LEFT, BACK]),
        ("/SceneRotator/ypr", &[90.0, 90.0, 0.0], [DOWN, BACK]),
        ("/SceneRotator/roll", &[90.0], [FRONT, UP]),
        ("/SceneRotator/quaternions", &[2.0, 0.0, 0.0, 2.0], [LEFT, BACK]),
        ("/ypr", &[90.0, 90.0, 0.0], [RIGHT, UP]),
        ("/pitch", &[90.0], [UP, LEFT]),
        ("/quaternion", &[0.5, 0.5, 0.0, 0.0], [LEFT, BACK]),
        ("/qz", &[1.0], [FRONT, UP]),
    ] {
        let mut head = TrackedHead::default();
        head.receive(Some(&message(address, values)), Instant::now());
        assert_eq!(heard(&head), expected, "{address} {values:?}");
    }
}

#[test]
fn single_angles_in_a_bundle_add_up() {
    let content = vec![message("/SceneRotator/yaw", &[90.0]), message("/SceneRotator/pitch", &[90.0])];
    let mut head = TrackedHead::default();
    head.receive(Some(&OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content })), Instant::now());
    assert_eq!(heard(&head), [DOWN, BACK]);
}

#[test]
fn what_holds_no_pose_changes_nothing_and_is_explained() {
    let (mut head, start) = (TrackedHead::default(), Instant::now());
    let later = start + Duration::from_secs(5);
    assert!(head.status(9000, start).problem.unwrap().contains("Waiting"));
    head.receive(Some(&message("/periphon/head", &[90.0, 10.0, 0.0])), start);
    assert_eq!(head.status(9000, start).problem, None);
    assert_eq!(head.status(9000, later).problem.unwrap(), "No pose for 5 s. The last one is held.");
    for (packet, reason) in [
        (Some(message("/periphon/head", &[f32::NAN, 0.0, 0.0])), "needs 3 finite numbers"),
        (Some(message("/ypr", &[1.0])), "needs 3 finite numbers"),
        (Some(message("/quaternion", &[0.0; 4])), "zeros"),
        (Some(message("/gyro", &[1.0])), "/gyro is not an address"),
        (None, "not valid OSC"),
    ] {
        head.receive(packet.as_ref(), later);
        let status = head.status(9000, later);
        assert_eq!(status.pose_deg.unwrap().map(f32::round), [90.0, 10.0, 0.0]);
        assert!(status.problem.unwrap().contains(reason), "{reason}");
    }
}

#[test]
fn facing_front_also_forgets_how_the_tracker_is_tilted() {
    let (mut head, now) = (TrackedHead::default(), Instant::now());
    head.receive(Some(&message("/periphon/head", &[40.0, 20.0, -30.0])), now);
    head.face_front();
    head.receive(Some(&message("/periphon/head", &[100.0, 20.0, -30.0])), now);
    assert_eq!(head.status(9000, now).pose_deg.unwrap().map(f32::round), [60.0, 0.0, 0.0]);
}

fn local(port: u16) -> Tracker {
    let mut settings = Settings::default().with("tracker", "local").unwrap();
    settings.set(Param::TrackerPort, port.into());
    let tracker = Tracker::default();
    assert!(tracker.is_newly_behind(&settings) && !tracker.is_newly_behind(&settings));
    tracker.follow(|| settings);
    tracker
}

pub(crate) fn wait_until(what: &str, mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(20), "{what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn instances_wait_for_a_taken_port_share_it_and_free_it() {
    let owner = UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = owner.local_addr().unwrap();
    let (first, second) = (local(address.port()), local(address.port()));
    let problem = || second.status().unwrap().problem.unwrap_or_default();
    assert!(problem().contains("Another program"));
    drop(owner);
    wait_until("the port is taken over", || problem().contains("Waiting"));

    let bridge = UdpSocket::bind("127.0.0.1:0").unwrap();
    bridge.send_to(&packet("/periphon/head", &[180.0, 0.0, 0.0]), address).unwrap();
    wait_until("both hear the pose", || [&first, &second].map(Tracker::orientation) == [[0.0, 0.0, 0.0, 1.0]; 2]);
    first.follow(Settings::default);
    assert_eq!((first.orientation(), first.status()), ([1.0, 0.0, 0.0, 0.0], None));
    second.face_front();
    assert_eq!(second.orientation(), [1.0, 0.0, 0.0, 0.0]);

    assert!(UdpSocket::bind(address).is_err());
    drop(second);
    UdpSocket::bind(address).unwrap();
}
