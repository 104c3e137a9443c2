//! A whole reader into a file.

use std::path::Path;

use crate::{AudioBuffer, Container, Error, Levels, Reader, Source, Target, Writer};

const BLOCK_FRAMES: usize = 2048;

/// What [`Reader::save`] wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Saved {
    /// The length of the file.
    pub frames: u64,
    /// Its peak, and how many samples were beyond full scale.
    pub levels: Levels,
    /// All that was assumed, left out or found damaged on the way. Each names its file.
    pub warnings: Vec<String>,
}

impl Reader {
    /// Writes all of the audio to `path`, as FLAC or `.amb` by its extension and else as WAV.
    ///
    /// The file declares the reader's format and carries its metadata. It replaces any other of that name, but only
    /// once it is complete.
    pub fn save(self, path: impl AsRef<Path>) -> Result<Saved, Error> {
        let path = path.as_ref();
        let container = Container::for_path(path).map_err(|error| error.in_file(path))?;
        let target = Target::for_audio(container, &self.header);
        self.save_as(path, &target)
    }

    /// Like [`Self::save`], with a description of your own, such as one with another bit depth.
    pub fn save_as(mut self, path: impl AsRef<Path>, target: &Target) -> Result<Saved, Error> {
        let path = path.as_ref();
        let in_output = |error: Error| error.in_file(path);
        if (target.channels, target.sample_rate) != (self.header.channels, self.header.sample_rate) {
            return Err(in_output(Error::mismatch("its channels or its sample rate differ from the audio's")));
        }
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let temporary = builder.suffix(".part").tempfile_in(path.parent().unwrap_or(path));
        let (file, temporary) = temporary.map_err(|error| in_output(error.into()))?.into_parts();

        let mut writer = Writer::to_file(file, target).map_err(in_output)?;
        let (mut buffer, mut frames) = (AudioBuffer::new(target.channels, BLOCK_FRAMES), 0);
        while let read @ 1.. = self.read(&mut buffer, BLOCK_FRAMES)? {
            writer.write(&buffer, 0..target.channels, read).map_err(in_output)?;
            frames += read as u64;
        }
        let levels = writer.finish().map_err(in_output)?;
        // Windows does not rename a file that is open.
        drop(writer);
        temporary.persist(path).map_err(|failure| in_output(failure.error.into()))?;

        let mut warnings = Vec::from_iter(self.header.warnings.iter().map(|text| self.about(text)));
        warnings.extend(self.late_warnings());
        warnings.extend(target.warnings().iter().map(|text| format!("{}: {text}", path.display())));
        Ok(Saved { frames, levels, warnings })
    }
}
