//! Which control is on which card.

use periphon_dsp::Param;

use crate::panel::change::Corrected;

pub struct Card {
    pub title: &'static str,
    pub help: &'static str,
    /// Where space is short, the cards with the lowest rank stay in view.
    pub rank: u8,
    pub rows: &'static [Row],
    /// The width of the rows' menus.
    pub menu_width: f32,
    pub knobs: &'static [Param],
    /// Whether the knobs are the main controls, and so stand to the left of the menus.
    pub has_knobs_first: bool,
}

#[derive(Clone, Copy)]
pub enum Row {
    Param(Param),
    Hrtf,
    Equalizer(Corrected),
    /// What the tracker reports.
    Pose,
}

/// In the order that the signal meets them. The formats, the latency and the output's gain are always in view.
pub const CARDS: &[Card] = &[
    Card {
        title: "Distance",
        help: "Moves the source nearer or further away.",
        rank: 9,
        rows: &[Row::Param(Param::Exciter), Row::Param(Param::DistanceChannels)],
        menu_width: 84.0,
        knobs: &[Param::Distance, Param::DistanceReference, Param::DistanceLevel],
        has_knobs_first: true,
    },
    Card {
        title: "Decode",
        help: "Derives surrounds from matrix-encoded stereo, and heights from surrounds.",
        rank: 7,
        rows: &[Row::Param(Param::SurroundDecode), Row::Param(Param::HeightExtract), Row::Param(Param::HeightSource)],
        menu_width: 72.0,
        knobs: &[Param::HeightLevel],
        has_knobs_first: false,
    },
    Card {
        title: "Trims",
        help: "The levels of the centre, the surrounds and the heights.",
        rank: 5,
        rows: &[],
        menu_width: 0.0,
        knobs: &[Param::CentreTrim, Param::SurroundTrim, Param::HeightTrim],
        has_knobs_first: false,
    },
    Card {
        title: "Fill",
        help: "An upmix to every speaker that folds back exactly.",
        rank: 3,
        rows: &[Row::Param(Param::Fill)],
        menu_width: 52.0,
        knobs: &[
            Param::FillAmount,
            Param::FillCentre,
            Param::FillSide,
            Param::FillRear,
            Param::FillTop,
            Param::FillLfe,
        ],
        has_knobs_first: false,
    },
    Card {
        title: "Panner",
        help: "Places the input anywhere around the listener.",
        rank: 10,
        rows: &[Row::Param(Param::Panner)],
        menu_width: 52.0,
        knobs: &[Param::PanAzimuth, Param::PanElevation, Param::PanWidth, Param::PanSize],
        has_knobs_first: false,
    },
    Card {
        title: "Ambisonics",
        help: "The scene's order, its upmix and its decoder.",
        rank: 1,
        rows: &[Row::Param(Param::Order), Row::Param(Param::UpmixMethod), Row::Param(Param::Decoder)],
        menu_width: 90.0,
        knobs: &[Param::Upmix, Param::UpmixAmbience],
        has_knobs_first: false,
    },
    Card {
        title: "Rotation",
        help: "Rotates an Ambisonic or binaural scene.",
        rank: 2,
        rows: &[],
        menu_width: 0.0,
        knobs: &[Param::Yaw, Param::Pitch, Param::Roll],
        has_knobs_first: false,
    },
    Card {
        title: "Downmix",
        help: "Where the channels go that the output lacks.",
        rank: 4,
        rows: &[Row::Param(Param::Rules), Row::Param(Param::Downmix), Row::Param(Param::LfeFold)],
        menu_width: 76.0,
        knobs: &[Param::LfeGain],
        has_knobs_first: false,
    },
    Card {
        title: "Heights",
        help: "How height channels play without height speakers.",
        rank: 6,
        rows: &[Row::Param(Param::HeightMode)],
        menu_width: 78.0,
        knobs: &[Param::Elevation, Param::HeightAmount],
        has_knobs_first: false,
    },
    Card {
        title: "Headphones",
        help: "The HRTF, the headphones' equalizer and the reverb.",
        rank: 0,
        rows: &[Row::Hrtf, Row::Equalizer(Corrected::Headphones)],
        menu_width: 108.0,
        knobs: &[Param::Reverb, Param::ReverbTime],
        has_knobs_first: false,
    },
    Card {
        title: "Tracking",
        help: "Follows a head tracker.",
        rank: 8,
        rows: &[Row::Param(Param::Tracker), Row::Param(Param::TrackerPort), Row::Pose],
        menu_width: 150.0,
        knobs: &[],
        has_knobs_first: false,
    },
    Card {
        title: "Speakers",
        help: "Bass management and an equalizer for your speakers.",
        rank: 12,
        rows: &[Row::Param(Param::BassManagement), Row::Equalizer(Corrected::Speakers)],
        menu_width: 98.0,
        knobs: &[Param::Crossover],
        has_knobs_first: false,
    },
    Card {
        title: "Limiter",
        help: "Holds true peaks below a ceiling.",
        rank: 11,
        rows: &[Row::Param(Param::Limiter)],
        menu_width: 52.0,
        knobs: &[Param::Ceiling],
        has_knobs_first: false,
    },
];
