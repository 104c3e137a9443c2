//! The way in for the `adm` target in `fuzz/`.

use std::io::Cursor;

use periphon_dsp::objects::{ObjectRenderer, RenderOptions};
use periphon_dsp::{Convention, Layout, MAX_CHANNELS, OutputFormat, Resources, Settings};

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

    let outputs = [Layout::MONO.into(), Layout::SURROUND_5_1_4.into(), Convention::Fuma.into(), OutputFormat::Binaural];
    let (settings, resources) = (Settings::default().with_output(outputs[bytes.len() % 4]), Resources::default());
    let mut options = RenderOptions::new(&settings, &resources);
    options.has_object_distance = bytes.len() % 8 < 4;
    let tracks = programme.tracks(document.storage.as_ref());
    let mut renderer = ObjectRenderer::new(8_000.0, &programme.parts(), tracks, options).unwrap();
    let mut outputs = vec![[0.0; FRAMES]; renderer.format().0.channel_count().unwrap_or(MAX_CHANNELS)];
    let inputs = [&[0.5; FRAMES][..]; TRACKS as usize];
    renderer.process(&inputs, &mut Vec::from_iter(outputs.iter_mut().map(|output| &mut output[..]))).unwrap();
    assert!(outputs.as_flattened().iter().all(|sample| sample.is_finite()));
}
