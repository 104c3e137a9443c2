//! Every audio container, with its channel descriptions and its samples.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| periphon_io::fuzzing::audio(bytes));
