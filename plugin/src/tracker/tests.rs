//! The tracker as a bridge sees it. Packets go only to loopback ports that these tests have opened.

use std::net::UdpSocket;
use std::time::{Duration, Instant};

use nalgebra::{UnitQuaternion, Vector3};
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
    [Vector3::x(), Vector3::y()]
        .map(|source| (head.pose(Options::default()).inverse() * source).map(|part| part.round() as i32).into())
}

const FRONT: [i32; 3] = [1, 0, 0];
const BACK: [i32; 3] = [-1, 0, 0];
const LEFT: [i32; 3] = [0, 1, 0];
const RIGHT: [i32; 3] = [0, -1, 0];
const UP: [i32; 3] = [0, 0, 1];
const DOWN: [i32; 3] = [0, 0, -1];

#[test]
fn each_address_rotates_the_scene_its_own_way() {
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
        ("/quaternion", &[0.5, 0.5, 0.0, 0.0], [FRONT, UP]),
        ("/qz", &[1.0], [LEFT, BACK]),
        ("/adm/lis/pitch", &[90.0], [DOWN, LEFT]),
    ] {
        let mut head = TrackedHead::default();
        head.receive(Some(&message(address, values)), Instant::now());
        assert_eq!(heard(&head), expected, "{address} {values:?}");
    }
}

/// What each bridge sends for a head that looks left, looks up and raises its left ear by these angles.
fn bridges([left_deg, up_deg, roll_deg]: [f32; 3]) -> [(&'static str, OscPacket, Options); 8] {
    let about = |axis, angle_deg: f32| UnitQuaternion::from_axis_angle(&axis, angle_deg.to_radians());
    let (x, y, z) = (Vector3::x_axis(), Vector3::y_axis(), Vector3::z_axis());
    // nvsonic's sensor has x to the right, y to the front and z up.
    let sensor = about(z, left_deg) * about(x, up_deg) * about(y, roll_deg);
    let inversed = [sensor.w, -sensor.j, sensor.i, -sensor.k];
    // OpenTrack's yaw is positive to the right and its roll to the left, and it sends Qt's quaternion of them.
    let qt = about(y, -left_deg) * about(x, up_deg) * about(z, roll_deg);
    let (as_sent, inverse) =
        (Options::default(), Options { inverted: [true; 3], is_sequence_reversed: true, ..Options::default() });
    let exchanged = Options { are_x_and_z_exchanged: true, ..as_sent };
    [
        ("nvsonic for SceneRotator", message("/SceneRotator/quaternions", &inversed), as_sent),
        ("nvsonic for SPARTA Rotator", message("/quaternion", &inversed), as_sent),
        ("nvsonic for SPARTA AmbiBIN", message("/ypr", &[left_deg, -up_deg, roll_deg]), as_sent),
        ("OpenTrack", message("/bridge/quat", &[qt.w, qt.i, qt.j, qt.k]), as_sent),
        ("ADM-OSC", message("/adm/lis/ypr", &[left_deg, up_deg, roll_deg]), as_sent),
        ("Headitude by default", message("/SceneRotator/ypr", &[left_deg, -up_deg, roll_deg]), inverse),
        ("Headitude with /ypr", message("/ypr", &[left_deg, -up_deg, roll_deg]), as_sent),
        ("SPARTA Rotator's own axes", message("/quaternion", &[0, 3, 2, 1].map(|index| inversed[index])), exchanged),
    ]
}

#[test]
fn every_bridge_gives_the_pose_of_the_head() {
    let now = Instant::now();
    for angles_deg in [[70.0, 0.0, 0.0], [0.0, 40.0, 0.0], [0.0, 0.0, 25.0], [-130.0, -35.0, 20.0], [30.0, 90.0, 0.0]] {
        let expected = pose::from_angles([angles_deg[0], -angles_deg[1], angles_deg[2]].map(f64::from));
        for (bridge, packet, options) in bridges(angles_deg) {
            let mut head = TrackedHead::default();
            head.receive(Some(&packet), now);
            assert!(head.pose(options).angle_to(&expected) < 1e-4, "{bridge} at {angles_deg:?}");
        }
    }
}

#[test]
fn an_inversion_acts_on_its_own_angle_of_angles_and_quaternions_alike() {
    for (angle, sent_deg) in [[50.0, 0.0, 0.0], [0.0, 50.0, 0.0], [0.0, 0.0, 50.0]].into_iter().enumerate() {
        for (bridge, packet, options) in bridges(sent_deg) {
            let mut head = TrackedHead::default();
            head.receive(Some(&packet), Instant::now());
            for inverted in 0..3 {
                let mut options = options;
                options.inverted[inverted] ^= true;
                let shown_deg = head.status(9000, options, Instant::now()).pose_deg.unwrap();
                assert_eq!(shown_deg[angle].round(), if inverted == angle { -50.0 } else { 50.0 }, "{bridge}");
            }
        }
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
    assert!(head.status(9000, Options::default(), start).problem.unwrap().contains("Waiting"));
    head.receive(Some(&message("/periphon/head", &[90.0, 10.0, 0.0])), start);
    assert_eq!(head.status(9000, Options::default(), start).problem, None);
    assert_eq!(head.status(9000, Options::default(), later).problem.unwrap(), "No pose for 5 s. The last one is held.");
    for (packet, reason) in [
        (Some(message("/periphon/head", &[f32::NAN, 0.0, 0.0])), "needs 3 finite numbers"),
        (Some(message("/ypr", &[1.0])), "needs 3 finite numbers"),
        (Some(message("/quaternion", &[0.0; 4])), "zeros"),
        (Some(message("/gyro", &[1.0])), "/gyro is not an address"),
        (None, "not valid OSC"),
    ] {
        head.receive(packet.as_ref(), later);
        let status = head.status(9000, Options::default(), later);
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
    assert_eq!(head.status(9000, Options::default(), now).pose_deg.unwrap().map(f32::round), [60.0, 0.0, 0.0]);
}

fn local(port: u16) -> Tracker {
    let settings = Settings::default().with_tracker(TrackerMode::Local).with_tracker_port(port).unwrap();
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

#[test]
fn each_instance_on_a_port_has_options_of_its_own() {
    let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let (plain, inverted) = (local(address.port()), local(address.port()));
    let bridge = UdpSocket::bind("127.0.0.1:0").unwrap();
    bridge.send_to(&packet("/periphon/head", &[90.0, 0.0, 0.0]), address).unwrap();
    wait_until("the pose comes", || inverted.orientation()[3] > 0.7);

    let settings = Settings::default().with_tracker(TrackerMode::Local).with_tracker_yaw_inverted(true);
    let settings = settings.with_tracker_port(address.port()).unwrap();
    assert!(inverted.is_newly_behind(&settings));
    inverted.follow(|| settings);
    assert!(plain.orientation()[3] > 0.7 && inverted.orientation()[3] < -0.7);
}

#[test]
fn a_bridge_is_heard_at_either_address_of_localhost() {
    // A computer without IPv6 has only the one address.
    let Ok(bridge) = UdpSocket::bind("[::1]:0") else { return };
    let address = UdpSocket::bind("[::1]:0").unwrap().local_addr().unwrap();
    let tracker = local(address.port());
    bridge.send_to(&packet("/periphon/head", &[180.0, 0.0, 0.0]), address).unwrap();
    wait_until("the pose comes", || tracker.orientation() != FACING_FRONT);
}
