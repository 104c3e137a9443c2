//! Left mirrors right, on every path.

use std::sync::Arc;

use periphon_dsp::{CustomLayout, CustomSpeaker, Direction, Layout, Port};

use crate::run::{Run, run};
use crate::signal::*;

/// Unlabelled, with a speaker at each direction and at its mirror image.
pub fn mirrored_room(left_half: &[(f32, f32)]) -> CustomLayout {
    let both = left_half.iter().flat_map(|&(azimuth_deg, elevation_deg)| {
        let signs: &[f32] = if azimuth_deg % 180.0 == 0.0 { &[1.0] } else { &[1.0, -1.0] };
        signs.iter().map(move |sign| Direction::new(sign * azimuth_deg, elevation_deg))
    });
    let speaker = |(channel, direction)| CustomSpeaker {
        direction,
        radius_m: 2.0,
        gain: 1.0,
        channel: Some(channel),
        label: None,
    };
    CustomLayout::new("Mirrored", both.enumerate().map(speaker).collect()).unwrap()
}

pub fn ring(count: usize) -> CustomLayout {
    mirrored_room(&(0..count / 2).map(|index| ((index as f32 + 0.5) * 360.0 / count as f32, 0.0)).collect::<Vec<_>>())
}

/// For each channel, the one that takes its place in a mirror, and the sign that it does so with.
fn mirror_images(ports: &[Port]) -> Option<Vec<(usize, f32)>> {
    let image = |(channel, port): (usize, &Port)| match (port.direction, port.name.strip_prefix("ACN")) {
        (Some(own), _) => {
            let is_image = |other: Direction| {
                other.elevation_deg == own.elevation_deg && (other.azimuth_deg + own.azimuth_deg) % 360.0 == 0.0
            };
            Some((ports.iter().position(|other| other.direction.is_some_and(is_image))?, 1.0))
        }
        (_, Some(_)) => Some((channel, if channel < channel.isqrt() * (channel.isqrt() + 1) { -1.0 } else { 1.0 })),
        _ if port.long_name.ends_with(" ear") => Some((1 - channel, 1.0)),
        _ => Some((channel, 1.0)),
    };
    ports.iter().enumerate().map(image).collect()
}

/// The largest difference between an output's level and that of its image when the input is mirrored.
fn lean_db(run: &Run, input: &Channels) -> Option<f32> {
    let routing = run.routing(input.len());
    let (inputs, outputs) = (mirror_images(routing.inputs())?, mirror_images(routing.outputs())?);
    let mirrored: Channels = inputs.iter().map(|&(channel, sign)| spread(&input[channel], &[sign]).remove(0)).collect();
    let (straight, mirrored) = (run.play(input), run.play(&mirrored));
    let level_db =
        |channels: &Channels, channel: usize| db(power(&channels[channel..=channel]) + 1e-3 * power(channels));
    let leans =
        outputs.iter().enumerate().map(|(own, &(image, _))| level_db(&straight, own) - level_db(&mirrored, image));
    Some(leans.fold(0.0, |worst, lean| lean.abs().max(worst)))
}

fn flat_rooms() -> Vec<CustomLayout> {
    let mut rooms: Vec<CustomLayout> = [2, 4, 6, 8].map(ring).into();
    rooms.push(mirrored_room(&[(30.0, 0.0)]));
    rooms.push(mirrored_room(&[(0.0, 0.0), (120.0, 0.0)]));
    rooms.push(mirrored_room(&[(0.0, 0.0), (30.0, 0.0), (110.0, 0.0)]));
    rooms
}

#[test]
fn a_channel_that_ties_between_speakers_plays_from_all_of_them() {
    for room in flat_rooms() {
        let run = run("from=22.2").into_room(room);
        let (gains, routing) = (run.gains(24), run.routing(24));
        let (inputs, outputs) = (mirror_images(routing.inputs()).unwrap(), mirror_images(routing.outputs()).unwrap());
        for (input, &(image, _)) in inputs.iter().enumerate() {
            let mirrored: Vec<f32> = outputs.iter().map(|&(output, _)| gains[image][output]).collect();
            assert_close(&gains[input], &mirrored, 1e-5);
        }
    }
}

#[test]
fn every_pair_of_layouts_mirrors_under_every_set_of_rules() {
    for rules in ["mpeg-h", "itu", "lo-ro", "lt-rt"] {
        for (from, to) in Layout::all().flat_map(|from| Layout::all().map(move |to| (from, to))) {
            let text = format!("from={} to={} rules={rules}", from.name(), to.name());
            let routing = run(&text).routing(from.channel_count());
            let (Some(inputs), Some(outputs)) = (mirror_images(routing.inputs()), mirror_images(routing.outputs()))
            else {
                continue;
            };
            for route in routing.routes() {
                let image = (inputs[route.input].0, outputs[route.output].0);
                let gain =
                    routing.routes().iter().find(|each| (each.input, each.output) == image).map(|each| each.gain);
                // Lt/Rt's surrounds are opposed by design, so a channel that is in both does not add alike.
                let is_opposed = rules == "lt-rt" && to.name() == "stereo";
                assert!(is_opposed || gain.is_some_and(|gain| (gain - route.gain).abs() < 1e-5), "{text}: {route:?}");
            }
        }
    }
}

#[test]
fn a_mirrored_input_gives_the_mirrored_output_on_every_path() {
    let mut random = fastrand::Rng::with_seed(1);
    // The stages that follow the signal, or that shift phases, mirror in level only.
    for (width, text, bound_db) in [
        (24, "", 0.01),
        (24, "height-mode=virtual", 0.01),
        (24, "height-mode=wide distance=0.5", 0.01),
        (12, "height-mode=adaptive rules=lo-ro", 0.01),
        (9, "from=ambix order=2 pitch=20", 0.01),
        (4, "from=ambix", 0.1),
        (2, "surround-decode=active", 0.1),
        (24, "downmix=active", 0.5),
        (2, "fill=on", 1.0),
        (6, "height-extract=passive height-mode=virtual", 1.5),
        (6, "height-extract=active height-mode=wide", 1.5),
    ] {
        let input: Channels = noise(random.u64(..), width, 0.2)
            .iter()
            .map(|channel| spread(channel, &[0.3 + random.f32()]).remove(0))
            .collect();
        let flat = flat_rooms().swap_remove(random.usize(..7));
        let dome = (0..6).map(|index| (10.0 + 28.0 * index as f32, 60.0 * random.f32() * (index % 2) as f32));
        let rooms = [flat, mirrored_room(&dome.collect::<Vec<_>>())];
        let named = ["stereo", "5.1", "7.1.4", "ambix", "binaural"].map(|to| run(&format!("{text} to={to}")));
        for run in named.into_iter().chain(rooms.map(|room| run(text).into_room(room))) {
            let lean_db = lean_db(&run, &input).unwrap();
            let room = run.files.output_layout.as_ref().map(Arc::as_ref);
            assert!(lean_db < bound_db, "{:?} {room:?}: {lean_db} dB", run.settings);
        }
    }
}
