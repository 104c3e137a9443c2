//! The scalar twins, for the tests and the benchmark. Nothing here is part of the stable interface.

use crate::conversion::{Feed, feeds};
use crate::engine::Engine;
use crate::format::Scene;
use crate::format::{Layout, SpeakerLayout};
use crate::geometry::Rotation;
use crate::hrtf::Hrtf;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::Cpu;
use crate::kit::{Bands, Biquad, Cascade, Change, Lanes, LookAhead, Mixer, Setup, Spectrum, Write};
use crate::param::{Rules, Settings, UpmixMethod};
use crate::plan::{Bus, Controls, Fill, Resources};
use crate::plan::{Derivation, DistanceControls};
use crate::render::binaural::{SceneDecoder, VirtualSpeakers};
use crate::render::rules::active_downmix::ActiveDownmix;
use crate::sources::distance::Distance;
use crate::sources::fill::Filler;
use crate::sources::surround::Separator;
use crate::sources::upmix::WaveFinder;

#[allow(deprecated)]
pub use crate::deprecated::bench::*;

const FRAMES: usize = 128;

/// One call of a kernel: a block of 128 frames, or a hop, at 48 kHz.
pub type Kernel = Box<dyn FnMut()>;

/// As [`Engine::new`], with the scalar twin of every kernel.
pub fn engine_with_scalar_kernels(rate_hz: f32, bus: Bus, resources: &Resources, settings: &Settings) -> Engine {
    Engine::prepared(Setup::new(Cpu::Scalar, rate_hz), bus, resources, settings)
}

/// As [`Engine::new`], with the kernels of a machine without AVX2.
pub fn engine_with_baseline_kernels(rate_hz: f32, bus: Bus, resources: &Resources, settings: &Settings) -> Engine {
    Engine::prepared(Setup::new(Cpu::baseline(), rate_hz), bus, resources, settings)
}

/// Each vector kernel or its scalar twin by name, with inputs drawn from `noise`.
pub fn kernels(is_scalar: bool, mut noise: impl FnMut() -> f32) -> Vec<(&'static str, Kernel)> {
    let setup = Setup::new(if is_scalar { Cpu::Scalar } else { Cpu::detect() }, 48_000.0);
    let mut channels = Channel::many(MAX_CHANNELS);
    channels.iter_mut().for_each(|channel| channel.fill_with(&mut noise));
    let mut spectra = vec![Spectrum::new(setup); MAX_CHANNELS];
    for part in spectra.iter_mut().flat_map(|spectrum| [&mut spectrum.re, &mut spectrum.im]) {
        part[..setup.bin_count()].fill_with(&mut noise);
    }
    let big = SpeakerLayout::of_layout(Layout::from_name("22.2").unwrap_or(Layout::STEREO));
    vec![
        ("mixer, 24 × 64", mixer(setup, channels.clone())),
        ("biquad bank, 8 × 8", biquads(setup, channels.clone())),
        ("distance, 24 channels", distance(setup, &big, channels.clone())),
        ("separator", separator(setup, spectra.clone())),
        ("fill, stereo to 7.1.4", fill(setup, spectra.clone())),
        ("active downmix, 22.2 to stereo", downmix(setup, &big, spectra.clone())),
        ("upmix to order 7, multi-wave", upmix(setup, UpmixMethod::MultiWave, spectra.clone())),
        ("upmix to order 7, tracked", upmix(setup, UpmixMethod::Tracked, spectra.clone())),
        ("upmix to order 7, classic", upmix(setup, UpmixMethod::Classic, spectra)),
        ("binaural speakers, 24 channels", binaural_speakers(setup, &big, channels.clone())),
        ("binaural scene, order 7", binaural_scene(setup, channels)),
    ]
}

fn mixer(setup: Setup, inputs: Box<[Channel]>) -> Kernel {
    let (mut mixer, mut outputs) = (Mixer::new(setup, 24, MAX_CHANNELS), Channel::many(24));
    mixer.set(Change::Jump, 24, MAX_CHANNELS, |matrix| {
        (0..24 * MAX_CHANNELS).for_each(|cell| matrix[(cell / MAX_CHANNELS, cell % MAX_CHANNELS)] = 0.1);
    });
    Box::new(move || mixer.process(|_, input| &inputs[input], &mut outputs, FRAMES, Write::Replace))
}

fn biquads(setup: Setup, inputs: Box<[Channel]>) -> Kernel {
    let (mut cascade, mut lanes) = (Cascade::uniform([Biquad::butterworth_high_pass(0.01); 8]), Lanes::SILENT);
    Box::new(move || {
        lanes.gather(setup.cpu, &inputs, &Lanes::FIRST, FRAMES);
        cascade.process(setup.cpu, &mut lanes, FRAMES);
    })
}

fn distance(setup: Setup, speaker_layout: &SpeakerLayout<'_>, inputs: Box<[Channel]>) -> Kernel {
    let (mut distance, mut channels) = (Distance::new(setup), Channel::many(speaker_layout.channel_count()));
    distance.start_speakers(speaker_layout, DistanceControls { distance_m: 0.5, ..Controls::default().distance });
    Box::new(move || {
        channels.iter_mut().zip(&inputs).for_each(|(copy, input)| copy[..FRAMES].copy_from_slice(&input[..FRAMES]));
        distance.process(&mut channels, FRAMES);
    })
}

fn separator(setup: Setup, mut spectra: Vec<Spectrum>) -> Kernel {
    let (mut separator, bands) = (Separator::new(setup), Bands::new(setup));
    // Reading another pair than it writes keeps its input the same.
    let derivation = Derivation { pair: [5, 6], ..Derivation::surround([0, 1], 2, true) };
    Box::new(move || separator.process(&derivation, &bands, &mut spectra))
}

fn fill(setup: Setup, spectra: Vec<Spectrum>) -> Kernel {
    let (mut filler, bands, stereo) = (Filler::new(setup), Bands::new(setup), SpeakerLayout::of_layout(Layout::STEREO));
    let (fill, controls) = (Fill::new(&stereo, None, Rules::MpegH).unwrap_or_default(), Controls::default().fill);
    filler.start(&fill, &stereo, LookAhead::new(setup).stft());
    Box::new(move || filler.find_additions(&fill, controls, &bands, &spectra))
}

fn downmix(setup: Setup, speaker_layout: &SpeakerLayout<'_>, spectra: Vec<Spectrum>) -> Kernel {
    let (mut downmix, bands) = (ActiveDownmix::new(setup), Bands::new(setup));
    let feeds: Vec<Feed> = speaker_layout
        .mains()
        .flat_map(|source| feeds(source, speaker_layout, &SpeakerLayout::of_layout(Layout::STEREO), Rules::MpegH))
        .collect();
    downmix.start(feeds.iter(), 2, LookAhead::new(setup).stft());
    Box::new(move || (0..2).for_each(|output| downmix.correct(output, &bands, &spectra)))
}

fn upmix(setup: Setup, method: UpmixMethod, mut spectra: Vec<Spectrum>) -> Kernel {
    let (mut finder, scene) = (WaveFinder::new(setup), Scene { order: 7, ..Scene::FIRST_ORDER });
    finder.start(method, scene, LookAhead::new(setup).stft());
    Box::new(move || finder.upmix(scene, &mut spectra))
}

fn binaural_speakers(setup: Setup, speaker_layout: &SpeakerLayout<'_>, inputs: Box<[Channel]>) -> Kernel {
    let (mut speakers, hrtf) = (VirtualSpeakers::new(setup, MAX_CHANNELS), Hrtf::built_in().filters(setup.rate_hz));
    let directions = speaker_layout.speakers.iter().map(|speaker| Some(speaker.direction.vector()));
    speakers.start(&hrtf, directions, Rotation::default());
    let mut ears = [Channel::SILENT; 2];
    Box::new(move || speakers.process(&hrtf, Rotation::default(), &inputs, &mut ears, FRAMES))
}

fn binaural_scene(setup: Setup, inputs: Box<[Channel]>) -> Kernel {
    let (mut decoder, hrtf) = (SceneDecoder::new(setup), Hrtf::built_in().filters(setup.rate_hz));
    decoder.start(7);
    let mut ears = [Channel::SILENT; 2];
    Box::new(move || decoder.process(&hrtf, &inputs, &mut ears, FRAMES))
}
