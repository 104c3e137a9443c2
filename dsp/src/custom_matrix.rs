//! A table of gains that the user has made, which takes the place of the conversion.

use std::fmt;

use crate::format::{ChannelName, NamedChannels};
use crate::kit::block::MAX_CHANNELS;

/// Linear gains from named inputs to named outputs.
///
/// It belongs to one pair of formats: it plays only where each input and each output of the formats has exactly one of
/// its names. A name is a speaker's (`L`, `M_L030`), an Ambisonic component's (`ACN3`, `W`) or a number from 1.
///
/// ```
/// use periphon_dsp::{CustomMatrix, Resources};
///
/// let mut swap = CustomMatrix::new("Swap", &["L", "R"], &["L", "R"])?;
/// swap.set_gain(0, 1, 1.0)?;
/// swap.set_gain(1, 0, 1.0)?;
/// let resources = Resources::default().with_matrix(swap);
/// # Ok::<(), periphon_dsp::MatrixError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct CustomMatrix {
    name: String,
    inputs: Vec<ChannelName>,
    outputs: Vec<ChannelName>,
    /// Output by output.
    gains: Vec<f32>,
}

/// Why a matrix or one of its gains is refused.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum MatrixError {
    /// No format has a channel of this name.
    UnknownChannel(String),
    /// This channel is named twice on one side.
    RepeatedChannel(String),
    /// One side has this many channels, and must have 1 to 64.
    ChannelCount(usize),
    /// This gain is not finite, or is beyond [`CustomMatrix::MAX_GAIN`].
    Gain(f32),
    /// The matrix has no such row or column.
    NoSuchCell,
}

/// The channel of each of one side's names.
pub(crate) type Channels = [u8; MAX_CHANNELS];

impl CustomMatrix {
    /// The largest gain of either sign, which is +24 dB.
    pub const MAX_GAIN: f32 = 16.0;

    /// A matrix of zeros.
    ///
    /// # Errors
    /// A name is unknown or repeated, or a side has no channels or too many.
    pub fn new(name: impl Into<String>, inputs: &[&str], outputs: &[&str]) -> Result<Self, MatrixError> {
        Ok(Self::zeros(name.into(), parse_names(inputs)?, parse_names(outputs)?))
    }

    /// A matrix of zeros with the formats' channels in their own order.
    pub(crate) fn between(name: String, from: &NamedChannels, to: &NamedChannels) -> Self {
        let names = |format: &NamedChannels| (0..format.count).map(|channel| format.name_of(channel)).collect();
        Self::zeros(name, names(from), names(to))
    }

    /// What to call the matrix in front of a user.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of its columns.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.inputs.iter().map(ChannelName::text)
    }

    /// The names of its rows.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.outputs.iter().map(ChannelName::text)
    }

    /// For each output, the gain of each input.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        self.gains.chunks_exact(self.inputs.len())
    }

    /// Sets one cell, by its row and its column.
    ///
    /// # Errors
    /// There is no such cell, or the gain is out of range.
    pub fn set_gain(&mut self, output: usize, input: usize, gain: f32) -> Result<(), MatrixError> {
        if output >= self.outputs.len() || input >= self.inputs.len() {
            return Err(MatrixError::NoSuchCell);
        }
        if !(-Self::MAX_GAIN..=Self::MAX_GAIN).contains(&gain) {
            return Err(MatrixError::Gain(gain));
        }
        self.gains[output * self.inputs.len() + input] = gain;
        Ok(())
    }

    /// Where its columns and its rows lie in these formats, if it belongs to them. It never allocates.
    pub(crate) fn place(&self, from: &NamedChannels, to: &NamedChannels) -> Option<[Channels; 2]> {
        Some([place(&self.inputs, from)?, place(&self.outputs, to)?])
    }

    /// Each gain with its output and input channel in these formats. There are none unless it belongs to them.
    pub(crate) fn cells(&self, from: &NamedChannels, to: &NamedChannels) -> impl Iterator<Item = (usize, usize, f32)> {
        self.place(from, to).into_iter().flat_map(move |[inputs, outputs]| {
            let width = self.inputs.len();
            let cell =
                move |(cell, &gain): (usize, &f32)| (outputs[cell / width].into(), inputs[cell % width].into(), gain);
            self.gains.iter().enumerate().map(cell)
        })
    }

    fn zeros(name: String, inputs: Vec<ChannelName>, outputs: Vec<ChannelName>) -> Self {
        Self { name, gains: vec![0.0; inputs.len() * outputs.len()], inputs, outputs }
    }
}

fn parse_names(texts: &[&str]) -> Result<Vec<ChannelName>, MatrixError> {
    if !(1..=MAX_CHANNELS).contains(&texts.len()) {
        return Err(MatrixError::ChannelCount(texts.len()));
    }
    let mut names: Vec<ChannelName> = Vec::new();
    for &text in texts {
        let name = ChannelName::parse(text).ok_or_else(|| MatrixError::UnknownChannel(text.to_owned()))?;
        if names.iter().any(|earlier| earlier.is_same(&name)) {
            return Err(MatrixError::RepeatedChannel(name.text().to_owned()));
        }
        names.push(name);
    }
    Ok(names)
}

fn place(names: &[ChannelName], format: &NamedChannels) -> Option<Channels> {
    let (mut channels, mut taken) = ([0; _], 0u64);
    for (channel, name) in channels.iter_mut().zip(names) {
        let found = Some(name.find(format)).filter(|found| found.is_power_of_two() && found & taken == 0)?;
        (*channel, taken) = (found.trailing_zeros() as u8, taken | found);
    }
    (names.len() == format.count).then_some(channels)
}

impl fmt::Display for MatrixError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownChannel(text) => formatter.write_str(&ChannelName::refusal(text)),
            Self::RepeatedChannel(name) => write!(formatter, "the channel {name} is named twice"),
            Self::ChannelCount(count) => {
                write!(formatter, "a side of the matrix has {count} channels, and must have 1 to {MAX_CHANNELS}")
            }
            Self::Gain(gain) => write!(
                formatter,
                "the gain is {gain}, and may be at most {} (+24 dB) with either sign; a gain in decibels needs its dB",
                CustomMatrix::MAX_GAIN
            ),
            Self::NoSuchCell => formatter.write_str("the matrix has no such cell"),
        }
    }
}

impl std::error::Error for MatrixError {}
