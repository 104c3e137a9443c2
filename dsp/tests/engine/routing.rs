//! What is shown must be what is heard.

use periphon_dsp::{Bus, CustomSpeaker, Engine, Param, ParamKind, Snapshot};

use crate::rooms::edited;
use crate::run::{Run, run};
use crate::signal::*;

#[test]
fn the_shown_gains_are_the_engines() {
    for (width, text) in [
        (24, "to=5.1 lfe-gain=-3 to-channel-order=film"),
        (12, "to=mono"),
        (2, "to=7.1.4 surround-decode=active height-extract=active height-level=-4"),
        (2, "to=5.1.2 surround-decode=passive height-extract=classic centre-trim=3 surround-trim=-6"),
        (16, "from=9.1.6 to=stereo rules=lt-rt lfe-fold=low height-trim=-6"),
        (8, "to=fuma pitch=30"),
        (4, "from=ambix to=7.1.4 roll=10"),
        (7, "from=circular to=n3d yaw=10"),
    ] {
        let routes = run(text).routing(width).passive_routes();
        for (input, outputs) in run(&format!("{text} latency=live")).impulse_responses(width, 2048).iter().enumerate() {
            for (output, response) in outputs.iter().enumerate() {
                let route = routes.iter().find(|route| (route.input, route.output) == (input, output));
                let shown = route.map_or(0.0, |route| route.gain_at(0.0));
                assert_close(&[response.iter().sum()], &[shown], 1e-3);
            }
        }
    }
}

#[test]
fn a_height_mode_shows_the_speakers_that_it_uses() {
    for mode in ["virtual", "wide"] {
        let run = run(&format!("to=5.1 height-mode={mode}"));
        let (routing, responses) = (run.routing(12), run.impulse_responses(12, 2048));
        for (output, response) in responses[8].iter().enumerate() {
            let route = routing.routes().iter().find(|route| (route.input, route.output) == (8, output));
            let heard =
                ((0..12).map(|step| magnitude(response, 1e3 * (step as f32 / 3.0).exp2()).powi(2)).sum::<f32>() / 12.0)
                    .sqrt();
            assert_close(&[heard], &[route.map_or(0.0, |route| route.gain)], 0.05);
        }
    }
}

#[test]
fn a_control_is_called_idle_exactly_when_moving_it_changes_nothing() {
    for (width, text) in [
        (12, "to=5.1"),
        (8, "to=stereo height-extract=passive height-mode=wide distance=3"),
        (2, "to=binaural distance=20"),
        (4, "from=ambix from-order=1 to=7.1.4"),
        (4, "from=ambix from-order=1 to=mono"),
        (6, "to=stereo rules=lt-rt"),
        (2, "to=7.1.4 fill=on"),
        (6, "to=7.1 fill=on"),
        (6, "to=quad panner=on pan-elevation=20 height-mode=virtual distance=2 distance-channels=fronts"),
        (1, "to=binaural panner=on distance=0.5 distance-channels=heights"),
        (12, "to=5.1 height-mode=virtual height-amount=50"),
    ] {
        let (before, input) = (run(&format!("pan-azimuth=20 {text}")), noise(1, width, 0.05));
        let (routing, sound) = (before.routing(width), before.play(&input));
        for &param in Param::ALL.iter().filter(|param| {
            ![Param::Latency, Param::Limiter, Param::Tracker, Param::Bypass, Param::FromOrder].contains(param)
        }) {
            let values = match param.spec().kind {
                ParamKind::Choice { names, .. } => (0..names.len().min(5)).map(|index| index as f32).collect(),
                ParamKind::Number { min, max, .. } => vec![0.7 * min + 0.3 * max],
                ParamKind::Switch => vec![1.0],
            };
            let has_effect = values.into_iter().any(|value| {
                let mut after: Run = before.clone();
                after.settings.set(param, value);
                after.play(&input) != sound
            });
            assert_eq!(routing.idle(param).is_none(), has_effect, "{param:?} under {text}");
        }
    }
}

#[test]
fn derived_heights_are_metered_under_every_height_mode() {
    for mode in ["virtual", "wide", "adaptive"] {
        let run = run(&format!("to=5.1 height-extract=passive height-mode={mode}"));
        let (mut engine, mut snapshot) =
            (Engine::on_demand(RATE_HZ, Bus::file(6, None), &run.files, &run.settings), Snapshot::default());
        engine.set_watching(true);
        let mut channels = spread(&tone(500.0, 0.1), &[0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
        engine.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        engine.observe(&mut snapshot);
        assert_close(&snapshot.source_peaks[6..8], &[0.25 * 0.871, 0.25 * 0.49], 0.05);
    }
}

#[test]
fn the_shown_response_is_the_measured_one_at_every_frequency_and_in_rooms() {
    let raised = |elevation_deg: f32| {
        let raise = |speakers: &mut [CustomSpeaker]| {
            speakers[3..].iter_mut().for_each(|each| each.direction.elevation_deg = elevation_deg)
        };
        run("").into_room(edited("5.0", raise).unwrap())
    };
    for run in [run("to=5.1"), run("to=mono"), raised(10.0), raised(25.0), raised(50.0)] {
        let routes = run.routing(24).passive_routes();
        for (input, outputs) in run.impulse_responses(24, 4096).iter().enumerate() {
            for (output, response) in outputs.iter().enumerate() {
                let route = routes.iter().find(|route| (route.input, route.output) == (input, output));
                for hz in [60.0, 250.0, 1_000.0, 4_000.0, 12_000.0] {
                    let shown = route.map_or(0.0, |route| route.gain_at(hz));
                    assert_close(&[magnitude(response, hz)], &[shown], 0.025 * shown + 1e-3);
                }
            }
        }
    }
}
