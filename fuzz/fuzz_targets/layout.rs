//! Layout files. One that is accepted must come back the same after it is saved.
#![no_main]

use periphon_files::{parse_layout, layout_to_json};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(layout) = parse_layout(bytes) {
        assert_eq!(parse_layout(layout_to_json(&layout)), Ok(layout));
    }
});
