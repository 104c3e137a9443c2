//! Just enough of a VST3 host. It calls every entry point under a lock, as Ardour does some.

#![expect(unsafe_code, reason = "VST3 is a C++ interface")]

use std::cell::RefCell;
use std::sync::LazyLock;
use std::{mem, ptr, thread};

use libloading::Library;
use periphon_dsp::Param;
use periphon_tests::{Audio, allocations};
use vst3::Steinberg::Linux::ITimerHandlerTrait;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use super::objects::{Context, HostKind, Lane, Lanes, Stream};
use crate::{PRODUCT, RATE_HZ, Setup, inactive};

pub const FRAMES: usize = 4000;

// SAFETY: loading runs the library's code, and the library is our own.
static LIBRARY: LazyLock<Library> = LazyLock::new(|| unsafe { Library::new(&PRODUCT.plugin) }.unwrap());

/// Calls into the plugin under the host's lock. The caller keeps to VST3's order, and passes pointers to locals.
macro_rules! locked {
    ($plugin:expr, $call:expr) => {
        // SAFETY: as the caller vouches.
        $plugin.context.locked(|| unsafe { $call })
    };
}

pub struct Vst3 {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    context: ComWrapper<Context>,
}

impl Vst3 {
    pub fn active(arrangement: SpeakerArrangement, setup: Setup) -> Self {
        Self::set_up(Some([arrangement; 2]), setup).activated()
    }

    /// A plugin that has accepted and echoed an input and an output, with a state that the CLAP plugin saved.
    pub fn set_up(arrangements: Option<[SpeakerArrangement; 2]>, setup: Setup) -> Self {
        let plugin = Self::initialized(HostKind::WithRunLoop);
        assert!(plugin.load_state(&inactive(2, setup).save_state()));
        if let Some(arrangements) = arrangements {
            assert!(plugin.set_arrangements(arrangements));
            for (direction, asked) in (0..).zip(arrangements) {
                let mut echo = 0;
                locked!(plugin, plugin.processor.getBusArrangement(direction, 0, &mut echo));
                assert_eq!((echo, plugin.width(direction)), (asked, asked.count_ones() as usize));
            }
        }
        assert!(plugin.set_up_processing(SymbolicSampleSizes_::kSample32 as _));
        plugin
    }

    pub fn initialized(kind: HostKind) -> Self {
        // SAFETY: the calls follow VST3's order, with pointers to locals.
        let component = unsafe {
            let get_factory = LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory").unwrap();
            let (factory, mut class, mut object) =
                (ComPtr::from_raw(get_factory()).unwrap(), mem::zeroed(), ptr::null_mut());
            assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
            assert_eq!(
                factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut object),
                kResultOk
            );
            ComPtr::from_raw(object.cast::<IComponent>()).unwrap()
        };
        let (processor, controller) = (component.cast().unwrap(), component.cast().unwrap());
        let plugin = Self { processor, controller, component, context: ComWrapper::new(Context::new(kind)) };
        assert_eq!(locked!(plugin, plugin.component.initialize(plugin.context_as())), kResultOk);
        locked!(plugin, plugin.controller.setComponentHandler(plugin.context_as()));
        plugin
    }

    fn context_as<I: Interface>(&self) -> *mut I {
        self.context.as_com_ref().unwrap().as_ptr()
    }

    pub fn set_arrangements(&self, [mut input, mut output]: [SpeakerArrangement; 2]) -> bool {
        locked!(self, self.processor.setBusArrangements(&mut input, 1, &mut output, 1)) == kResultOk
    }

    pub fn set_up_processing(&self, sample_size: int32) -> bool {
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: sample_size,
            maxSamplesPerBlock: FRAMES as int32,
            sampleRate: RATE_HZ,
        };
        locked!(self, self.processor.setupProcessing(&mut setup)) == kResultOk
    }

    pub fn activated(self) -> Self {
        self.set_active(true);
        self.set_processing(true);
        self
    }

    pub fn set_active(&self, is_active: bool) {
        assert_eq!(locked!(self, self.component.setActive(is_active.into())), kResultOk);
    }

    /// VST3 allows this on the audio thread.
    pub fn set_processing(&self, is_processing: bool) {
        let outcome = locked!(self, allocations::count(|| self.processor.setProcessing(is_processing.into())));
        assert_eq!(outcome, (kResultOk, 0));
    }

    pub fn width(&self, direction: BusDirection) -> usize {
        // SAFETY: zeros are a valid `BusInfo`.
        let mut info: BusInfo = unsafe { mem::zeroed() };
        assert_eq!(
            locked!(self, self.component.getBusInfo(MediaTypes_::kAudio as _, direction, 0, &mut info)),
            kResultOk
        );
        info.channelCount as usize
    }

    pub fn info(&self, param: Param) -> ParameterInfo {
        // SAFETY: zeros are a valid `ParameterInfo`.
        let mut info = unsafe { mem::zeroed() };
        assert_eq!(locked!(self, self.controller.getParameterInfo(param as int32, &mut info)), kResultOk);
        info
    }

    /// As the host's own controls do.
    pub fn set(&self, param: Param, position: ParamValue) {
        let id = self.info(param).id;
        assert_eq!(locked!(self, self.controller.setParamNormalized(id, position)), kResultOk);
    }

    pub fn get(&self, param: Param) -> ParamValue {
        let id = self.info(param).id;
        locked!(self, self.controller.getParamNormalized(id))
    }

    /// Where the plugin puts a plain value in the range of 0 to 1.
    pub fn position_of(&self, param: Param, value: f64) -> ParamValue {
        let id = self.info(param).id;
        locked!(self, self.controller.plainParamToNormalized(id, value))
    }

    /// Makes the calls that only ask, and that no test needs the answer of.
    pub fn ask_the_rest(&self, param: Param) {
        let (id, mut text, mut position) = (self.info(param).id, [0; 128], 0.0);
        let stream = ComWrapper::new(Stream(RefCell::default()));
        let stream = stream.as_com_ref::<IBStream>().unwrap().as_ptr();
        locked!(self, {
            self.controller.getParamStringByValue(id, 0.0, &mut text);
            self.controller.getParamValueByString(id, text.as_mut_ptr(), &mut position);
            self.controller.plainParamToNormalized(id, self.controller.normalizedParamToPlain(id, position));
            self.controller.getParameterCount();
            self.controller.getState(stream);
            self.controller.setState(stream);
            self.controller.setComponentState(stream);
            self.component.getControllerClassId(&mut [0; 16]);
            self.component.getBusCount(MediaTypes_::kAudio as _, 0);
            self.component.activateBus(MediaTypes_::kAudio as _, 0, 0, 1);
            self.component.getRoutingInfo(&mut mem::zeroed(), &mut mem::zeroed());
            self.component.setIoMode(0);
            self.processor.canProcessSampleSize(0);
            self.processor.cast::<IProcessContextRequirements>().unwrap().getProcessContextRequirements();
        });
    }

    pub fn is_prefetchable(&self) -> bool {
        let (interface, mut support) = (self.processor.cast::<IPrefetchableSupport>().unwrap(), 0);
        assert_eq!(locked!(self, interface.getPrefetchableSupport(&mut support)), kResultOk);
        support == ePrefetchableSupport_::kIsYetPrefetchable as PrefetchableSupport
    }

    /// One turn of the host's event loop, which holds no lock.
    pub fn run_timer(&self) {
        let timers = self.context.timers.lock().unwrap().clone();
        // SAFETY: this is the UI thread.
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
    }

    /// Whether a restart with these flags has been asked for, on any thread.
    #[cfg(target_os = "linux")]
    pub fn was_restarted(&self, flags: int32) -> bool {
        self.context.restarts.lock().unwrap().iter().any(|restart| restart.0 == flags)
    }

    /// The flags of those that were asked for since the last call, all on this thread.
    #[cfg(target_os = "linux")]
    pub fn restarts(&self) -> Vec<int32> {
        let restarts = mem::take(&mut *self.context.restarts.lock().unwrap());
        assert!(restarts.iter().all(|restart| restart.1 == thread::current().id()));
        restarts.into_iter().map(|restart| restart.0).collect()
    }

    /// The panel's width in pixels after the host has given it a scale, and the sizes that it then asked for.
    #[cfg(not(target_os = "macos"))]
    pub fn scale_panel(&self, scale: f32, has_frame: bool) -> (int32, Vec<[int32; 2]>) {
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        locked!(self, {
            let view = ComPtr::from_raw(self.controller.createView(c"editor".as_ptr())).unwrap();
            view.setFrame(if has_frame { self.context_as() } else { ptr::null_mut() });
            assert_eq!(view.cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(scale), kResultOk);
            assert_eq!(view.getSize(&mut size), kResultOk);
            view.removed();
        });
        (size.right - size.left, mem::take(&mut *self.context.asked_sizes.lock().unwrap()))
    }

    pub fn load_state(&self, bytes: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream(RefCell::new(bytes.to_vec().into())));
        locked!(self, self.component.setState(stream.as_com_ref().unwrap().as_ptr())) == kResultOk
    }

    pub fn save_state(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream(RefCell::default()));
        assert_eq!(locked!(self, self.component.getState(stream.as_com_ref().unwrap().as_ptr())), kResultOk);
        stream.0.take().into()
    }

    pub fn latency_and_tail_frames(&self) -> (u32, u32) {
        locked!(self, (self.processor.getLatencySamples(), self.processor.getTailSamples()))
    }

    pub fn play(&self, input: &Audio) -> Audio {
        self.play_automated(input, Vec::new())
    }

    /// One block. Whatever the plugin leaves unwritten shows.
    pub fn play_automated(&self, input: &Audio, lanes: Vec<Lane>) -> Audio {
        let mut channels = [input.clone(), vec![vec![f32::NAN; input[0].len()]; self.width(1)]].concat();
        let indices: Vec<usize> = (0..channels.len()).collect();
        self.process_raw(&mut channels, indices.split_at(input.len()).into(), lanes);
        channels.split_off(input.len())
    }

    /// One block, on channels that may be the same in any way. Returns the output's silence flags.
    pub fn process_raw(&self, channels: &mut Audio, sides: [&[usize]; 2], lanes: Vec<Lane>) -> u64 {
        let lanes = ComWrapper::new(Lanes(lanes.into_iter().map(ComWrapper::new).collect()));
        let pointers: Vec<_> = channels.iter_mut().map(|channel| channel.as_mut_ptr()).collect();
        let mut lists = sides.map(|side| side.iter().map(|&index| pointers[index]).collect::<Vec<_>>());
        let [mut input, mut output] = lists.each_mut().map(|list| AudioBusBuffers {
            numChannels: list.len() as int32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: list.as_mut_ptr() },
        });
        output.silenceFlags = u64::MAX;
        let (inputs, outputs, frames) = (&raw mut input, &raw mut output, channels[0].len() as int32);
        // SAFETY: everything else in the block may be null.
        let empty = unsafe { mem::zeroed() };
        let mut block = ProcessData { numSamples: frames, numInputs: 1, numOutputs: 1, inputs, outputs, ..empty };
        block.inputParameterChanges = lanes.as_com_ref().unwrap().as_ptr();
        let outcome = locked!(self, allocations::count(|| self.processor.process(&mut block)));
        assert_eq!(outcome, (kResultOk, 0));
        output.silenceFlags
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        if !thread::panicking() {
            locked!(self, (self.processor.setProcessing(0), self.component.setActive(0), self.component.terminate()));
            assert!(self.context.timers.lock().unwrap().is_empty(), "the plugin left its timer running");
        }
    }
}
