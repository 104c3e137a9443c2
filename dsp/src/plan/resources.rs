//! The settings that come from users' files and are not parameters.

use std::sync::Arc;

use crate::custom_matrix::CustomMatrix;
use crate::equalizer::Equalizer;
use crate::format::CustomLayout;
use crate::hrtf::Hrtf;

/// The custom layouts, the HRTF, the equalizers and the custom matrix. Each plays where the formats call for it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Resources {
    /// The layout of [`InputFormat::Custom`](crate::InputFormat::Custom).
    pub input_layout: Option<Arc<CustomLayout>>,
    /// The layout of [`OutputFormat::Custom`](crate::OutputFormat::Custom).
    pub output_layout: Option<Arc<CustomLayout>>,
    /// The HRTF of binaural output. `None` is the built-in one.
    pub hrtf: Option<Arc<Hrtf>>,
    /// The equalizer of binaural output.
    pub headphone_eq: Option<Arc<Equalizer>>,
    /// The equalizer of loudspeaker output.
    pub speaker_eq: Option<Arc<Equalizer>>,
    /// Takes the place of the conversion between the two formats that it belongs to.
    pub matrix: Option<Arc<CustomMatrix>>,
}

impl Resources {
    /// Sets [`Self::input_layout`].
    #[must_use]
    pub fn with_input_layout(self, layout: impl Into<Arc<CustomLayout>>) -> Self {
        Self { input_layout: Some(layout.into()), ..self }
    }

    /// Sets [`Self::output_layout`].
    #[must_use]
    pub fn with_output_layout(self, layout: impl Into<Arc<CustomLayout>>) -> Self {
        Self { output_layout: Some(layout.into()), ..self }
    }

    /// Sets [`Self::hrtf`].
    #[must_use]
    pub fn with_hrtf(self, hrtf: impl Into<Arc<Hrtf>>) -> Self {
        Self { hrtf: Some(hrtf.into()), ..self }
    }

    /// Sets [`Self::headphone_eq`].
    #[must_use]
    pub fn with_headphone_eq(self, equalizer: impl Into<Arc<Equalizer>>) -> Self {
        Self { headphone_eq: Some(equalizer.into()), ..self }
    }

    /// Sets [`Self::speaker_eq`].
    #[must_use]
    pub fn with_speaker_eq(self, equalizer: impl Into<Arc<Equalizer>>) -> Self {
        Self { speaker_eq: Some(equalizer.into()), ..self }
    }

    /// Sets [`Self::matrix`].
    #[must_use]
    pub fn with_matrix(self, matrix: impl Into<Arc<CustomMatrix>>) -> Self {
        Self { matrix: Some(matrix.into()), ..self }
    }
}
