//! The audio thread: keeps the engine in step with parameters, resources and state loads.

use std::sync::Arc;

use periphon_dsp::{Burst, Engine, PreparedResources};
use triple_buffer::Output;

use crate::link::{Link, Monitoring, SnapshotSender};
use crate::tracker::FACING_FRONT;

/// A panel that has not drawn for this long is out of sight, and so is its solo lamp.
const MONITORING_SECONDS: f32 = 2.0;

pub(crate) struct Processor {
    link: Arc<Link>,
    engine: Engine,
    snapshots: SnapshotSender,
    monitoring: Output<Monitoring>,
    bursts: Output<Option<Burst>>,
    /// Resources that have arrived but not yet reached the engine.
    waiting_resources: Option<Box<PreparedResources>>,
    loudness_restarts: u32,
    monitoring_frames: usize,
    monitoring_frames_left: usize,
}

impl Processor {
    /// Allocates. A link runs one processor at a time.
    pub(crate) fn start(link: Arc<Link>, rate_hz: f32) -> Self {
        let mut engine = link.start_engine(rate_hz);
        let loudness_restarts = link.swap_loudness(None).map_or(0, |(measurement, restarts)| {
            engine.resume_loudness(measurement);
            restarts
        });
        link.update_tracker();
        Self {
            snapshots: link.connect_snapshots(rate_hz),
            monitoring: link.exchange().connect_monitoring(),
            bursts: link.exchange().connect_bursts(),
            link,
            engine,
            waiting_resources: None,
            loudness_restarts,
            monitoring_frames: (MONITORING_SECONDS * rate_hz) as usize,
            monitoring_frames_left: 0,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.engine.reset();
    }

    pub(crate) fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.follow_link();
        let frames = channels.first().map_or(0, |channel| channel.len());
        self.follow_audition(frames);
        let exchange = self.link.exchange();
        let is_watched = exchange.is_watched();
        self.engine.set_watching(is_watched);
        let restarts = exchange.loudness_restarts();
        if std::mem::replace(&mut self.loudness_restarts, restarts) != restarts {
            self.engine.restart_loudness();
        }
        self.engine.process(channels);

        while let Some(resources) = self.engine.take_retired() {
            exchange.retire(resources);
        }
        if is_watched {
            self.snapshots.send(&mut self.engine, frames);
        }
    }

    /// A bounce is never soloed, dimmed or summed to mono, and never holds a burst.
    fn follow_audition(&mut self, frames: usize) {
        let burst = self.bursts.update().then(|| *self.bursts.output_buffer()).flatten();
        self.monitoring_frames_left = if self.monitoring.update() {
            self.monitoring_frames
        } else {
            self.monitoring_frames_left.saturating_sub(frames)
        };
        let audition = self.engine.audition();
        if self.link.exchange().is_bouncing() {
            return audition.stop();
        }
        let Monitoring { mutes: [inputs, outputs], is_dimmed, is_mono } =
            if self.monitoring_frames_left > 0 { *self.monitoring.output_buffer() } else { Monitoring::default() };
        audition.mute(inputs, outputs);
        audition.set_dim(is_dimmed);
        audition.set_mono(is_mono);
        burst.into_iter().for_each(|burst| audition.play(burst));
    }

    fn follow_link(&mut self) {
        let exchange = self.link.exchange();
        let read = || {
            exchange.receive_resources(&mut self.waiting_resources);
            self.link.settings()
        };
        // In the middle of a state load, play on as before.
        let Some(settings) = exchange.between_loads(read) else { return };
        self.engine.set_settings(&settings);
        let orientation = if exchange.is_bouncing() { FACING_FRONT } else { self.link.tracker().orientation() };
        self.engine.set_head_orientation(orientation);
        self.waiting_resources = self.waiting_resources.take().and_then(|resources| self.engine.offer(resources).err());
    }
}

impl Drop for Processor {
    fn drop(&mut self) {
        self.link
            .swap_loudness(self.engine.suspend_loudness().map(|measurement| (measurement, self.loudness_restarts)));
        self.link.engine_stopped();
    }
}

#[cfg(test)]
mod tests {
    use periphon_dsp::{Bus, ChannelOrder, CustomLayout, Layout, Param};

    use super::*;
    use crate::link::Side;
    use crate::tracker::tests::{packet, wait_until};

    fn custom_layout(layout: &str) -> Arc<CustomLayout> {
        Arc::new(CustomLayout::from_layout(Layout::from_name(layout).unwrap(), ChannelOrder::Wav))
    }

    /// Plays half a second with signal in the left surround of 5.0, and returns the channels that then sound.
    fn sounding(processor: &mut Processor) -> Vec<usize> {
        let mut audio = [0.0, 0.0, 0.0, 0.5, 0.0].map(|level| vec![level; 24_000]);
        processor.process(&mut audio.each_mut().map(Vec::as_mut_slice));
        (0..audio.len()).filter(|&channel| audio[channel][23_999].abs() > 1e-3).collect()
    }

    #[test]
    fn a_bounce_ignores_the_tracker() {
        let address = std::net::UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let link = Arc::new(Link::new());
        link.set_bus(Bus::host(4, None));
        for (param, text) in [(Param::From, "ambix"), (Param::Tracker, "local")] {
            link.params().store(param, param.parse(text).unwrap());
        }
        link.params().store(Param::TrackerPort, address.port().into());
        let mut processor = Processor::start(link.clone(), 48_000.0);
        let bridge = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
        bridge.send_to(&packet("/periphon/head", &[180.0, 0.0, 0.0]), address).unwrap();
        wait_until("the pose comes", || link.tracker().orientation() != FACING_FRONT);
        for (is_bouncing, front) in [(false, -1.0), (true, 1.0)] {
            link.exchange().set_bouncing(is_bouncing);
            let mut audio = [1.0, 0.0, 0.0, 1.0].map(|level| vec![level; 4800]);
            processor.process(&mut audio.each_mut().map(Vec::as_mut_slice));
            assert!((audio[3][4799] - front).abs() < 1e-3);
        }
    }

    #[test]
    fn loudness_goes_on_with_the_panel_closed() {
        let link = Arc::new(Link::new());
        link.set_bus(Bus::host(5, None));
        let mut processor = Processor::start(link.clone(), 48_000.0);
        link.restart_loudness();
        sounding(&mut processor);
        link.set_watching(true);
        sounding(&mut processor);
        assert_eq!(link.take_snapshot().unwrap().loudness.unwrap().map(|side| side.seconds), [1.0; 2]);
    }

    #[test]
    fn the_newest_layout_plays_and_the_old_one_is_freed_elsewhere() {
        let link = Arc::new(Link::new());
        link.set_bus(Bus::host(5, None));
        link.params().store(Param::To, Param::To.parse("custom").unwrap());
        link.set_custom_layout(Side::To, Some(custom_layout("stereo")));
        let first_layout = Arc::downgrade(&link.resources().output_layout.unwrap());
        let mut processor = Processor::start(link.clone(), 48_000.0);
        assert_eq!(sounding(&mut processor), [0]);

        // A drag sends layouts faster than blocks come.
        for layout in ["5.0", "lcr", "quad"].repeat(10) {
            link.set_custom_layout(Side::To, Some(custom_layout(layout)));
        }
        assert_eq!(sounding(&mut processor), [2]);
        assert_eq!(first_layout.strong_count(), 1, "the audio thread let go of it");
        link.take_snapshot();
        assert_eq!(first_layout.strong_count(), 0);
    }
}
