//! The engine's snapshots on their way to the panel.
//!
//! A triple buffer always holds the newest one, and neither side ever waits for the other. Snapshots that the panel was
//! too slow for are dropped, so the meters' peaks are gathered beside it in atomic floats.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use atomic_float::AtomicF32;
use parking_lot::Mutex;
use periphon_dsp::{Engine, MAX_CHANNELS, Snapshot};
use triple_buffer::{Input, Output, triple_buffer};

/// A snapshot that the panel has not taken is replaced after this long.
const REFRESH_SECONDS: f32 = 0.05;
const PEAK_COUNT: usize = 3 * MAX_CHANNELS + 1;

/// The highest value of each of [`peaks`] since the panel last looked.
type Peaks = [AtomicF32; PEAK_COUNT];

/// The values of a snapshot that cover the time since the previous one. None is negative.
fn peaks(snapshot: &mut Snapshot) -> impl Iterator<Item = &mut f32> {
    let channels = [&mut snapshot.input_peaks, &mut snapshot.source_peaks, &mut snapshot.output_peaks];
    channels.into_iter().flatten().chain([&mut snapshot.limiter_reduction_db])
}

/// The panel's end, while an engine runs. The audio thread never takes this lock.
#[derive(Default)]
pub(super) struct SnapshotReceiver(Mutex<Option<(Output<Snapshot>, Arc<Peaks>)>>);

impl SnapshotReceiver {
    pub(super) fn connect(&self, rate_hz: f32) -> SnapshotSender {
        let (input, output) = triple_buffer(&Snapshot::default());
        let peaks = Arc::new([const { AtomicF32::new(0.0) }; PEAK_COUNT]);
        *self.0.lock() = Some((output, peaks.clone()));
        SnapshotSender { input, peaks, refresh_frames: (REFRESH_SECONDS * rate_hz) as usize, unsent_frames: 0 }
    }

    pub(super) fn disconnect(&self) {
        *self.0.lock() = None;
    }

    /// The newest snapshot, with the peaks since the last call. `None` if none has come since.
    pub(super) fn take(&self) -> Option<Snapshot> {
        let mut connection = self.0.lock();
        let (output, gathered) = connection.as_mut()?;
        let mut snapshot = output.update().then(|| *output.output_buffer())?;
        for (peak, gathered) in peaks(&mut snapshot).zip(gathered.iter()) {
            *peak = peak.max(gathered.swap(0.0, Ordering::Relaxed));
        }
        Some(snapshot)
    }
}

/// The audio thread's end.
pub(crate) struct SnapshotSender {
    input: Input<Snapshot>,
    peaks: Arc<Peaks>,
    refresh_frames: usize,
    unsent_frames: usize,
}

impl SnapshotSender {
    /// For the end of each block, of so many `frames`.
    pub(crate) fn send(&mut self, engine: &mut Engine, frames: usize) {
        self.unsent_frames += frames;
        if !self.input.consumed() && self.unsent_frames < self.refresh_frames {
            return;
        }
        self.unsent_frames = 0;
        let snapshot = self.input.input_buffer_mut();
        engine.observe(snapshot);
        for (peak, gathered) in peaks(snapshot).zip(self.peaks.iter()).filter(|(peak, _)| **peak > 0.0) {
            gathered.fetch_max(*peak, Ordering::Relaxed);
        }
        self.input.publish();
    }
}

#[cfg(test)]
mod tests {
    use periphon_dsp::{Bus, Resources, Settings};

    use super::*;

    #[test]
    fn a_slow_panel_gets_the_newest_snapshot_and_misses_no_peak() {
        let receiver = SnapshotReceiver::default();
        let mut sender = receiver.connect(48_000.0);
        let mut engine = Engine::on_demand(48_000.0, Bus::host(1, None), &Resources::default(), &Settings::default());
        engine.set_watching(true);
        let mut play = |level, yaw_deg| {
            engine.set_settings(&Settings::default().with_yaw_deg(yaw_deg).unwrap());
            engine.process(&mut [&mut [level; 4800]]);
            sender.send(&mut engine, 4800);
        };
        play(0.9, 10.0);
        play(0.1, 20.0);
        let take = || receiver.take().map(|snapshot| (snapshot.input_peaks[0], snapshot.settings.yaw_deg()));
        assert_eq!([take(), take()], [Some((0.9, 20.0)), None]);
        play(0.2, 20.0);
        assert_eq!(take(), Some((0.2, 20.0)));
    }
}
