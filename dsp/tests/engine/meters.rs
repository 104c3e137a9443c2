//! The engine's loudness meters.

use periphon_dsp::{Bus, Engine, Loudness, Param, Resources, Settings, Snapshot};

/// Plays a second of 1 kHz at −20 dBFS in one channel of 5.1, and then looks.
fn play(engine: &mut Engine, channel: usize) -> Option<[Loudness; 2]> {
    let mut audio: [Vec<f32>; 6] = std::array::from_fn(|_| vec![0.0; 48_000]);
    audio[channel] =
        (0..48_000).map(|frame| 0.1 * ((frame % 48) as f32 * std::f32::consts::TAU / 48.0).sin()).collect();
    let mut snapshot = Snapshot::default();
    let allocations = allocation_counter::measure(|| {
        engine.process(&mut audio.each_mut().map(Vec::as_mut_slice));
        engine.observe(&mut snapshot);
    });
    assert_eq!(allocations.count_total, 0);
    snapshot.loudness
}

fn is_near(found: Option<f64>, expected: f64) -> bool {
    found.is_some_and(|found| (found - expected).abs() < 0.1)
}

#[test]
fn once_started_they_weigh_each_side_by_its_own_format() {
    let settings = Settings::default().with("to", "stereo").unwrap().with("output-gain", "-3").unwrap();
    let mut engine = Engine::new(48_000.0, Bus::host(6, None), &Resources::default(), &settings);
    assert_eq!(play(&mut engine, 4), None);

    // A surround counts 1.5 dB more than the front that it is folded into, at 0.8 of its level.
    assert_eq!(allocation_counter::measure(|| engine.restart_loudness()).count_total, 0);
    let [input, output] = play(&mut engine, 4).unwrap();
    assert!(is_near(input.integrated_lufs, -21.5) && is_near(output.integrated_lufs, -27.94), "{input:?} {output:?}");
    assert!(output.true_peak_dbtp.is_some_and(|peak| (-25.0..-24.5).contains(&peak)), "{output:?}");

    engine.reset();
    assert_eq!(play(&mut engine, 4).unwrap()[0].seconds, 2.0);
    engine.set(Param::To, Param::To.parse("same").unwrap());
    engine.reset();
    assert_eq!(play(&mut engine, 4).unwrap()[0].seconds, 1.0, "a change of format starts afresh");
    play(&mut engine, 4);
    engine.restart_loudness();
    let [input, output] = play(&mut engine, 4).unwrap();
    assert!(input.seconds == 1.0 && is_near(output.integrated_lufs, -24.5), "{output:?}");
    assert!(is_near(input.short_term_lufs, -21.5), "the short-term window outlasts a restart: {input:?}");

    engine.set(Param::Bypass, 1.0);
    assert_eq!(play(&mut engine, 0), Some([input, output]));
}

#[test]
fn the_history_pauses_in_silence_and_goes_on_in_the_next_engine() {
    let start = || Engine::on_demand(48_000.0, Bus::host(6, None), &Resources::default(), &Settings::default());
    let play = |engine: &mut Engine, seconds: usize, level: f32| {
        let tone: Vec<f32> = (0..48_000 * seconds).map(|frame| level * (0.1 * frame as f32).sin()).collect();
        engine.process(&mut [(); 6].map(|()| tone.clone()).each_mut().map(Vec::as_mut_slice));
        let mut snapshot = Snapshot::default();
        engine.observe(&mut snapshot);
        snapshot.loudness_history.seconds()
    };
    let (mut engine, mut next) = (start(), start());
    engine.restart_loudness();
    assert_eq!([play(&mut engine, 1, 0.0), play(&mut engine, 1, 0.1)], [0.0, 1.0]);
    let paused_s = play(&mut engine, 5, 0.0);
    assert!((3.8..4.2).contains(&paused_s), "{paused_s}");
    next.resume_loudness(engine.suspend_loudness().unwrap());
    assert!((play(&mut next, 1, 0.1) - paused_s - 1.0).abs() < 1e-9);
}
