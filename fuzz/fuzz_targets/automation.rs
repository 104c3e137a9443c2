//! Automation files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| periphon::fuzzing::automation(bytes));
