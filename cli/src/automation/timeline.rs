//! Turns rows and ramps into the changes that a host would send.

use std::collections::VecDeque;

use periphon_dsp::Param;

use super::Event;

const STEP_SECONDS: f64 = 0.005;
/// The engine takes this long to glide to a value. Each step aims that far ahead, so the sound is on the line.
const GLIDE_SECONDS: f64 = 0.02;

/// Where a ramp ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RampEnd {
    pub(crate) seconds: f64,
    pub(crate) value: f32,
}

impl Event {
    /// Its parameter's value at a time, which for a ramp may be on the way.
    pub(super) fn value_at(self, seconds: f64) -> f32 {
        let Some(end) = self.ramp else { return self.value };
        let share = ((seconds - self.seconds) / (end.seconds - self.seconds)).max(0.0);
        let mut change = f64::from(end.value - self.value);
        if share >= 1.0 {
            return end.value;
        }
        if !self.param.is_circular() {
            return self.value + (share * change) as f32;
        }
        // An angle takes the short way round. Only from one end of its range to the other does it make a whole turn.
        if change.abs() > 180.0 && change.abs() < 360.0 {
            change -= 360f64.copysign(change);
        }
        ((f64::from(self.value) + share * change + 180.0).rem_euclid(360.0) - 180.0) as f32
    }
}

pub(crate) struct Timeline {
    /// Those still to come.
    events: VecDeque<Event>,
    /// Those under way, each with the frame of its next step.
    ramps: Vec<(Event, u64)>,
    sample_rate: u32,
}

impl Timeline {
    pub(crate) fn new(events: &[Event], sample_rate: u32) -> Self {
        Self { events: events.iter().copied().collect(), ramps: Vec::new(), sample_rate }
    }

    /// When the next change is due.
    pub(crate) fn next_frame(&self) -> u64 {
        let next_event = self.events.front().map_or(u64::MAX, |event| event.frame(self.sample_rate));
        self.ramps.iter().map(|&(_, frame)| frame).fold(next_event, u64::min)
    }

    /// One of the changes that are due at `frame`, until there are no more.
    pub(crate) fn pop_due(&mut self, frame: u64) -> Option<(Param, f32)> {
        while let Some(event) = self.events.pop_front_if(|event| event.frame(self.sample_rate) <= frame) {
            self.ramps.retain(|(ramp, _)| ramp.param != event.param);
            match event.ramp {
                Some(_) => self.ramps.push((event, frame)),
                None => return Some((event.param, event.value)),
            }
        }
        let rate_hz = f64::from(self.sample_rate);
        let (ramp, next_frame) = self.ramps.iter_mut().find(|(_, next_frame)| *next_frame <= frame)?;
        *next_frame = frame + (STEP_SECONDS * rate_hz) as u64;
        Some((ramp.param, ramp.value_at(frame as f64 / rate_hz + GLIDE_SECONDS)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_angle_takes_the_short_way_unless_it_is_asked_for_a_whole_turn() {
        for (param, from, to, expected) in [
            (Param::Yaw, 170.0, -150.0, [-180.0, -170.0, -160.0]),
            (Param::Roll, -170.0, 150.0, [-180.0, 170.0, 160.0]),
            (Param::Yaw, 90.0, -90.0, [45.0, 0.0, -45.0]),
            (Param::Yaw, -180.0, 180.0, [-90.0, 0.0, 90.0]),
            (Param::PanAzimuth, 160.0, -160.0, [170.0, -180.0, -170.0]),
            (Param::PanWidth, 300.0, 0.0, [225.0, 150.0, 75.0]),
        ] {
            let ramp =
                Event { seconds: 0.0, param, value: from, ramp: Some(RampEnd { seconds: 4.0, value: to }), line: 1 };
            assert_eq!([1.0, 2.0, 3.0].map(|seconds| ramp.value_at(seconds)), expected, "{param:?} from {from}");
        }
    }
}
