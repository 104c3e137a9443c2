//! One loaded plugin, seen from the main thread. Anything that a working plugin always does panics if it fails.

use std::ffi::CString;
use std::fmt::Display;
use std::path::Path;
use std::sync::atomic::Ordering;

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::configurable_audio_ports::{
    AudioPortRequest, AudioPortRequestDetails, PluginConfigurableAudioPorts,
};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};

use crate::host::{Host, Notices, Requests};
use crate::player::{Audio, Change, MAX_BLOCK_FRAMES, Player};

pub struct Instance {
    /// Declared first, because it must stop before the plugin goes.
    player: Option<Player>,
    plugin: PluginInstance<Host>,
}

impl Instance {
    /// Loads the CLAP plugin at `path`, on a bus of `width` unnamed channels.
    pub fn load(path: &Path, width: usize) -> Self {
        Self::load_into(Requests::default(), path, width)
    }

    /// In a host that lacks its own side of CLAP's GUI extension.
    pub fn load_without_windows(path: &Path) -> Self {
        Self::load_into(Requests { lacks_windows: true, ..Requests::default() }, path, 2)
    }

    fn load_into(requests: Requests, path: &Path, width: usize) -> Self {
        // SAFETY: loading runs the library's code, and the library is our own.
        #[expect(unsafe_code)]
        let entry = unsafe { PluginEntry::load(path) }.expect("the plugin loads");
        let host = HostInfo::new("Periphon test host", "Periphon", "", env!("CARGO_PKG_VERSION")).expect("valid names");
        let id = c"audio.periphon.periphon";
        let plugin = PluginInstance::new(|_| requests, |_| Notices::default(), &entry, id, &host);
        let mut instance = Self { player: None, plugin: plugin.expect("the plugin has its id") };
        assert!(instance.configure(AudioPortRequestDetails::untyped(width as u32)), "no bus of {width} channels");
        instance
    }

    /// For what this type has no method for.
    pub fn plugin(&mut self) -> &mut PluginInstance<Host> {
        &mut self.plugin
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.plugin.plugin_shared_handle().get_extension().expect("the plugin has the extension")
    }

    /// Asks for `port` as both input and output.
    pub fn configure<'a>(&mut self, port: impl Into<AudioPortRequestDetails<'a>>) -> bool {
        let port = port.into();
        self.configure_each([port, port])
    }

    /// Asks for an input and an output.
    pub fn configure_each(&mut self, [input, output]: [AudioPortRequestDetails<'_>; 2]) -> bool {
        self.configure_ports(&[AudioPortRequest::new(true, 0, input), AudioPortRequest::new(false, 0, output)])
    }

    /// Whether the plugin accepted the requests.
    pub fn configure_ports(&mut self, requests: &[AudioPortRequest<'_>]) -> bool {
        let ports = self.extension::<PluginConfigurableAudioPorts>();
        ports.apply_configuration(&mut self.plugin.inactive_plugin_handle().expect("it is inactive"), requests)
    }

    /// The number of channels of the input or the output.
    pub fn width(&mut self, is_input: bool) -> usize {
        let (ports, mut buffer) = (self.extension::<PluginAudioPorts>(), AudioPortInfoBuffer::new());
        ports.get(&self.plugin.plugin_handle(), 0, is_input, &mut buffer).expect("a port").channel_count as usize
    }

    /// The host's number for the parameter that the command calls `id`.
    pub fn param(&mut self, id: &str) -> ClapId {
        let (params, name) = (self.extension::<PluginParams>(), id.replace('-', " "));
        let (plugin, mut buffer) = (self.plugin.plugin_handle(), ParamInfoBuffer::new());
        let matching = |index| {
            let info = params.get_info(&plugin, index, &mut buffer)?;
            info.name.eq_ignore_ascii_case(name.as_bytes()).then_some(info.id)
        };
        (0..params.count(&plugin)).find_map(matching).unwrap_or_else(|| panic!("no parameter {id}"))
    }

    /// An event that gives a parameter the value that a user would type as `text`.
    pub fn change(&mut self, frame: usize, id: &str, text: impl Display) -> Change {
        let (param, typed) = (self.param(id), CString::new(text.to_string()).expect("plain text"));
        let value = self.extension::<PluginParams>().text_to_value(&self.plugin.plugin_handle(), param, &typed);
        Change { frame, param, value: value.unwrap_or_else(|| panic!("{id} cannot be {text}")) }
    }

    /// Sets a parameter before activation.
    pub fn set(&mut self, id: &str, text: impl Display) {
        let (events, params) = ([self.change(0, id, text).event(0)], self.extension::<PluginParams>());
        let mut plugin = self.plugin.inactive_plugin_handle().expect("it is inactive");
        params.flush(&mut plugin, &InputEvents::from_buffer(&events), &mut OutputEvents::void());
    }

    /// A parameter's value, as a host shows it.
    pub fn text(&mut self, id: &str) -> String {
        let (param, params, mut buffer) = (self.param(id), self.extension::<PluginParams>(), [0; 64]);
        let plugin = self.plugin.plugin_handle();
        let value = params.get_value(&plugin, param).expect("a parameter has a value");
        String::from_utf8_lossy(params.value_to_text(&plugin, param, value, &mut buffer).expect("and a text")).into()
    }

    pub fn save_state(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.extension::<PluginState>().save(&self.plugin.plugin_handle(), &mut bytes).expect("the state is saved");
        bytes
    }

    /// Whether the plugin accepted the state.
    pub fn load_state(&mut self, mut bytes: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.plugin.plugin_handle(), &mut bytes).is_ok()
    }

    /// Activates the plugin, or restarts it.
    pub fn activate(&mut self, sample_rate: f64) {
        if self.player.take().is_some() {
            self.plugin.try_deactivate().expect("it has stopped");
        }
        let config =
            PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count: MAX_BLOCK_FRAMES as u32 };
        let width = self.width(false);
        let processor = self.plugin.activate(|_, _| (), config).expect("the plugin activates");
        self.player = Some(Player::start(processor, width));
    }

    pub fn latency_frames(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.plugin.plugin_handle()) as usize
    }

    /// The tail as the main thread reads it, which it may do before activation.
    pub fn early_tail_frames(&mut self) -> usize {
        let plugin = self.plugin.raw_instance();
        // SAFETY: the extension has the type of its id, and CLAP allows the call on the main thread.
        #[expect(unsafe_code)]
        unsafe {
            let tail = plugin.get_extension.expect("it has extensions")(plugin, CLAP_EXT_TAIL.as_ptr());
            (*tail.cast::<clap_plugin_tail>()).get.expect("it reports a tail")(plugin) as usize
        }
    }

    pub fn player(&mut self) -> &mut Player {
        self.player.as_mut().expect("it is active")
    }

    /// Gives the audio side away, to play on another thread.
    pub fn take_player(&mut self) -> Player {
        self.player.take().expect("it is active")
    }

    /// Plays `input` in blocks of an awkward size. The output still has the plugin's latency.
    pub fn play(&mut self, input: &Audio, changes: &[Change]) -> Audio {
        let output = self.player().play(input, changes, || 441);
        self.idle();
        output
    }

    /// Does what the plugin has asked the main thread to do.
    pub fn idle(&mut self) {
        if self.plugin.access_shared_handler(|requests| requests.callback.swap(false, Ordering::Relaxed)) {
            self.plugin.call_on_main_thread_callback();
        }
    }

    /// This and the next two say whether it happened since they were last called.
    pub fn asked_for_restart(&self) -> bool {
        self.plugin.access_shared_handler(|requests| requests.restart.swap(false, Ordering::Relaxed))
    }

    pub fn announced_latency(&self) -> bool {
        self.plugin.access_handler(|notices| notices.latency_changed.take())
    }

    pub fn announced_values(&self) -> bool {
        self.plugin.access_handler(|notices| notices.values_changed.take())
    }
}
