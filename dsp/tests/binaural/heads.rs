//! Which measurements make a head, and how a head is stored.

use periphon_dsp::{Direction, Hrtf, HrtfError};

use crate::model::{Recording, Take, spiral};

#[test]
fn level_ear_order_and_common_delay_do_not_matter() {
    let padded = |frames: usize| {
        Recording::usual()
            .each(|take| take.responses.iter_mut().for_each(|ear| drop(ear.splice(..0, vec![0.0; frames]))))
    };
    assert_eq!(padded(2000).head(), padded(100).head());

    let usual = Recording::usual().head().unwrap();
    let faint =
        Recording::usual().each(|take| take.responses.iter_mut().flatten().for_each(|sample| *sample /= 65_536.0));
    assert_eq!(faint.head().unwrap(), usual);
    let swapped = Recording::usual().each(|take| {
        take.responses.reverse();
        take.delays_frames.reverse();
    });
    assert_eq!(swapped.head().unwrap(), usual);
}

#[test]
fn the_fullest_distance_is_used_and_the_farthest_on_a_tie() {
    let usual = Recording::usual().head().unwrap();
    for (count, radius_m) in [(299, 2.0), (300, 0.5)] {
        let mut recording = Recording::new(48_000.0, spiral(count)).each(|take| {
            take.position_m = take.position_m.map(|part| -part * radius_m);
        });
        recording.takes.extend(Recording::usual().takes);
        assert_eq!(recording.head().unwrap(), usual, "{count} more at {radius_m} m");
    }
}

#[test]
fn unusable_measurements_are_refused_with_their_reason() {
    let spoiled = |spoil: fn(&mut Take)| {
        let mut recording = Recording::usual();
        spoil(&mut recording.takes[7]);
        recording
    };
    let at = |azimuths_deg: std::ops::Range<i16>, times: usize| {
        let ring = azimuths_deg.map(|azimuth_deg| Direction::new(azimuth_deg.into(), 0.0));
        Recording::new(48_000.0, std::iter::repeat_n(ring, times).flatten())
    };
    let empty = Take { position_m: [1.0; 3], responses: Default::default(), delays_frames: [0.0; 2] };
    let cases = [
        (Recording { rate_hz: 7_999.0, ..Recording::usual() }, HrtfError::Rate(7_999.0)),
        (spoiled(|take| take.responses[1][90] = f32::NAN), HrtfError::NotFinite(7)),
        (spoiled(|take| take.delays_frames[0] = f32::INFINITY), HrtfError::NotFinite(7)),
        (spoiled(|take| take.position_m[2] = f64::NAN), HrtfError::NotFinite(7)),
        (spoiled(|take| take.position_m = [0.0; 3]), HrtfError::NoDirection(7)),
        (spoiled(|take| take.responses[0].fill(0.0)), HrtfError::Silent(7)),
        (spoiled(|take| take.responses[1].clear()), HrtfError::Silent(7)),
        (at(0..0, 1), HrtfError::TooFewDirections(0)),
        (at(0..15, 3), HrtfError::TooFewDirections(15)),
        (at(0..180, 1), HrtfError::OneSided),
        (Recording { rate_hz: 48_000.0, takes: vec![empty; 100_001] }, HrtfError::TooManyMeasurements(100_001)),
    ];
    for (recording, error) in cases {
        assert_eq!(recording.head(), Err(error));
    }
}

#[test]
fn a_stored_head_comes_back_exactly_and_stays_small() {
    let dense = Recording::new(16_000.0, spiral(4000)).head().unwrap();
    for head in [&dense, &Hrtf::built_in()] {
        let bytes = head.to_bytes();
        assert!(bytes.len() < 900_000);
        assert_eq!(&Hrtf::from_bytes(&bytes).unwrap(), head);
    }
}

/// Spelled out, because every later release must read it.
fn version_1() -> Vec<u8> {
    let header: [&[u8]; 4] =
        [b"PHED\x01\x04\0\0\0Zo\xC3\xAB", &16_000f32.to_le_bytes(), &7e-4f32.to_le_bytes(), &[16, 0, 0, 0]];
    let point = |index: u8| [&[0, 64, 0, index * 16, 0, 0, 5, 0][..], &[167; 2 * 161]].concat();
    [header.concat(), (0..16).flat_map(point).collect()].concat()
}

#[test]
fn the_first_stored_format_opens() {
    assert_eq!(Hrtf::from_bytes(&version_1()).unwrap().name(), "Zoë");
}

#[test]
fn damaged_and_newer_bytes_are_refused() {
    let whole = version_1();
    for length in 0..whole.len() {
        assert_eq!(Hrtf::from_bytes(&whole[..length]), Err(HrtfError::Damaged), "cut at {length}");
    }
    let patched =
        |at: usize, patch: &[u8]| Hrtf::from_bytes(&[&whole[..at], patch, &whole[at + patch.len()..]].concat());
    assert_eq!(patched(4, &[2]), Err(HrtfError::Newer(2)));
    for field in [0, 5, 9, 13, 17, 21] {
        assert_eq!(patched(field, &[0xFF; 4]), Err(HrtfError::Damaged), "field at {field}");
    }
    assert_eq!(patched(25, &[0; 6]), Err(HrtfError::Damaged));
}
