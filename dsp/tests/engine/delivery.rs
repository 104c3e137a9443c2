//! The standard downmixes, the trims and the LFE.

use std::f32::consts::FRAC_1_SQRT_2 as HALF;
use std::sync::Arc;

use periphon_dsp::{Layout, NoticeKind, Param};

use crate::rooms::edited;
use crate::run::run;
use crate::signal::*;

#[test]
fn five_one_folds_to_stereo_as_each_standard_says() {
    let lo_ro = [1.0, 0.0, 0.0, 1.0, HALF, HALF, 0.0, 0.0, HALF, 0.0, 0.0, HALF];
    for rules in ["itu", "lo-ro"] {
        assert_close(&run(&format!("to=stereo rules={rules}")).gains(6).concat(), &lo_ro, 1e-6);
    }
    let lt_rt = [1.0, 0.0, 0.0, 1.0, HALF, HALF, 0.0, 0.0, -0.871, 0.49, -0.49, 0.871];
    assert_close(&run("to=stereo rules=lt-rt").gains(6).concat(), &lt_rt, 1e-6);
    assert_close(&run("to=mono rules=lt-rt").gains(6).concat(), &[HALF, HALF, 1.0, 0.0, 0.5, 0.5], 1e-6);
}

#[test]
fn lo_ro_keeps_the_sides_out_of_the_fronts_and_itu_does_not() {
    let side = |text: &str, width: usize, channel: usize| run(text).gains(width).swap_remove(channel);
    assert_close(&side("to=5.1 rules=lo-ro", 8, 6), &[0.0, 0.0, 0.0, 0.0, 1.0, 0.0], 1e-6);
    assert_close(&side("to=5.1 rules=itu", 8, 6), &[HALF, 0.0, 0.0, 0.0, HALF, 0.0], 1e-6);
    assert_close(
        &side("to=5.1 rules=itu", 24, 10)[..5],
        &[(1.0f32 / 3.0).sqrt(), 0.0, 0.0, 0.0, (2.0f32 / 3.0).sqrt()],
        1e-6,
    );
    assert_eq!([side("to=7.1 rules=lo-ro", 6, 4)[6], side("to=7.1 rules=itu", 6, 4)[4]], [1.0; 2]);
}

#[test]
fn the_standard_rules_drop_no_main_channel_and_have_no_equalizer() {
    for rules in ["itu", "lo-ro", "lt-rt-90"] {
        for (from, to) in Layout::all().flat_map(|from| Layout::all().map(move |to| (from, to))) {
            let text = format!("from={} to={} rules={rules} lfe-fold=full", from.name(), to.name());
            let routing = run(&text).routing(from.channel_count());
            for input in 0..from.channel_count() {
                let routes = || routing.routes().iter().filter(|route| route.input == input);
                // A sound behind is in both of Lt/Rt's surrounds, which add.
                let most_db = if rules == "lt-rt-90" && to.name() == "stereo" { 2.7 } else { 0.1 };
                assert!(
                    (-6.1..most_db).contains(&db(routes().map(|route| route.gain.powi(2)).sum())),
                    "{text}: {input}"
                );
                assert!(routes().all(|route| route.equalizer == 0), "{text}");
            }
        }
    }
}

#[test]
fn two_lfes_share_one_at_half_their_power() {
    let gains = run("to=5.1 rules=itu").gains(24);
    assert_close(&[gains[3][3], gains[9][3]], &[HALF; 2], 1e-6);
}

#[test]
fn with_the_surrounds_at_90_degrees_a_pan_along_the_side_does_not_cancel() {
    for hz in [30.0, 200.0, 3_000.0, 16_000.0] {
        let input = spread(&tone(hz, 0.5), &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
        let level = |rules: &str| level_db(&run(&format!("to=stereo latency=live rules={rules}")).play(&input)[0], hz);
        assert_close(&[level("lt-rt"), level("lt-rt-90")], &[db(0.129 * 0.129), db(1.0 + 0.871 * 0.871)], 0.1);
    }
}

#[test]
fn the_active_downmix_leaves_lt_rt_alone_and_says_so() {
    let (input, active) = (spread(&tone(500.0, 0.3), &[1.0; 6]), run("to=stereo rules=lt-rt downmix=active"));
    assert_eq!(active.play(&input), run("to=stereo rules=lt-rt").play(&input));
    assert!(active.routing(6).idle(Param::Downmix).unwrap().contains("Lt/Rt"));
}

#[test]
fn a_labelled_room_follows_the_rules_and_keeps_its_trims() {
    let room = edited("5.0", |speakers| (speakers[3].direction.elevation_deg, speakers[3].gain) = (25.0, 0.5)).unwrap();
    let gains = run("rules=lo-ro").into_room(room).gains(12);
    assert_close(&[gains[4][3], gains[6][3], gains[10][3], gains[6][0]], &[0.5, 0.5, 0.5, 0.0], 1e-6);
}

#[test]
fn trims_scale_the_inputs_on_every_path() {
    let (input, centre, surround) = (noise(1, 12, 0.1), 10f32.powf(0.225), 10f32.powf(-0.15));
    let gains = [1.0, 1.0, centre, 1.0, surround, surround, surround, surround, 0.0, 0.0, 0.0, 0.0];
    let scaled: Channels = input.iter().zip(gains).map(|(channel, gain)| spread(channel, &[gain]).remove(0)).collect();
    for text in
        ["", "to=stereo downmix=active", "to=5.1 height-mode=adaptive", "to=ambix", "to=binaural", "to=22.2 fill=on"]
    {
        let trimmed = run(&format!("{text} centre-trim=4.5 surround-trim=-3 height-trim=-inf")).play(&input);
        assert!(error_db(&trimmed, &run(text).play(&scaled)) < -70.0, "{text}");
    }
}

#[test]
fn trims_scale_what_the_decoder_derives() {
    let input = noise(2, 2, 0.1);
    for form in ["passive", "active"] {
        let text = format!("to=5.0.2 surround-decode={form} height-extract=passive");
        let (plain, trimmed) =
            (run(&text).play(&input), run(&format!("{text} centre-trim=-20 surround-trim=off")).play(&input));
        assert_eq!(trimmed[..2], plain[..2]);
        assert!(error_db(&trimmed[2..3], &spread(&plain[2], &[0.1])) < -100.0);
        assert_eq!(peak(&trimmed[3..]), 0.0);
    }
}

#[test]
fn an_input_rooms_gain_scales_its_channel() {
    for text in ["", "to=stereo", "to=ambix"] {
        let gains = |gain: f32| {
            let mut run = run(&format!("from=custom {text}"));
            run.files.input_layout = Some(Arc::new(edited("lcr", |speakers| speakers[2].gain = gain).unwrap()));
            assert!(gain == 1.0 || !run.routing(3).is_untouched());
            run.gains(3)
        };
        let (plain, halved) = (gains(1.0), gains(0.5));
        assert_eq!(halved[..2], plain[..2]);
        assert_close(&halved[2], &spread(&plain[2], &[0.5])[0], 1e-6);
    }
}

#[test]
fn the_lfe_is_dropped_with_a_word_or_folded_whole_or_below_120_hz() {
    for to in ["stereo", "ambix", "binaural"] {
        let level = |text: &str, hz: f32| {
            level_db(
                &run(&format!("to={to} {text}")).play(&spread(&tone(hz, 0.5), &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0]))[0],
                hz,
            )
        };
        let full_db = level("", 480.0);
        assert!(level("rules=lo-ro", 40.0) < -200.0);
        assert_close(&[level("rules=lo-ro lfe-fold=full", 480.0)], &[full_db], 1e-3);
        let low = [40.0, 120.0, 480.0].map(|hz| level("lfe-fold=low", hz) - full_db);
        assert_close(&low, &[0.0, -3.0, -48.2], 0.1);
        let is_told =
            |text: &str| run(text).routing(6).notices().iter().any(|notice| notice.kind == NoticeKind::DroppedLfe);
        assert!(is_told(&format!("to={to} rules=itu")) && !is_told(&format!("to={to}")));
    }
    assert_eq!(run("to=7.1 rules=lo-ro lfe-fold=low").gains(6)[3][3], 1.0);
}
