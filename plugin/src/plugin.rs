//! Periphon as nice-plug sees it.

use std::cell::Cell;
use std::sync::Arc;

use nice_plug::prelude::*;
use periphon_dsp::{Bus, MAX_CHANNELS};

use crate::link::Link;
use crate::panel::PanelEditor;
use crate::processor::Processor;

/// The default, then every width at its own index. CLAP hosts save that index.
pub(crate) const LAYOUTS: [AudioIOLayout; MAX_CHANNELS + 1] = {
    let names = PortNames { layout: Some("Default"), ..PortNames::const_default() };
    let mut layouts = [AudioIOLayout { names, ..layout(Bus::HOST_DEFAULT_WIDTH) }; MAX_CHANNELS + 1];
    let mut width = 1;
    while width <= MAX_CHANNELS {
        layouts[width] = layout(width);
        width += 1;
    }
    layouts
};

const fn layout(width: usize) -> AudioIOLayout {
    let channels = Some(new_nonzero_u32(width as u32));
    AudioIOLayout { main_input_channels: channels, main_output_channels: channels, ..AudioIOLayout::const_default() }
}

thread_local! {
    /// A wrapper builds its plugin with `Default` and never shows it, so this is how an adapter passes one in.
    static NEXT: Cell<Option<Periphon>> = const { Cell::new(None) };
}

/// For the main thread. The framework's worker thread must get no task: if one is still waiting when its instance is
/// closed, that thread ends, and the framework aborts the host when the last instance goes.
pub(crate) struct TellHost;

pub(crate) struct Periphon {
    link: Arc<Link>,
    /// Empties the link's outbox, on the main thread.
    tell_host: Arc<dyn Fn() + Send + Sync>,
    processor: Option<Processor>,
}

impl Periphon {
    /// Builds one of the framework's wrappers around a plugin that has this link.
    pub(crate) fn wrap<W>(
        link: Arc<Link>,
        tell_host: impl Fn() + Send + Sync + 'static,
        wrapper: impl FnOnce() -> W,
    ) -> W {
        NEXT.set(Some(Self { link, tell_host: Arc::new(tell_host), processor: None }));
        wrapper()
    }
}

impl Default for Periphon {
    fn default() -> Self {
        NEXT.take().expect("only `wrap` builds wrappers")
    }
}

impl Plugin for Periphon {
    const NAME: &'static str = "Periphon";
    const VENDOR: &'static str = "Periphon";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &LAYOUTS;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = PanelEditor;
    type SysExMessage = ();
    type BackgroundTask = TellHost;

    fn params(&self) -> Arc<dyn Params> {
        self.link.params().clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let tell_host = self.tell_host.clone();
        Box::new(move |TellHost| tell_host())
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.link.outbox().set_waker(move || executor.execute_gui(TellHost));
        Some(PanelEditor::new(self.link.clone()))
    }

    /// The adapters have told the link about the bus, which is more than the framework's layout can say. They also
    /// report the latency, which the framework would do at moments that both formats forbid.
    fn activate(&mut self, _: &AudioIOLayout, config: &BufferConfig, _: &mut impl ActivateContext<Self>) -> bool {
        self.processor = None;
        self.processor = Some(Processor::start(self.link.clone(), config.sample_rate));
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
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if let Some(processor) = &mut self.processor {
            processor.process(buffer.as_slice());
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
