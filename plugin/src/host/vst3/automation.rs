//! The points of automation in one VST3 block, and the straight lines between them.

use nice_plug::prelude::ParamPtr;
use periphon_dsp::Param;
use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int32, kResultOk};

use super::passing_values::{PassingValues, leaps_from_behind};

/// A line is followed in steps of this many frames, which the engine's glide joins up.
const STEP_FRAMES: usize = 256;

#[derive(Clone, Copy)]
struct Point {
    frame: isize,
    position: f64,
}

/// The host's points for one parameter.
struct Lane<'a> {
    param: Param,
    pointer: ParamPtr,
    queue: ComRef<'a, IParamValueQueue>,
    last: Point,
    next_index: int32,
}

pub(super) struct Automation<'a> {
    lanes: [Option<Lane<'a>>; Param::ALL.len()],
    /// For a host that ramps between recorded points of any kind.
    passing: Option<&'a mut PassingValues>,
    frames: usize,
}

impl<'a> Automation<'a> {
    /// For a block of so many `frames`. `params` are in the order of [`Param::ALL`].
    pub(super) unsafe fn new(
        changes: *mut IParameterChanges,
        frames: usize,
        params: &[(ParamID, ParamPtr)],
        passing: Option<&'a mut PassingValues>,
    ) -> Self {
        let mut lanes = [const { None }; _];
        // SAFETY: the host's changes are null or valid for this block, and the parameters for the plugin's life.
        unsafe {
            if let Some(changes) = ComRef::from_raw(changes) {
                let queues = (0..changes.getParameterCount()).map(|index| changes.getParameterData(index));
                for queue in queues.filter_map(|queue| ComRef::from_raw(queue)) {
                    let id = queue.getParameterId();
                    let Some(index) = params.iter().position(|known| known.0 == id) else { continue };
                    let (param, pointer) = (Param::ALL[index], params[index].1);
                    // The first line starts on the previous block's last frame.
                    let last = Point { frame: -1, position: pointer.unmodulated_normalized_value().into() };
                    lanes[index] = Some(Lane { param, pointer, queue, last, next_index: 0 });
                }
            }
        }
        Self { lanes, passing, frames }
    }

    /// Sets the values of `frame`, and returns the next frame at which one changes.
    pub(super) unsafe fn move_to(&mut self, frame: isize) -> Option<usize> {
        let Self { lanes, passing, frames } = self;
        // SAFETY: the lanes are still valid.
        lanes.iter_mut().flatten().filter_map(|lane| unsafe { lane.move_to(frame, *frames, passing) }).min()
    }

    /// Sets the values that the next block starts from.
    pub(super) unsafe fn finish(mut self, params: &[(ParamID, ParamPtr)]) {
        // SAFETY: the lanes are still valid, and the parameters are for the plugin's life.
        unsafe {
            self.move_to(isize::MAX);
            if let Some(passing) = self.passing {
                let set = |param: Param, position| {
                    _ = params[param as usize].1._internal_set_normalized_value(position as f32)
                };
                passing.advance(self.frames, set);
            }
        }
    }
}

impl Lane<'_> {
    unsafe fn move_to(
        &mut self,
        frame: isize,
        frames: usize,
        passing: &mut Option<&mut PassingValues>,
    ) -> Option<usize> {
        // SAFETY: the queue is valid for this block, and the parameter for the plugin's life.
        unsafe {
            while let Some(next) = self.next_point() {
                if next.frame > frame {
                    let will_wait =
                        passing.is_some() && leaps_from_behind(self.param, self.last.position, next.position);
                    return Some(if will_wait { next.frame as usize } else { self.approach(next, frame, frames) });
                }
                let playing = self.pointer.unmodulated_normalized_value().into();
                let is_admitted =
                    passing.as_mut().is_none_or(|passing| passing.admit(self.param, playing, next.position));
                if is_admitted {
                    self.pointer._internal_set_normalized_value(next.position as f32);
                }
                self.last = Point { position: if is_admitted { next.position } else { playing }, ..next };
                self.next_index += 1;
            }
        }
        None
    }

    /// Choices wait for their point. Returns the frame of the next step.
    unsafe fn approach(&self, next: Point, frame: isize, frames: usize) -> usize {
        let Self { pointer, last, .. } = self;
        if !matches!(pointer, ParamPtr::FloatParam(_)) || next.position == last.position {
            return next.frame as usize;
        }
        let share = (frame - last.frame) as f64 / (next.frame - last.frame) as f64;
        // SAFETY: the parameter is valid for the plugin's life.
        unsafe { pointer._internal_set_normalized_value(self.between(next, share) as f32) };
        // A line that ends on the block's last frame is not worth a step of one frame.
        let ends_with_block = next.frame as usize + 1 == frames && next.frame - last.frame > 1;
        let end = if ends_with_block { frames } else { next.frame as usize };
        (frame as usize + 1).next_multiple_of(STEP_FRAMES).min(end)
    }

    /// An angle takes the short way round, as it does in the engine.
    fn between(&self, next: Point, share: f64) -> f64 {
        let distance = next.position - self.last.position;
        if self.param.is_circular() && distance.abs() > 0.5 {
            (self.last.position + share * (distance - distance.signum())).rem_euclid(1.0)
        } else {
            self.last.position + share * distance
        }
    }

    /// Skips points that are not numbers.
    unsafe fn next_point(&mut self) -> Option<Point> {
        let (mut frame, mut position) = (0, 0.0);
        // SAFETY: the queue is valid for this block.
        unsafe {
            while self.next_index < self.queue.getPointCount()
                && self.queue.getPoint(self.next_index, &mut frame, &mut position) == kResultOk
            {
                if position.is_finite() {
                    return Some(Point { frame: frame.max(0) as isize, position: position.clamp(0.0, 1.0) });
                }
                self.next_index += 1;
            }
        }
        None
    }
}
