//! The flags that name an HRTF, an equalizer or a custom matrix.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{Arg, ArgMatches};
use periphon_dsp::{Format, Routing};
use periphon_files::{FileError, read_equalizer, read_hrtf_with_warning, read_matrix};

use super::{Request, file_flag};
use crate::console;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ResourceFlag {
    Hrtf,
    HeadphoneEq,
    SpeakerEq,
    Matrix,
}

impl ResourceFlag {
    pub(super) const ALL: [Self; 4] = [Self::Hrtf, Self::HeadphoneEq, Self::SpeakerEq, Self::Matrix];

    pub(crate) fn name(self) -> &'static str {
        ["hrtf", "headphone-eq", "speaker-eq", "matrix"][self as usize]
    }

    pub(super) fn arg(self) -> Arg {
        let (value_name, help) = match self {
            Self::Hrtf => ("FILE.sofa", "The HRTF for --to binaural, in place of the built-in one"),
            Self::HeadphoneEq => ("FILE.txt", "An equalizer for --to binaural, from AutoEq or Equalizer APO"),
            Self::SpeakerEq => ("FILE.txt", "An equalizer for the speakers, from Room EQ Wizard or Equalizer APO"),
            Self::Matrix => {
                ("FILE.csv", "Gains of your own in place of the rules, as `periphon matrix --csv` writes them")
            }
        };
        file_flag(self.name(), value_name, help)
    }

    /// Why it has no effect, if so. The engine has a notice of its own for a matrix.
    pub(crate) fn idle(self, routing: &Routing) -> Option<&'static str> {
        match (self, routing.to()) {
            (Self::SpeakerEq, Format::Binaural) => Some("the output is binaural, which takes --headphone-eq"),
            (Self::SpeakerEq, Format::Ambisonic(..)) => Some("the output is Ambisonics, and not speakers"),
            (Self::Hrtf | Self::HeadphoneEq, format) if format != Format::Binaural => {
                Some("the output is not binaural")
            }
            _ => None,
        }
    }
}

impl Request {
    /// Reads the files that these flags name. They take the place of a preset's.
    pub(super) fn read_resources(&mut self, arguments: &ArgMatches) -> Result<(), FileError> {
        for flag in ResourceFlag::ALL {
            let Ok(Some(path)) = arguments.try_get_one::<PathBuf>(flag.name()) else { continue };
            match flag {
                ResourceFlag::Hrtf => {
                    let (hrtf, warning) = read_hrtf_with_warning(path)?;
                    warning.iter().for_each(console::warn);
                    self.resources.hrtf = Some(Arc::new(hrtf));
                }
                ResourceFlag::HeadphoneEq => self.resources.headphone_eq = Some(Arc::new(read_equalizer(path)?)),
                ResourceFlag::SpeakerEq => self.resources.speaker_eq = Some(Arc::new(read_equalizer(path)?)),
                ResourceFlag::Matrix => self.resources.matrix = Some(Arc::new(read_matrix(path)?)),
            }
            self.resource_flags.push(flag);
            self.paths.push(path.clone());
        }
        Ok(())
    }

    /// Whether there is a resource that may change the sound even with every parameter at its default.
    pub(crate) fn has_resources(&self) -> bool {
        !self.resource_flags.is_empty() || self.resources.speaker_eq.is_some() || self.resources.matrix.is_some()
    }
}
