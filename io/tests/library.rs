//! The crate as a program outside the project uses it.

use std::f64::consts::TAU;
use std::fs::File;
use std::path::{Path, PathBuf};

use periphon_dsp::{Layout, Resources, Settings};
use periphon_io::{AudioBuffer, Bits, Container, ErrorKind, Reader, Source, Target, Writer};
use tempfile::TempDir;

/// A WAV file that declares nothing.
fn written(folder: &TempDir, sample_rate: u32, channels: &[Vec<f32>]) -> PathBuf {
    let (path, frames) = (folder.path().join("in.wav"), channels[0].len());
    let mut buffer = AudioBuffer::new(channels.len(), frames);
    buffer.slices(0..frames).zip(channels).for_each(|(samples, given)| samples.copy_from_slice(given));
    let target = Target::new(Container::Wav, channels.len(), sample_rate);
    let mut writer = Writer::to_file(File::create(&path).unwrap(), &target).unwrap();
    writer.write(&buffer, 0..channels.len(), frames).unwrap();
    writer.finish().unwrap();
    path
}

fn first_channel(mut reader: Reader) -> Vec<f32> {
    let (mut buffer, mut samples) = (AudioBuffer::new(reader.header.channels, 333), Vec::new());
    while let frames @ 1.. = reader.read(&mut buffer, 333).unwrap() {
        samples.extend(&buffer.channel(0)[..frames]);
    }
    samples
}

fn tone(hz: f64, sample_rate: u32, frames: u32) -> Vec<f32> {
    (0..frames).map(|frame| (TAU * hz * f64::from(frame) / f64::from(sample_rate)).sin() as f32 / 2.0).collect()
}

fn kind<T>(result: Result<T, periphon_io::Error>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}

#[test]
fn a_rendered_file_lines_up_with_its_input_and_declares_its_format() {
    let (folder, left) = (TempDir::new().unwrap(), tone(440.0, 48_000, 3000));
    let mut channels = vec![vec![0.0; 3000]; 6];
    channels[0] = left.clone();
    let (path, settings) = (written(&folder, 48_000, &channels), Settings::default().with_output(Layout::STEREO));
    // The input may be replaced, as the output appears only once it is complete.
    let output = if cfg!(unix) { path.clone() } else { folder.path().join("out.wav") };
    let saved = Reader::open(path).unwrap().rendered(&settings, &Resources::default()).unwrap().save(&output).unwrap();
    assert!(saved.frames == 3000 && saved.warnings.concat().contains("5.1"), "{saved:?}");
    let reader = Reader::open(output).unwrap();
    assert_eq!(reader.header.declared.as_content().unwrap().format.name(), "stereo");
    assert_eq!(first_channel(reader), left);
}

#[test]
fn each_failure_has_its_kind() {
    let folder = TempDir::new().unwrap();
    let open = |bytes: &[u8]| {
        std::fs::write(folder.path().join("odd"), bytes).unwrap();
        kind(Reader::open(folder.path().join("odd")))
    };
    assert_eq!(open(b"\0\0\0\x20ftypM4A "), Some(ErrorKind::Unsupported));
    assert_eq!(open(b"RIFF\x04\0\0\0WAVE"), Some(ErrorKind::Damaged));

    let path = written(&folder, 48_000, &vec![vec![0.0; 10]; 19]);
    let reader = || Reader::open(&path).unwrap();
    let render = |settings: Settings| kind(reader().rendered(&settings, &Resources::default()));
    assert_eq!(render(Settings::default()), Some(ErrorKind::UnknownFormat));
    assert_eq!(render(Settings::default().with_input(Layout::STEREO)), Some(ErrorKind::Mismatch));
    assert_eq!(kind(reader().with_tracks(&[19])), Some(ErrorKind::Mismatch));
    assert_eq!(kind(reader().trimmed(10, None)), Some(ErrorKind::Mismatch));
    assert_eq!(kind(reader().resampled(1000)), Some(ErrorKind::LimitExceeded));
    assert_eq!(kind(reader().save(folder.path().join("wide.flac"))), Some(ErrorKind::Unsupported));
    assert!(matches!(kind(reader().save(Path::new("no/such/folder.wav"))), Some(ErrorKind::Io(_))));
    let mut target = Target::for_audio(Container::Wav, &reader().header);
    target.bits = Bits::Integer(7);
    assert_eq!(kind(reader().save_as(folder.path().join("out.wav"), &target)), Some(ErrorKind::Unsupported));
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn a_change_of_rate_keeps_the_length_the_timing_and_the_top_octave() {
    let folder = TempDir::new().unwrap();
    for (old, new) in [(44_100, 48_000), (48_000, 44_100), (192_000, 44_100), (48_000, 96_000), (47_952, 48_000)] {
        let reader = Reader::open(written(&folder, old, &[tone(19_000.0, old, old / 4)])).unwrap();
        let (output, expected) = (first_channel(reader.resampled(new).unwrap()), tone(19_000.0, new, new / 4));
        assert_eq!(output.len(), expected.len());
        let errors = output.iter().zip(&expected).map(|(a, b)| (a - b).abs());
        let worst = errors.take(output.len() * 3 / 4).skip(output.len() / 4).fold(0.0, f32::max);
        assert!(worst < 1e-5, "{old} to {new} Hz: {worst}");
    }
}
