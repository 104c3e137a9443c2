use std::sync::Arc;

use periphon_dsp::{
    ChannelOrder, CustomLayout, CustomLayoutError, CustomSpeaker, Direction, Label, Layout, equalizer_gain_db,
};

use crate::run::{Run, run};
use crate::signal::*;

pub fn edited(layout: &str, edit: impl FnOnce(&mut [CustomSpeaker])) -> Result<CustomLayout, CustomLayoutError> {
    let mut speakers =
        CustomLayout::from_layout(Layout::from_name(layout).unwrap(), ChannelOrder::Wav).speakers().to_vec();
    edit(&mut speakers);
    CustomLayout::new("Studio", speakers)
}

/// Unlabelled, at uneven distances, with the second channel skipped.
pub fn dome(count: usize) -> CustomLayout {
    let speaker = |index: usize| CustomSpeaker {
        direction: Direction::new(137.5 * index as f32, (index as f32 / count as f32).asin().to_degrees()),
        radius_m: 2.0 + (index % 3) as f32,
        gain: 1.0,
        channel: Some(index + usize::from(index > 0)),
        label: None,
    };
    CustomLayout::new("Dome", (0..count).map(speaker).collect()).unwrap()
}

fn into(room: CustomLayout, text: &str) -> Run {
    run(text).into_room(room)
}

#[test]
fn every_named_layout_is_a_valid_room_that_sounds_like_it() {
    let input = noise(1, 24, 0.02);
    for layout in Layout::all().skip(1) {
        let room = edited(layout.name(), |_| {}).unwrap();
        let named = run(&format!("from=9.1.6 to={}", layout.name())).play(&input);
        assert_eq!(into(room, "from=9.1.6").play(&input), named, "{layout:?}");
    }
}

#[test]
fn the_centre_pans_between_the_real_azimuths() {
    let room = edited("stereo", |speakers| {
        (speakers[0].direction.azimuth_deg, speakers[1].direction.azimuth_deg) = (45.0, -20.0)
    });
    let centre = &into(room.unwrap(), "").gains(3)[2];
    let sideways = centre[0] * 45f32.to_radians().sin() - centre[1] * 20f32.to_radians().sin();
    assert_close(&[sideways, centre[0].hypot(centre[1])], &[0.0, 1.0], 1e-6);
}

#[test]
fn a_raised_speaker_plays_heights_plainly_and_colours_its_own_channel() {
    let room = edited("5.0", |speakers| speakers[3].direction.elevation_deg = 35.0).unwrap();
    let responses = into(room, "from=5.0.4").impulse_responses(9, 8192);
    for frequency_hz in [35.0, 1_000.0, 12_000.0] {
        let [own_db, height_db] = [3, 7].map(|input| 2.0 * db(magnitude(&responses[input][3], frequency_hz)));
        assert_close(&[own_db, height_db], &[equalizer_gain_db(5, frequency_hz), 0.0], 0.05);
    }
}

#[test]
fn a_nearer_speaker_is_delayed_and_lowered() {
    let room =
        edited("stereo", |speakers| (speakers[0].radius_m, speakers[1].radius_m, speakers[1].gain) = (1.3, 3.0, 0.5));
    let responses = into(room.unwrap(), "").impulse_responses(2, 300);
    assert_close(&[responses[0][0][240], responses[1][1][0]], &[(1.3f32 / 3.0).sqrt(), 0.5], 1e-6);
    assert_eq!(responses.concat().concat().iter().filter(|&&sample| sample != 0.0).count(), 2);
}

#[test]
fn an_unlabelled_room_plays_each_channel_from_its_direction_at_full_power() {
    let routing = into(dome(40), "").routing(12);
    assert!(routing.routes().iter().all(|route| route.output != 1));
    for (input, port) in routing.inputs().iter().enumerate() {
        let vector = |direction: Option<Direction>| {
            direction.map_or(vec![1.0, 0.0, 0.0, 1.0], |d| plane_wave(d.azimuth_deg, d.elevation_deg, 1))
        };
        let routes = || routing.routes().iter().filter(|route| route.input == input);
        let heard: Vec<f32> = (1..4)
            .map(|axis| {
                routes().map(|route| route.gain * vector(routing.outputs()[route.output].direction)[axis]).sum()
            })
            .collect();
        let along: f32 = heard.iter().zip(&vector(port.direction)[1..]).map(|(a, b)| a * b).sum();
        assert!(
            along / heard.iter().map(|part| part * part).sum::<f32>().sqrt() > 15f32.to_radians().cos(),
            "{}",
            port.name
        );
        assert_close(&[routes().map(|route| route.gain.powi(2)).sum()], &[1.0], 1e-5);
    }
}

#[test]
fn a_room_as_input_stays_untouched_under_same() {
    let mut same = run("from=custom");
    same.files.input_layout = Some(Arc::new(dome(9)));
    let mut input = noise(2, 10, 0.02);
    input[1].fill(0.0);
    assert_eq!(same.play(&input), input);
}

/// Quad, and after it these speakers.
fn quad_with(more: &[(f32, f32, Option<usize>, Option<Label>)]) -> CustomLayout {
    let quad = edited("quad", |speakers| speakers.iter_mut().for_each(|speaker| speaker.label = None)).unwrap();
    let speaker = |&(elevation_deg, gain, channel, label): &_| CustomSpeaker {
        direction: Direction::new(0.0, elevation_deg),
        radius_m: 2.0,
        gain,
        channel,
        label,
    };
    CustomLayout::new("Studio", quad.speakers().iter().copied().chain(more.iter().map(speaker)).collect()).unwrap()
}

#[test]
fn any_number_of_subwoofers_share_the_lfe() {
    let room = || quad_with(&[4, 5, 6, 7].map(|channel| (0.0, 1.0, Some(channel), Some(Label::LFE1))));
    for rules in ["mpeg-h", "itu"] {
        assert_close(
            &into(room(), &format!("rules={rules}")).gains(6)[3],
            &[0.0, 0.0, 0.0, 0.0, 0.25, 0.25, 0.25, 0.25],
            1e-6,
        );
    }
    let mut same = run("from=custom");
    same.files.input_layout = Some(Arc::new(room()));
    assert!(same.routing(8).is_untouched());
}

#[test]
fn an_imaginary_speakers_gain_sets_how_much_of_a_scene_is_heard_from_there() {
    let room = |gain| quad_with(&[(-90.0, gain, None, None)]);
    let [silenced_db, handed_on_db] = [0.0, 1.0].map(|gain| {
        // The harmonics of a wave from straight below, and from straight above.
        let gains = into(room(gain), "from=ambix order=3").gains(16);
        let power = |z: f32| {
            (0..4).map(|to| (gains[0][to] + z * gains[2][to] + gains[6][to] + z * gains[12][to]).powi(2)).sum::<f32>()
        };
        db(power(-1.0) / power(1.0))
    });
    assert!(silenced_db < -3.0 && handed_on_db.abs() < 0.1, "{silenced_db} dB, {handed_on_db} dB");
    // A channel is never lost.
    for gains in into(room(0.0), "from=22.2").gains(24) {
        assert_close(&[gains.iter().map(|gain| gain * gain).sum()], &[1.0], 1e-4);
    }
}

#[test]
fn an_input_without_a_speaker_is_pointed_out() {
    let mut gap = run("from=custom to=stereo");
    gap.files.input_layout = Some(Arc::new(dome(5)));
    assert!(gap.routing(6).notices().iter().any(|notice| notice.text.starts_with("Input 2 has no speaker")));
}

#[test]
fn a_flat_room_gets_virtual_height() {
    let room = || edited("5.0", |speakers| speakers.iter_mut().for_each(|speaker| speaker.label = None)).unwrap();
    assert_eq!(into(room(), "height-mode=virtual").routing(12).virtual_sources().len(), 4);
    assert_eq!(into(dome(9), "height-mode=virtual").routing(12).virtual_sources(), []);
}

#[test]
fn a_room_past_a_limit_is_refused_and_the_speaker_named() {
    type Edit = fn(&mut [CustomSpeaker]);
    let cases: [(Edit, &str); 9] = [
        (
            |speakers| speakers[3].direction.azimuth_deg = 170.0,
            "speaker 4 (M_L110) stands 60.0° from its label's azimuth",
        ),
        (|speakers| speakers[3].direction.elevation_deg = 56.0, "label's elevation"),
        (|speakers| speakers[0].direction.azimuth_deg = 10.0, "stands 10.0° from speaker 1 (M_L030)"),
        (
            |speakers| (speakers[0].direction.azimuth_deg, speakers[2].direction.azimuth_deg) = (0.0, 30.0),
            "changed places",
        ),
        (|speakers| speakers[2].channel = Some(0), "is on channel 1, as is speaker 1"),
        (|speakers| speakers[2].channel = Some(64), "channels run from 1 to 64"),
        (|speakers| speakers[2].label = Some(Label::M_L030), "same label"),
        (|speakers| speakers[1].radius_m = 9.0, "at most 4 times"),
        (|speakers| speakers[1].gain = f32::NAN, "has gain NaN"),
    ];
    for (edit, clue) in cases {
        let message = edited("5.0", edit).unwrap_err().to_string();
        assert!(message.contains(clue), "{message}");
    }
}
