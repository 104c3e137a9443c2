//! Parameter changes: when they act, and that none of them clicks.

use periphon_dsp::{Param, ParamKind};

use crate::signals::{delayed, error_db, largest_step, noise, part, peak, tone};
use crate::{CHAINS, RATE_HZ, Setup, active, inactive};

/// The largest step that is no click, relative to the signal's peak.
const CLICK: f32 = 0.01;

#[test]
fn a_change_starts_at_its_sample() {
    for (id, text) in [("output-gain", "-12"), ("to", "stereo"), ("bypass", "on")] {
        let setup = [("latency", "live"), ("to", "quad")];
        let (input, mut instance) = (noise(6, 4000), active(6, &setup));
        let unchanged = active(6, &setup).play(&input, &[]);
        let changes = [instance.change(1234, id, text)];
        let changed = instance.play(&input, &changes);
        let first = (0..4000).find(|&frame| (0..6).any(|channel| changed[channel][frame] != unchanged[channel][frame]));
        // A fade may start from exactly the old value, and take a sample or two to outgrow rounding.
        assert!(first.is_some_and(|first| (1234..1238).contains(&first)), "{id} acted at {first:?}");
    }
}

#[test]
fn the_first_block_starts_without_a_glide() {
    let (input, mut instance) = (noise(2, 1000), active(2, &[("latency", "live")]));
    let changes = [instance.change(0, "output-gain", -20)];
    let expected = input.iter().map(|channel| channel.iter().map(|sample| 0.1 * sample).collect()).collect();
    assert!(error_db(&instance.play(&input, &changes), &expected) < -120.0);
}

/// Plays a tone while `id` steps through `texts`, and fails at the first click.
fn assert_no_clicks(width: usize, rate_hz: f64, setup: Setup, id: &str, texts: &[String]) {
    let (lead_frames, hold_frames) = ((0.2 * rate_hz) as usize, (0.0613 * rate_hz) as usize);
    let mut instance = inactive(width, setup);
    instance.set(id, &texts[0]);
    instance.activate(rate_hz);
    let starts: Vec<_> = (0..texts.len()).map(|step| lead_frames + step * hold_frames).collect();
    let changes: Vec<_> = starts.iter().zip(texts).map(|(&frame, text)| instance.change(frame, id, text)).collect();
    let output = instance.play(&tone(width, lead_frames + texts.len() * hold_frames, rate_hz), &changes);

    for (pair, &start) in texts.windows(2).zip(&starts[1..]) {
        let around = start - hold_frames..start + hold_frames;
        let level = peak(output.iter().flat_map(|channel| &channel[around.clone()])).max(0.05);
        let step = largest_step(&output, start - 3..start + hold_frames) / level;
        assert!(step < CLICK, "{id} from {} to {} steps by {step} under {setup:?}", pair[0], pair[1]);
    }
}

/// Walks that between them go from each of `names` to each other one.
fn every_switch(names: &[&str]) -> impl Iterator<Item = Vec<String>> {
    (0..names.len() - 1).map(|home| {
        let trips = names[home + 1..].iter().flat_map(|&away| [away, names[home]]);
        [names[home]].into_iter().chain(trips).map(str::to_owned).collect()
    })
}

#[test]
fn a_splice_counts_as_a_click() {
    let mut spliced = tone(1, 2000, RATE_HZ);
    assert!(largest_step(&spliced, 0..2000) < 0.01 * CLICK * 0.1);
    spliced[0][1020..].iter_mut().for_each(|sample| *sample *= 0.97);
    assert!(largest_step(&spliced, 0..2000) > CLICK * 0.1);
}

/// At a low rate, because each has over two thousand switches.
fn assert_no_format_clicks(param: Param, setup: Setup) {
    let ParamKind::Choice { names, .. } = param.spec().kind else { panic!("a format is a choice") };
    every_switch(names).for_each(|walk| assert_no_clicks(24, 16_000.0, setup, param.spec().id, &walk));
}

#[test]
fn no_switch_of_the_input_format_clicks() {
    assert_no_format_clicks(Param::From, &[("to", "5.1.2")]);
}

#[test]
fn no_switch_of_the_output_format_clicks() {
    assert_no_format_clicks(Param::To, &[("from", "7.1.4")]);
}

#[test]
fn no_other_change_clicks_in_any_chain() {
    for &param in Param::ALL.iter().filter(|param| !matches!(param, Param::From | Param::To)) {
        let walk: Vec<String> = match param.spec().kind {
            ParamKind::Choice { names, .. } => every_switch(names).flatten().collect(),
            ParamKind::Number { min, max, .. } => [min, max, min].map(|value| value.to_string()).into(),
            ParamKind::Switch => ["off", "on", "off"].map(str::to_owned).into(),
        };
        for (width, setup) in CHAINS {
            assert_no_clicks(width, RATE_HZ, setup, param.spec().id, &walk);
        }
    }
}

#[test]
fn bypass_lines_up_with_the_processed_signal() {
    let input = noise(6, 8000);
    for latency in ["full", "live"] {
        // The front left passes through this conversion, so a fade between two aligned copies of it changes nothing.
        let mut instance = active(6, &[("from", "stereo"), ("to", "5.1"), ("latency", latency)]);
        let (changes, dry) = ([instance.change(2000, "bypass", "on")], delayed(&input, instance.latency_frames()));
        let output = instance.play(&input, &changes);
        assert!(error_db(&output[..1].to_vec(), &dry[..1].to_vec()) < -120.0, "{latency}");
        assert!(part(&output, 6000..8000) == part(&dry, 6000..8000), "{latency}");
    }
}

#[test]
fn the_latency_is_reported_once_and_changes_only_with_its_parameter() {
    let mut instance = active(12, &[]);
    assert_eq!(instance.latency_frames(), 960);
    assert!(instance.announced_latency());

    let changes = [("to", "binaural"), ("downmix", "active")].map(|(id, text)| instance.change(100, id, text));
    instance.play(&noise(12, 4000), &changes);
    assert!(!instance.asked_for_restart() && !instance.announced_latency());

    let changes = [instance.change(100, "latency", "live")];
    instance.play(&noise(12, 4000), &changes);
    assert!(instance.asked_for_restart());
    instance.activate(RATE_HZ);
    assert!(instance.announced_latency());
    assert_eq!(instance.latency_frames(), 0);
}

#[test]
fn the_limiter_restarts_the_plugin_and_adds_its_latency_under_live_too() {
    let (mut instance, input) = (active(2, &[("latency", "live")]), noise(2, 2000));
    let changes = [instance.change(100, "limiter", "on")];
    instance.play(&input, &changes);
    assert!(instance.asked_for_restart());
    instance.activate(RATE_HZ);
    assert!(instance.announced_latency() && instance.latency_frames() > 0);
    assert!(instance.play(&input, &[]) == delayed(&input, instance.latency_frames()));
}
