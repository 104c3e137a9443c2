//! The XML of an ADM file, from the parser through to the object stage.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| periphon_io::fuzzing::adm(bytes));
