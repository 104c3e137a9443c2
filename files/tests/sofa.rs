//! SOFA files as tools write them, and as they get damaged.

use std::fs::File;
use std::path::Path;

use hdf5_writer::{
    AttributeBuilder, DatasetBuilder, FILTER_DEFLATE, FILTER_FLETCHER32, FILTER_SHUFFLE, FilterDescription,
    Hdf5Builder, WriteOptions,
};
use periphon_dsp::{Hrtf, Measurement};
use periphon_files::{parse_hrtf, read_hrtf, read_hrtf_with_warning};

const COUNT: u64 = 72;
const LENGTH: u64 = 64;

/// A ring of sources at 2 m: azimuth, elevation and distance.
fn spherical() -> Vec<[f64; 3]> {
    (0..COUNT).map(|index| [1.0 + index as f64 * 5.0, 0.0, 2.0]).collect()
}

fn cartesian() -> Vec<[f64; 3]> {
    spherical()
        .iter()
        .map(|[azimuth_deg, ..]| azimuth_deg.to_radians())
        .map(|at| [2.0 * at.cos(), 2.0 * at.sin(), 0.0])
        .collect()
}

/// One impulse for each ear, which is earlier and louder on the source's side.
fn responses() -> Vec<f32> {
    let response = |toward_ear: f32| {
        let mut samples = [0.0; LENGTH as usize];
        samples[(20.0 - 15.0 * toward_ear).round() as usize] = 1.0 + 0.5 * toward_ear;
        samples
    };
    cartesian().iter().flat_map(|&[_, y_m, _]| [0.5, -0.5].map(|side| response(side * y_m as f32))).flatten().collect()
}

fn expected(delays_frames: impl Fn(usize) -> [f32; 2]) -> Hrtf {
    let responses = responses();
    let pairs = responses.chunks(2 * LENGTH as usize).zip(cartesian()).enumerate();
    let measurements = pairs.map(|(index, (pair, position_m))| Measurement {
        position_m,
        responses: pair.split_at(LENGTH as usize).into(),
        delays_frames: delays_frames(index),
    });
    Hrtf::from_measurements("ring", 48_000.0, &measurements.collect::<Vec<_>>()).unwrap()
}

fn doubles(name: &str, shape: &[u64], values: &[f64]) -> DatasetBuilder {
    DatasetBuilder::typed_data(name, shape, values).unwrap()
}

fn impulse_responses(shape: &[u64]) -> DatasetBuilder {
    doubles("Data.IR", shape, &responses().into_iter().map(f64::from).collect::<Vec<_>>())
}

fn positions(rows: &[[f64; 3]], attribute: &str, text: &str) -> DatasetBuilder {
    doubles("SourcePosition", &[rows.len() as u64, 3], rows.as_flattened())
        .attribute(AttributeBuilder::fixed_string(attribute, text))
}

#[derive(Clone)]
struct Sofa {
    convention: Option<AttributeBuilder>,
    room_type: Option<AttributeBuilder>,
    responses: Option<DatasetBuilder>,
    positions: Option<DatasetBuilder>,
    rate: Option<DatasetBuilder>,
    delays: Option<DatasetBuilder>,
    listener: Vec<DatasetBuilder>,
}

impl Sofa {
    fn usual() -> Self {
        Self {
            convention: Some(AttributeBuilder::fixed_string("SOFAConventions", "SimpleFreeFieldHRIR")),
            room_type: None,
            responses: Some(impulse_responses(&[COUNT, 2, LENGTH])),
            positions: Some(positions(&spherical(), "Type", "spherical")),
            rate: Some(doubles("Data.SamplingRate", &[1], &[48_000.0])),
            delays: Some(doubles("Data.Delay", &[1, 2], &[0.0; 2])),
            listener: Vec::new(),
        }
    }

    fn bytes(self) -> Vec<u8> {
        let file = self.convention.into_iter().chain(self.room_type).fold(Hdf5Builder::new(), Hdf5Builder::attribute);
        let datasets =
            [self.responses, self.positions, self.rate, self.delays].into_iter().flatten().chain(self.listener);
        datasets.fold(file, Hdf5Builder::dataset).into_plan().unwrap().encode(WriteOptions::default()).unwrap()
    }
}

/// The usual file with one part replaced.
macro_rules! with {
    ($part:ident: $value:expr) => {
        Sofa { $part: $value.into(), ..Sofa::usual() }.bytes()
    };
}

fn chunked(filters: &[(u16, &[u32])]) -> Vec<u8> {
    let filters = filters.iter().map(|&(id, data)| FilterDescription { id, name: None, client_data: data.into() });
    with!(responses: filters.fold(impulse_responses(&[COUNT, 2, LENGTH]).chunked([1, 2, LENGTH]), DatasetBuilder::filter))
}

#[test]
fn every_way_to_write_a_head_down_gives_the_same_head() {
    let signed: Vec<_> = spherical().iter().map(|&[azimuth_deg, ..]| [azimuth_deg - 360.0, 0.0, 2.0]).collect();
    let no_distance: Vec<_> = spherical().iter().map(|&[azimuth_deg, ..]| [azimuth_deg, 0.0, 0.0]).collect();
    let convention = AttributeBuilder::vlen_strings("SOFAConventions", &["simplefreefieldhrir "]).unwrap();
    let files = [
        ("usual", Sofa::usual().bytes()),
        ("cartesian", with!(positions: positions(&cartesian(), "Type", "Cartesian"))),
        ("negative azimuths", with!(positions: positions(&signed, "Type", "spherical"))),
        ("no distance", with!(positions: positions(&no_distance, "Type", "spherical"))),
        ("only units", with!(positions: positions(&spherical(), "Units", "degree, degree, metre"))),
        ("string attribute", with!(convention: convention)),
        ("general", with!(convention: AttributeBuilder::fixed_string("SOFAConventions", "GeneralFIR"))),
        ("floats", with!(responses: DatasetBuilder::typed_data("Data.IR", [COUNT, 2, LENGTH], &responses()).unwrap())),
        ("integer rate", with!(rate: DatasetBuilder::typed_data("Data.SamplingRate", [1], &[48_000i64]).unwrap())),
        ("repeated rate", with!(rate: doubles("Data.SamplingRate", &[COUNT], &[48_000.0; COUNT as usize]))),
        ("no delays", with!(delays: None)),
        ("chunks", chunked(&[])),
        ("deflated", chunked(&[(FILTER_DEFLATE, &[4])])),
        ("shuffled", chunked(&[(FILTER_SHUFFLE, &[8]), (FILTER_DEFLATE, &[4]), (FILTER_FLETCHER32, &[])])),
        ("trailing bytes", [Sofa::usual().bytes(), vec![0; 512]].concat()),
    ];
    let expected = expected(|_| [0.0; 2]);
    for (case, bytes) in files {
        assert_eq!(parse_hrtf("ring", bytes).as_ref(), Ok(&expected), "{case}");
    }
}

#[test]
fn sources_are_where_the_listener_sees_them() {
    let array = |name, rows: &[[f64; 3]], kind| {
        doubles(name, &[rows.len() as u64, 3], rows.as_flattened())
            .attribute(AttributeBuilder::fixed_string("Type", kind))
    };
    let moved = |change: fn([f64; 3]) -> [f64; 3]| cartesian().into_iter().map(change).collect::<Vec<_>>();
    let turning: Vec<_> = spherical().iter().map(|&[azimuth_deg, ..]| [-azimuth_deg, 0.0, 1.0]).collect();
    let cases = [
        (moved(|[x, y, z]| [-y, x, z]), vec![array("ListenerView", &[[0.0, 3.0, 0.0]], "cartesian")]),
        (moved(|[x, y, z]| [x, z, -y]), vec![doubles("ListenerUp", &[1, 3], &[0.0, 1.0, 0.0])]),
        (moved(|[x, y, z]| [x + 4.0, y, z + 1.5]), vec![array("ListenerPosition", &[[4.0, 0.0, 1.5]], "cartesian")]),
        // A head on a turntable, in front of one loudspeaker.
        (
            vec![[2.0, 0.0, 0.0]],
            vec![array("ListenerView", &turning, "spherical"), doubles("ListenerUp", &[1, 3], &[0.0, 0.0, 1.0])],
        ),
    ];
    for (case, (sources, listener)) in cases.into_iter().enumerate() {
        let file = Sofa { positions: Some(positions(&sources, "Type", "cartesian")), listener, ..Sofa::usual() };
        assert!(parse_hrtf("ring", file.bytes()) == Ok(expected(|_| [0.0; 2])), "case {case}");
    }
    let upward = with!(listener: [array("ListenerView", &[[0.0, 0.0, 1.0]], "cartesian")]);
    assert!(parse_hrtf("ring", upward).unwrap_err().to_string().contains("point the same way"));
}

#[test]
fn a_few_silent_measurements_are_skipped_with_a_warning() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("gaps.sofa");
    let read = |silent_ears: usize| {
        let mut values: Vec<f64> = responses().into_iter().map(f64::from).collect();
        values[5 * LENGTH as usize..][..silent_ears * LENGTH as usize].fill(1e-9);
        std::fs::write(&path, with!(responses: doubles("Data.IR", &[COUNT, 2, LENGTH], &values))).unwrap();
        read_hrtf_with_warning(&path).map(|(_, warning)| warning.map(|warning| warning.to_string()))
    };
    assert_eq!(read(0), Ok(None));
    assert!(read(1).unwrap().unwrap().contains("gaps.sofa: skipped measurement 3"));
    assert!(read(39).unwrap_err().to_string().contains("20 of its 72 measurements"));
}

/// The usual responses at 8 kHz, arriving `lead_frames` late, with a reflection at `level_db` 25 ms after them.
fn with_reflection(level_db: f64, lead_frames: usize, room_type: &str) -> Sofa {
    let response = |direct: &[f32]| {
        let direct = || direct.iter().map(|&sample| f64::from(sample));
        let reflection = direct().map(|sample| sample * 10f64.powf(level_db / 20.0));
        vec![0.0; lead_frames].into_iter().chain(direct()).chain([0.0; 136]).chain(reflection).collect::<Vec<_>>()
    };
    let values: Vec<f64> = responses().chunks(LENGTH as usize).flat_map(response).collect();
    Sofa {
        responses: Some(doubles("Data.IR", &[COUNT, 2, values.len() as u64 / (2 * COUNT)], &values)),
        rate: Some(doubles("Data.SamplingRate", &[1], &[8_000.0])),
        room_type: Some(AttributeBuilder::fixed_string("RoomType", room_type)),
        ..Sofa::usual()
    }
}

#[test]
fn the_tail_of_a_room_is_left_out_with_a_warning_whatever_the_file_declares() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("studio.sofa");
    let warning = |file: Sofa| {
        std::fs::write(&path, file.bytes()).unwrap();
        read_hrtf_with_warning(&path).unwrap().1.map(|warning| warning.to_string())
    };
    let said = warning(with_reflection(-20.0, 0, "free field")).unwrap();
    assert!(said.contains("responses of a room") && said.contains("tail (-20 dB)"), "{said}");
    assert!(warning(with_reflection(-45.0, 0, "Reverberant")).is_some());
    // Neither the noise of an anechoic measurement nor the way from its loudspeaker is a room.
    assert_eq!(warning(with_reflection(-45.0, 300, "free field")), None);
}

#[test]
fn a_refused_room_is_named_as_one() {
    let convention = |name| with!(convention: AttributeBuilder::fixed_string("SOFAConventions", name));
    let one_speaker = Some(positions(&spherical()[..1], "Type", "spherical"));
    let microphones = Some(impulse_responses(&[COUNT, 4, LENGTH / 2]));
    let emitters = Some(impulse_responses(&[COUNT / 2, 2, 2, LENGTH]));
    let files = [
        convention("MultiSpeakerBRIR"),
        convention("SingleRoomSRIR"),
        convention("SingleRoomDRIR"),
        Sofa { positions: one_speaker, ..with_reflection(-10.0, 0, "free field") }.bytes(),
        Sofa { responses: microphones, ..with_reflection(-10.0, 0, "shoebox") }.bytes(),
        Sofa { responses: emitters, ..with_reflection(-10.0, 0, "reverberant") }.bytes(),
    ];
    for bytes in files {
        let message = parse_hrtf("ring", bytes).unwrap_err().to_string();
        assert!(message.contains("responses of a room"), "{message}");
    }
    assert!(parse_hrtf("ring", convention("SimpleHeadphoneIR")).unwrap_err().to_string().contains("of headphones"));
    assert!(!parse_hrtf("ring", convention("FreeFieldHRIR")).unwrap_err().to_string().contains("room"));
}

#[test]
fn a_hesuvi_set_is_named_as_one() {
    let wav = |channels: u8| [&b"RIFF\0\0\0\0WAVEJUNK\x01\0\0\0\0\0fmt \x10\0\0\0\x01\0"[..], &[channels, 0]].concat();
    let flac = [&b"fLaC"[..], &[0; 16], &[6 << 1]].concat();
    let cases = [(wav(14), "14 channels"), (wav(7), "7 channels"), (flac, "7 channels"), (wav(2), "such as")];
    for (bytes, clue) in cases.into_iter().chain([(b"RIFF".to_vec(), "such as")]) {
        let message = parse_hrtf("ring", bytes).unwrap_err().to_string();
        assert!(message.contains("HeSuVi") && message.contains(clue), "{message}");
    }
}

#[test]
fn delays_hold_for_all_measurements_or_for_each() {
    let shared = parse_hrtf("ring", with!(delays: doubles("Data.Delay", &[1, 2], &[3.0, 0.0]))).unwrap();
    assert_eq!(shared, expected(|_| [3.0, 0.0]));
    assert_ne!(shared, expected(|_| [0.0; 2]));

    let delays: Vec<f64> = (0..COUNT).flat_map(|index| [0.0, (index % 3) as f64]).collect();
    let each = parse_hrtf("ring", with!(delays: doubles("Data.Delay", &[COUNT, 2], &delays))).unwrap();
    assert_eq!(each, expected(|index| [0.0, (index % 3) as f32]));
}

#[test]
fn a_refusal_names_its_cause() {
    let vast = DatasetBuilder::typed::<f64>("Data.IR", [100_000, 2, 4096]).fill_value([0; 8]);
    let files = [
        (Vec::new(), "not a SOFA file"),
        (b"no head here\n".to_vec(), "not a SOFA file"),
        (Sofa::usual().bytes()[..5000].to_vec(), "cut short"),
        (with!(convention: None), "no SOFAConventions"),
        (with!(convention: AttributeBuilder::fixed_string("SOFAConventions", "GeneralTF")), "\"GeneralTF\""),
        (with!(responses: None), "Data.IR is missing"),
        (with!(responses: impulse_responses(&[COUNT, 4, LENGTH / 2])), "this file has 4"),
        (with!(responses: impulse_responses(&[COUNT, 2 * LENGTH])), "Data.IR: its size is 72 × 128"),
        (with!(responses: doubles("Data.IR", &[COUNT, 2, 0], &[])), "no samples"),
        (with!(responses: vast), "Data.IR: larger than 256 MiB"),
        (with!(positions: positions(&spherical()[1..], "Type", "spherical")), "is 71 × 3, and must be 72 × 3"),
        (with!(positions: positions(&spherical(), "Type", "spherical harmonics")), "SourcePosition: its Type"),
        (with!(delays: doubles("Data.Delay", &[2, 2], &[0.0; 4])), "must be 1 × 2 or 72 × 2"),
        (with!(delays: doubles("Data.Delay", &[1, 2], &[f64::NAN; 2])), "not finite"),
        (with!(rate: doubles("Data.SamplingRate", &[2], &[44_100.0, 48_000.0])), "one sample rate"),
        (with!(rate: doubles("Data.SamplingRate", &[1], &[48.0])), "48 Hz"),
    ];
    for (bytes, cause) in files {
        let message = parse_hrtf("ring", bytes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message:?} lacks {cause:?}");
    }
}

#[test]
fn damaged_files_are_refused_without_a_panic() {
    let whole = chunked(&[(FILTER_DEFLATE, &[4])]);
    let mut refused = 0;
    for at in (0..whole.len()).step_by(whole.len() / 150) {
        assert!(parse_hrtf("ring", whole[..at].to_vec()).is_err(), "cut at {at}");
        let mut damaged = whole.clone();
        damaged[at] ^= 0xA5;
        refused += usize::from(parse_hrtf("ring", damaged).is_err());
    }
    assert!(refused > 20, "{refused}");
}

#[test]
fn a_file_gives_its_name_to_the_head_and_to_its_errors() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("Zoë's ears.SOFA");
    std::fs::write(&path, Sofa::usual().bytes()).unwrap();
    assert_eq!(read_hrtf(&path).unwrap().name(), "Zoë's ears");

    File::create(&path).unwrap().set_len(257 << 20).unwrap();
    let message = read_hrtf(&path).unwrap_err().to_string();
    assert!(message.contains("Zoë's ears.SOFA") && message.contains("256 MiB"), "{message}");

    std::fs::write(&path, "text").unwrap();
    assert!(read_hrtf(&path).unwrap_err().to_string().contains("Zoë's ears.SOFA: not a SOFA file"));
    std::fs::remove_file(&path).unwrap();
}
