//! Sources must arrive with the level, timbre and time difference of their direction.

use periphon_dsp::{ChannelOrder, CustomLayout, CustomSpeaker, Direction, Layout, Resources};

use crate::listening::{Ears, LAG_HZ, Listener, RATE_HZ, only, plane_wave, with_head};
use crate::model::{Recording, lag_us, spiral, treble_db, vector};

/// The model's mean treble power over the sphere, which equalising takes out.
const MODEL_DIFFUSE_DB: f64 = 1.7;

/// How far the treble level (dB) and the time difference (µs) are from the model's.
fn errors(ears: &Ears, toward: [f64; 3]) -> (f64, f64) {
    let levels = ears.levels_db(14_000.0).into_iter().zip(treble_db(toward));
    let level_db =
        levels.map(|(heard_db, model_db)| (heard_db + MODEL_DIFFUSE_DB - model_db).abs()).fold(0.0, f64::max);
    (level_db, (ears.lag_us() - lag_us(toward, LAG_HZ)).abs())
}

fn model() -> Resources {
    with_head(Recording::usual().head().unwrap())
}

/// The channels of 22.2 that have a direction.
fn speakers() -> impl Iterator<Item = (Vec<f32>, [f64; 3])> {
    let labels = Layout::from_name("22.2").unwrap().labels(ChannelOrder::Wav);
    labels.iter().enumerate().filter_map(|(channel, label)| Some((only(channel, 24), vector(label.direction()?))))
}

#[test]
fn speakers_play_from_their_directions_whatever_the_two_sample_rates() {
    for (head_hz, rate_hz) in [(48e3, 48e3), (96e3, 44.1e3), (44.1e3, 96e3), (48e3, 384e3)] {
        let files = with_head(Recording::new(head_hz, spiral(300)).head().unwrap());
        let mut listener = Listener::new(rate_hz, 24, &files, &[("from", "22.2")]);
        for (gains, toward) in speakers() {
            let (level_db, lag_us) = errors(&listener.impulse_response(&gains), toward);
            assert!(level_db < 0.8 && lag_us < 25.0, "{rate_hz} Hz, {toward:?}: {level_db} dB, {lag_us} µs");
        }
    }
}

#[test]
fn a_sparse_head_keeps_its_full_time_differences_even_where_it_was_not_measured() {
    let files = with_head(Recording::new(RATE_HZ, spiral(40).filter(|at| at.elevation_deg > 0.0)).head().unwrap());
    let mut listener = Listener::new(RATE_HZ, 24, &files, &[("from", "22.2")]);
    for (gains, toward) in speakers() {
        let (level_db, lag_us) = errors(&listener.impulse_response(&gains), toward);
        assert!(level_db < 3.0 && lag_us < 40.0, "{toward:?}: {level_db} dB, {lag_us} µs");
    }
}

#[test]
fn a_room_plays_from_its_own_directions_and_channels() {
    let places = [(3, Direction::new(72.5, 13.0)), (0, Direction::new(-141.0, -27.5))];
    let speaker = |(channel, direction)| CustomSpeaker {
        direction,
        radius_m: 1.0,
        gain: 1.0,
        channel: Some(channel),
        label: None,
    };
    let files = model().with_input_layout(CustomLayout::new("odd", places.map(speaker).into()).unwrap());
    let mut listener = Listener::new(RATE_HZ, 4, &files, &[("from", "custom")]);
    for (channel, direction) in places {
        let (level_db, lag_us) = errors(&listener.impulse_response(&only(channel, 4)), vector(direction));
        assert!(level_db < 0.8 && lag_us < 25.0, "{direction:?}: {level_db} dB, {lag_us} µs");
    }
}

#[test]
fn speakers_and_scenes_turn_alike() {
    let files = model();
    // Each turn takes a source in front, or one on the left, to a new place.
    for (choices, azimuth_deg, turned) in [
        (&[("yaw", "52")][..], 0.0, Direction::new(52.0, 0.0)),
        (&[("pitch", "23"), ("yaw", "-120")], 0.0, Direction::new(-120.0, 23.0)),
        (&[("roll", "61")], 90.0, Direction::new(90.0, 61.0)),
    ] {
        let source = Direction::new(azimuth_deg, 0.0);
        let speaker = speakers().find(|(_, toward)| *toward == vector(source)).unwrap().0;
        for (from, gains) in [("22.2", speaker), ("ambix", plane_wave(7, source))] {
            let mut listener = Listener::new(RATE_HZ, gains.len(), &files, &[choices, &[("from", from)]].concat());
            let (level_db, lag_us) = errors(&listener.impulse_response(&gains), vector(turned));
            assert!(level_db < 1.0 && lag_us < 25.0, "{from}, {choices:?}: {level_db} dB, {lag_us} µs");
        }
    }
}

/// The responses to evenly spread sources.
fn scene_responses(order: i32, files: &Resources) -> Vec<(Direction, Ears)> {
    let choices = [("from", "ambix"), ("order", "7"), ("upmix", "0")];
    let mut listener = Listener::new(RATE_HZ, (order as usize + 1).pow(2), files, &choices);
    spiral(150).map(|direction| (direction, listener.impulse_response(&plane_wave(order, direction)))).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

#[test]
fn each_order_comes_closer_to_a_speaker_at_the_source() {
    let files = Resources::default();
    let from_speaker = |direction: Direction| {
        let (yaw, pitch) =
            (((direction.azimuth_deg + 180.0) % 360.0 - 180.0).to_string(), direction.elevation_deg.to_string());
        Listener::new(RATE_HZ, 1, &files, &[("yaw", &yaw), ("pitch", &pitch)]).impulse_response(&[1.0])
    };
    let levels_db = |ears: &Ears| [800.0, 1500.0, 3000.0, 6000.0].map(|hz| ears.levels_db(hz)).concat();
    let speakers: Vec<Ears> = spiral(150).map(from_speaker).collect();
    let mut errors_db = vec![2.5];
    for order in 1..=7 {
        let pairs: Vec<_> = scene_responses(order, &files).into_iter().map(|(_, ears)| ears).zip(&speakers).collect();
        let error_db = mean(pairs.iter().map(|(scene, speaker)| {
            mean(
                levels_db(scene)
                    .into_iter()
                    .zip(levels_db(speaker))
                    .map(|(heard_db, true_db)| (heard_db - true_db).abs()),
            )
        }));
        errors_db.push(error_db);
        let lag_us = mean(pairs.iter().map(|(scene, speaker)| (scene.lag_us() - speaker.lag_us()).abs()));
        assert!(order < 3 || lag_us < 30.0, "order {order}: {lag_us} µs");
    }
    assert!(errors_db.is_sorted_by(|lower, higher| higher < lower) && errors_db[7] < 0.8, "{errors_db:?}");
}

#[test]
fn every_order_is_flat_over_all_directions_even_when_padded_with_silence() {
    for order in 1..=7 {
        let responses = scene_responses(order, &Resources::default());
        for hz in [50.0, 400.0, 2500.0, 5000.0, 10_000.0, 14_000.0] {
            let power = mean(responses.iter().map(|(_, ears)| ears.at(hz).iter().map(|ear| ear.norm_sqr()).sum()));
            assert!((10.0 * power.log10()).abs() < 0.5, "order {order}, {hz} Hz: {power}");
        }
    }
}

#[test]
fn the_built_in_head_has_human_cues_from_8_to_384_khz() {
    for rate_hz in [8e3, 22.05e3, 48e3, 384e3] {
        let mut listener = Listener::new(rate_hz, 1, &Resources::default(), &[("yaw", "90")]);
        let ears = listener.impulse_response(&[1.0]);
        let [left_db, right_db] = ears.levels_db(3000.0);
        assert!((600.0..830.0).contains(&ears.lag_us()), "{rate_hz} Hz: {} µs", ears.lag_us());
        assert!(left_db - right_db > 5.0, "{rate_hz} Hz: {left_db}, {right_db} dB");
        assert!(ears.levels_db(50.0).iter().all(|level_db| level_db.abs() < 1.0), "{rate_hz} Hz");
    }
}

#[test]
fn an_lfe_reaches_both_ears_unturned_and_in_phase_with_the_centre() {
    let choices = [("from", "5.1"), ("yaw", "20"), ("lfe-gain", "-6")];
    let mut listener = Listener::new(RATE_HZ, 6, &Resources::default(), &choices);
    let [centre, lfe] = [2, 3].map(|channel| listener.impulse_response(&only(channel, 6)));
    assert!(lfe.samples[0].iter().zip(&lfe.samples[1]).all(|(left, right)| (left - right).abs() < 1e-6));
    assert!((lfe.levels_db(60.0)[0] + 6.0).abs() < 0.01);
    assert!((lfe.at(60.0)[0] / centre.at(60.0)[0]).arg().to_degrees().abs() < 20.0);
}
