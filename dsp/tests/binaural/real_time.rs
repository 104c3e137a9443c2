//! No delay, no clicks and no allocation.

use std::f32::consts::TAU;

use periphon_dsp::{Bus, Direction, Engine, Param, PreparedResources, Resources};

use crate::listening::{Ears, Listener, RATE_HZ, only, plane_wave, settings, with_head};
use crate::model::Recording;

fn sources() -> [(&'static str, Vec<f32>); 2] {
    [("7.1.4", only(0, 12)), ("ambix", plane_wave(3, Direction::new(30.0, 0.0)))]
}

#[test]
fn live_answers_within_two_milliseconds_and_full_only_adds_its_latency() {
    for (from, gains) in sources() {
        let [(_, live), (latency_frames, full)] = ["live", "full"].map(|latency| {
            let mut listener =
                Listener::new(RATE_HZ, gains.len(), &Resources::default(), &[("from", from), ("latency", latency)]);
            (listener.engine.latency_frames(), listener.impulse_response(&gains))
        });
        for (live, full) in live.samples.iter().zip(&full.samples) {
            let energy = |samples: &[f32]| samples.iter().map(|sample| sample * sample).sum::<f32>();
            assert!(energy(&live[..96]) > 0.95 * energy(live), "{from}");
            assert!(live.iter().zip(&full[latency_frames..]).all(|(live, full)| (live - full).abs() < 1e-5), "{from}");
        }
    }
}

/// Plays a low tone in steps of 100 frames, with a chance to change something before each.
fn tone_while(listener: &mut Listener, gains: &[f32], mut change: impl FnMut(&mut Engine, usize)) -> [Vec<f32>; 2] {
    let mut heard = [Vec::new(), Vec::new()];
    for step in 0..150 {
        change(&mut listener.engine, step);
        // 300 Hz has a period of 160 frames.
        let tone: Vec<f32> = (step * 100..).take(100).map(|frame| (TAU * (frame % 160) as f32 / 160.0).sin()).collect();
        let Ears { samples, .. } = listener.play(gains, &tone);
        heard.iter_mut().zip(samples).for_each(|(heard, samples)| heard.extend(samples));
    }
    heard
}

/// The largest third difference once the tone has begun. The tone's own is 6e-5, and a step's is twice its height.
fn roughness(heard: &[Vec<f32>; 2]) -> f32 {
    let windows = heard.iter().flat_map(|ear| ear[1000..].array_windows());
    windows.map(|[a, b, c, d]| (a - 3.0 * b + 3.0 * c - d).abs()).fold(0.0, f32::max)
}

fn assert_same_end(heard: &[Vec<f32>; 2], expected: &[Vec<f32>; 2]) {
    for (heard, expected) in heard.iter().zip(expected) {
        assert!(heard.iter().zip(expected).rev().take(1000).all(|(heard, expected)| (heard - expected).abs() < 1e-4));
    }
}

#[test]
fn turning_makes_no_click_and_arrives_where_it_was_sent() {
    for (from, gains) in sources() {
        let listener =
            |yaw| Listener::new(RATE_HZ, gains.len(), &Resources::default(), &[("from", from), ("yaw", yaw)]);
        let turning = tone_while(&mut listener("0"), &gains, |engine, step| match step {
            20 => engine.set(Param::Yaw, 170.0),
            40..=100 => engine.set(Param::Yaw, 170.0 - 5.0 * (step - 40) as f32),
            _ => {}
        });
        assert!(roughness(&turning) < 3e-3, "{from}: {}", roughness(&turning));
        assert_same_end(&turning, &tone_while(&mut listener("-130"), &gains, |_, _| {}));
    }
}

#[test]
fn a_new_head_takes_over_without_a_click() {
    let model = with_head(Recording::usual().head().unwrap());
    for (from, gains) in sources() {
        let listener = |files| Listener::new(RATE_HZ, gains.len(), files, &[("from", from)]);
        let built_in = Resources::default();
        let changing = tone_while(&mut listener(&built_in), &gains, |engine, step| {
            if step == 30 {
                engine.offer(Box::new(PreparedResources::at_rate(&model, RATE_HZ))).unwrap();
            }
        });
        assert!(roughness(&changing) < 1e-3, "{from}: {}", roughness(&changing));
        assert_same_end(&changing, &tone_while(&mut listener(&model), &gains, |_, _| {}));
    }
}

#[test]
fn no_direction_layout_or_order_allocates() {
    // No other test uses this rate, so nothing has built any filters beforehand.
    let mut engine = Engine::new(32_000.0, Bus::host(64, None), &Resources::default(), &settings(&[]));
    let formats = ["22.2", "5.1", "ambix"].map(|name| Param::From.parse(name).unwrap());
    let mut samples = vec![[0.0; 333]; 64];
    let mut channels: Vec<&mut [f32]> = samples.iter_mut().map(|channel| &mut channel[..]).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let heap_use = allocation_counter::measure(|| {
        for step in 0..420 {
            if step % 20 == 0 {
                engine.set(Param::From, formats[step / 20 % 3]);
                engine.set(Param::Order, (1 + step / 60) as f32);
            }
            for angle in [Param::Yaw, Param::Pitch, Param::Roll] {
                engine.set(angle, 360.0 * random.f32() - 180.0);
            }
            channels.iter_mut().for_each(|channel| channel.fill(0.01));
            engine.process(&mut channels);
            assert!(channels[0].iter().all(|sample| sample.abs() < 2.0));
        }
    });
    assert_eq!(heap_use, allocation_counter::AllocationInfo::default());
}
