//! Equalizer files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(periphon_files::parse_equalizer("equalizer", bytes)));
