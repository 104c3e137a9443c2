//! The meter on the signals that EBU Tech 3341 and 3342 describe, within their tolerances.

use std::f64::consts::TAU;

use periphon_dsp::{ChannelOrder, Convention, Format, Layout, Loudness, LoudnessMeter};

const RATES_HZ: [f64; 3] = [44_100.0, 48_000.0, 96_000.0];

fn layout(name: &str) -> Format {
    Format::layout(Layout::from_name(name).unwrap(), ChannelOrder::Wav)
}

/// 1 kHz, in stretches of seconds and peak dBFS.
fn tones(rate_hz: f64, stretches: &[(f64, f64)]) -> Vec<f32> {
    let second: Vec<f32> =
        (0..rate_hz as usize).map(|frame| (TAU * 1e3 * frame as f64 / rate_hz).sin() as f32).collect();
    let mut samples = Vec::new();
    for &(seconds, level_db) in stretches {
        let gain = 10f32.powf(level_db as f32 / 20.0);
        samples.extend(second.iter().cycle().take((seconds * rate_hz).round() as usize).map(|sample| gain * sample));
    }
    samples
}

fn measure(rate_hz: f64, format: Format, channels: &[&[f32]]) -> Loudness {
    let mut meter = LoudnessMeter::new(rate_hz as f32, format, None);
    let frames = channels[0].len();
    let allocations = allocation_counter::measure(|| {
        (0..frames).step_by(1001).for_each(|start| meter.process(channels, start..frames.min(start + 1001)));
    });
    assert_eq!(allocations.count_total, 0);
    meter.finish()
}

fn stereo(rate_hz: f64, samples: &[f32]) -> Loudness {
    measure(rate_hz, layout("stereo"), &[samples, samples])
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64, tolerance: f64) {
    assert!(found.is_some_and(|found| (found - expected).abs() <= tolerance), "{found:?} is not {expected}");
}

#[test]
fn tech_3341_cases_1_to_5_hold_both_gates() {
    let cases: [(&[(f64, f64)], f64); 5] = [
        (&[(20.0, -23.0)], -23.0),
        (&[(20.0, -33.0)], -33.0),
        (&[(10.0, -36.0), (60.0, -23.0), (10.0, -36.0)], -23.0),
        (&[(10.0, -72.0), (10.0, -36.0), (60.0, -23.0), (10.0, -36.0), (10.0, -72.0)], -23.0),
        (&[(20.0, -26.0), (20.1, -20.0), (20.0, -26.0)], -23.0),
    ];
    for (stretches, expected) in cases {
        assert_near(stereo(48_000.0, &tones(48_000.0, stretches)).integrated_lufs, expected, 0.05);
    }
}

#[test]
fn tech_3341_case_6_weighs_the_surrounds_and_leaves_out_the_lfe() {
    for rate_hz in RATES_HZ {
        let [front, centre, lfe, surround] = [-28.0, -24.0, -3.0, -30.0].map(|db| tones(rate_hz, &[(2.0, db)]));
        let found = measure(rate_hz, layout("5.1"), &[&front, &front, &centre, &lfe, &surround, &surround]);
        assert_near(found.integrated_lufs, -23.0, 0.05);
        assert_near(found.true_peak_dbtp, -3.0, 0.05);
    }
}

#[test]
fn tech_3341_case_9_keeps_the_short_term_loudness_constant() {
    let samples = tones(48_000.0, &[(1.34, -20.0), (1.66, -30.0)].repeat(3));
    let mut meter = LoudnessMeter::new(48_000.0, layout("stereo"), None);
    for step in 0..90 {
        meter.process(&[&samples, &samples], step * 4800..(step + 1) * 4800);
        if step >= 29 {
            assert_near(meter.reading().short_term_lufs, -23.0, 0.1);
        }
    }
}

#[test]
fn tech_3341_cases_15_to_19_find_peaks_between_the_samples() {
    let cases = [(4.0, 0.0, 0.5), (4.0, 45.0, 0.5), (6.0, 60.0, 0.5), (8.0, 67.5, 0.5), (4.0, 45.0, 1.41)];
    // The last lies between the points that four-fold oversampling looks at.
    for (period_frames, phase_deg, amplitude) in cases.into_iter().chain([(2.5, 9.0, 0.5), (4.0, 11.25, 0.5)]) {
        let sample = |frame: u32| {
            let fade = (f64::from(frame.min(4800 - frame)) / 480.0).min(1.0);
            (fade * amplitude * (TAU * (f64::from(frame) / period_frames + phase_deg / 360.0)).sin()) as f32
        };
        let samples: Vec<f32> = (0..4800).map(sample).collect();
        assert_near(stereo(48_000.0, &samples).true_peak_dbtp, 20.0 * f64::log10(amplitude), 0.15);
    }
}

#[test]
fn tech_3342_cases_1_to_4_give_their_ranges() {
    let cases: [(&[f64], f64); 4] = [
        (&[-20.0, -30.0], 10.0),
        (&[-20.0, -15.0], 5.0),
        (&[-40.0, -20.0], 20.0),
        (&[-50.0, -35.0, -20.0, -35.0, -50.0], 15.0),
    ];
    for (levels_db, expected) in cases {
        let stretches: Vec<_> = levels_db.iter().map(|&level_db| (20.0, level_db)).collect();
        assert_near(stereo(44_100.0, &tones(44_100.0, &stretches)).range_lu, expected, 0.1);
    }
}

#[test]
fn a_scene_is_as_loud_as_its_w_in_every_convention() {
    let (ambix, fuma) = (tones(48_000.0, &[(1.0, -20.0)]), tones(48_000.0, &[(1.0, -23.01)]));
    for (convention, w) in [(Convention::Ambix, &ambix), (Convention::Fuma, &fuma)] {
        let found = measure(48_000.0, Format::Ambisonic(convention, 1), &[w, &ambix, &ambix, &ambix]);
        assert_near(found.integrated_lufs, -23.0, 0.02);
    }
}

#[test]
fn silence_and_a_moment_have_no_loudness() {
    assert_eq!(stereo(48_000.0, &[0.0; 48_000]).true_peak_dbtp, None);
    assert_eq!(stereo(48_000.0, &tones(48_000.0, &[(4.0, -71.0)])).integrated_lufs, None);
    assert_eq!(stereo(48_000.0, &tones(48_000.0, &[(0.39, -20.0)])).integrated_lufs, None);
    assert_eq!(stereo(48_000.0, &tones(48_000.0, &[(2.9, -20.0)])).range_lu, None);
}

#[test]
fn samples_that_are_no_numbers_do_not_spoil_the_reading() {
    let mut samples = tones(48_000.0, &[(2.0, -23.0)]);
    (samples[24], samples[48], samples[72]) = (f32::NAN, f32::INFINITY, f32::MIN);
    let found = stereo(48_000.0, &samples);
    assert_near(found.integrated_lufs, -23.0, 0.05);
    assert_near(found.true_peak_dbtp, -23.0, 0.05);
}
