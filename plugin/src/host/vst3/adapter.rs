//! Stands in front of the framework's VST3 wrapper, and accepts and echoes the host's speaker arrangement.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use nice_plug::prelude::{ParamPtr, Params};
use nice_plug::wrapper::vst3::Wrapper;
use parking_lot::Mutex;
use periphon_dsp::Bus;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef};

use super::{answer, block};
use crate::host::buffers::BufferGuard;
use crate::host::{self, arrangement};
use crate::link::{DEFAULT_WIDTH, Link};
use crate::plugin::Periphon;

pub(super) struct Adapter {
    wrapper: Wrapper<Periphon>,
    link: Arc<Link>,
    params: Vec<(ParamID, ParamPtr)>,
    /// The input's and the output's, in the order of VST3's bus directions.
    arrangements: Mutex<[SpeakerArrangement; 2]>,
    max_frames: AtomicUsize,
    /// Present while active. The audio thread only ever tries this lock.
    guard: Mutex<Option<BufferGuard>>,
}

impl Adapter {
    pub(super) fn new() -> Self {
        let link = Arc::new(Link::new());
        let wrapper = Periphon::wrap(link.clone(), || {}, Wrapper::new);
        let arrangements = Mutex::new([arrangement::unnamed_vst3(DEFAULT_WIDTH); 2]);
        let params = host_ids(&wrapper, &link);
        Self { wrapper, link, params, arrangements, max_frames: AtomicUsize::new(0), guard: Mutex::default() }
    }
}

/// The framework hashes our ids into the host's, and lists them in the order of the parameter map.
fn host_ids(wrapper: &Wrapper<Periphon>, link: &Link) -> Vec<(ParamID, ParamPtr)> {
    let host_id = |index| {
        // SAFETY: zeros are a valid `ParameterInfo`, and the index is that of a parameter.
        unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            wrapper.getParameterInfo(index, &mut info);
            info.id
        }
    };
    link.params().param_map().into_iter().zip(0..).map(|((_, param, _), index)| (host_id(index), param)).collect()
}

fn result(success: bool) -> tresult {
    if success { kResultOk } else { kResultFalse }
}

/// Passes methods of `$interface` on to the framework's wrapper.
macro_rules! delegate {
    ($interface:ident: $(fn $method:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {
        $(unsafe fn $method(&self, $($argument: $type),*) -> $result {
            // SAFETY: the host's arguments are passed on unchanged.
            unsafe { $interface::$method(&self.wrapper, $($argument),*) }
        })*
    };
}

/// The wrapper's other interfaces serve MIDI, parameter groups and track names, none of which Periphon uses.
impl Class for Adapter {
    type Interfaces = (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements);
}

impl IPluginBaseTrait for Adapter {
    delegate! { IPluginBaseTrait:
        fn initialize(context: *mut FUnknown) -> tresult;
        fn terminate() -> tresult;
    }
}

impl IComponentTrait for Adapter {
    delegate! { IComponentTrait:
        fn getControllerClassId(class: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> int32;
        fn getBusInfo(media: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, index: int32, active: TBool) -> tresult;
    }

    unsafe fn setActive(&self, active: TBool) -> tresult {
        *self.guard.lock() = None;
        // SAFETY: the host's argument is passed on.
        let outcome = unsafe { self.wrapper.setActive(active) };
        if active != 0 && outcome == kResultOk {
            let width = self.arrangements.lock()[0].count_ones() as usize;
            *self.guard.lock() = Some(BufferGuard::new(width, self.max_frames.load(Ordering::Relaxed)));
        }
        outcome
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        result(host::read_state(&self.link, |bytes| {
            // Some hosts call a short read a failure, so only the count is trusted.
            let mut count = 0;
            // SAFETY: the stream is given a slice with its length.
            unsafe { stream.read(bytes.as_mut_ptr().cast(), bytes.len() as int32, &mut count) };
            count.max(0) as usize
        }))
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        result(host::write_state(&self.link, |bytes| {
            let mut count = 0;
            // SAFETY: the stream is given a slice with its length, and only reads it.
            unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), bytes.len() as int32, &mut count) };
            count.max(0) as usize
        }))
    }
}

impl IEditControllerTrait for Adapter {
    delegate! { IEditControllerTrait:
        fn setComponentState(stream: *mut IBStream) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
        fn getParameterCount() -> int32;
        fn getParameterInfo(index: int32, info: *mut ParameterInfo) -> tresult;
        fn getParamStringByValue(id: ParamID, position: ParamValue, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, position: *mut ParamValue) -> tresult;
        fn normalizedParamToPlain(id: ParamID, position: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        fn getParamNormalized(id: ParamID) -> ParamValue;
        fn setParamNormalized(id: ParamID, position: ParamValue) -> tresult;
        fn setComponentHandler(handler: *mut IComponentHandler) -> tresult;
        fn createView(name: FIDString) -> *mut IPlugView;
    }
}

impl IAudioProcessorTrait for Adapter {
    delegate! { IAudioProcessorTrait:
        fn canProcessSampleSize(size: int32) -> tresult;
        fn getLatencySamples() -> uint32;
        fn setProcessing(processing: TBool) -> tresult;
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // The running engine is built for its bus. Ardour asks while active, but only for what it already has.
        if self.guard.lock().is_some() {
            return kResultFalse;
        }
        // SAFETY: the host's arguments are passed on. The wrapper accepts only one bus each way, equally wide.
        unsafe {
            let outcome = self.wrapper.setBusArrangements(inputs, input_count, outputs, output_count);
            if outcome == kResultOk {
                *self.arrangements.lock() = [*inputs, *outputs];
                self.link.set_bus(Bus::host((*inputs).count_ones() as usize, arrangement::from_vst3(*inputs)));
            }
            outcome
        }
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        place: *mut SpeakerArrangement,
    ) -> tresult {
        let arrangement = self.arrangements.lock().get(direction as usize).copied().filter(|_| index == 0);
        // SAFETY: the host's pointer is null or valid.
        unsafe { answer(place, arrangement) }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's argument is passed on, and the wrapper has checked it if it succeeds.
        unsafe {
            let outcome = self.wrapper.setupProcessing(setup);
            if outcome == kResultOk {
                self.max_frames.store((*setup).maxSamplesPerBlock.max(0) as usize, Ordering::Relaxed);
            }
            outcome
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        let Some(mut guard) = self.guard.try_lock() else { return kResultFalse };
        // SAFETY: the host's pointer is null or valid.
        let Some(data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        self.link.exchange().set_bouncing(data.processMode == ProcessModes_::kOffline as int32);
        // SAFETY: the host's block is valid.
        unsafe { block::play(&self.wrapper, data, &self.params, guard.as_mut()) }
    }

    /// The framework would answer 0 until the first block, which is after hosts ask.
    unsafe fn getTailSamples(&self) -> uint32 {
        self.link.exchange().tail_frames()
    }
}

impl IProcessContextRequirementsTrait for Adapter {
    /// Periphon needs nothing of the transport.
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        0
    }
}
