//! Where a render goes: a file, a set of mono files or standard output.

use std::ops::Range;
use std::path::PathBuf;

use crate::output::Outputs;
use periphon_io::{AudioBuffer, Error, Levels, Target, Writer};

/// Between two nudges to the disk.
const WRITE_BEHIND_SAMPLES: usize = 1 << 19;

pub(super) struct Sink {
    parts: Vec<Part>,
    /// Empty for standard output.
    outputs: Outputs,
    fresh_samples: usize,
}

struct Part {
    path: PathBuf,
    channels: Range<usize>,
    writer: Writer,
}

impl Sink {
    /// Each target takes the next of the channels. None of `sources` is ever replaced.
    pub(super) fn files(targets: &[(PathBuf, Target)], force: bool, sources: &[PathBuf]) -> Result<Self, Error> {
        let (mut parts, mut outputs) = (Vec::<Part>::new(), Outputs::new(force));
        for (path, target) in targets {
            let mut open = || Writer::to_file(outputs.create(path, sources)?, target);
            let first = parts.last().map_or(0, |part| part.channels.end);
            let writer = open().map_err(|error| error.in_file(path))?;
            parts.push(Part { path: path.clone(), channels: first..first + target.channels, writer });
        }
        Ok(Self { parts, outputs, fresh_samples: 0 })
    }

    pub(super) fn standard_output(target: &Target, sources: &[PathBuf]) -> Result<Self, Error> {
        let path = PathBuf::from("standard output");
        let open = || {
            let file = periphon_io::stdio::output()?;
            crate::output::check_redirection(&file, sources)?;
            Writer::to_stream(file, target)
        };
        let writer = open().map_err(|error| error.in_file(&path))?;
        Ok(Self {
            parts: vec![Part { path, channels: 0..target.channels, writer }],
            outputs: Outputs::new(false),
            fresh_samples: 0,
        })
    }

    /// For messages.
    pub(super) fn name(&self) -> String {
        match &self.parts[..] {
            [first, others @ ..] if !others.is_empty() => format!("{} and {} more", first.path.display(), others.len()),
            parts => parts.iter().map(|part| part.path.display().to_string()).collect(),
        }
    }

    /// Whether whoever read the pipe has gone. That is their choice, and no failure.
    pub(super) fn is_closed(&self) -> bool {
        self.parts.iter().any(|part| part.writer.is_closed())
    }

    pub(super) fn write(&mut self, buffer: &AudioBuffer, frames: usize) -> Result<(), Error> {
        if self.fresh_samples >= WRITE_BEHIND_SAMPLES {
            self.outputs.write_behind();
            self.fresh_samples = 0;
        }
        self.fresh_samples += frames * self.parts.last().map_or(0, |part| part.channels.end);
        self.parts.iter_mut().try_for_each(|Part { path, channels, writer }| {
            writer.write(buffer, channels.clone(), frames).map_err(|error| error.in_file(path))
        })
    }

    /// `None` if the pipe was closed.
    pub(super) fn finish(mut self) -> Result<Option<Levels>, Error> {
        let mut levels = Levels::default();
        for Part { path, writer, .. } in &mut self.parts {
            levels.merge(writer.finish().map_err(|error| error.in_file(path))?);
        }
        let is_closed = self.is_closed();
        // Windows does not rename a file that is open.
        self.parts.clear();
        self.outputs.commit()?;
        Ok((!is_closed).then_some(levels))
    }
}
