//! Mutes and bursts of noise.

use periphon_dsp::{Audition, Burst, Bus, Engine, Resources};

use crate::run::settings;
use crate::signal::*;

/// Plays `input` from 5.0 to stereo. `act` is called before each tenth of a second, with its number.
fn play(mut input: Channels, act: impl Fn(usize, &mut Audition)) -> Channels {
    let settings = settings("from=5.0 to=stereo latency=live");
    let mut engine = Engine::new(RATE_HZ, Bus::host(5, None), &Resources::default(), &settings);
    for (tenth, start) in (0..input[0].len()).step_by(frames(0.1)).enumerate() {
        let mut block: Vec<_> = input.iter_mut().map(|channel| &mut channel[start..start + frames(0.1)]).collect();
        let allocations = allocation_counter::measure(|| {
            act(tenth, engine.audition());
            engine.process(&mut block);
        });
        assert_eq!(allocations.count_total, 0);
    }
    input.truncate(2);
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
fn a_stop_takes_effect_at_its_first_sample() {
    let input = noise(1, 5, 0.3);
    let stopped = play(input.clone(), |tenth, audition| match tenth {
        0 => audition.mute(0b1, 0b10),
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
