//! Stands in front of the framework's VST3 wrapper, which runs equally many unnamed channels each way.

use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use atomic_float::AtomicF64;
use nice_plug::prelude::{ParamPtr, Params};
use nice_plug::wrapper::vst3::Wrapper;
use parking_lot::Mutex;
use periphon_dsp::{Bus, Param, ParamKind};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::block::Active;
use super::messenger::Messenger;
use super::passing_values::{PassingValues, last_position};
use super::timer::Timer;
use super::view::View;
use super::{answer, block, delegate};
use crate::host::buffers::{Buffers, framework_width};
use crate::host::{self, arrangement};
use crate::link::Link;
use crate::plugin::Periphon;

pub(super) struct Adapter {
    wrapper: Wrapper<Periphon>,
    link: Arc<Link>,
    messenger: ComWrapper<Messenger>,
    factory_context: Option<ComPtr<FUnknown>>,
    timer: Mutex<Option<Timer>>,
    /// In the order of [`Param::ALL`].
    params: Vec<(ParamID, ParamPtr)>,
    host_name: Mutex<String>,
    /// The input's and the output's, in the order of VST3's bus directions.
    arrangements: Mutex<[SpeakerArrangement; 2]>,
    max_frames: AtomicUsize,
    rate_hz: AtomicF64,
    is_processing: AtomicBool,
    /// Present while active. The audio thread only ever tries this lock.
    active: Mutex<Option<Active>>,
}

impl Adapter {
    pub(super) fn new(factory_context: Option<ComPtr<FUnknown>>) -> Self {
        let link = Arc::new(Link::new());
        let messenger = ComWrapper::new(Messenger::new(link.clone()));
        let tell_host = {
            let messenger = messenger.clone();
            move || messenger.on_wake()
        };
        let wrapper = Periphon::wrap(link.clone(), tell_host, Wrapper::new);
        if let Some(handler) = messenger.as_com_ref::<IComponentHandler>() {
            // SAFETY: the wrapper takes a reference of its own.
            unsafe { wrapper.setComponentHandler(handler.as_ptr()) };
        }
        Self {
            params: host_ids(&wrapper, &link),
            wrapper,
            link,
            messenger,
            factory_context,
            timer: Mutex::default(),
            host_name: Mutex::default(),
            arrangements: Mutex::new([arrangement::unnamed_vst3(Bus::HOST_DEFAULT_WIDTH); 2]),
            max_frames: AtomicUsize::new(0),
            rate_hz: AtomicF64::new(0.0),
            is_processing: AtomicBool::new(false),
            active: Mutex::default(),
        }
    }

    /// Mixbus is built on Ardour.
    fn is_ardour(&self) -> bool {
        ["Ardour", "Mixbus"].iter().any(|product| self.host_name.lock().contains(product))
    }

    fn param(&self, id: ParamID) -> Option<(Param, ParamPtr)> {
        Param::ALL.iter().zip(&self.params).find(|(_, known)| known.0 == id).map(|(&param, known)| (param, known.1))
    }
}

fn host_name(context: ComRef<'_, FUnknown>) -> Option<String> {
    let mut name: String128 = [0; _];
    // SAFETY: the host is given room for a name.
    let outcome = unsafe { context.cast::<IHostApplication>()?.getName(&mut name) };
    (outcome == kResultOk).then(|| String::from_utf16_lossy(&name))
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

/// The wrapper's other interfaces serve MIDI, parameter groups and track names, none of which Periphon uses.
impl Class for Adapter {
    type Interfaces = (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IPrefetchableSupport);
}

impl IPluginBaseTrait for Adapter {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        let host = unsafe { ComRef::from_raw(context) };
        *self.host_name.lock() = host.and_then(host_name).unwrap_or_default();
        let is_ardour = self.is_ardour();
        self.link.host_window().set_keeps_first_size(is_ardour && cfg!(target_os = "linux"));
        let run_loop = host.and_then(|host| host.cast()).or_else(|| self.factory_context.as_ref()?.cast());
        let timer = run_loop.and_then(|run_loop| Timer::start(run_loop, self.messenger.to_com_ptr()?));
        // Ardour 7 has no run loop until the panel opens, and would go on compensating the old latency.
        self.messenger.allow_restarts_from_any_thread(is_ardour && timer.is_none());
        *self.timer.lock() = timer;
        // SAFETY: the host's argument is passed on.
        unsafe { self.wrapper.initialize(context) }
    }

    unsafe fn terminate(&self) -> tresult {
        *self.timer.lock() = None;
        self.messenger.close();
        // SAFETY: the host's call is passed on.
        unsafe { self.wrapper.terminate() }
    }
}

impl IComponentTrait for Adapter {
    delegate! { wrapper as IComponentTrait:
        fn getControllerClassId(class: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> int32;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, index: int32, active: TBool) -> tresult;
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host's arguments are passed on, and the wrapper has checked them if it succeeds.
        unsafe {
            let outcome = self.wrapper.getBusInfo(media, direction, index, info);
            if outcome == kResultOk {
                (*info).channelCount = self.arrangements.lock()[direction as usize].count_ones() as int32;
            }
            outcome
        }
    }

    unsafe fn setActive(&self, active: TBool) -> tresult {
        *self.active.lock() = None;
        // SAFETY: the host's argument is passed on.
        let outcome = unsafe { self.wrapper.setActive(active) };
        if active != 0 && outcome == kResultOk {
            let buffers = Buffers::new(self.link.bus(), self.max_frames.load(Ordering::Relaxed));
            let passing = self.is_ardour().then(|| PassingValues::new(self.rate_hz.load(Ordering::Relaxed)));
            *self.active.lock() = Some(Active { buffers, passing });
            self.messenger.activated();
        }
        outcome
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let is_loaded = host::read_state(&self.link, |bytes| {
            // Some hosts call a short read a failure, so only the count is trusted.
            let mut count = 0;
            // SAFETY: the stream is given a slice with its length.
            unsafe { stream.read(bytes.as_mut_ptr().cast(), bytes.len() as int32, &mut count) };
            count.max(0) as usize
        });
        if is_loaded {
            self.messenger.values.clear();
            self.messenger.deliver_later();
        }
        result(is_loaded)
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
    delegate! { wrapper as IEditControllerTrait:
        fn setComponentState(stream: *mut IBStream) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
        fn getParameterCount() -> int32;
        fn getParamStringByValue(id: ParamID, position: ParamValue, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, position: *mut ParamValue) -> tresult;
        fn normalizedParamToPlain(id: ParamID, position: ParamValue) -> ParamValue;
    }

    /// A value between two choices stays between them, so that it can be told from a choice. The framework rounds it.
    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        match self.param(id).and_then(|(param, _)| last_position(param)) {
            Some(last) => (value / last).clamp(0.0, 1.0),
            // SAFETY: the host's arguments are passed on.
            None => unsafe { self.wrapper.plainParamToNormalized(id, value) },
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        // SAFETY: the host's argument is passed on.
        self.messenger.values.get(id).unwrap_or_else(|| unsafe { self.wrapper.getParamNormalized(id) })
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        let Some(param) = Param::ALL.get(index as usize) else { return kInvalidArgument };
        // SAFETY: the host's arguments are passed on, and the wrapper has checked them if it succeeds.
        unsafe {
            let outcome = self.wrapper.getParameterInfo(index, info);
            if outcome == kResultOk && matches!(param.spec().kind, ParamKind::Choice { .. }) {
                (*info).flags |= ParameterInfo_::ParameterFlags_::kIsList;
            }
            outcome
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, position: ParamValue) -> tresult {
        let Some((param, pointer)) = self.param(id).filter(|_| position.is_finite()) else { return kInvalidArgument };
        let is_automatable = param.spec().automatable;
        self.messenger.values.set(id, position);
        // While audio runs, what can be automated also comes with a block, at its own time.
        if !is_automatable || !self.is_processing.load(Ordering::Relaxed) {
            // SAFETY: a parameter is valid for the plugin's life. The wrapper's own way may use its worker thread.
            unsafe { pointer._internal_set_normalized_value(position as f32) };
        }
        if !is_automatable {
            self.link.update_tracker();
            self.messenger.deliver_later();
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        self.messenger.set_handler(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        self.messenger.note_ui_thread();
        // SAFETY: the host's argument is passed on, and the wrapper gives away a reference.
        let view = unsafe { ComPtr::from_raw(self.wrapper.createView(name)) };
        view.map_or(ptr::null_mut(), |view| View::around(view, self.link.clone(), self.messenger.clone()))
    }
}

impl IAudioProcessorTrait for Adapter {
    delegate! { wrapper as IAudioProcessorTrait:
        fn canProcessSampleSize(size: int32) -> tresult;
    }

    unsafe fn setProcessing(&self, processing: TBool) -> tresult {
        self.is_processing.store(processing != 0, Ordering::Relaxed);
        // SAFETY: the host's argument is passed on.
        unsafe { self.wrapper.setProcessing(processing) }
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the host passes so many arrangements.
        let asked = ((input_count, output_count) == (1, 1)).then(|| unsafe { inputs.as_ref().zip(outputs.as_ref()) });
        // The running engine is built for its bus.
        let is_possible = |&(&input, &output): &(&u64, &u64)| input != 0 && output != 0 && self.active.lock().is_none();
        let Some((&input, &output)) = asked.flatten().filter(is_possible) else { return kResultFalse };
        let [from, to] = [input, output].map(|asked| arrangement::from_vst3(asked, &self.host_name.lock()));
        let bus = Bus::host(input.count_ones() as usize, from).with_output(output.count_ones() as usize, to);
        let mut unnamed = arrangement::unnamed_vst3(framework_width(bus));
        let both = &raw mut unnamed;
        // SAFETY: the wrapper is given one arrangement each way.
        let outcome = unsafe { self.wrapper.setBusArrangements(both, 1, both, 1) };
        if outcome == kResultOk {
            *self.arrangements.lock() = [input, output];
            self.link.set_bus(bus);
        }
        outcome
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
        // SAFETY: the host's pointer is null or valid, and is passed on.
        unsafe {
            let Some(&ProcessSetup { symbolicSampleSize, maxSamplesPerBlock, sampleRate, .. }) = setup.as_ref() else {
                return kInvalidArgument;
            };
            if self.canProcessSampleSize(symbolicSampleSize) != kResultOk {
                return kResultFalse;
            }
            self.max_frames.store(maxSamplesPerBlock.max(0) as usize, Ordering::Relaxed);
            self.rate_hz.store(sampleRate, Ordering::Relaxed);
            self.link.set_rate(sampleRate as f32);
            self.wrapper.setupProcessing(setup)
        }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.messenger.report_latency()
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        let Some(mut active) = self.active.try_lock() else { return kResultFalse };
        // SAFETY: the host's pointer is null or valid.
        let Some(data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        self.link.exchange().set_bouncing(data.processMode == ProcessModes_::kOffline as int32);
        // SAFETY: the host's block is valid.
        unsafe { block::play(&self.wrapper, data, &self.params, active.as_mut()) }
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

impl IPrefetchableSupportTrait for Adapter {
    unsafe fn getPrefetchableSupport(&self, place: *mut PrefetchableSupport) -> tresult {
        use ePrefetchableSupport_::{kIsNotYetPrefetchable, kIsYetPrefetchable};
        let support = if self.messenger.report_prefetchable() { kIsYetPrefetchable } else { kIsNotYetPrefetchable };
        // SAFETY: the host's pointer is null or valid.
        unsafe { answer(place, Some(support as PrefetchableSupport)) }
    }
}
