//! Cuts the caller's blocks into spans, and plays each through the chains and the output stage.

use arrayvec::ArrayVec;

use super::Engine;
use crate::kit::Span;
use crate::kit::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::kit::simd::FlushDenormals;

impl Engine {
    /// Processes in place, for as many frames as the shortest channel holds. The samples do not depend on the sizes of
    /// the blocks.
    ///
    /// The inputs come first. The output may need more channels than those, and any past the output fall silent.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.process_spans(channels, None);
    }

    /// As [`Self::process`], from one set of channels to another. Missing inputs are silent, and outputs that do not
    /// fit are dropped: [`Self::output_channel_count`] tells how many there are.
    pub fn process_into(&mut self, inputs: &[impl AsRef<[f32]>], outputs: &mut [impl AsMut<[f32]>]) {
        let input_frames = inputs.iter().map(|input| input.as_ref().len());
        let total_frames =
            input_frames.chain(outputs.iter_mut().map(|output| output.as_mut().len())).min().unwrap_or(0);
        let mut scratch = std::mem::take(&mut self.scratch);
        for start in (0..total_frames).step_by(BLOCK_FRAMES) {
            let frames = BLOCK_FRAMES.min(total_frames - start);
            let mut channels: ArrayVec<_, MAX_CHANNELS> = scratch.iter_mut().map(|each| &mut each[..frames]).collect();
            for (index, channel) in channels.iter_mut().enumerate() {
                match inputs.get(index) {
                    Some(input) => channel.copy_from_slice(&input.as_ref()[start..][..frames]),
                    None => channel.fill(0.0),
                }
            }
            self.process(&mut channels);
            for (index, output) in outputs.iter_mut().enumerate() {
                let block = channels.get(index).map_or(&Channel::SILENT_BLOCK[..frames], |channel| channel);
                output.as_mut()[start..][..frames].copy_from_slice(block);
            }
        }
        self.scratch = scratch;
    }

    /// As [`Self::process`], with a stereo pair that joins a binaural or other two-channel output as it is.
    ///
    /// The pair is not rotated and gets no reverb. It passes through the equalizer, the output gain and the limiter.
    pub fn process_with_head_locked(&mut self, channels: &mut [&mut [f32]], head_locked: [&[f32]; 2]) {
        self.process_spans(channels, Some(head_locked));
    }

    fn process_spans(&mut self, channels: &mut [&mut [f32]], head_locked: Option<[&[f32]; 2]>) {
        let _flush = FlushDenormals::new();
        let lengths = channels.iter().map(|channel| channel.len());
        let total_frames = lengths.chain(head_locked.into_iter().flatten().map(<[f32]>::len)).min().unwrap_or(0);
        let mut start = 0;
        while start < total_frames {
            self.follow_settings();
            let frames = self.steady_frames().min(total_frames - start).min(BLOCK_FRAMES);
            let head_locked = head_locked.map(|pair| pair.map(|channel| &channel[start..][..frames]));
            self.play(&mut Span::new(self.setup.cpu, channels, self.bus.width(), start, frames), head_locked);
            self.controls.advance(frames);
            start += frames;
        }
    }

    /// Everything that happens on a count of frames happens between two spans.
    fn steady_frames(&mut self) -> usize {
        let is_motion_due = self.playing().any(|slot| self.chains[slot].get().awaits_late_motion());
        let others = self.controls.steady_frames(is_motion_due).min(self.output.steady_frames(self.is_other_playing));
        self.playing().map(|slot| self.chains[slot].get().steady_frames()).fold(others, usize::min)
    }

    fn play(&mut self, span: &mut Span<'_, '_>, head_locked: Option<[&[f32]; 2]>) {
        let patch = self.chains[self.leading].get().plan().patch;
        if self.is_watched {
            span.raise_peaks(&mut self.seen.input_peaks, &patch.inputs);
        }
        self.audition.before(span);
        for slot in self.playing() {
            let is_leading = slot == self.leading;
            let seen = (self.is_watched && is_leading).then_some(&mut *self.seen);
            self.chains[slot].get().process(span, self.resources.of_chain(is_leading), seen);
        }
        span.read_by(patch.inputs);
        self.emit(span, head_locked);
        self.audition.after(span);
        if self.is_other_playing && self.chains[1 - self.leading].get().has_ended() {
            self.is_other_playing = false;
            self.resources.release_outgoing();
        }
        if self.is_watched {
            span.raise_peaks(&mut self.seen.output_peaks, &patch.outputs);
        }
    }

    /// Writes the chains through the output stage and the meters, and then adds what is only passed through.
    fn emit(&mut self, span: &mut Span<'_, '_>, head_locked: Option<[&[f32]; 2]>) {
        let mut meters = self.is_metering.then(|| self.meters.get());
        meters.iter_mut().for_each(|meters| meters.measure_input(span));
        let [first, second] = &mut self.chains;
        let (leading, other) = if self.leading == 0 { (first, second) } else { (second, first) };
        let other = self.is_other_playing.then(|| other.get().rendered());
        self.output.set_mono_share(self.audition.mono_share());
        self.output.process(leading.get().rendered(), other, self.resources.both(), head_locked, span);
        let reduction_db = self.output.take_limiter_reduction_db();
        self.seen.limiter_reduction_db = self.seen.limiter_reduction_db.max(reduction_db);
        meters.iter_mut().for_each(|meters| meters.measure_output(span, leading.get().plan(), reduction_db));
        self.playing().for_each(|slot| self.chains[slot].get().finish(span));
        span.silence_unwritten();
    }
}
