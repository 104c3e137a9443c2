//! Just enough of a VST3 host.

#![expect(unsafe_code, reason = "VST3 is a C++ interface")]

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::c_void;
use std::io::Read;
use std::sync::LazyLock;
use std::{mem, ptr, slice};

use libloading::Library;
use periphon_tests::{Audio, allocations};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::{PRODUCT, RATE_HZ, Setup, inactive};

pub const FRAMES: usize = 4000;

// SAFETY: loading runs the library's code, and the library is our own.
static LIBRARY: LazyLock<Library> = LazyLock::new(|| unsafe { Library::new(&PRODUCT.plugin) }.unwrap());

/// Gives back what was written, in short reads.
struct Stream(RefCell<VecDeque<u8>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: int32, count: *mut int32) -> tresult {
        // SAFETY: the plugin passes a buffer with its size, and a place for the count.
        unsafe {
            let buffer = slice::from_raw_parts_mut(buffer.cast(), size.min(1000) as usize);
            *count = self.0.borrow_mut().read(buffer).unwrap() as int32;
        }
        kResultOk
    }

    unsafe fn write(&self, buffer: *mut c_void, size: int32, count: *mut int32) -> tresult {
        // SAFETY: as for `read`.
        unsafe {
            self.0.borrow_mut().extend(slice::from_raw_parts(buffer.cast::<u8>(), size as usize));
            *count = size;
        }
        kResultOk
    }

    unsafe fn seek(&self, _: int64, _: int32, _: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut int64) -> tresult {
        kNotImplemented
    }
}

/// The points of one parameter: frames and positions from 0 to 1.
pub struct Lane(pub ParamID, pub Vec<(int32, f64)>);

impl Class for Lane {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Lane {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, position: *mut f64) -> tresult {
        // SAFETY: the plugin passes places for both.
        unsafe { (*frame, *position) = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: f64, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

struct Lanes(Vec<ComWrapper<Lane>>);

impl Class for Lanes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Lanes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}

pub struct Vst3 {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
}

impl Vst3 {
    /// An active plugin that has accepted and echoed `arrangement`, with a state that the CLAP plugin saved.
    pub fn active(mut arrangement: SpeakerArrangement, setup: Setup) -> Self {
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
            let plugin = Self { processor: component.cast().unwrap(), component };
            assert!(plugin.load_state(&inactive(2, setup).save_state()));

            let (place, mut echo) = (&raw mut arrangement, 0);
            assert_eq!(plugin.processor.setBusArrangements(place, 1, place, 1), kResultOk);
            assert_eq!(plugin.processor.getBusArrangement(BusDirections_::kOutput as _, 0, &mut echo), kResultOk);
            assert_eq!(echo, arrangement);
            let mut process_setup =
                ProcessSetup { maxSamplesPerBlock: FRAMES as int32, sampleRate: RATE_HZ, ..mem::zeroed() };
            assert_eq!(plugin.processor.setupProcessing(&mut process_setup), kResultOk);
            assert_eq!((plugin.component.setActive(1), plugin.processor.setProcessing(1)), (kResultOk, kResultOk));
            plugin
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
        // SAFETY: the plugin is active.
        unsafe { (self.processor.getLatencySamples(), self.processor.getTailSamples()) }
    }

    pub fn play(&self, input: &Audio) -> Audio {
        self.play_automated(input, Vec::new())
    }

    /// One block, in place.
    pub fn play_automated(&self, input: &Audio, lanes: Vec<Lane>) -> Audio {
        let lanes = ComWrapper::new(Lanes(lanes.into_iter().map(ComWrapper::new).collect()));
        let mut audio = input.clone();
        let mut channels: Vec<_> = audio.iter_mut().map(|channel| channel.as_mut_ptr()).collect();
        let list = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
        let mut bus = AudioBusBuffers { numChannels: channels.len() as int32, silenceFlags: 0, __field0: list };
        let (inputs, outputs, frames) = (&raw mut bus, &raw mut bus, input[0].len() as int32);
        // SAFETY: the buffers outlive the call, and everything else in the block may be null.
        let outcome = allocations::count(|| unsafe {
            let mut block =
                ProcessData { numSamples: frames, numInputs: 1, numOutputs: 1, inputs, outputs, ..mem::zeroed() };
            block.inputParameterChanges = lanes.as_com_ref().unwrap().as_ptr();
            self.processor.process(&mut block)
        });
        assert_eq!(outcome, (kResultOk, 0));
        audio
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        // SAFETY: the plugin is active.
        unsafe { (self.processor.setProcessing(0), self.component.setActive(0)) };
    }
}
