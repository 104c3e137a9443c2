//! What `auto` and `same` come to on a host's bus, and what the user is told.

use periphon_dsp::{Bus, Engine, Format, NoticeKind, Origin, Param, Resources, Routing, Snapshot};

use crate::run::settings;
use crate::signal::*;

fn on_bus(text: &str, bus: Bus) -> Routing {
    Routing::of(&settings(text), bus, &Resources::default())
}

fn warnings(routing: &Routing) -> Vec<NoticeKind> {
    routing.notices().iter().map(|notice| notice.kind).filter(|&kind| kind != NoticeKind::Assumed).collect()
}

fn one_frame(text: &str, bus: Bus, frame: &[f32]) -> Vec<f32> {
    let mut frame = frame.to_vec();
    let mut engine = Engine::on_demand(RATE_HZ, bus, &Resources::default(), &settings(&format!("latency=live {text}")));
    engine.process(&mut frame.chunks_mut(1).collect::<Vec<_>>());
    frame
}

#[test]
fn auto_prefers_what_is_declared_then_what_is_usual_then_a_guess() {
    let choice = |bus| Some(on_bus("", bus)).map(|routing| (routing.from().name(), routing.origin())).unwrap();
    assert_eq!(choice(Bus::host(4, Format::from_mask(0x33, 4))), ("quad", Origin::Declared));
    assert_eq!(choice(Bus::host(6, None)), ("5.1", Origin::Usual));
    assert_eq!(choice(Bus::host(4, None)), ("ambix", Origin::Guessed));
}

#[test]
fn a_hosts_own_channel_order_is_kept() {
    let bus = Bus::host(7, Format::from_mask(0x70F, 7));
    let frame = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
    assert_eq!(one_frame("", bus, &frame), frame);
    assert_eq!(one_frame("from=6.1 to=6.1", bus, &frame), frame);
}

#[test]
fn spare_channels_pass_under_same_and_are_silent_otherwise() {
    let (bus, frame) = (Bus::host(4, None), [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(one_frame("from=stereo", bus, &frame), frame);
    assert_eq!(one_frame("from=stereo to=stereo", bus, &frame), [1.0, 2.0, 0.0, 0.0]);
}

#[test]
fn formats_wider_than_the_bus_are_narrowed_with_a_warning() {
    let routing = on_bus("from=stereo to=7.1.4", Bus::host(6, None));
    assert_eq!(
        (routing.to().name(), warnings(&routing)),
        ("5.1", vec![NoticeKind::BusTooNarrow, NoticeKind::SilentOutputs])
    );
    let routing = on_bus("from=5.1 to=stereo", Bus::host(2, None));
    assert_eq!(warnings(&routing), [NoticeKind::MissingInputs]);
    assert_eq!(one_frame("from=5.1 to=stereo", Bus::host(2, None), &[1.0, 2.0]), [1.0, 2.0]);
}

#[test]
fn the_order_is_held_to_what_the_output_can_take() {
    let outcome =
        |text, width| Some(on_bus(text, Bus::host(width, None))).map(|r| (r.scene_order(), warnings(&r))).unwrap();
    assert_eq!(outcome("from=stereo to=ambix", 12), (Some(2), vec![]));
    assert_eq!(outcome("from-order=1 order=7", 16), (Some(3), vec![NoticeKind::BusTooNarrow]));
    assert_eq!(outcome("from-order=1 to=fuma order=7", 64), (Some(3), vec![NoticeKind::OrderTooHigh]));
    assert_eq!(outcome("to=binaural order=7", 4), (Some(7), vec![]));
}

#[test]
fn stages_that_cannot_run_are_named_with_the_reason() {
    let routing = on_bus("to=5.1.2 height-extract=active", Bus::file(2, None));
    assert_eq!(warnings(&routing), [NoticeKind::StageIdle, NoticeKind::SilentOutputs]);
    assert!(routing.idle(Param::HeightExtract).unwrap().contains("no surround pair"));
    assert_eq!(
        warnings(&on_bus("to=stereo downmix=active latency=live", Bus::file(6, None))),
        [NoticeKind::NoLookAhead]
    );
    assert_eq!(warnings(&on_bus("to=custom", Bus::file(6, None))), [NoticeKind::NoCustomLayout]);
}

#[test]
fn signal_on_inputs_that_the_format_lacks_is_a_warning() {
    let (text, bus) = ("from=stereo to=mono", Bus::host(6, None));
    let (mut engine, mut snapshot) =
        (Engine::on_demand(RATE_HZ, bus, &Resources::default(), &settings(text)), Snapshot::default());
    engine.set_watching(true);
    for (mut frame, is_warned) in [([0.5, 0.0, 0.0, 0.0, 0.5, 0.0], true), ([0.5, 0.5, 0.0, 0.0, 0.0, 0.0], false)] {
        engine.process(&mut frame.chunks_mut(1).collect::<Vec<_>>());
        engine.observe(&mut snapshot);
        let notice = on_bus(text, bus).unused_input_notice(&snapshot);
        assert_eq!(notice.is_some_and(|notice| notice.text.contains("input 5")), is_warned);
    }
}

fn labelled(mask: u32) -> Bus {
    let width = mask.count_ones() as usize;
    Bus::host(width, Format::from_mask(mask, width))
}

fn told(text: &str, bus: Bus) -> Vec<String> {
    on_bus(text, bus).notices().into_iter().map(|notice| notice.text).collect()
}

#[test]
fn the_user_is_told_where_a_hosts_labels_put_a_format() {
    assert_eq!(told("to=5.1.4", labelled(0x2D63F)), ["The host's labels put 5.1.4 on outputs 1 to 6, 9 to 12."]);
    assert_eq!(told("from=quad to=stereo", labelled(0x3F)), ["The host's labels put quad on inputs 1 to 2, 5 to 6."]);
    assert_eq!(told("to=5.1", labelled(0x2D63F)), [""; 0]);
    assert_eq!(warnings(&on_bus("to=5.1.2", labelled(0x63F))), [NoticeKind::LabelsIgnored, NoticeKind::SilentOutputs]);
    assert_eq!(warnings(&on_bus("", labelled(0x3F).with_output(4, None))), [NoticeKind::OutputAssumed]);
    assert!(told("", Bus::host_default())[0].ends_with("taken as 7.1.4."));
}

#[test]
fn an_output_that_was_left_at_the_unchosen_width_passes_a_narrower_input() {
    assert!(on_bus("", Bus::host(12, None).with_output(Bus::HOST_DEFAULT_WIDTH, None)).is_untouched());
}

#[test]
fn another_channel_order_overrules_a_hosts_labels() {
    let frame = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    assert_eq!(one_frame("from=5.0 to=5.0", labelled(0x3F), &frame), [1.0, 2.0, 3.0, 0.0, 5.0, 6.0]);
    assert_eq!(
        one_frame("from=5.0 to=5.0 to-channel-order=itu", labelled(0x3F), &frame),
        [1.0, 2.0, 3.0, 5.0, 6.0, 0.0]
    );
    assert_eq!(
        one_frame("from=5.0 to=5.0 from-channel-order=itu", labelled(0x3F), &frame),
        [1.0, 2.0, 3.0, 0.0, 4.0, 5.0]
    );
}

#[test]
fn meters_and_warnings_follow_a_hosts_labels() {
    let (text, bus) = ("from=5.0 to=quad latency=live", labelled(0x3F));
    let (mut engine, mut snapshot) =
        (Engine::on_demand(RATE_HZ, bus, &Resources::default(), &settings(text)), Snapshot::default());
    engine.set_watching(true);
    engine.process(&mut [0.0, 0.0, 0.0, 0.25, 0.5, 0.0].chunks_mut(1).collect::<Vec<_>>());
    engine.observe(&mut snapshot);
    assert_eq!((snapshot.input_peaks[3], snapshot.output_peaks[2]), (0.5, 0.5), "Ls of 5.0 and of quad");
    assert!(on_bus(text, bus).unused_input_notice(&snapshot).unwrap().text.contains("input 4,"));
}
