//! The ways in for the targets in `fuzz/`.

pub fn automation(bytes: &[u8]) {
    let Ok(events) = crate::automation::parse(bytes) else { return };
    assert!(events.is_sorted_by_key(|event| event.seconds));
    assert!(events.iter().all(|event| event.value.is_finite() && event.seconds >= 0.0));
}
