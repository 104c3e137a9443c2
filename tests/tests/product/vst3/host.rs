//! Just enough of a VST3 host.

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

use super::objects::{Context, Lane, Lanes, Stream};
use crate::{PRODUCT, RATE_HZ, Setup, inactive};

pub const FRAMES: usize = 4000;

// SAFETY: loading runs the library's code, and the library is our own.
static LIBRARY: LazyLock<Library> = LazyLock::new(|| unsafe { Library::new(&PRODUCT.plugin) }.unwrap());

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
        // SAFETY: the calls follow VST3's order, with pointers to locals.
        unsafe {
            let get_factory = LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory").unwrap();
            let (factory, mut class, mut object) =
                (ComPtr::from_raw(get_factory()).unwrap(), mem::zeroed(), ptr::null_mut());
            assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
            assert_eq!(
                factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut object),
                kResultOk
            );
            let component = ComPtr::from_raw(object.cast::<IComponent>()).unwrap();
            let (processor, controller) = (component.cast().unwrap(), component.cast().unwrap());
            let plugin = Self { processor, controller, component, context: ComWrapper::new(Context::default()) };
            assert_eq!(plugin.component.initialize(plugin.context.as_com_ref().unwrap().as_ptr()), kResultOk);
            plugin.controller.setComponentHandler(plugin.context.as_com_ref().unwrap().as_ptr());
            assert!(plugin.load_state(&inactive(2, setup).save_state()));

            if let Some([mut input, mut output]) = arrangements {
                assert_eq!(plugin.processor.setBusArrangements(&mut input, 1, &mut output, 1), kResultOk);
                for (direction, asked) in [(0, input), (1, output)] {
                    let mut echo = 0;
                    plugin.processor.getBusArrangement(direction, 0, &mut echo);
                    assert_eq!((echo, plugin.width(direction)), (asked, asked.count_ones() as usize));
                }
            }
            assert!(plugin.set_up_processing(SymbolicSampleSizes_::kSample32 as _));
            plugin
        }
    }

    pub fn set_up_processing(&self, sample_size: int32) -> bool {
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: sample_size,
            maxSamplesPerBlock: FRAMES as int32,
            sampleRate: RATE_HZ,
        };
        // SAFETY: the plugin is given a local.
        unsafe { self.processor.setupProcessing(&mut setup) == kResultOk }
    }

    pub fn activated(self) -> Self {
        // SAFETY: the plugin is set up.
        assert_eq!(unsafe { (self.component.setActive(1), self.processor.setProcessing(1)) }, (kResultOk, kResultOk));
        self
    }

    fn width(&self, direction: BusDirection) -> usize {
        // SAFETY: zeros are a valid `BusInfo`.
        unsafe {
            let mut info: BusInfo = mem::zeroed();
            assert_eq!(self.component.getBusInfo(MediaTypes_::kAudio as _, direction, 0, &mut info), kResultOk);
            info.channelCount as usize
        }
    }

    pub fn info(&self, param: Param) -> ParameterInfo {
        // SAFETY: zeros are a valid `ParameterInfo`.
        unsafe {
            let mut info = mem::zeroed();
            assert_eq!(self.controller.getParameterInfo(param as int32, &mut info), kResultOk);
            info
        }
    }

    /// As the host's own controls do.
    pub fn set(&self, param: Param, position: ParamValue) {
        // SAFETY: this is the UI thread.
        assert_eq!(unsafe { self.controller.setParamNormalized(self.info(param).id, position) }, kResultOk);
    }

    pub fn run_timer(&self) {
        let timer = self.context.timer.lock().unwrap().clone();
        // SAFETY: this is the UI thread.
        unsafe { timer.unwrap().onTimer() };
    }

    /// The flags of those that were asked for since the last call, all on this thread.
    pub fn restarts(&self) -> Vec<int32> {
        let restarts = mem::take(&mut *self.context.restarts.lock().unwrap());
        assert!(restarts.iter().all(|restart| restart.1 == thread::current().id()));
        restarts.into_iter().map(|restart| restart.0).collect()
    }

    /// The panel's width in pixels, if the host's scale comes before the window does.
    #[cfg(not(target_os = "macos"))]
    pub fn panel_width(&self, scale: f32) -> int32 {
        // SAFETY: the plugin gives away a reference to its view, which is given a local.
        unsafe {
            let (view, mut size) =
                (ComPtr::from_raw(self.controller.createView(c"editor".as_ptr())).unwrap(), mem::zeroed());
            assert_eq!(view.cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(scale), kResultOk);
            assert_eq!(view.getSize(&mut size), kResultOk);
            size.right - size.left
        }
    }

    pub fn load_state(&self, bytes: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream(RefCell::new(bytes.to_vec().into())));
        // SAFETY: the stream outlives the call.
        unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) == kResultOk }
    }

    pub fn save_state(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream(RefCell::default()));
        // SAFETY: the stream outlives the call.
        assert_eq!(unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) }, kResultOk);
        stream.0.take().into()
    }

    pub fn latency_and_tail_frames(&self) -> (u32, u32) {
        // SAFETY: the plugin is set up.
        unsafe { (self.processor.getLatencySamples(), self.processor.getTailSamples()) }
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
        // SAFETY: the buffers outlive the call, and everything else in the block may be null.
        let outcome = allocations::count(|| unsafe {
            let mut block =
                ProcessData { numSamples: frames, numInputs: 1, numOutputs: 1, inputs, outputs, ..mem::zeroed() };
            block.inputParameterChanges = lanes.as_com_ref().unwrap().as_ptr();
            self.processor.process(&mut block)
        });
        assert_eq!(outcome, (kResultOk, 0));
        output.silenceFlags
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        // SAFETY: the calls follow VST3's order.
        unsafe { (self.processor.setProcessing(0), self.component.setActive(0), self.component.terminate()) };
        assert!(self.context.timer.lock().unwrap().is_none(), "the plugin left its timer running");
    }
}
