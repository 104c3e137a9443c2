use crate::run::{Run, run};
use crate::signal::*;

fn chord(width: usize, seconds: f32) -> Channels {
    spread(&tone(220.0, seconds), &(0..width).map(|channel| (2.4 * channel as f32).cos()).collect::<Vec<_>>())
}

#[test]
fn no_change_clicks_and_each_arrives() {
    for (width, text, id, values) in [
        (12, "", "to", "stereo binaural ambix 22.2 mono same"),
        (12, "to=5.1", "height-mode", "virtual wide adaptive fold"),
        (12, "to=5.1 height-mode=wide", "elevation", "60 15"),
        (12, "to=stereo", "downmix", "active passive"),
        (12, "to=stereo", "lfe-gain", "10 -60"),
        (12, "to=stereo", "rules", "itu lt-rt lt-rt-90 lo-ro"),
        (12, "to=stereo rules=lo-ro", "lfe-fold", "full low"),
        (12, "to=stereo rules=lo-ro", "centre-trim", "off 12"),
        (12, "to=binaural", "surround-trim", "12 off"),
        (12, "to=5.1 height-mode=virtual", "height-trim", "off 12"),
        (2, "to=7.1.4 surround-decode=active fill=on", "surround-trim", "off 6"),
        (2, "to=7.1.4", "fill", "on off on off"),
        (2, "to=7.1.4 fill=on", "fill-amount", "0 100"),
        (2, "to=7.1.4 fill=on", "height-level", "-24 6"),
        (6, "from=quad to=7.1.4 fill=on", "fill-centre", "100 0"),
        (2, "to=5.1 fill=on", "fill-lfe", "10 -20"),
        (12, "", "to-channel-order", "film itu"),
        (12, "to=stereo", "bypass", "on off"),
        (2, "", "output-gain", "-60 12"),
        (2, "distance-level=100", "distance", "0.1 50 3 10"),
        (2, "distance=0.3", "exciter", "off soft"),
        (2, "to=5.1", "surround-decode", "active passive off"),
        (8, "to=7.1.4", "height-extract", "active mono classic passive"),
        (8, "to=7.1.4 height-extract=active", "height-level", "-24 6"),
        (4, "from=ambix to=7.1.4", "order", "1 7 2"),
        (4, "from=ambix to=7.1.4", "upmix-method", "classic tracked multi-wave"),
        (4, "from=ambix to=7.1.4", "decoder", "basic"),
        (4, "from=ambix to=binaural", "upmix", "0 60"),
        (4, "from=ambix to=binaural", "yaw", "170 -40"),
        (4, "from=ambix to=5.1", "from", "fuma quad n3d"),
    ] {
        let values: Vec<&str> = values.split(' ').collect();
        let end = 0.15 * values.len() as f32 + 0.6;
        let walk = values
            .iter()
            .enumerate()
            .fold(run(text), |run, (step, value)| run.at(0.1511 + 0.15 * step as f32, id, value));
        let (input, last) = (chord(width, end), run(&format!("{text} {id}={}", values[values.len() - 1])));
        let (output, settled) = (walk.play(&input), last.play(&input));
        let click_db = click_db(&part(&output, 0.1, end - 0.05));
        assert!(click_db < -50.0, "{id}: {click_db}");
        let error_db =
            error_db(&part(&output[..settled.len()], end - 0.1, end - 0.05), &part(&settled, end - 0.1, end - 0.05));
        assert!(error_db < -35.0, "{id}: {error_db}");
    }
}

#[test]
fn a_change_starts_at_its_sample_whatever_the_latency() {
    let input = noise(1, 6, 0.1);
    for text in ["to=stereo", "to=stereo latency=live", "to=ambix height-extract=active"] {
        for (id, value) in [("output-gain", "-20"), ("lfe-gain", "-20"), ("distance", "30")] {
            let (changed, steady) = (run(text).at(0.05, id, value).play(&input), run(text).play(&input));
            let first = (0..input[0].len()).find(|&frame| changed[0][frame] != steady[0][frame]).unwrap();
            // The STFT's window lets what precedes it reach back.
            let reach_frames = if id == "distance" && text.contains("active") { 960 } else { 0 };
            assert!((frames(0.05) - reach_frames..=frames(0.05)).contains(&first), "{id} under {text}: {first}");
        }
    }
}

#[test]
fn a_change_before_the_first_frame_does_not_glide() {
    let input = noise(2, 6, 0.05);
    assert_eq!(
        run("").at(0.0, "to", "5.0").at(0.0, "output-gain", "-6").play(&input)[..5],
        run("to=5.0 output-gain=-6").play(&input)
    );
}

#[test]
fn changes_during_a_crossfade_wait_and_the_latest_wins() {
    let input = chord(6, 0.4);
    let hurried = run("to=5.0").at(0.1, "to", "mono").at(0.105, "to", "quad").at(0.11, "to", "stereo").play(&input);
    assert!(click_db(&part(&hurried, 0.05, 0.4)) < -70.0);
    assert_eq!(part(&hurried[..2], 0.25, 0.4), part(&run("to=stereo").play(&input), 0.25, 0.4));
}

#[test]
fn a_ramp_through_other_choices_neither_dips_nor_clicks() {
    for text in ["to=stereo", "to=stereo latency=live", "to=stereo latency=live limiter=on"] {
        let ramp = run(text)
            .at(0.1, "to", "5.1")
            .at(0.1015, "to", "ambix")
            .at(0.103, "to", "same")
            .at(0.104, "to", "binaural");
        let level_db = |run: &Run| db(power(&part(&run.play(&noise(1, 12, 0.3))[..2], 0.1, 0.2)));
        let loss_db = level_db(&run(text).at(0.1, "to", "binaural")) - level_db(&ramp);
        assert!(loss_db < 0.3, "{text}: {loss_db}");
        let click_db = click_db(&part(&ramp.play(&chord(12, 0.3)), 0.05, 0.25));
        assert!(click_db < -50.0, "{text}: {click_db}");
    }
}

#[test]
fn bypass_lines_up_with_the_processed_signal() {
    let input = noise(3, 2, 0.3);
    let toggled: Run = run("").at(0.05, "bypass", "on").at(0.15, "bypass", "off");
    assert!(error_db(&toggled.play(&input), &input) < -120.0);
    assert_eq!(run("to=quad distance=1 output-gain=-9 bypass=on").play(&input)[..2], input);
}

#[test]
fn a_change_during_a_glide_arrives_as_soon_as_any_other() {
    for (width, text, id, first, second) in [
        (4, "from=ambix", "yaw", "1", "90"),
        (6, "to=ambix", "pitch", "-10", "60"),
        (4, "from=ambix order=1 to=5.1", "decoder", "basic", "max-re"),
        (12, "to=5.1 height-mode=virtual", "elevation", "36", "60"),
        (2, "", "output-gain", "-1", "-20"),
    ] {
        let input = chord(width, 0.2);
        let settled = run(&format!("{text} {id}={second}")).play(&input);
        for seconds in [0.101, 0.107, 0.115] {
            let output = run(text).at(0.1, id, first).at(seconds, id, second).play(&input);
            let [output_end, settled_end] =
                [&output, &settled].map(|each| part(each, seconds + 0.021, seconds + 0.024));
            assert!(error_db(&output_end, &settled_end) < -45.0, "{id} at {seconds} s");
            assert!(click_db(&part(&output, 0.05, 0.18)) < -50.0, "{id} at {seconds} s");
        }
    }
}
