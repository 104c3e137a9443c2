//! The points of automation in one VST3 block, and the straight lines between them.

use nice_plug::prelude::ParamPtr;
use periphon_dsp::Param;
use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int32, kResultOk};

/// A line is followed in steps of this many frames, which the engine's glide joins up.
const STEP_FRAMES: usize = 128;

#[derive(Clone, Copy)]
struct Point {
    frame: isize,
    position: f64,
}

/// The host's points for one parameter.
struct Lane<'a> {
    param: ParamPtr,
    queue: ComRef<'a, IParamValueQueue>,
    last: Point,
    next_index: int32,
}

pub(super) struct Automation<'a>([Option<Lane<'a>>; Param::ALL.len()]);

impl Automation<'_> {
    pub(super) unsafe fn new(changes: *mut IParameterChanges, params: &[(ParamID, ParamPtr)]) -> Self {
        let mut lanes = [const { None }; _];
        // SAFETY: the host's changes are null or valid for this block, and the parameters for the plugin's life.
        unsafe {
            let Some(changes) = ComRef::from_raw(changes) else { return Self(lanes) };
            let queues = (0..changes.getParameterCount()).map(|index| changes.getParameterData(index));
            for queue in queues.filter_map(|queue| ComRef::from_raw(queue)) {
                let id = queue.getParameterId();
                if let Some((lane, &(_, param))) = lanes.iter_mut().zip(params).find(|(_, known)| known.0 == id) {
                    // The first line starts on the previous block's last frame.
                    let last = Point { frame: -1, position: param.unmodulated_normalized_value().into() };
                    *lane = Some(Lane { param, queue, last, next_index: 0 });
                }
            }
        }
        Self(lanes)
    }

    /// Sets the values of `frame`, and returns the next frame at which one changes.
    pub(super) unsafe fn move_to(&mut self, frame: isize) -> Option<usize> {
        // SAFETY: the lanes are still valid.
        self.0.iter_mut().flatten().filter_map(|lane| unsafe { lane.move_to(frame) }).min()
    }
}

impl Lane<'_> {
    unsafe fn move_to(&mut self, frame: isize) -> Option<usize> {
        // SAFETY: the queue is valid for this block, and the parameter for the plugin's life.
        unsafe {
            while let Some(next) = self.next_point() {
                if next.frame > frame {
                    return Some(self.approach(next, frame));
                }
                self.param._internal_set_normalized_value(next.position as f32);
                (self.last, self.next_index) = (next, self.next_index + 1);
            }
        }
        None
    }

    /// Choices wait for their point. Returns the frame of the next step.
    unsafe fn approach(&self, next: Point, frame: isize) -> usize {
        let Self { param, last, .. } = self;
        if !matches!(param, ParamPtr::FloatParam(_)) || next.position == last.position {
            return next.frame as usize;
        }
        let share = (frame - last.frame) as f64 / (next.frame - last.frame) as f64;
        // SAFETY: the parameter is valid for the plugin's life.
        unsafe {
            param._internal_set_normalized_value((last.position + share * (next.position - last.position)) as f32)
        };
        (frame as usize + 1).next_multiple_of(STEP_FRAMES).min(next.frame as usize)
    }

    /// Skips points that are no number.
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
