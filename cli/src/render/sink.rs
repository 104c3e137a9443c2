//! Where a render goes: a file, a set of mono files or standard output.

use std::ops::Range;
use std::path::{Path, PathBuf};

use periphon_io::stdio::{self, is_standard};
use periphon_io::{AudioBuffer, Error, ErrorKind, Levels, Target, Writer, split};

use crate::analysis::{Analyser, Analysis};
use crate::console;
use crate::output::{Outputs, check_redirection};

pub(super) struct Sink {
    /// For messages.
    pub(super) name: String,
    files: Vec<SinkFile>,
    /// Hears the samples as the files hold them.
    analyser: Option<Analyser>,
    frames: u64,
}

struct SinkFile {
    path: PathBuf,
    channels: Range<usize>,
    writer: Writer,
}

/// What a sink was given.
pub(super) struct Written {
    pub(super) name: String,
    pub(super) frames: u64,
    /// Before any clipping.
    pub(super) levels: Levels,
    pub(super) analysis: Option<Analysis>,
}

impl Sink {
    /// Its files join `outputs`. None of `sources` is ever replaced.
    pub(super) fn open(
        path: &Path,
        target: &Target,
        is_split: bool,
        outputs: &mut Outputs,
        sources: &[PathBuf],
    ) -> Result<Self, Error> {
        let targets = match (is_standard(path), is_split) {
            (true, true) => {
                return Err(Error::new(
                    ErrorKind::Mismatch,
                    "--split-out writes several files; name one in place of -",
                ));
            }
            (true, false) => return Self::standard_output(target, sources),
            (false, true) => split::targets(path, target).map_err(|error| error.in_file(path))?,
            (false, false) => vec![(path.to_owned(), target.clone())],
        };
        let mut files = Vec::<SinkFile>::new();
        for (path, target) in &targets {
            let writer = outputs.create(path, sources).and_then(|file| Writer::to_file(file, target));
            let first = files.last().map_or(0, |file| file.channels.end);
            let writer = writer.map_err(|error| error.in_file(path))?;
            files.push(SinkFile { path: path.clone(), channels: first..first + target.channels, writer });
        }
        is_split.then(|| split::strays(&targets)).flatten().iter().for_each(console::warn);
        Ok(Self::of(files))
    }

    fn standard_output(target: &Target, sources: &[PathBuf]) -> Result<Self, Error> {
        let path = PathBuf::from("standard output");
        let open = || {
            let file = stdio::output()?;
            check_redirection(&file, sources)?;
            Writer::to_stream(file, target)
        };
        let writer = open().map_err(|error| error.in_file(&path))?;
        Ok(Self::of(vec![SinkFile { path, channels: 0..target.channels, writer }]))
    }

    fn of(files: Vec<SinkFile>) -> Self {
        let name = match (files[0].path.display(), files.len() - 1) {
            (only, 0) => only.to_string(),
            (first, others) => format!("{first} and {others} more"),
        };
        Self { name, files, analyser: None, frames: 0 }
    }

    pub(super) fn analysed_by(self, analyser: Option<Analyser>) -> Self {
        Self { analyser, ..self }
    }

    /// Whether whoever read the pipe has gone. That is their choice, and no failure.
    pub(super) fn is_closed(&self) -> bool {
        self.files.iter().any(|file| file.writer.is_closed())
    }

    /// If the sink is analysed, those frames are left as they were written.
    pub(super) fn write(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<(), Error> {
        for SinkFile { path, channels, writer } in &mut self.files {
            let written = match self.analyser {
                Some(_) => writer.write_rounding(buffer, channels.clone(), frames),
                None => writer.write(buffer, channels.clone(), frames),
            };
            written.map_err(|error| error.in_file(path))?;
        }
        self.analyser.iter_mut().for_each(|analyser| analyser.add(buffer, frames));
        self.frames += frames as u64;
        Ok(())
    }

    /// Completes and closes the files. `None` if the pipe was closed.
    pub(super) fn finish(mut self) -> Result<Option<Written>, Error> {
        let (mut levels, analysis) = (Levels::default(), self.analyser.take().map(Analyser::finish));
        for SinkFile { path, writer, .. } in &mut self.files {
            analysis.iter().for_each(|analysis| writer.set_loudness(&analysis.loudness));
            levels.merge(writer.finish().map_err(|error| error.in_file(path))?);
        }
        Ok((!self.is_closed()).then_some(Written { name: self.name, frames: self.frames, levels, analysis }))
    }
}
