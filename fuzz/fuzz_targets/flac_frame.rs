//! Any samples through the FLAC encoder and back.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| periphon_io::fuzzing::flac_frame(bytes));
