//! The settings that come from users' files and are not parameters.

use std::sync::Arc;

use crate::format::CustomLayout;
use crate::hrtf::Hrtf;

/// The custom layouts and the HRTF that the settings refer to.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Resources {
    /// The layout of [`InputFormat::Custom`](crate::InputFormat::Custom).
    pub input_layout: Option<Arc<CustomLayout>>,
    /// The layout of [`OutputFormat::Custom`](crate::OutputFormat::Custom).
    pub output_layout: Option<Arc<CustomLayout>>,
    /// The HRTF of binaural output. `None` is the built-in one.
    pub hrtf: Option<Arc<Hrtf>>,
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
}
