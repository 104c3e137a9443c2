//! Matrix files. One that is accepted must be accepted again after it is saved.
#![no_main]

use periphon_files::{matrix_to_csv, parse_matrix};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(matrix) = parse_matrix("matrix", bytes) {
        parse_matrix("matrix", matrix_to_csv(&matrix)).unwrap();
    }
});
