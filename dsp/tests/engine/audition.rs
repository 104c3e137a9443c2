//! Mutes, dim, mono and bursts of noise.

use periphon_dsp::{Audition, Burst, Bus, Engine, Resources};

use crate::run::settings;
use crate::signal::*;

/// Plays `input` from 5.0 to stereo. `act` is called before each tenth of a second, with its number.
fn play(input: Channels, act: impl Fn(usize, &mut Audition)) -> Channels {
    play_with("from=5.0 to=stereo", input, act)[..2].to_vec()
}

fn play_with(text: &str, mut input: Channels, act: impl Fn(usize, &mut Audition)) -> Channels {
    let settings = settings(&format!("{text} latency=live"));
    let mut engine = Engine::new(RATE_HZ, Bus::host(input.len(), None), &Resources::default(), &settings);
    for (tenth, start) in (0..input[0].len()).step_by(frames(0.1)).enumerate() {
        let mut block: Vec<_> = input.iter_mut().map(|channel| &mut channel[start..start + frames(0.1)]).collect();
        let allocations = allocation_counter::measure(|| {
            act(tenth, engine.audition());
            engine.process(&mut block);
        });
        assert_eq!(allocations.count_total, 0);
    }
    input
}

#[test]
fn mutes_fade_in_and_out_and_leave_no_trace() {
    let input = spread(&tone(203.0, 1.0), &[0.3, 0.2, 0.4, 0.0, 0.0]);
    let plain = play(input.clone(), |_, _| {});
    let heard = play(input, |tenth, audition| match tenth {
        2 | 3 => audition.mute(!0b100, 0),
        4 | 5 => audition.mute(0, 0b10),
        _ => audition.mute(0, 0),
    });
    let centre = spread(&tone(203.0, 1.0), &[0.4 * 0.5f32.sqrt(); 2]);
    assert!(error_db(&part(&heard, 0.25, 0.4), &part(&centre, 0.25, 0.4)) < -80.0);
    assert_eq!(part(&heard, 0.45, 0.6), [part(&plain, 0.45, 0.6).remove(0), vec![0.0; frames(0.6) - frames(0.45)]]);
    assert_eq!(part(&heard, 0.65, 1.0), part(&plain, 0.65, 1.0));
    assert!(click_db(&heard) < -80.0, "{}", click_db(&heard));
}

#[test]
fn dim_and_mono_fade_in_and_out_and_leave_no_trace() {
    let mono = 0.5 * (0.3 + 0.1) + 0.5f32.sqrt() * (0.2 + 0.5 * (0.4 - 0.1));
    for (text, gains, summed) in [
        ("from=5.1", &[0.3, 0.1, 0.2, 0.5, 0.4, -0.1][..], &[mono, mono, 0.0, 0.5, 0.0, 0.0][..]),
        ("from=ambix", &[0.3, 0.1, 0.2, 0.5], &[0.3, 0.0, 0.0, 0.0]),
    ] {
        let with = |gains: &[f32], level: f32| {
            spread(&tone(203.0, 1.0), &gains.iter().map(|gain| gain * level).collect::<Vec<_>>())
        };
        let heard = play_with(text, with(gains, 1.0), |tenth, audition| {
            audition.set_mono((2..6).contains(&tenth));
            audition.set_dim((4..8).contains(&tenth));
        });
        for (start_s, expected) in [(0.25, with(summed, 1.0)), (0.45, with(summed, 0.1)), (0.65, with(gains, 0.1))] {
            let [heard, expected] = [&heard, &expected].map(|each| part(each, start_s, start_s + 0.1));
            assert!(error_db(&heard, &expected) < -100.0, "{text} at {start_s} s");
        }
        assert_eq!(part(&heard, 0.85, 1.0), part(&with(gains, 1.0), 0.85, 1.0));
        assert!(click_db(&heard) < -80.0, "{text}: {}", click_db(&heard));
    }
}

#[test]
fn mono_comes_before_bass_management() {
    let opposed = spread(&tone(40.0, 0.3), &[0.3, -0.1, 0.0, 0.0, 0.0, 0.0]);
    let summed = spread(&tone(40.0, 0.3), &[0.1, 0.1, 0.0, 0.0, 0.0, 0.0]);
    let text = "from=5.1 bass-management=sub-at-0";
    let heard = play_with(text, opposed, |_, audition| audition.set_mono(true));
    assert!(error_db(&part(&heard, 0.2, 0.3), &part(&play_with(text, summed, |_, _| {}), 0.2, 0.3)) < -60.0);
}

#[test]
fn a_stop_takes_effect_at_its_first_sample() {
    let input = noise(1, 5, 0.3);
    let stopped = play(input.clone(), |tenth, audition| match tenth {
        0 => {
            audition.mute(0b1, 0b10);
            audition.set_dim(true);
            audition.set_mono(true);
        }
        1 => audition.play(Burst::at_output(0, 1.0)),
        _ => audition.stop(),
    });
    assert_eq!(part(&stopped, 0.2, 0.3), part(&play(input, |_, _| {}), 0.2, 0.3));
}

#[test]
fn a_burst_is_pink_plays_on_its_channel_alone_and_ends_by_itself() {
    let burst = |burst| {
        play(vec![vec![0.0; frames(1.0)]; 5], move |tenth, audition| {
            if tenth == 0 {
                audition.play(burst);
            }
        })
    };
    let heard = burst(Burst::at_output(1, 0.5));
    let right = part(&heard[1..], 0.05, 0.75);
    assert!((db(power(&right)) + 32.0).abs() < 1.0, "{}", db(power(&right)));
    let [low_db, high_db] = [1000.0, 8000.0].map(|low_hz| db(power(&band(&right, low_hz, 2.0 * low_hz))));
    assert!((low_db - high_db).abs() < 2.0, "{low_db} {high_db}");
    assert_eq!([peak(&heard[..1]), peak(&part(&heard, 0.85, 1.0))], [0.0; 2]);

    let centre = burst(Burst::at_input(2, 1.0));
    assert!(centre[0] == centre[1] && peak(&centre) > 0.05);
    assert_eq!(peak(&burst(Burst::at_output(64, 1.0))), 0.0);
}
