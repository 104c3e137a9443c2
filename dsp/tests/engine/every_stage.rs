//! No stage allocates when it is switched on or moved. The changes come from the parameter table, so a new parameter
//! fails here until some situation lets it be heard.

use periphon_dsp::{
    Bus, ChannelOrder, Engine, Label, Layout, Param, ParamKind, PreparedResources, Resources, Routing, Settings,
    Snapshot,
};

use crate::monitoring::{correction, house_matrix};
use crate::rooms::dome;
use crate::run::settings;
use crate::signal::*;

/// A low rate keeps this quick, and every stage runs at it.
const LOW_RATE_HZ: f32 = 16_000.0;
const FRAMES: usize = 2400;

/// Bus widths and settings in which, between them, every parameter is heard.
const SITUATIONS: [(usize, &str); 9] = [
    (12, "to=stereo height-mode=virtual distance=2 limiter=on output-gain=12"),
    (12, "to=5.1 height-mode=virtual bass-management=sub-at-0"),
    (12, "from=7.1 to=7.1.4 height-extract=passive"),
    (24, "from=stereo to=7.1.4 fill=on"),
    (2, "to=binaural reverb=-6"),
    (64, "from=ambix from-order=1 order=7"),
    (4, "from=ambix to=stereo"),
    (12, "from=stereo to=7.1.4 panner=on"),
    (12, "from=7.1 to=stereo rules=lo-ro"),
];

/// Plays loud noise from a fresh start, with `change` applied after the first block. Nothing may allocate or free.
fn play(
    engine: &mut Engine,
    start: &Settings,
    width: usize,
    frames: usize,
    change: impl FnOnce(&mut Engine),
) -> Channels {
    let mut channels: Channels =
        noise(1, width, frames as f32 / RATE_HZ).iter().flat_map(|each| spread(each, &[8.0])).collect();
    let (mut first, mut rest): (Vec<_>, Vec<_>) = channels.iter_mut().map(|channel| channel.split_at_mut(50)).unzip();
    let mut snapshot = Box::<Snapshot>::default();
    let allocations = allocation_counter::measure(|| {
        engine.reset();
        engine.set_settings(start);
        engine.process(&mut first);
        change(engine);
        engine.process(&mut rest);
        engine.observe(&mut snapshot);
    });
    assert_eq!((allocations.count_total, allocations.count_current), (0, 0), "{:?}", engine.settings());
    assert!(peak(&channels) < 1000.0, "{:?}", engine.settings());
    channels
}

fn watched_engine(rate_hz: f32, bus: Bus, resources: &Resources) -> Engine {
    let mut engine = Engine::new(rate_hz, bus, resources, &Settings::default());
    engine.set_watching(true);
    engine.restart_loudness();
    engine
}

#[test]
fn every_choice_and_every_number_is_heard_and_none_allocates() {
    let layouts = Resources::default().with_input_layout(dome(9)).with_output_layout(dome(7));
    let mut situations = SITUATIONS
        .map(|(width, text)| (width, settings(text), watched_engine(LOW_RATE_HZ, Bus::host(width, None), &layouts)));
    // The plugin reads the tracker's parameters, and the engine only its pose.
    for &param in Param::ALL.iter().filter(|&&param| !param.spec().is_plugin_only || param == Param::Bypass) {
        let (default, values): (f32, Vec<f32>) = match param.spec().kind {
            ParamKind::Choice { names, .. } => {
                (param.spec().default, (1..names.len()).map(|index| index as f32).collect())
            }
            ParamKind::Number { min, max, .. } => (min, vec![0.3 * min + 0.7 * max]),
            ParamKind::Switch => (0.0, vec![1.0]),
        };
        for value in values {
            let is_heard = situations.iter_mut().any(|(width, settings, engine)| {
                let (mut start, mut changed) = (*settings, *settings);
                start.set(param, default);
                changed.set(param, value);
                Routing::of(&changed, Bus::host(*width, None), &layouts).idle(param).is_none()
                    && part(&play(engine, &start, *width, FRAMES, |engine| engine.set(param, value)), 0.04, 0.05)
                        != part(&play(engine, &start, *width, FRAMES, |_| {}), 0.04, 0.05)
            });
            assert!(is_heard, "{param:?} at {} is heard in none of the situations", param.display(value));
        }
    }
}

#[test]
fn every_resource_is_heard_and_none_allocates() {
    let none = Resources::default();
    for (text, resources) in [
        ("from=custom to=stereo", none.clone().with_input_layout(dome(5))),
        ("to=custom", none.clone().with_output_layout(dome(5))),
        ("to=binaural", none.clone().with_headphone_eq(correction())),
        ("bass-management=sub-at-0", none.clone().with_speaker_eq(correction())),
        ("to=stereo", none.clone().with_matrix(house_matrix())),
    ] {
        let mut engine = watched_engine(LOW_RATE_HZ, Bus::host(6, None), &none);
        let plain = play(&mut engine, &settings(text), 6, FRAMES, |_| {});
        let mut prepared = Some(Box::new(PreparedResources::at_rate(&resources, LOW_RATE_HZ)));
        let changed = play(&mut engine, &settings(text), 6, FRAMES, |engine| {
            prepared = engine.offer(prepared.take().unwrap()).err()
        });
        assert!(prepared.is_none() && changed != plain, "{text}");
    }
}

/// Stages are sized for the bus, and `from` and `to` may name formats that are much wider.
#[test]
fn every_format_fits_the_stages_of_every_bus() {
    let ParamKind::Choice { names, .. } = Param::From.spec().kind else { panic!("it is a choice") };
    let everything = "surround-decode=active height-extract=active height-mode=adaptive downmix=active distance=1 \
                      reverb=-6 limiter=on bass-management=sub-at-0 upmix-ambience=100 upmix-method=tracked order=7";
    for (inputs, outputs) in [(1, 1), (1, 24), (2, 2), (2, 64), (3, 2), (6, 6), (12, 12), (64, 2)] {
        let layouts = Resources::default().with_input_layout(dome(2 * inputs.clamp(2, 31))).with_output_layout(dome(5));
        let mut engine = watched_engine(8000.0, Bus::host(inputs, None).with_output(outputs, None), &layouts);
        for (index, from) in names.iter().enumerate() {
            for (step, to) in
                ["same", "stereo", "5.1", "7.1.4", "22.2", "custom", "ambix", "binaural"].iter().enumerate()
            {
                let more = ["fill=on", "tracker=local from-order=7", "panner=on", "fill=on panner=on", "latency=live"];
                let start =
                    settings(&format!("{everything} from={from} to={to} {}", more[(index + step) % more.len()]));
                play(&mut engine, &start, inputs.max(outputs), 170, |_| {});
            }
        }
    }
}

#[test]
fn a_labelled_bus_sounds_as_the_wider_layout_does_with_its_other_channels_silent() {
    let (narrow, wide) = (Layout::SURROUND_7_1_4, Layout::SURROUND_22_2);
    let (narrow_labels, wide_labels) = (narrow.labels(ChannelOrder::Wav), wide.labels(ChannelOrder::Wav));
    let input = noise(1, narrow_labels.len(), 0.06);
    let place = |label: &Label| narrow_labels.iter().position(|each| each == label);
    let padded: Channels = wide_labels
        .iter()
        .map(|label| place(label).map_or(vec![0.0; input[0].len()], |at| input[at].clone()))
        .collect();
    for text in ["to=binaural tracker=local distance=1", "to=ambix order=2 distance=30"] {
        let play = |bus: Bus, input: &Channels| {
            let mut output = vec![vec![0.0; input[0].len()]; 9];
            Engine::new(RATE_HZ, bus, &Resources::default(), &settings(text).with_input(wide))
                .process_into(input, &mut output);
            output
        };
        let labelled = play(Bus::host(narrow_labels.len(), Some(narrow.into())), &input);
        assert!(error_db(&labelled, &play(Bus::host(wide_labels.len(), None), &padded)) < -100.0, "{text}");
    }
}
