//! Whatever happens, the engine neither allocates nor misbehaves, and its samples depend on nothing but its input.

use periphon_dsp::{Bus, Engine, Param, ParamKind, PreparedResources, Resources, Snapshot, bench};

use crate::rooms::dome;
use crate::run::{Run, run, settings};
use crate::signal::*;

/// Bus widths and settings that run many stages at once.
const HEAVY: &[(usize, &str)] = &[
    (12, "to=5.1 bass-management=sub-plus-10 limiter=on ceiling=-20"),
    (6, "to=binaural reverb=-6 reverb-time=0.15 limiter=on ceiling=-20 latency=live"),
    (2, "to=quad surround-decode=active height-extract=active downmix=active height-mode=adaptive distance=0.5"),
    (12, "to=stereo downmix=active height-mode=wide distance=0.2 exciter=hard"),
    (12, "to=binaural distance=40 yaw=20"),
    (4, "from=ambix to=7.1.4 order=5 pitch=20 distance=1"),
    (4, "from=ambix to=binaural upmix-method=classic"),
    (24, "to=5.1 height-mode=adaptive"),
    (2, "to=22.2 surround-decode=active fill=on fill-lfe=0 centre-trim=3"),
    (8, "to=5.1.4 fill=on downmix=active"),
    (12, "to=stereo rules=lt-rt-90 lfe-fold=low height-mode=virtual"),
    (4, "from=ambix order=4 upmix-method=tracked upmix-ambience=100"),
    (4, "from=ambix to=binaural order=5 upmix-method=tracked"),
    (2, "to=5.1 panner=on pan-elevation=20 pan-size=30 height-mode=wide height-amount=60"),
    (6, "to=binaural panner=on pan-azimuth=70 pan-size=30 distance=0.3 distance-channels=fronts"),
    (2, "to=ambix order=4 panner=on pan-azimuth=-120 pan-size=10"),
    (16, "from=ambix to=binaural roll=30"),
];

fn random_change(random: &mut fastrand::Rng) -> (Param, f32) {
    let param = *random.choice(Param::ALL.iter().chain(&[Param::To; 4]).collect::<Vec<_>>()).unwrap();
    let value = match param.spec().kind {
        // Ambisonics, rooms and the default would be rare among so many layouts.
        ParamKind::Choice { names, .. } if names.len() > 40 && random.bool() => {
            random.usize(names.len() - 6..names.len() + 2) as f32
        }
        ParamKind::Choice { names, .. } => random.usize(..names.len()) as f32,
        ParamKind::Number { min, max, .. } => min + (max - min) * random.f32(),
        ParamKind::Switch => f32::from(random.u8(..4) == 0),
    };
    (param, value)
}

fn rooms(count: usize) -> Resources {
    Resources::default().with_input_layout(dome(count)).with_output_layout(dome(64 - count))
}

fn process(engine: &mut Engine, channels: &mut Channels) {
    engine.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
}

#[test]
fn a_storm_of_changes_never_allocates_or_runs_away() {
    for (seed, rate_hz, width) in
        [(1, 48_000.0, 64), (2, 8_000.0, 12), (3, 8_000.0, 2), (4, 11_025.0, 1), (5, 192_000.0, 5)]
    {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut engine = Engine::new(rate_hz, Bus::host(width, None), &rooms(63), &Default::default());
        let (mut snapshot, input) = (Snapshot::default(), noise(seed, width, 0.05));
        let mut spare = [1, 30, 60]
            .map(|count| Box::new(PreparedResources::at_rate(&rooms(count), rate_hz)))
            .into_iter()
            .collect::<Vec<_>>();
        for _ in 0..600 {
            let changes = [(); 4].map(|()| random_change(&mut random));
            let (length, action) =
                (if random.bool() { random.usize(..3) } else { random.usize(..1200) }, random.u8(..40));
            let mut channels: Channels = input.iter().map(|channel| channel[..length].to_vec()).collect();
            let mut slices: Vec<&mut [f32]> = channels.iter_mut().map(Vec::as_mut_slice).collect();
            let allocations = allocation_counter::measure(|| {
                changes.into_iter().for_each(|(param, value)| engine.set(param, value));
                match action {
                    0 => engine.reset(),
                    1..5 => spare.pop().into_iter().for_each(|files| engine.offer(files).unwrap()),
                    5..10 => engine.set_watching(action > 6),
                    _ => spare.extend(engine.take_retired()),
                }
                engine.process(&mut slices);
                engine.observe(&mut snapshot);
            });
            assert_eq!((allocations.count_total, allocations.count_current), (0, 0), "{:?}", engine.settings());
            assert!(peak(&channels) < 40.0, "{:?}", engine.settings());
        }
    }
}

#[test]
fn neither_block_size_nor_preparation_changes_a_sample() {
    for (seed, (width, text)) in (1..).zip(HEAVY.iter().copied()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut storm = Run { files: rooms(9), ..run(text) };
        let changes = std::iter::repeat_with(|| random_change(&mut random))
            .filter(|change| ![Param::Latency, Param::Limiter].contains(&change.0));
        storm.events = (1..120).zip(changes).map(|(step, (param, value))| (211 * step, param, value)).collect();
        let input = noise(seed, width, 0.5);
        let expected = storm.play(&input);
        assert!(Run { block_frames: 7, ..storm.clone() }.play(&input) == expected, "{text}");
        assert!(Run { block_frames: 8192, build: Engine::new, ..storm }.play(&input) == expected, "{text}");
    }
}

#[test]
fn the_vector_kernels_agree_with_their_scalar_twins() {
    for (width, text) in HEAVY.iter().copied() {
        let input = noise(1, width, 0.2);
        let scalar = Run { build: bench::engine_with_scalar_kernels, ..run(text) }.play(&input);
        for build in [Engine::on_demand, bench::engine_with_baseline_kernels] {
            let error_db = error_db(&Run { build, ..run(text) }.play(&input), &scalar);
            assert!(error_db < -70.0, "{text}: {error_db}");
        }
    }
}

#[test]
fn reset_leaves_no_trace() {
    for (width, text) in HEAVY.iter().copied() {
        let engine = || Engine::on_demand(RATE_HZ, Bus::file(width, None), &Resources::default(), &settings(text));
        let (mut used, mut fresh, mut expected) = (engine(), engine(), noise(2, 24, 0.1));
        for to in [20.0, 47.0, used.settings().get(Param::To)] {
            process(&mut used, &mut noise(1, 24, 0.07));
            used.set(Param::To, to);
        }
        used.reset();
        let mut output = expected.clone();
        process(&mut used, &mut output);
        process(&mut fresh, &mut expected);
        assert!(output == expected, "{text}");
    }
}

#[test]
fn bad_samples_are_silence_and_extreme_ones_do_not_stick() {
    for (width, text) in HEAVY.iter().copied() {
        let (mut damaged, mut clean) = (noise(3, width, 0.1), noise(3, width, 0.1));
        for (frame, sample) in [(100, f32::NAN), (900, f32::INFINITY), (901, f32::MIN)] {
            (damaged[frame % width][frame], clean[frame % width][frame]) = (sample, 0.0);
        }
        assert!(run(text).play(&damaged) == run(text).play(&clean), "{text}");

        let extremes =
            [vec![1e8; 2000], vec![-1.0; 2000], spread(&noise(4, 1, 0.05)[0], &[1e9]).remove(0), vec![1e-38; 2000]];
        let output = run(text).play(&spread(&[extremes.concat(), vec![0.0; frames(1.1)]].concat(), &vec![1.0; width]));
        assert!(
            (peak(&output) > 1e6 || text.contains("limiter=on")) && peak(&part(&output, 1.2, 1.25)) < 1e-9,
            "{text}"
        );
        assert_eq!(peak(&run(text).play(&vec![vec![0.0; 3000]; width])), 0.0, "{text}");
    }
}

#[test]
fn a_new_room_fades_in_and_the_old_one_is_handed_back() {
    let (settings, input) = (settings("to=custom"), spread(&tone(220.0, 0.4), &[1.0, 0.5]));
    let mut engine = Engine::new(RATE_HZ, Bus::file(2, None), &rooms(50), &settings);
    let padded = [input.clone(), vec![vec![0.0; frames(0.4)]; 20]].concat();
    let (mut before, mut after) = (part(&padded, 0.0, 0.2), part(&padded, 0.2, 0.4));
    process(&mut engine, &mut before);
    assert!(engine.offer(Box::new(PreparedResources::at_rate(&rooms(44), 44_100.0))).is_err());
    engine.offer(Box::new(PreparedResources::at_rate(&rooms(44), RATE_HZ))).unwrap();
    process(&mut engine, &mut after);
    assert!(engine.take_retired().is_some() && engine.take_retired().is_none());

    let whole: Channels = before.into_iter().zip(after).map(|(before, after)| [before, after].concat()).collect();
    let expected = Run { files: rooms(44), ..run("to=custom") }.play(&input);
    assert!(click_db(&part(&whole, 0.1, 0.4)) < -70.0);
    assert_eq!(part(&whole[..21], 0.32, 0.4), part(&expected, 0.3, 0.38));
}
