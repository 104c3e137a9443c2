//! The last pass of a render, which writes its files.

use std::collections::VecDeque;

use periphon_io::{AudioBuffer, Content, Error, Reader, Source, Target};

use super::Options;
use super::album::Joins;
use super::inputs::Inputs;
use super::paths::Paths;
use super::sink::{Sink, Written};
use crate::analysis::Analyser;
use crate::console::Task;
use crate::output::Outputs;

/// Between two nudges to the disk.
const WRITE_BEHIND_SAMPLES: usize = 1 << 19;

/// Cuts the stream where its inputs joined, and hands each part to its sink.
pub(super) struct Writing {
    /// Those that are not complete. They are declared before `outputs`, as Windows deletes no file that is open.
    sinks: VecDeque<Sink>,
    pub(super) outputs: Outputs,
    pub(super) written: Vec<Written>,
    joins: Joins,
    /// Measures the whole stream, where it goes to several sinks.
    pub(super) album: Option<Analyser>,
    pub(super) position: u64,
}

impl Writing {
    pub(super) fn open(
        files: &[Paths],
        targets: &[Target],
        content: Option<&Content>,
        inputs: &Inputs,
        options: &Options,
    ) -> Result<Self, Error> {
        let analyser = |is_for_a_report| {
            let Target { channels, sample_rate, .. } = targets[0];
            options.is_analysed().then(|| Analyser::new(content, channels, sample_rate, is_for_a_report))
        };
        let (mut outputs, mut sinks) = (Outputs::new(options.arguments.get_flag("force")), VecDeque::new());
        for (paths, target) in files.iter().zip(targets) {
            let sink = Sink::open(
                &paths.output,
                target,
                options.arguments.get_flag("split-out"),
                &mut outputs,
                &inputs.paths,
            )?;
            sinks.push_back(sink.analysed_by(analyser(options.has_report())));
        }
        let album = (files.len() > 1).then(|| analyser(false)).flatten();
        Ok(Self { sinks, outputs, written: Vec::new(), joins: inputs.joins.clone(), album, position: 0 })
    }

    /// `rates` are those of the inputs and of the outputs.
    pub(super) fn pour(
        &mut self,
        mix: &mut Reader,
        buffer: &mut AudioBuffer,
        rates: [u32; 2],
        task: &mut Task,
    ) -> Result<(), Error> {
        let (channels, mut fresh_samples) = (mix.header.channels, 0);
        task.start_pass(mix.header.frames, 1.0);
        while !self.sinks[0].is_closed()
            && let mut frames @ 1.. = mix.read(buffer, buffer.capacity_frames())?
        {
            task.advance(frames);
            fresh_samples += frames * channels;
            while let Some(end) = self.joins.end_frame(self.written.len(), rates)
                && end < self.position + frames as u64
            {
                let count = end.saturating_sub(self.position) as usize;
                self.write(buffer, count)?;
                self.finish_sink()?;
                buffer.slices(0..frames).for_each(|samples| samples.copy_within(count.., 0));
                frames -= count;
            }
            self.write(buffer, frames)?;
            if fresh_samples >= WRITE_BEHIND_SAMPLES {
                self.outputs.write_behind();
                fresh_samples = 0;
            }
        }
        (0..self.sinks.len()).try_for_each(|_| self.finish_sink())
    }

    fn write(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<(), Error> {
        self.sinks[0].write(buffer, frames)?;
        self.album.iter_mut().for_each(|analyser| analyser.add(buffer, frames));
        self.position += frames as u64;
        Ok(())
    }

    fn finish_sink(&mut self) -> Result<(), Error> {
        self.written.extend(self.sinks.pop_front().map(Sink::finish).transpose()?.flatten());
        Ok(())
    }
}
