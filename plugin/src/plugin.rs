//! Periphon as nice-plug sees it.

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::host;
use crate::link::Link;
use crate::panel::PanelEditor;
use crate::processor::Processor;

pub(crate) struct Periphon {
    link: Arc<Link>,
    processor: Option<Processor>,
}

impl Default for Periphon {
    fn default() -> Self {
        Self { link: host::link_for_new_plugin(), processor: None }
    }
}

impl Plugin for Periphon {
    const NAME: &'static str = "Periphon";
    const VENDOR: &'static str = "Periphon";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &host::LAYOUTS;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = PanelEditor;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.link.params().clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(PanelEditor::new(self.link.clone()))
    }

    /// The adapters have told the link about the bus, which is more than the framework's layout can say.
    fn activate(&mut self, _: &AudioIOLayout, config: &BufferConfig, context: &mut impl ActivateContext<Self>) -> bool {
        self.processor = None;
        self.processor = Some(Processor::start(self.link.clone(), config.sample_rate));
        // The CLAP shim reports the latency itself: the framework would do so at moments that CLAP forbids.
        if context.plugin_api() == PluginApi::Vst3 {
            context.set_latency_samples(self.link.exchange().latency_frames());
        }
        true
    }

    fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            processor.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if let Some(processor) = &mut self.processor {
            processor.process(buffer.as_slice());
        }
        if context.plugin_api() == PluginApi::Vst3 {
            context.set_latency_samples(self.link.exchange().latency_frames());
        }
        ProcessStatus::Tail(self.link.exchange().tail_frames())
    }

    fn deactivate(&mut self) {
        self.processor = None;
    }
}

impl ClapPlugin for Periphon {
    const CLAP_ID: &'static str = "audio.periphon.periphon";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Takes any spatial audio format to any other");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Surround, ClapFeature::Ambisonic];
}

impl Vst3Plugin for Periphon {
    const VST3_CLASS_ID: [u8; 16] = *b"PeriphonSpatial1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];
}
