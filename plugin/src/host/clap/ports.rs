//! CLAP's ways of choosing and describing a bus: port configurations, configurable ports, surround and Ambisonics.

use std::ffi::{CStr, c_void};
use std::{ptr, slice};

use clap_sys::ext::ambisonic::*;
use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::configurable_audio_ports::*;
use clap_sys::ext::surround::*;
use clap_sys::id::CLAP_INVALID_ID;
use clap_sys::plugin::clap_plugin;
use periphon_dsp::{Bus, Convention, Format, MAX_CHANNELS};

use super::Shim;
use crate::host::arrangement;
use crate::host::buffers::framework_width;

static PORTS: clap_plugin_audio_ports = clap_plugin_audio_ports { count: Some(port_count), get: Some(get_port) };
static CONFIGS: clap_plugin_audio_ports_config =
    clap_plugin_audio_ports_config { count: Some(config_count), get: Some(get_config), select: Some(select_config) };
static CONFIGURABLE: clap_plugin_configurable_audio_ports = clap_plugin_configurable_audio_ports {
    can_apply_configuration: Some(can_apply_configuration),
    apply_configuration: Some(apply_configuration),
};
static SURROUND: clap_plugin_surround = clap_plugin_surround {
    is_channel_mask_supported: Some(is_channel_mask_supported),
    get_channel_map: Some(get_channel_map),
};
static AMBISONIC: clap_plugin_ambisonic = clap_plugin_ambisonic {
    is_config_supported: Some(is_ambisonic_config_supported),
    get_config: Some(get_ambisonic_config),
};

pub(super) fn extension(id: &CStr) -> Option<*const c_void> {
    let extensions: [(&[&CStr], *const c_void); 5] = [
        (&[CLAP_EXT_AUDIO_PORTS], ptr::from_ref(&PORTS).cast()),
        (&[CLAP_EXT_AUDIO_PORTS_CONFIG], ptr::from_ref(&CONFIGS).cast()),
        (
            &[CLAP_EXT_CONFIGURABLE_AUDIO_PORTS, CLAP_EXT_CONFIGURABLE_AUDIO_PORTS_COMPAT],
            ptr::from_ref(&CONFIGURABLE).cast(),
        ),
        (&[CLAP_EXT_SURROUND, CLAP_EXT_SURROUND_COMPAT], ptr::from_ref(&SURROUND).cast()),
        (&[CLAP_EXT_AMBISONIC, CLAP_EXT_AMBISONIC_COMPAT], ptr::from_ref(&AMBISONIC).cast()),
    ];
    extensions.iter().find(|(ids, _)| ids.contains(&id)).map(|&(_, extension)| extension)
}

#[derive(Clone)]
pub(super) struct Ports {
    input: Port,
    output: Port,
}

#[derive(Clone, PartialEq)]
enum Port {
    /// The host has not configured it.
    Default,
    Plain {
        width: usize,
    },
    Surround {
        channel_map: Vec<u8>,
    },
    Ambisonic {
        width: usize,
        convention: Convention,
    },
}

impl Default for Ports {
    fn default() -> Self {
        Self::both(Port::Default)
    }
}

impl Ports {
    fn both(port: Port) -> Self {
        Self { input: port.clone(), output: port }
    }

    fn bus(&self) -> Bus {
        let Self { input, output } = self;
        match (input, output) {
            (Port::Default, Port::Default) => Bus::host_default(),
            (Port::Default, _) => Bus::host_default().with_output(output.width(), output.format()),
            _ => Bus::host(input.width(), input.format()).with_output(output.width(), output.format()),
        }
    }

    fn get(&self, is_input: bool, index: u32) -> Option<&Port> {
        (index == 0).then_some(if is_input { &self.input } else { &self.output })
    }

    /// The ports after `requests`. A side that they leave out stays as it is.
    unsafe fn configured(&self, requests: *const clap_audio_port_configuration_request, count: u32) -> Option<Self> {
        let mut ports = self.clone();
        for index in 0..count as usize {
            // SAFETY: the host passes `count` requests.
            let request = unsafe { requests.as_ref().map(|_| &*requests.add(index)) }?;
            let port = if request.is_input { &mut ports.input } else { &mut ports.output };
            // SAFETY: a request's details fit its type.
            *port = unsafe { Port::requested(request) }?;
        }
        Some(ports)
    }
}

impl Port {
    unsafe fn requested(request: &clap_audio_port_configuration_request) -> Option<Self> {
        let width = request.channel_count as usize;
        if request.port_index != 0 || !(1..=MAX_CHANNELS).contains(&width) {
            return None;
        }
        // SAFETY: the type is a C string, and CLAP defines the details that go with each type.
        unsafe {
            let kind = request.port_type.as_ref().map(|kind| CStr::from_ptr(kind));
            let details = Some(request.port_details).filter(|details| !details.is_null());
            if kind == Some(CLAP_PORT_SURROUND) {
                let channel_map = slice::from_raw_parts(details?.cast::<u8>(), width).to_vec();
                let known = channel_map.iter().all(|&speaker| speaker < arrangement::CLAP_SPEAKER_COUNT);
                known.then_some(Self::Surround { channel_map })
            } else if kind == Some(CLAP_PORT_AMBISONIC) {
                let port = Self::Ambisonic { width, convention: convention(&*details?.cast())? };
                port.format().map(|_| port)
            } else {
                Some(Self::Plain { width })
            }
        }
    }

    fn width(&self) -> usize {
        match self {
            Self::Default => Bus::HOST_DEFAULT_WIDTH,
            Self::Plain { width } | Self::Ambisonic { width, .. } => *width,
            Self::Surround { channel_map } => channel_map.len(),
        }
    }

    fn format(&self) -> Option<Format> {
        match self {
            // Such a port has the type "stereo".
            Self::Plain { width: 2 } => Format::usual(2),
            Self::Default | Self::Plain { .. } => None,
            Self::Surround { channel_map } => arrangement::from_clap_surround(channel_map),
            Self::Ambisonic { width, convention } => arrangement::ambisonic(*convention, *width),
        }
    }
}

const CONVENTIONS: [(Convention, clap_ambisonic_ordering, clap_ambisonic_normalization); 3] = [
    (Convention::Ambix, CLAP_AMBISONIC_ORDERING_ACN, CLAP_AMBISONIC_NORMALIZATION_SN3D),
    (Convention::N3d, CLAP_AMBISONIC_ORDERING_ACN, CLAP_AMBISONIC_NORMALIZATION_N3D),
    (Convention::Fuma, CLAP_AMBISONIC_ORDERING_FUMA, CLAP_AMBISONIC_NORMALIZATION_MAXN),
];

fn convention(config: &clap_ambisonic_config) -> Option<Convention> {
    CONVENTIONS.iter().find(|row| (row.1, row.2) == (config.ordering, config.normalization)).map(|row| row.0)
}

impl Shim {
    fn framework_configs(&self) -> Option<&clap_plugin_audio_ports_config> {
        // SAFETY: the type belongs to the id.
        unsafe { self.framework_extension(CLAP_EXT_AUDIO_PORTS_CONFIG) }
    }

    fn set_ports(&self, ports: Ports) -> bool {
        let bus = ports.bus();
        let select = self.framework_configs().and_then(|configs| configs.select);
        // SAFETY: the framework is given its own plugin. A width is its own index among the layouts.
        let select = || select.is_some_and(|select| unsafe { select(&self.framework, framework_width(bus) as u32) });
        let selected = self.buffers.lock().is_none() && select();
        if selected {
            self.link.set_bus(bus);
            *self.ports.lock() = ports;
        }
        selected
    }
}

extern "C" fn port_count(_: *const clap_plugin, _is_input: bool) -> u32 {
    1
}

unsafe extern "C" fn get_port(
    plugin: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_audio_port_info,
) -> bool {
    // SAFETY: the host's arguments are passed on, and the framework has checked `info` if it succeeds.
    unsafe {
        let shim = Shim::of(plugin);
        let get = shim.framework_extension::<clap_plugin_audio_ports>(CLAP_EXT_AUDIO_PORTS).and_then(|ports| ports.get);
        if !get.is_some_and(|get| get(plugin, index, is_input, info)) {
            return false;
        }
        let ports = shim.ports.lock();
        // Only ports of one kind may share their buffers.
        if ports.input != ports.output {
            (*info).in_place_pair = CLAP_INVALID_ID;
        }
        let Some(port) = ports.get(is_input, index) else { return false };
        (*info).channel_count = port.width() as u32;
        (*info).port_type = match port {
            Port::Plain { width: 1 } => CLAP_PORT_MONO.as_ptr(),
            Port::Plain { width: 2 } => CLAP_PORT_STEREO.as_ptr(),
            Port::Surround { .. } => CLAP_PORT_SURROUND.as_ptr(),
            Port::Ambisonic { .. } => CLAP_PORT_AMBISONIC.as_ptr(),
            Port::Plain { .. } | Port::Default => ptr::null(),
        };
    }
    true
}

extern "C" fn config_count(_: *const clap_plugin) -> u32 {
    crate::plugin::LAYOUTS.len() as u32
}

unsafe extern "C" fn get_config(plugin: *const clap_plugin, index: u32, config: *mut clap_audio_ports_config) -> bool {
    // SAFETY: the host's arguments are passed on.
    unsafe {
        let get = Shim::of(plugin).framework_configs().and_then(|configs| configs.get);
        get.is_some_and(|get| get(plugin, index, config))
    }
}

unsafe extern "C" fn select_config(plugin: *const clap_plugin, id: u32) -> bool {
    let ports = if id == 0 { Ports::default() } else { Ports::both(Port::Plain { width: id as usize }) };
    // SAFETY: `plugin` is a shim.
    id as usize <= MAX_CHANNELS && unsafe { Shim::of(plugin) }.set_ports(ports)
}

unsafe extern "C" fn can_apply_configuration(
    plugin: *const clap_plugin,
    requests: *const clap_audio_port_configuration_request,
    count: u32,
) -> bool {
    // SAFETY: the host's arguments are valid.
    unsafe { Shim::of(plugin).ports.lock().configured(requests, count) }.is_some()
}

unsafe extern "C" fn apply_configuration(
    plugin: *const clap_plugin,
    requests: *const clap_audio_port_configuration_request,
    count: u32,
) -> bool {
    // SAFETY: the host's arguments are valid.
    unsafe {
        let shim = Shim::of(plugin);
        let ports = shim.ports.lock().configured(requests, count);
        ports.is_some_and(|ports| shim.set_ports(ports))
    }
}

/// Any set of speakers plays.
extern "C" fn is_channel_mask_supported(_: *const clap_plugin, mask: u64) -> bool {
    mask != 0 && mask >> arrangement::CLAP_SPEAKER_COUNT == 0
}

unsafe extern "C" fn get_channel_map(
    plugin: *const clap_plugin,
    is_input: bool,
    index: u32,
    map: *mut u8,
    capacity: u32,
) -> u32 {
    // SAFETY: `plugin` is a shim.
    match unsafe { Shim::of(plugin) }.ports.lock().get(is_input, index) {
        Some(Port::Surround { channel_map }) if !map.is_null() => {
            let count = channel_map.len().min(capacity as usize);
            // SAFETY: the host's map has room for `capacity` channels.
            unsafe { map.copy_from_nonoverlapping(channel_map.as_ptr(), count) };
            count as u32
        }
        _ => 0,
    }
}

unsafe extern "C" fn is_ambisonic_config_supported(
    _: *const clap_plugin,
    config: *const clap_ambisonic_config,
) -> bool {
    // SAFETY: the host's argument is valid.
    unsafe { config.as_ref() }.and_then(convention).is_some()
}

unsafe extern "C" fn get_ambisonic_config(
    plugin: *const clap_plugin,
    is_input: bool,
    index: u32,
    answer: *mut clap_ambisonic_config,
) -> bool {
    // SAFETY: the host's arguments are valid.
    let (shim, answer) = unsafe { (Shim::of(plugin), answer.as_mut()) };
    if let Some(Port::Ambisonic { convention, .. }) = shim.ports.lock().get(is_input, index)
        && let Some(&(_, ordering, normalization)) = CONVENTIONS.iter().find(|row| row.0 == *convention)
        && let Some(answer) = answer
    {
        *answer = clap_ambisonic_config { ordering, normalization };
        return true;
    }
    false
}
