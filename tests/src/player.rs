//! An active plugin, seen from the audio thread. Every call into it panics if the plugin touches the heap.

use clack_extensions::tail::PluginTail;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clap_sys::audio_buffer::clap_audio_buffer;

use crate::host::{Host, on_audio_thread};

pub const MAX_BLOCK_FRAMES: usize = 8192;

/// Channels of equal length.
pub type Audio = Vec<Vec<f32>>;

/// A point of automation.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub frame: usize,
    pub param: ClapId,
    pub value: f64,
}

impl Change {
    pub(crate) fn event(&self, block_start: usize) -> ParamValueEvent {
        ParamValueEvent::new((self.frame - block_start) as u32, self.param, Pckn::match_all(), self.value)
    }
}

pub struct Player {
    processor: StartedPluginAudioProcessor<Host>,
    input_ports: AudioPorts,
    output_ports: AudioPorts,
    output_width: usize,
}

impl Player {
    pub(crate) fn start(processor: StoppedPluginAudioProcessor<Host>, output_width: usize) -> Self {
        let processor = on_audio_thread(|| processor.start_processing()).expect("processing starts");
        Self {
            processor,
            output_width,
            input_ports: AudioPorts::with_capacity(64, 1),
            output_ports: AudioPorts::with_capacity(64, 1),
        }
    }

    /// Plays `input` in blocks of the sizes that `block_frames` gives. `changes` are in order of time.
    pub fn play(&mut self, input: &Audio, mut changes: &[Change], mut block_frames: impl FnMut() -> usize) -> Audio {
        let frames = input[0].len();
        // Whatever the plugin leaves unwritten shows.
        let (mut input, mut output) = (input.clone(), vec![vec![f32::NAN; frames]; self.output_width]);
        let mut start = 0;
        while start < frames {
            let end = frames.min(start + block_frames());
            let due;
            (due, changes) = changes.split_at(changes.partition_point(|change| change.frame < end));
            let inputs = input.iter_mut().map(|channel| &mut channel[start..end]);
            self.process(inputs, output.iter_mut().map(|channel| &mut channel[start..end]), due, start);
            start = end;
        }
        output
    }

    /// One block that starts at frame `start`, passed on without any check.
    pub fn process<'a>(
        &'a mut self,
        inputs: impl Iterator<Item = &'a mut [f32]>,
        outputs: impl Iterator<Item = &'a mut [f32]>,
        changes: &[Change],
        start: usize,
    ) {
        let channels = AudioPortBufferType::f32_input_only(inputs.map(InputChannel::variable));
        let inputs = self.input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels = AudioPortBufferType::f32_output_only(outputs);
        let mut outputs = self.output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let events: Vec<_> = changes.iter().map(|change| change.event(start)).collect();
        let events = InputEvents::from_buffer(&events);
        on_audio_thread(|| {
            self.processor.process(&inputs, &mut outputs, &events, &mut OutputEvents::void(), None, None)
        })
        .expect("the block is processed");
    }

    /// One block, on channels that may be the same in any way. Returns the output's constant mask.
    pub fn process_raw(&mut self, channels: &mut Audio, [inputs, outputs]: [&[usize]; 2]) -> u64 {
        let pointers: Vec<_> = channels.iter_mut().map(|channel| channel.as_mut_ptr()).collect();
        let mut lists = [inputs, outputs].map(|side| side.iter().map(|&index| pointers[index]).collect::<Vec<_>>());
        let [input, mut output] = lists.each_mut().map(|list| clap_audio_buffer {
            data32: list.as_mut_ptr(),
            data64: std::ptr::null_mut(),
            channel_count: list.len() as u32,
            latency: 0,
            constant_mask: 0,
        });
        output.constant_mask = u64::MAX;
        let frames = channels[0].len() as u32;
        // SAFETY: the channels outlive the call, and nothing else touches them meanwhile.
        #[expect(unsafe_code)]
        let (inputs, mut outputs) = unsafe {
            let (input, output) = (std::slice::from_ref(&input), std::slice::from_mut(&mut output));
            (InputAudioBuffers::from_raw_buffers(input, frames), OutputAudioBuffers::from_raw_buffers(output, frames))
        };
        on_audio_thread(|| {
            self.processor.process(&inputs, &mut outputs, &InputEvents::empty(), &mut OutputEvents::void(), None, None)
        })
        .expect("the block is processed");
        output.constant_mask
    }

    pub fn reset(&mut self) {
        on_audio_thread(|| self.processor.reset());
    }

    pub fn tail_frames(&mut self) -> usize {
        let tail: PluginTail = self.processor.shared_plugin_handle().get_extension().expect("it reports a tail");
        on_audio_thread(|| tail.get(&self.processor.plugin_handle())).to_raw() as usize
    }
}
