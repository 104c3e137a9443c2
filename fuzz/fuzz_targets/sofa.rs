//! SOFA files and stored heads. A head that is accepted must come back the same after it is stored, and must play.
#![no_main]

use std::sync::Arc;

use periphon_dsp::{Bus, Engine, Resources, Hrtf, Settings};
use periphon_files::parse_hrtf;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(head) = Hrtf::from_bytes(bytes).ok().or_else(|| parse_hrtf("head", bytes.to_vec()).ok()) else { return };
    assert_eq!(Hrtf::from_bytes(&head.to_bytes()).as_ref(), Ok(&head));

    let files = Resources::default().with_hrtf(head);
    let settings = Settings::default().with("to", "binaural").unwrap();
    let (mut left, mut right) = ([0.5; 512], [-0.25; 512]);
    Engine::on_demand(8_000.0, Bus::file(2, None), &files, &settings).process(&mut [&mut left, &mut right]);
    assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
});
