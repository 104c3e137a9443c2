//! Stands in front of the framework's VST3 wrapper, and accepts and echoes the host's speaker arrangement.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use nice_plug::wrapper::vst3::Wrapper;
use parking_lot::Mutex;
use periphon_dsp::Bus;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef};

use super::answer;
use crate::host::buffers::{BufferGuard, HostChannels};
use crate::host::{self, DEFAULT_WIDTH, arrangement};
use crate::link::Link;
use crate::plugin::Periphon;

pub(super) struct Adapter {
    wrapper: Wrapper<Periphon>,
    link: Arc<Link>,
    /// The input's and the output's, in the order of VST3's bus directions.
    arrangements: Mutex<[SpeakerArrangement; 2]>,
    max_frames: AtomicUsize,
    /// Present while active. The audio thread only ever tries this lock.
    guard: Mutex<Option<BufferGuard>>,
}

impl Adapter {
    pub(super) fn new() -> Self {
        let (wrapper, link) = host::with_link(Wrapper::new);
        let arrangements = Mutex::new([arrangement::unnamed_vst3(DEFAULT_WIDTH); 2]);
        Self { wrapper, link, arrangements, max_frames: AtomicUsize::new(0), guard: Mutex::default() }
    }

    unsafe fn process_guarded(&self, block: &ProcessData) -> Option<tresult> {
        let frames = usize::try_from(block.numSamples).ok()?;
        let mut guard = self.guard.try_lock()?;
        // SAFETY: the host's buffers are valid for this call, and so are the fitted ones made from them.
        unsafe {
            // A block without audio only carries parameter changes, and may come while inactive.
            if frames == 0 || block.numOutputs <= 0 || block.outputs.is_null() {
                let is_set_up = self.max_frames.load(Ordering::Relaxed) > 0;
                return is_set_up.then(|| self.wrapper.process(&mut ProcessData { numOutputs: 0, ..*block }));
            }
            if block.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as int32 {
                return None;
            }
            let (inputs, outputs) =
                (main_bus(block.inputs, block.numInputs), main_bus(block.outputs, block.numOutputs));
            let mut fitted = guard.as_mut()?.fit(inputs, outputs, frames)?;
            let bus = |channels: &mut [*mut f32]| AudioBusBuffers {
                numChannels: fitted.width as int32,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
            };
            let (mut input, mut output) = (bus(&mut fitted.inputs), bus(&mut fitted.outputs));
            (*block.outputs).silenceFlags = 0;
            let (inputs, outputs) = (&raw mut input, &raw mut output);
            Some(self.wrapper.process(&mut ProcessData { numInputs: 1, numOutputs: 1, inputs, outputs, ..*block }))
        }
    }
}

unsafe fn main_bus(buses: *const AudioBusBuffers, count: int32) -> HostChannels {
    if count <= 0 || buses.is_null() {
        return HostChannels::NONE;
    }
    // SAFETY: there is at least one bus, and its samples are 32-bit.
    unsafe { HostChannels { list: (*buses).__field0.channelBuffers32, count: (*buses).numChannels.max(0) as usize } }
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
                self.max_frames.store((*setup).maxSamplesPerBlock.max(1) as usize, Ordering::Relaxed);
            }
            outcome
        }
    }

    unsafe fn process(&self, block: *mut ProcessData) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        unsafe { block.as_ref().and_then(|block| self.process_guarded(block)) }.unwrap_or(kResultFalse)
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
