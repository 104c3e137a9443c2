//! When and on which thread the VST3 plugin asks for a restart. Only on Linux does the host supply the event loop.

use std::thread;
use std::time::{Duration, Instant};

use periphon_dsp::Param;
use vst3::Steinberg::Vst::RestartFlags_::{kLatencyChanged, kPrefetchableSupportChanged};
use vst3::Steinberg::Vst::SpeakerArr;

use super::Vst3;
use super::manners::{SAMPLE_32, live_state};
use super::objects::{HostKind, Lane};
use crate::signals::{delayed, noise};

#[test]
fn a_new_latency_can_be_read_at_once_and_is_announced_from_the_event_loop() {
    let plugin = Vst3::set_up(None, &[]);
    let early = plugin.latency_and_tail_frames();
    let plugin = plugin.activated();
    assert!(early == plugin.latency_and_tail_frames() && early.0 == 960 && early.1 > 0);
    let announced = || {
        let latency_frames = plugin.latency_and_tail_frames().0;
        assert!(plugin.restarts().is_empty());
        plugin.run_timer();
        (plugin.restarts(), latency_frames)
    };
    assert_eq!(announced(), (vec![], 960));

    assert!(plugin.load_state(&live_state()));
    assert_eq!(announced(), (vec![kLatencyChanged], 0));
    plugin.set(Param::Latency, 0.0);
    assert_eq!(announced(), (vec![kLatencyChanged], 960));
    let latency = plugin.info(Param::Latency);
    let live = vec![Lane(latency.id, vec![(0, 1.0 / f64::from(latency.stepCount))])];
    thread::scope(|scope| scope.spawn(|| plugin.play_automated(&noise(24, 64), live)).join().unwrap());
    plugin.run_timer();
    assert_eq!((plugin.restarts(), plugin.latency_and_tail_frames().0), (vec![kLatencyChanged], 0));
}

#[test]
fn ardour_hears_of_a_presets_latency_though_it_has_no_run_loop() {
    let plugin = Vst3::initialized(HostKind::Ardour7);
    assert!(plugin.set_up_processing(SAMPLE_32));
    let (plugin, start) = (plugin.activated(), Instant::now());
    assert!(plugin.load_state(&live_state()));
    while !plugin.was_restarted(kLatencyChanged) {
        assert!(start.elapsed() < Duration::from_secs(20), "no restart came");
        thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn the_host_may_not_process_ahead_while_a_tracker_is_on() {
    let port = std::net::UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
    let plugin = Vst3::active(SpeakerArr::kStereo, &[("tracker-port", &port)]);
    assert!(plugin.is_prefetchable());
    plugin.set(Param::Tracker, 1.0 / f64::from(plugin.info(Param::Tracker).stepCount));
    plugin.run_timer();
    assert_eq!((plugin.restarts(), plugin.is_prefetchable()), (vec![kPrefetchableSupportChanged], false));
}

#[test]
fn the_limiter_adds_the_latency_that_is_announced() {
    let plugin = Vst3::active(SpeakerArr::kStereo, &[]);
    plugin.set(Param::Limiter, 1.0 / f64::from(plugin.info(Param::Limiter).stepCount));
    plugin.run_timer();
    let (latency_frames, input) = (plugin.latency_and_tail_frames().0 as usize, noise(2, 3000));
    assert!(plugin.restarts() == [kLatencyChanged] && latency_frames > 960);
    assert!(plugin.play(&input) == delayed(&input, latency_frames));
}
