//! Every parameter, described once. The plugin's parameters, the command's flags and the manual follow from this.
//!
//! Hosts store a choice's automation as a position in its list. So names are only ever appended, into the spare
//! positions, and the number of positions never changes.

use super::format_choice::{FROM_NAMES, TO_NAMES};
use super::{ParamKind, ParamSpec};
use crate::format::ChannelOrder;

const FORMAT_POSITIONS: usize = 128;
const ORDER_NAMES: &[&str] = &["auto", "1", "2", "3", "4", "5", "6", "7"];

/// The kind, the default, and whether the lowest value is off.
type Values = (ParamKind, f32, bool);

/// The first name is the default.
const fn choice(names: &'static [&'static str], positions: usize) -> Values {
    (ParamKind::Choice { names, positions }, 0.0, false)
}

const fn linear(min: f32, max: f32, unit: &'static str, default: f32) -> Values {
    (ParamKind::Number { min, max, unit, logarithmic: false }, default, false)
}

const fn logarithmic(min: f32, max: f32, unit: &'static str, default: f32) -> Values {
    (ParamKind::Number { min, max, unit, logarithmic: true }, default, false)
}

/// A gain in dB that is off at −60.
const fn level(max_db: f32, default_db: f32) -> Values {
    (linear(-60.0, max_db, "dB", default_db).0, default_db, true)
}

macro_rules! params {
    ($($param:ident $id:literal $name:literal $kind:expr, $help:literal;)*) => {
        /// One of the engine's parameters.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Param {
            $(#[doc = $help] $param,)*
        }

        impl Param {
            pub const ALL: &[Self] = &[$(Self::$param,)*];
        }

        pub(super) const SPECS: &[ParamSpec] = &[$(ParamSpec {
            id: $id,
            name: $name,
            help: $help,
            kind: $kind.0,
            default: $kind.1,
            automatable: !matches!(Param::$param, Param::Latency | Param::Tracker | Param::TrackerPort),
            is_plugin_only: matches!(Param::$param, Param::Bypass | Param::Tracker | Param::TrackerPort),
            is_off_at_min: $kind.2,
        },)*];
    };
}

params! {
    From "from" "From" choice(&FROM_NAMES, FORMAT_POSITIONS),
        "The input format. auto takes what the host or file declares, else the usual format for that many channels.";
    To "to" "To" choice(&TO_NAMES, FORMAT_POSITIONS),
        "The output format.";
    FromOrder "from-order" "From Order" choice(ORDER_NAMES, 16),
        "The Ambisonic order of the input. auto takes the highest that the channels hold.";
    Order "order" "Order" choice(ORDER_NAMES, 16),
        "The Ambisonic order to upmix or cut to. auto keeps the input's for the same format, else takes at least 3.";
    FromChannelOrder "from-channel-order" "From Channel Order" choice(ChannelOrder::NAMES, 8),
        "The sequence of the input layout's channels.";
    ToChannelOrder "to-channel-order" "To Channel Order" choice(ChannelOrder::NAMES, 8),
        "The sequence of the output layout's channels.";
    LfeGain "lfe-gain" "LFE Gain" level(10.0, 0.0),
        "The level of an LFE that is folded into main channels. -60 is off.";
    Downmix "downmix" "Downmix" choice(&["passive", "active"], 8),
        "active keeps the energy that summing channels would cancel or boost.";
    HeightMode "height-mode" "Height Mode" choice(&["fold", "virtual", "wide", "adaptive"], 8),
        "How height channels play on a layout without height speakers.";
    Elevation "elevation" "Elevation" linear(15.0, 60.0, "°", 35.0),
        "The height that virtual, wide and adaptive aim for.";
    SurroundDecode "surround-decode" "Surround Decode" choice(&["off", "passive", "active"], 8),
        "Derives a centre and two surrounds from stereo.";
    HeightExtract "height-extract" "Height Extract" choice(&["off", "passive", "active", "mono", "classic"], 8),
        "Derives two front heights from the surrounds.";
    HeightSource "height-source" "Height Source" choice(&["side", "rear"], 8),
        "Which surround pair the heights are derived from, where there are two.";
    HeightLevel "height-level" "Height Level" linear(-24.0, 6.0, "dB", 0.0),
        "The level of the heights that height-extract derives or fill feeds.";
    Distance "distance" "Distance" logarithmic(0.1, 50.0, "m", 10.0),
        "How far away the source is. At the reference distance the signal is untouched.";
    DistanceReference "distance-reference" "Distance Reference" logarithmic(1.0, 20.0, "m", 10.0),
        "How far away the unprocessed source sounds.";
    Exciter "exciter" "Exciter" choice(&["soft", "hard", "classic", "off"], 8),
        "How a source nearer than the reference gains harmonics.";
    DistanceLevel "distance-level" "Distance Level" linear(0.0, 100.0, "%", 0.0),
        "How much of the inverse-distance law is applied to the level.";
    Upmix "upmix" "Upmix" linear(0.0, 100.0, "%", 100.0),
        "The level of the synthesised Ambisonic orders. 0 pads with silence.";
    UpmixMethod "upmix-method" "Upmix Method" choice(&["multi-wave", "classic"], 8),
        "multi-wave keeps simultaneous sources apart. classic is cheaper and follows one moving source better.";
    Decoder "decoder" "Decoder" choice(&["max-re", "basic", "wide"], 8),
        "How a scene is decoded to loudspeakers. wide spreads it over stereo, and is max-re elsewhere.";
    Yaw "yaw" "Yaw" linear(-180.0, 180.0, "°", 0.0),
        "Turns an Ambisonic or binaural scene. Positive moves a source in front to the left.";
    Pitch "pitch" "Pitch" linear(-180.0, 180.0, "°", 0.0),
        "Tilts an Ambisonic or binaural scene. Positive moves a source in front up.";
    Roll "roll" "Roll" linear(-180.0, 180.0, "°", 0.0),
        "Rolls an Ambisonic or binaural scene. Positive moves a source on the left up.";
    OutputGain "output-gain" "Output Gain" linear(-60.0, 12.0, "dB", 0.0),
        "The level of the output.";
    Latency "latency" "Latency" choice(&["full", "live"], 8),
        "full is a constant 20 ms. live has no delay, and stages that look ahead fall back to their passive form.";
    Bypass "bypass" "Bypass" (ParamKind::Switch, 0.0, false),
        "Crossfades to the input, delayed by the latency.";
    Rules "rules" "Rules" choice(&["mpeg-h", "itu", "lo-ro", "lt-rt", "lt-rt-90"], 16),
        "The standard that says where a channel goes when the output lacks it.";
    CentreTrim "centre-trim" "Centre Trim" level(12.0, 0.0),
        "The level of the centre channel, which holds the dialogue. -60 is off.";
    SurroundTrim "surround-trim" "Surround Trim" level(12.0, 0.0),
        "The level of the ear-level channels 80° or more from the front. -60 is off.";
    HeightTrim "height-trim" "Height Trim" level(12.0, 0.0),
        "The level of the input's upper and top channels. -60 is off.";
    LfeFold "lfe-fold" "LFE Fold" choice(&["auto", "full", "low"], 8),
        "Where the output has no LFE: full folds it in, low does so below 120 Hz, and auto folds it only under mpeg-h.";
    Fill "fill" "Fill" choice(&["off", "on"], 8),
        "Spreads the input's ambience over the speakers that it lacks. The lo-ro downmix is the input again.";
    FillAmount "fill-amount" "Fill Amount" linear(0.0, 100.0, "%", 70.0),
        "The share of the ambience that fill spreads.";
    FillCentre "fill-centre" "Fill Centre" linear(0.0, 100.0, "%", 50.0),
        "For input without a centre: the share of the centred sound that fill moves to the centre speaker.";
    FillLfe "fill-lfe" "Fill LFE" level(10.0, -60.0),
        "For input without an LFE: the level of the one that fill makes from the bass. -60 is off.";
    UpmixAmbience "upmix-ambience" "Upmix Ambience" linear(0.0, 100.0, "%", 0.0),
        "Gives diffuse sound higher orders too, for Ambisonic output that another plugin decodes.";
    Reverb "reverb" "Reverb" level(0.0, -60.0),
        "On headphones: the listening room's energy against the direct sound's. -60 is off.";
    ReverbTime "reverb-time" "Reverb Time" logarithmic(0.15, 1.2, "s", 0.3),
        "The listening room's decay time at 1 kHz.";
    Tracker "tracker" "Tracker" choice(&["off", "local", "network"], 8),
        "Follows a head tracker over OSC. local listens to this computer only, network to anyone who can reach it.";
    TrackerPort "tracker-port" "Tracker Port" linear(1024.0, 65535.0, "", 9000.0),
        "The UDP port that the head tracker sends to.";
}
