mod controls;

use std::f32::consts::FRAC_1_SQRT_2 as HALF;

use periphon_dsp::{Bus, ChannelOrder, Engine, Layout, NoticeKind, Param, Snapshot};

use crate::mirror::ring;
use crate::rooms::dome;
use crate::run::{Run, run};
use crate::signal::*;

fn fill(text: &str) -> Run {
    run(&format!("fill=on {text}"))
}

fn fold_back(from: &str, to: &str, channels: &Channels) -> Channels {
    run(&format!("from={from} to={to} rules=lo-ro")).play(channels)
}

fn levels_db(channels: &Channels) -> Vec<f32> {
    channels.chunks(1).map(|channel| db(power(channel))).collect()
}

/// Ambience, with a source in the middle of every pair.
fn mix(seed: u64, width: usize, seconds: f32) -> Channels {
    sum(&noise(seed, width, seconds), &spread(&tone(700.0, seconds), &vec![0.3; width]))
}

#[test]
fn what_it_adds_is_nothing_to_a_lo_ro_downmix_whatever_the_layouts_and_settings() {
    let (mut random, layouts) = (fastrand::Rng::with_seed(1), Layout::all().collect::<Vec<_>>());
    let (mut filled_count, mut whole_count) = (0, 0);
    for seed in 0..250 {
        let usual = Layout::from_name(["stereo", "5.1", "7.1"][seed as usize % 3]).unwrap();
        let from = if random.bool() { usual } else { *random.choice(&layouts).unwrap() };
        let (from, to) = (from.name(), random.choice(&layouts).unwrap().name());
        let rules = random.choice(["mpeg-h", "itu", "lo-ro"]).unwrap();
        let (amount, centre, height) = (random.u8(..=100), random.u8(..=100), random.i8(-24..=6));
        let (width, plain) =
            (Layout::from_name(from).unwrap().channel_count(), format!("from={from} to={to} rules={rules}"));
        let [side, rear, top] = [(); 3].map(|()| *random.choice(&[-60, -20, -5, 0, 0, 0, 3, 6, 6]).unwrap());
        let levels = format!("fill-side={side} fill-rear={rear} fill-top={top} height-level={height} fill-lfe=0");
        let text = format!("{plain} fill-amount={amount} fill-centre={centre} {levels}");
        let filled = fill(&text).at(0.06, "fill-amount", "100").at(0.08, "fill-centre", "10").at(0.1, "fill-rear", "6");
        let input = mix(seed, width, 0.2);
        let unfilled = fold_back(to, from, &run(&plain).play(&input));
        // Where the plain conversion moves a channel for good, its ambience moves with it.
        if filled.routing(width).idle(Param::Fill).is_some() || error_db(&unfilled, &input) > -100.0 {
            continue;
        }
        let output = filled.play(&input);
        assert!(error_db(&fold_back(to, from, &output), &input) < -120.0, "{text}");
        filled_count += 1;
        whole_count += usize::from(levels_db(&output).iter().all(|&level_db| level_db > -80.0));
    }
    assert!(filled_count > 80 && whole_count > 50, "{filled_count} were filled, {whole_count} wholly");
}

#[test]
fn awkward_stereo_stays_finite_and_folds_back() {
    let signal = noise(1, 1, 0.3).remove(0);
    for gains in [[1.0, 1.0], [1.0, -1.0], [1.0, 0.0], [1e8, 1e8], [1e-12, -1e-12]] {
        let input = spread(&signal, &gains);
        for level in ["0", "off", "6"] {
            let output = fill(&format!("to=7.1.4 fill-side={level} fill-rear={level} fill-top={level}")).play(&input);
            assert!(peak(&output) < 2.0 * peak(&input), "{gains:?} at {level}");
            assert!(error_db(&fold_back("7.1.4", "stereo", &output), &input) < -120.0, "{gains:?} at {level}");
        }
    }
    assert_eq!(peak(&fill("to=22.2").play(&spread(&signal, &[0.0; 2]))), 0.0);
}

#[test]
fn ambience_fills_every_speaker_evenly_with_unrelated_signals() {
    for (width, to) in [(2, "7.1.4"), (2, "22.2"), (6, "9.1.6"), (8, "7.1.4")] {
        let run = fill(&format!("to={to} fill-amount=100 fill-centre=0"));
        let labels = Layout::from_name(to).unwrap().labels(ChannelOrder::Wav);
        let output = part(&run.play(&noise(2, width, 0.8)), 0.3, 0.8);
        let is_spread = |label: &&periphon_dsp::Label| !["C", "LFE", "LFE2"].contains(&label.short());
        let speakers: Channels =
            labels.iter().zip(output).filter(|(label, _)| is_spread(label)).map(|each| each.1).collect();
        let levels = levels_db(&speakers);
        assert!(levels.iter().all(|first| levels.iter().all(|second| first - second < 5.0)), "{to}: {levels:?}");
        for (index, first) in speakers.iter().enumerate() {
            for second in &speakers[..index] {
                let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
                assert!(dot(first, second).powi(2) < 0.09 * dot(first, first) * dot(second, second), "{to}");
            }
        }
    }
}

#[test]
fn wide_bass_leans_to_neither_side() {
    for hz in [50.0, 110.0, 220.0] {
        let input = spread(&tone(hz, 0.6), &[1.0, -1.0]);
        let in_a_bed = levels_db(&part(&fill("to=7.1.4").play(&input), 0.3, 0.5));
        in_a_bed[4..].chunks(2).for_each(|pair| assert_close(&pair[..1], &pair[1..], 0.3));
        let in_a_room = levels_db(&part(&fill("").into_room(ring(8)).play(&input), 0.3, 0.5));
        in_a_room.chunks(2).for_each(|pair| assert_close(&pair[..1], &pair[1..], 0.3));
    }
}

#[test]
fn a_voice_stays_in_front_and_the_centre_takes_its_share_of_the_power() {
    let voice = noise(3, 1, 0.6).remove(0);
    for percent in [0.0, 25.0, 100.0] {
        let output =
            part(&fill(&format!("to=7.1.4 fill-centre={percent}")).play(&spread(&voice, &[HALF; 2])), 0.2, 0.5);
        let whole = power(std::slice::from_ref(&voice));
        assert_close(&[power(&output[2..3]) / whole, power(&output) / whole], &[percent / 100.0, 1.0], 0.03);
        assert!(db(power(&output[3..]) / whole) < -40.0);
    }
}

#[test]
fn a_narrow_centred_sound_amid_ambience_stays_out_of_the_surrounds() {
    let narrow = band(&spread(&noise(8, 1, 1.1)[0], &[3.0 * HALF; 2]), 700.0, 1_300.0);
    let ambience = part(&noise(9, 2, 1.1), 0.0, 1.0);
    let behind = |input: &Channels| power(&band(&part(&fill("to=5.1").play(input)[4..], 0.3, 1.0), 700.0, 1_300.0));
    assert!(db(behind(&sum(&ambience, &narrow)) / behind(&ambience)) < 2.0);
}

#[test]
fn a_clap_gets_no_late_copies() {
    let clap = |channel: &Vec<f32>| [vec![0.0; frames(0.2)], channel.clone(), vec![0.0; frames(0.2)]].concat();
    let output = fill("to=7.1.4 fill-amount=100").play(&noise(4, 2, 0.004).iter().map(clap).collect());
    let energy = |from: f32, to: f32| power(&part(&output, from, to)) * (to - from);
    assert!(db(energy(0.212, 0.4) / energy(0.0, 0.4)) < -20.0);
}

#[test]
fn the_lfe_gets_the_bass_10_db_down_and_only_when_asked() {
    let lfe = |text: &str, hz: f32| level_db(&fill(text).play(&spread(&tone(hz, 0.5), &[HALF; 2]))[3], hz);
    assert!(lfe("to=5.1", 40.0) < -200.0);
    assert_close(&[lfe("to=5.1 fill-lfe=0", 40.0), lfe("to=5.1 fill-lfe=-6", 480.0)], &[-10.3, -64.2], 0.4);
}

#[test]
fn rooms_without_labels_get_every_speaker_filled() {
    for room in [ring(8), ring(64), dome(20)] {
        let run = fill("").into_room(room);
        let (routing, levels) = (run.routing(2), levels_db(&run.play(&noise(5, 2, 0.3))));
        for (port, level_db) in routing.outputs().iter().zip(levels).filter(|(port, _)| port.direction.is_some()) {
            assert!(level_db > -55.0, "speaker {} of {}: {level_db}", port.name, routing.outputs().len());
        }
    }
}

#[test]
fn a_scene_and_headphones_get_the_filled_bed() {
    let input = mix(6, 2, 0.2);
    let bed = fill("to=7.1.4 fill-lfe=0").play(&input);
    for to in ["to=ambix", "to=binaural"] {
        let (at_once, in_turn) = (fill(&format!("{to} fill-lfe=0")).play(&input), run(to).play(&bed));
        assert!(error_db(&part(&at_once, 0.02, 0.2), &part(&in_turn, 0.02, 0.2)) < -80.0, "{to}");
    }
}

#[test]
fn silent_speakers_are_named_with_what_would_feed_them() {
    let said = |text: &str, width: usize| {
        let notice = run(text).routing(width).notices().into_iter().find(|each| each.kind == NoticeKind::SilentOutputs);
        notice.map_or(String::new(), |notice| format!("{} {}", notice.text, notice.remedy))
    };
    assert_eq!(said("to=5.1", 2), "C, LFE, Ls and Rs stay silent. Fill would feed all but LFE.");
    assert_eq!(said("to=7.1 rules=lo-ro", 6), "Lrs and Rrs stay silent. Fill would feed them.");
    assert_eq!(said("to=5.1 fill=on", 2), "LFE stays silent. Fill LFE would feed it.");
    assert_eq!(said("to=lcr fill=on fill-centre=0", 2), "C stays silent. Fill Centre would feed it.");
    assert_eq!(said("to=5.0 fill=on fill-rear=off", 2), "Ls and Rs stay silent. Fill Rear would feed them.");
    assert!(said("to=lcr", 1).starts_with("L and R stay silent. Fill cannot feed them: the input has no pair"));
    assert!(said("to=quad latency=live", 2).ends_with("it needs Latency at full."));
    assert!(said("to=22.2 fill=on", 6).contains("would fold back into"), "{}", said("to=22.2 fill=on", 6));
    assert_eq!([said("to=5.0 fill=on", 2), said("to=stereo", 12), said("height-trim=off", 12)], [""; 3]);
    assert_eq!(fill("to=5.1").routing(2).filled_outputs(), [2, 4, 5]);
}

#[test]
fn the_shown_share_of_ambience_follows_the_signal() {
    let share = |mut input: Channels| {
        let (run, mut snapshot) = (fill("to=quad"), Snapshot::default());
        let mut engine = Engine::on_demand(RATE_HZ, Bus::file(2, None), &run.files, &run.settings);
        engine.process(&mut input.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        engine.observe(&mut snapshot);
        snapshot.ambience_share.unwrap()
    };
    assert!(share(noise(7, 2, 0.6)) > 0.6);
    assert!(share(spread(&noise(7, 1, 0.6)[0], &[0.9, 0.4])) < 0.01);
}
