//! Above 64 kHz each hop's work is spread over several blocks, which must not be heard.

use periphon_dsp::{Bus, Engine, Resources};

use crate::run::{Run, run, settings};
use crate::signal::*;

/// Bus widths and settings that, between them, run every stage that works on spectra, or that shares their delay.
const SPECTRAL: [(usize, &str); 9] = [
    (2, "to=quad surround-decode=active height-extract=active downmix=active height-mode=adaptive"),
    (2, "to=22.2 surround-decode=active fill=on fill-lfe=0"),
    (8, "to=5.1.4 fill=on downmix=active"),
    (24, "to=5.1 downmix=active"),
    (4, "from=ambix order=5 upmix-ambience=100"),
    (4, "from=ambix to=7.1.4 upmix-method=classic"),
    (4, "from=ambix to=5.1 upmix-method=tracked"),
    (4, "from=ambix to=binaural order=5 yaw=30"),
    (16, "from=ambix to=binaural"),
];

#[test]
fn the_output_is_that_of_the_same_rate_without_the_added_latency() {
    let rates_hz = [64_000.0, 64_000.01];
    let latency_frames =
        |rate_hz| Engine::on_demand(rate_hz, Bus::file(2, None), &Resources::default(), &settings("")).latency_frames();
    assert_eq!(rates_hz.map(latency_frames), [1280, 1344]);
    // An HRTF's filters are not quite the same at the two rates.
    for (width, text) in SPECTRAL.into_iter().filter(|(_, text)| !text.contains("binaural")) {
        // The two rates differ in whether the bin at 24 kHz is upmixed, so the input stays below it.
        let input = band(&noise(1, width, 0.15), 1.0, 12_000.0);
        let [at_once, spread] = rates_hz.map(|rate_hz| part(&Run { rate_hz, ..run(text) }.play(&input), 0.03, 0.11));
        let error_db = error_db(&spread, &at_once);
        assert!(error_db < -60.0, "{text}: {error_db}");
    }
}

#[test]
fn what_the_upmix_adds_at_the_ears_is_in_time_with_the_rest() {
    let scene = spread(&noise(1, 1, 0.3)[0], &plane_wave(70.0, 10.0, 3));
    let bass = |text: &str, scene: &[Vec<f32>]| {
        let ears = Run { rate_hz: 96_000.0, ..run(&format!("from=ambix to=binaural {text}")) }.play(&scene.to_vec());
        band(&band(&ears[..2], 1.0, 200.0), 1.0, 200.0)
    };
    let [plain_db, upmixed_db] =
        ["order=1", "order=3"].map(|text| error_db(&bass(text, &scene[..4]), &bass("", &scene)));
    assert!(upmixed_db < plain_db - 10.0, "{upmixed_db} against {plain_db}");
}

#[test]
fn the_block_size_changes_no_sample_even_through_crossfades() {
    for ((width, text), rate_hz) in SPECTRAL.into_iter().zip([96_000.0, 88_200.0, 192_000.0].repeat(3)) {
        let changing = Run { rate_hz, ..run(text) }
            .at(0.0413, "upmix-ambience", "30")
            .at(0.0617, "fill-amount", "20")
            .at(0.0821, "to", "7.1.2");
        let input = noise(2, width, 0.25);
        let expected = changing.play(&input);
        assert!(Run { block_frames: 37, ..changing }.play(&input) == expected, "{text}");
    }
}

#[test]
fn bypass_and_unused_channels_have_the_same_latency() {
    let input = noise(3, 4, 0.1);
    for text in ["", "bypass=on", "from=stereo"] {
        let mut engine = Engine::new(96_000.0, Bus::host(4, None), &Resources::default(), &settings(text));
        let mut output = input.clone();
        engine.process(&mut output.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        assert_eq!(engine.latency_frames(), 2048);
        let heard = output.iter().zip(&input).filter(|(output, _)| output.iter().any(|&sample| sample != 0.0));
        assert!(heard.clone().count() >= 2, "{text}");
        assert!(heard.into_iter().all(|(output, input)| output[2048..] == input[..input.len() - 2048]), "{text}");
    }
}
