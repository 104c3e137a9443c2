//! The headphones' own equalizer.

use periphon_dsp::{Bus, Engine, EqFilter, EqShape, HeadphoneEq, Resources};

use crate::run::settings;
use crate::signal::*;

fn equalizer(preamp_db: f32, filters: &[(EqShape, f32, f32, f32)]) -> Option<HeadphoneEq> {
    let mut eq = HeadphoneEq::named("test");
    eq.add_preamp(preamp_db).unwrap();
    for &(shape, hz, gain_db, q) in filters {
        eq.add_filter(EqFilter::new(shape, hz, gain_db, q).unwrap()).unwrap();
    }
    Some(eq)
}

/// Plays mono in equal parts, each with its own equalizer.
fn play(rate_hz: f32, to: &str, signal: &[f32], equalizers: &[Option<HeadphoneEq>]) -> Channels {
    let settings = settings(&format!("from=mono to={to} latency=live"));
    let mut engine = Engine::new(rate_hz, Bus::host(2, None), &Resources::default(), &settings);
    let (mut left, mut right) = (signal.to_vec(), vec![0.0; signal.len()]);
    let length = signal.len() / equalizers.len();
    for ((left, right), &eq) in left.chunks_mut(length).zip(right.chunks_mut(length)).zip(equalizers) {
        let heap_use = allocation_counter::measure(|| {
            engine.set_headphone_eq(eq);
            engine.process(&mut [left, right]);
        });
        assert_eq!(heap_use.count_total, 0);
    }
    vec![left, right]
}

fn gains_db<const COUNT: usize>(rate_hz: f32, eq: Option<HeadphoneEq>, frequencies_hz: [f32; COUNT]) -> [f32; COUNT] {
    let impulse = [vec![1.0], vec![0.0; frames(0.5)]].concat();
    let [flat, shaped] = [None, eq].map(|eq| play(rate_hz, "binaural", &impulse, &[eq]));
    assert!(error_db(&shaped[..1], &shaped[1..]) < -60.0);
    frequencies_hz
        .map(|hz| hz * RATE_HZ / rate_hz)
        .map(|hz| 2.0 * db(magnitude(&shaped[0], hz) / magnitude(&flat[0], hz)))
}

#[test]
fn a_peak_has_its_gain_at_its_frequency_and_a_shelf_half_of_it() {
    let peak = equalizer(-3.0, &[(EqShape::Peak, 3000.0, -8.0, 2.0)]);
    // At the edges of the band of a Q of 2.
    assert_close(&gains_db(RATE_HZ, peak, [50.0, 2350.0, 3000.0, 3820.0]), &[-3.0, -7.0, -11.0, -7.0], 0.1);
    let shelves = equalizer(0.0, &[(EqShape::LowShelf, 100.0, 6.0, 0.7), (EqShape::HighShelf, 8000.0, -4.0, 0.7)]);
    assert_close(&gains_db(RATE_HZ, shelves, [10.0, 100.0, 1000.0, 8000.0, 22e3]), &[6.0, 3.0, 0.0, -2.0, -4.0], 0.1);
}

#[test]
fn filters_past_half_the_sample_rate_leave_the_band_as_they_would() {
    let filters = [EqShape::Peak, EqShape::HighShelf, EqShape::LowShelf].map(|shape| (shape, 19_000.0, 5.0, 0.7));
    assert_close(&gains_db(8000.0, equalizer(0.0, &filters), [100.0, 3000.0]), &[5.0, 5.0], 0.1);
}

#[test]
fn changing_it_makes_no_click_and_the_last_one_stays() {
    let (signal, full) = (tone(220.0, 1.5), equalizer(-6.0, &[(EqShape::Peak, 200.0, 0.5, 1.0); 20]));
    let other = equalizer(3.0, &[(EqShape::LowShelf, 500.0, -12.0, 1.0)]);
    let changing = [None, full, None, other, full, None, other, other, other, other];
    let output = play(RATE_HZ, "binaural", &signal, &changing);
    assert!(click_db(&part(&output, 0.05, 1.5)) < -70.0);
    assert!(error_db(&part(&output, 1.4, 1.5), &part(&play(RATE_HZ, "binaural", &signal, &[other]), 1.4, 1.5)) < -90.0);
}

#[test]
fn loudspeakers_do_not_get_it() {
    let signal = tone(220.0, 0.05);
    assert_eq!(play(RATE_HZ, "stereo", &signal, &[equalizer(-6.0, &[])]), play(RATE_HZ, "stereo", &signal, &[None]));
}
