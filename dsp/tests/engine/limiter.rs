//! The true-peak limiter.

use periphon_dsp::{Bus, Engine, Format, Limiter, LoudnessMeter, Resources, Snapshot};

use crate::run::{Run, run};
use crate::signal::*;

fn true_peak_dbtp(channels: &[Vec<f32>]) -> f32 {
    let of_channel = |channel: &Vec<f32>| {
        let mut meter = LoudnessMeter::new(RATE_HZ, Format::usual(1).unwrap(), None);
        meter.process(&[channel], 0..channel.len());
        meter.reading().true_peak_dbtp.map_or(f32::MIN, |dbtp| dbtp as f32)
    };
    channels.iter().map(of_channel).fold(f32::MIN, f32::max)
}

fn loud_noise(channels: usize, seconds: f32) -> Channels {
    let quiet = [vec![0.0; 200]].into_iter().cycle();
    let padded: Channels =
        quiet.zip(noise(1, channels, seconds)).map(|(gap, each)| [&gap[..], &each, &gap].concat()).collect();
    band(&padded, 20.0, 18_000.0).iter().flat_map(|channel| spread(channel, &[60.0])).collect()
}

#[test]
fn no_true_peak_passes_the_ceiling_and_the_loudest_comes_close() {
    let between_samples =
        (0..9600).map(|frame| (frame as f32 / 2400.0).min(2.0) * [1.0, 1.0, -1.0, -1.0][frame % 4]).collect();
    for input in [loud_noise(2, 0.3), vec![between_samples]] {
        for (text, ceiling_dbtp) in [("limiter=on", -1.0), ("limiter=on ceiling=-9 latency=live", -9.0)] {
            let over_db = true_peak_dbtp(&part(&run(text).play(&input), 0.0, 0.19)) - ceiling_dbtp;
            assert!((-0.3..0.0).contains(&over_db), "{text}: {over_db}");
        }
    }
}

#[test]
fn every_sample_is_kept_until_just_before_a_peak_and_again_some_time_after() {
    let mut input = spread(&tone(997.0, 4.0), &[1.0]);
    input[0][frames(0.1)..frames(0.105)].iter_mut().for_each(|sample| *sample *= 8.0);
    let output = run("limiter=on").play(&input);
    assert!(part(&output, 0.0, 0.097) == part(&input, 0.0, 0.097));
    assert!(db(power(&part(&output, 0.4, 0.5)) / power(&part(&input, 0.4, 0.5))) > -0.5);
    assert!(part(&output, 3.8, 4.0) == part(&input, 3.8, 4.0));
}

#[test]
fn a_bass_note_is_turned_down_and_not_distorted() {
    let output = run("limiter=on").play(&spread(&tone(25.0, 0.8), &[8.0]));
    assert!(level_db(&output[0], 75.0) - level_db(&output[0], 25.0) < -90.0);
}

#[test]
fn the_main_channels_share_one_gain_and_the_lfe_has_its_own() {
    let play = |gains: [f32; 6]| part(&run("limiter=on").play(&spread(&tone(100.0, 0.2), &gains)), 0.1, 0.15);
    let levels = |output: Channels| output.chunks(1).map(|channel| 4.0 * peak(channel)).collect::<Vec<_>>();
    assert_close(&levels(play([1.0, 1.0, 1.0, 8.0, 1.0, 1.0])), &[1.0, 1.0, 1.0, 3.545, 1.0, 1.0], 0.01);
    assert_close(&levels(play([1.0, 1.0, 8.0, 1.0, 1.0, 1.0])), &[0.443, 0.443, 3.545, 1.0, 0.443, 0.443], 0.01);
}

#[test]
fn changes_make_no_click_and_a_change_of_format_stays_below_the_ceiling() {
    let input = spread(&tone(220.0, 1.0), &[8.0, 2.0, 6.0, 1.0, 3.0, 3.0]);
    let limited =
        run("limiter=on").at(0.1, "to-channel-order", "film").at(0.25, "to", "stereo").at(0.4, "ceiling", "-6");
    let output = limited.clone().at(0.5, "ceiling", "-1").at(0.6, "to", "7.1").play(&input);
    assert!(true_peak_dbtp(&part(&output, 0.0, 0.95)) < -0.99 && click_db(&part(&output, 0.05, 0.95)) < -60.0);
    let switched = limited.at(0.5, "limiter", "off").at(0.65, "limiter", "on").at(0.8, "bypass", "on");
    assert!(click_db(&part(&switched.play(&input), 0.05, 0.95)) < -60.0);
}

#[test]
fn bypass_is_as_late_as_the_limiter_and_is_not_limited() {
    let input = loud_noise(2, 0.05);
    assert!(run("limiter=on bypass=on").play(&input) == input);
}

#[test]
fn the_limiter_alone_gives_the_engines_samples_at_any_block_size() {
    let input = loud_noise(6, 0.2);
    let expected = Run { block_frames: 7, ..run("limiter=on latency=live") }.play(&input);
    let mut limiter = Limiter::new(RATE_HZ, Format::usual(6).unwrap(), None, -1.0).unwrap();
    let latency = limiter.latency_frames();
    let mut output: Channels = input.iter().map(|channel| [&channel[..], &vec![0.0; latency]].concat()).collect();
    limiter.process(&mut output.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    assert!(output.iter().zip(&expected).all(|(own, engines)| own[latency..] == engines[..]));
    assert!(Limiter::new(RATE_HZ, Format::Binaural, None, 1.0).is_err());
}

#[test]
fn the_snapshot_has_the_reduction_and_the_loudness_after_it() {
    let mut engine = Engine::on_demand(RATE_HZ, Bus::file(1, None), &Resources::default(), &run("limiter=on").settings);
    let (mut snapshot, mut input) = (Snapshot::default(), spread(&tone(997.0, 0.6), &[8.0]));
    engine.restart_loudness();
    engine.process(&mut [&mut input[0]]);
    engine.observe(&mut snapshot);
    let [before, after] = snapshot.loudness.unwrap().map(|side| side.momentary_lufs.unwrap() as f32);
    assert_close(&[snapshot.limiter_reduction_db, before - after], &[7.07; 2], 0.15);
}
