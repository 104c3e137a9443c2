//! Builds an engine for a player or a game, which knows its input format and has no host's bus.

use std::fmt;
use std::ops::RangeInclusive;

use super::Engine;
use crate::format::{Format, Layout};
use crate::kit::Setup;
use crate::kit::block::MAX_CHANNELS;
use crate::param::{InputFormat, OutputFormat, Settings};
use crate::plan::{Bus, Formats, Resources};

/// Collects what an [`Engine`] is built from. [`Engine::builder`] starts one.
#[derive(Clone, Debug)]
#[must_use]
pub struct EngineBuilder {
    rate_hz: u32,
    input: Format,
    output_channels: Option<usize>,
    settings: Settings,
    resources: Resources,
}

/// Why an engine cannot be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BuildError {
    /// The sample rate, in Hz, is outside 8 to 384 kHz.
    SampleRate(u32),
    /// The input is binaural, or Ambisonics of an order that its convention does not have.
    InputFormat(Format),
    /// The input or the output is a custom layout, and the [`Resources`] hold none for it.
    MissingCustomLayout,
    /// The number of output channels is too small for the output format, or is above 64.
    OutputChannels {
        /// What [`EngineBuilder::output_channels`] was given.
        given: usize,
        /// What the output format has.
        needed: usize,
    },
    /// The output is Ambisonics of an order that its convention does not have.
    OutputFormat(Format),
}

impl Engine {
    /// Starts building a real-time engine. Its input is stereo unless the builder is told otherwise.
    pub fn builder(rate_hz: u32) -> EngineBuilder {
        EngineBuilder {
            rate_hz,
            input: Layout::STEREO.into(),
            output_channels: None,
            settings: Settings::default(),
            resources: Resources::default(),
        }
    }
}

impl EngineBuilder {
    /// The format of the input: a [`Layout`], or any other [`Format`] but binaural.
    pub fn input(self, format: impl Into<Format>) -> Self {
        Self { input: format.into(), ..self }
    }

    /// The settings that it starts with.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// The custom layouts, HRTF and equalizers that it starts with.
    pub fn resources(self, resources: Resources) -> Self {
        Self { resources, ..self }
    }

    /// Makes room for a wider output format that will be set later. The default is the width of the first one.
    pub fn output_channels(self, count: usize) -> Self {
        Self { output_channels: Some(count), ..self }
    }

    /// Allocates all that the engine will ever need.
    ///
    /// # Errors
    /// The engine could not play exactly what was asked for. [`BuildError`] lists the cases.
    pub fn build(self) -> Result<Engine, BuildError> {
        const RATES_HZ: RangeInclusive<u32> = *Setup::RATES_HZ.start() as u32..=*Setup::RATES_HZ.end() as u32;
        let Self { rate_hz, input, mut settings, resources, .. } = self;
        if !RATES_HZ.contains(&rate_hz) {
            return Err(BuildError::SampleRate(rate_hz));
        }
        match input {
            Format::Binaural => return Err(BuildError::InputFormat(input)),
            Format::Ambisonic(convention, order) if !(1..=convention.max_order()).contains(&order) => {
                return Err(BuildError::InputFormat(input));
            }
            Format::Custom => settings = settings.with_input(InputFormat::Custom),
            _ => {}
        }
        if settings.input() == InputFormat::Custom && resources.input_layout.is_none()
            || settings.output() == OutputFormat::Custom && resources.output_layout.is_none()
        {
            return Err(BuildError::MissingCustomLayout);
        }
        let bus = Bus::file(input.channel_count_with(resources.input_layout.as_deref()), Some(input));
        let Formats { to, wanted: (wanted, _), output_count: needed, .. } = Formats::new(&settings, bus, &resources);
        if to != wanted && settings.order().is_some() {
            return Err(BuildError::OutputFormat(wanted));
        }
        let given = self.output_channels.unwrap_or(needed);
        if !(needed..=MAX_CHANNELS).contains(&given) {
            return Err(BuildError::OutputChannels { given, needed });
        }
        Ok(Engine::new(rate_hz as f32, bus.with_output_limit(given), &resources, &settings))
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SampleRate(rate_hz) => write!(formatter, "the sample rate is {rate_hz} Hz, and must be 8 to 384 kHz"),
            Self::InputFormat(format) => write!(formatter, "{format} is not a format that the engine can read"),
            Self::OutputFormat(format) => write!(formatter, "{format} is not a format that the engine can write"),
            Self::MissingCustomLayout => write!(formatter, "a custom layout is chosen, and the resources hold none"),
            Self::OutputChannels { given, needed } => {
                write!(formatter, "the output needs from {needed} to {MAX_CHANNELS} channels, and was given {given}")
            }
        }
    }
}

impl std::error::Error for BuildError {}
