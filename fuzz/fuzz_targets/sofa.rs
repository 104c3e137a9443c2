//! SOFA files and stored HRTFs. An HRTF that is accepted must come back the same after it is stored, and must play.
#![no_main]

use periphon_dsp::{Bus, Engine, Hrtf, OutputFormat, Resources, Settings};
use periphon_files::parse_hrtf;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(hrtf) = Hrtf::from_bytes(bytes).ok().or_else(|| parse_hrtf("hrtf", bytes.to_vec()).ok()) else { return };
    assert_eq!(Hrtf::from_bytes(&hrtf.to_bytes()).as_ref(), Ok(&hrtf));

    let resources = Resources::default().with_hrtf(hrtf);
    let settings = Settings::default().with_output(OutputFormat::Binaural);
    let (mut left, mut right) = ([0.5; 512], [-0.25; 512]);
    Engine::on_demand(8_000.0, Bus::file(2, None), &resources, &settings).process(&mut [&mut left, &mut right]);
    assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
});
