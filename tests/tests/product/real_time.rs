//! What the audio thread promises whatever the signal: no heap, no lasting damage, an end, and an even cost.

use periphon_tests::allocations;

use crate::signals::{noise, part, peak, silence};
use crate::{CHAINS, RATE_HZ, active, inactive};

/// Without this, a blind counter would pass every test.
#[test]
fn the_plugins_own_allocations_are_counted() {
    let mut instance = inactive(2, &[]);
    let (params, param) = (instance.extension::<clack_extensions::params::PluginParams>(), instance.param("yaw"));
    let plugin = instance.plugin().plugin_handle();
    // The plugin formats its text in a `String`. The host's side of both calls uses only the stack.
    let (_, while_formatting) = allocations::count(|| params.value_to_text(&plugin, param, 0.25, &mut [0; 64]).is_ok());
    let (_, while_reading) = allocations::count(|| params.get_value(&plugin, param));
    assert_eq!((while_formatting > 0, while_reading), (allocations::ARE_VISIBLE, 0));
}

#[test]
fn reset_leaves_no_trace_of_earlier_audio() {
    for (width, setup) in CHAINS {
        let (mut instance, input) = (active(width, setup), noise(width, 9000));
        let fresh = instance.play(&input, &[]);
        instance.play(&part(&input, 17..5000), &[]);
        instance.player().reset();
        assert!(instance.play(&input, &[]) == fresh, "{setup:?}");
        instance.player().reset();
        assert_eq!(peak(instance.play(&silence(width, 4000), &[]).iter().flatten()), 0.0, "{setup:?}");
    }
}

#[test]
fn wild_samples_give_finite_output_and_pass() {
    for (width, setup) in CHAINS {
        for wild in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 1e-42] {
            let (mut instance, mut input) = (active(width, setup), noise(width, 48_000));
            input.iter_mut().for_each(|channel| channel[1000..1010].fill(wild));
            let output = instance.play(&input, &[]);
            assert!(peak(output.iter().flatten()).is_finite(), "{wild} under {setup:?}");
            let later = peak(part(&output, 40_000..48_000).iter().flatten());
            assert!((0.01..4.0).contains(&later), "{later} after {wild} under {setup:?}");
        }
    }
}

#[test]
fn the_sound_ends_within_the_reported_tail() {
    for (width, setup) in CHAINS {
        let mut instance = active(width, setup);
        let end = instance.latency_frames() + instance.player().tail_frames();
        assert!(end > 0 && end < 3 * RATE_HZ as usize, "{end} frames under {setup:?}");
        instance.play(&noise(width, 9000), &[]);
        let after = part(&instance.play(&silence(width, end + 4000), &[]), end..end + 4000);
        assert!(peak(after.iter().flatten()) < 1e-5, "{setup:?}");
    }
}

/// Denormals are what would make silence cost more than signal. The benchmark has the time that it really takes.
#[test]
fn a_decay_into_silence_never_passes_through_denormals() {
    let mut faintest = f32::MAX;
    for (width, setup) in CHAINS {
        let mut instance = active(width, setup);
        instance.play(&noise(width, 24_000), &[]);
        let decay = instance.play(&silence(width, 96_000), &[]);
        assert!(!decay.iter().flatten().any(|sample| sample.is_subnormal()), "{setup:?}");
        faintest =
            decay.iter().flatten().map(|sample| sample.abs()).filter(|&level| level > 0.0).fold(faintest, f32::min);
    }
    assert!(faintest < 1e-36, "no decay came near the denormal range");
}
