//! Any samples through the FLAC encoder and back.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| periphon::fuzzing::flac_frame(bytes));
