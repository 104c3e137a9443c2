//! The way in for the `adm` target in `fuzz/`.

use std::io::Cursor;

use periphon_dsp::objects::{Destination, ObjectStage};
use periphon_dsp::{MAX_CHANNELS, Resources, Settings};

use super::{Document, Listing, Programme, Storage};

const TRACKS: u8 = 16;
const FRAMES: usize = 600;

/// Takes `bytes` for the XML of a file whose tracks are `ATU_00000001` and on, and plays its start.
pub fn xml(bytes: &[u8]) {
    let entry = |number: u8| [&[number, 0], format!("ATU_{number:08x}{:26}", "").as_bytes()].concat();
    let chna: Vec<u8> = [0; 4].into_iter().chain((1..=TRACKS).flat_map(entry)).collect();
    let storage = Storage::new(Box::new(Cursor::new(bytes.to_vec())), 0..bytes.len() as u64);
    let Ok(Some(document)) = Document::read(&chna, Some(storage), TRACKS.into()) else { return };
    Listing::new(&document);
    let Ok(mut programme) = Programme::new(&document, None).and_then(Programme::playable) else { return };
    programme.fit_to(Some(1.0));
    programme.roles(TRACKS.into(), Some(1.0));

    let settings = Settings::default().with("to", ["mono", "5.1.4", "22.2", "fuma"][bytes.len() % 4]).unwrap();
    let has_object_distance = bytes.len() % 8 < 4;
    let destination =
        Destination { settings: &settings, resources: &Resources::default(), automated: &[], has_object_distance };
    let tracks = programme.tracks(document.storage.as_ref());
    let mut stage = ObjectStage::new(8_000.0, &programme.parts(), tracks, destination).unwrap();
    let mut outputs = vec![[0.0; FRAMES]; stage.format().0.channel_count().unwrap_or(MAX_CHANNELS)];
    let inputs = [&[0.5; FRAMES][..]; TRACKS as usize];
    stage.process(&inputs, &mut Vec::from_iter(outputs.iter_mut().map(|output| &mut output[..]))).unwrap();
    assert!(outputs.as_flattened().iter().all(|sample| sample.is_finite()));
}
