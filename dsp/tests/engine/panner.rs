//! Placing and moving a source, distance for part of a bus, and the height amount.

use periphon_dsp::{CustomLayout, CustomSpeaker, Direction, Layout, NoticeKind, Param};

use crate::mirror::mirrored_room;
use crate::run::{Run, run};
use crate::signal::*;

/// The poles, the seam, and a place below every speaker.
const AWKWARD_PLACES_DEG: [(f32, f32); 6] =
    [(0.0, 90.0), (77.0, -90.0), (180.0, 0.0), (-180.0, 30.0), (0.0, 0.0), (100.0, -60.0)];

fn panned(text: &str) -> Run {
    run(&format!("panner=on {text}"))
}

/// The gains of a mono source.
fn gains_at(run: &Run, azimuth_deg: f32, elevation_deg: f32, size_percent: f32) -> Vec<f32> {
    let settings = (run.settings.with_pan_azimuth_deg(azimuth_deg))
        .and_then(|settings| settings.with_pan_elevation_deg(elevation_deg))
        .and_then(|settings| settings.with_pan_size_percent(size_percent));
    Run { settings: settings.unwrap().with_latency(periphon_dsp::Latency::Live), ..run.clone() }.gains(1).remove(0)
}

fn places(random: &mut fastrand::Rng) -> Vec<(f32, f32, f32)> {
    let anywhere = [(); 6].map(|()| (360.0 * random.f32() - 180.0, 180.0 * random.f32() - 90.0));
    let sized =
        |(azimuth_deg, elevation_deg)| (azimuth_deg, elevation_deg, [0.0, 100.0 * random.f32()][random.usize(..2)]);
    AWKWARD_PLACES_DEG.into_iter().chain(anywhere).map(sized).collect()
}

/// Up to `count` directions in the left half, at least 10° from each other and from their mirror images.
fn left_half(random: &mut fastrand::Rng, count: usize, widest_deg: u8) -> Vec<(f32, f32)> {
    let place = |_| (f32::from(10 * random.u8(1..=widest_deg / 10)), f32::from(20 * random.i8(-1..=3)));
    let mut places: Vec<(f32, f32)> = (0..count).map(place).collect();
    places.sort_by(|first, second| first.partial_cmp(second).unwrap());
    places.dedup();
    places
}

fn assert_power_and_symmetry(run: &Run, random: &mut fastrand::Rng) {
    let routing = run.routing(1);
    let directions: Vec<Option<Direction>> = routing.outputs().iter().map(|port| port.direction).collect();
    let is_image = |own: Direction, other: Direction| {
        own.elevation_deg == other.elevation_deg && (own.azimuth_deg + other.azimuth_deg) % 360.0 == 0.0
    };
    let image = |(channel, own): (usize, &Option<Direction>)| match *own {
        Some(own) => directions.iter().position(|other| other.is_some_and(|other| is_image(own, other))),
        None => Some(channel),
    };
    let images: Option<Vec<usize>> = directions.iter().enumerate().map(image).collect();
    for (azimuth_deg, elevation_deg, size_percent) in places(random) {
        let place = format!("{azimuth_deg}°, {elevation_deg}°, {size_percent} % on {directions:?}");
        let [own, mirrored] = [1.0, -1.0].map(|sign| gains_at(run, sign * azimuth_deg, elevation_deg, size_percent));
        assert!((own.iter().map(|gain| gain * gain).sum::<f32>() - 1.0).abs() < 1e-4, "{own:?} at {place}");
        for (gain, &image) in own.iter().zip(images.iter().flatten()) {
            assert!((gain - mirrored[image]).abs() < 1e-3, "{own:?} and {mirrored:?} at {place}");
        }
    }
}

#[test]
fn the_power_stays_and_left_mirrors_right_on_every_named_layout() {
    let mut random = fastrand::Rng::with_seed(1);
    for layout in Layout::all().filter(|&layout| layout != Layout::MONO) {
        assert_power_and_symmetry(&panned(&format!("to={}", layout.name())), &mut random);
    }
}

#[test]
fn the_power_stays_and_left_mirrors_right_on_random_layouts() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..24 {
        // Every third layout has all its speakers in front.
        let places = left_half(&mut random, 1 + round / 2, if round % 3 == 0 { 60 } else { 170 });
        assert_power_and_symmetry(&panned("").into_room(mirrored_room(&places)), &mut random);

        let speaker = |(channel, &(azimuth_deg, elevation_deg)): (usize, &(f32, f32))| CustomSpeaker {
            direction: Direction::new(if random.bool() { azimuth_deg } else { -azimuth_deg }, elevation_deg),
            radius_m: 2.0,
            gain: 1.0,
            channel: Some(channel),
            label: None,
        };
        if places.len() > 1 {
            let lopsided = CustomLayout::new("Lopsided", places.iter().enumerate().map(speaker).collect()).unwrap();
            assert_power_and_symmetry(&panned("").into_room(lopsided), &mut random);
        }
    }
}

#[test]
fn a_bus_keeps_its_shape_while_width_and_azimuth_move_it_and_its_lfe_stays() {
    // 7.1.4 has L, R, C, LFE, the rears and then the sides.
    for (width, text, expected) in [
        (2, "", vec![0, 1]),
        (2, "pan-width=300", vec![6, 7]),
        (2, "pan-width=150 pan-azimuth=180", vec![5, 4]),
        (2, "pan-width=0 pan-azimuth=90", vec![6, 6]),
        (2, "pan-width=150 pan-elevation=35", vec![8, 9]),
        (6, "pan-width=0 pan-azimuth=-30", vec![1, 1, 1, 3, 1, 1]),
    ] {
        for (gains, expected) in panned(&format!("to=7.1.4 {text}")).gains(width).iter().zip(expected) {
            assert_close(gains, &Vec::from_iter((0..12).map(|output| f32::from(output == expected))), 1e-4);
        }
    }
}

#[test]
fn a_rear_centre_stays_in_the_middle_at_any_width() {
    let routing = panned("from=6.1 to=7.1.4 pan-width=50").routing(7);
    let azimuths_deg: Vec<f32> = routing.placed_sources().iter().map(|each| each.direction.azimuth_deg).collect();
    assert_eq!(azimuths_deg.len(), 6);
    assert!(azimuths_deg.contains(&180.0) && azimuths_deg.contains(&-15.0), "{azimuths_deg:?}");
}

#[test]
fn to_ambisonics_the_gains_are_the_harmonics_and_yaw_adds_to_the_azimuth() {
    assert_close(&gains_at(&panned("to=ambix order=7 yaw=20"), -125.0, 40.0, 0.0), &plane_wave(-105.0, 40.0, 7), 1e-5);
    let all_around = gains_at(&panned("to=ambix order=2"), 60.0, 10.0, 100.0);
    assert_close(&all_around, &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], 0.02);
}

#[test]
fn on_headphones_a_source_is_a_speaker_at_its_place_with_reverb_too() {
    let voice = noise(1, 1, 0.1);
    let mut bed = vec![vec![0.0; voice[0].len()]; 12];
    bed[10] = voice[0].clone();
    for more in ["", "reverb=-6 yaw=30"] {
        let placed = panned(&format!("to=binaural pan-azimuth=135 pan-elevation=35 {more}")).play(&voice);
        assert!(error_db(&placed, &run(&format!("to=binaural {more}")).play(&bed)) < -90.0, "{more}");
    }
}

fn ear_levels_db(run: &Run, frequency_hz: f32) -> [f32; 2] {
    let responses = run.impulse_responses(1, 2048).remove(0);
    [0, 1].map(|ear| 2.0 * db(magnitude(&responses[ear], frequency_hz)))
}

#[test]
fn near_the_head_the_bass_leans_to_the_nearer_ear_only_with_the_panner_on() {
    let lean_db = |text: &str| {
        let [left_db, right_db] = ear_levels_db(&run(&format!("to=binaural exciter=off {text}")), 60.0);
        left_db - right_db
    };
    let far_db = lean_db("panner=on pan-azimuth=90");
    for (text, expected_db) in [
        ("panner=on pan-azimuth=90 distance=0.25", 9.4),
        ("panner=on pan-azimuth=30 yaw=60 distance=0.25", 9.4),
        ("panner=on pan-azimuth=90 distance=1", 2.3),
        ("panner=on pan-azimuth=90 distance=0.25 distance-channels=heights", 0.0),
        ("yaw=90 distance=0.25", 0.0),
    ] {
        assert_close(&[lean_db(text) - far_db], &[expected_db], 0.3);
    }
}

#[test]
fn on_headphones_a_larger_source_leans_less_and_is_as_loud() {
    let voice = noise(1, 1, 0.1);
    let levels_db = [0, 25, 50, 100].map(|size| {
        let ears = panned(&format!("to=binaural pan-azimuth=90 pan-size={size}")).play(&voice);
        (db(power(&ears[..1]) / power(&ears[1..])), db(power(&ears) / power(&voice)))
    });
    assert!(
        levels_db.is_sorted_by(|smaller, larger| smaller.0 > larger.0) && levels_db[3].0.abs() < 1.0,
        "{levels_db:?}"
    );
    // The HRTF is equalised for sound from all around.
    assert!(levels_db[3].1.abs() < 1.0, "{levels_db:?}");
}

#[test]
fn at_a_height_speakers_place_a_source_is_that_channel_under_every_height_mode() {
    let voice = noise(1, 1, 0.1);
    let mut bed = vec![vec![0.0; voice[0].len()]; 12];
    bed[8] = voice[0].clone();
    for text in ["height-mode=virtual", "height-mode=wide", "height-mode=adaptive", "height-mode=wide height-amount=40"]
    {
        let placed = panned(&format!("to=7.1 pan-azimuth=45 pan-elevation=35 {text}")).play(&voice);
        assert!(error_db(&placed, &run(&format!("to=7.1 {text}")).play(&bed)) < -70.0, "{text}");
    }
}

#[test]
fn the_level_stays_while_a_source_rises_through_virtual_height() {
    for (layout, mode) in [("stereo", "virtual"), ("5.1", "virtual"), ("7.1", "adaptive"), ("7.1", "wide")] {
        for azimuth_deg in [0, 30, 100, 180] {
            let levels_db = (0..=90).step_by(10).map(|elevation_deg| {
                let text =
                    format!("to={layout} height-mode={mode} pan-azimuth={azimuth_deg} pan-elevation={elevation_deg}");
                let responses = panned(&text).impulse_responses(1, 1024).remove(0);
                let power = |hz: f32| responses.iter().map(|response| magnitude(response, hz).powi(2)).sum::<f32>();
                // Equal steps in pitch weigh the frequencies as pink noise does.
                db((0..32).map(|step| power(60.0 * (step as f32 / 4.0).exp2())).sum::<f32>() / 32.0)
            });
            let levels_db: Vec<f32> = levels_db.collect();
            let is_steady = levels_db.iter().all(|first| levels_db.iter().all(|second| first - second < 2.0));
            assert!(is_steady && levels_db[0].abs() < 1.0, "{layout}, {mode}, {azimuth_deg}°: {levels_db:?}");
        }
    }
}

const OUTPUTS: [&str; 4] =
    ["to=7.1.4", "to=5.1 height-mode=wide", "to=ambix", "to=binaural reverb=-12 distance=0.3 exciter=off"];

#[test]
fn a_jump_of_any_size_does_not_click_and_arrives() {
    let input = vec![tone(200.0, 0.5)];
    for output in OUTPUTS {
        let jumping = (panned(output).at(0.1, "pan-azimuth", "180").at(0.15, "pan-elevation", "90"))
            .at(0.2, "pan-size", "100")
            .at(0.203, "pan-elevation", "20")
            .at(0.25, "pan-size", "10");
        let heard = jumping.play(&input);
        assert!(click_db(&part(&heard, 0.05, 0.45)) < -55.0, "{output}: {}", click_db(&part(&heard, 0.05, 0.45)));
        assert!(Run { block_frames: 7, ..jumping }.play(&input) == heard, "{output}");
        let there = panned(&format!("{output} pan-azimuth=180 pan-elevation=20 pan-size=10")).play(&input);
        assert!(error_db(&part(&heard, 0.4, 0.45), &part(&there, 0.4, 0.45)) < -30.0, "{output}");
    }
}

#[test]
fn across_the_back_azimuth_yaw_and_roll_take_the_short_way() {
    let input = spread(&tone(200.0, 0.2), &[1.0, 0.0]);
    let cases = OUTPUTS.map(|output| (output, "pan-azimuth")).into_iter();
    for (output, id) in cases.chain([("to=ambix", "yaw"), ("to=ambix", "roll"), ("to=binaural", "yaw")]) {
        let crossing = panned(&format!("{output} {id}=179")).at(0.1, id, "-179").play(&input);
        let resting = panned(&format!("{output} {id}=180")).play(&input);
        assert!(error_db(&part(&crossing, 0.1, 0.13), &part(&resting, 0.1, 0.13)) < -22.0, "{output}, {id}");
    }
}

#[test]
fn derived_channels_and_trims_move_with_the_panner() {
    let input = noise(1, 2, 0.2);
    for stages in ["surround-decode=active centre-trim=-6", "fill=on fill-lfe=0"] {
        let turned = run(&format!("to=ambix yaw=70 {stages}")).play(&input);
        assert!(error_db(&panned(&format!("to=ambix pan-azimuth=70 {stages}")).play(&input), &turned) < -90.0);
    }
    let converted = run("to=7.1.4 fill=on fill-lfe=0").play(&input);
    assert!(error_db(&panned("to=7.1.4 fill=on fill-lfe=0").play(&input), &converted) < -90.0);
}

#[test]
fn the_shown_gains_are_the_panners() {
    let run = panned("to=7.1 pan-azimuth=50 pan-elevation=20 pan-size=20 pan-width=70 surround-trim=-6");
    let routing = run.routing(6);
    for (input, gains) in run.gains(6).iter().enumerate() {
        let shown = |output| routing.routes().iter().find(|route| (route.input, route.output) == (input, output));
        assert_close(gains, &Vec::from_iter((0..8).map(|output| shown(output).map_or(0.0, |route| route.gain))), 1e-5);
    }
}

#[test]
fn what_cannot_be_done_is_said() {
    for (width, text, expected) in [
        (4, "from=ambix panner=on", Some(NoticeKind::StageIdle)),
        (1, "panner=on", Some(NoticeKind::StageIdle)),
        (2, "distance=1 distance-channels=centre", Some(NoticeKind::StageIdle)),
        (1, "panner=on to=5.0 pan-elevation=30", Some(NoticeKind::OutOfReach)),
        (1, "panner=on to=5.0 pan-elevation=-30", Some(NoticeKind::OutOfReach)),
        (1, "panner=on to=5.0 pan-elevation=30 height-mode=virtual", None),
        (12, "to=stereo height-mode=wide", Some(NoticeKind::NoWavefront)),
        (12, "to=7.1 height-mode=wide", None),
    ] {
        let kinds = run(text).routing(width).notices().into_iter().map(|notice| notice.kind);
        let kinds: Vec<NoticeKind> = kinds.filter(|&kind| kind != NoticeKind::Assumed).collect();
        assert_eq!(kinds, Vec::from_iter(expected), "{text}");
    }
    assert_eq!(run("to=5.1").routing(2).idle(Param::PanAzimuth), Some("Panner is off"));
}

#[test]
fn distance_leaves_the_channels_outside_its_group_unchanged() {
    let bed = noise(1, 12, 0.05);
    let whole = run("distance=1 distance-level=50").play(&bed);
    for (group, members) in [("centre", 2..3), ("fronts", 0..3), ("surrounds", 4..8), ("heights", 8..12)] {
        let output = run(&format!("distance=1 distance-level=50 distance-channels={group}")).play(&bed);
        for (channel, output) in output.iter().enumerate() {
            assert!(output == if members.contains(&channel) { &whole[channel] } else { &bed[channel] }, "{group}");
        }
    }
}

#[test]
fn no_height_amount_is_fold_with_the_active_downmix_too() {
    let bed = noise(1, 12, 0.1);
    for mode in ["virtual", "wide", "adaptive"] {
        for more in ["to=5.1", "to=stereo downmix=active", "to=stereo rules=lt-rt-90"] {
            let none = run(&format!("height-mode={mode} height-amount=0 {more}")).play(&bed);
            assert!(error_db(&none, &run(more).play(&bed)) < -100.0, "{mode} {more}");
        }
    }
}

#[test]
fn half_the_height_amount_is_half_way_without_a_comb() {
    for (mode, layout) in [("virtual", "5.1"), ("virtual", "stereo"), ("wide", "5.1"), ("wide", "7.1")] {
        let [none, half, full] = [0, 50, 100].map(|amount| {
            run(&format!("from=22.2 to={layout} height-mode={mode} height-amount={amount}")).impulse_responses(24, 1024)
        });
        for input in 0..24 {
            for hz in (0..28).map(|step| 100.0 * (step as f32 / 4.0).exp2()) {
                let [none_db, half_db, full_db] = [&none, &half, &full]
                    .map(|responses| db(responses[input].iter().map(|response| magnitude(response, hz).powi(2)).sum()));
                let range_db = none_db.min(full_db) - 2.0..none_db.max(full_db) + 1.5;
                assert!(range_db.contains(&half_db), "{mode} on {layout}, {input} at {hz} Hz: {half_db} {range_db:?}");
            }
        }
    }
}

#[test]
fn the_height_amount_moves_without_a_click() {
    let input = spread(&tone(200.0, 0.4), &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.5, 0.0]);
    for mode in ["virtual", "wide", "adaptive"] {
        let moving = run(&format!("to=5.1 height-mode={mode}")).at(0.1, "height-amount", "99");
        let heard = moving.at(0.15, "height-amount", "0").at(0.2, "height-amount", "100").play(&input);
        assert!(click_db(&part(&heard, 0.05, 0.35)) < -55.0, "{mode}");
    }
}
