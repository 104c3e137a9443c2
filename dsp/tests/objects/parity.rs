//! Under `rules itu`, objects get the gains of ITU-R BS.2127. The expected ones are those of the EBU's renderer.

use periphon_dsp::objects::{Placement, Zone};
use periphon_dsp::{ChannelOrder, Layout, Rules, Settings};

use crate::{Job, cube, polar, sized};

const LEFT: Zone = Zone::Polar { azimuths_deg: [20.0, 180.0], elevations_deg: [-90.0, 90.0] };

/// `expected` is in the order of BS.2051, without LFEs.
#[track_caller]
fn assert_gains(layout: Layout, placement: Placement, expected: &[f32]) {
    let settings = Settings::default().with_output(layout).with_output_channel_order(ChannelOrder::Itu);
    let found = Job::with(settings.with_rules(Rules::Itu)).gains(placement);
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 3e-4),
        "{found:?}"
    );
}

#[test]
#[allow(clippy::approx_constant)]
fn points_sizes_and_zones_have_the_recommendations_gains() {
    assert_gains(Layout::STEREO, polar(150.0, 0.0), &[0.5921, 0.3865]);
    assert_gains(Layout::STEREO, polar(60.0, 50.0), &[0.8377, 0.2171]);
    assert_gains(Layout::SURROUND_5_1_2, polar(70.0, 20.0), &[0.3927, 0.0, 0.0, 0.8163, 0.0, 0.4236, 0.0]);
    assert_gains(
        Layout::SURROUND_5_1_4,
        polar(-100.0, -50.0),
        &[0.1634, 0.3015, 0.1634, 0.1634, 0.9105, 0.0, 0.0, 0.0, 0.0],
    );
    assert_gains(
        Layout::SYSTEM_3_7_0,
        polar(120.0, 60.0),
        &[0.0, 0.0, 0.0, 0.5511, 0.0, 0.0934, 0.0, 0.0, 0.0, 0.8292],
    );
    assert_gains(
        Layout::SURROUND_7_1_4,
        polar(160.0, 12.0),
        &[0.0, 0.0, 0.0, 0.0, 0.0, 0.8288, 0.3865, 0.0, 0.0, 0.3667, 0.1710],
    );
    assert_gains(
        Layout::SURROUND_5_1_4,
        Placement { width: 250.0, height: 40.0, ..polar(20.0, 30.0) },
        &[0.2078, 0.3461, 0.1172, 0.5314, 0.4545, 0.4019, 0.3274, 0.2340, 0.1039],
    );
    assert_gains(
        Layout::SURROUND_5_1_4,
        Placement { width: 2.0, height: 7.0, ..polar(25.0, 5.0) },
        &[0.9220, 0.0, 0.2713, 0.0054, 0.0, 0.2761, 0.0, 0.0013, 0.0],
    );
    assert_gains(
        Layout::SURROUND_5_1_4,
        Placement { excluded_zones: vec![LEFT], ..polar(70.0, 20.0) },
        &[0.0, 0.0, 0.4808, 0.0, 0.4808, 0.0, 0.5185, 0.0, 0.5185],
    );
    assert_gains(
        Layout::SURROUND_7_1_4,
        sized(0.3, cube(0.2, 0.5, 0.4)),
        &[0.1238, 0.3338, 0.5484, 0.3405, 0.4373, 0.0, 0.0, 0.2838, 0.3645, 0.1399, 0.1797],
    );
    assert_gains(
        Layout::SYSTEM_4_5_1,
        Placement { height: 0.8, ..cube(-0.6, 1.0, -0.2) },
        &[0.7044, 0.0, 0.5125, 0.3993, 0.1302, 0.0, 0.0, 0.0, 0.0, 0.2545],
    );
    assert_gains(Layout::SURROUND_5_1, sized(0.05, cube(0.1, 0.9, 0.0)), &[0.0, 0.1649, 0.9827, 0.0549, 0.0644]);
}
