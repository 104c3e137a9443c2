//! The loudspeaker channels that have a name.

use crate::geometry::Direction;

/// The height at which a channel belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layer {
    /// Below ear level.
    Lower,
    /// At ear level.
    Middle,
    /// Above ear level.
    Upper,
    /// Straight overhead.
    Top,
    /// Low-frequency effects, which have no direction.
    Lfe,
}

struct Row {
    name: &'static str,
    layer: Layer,
    direction: Option<Direction>,
    short: &'static str,
    long_name: &'static str,
}

const fn at(azimuth_deg: f32, elevation_deg: f32) -> Option<Direction> {
    Some(Direction::new(azimuth_deg, elevation_deg))
}

macro_rules! labels {
    ($($label:ident $layer:ident $direction:expr, $short:literal, $long_name:literal;)*) => {
        /// A loudspeaker channel: its layer's initial, then its side and azimuth.
        #[allow(non_camel_case_types, reason = "spelled as in files and in the standards")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Label {
            $(#[doc = $long_name] $label,)*
        }

        impl Label {
            /// Every label.
            pub const ALL: &[Self] = &[$(Self::$label,)*];
        }

        const ROWS: &[Row] = &[$(Row {
            name: stringify!($label),
            layer: Layer::$layer,
            direction: $direction,
            short: $short,
            long_name: $long_name,
        },)*];
    };
}

labels! {
    M_000   Middle  at(0.0, 0.0),      "C",     "Centre";
    M_L015  Middle  at(15.0, 0.0),     "Lc",    "Left centre";
    M_R015  Middle  at(-15.0, 0.0),    "Rc",    "Right centre";
    M_L030  Middle  at(30.0, 0.0),     "L",     "Left";
    M_R030  Middle  at(-30.0, 0.0),    "R",     "Right";
    M_L060  Middle  at(60.0, 0.0),     "Lw",    "Left wide";
    M_R060  Middle  at(-60.0, 0.0),    "Rw",    "Right wide";
    M_L090  Middle  at(90.0, 0.0),     "Lss",   "Left side";
    M_R090  Middle  at(-90.0, 0.0),    "Rss",   "Right side";
    M_L110  Middle  at(110.0, 0.0),    "Ls",    "Left surround";
    M_R110  Middle  at(-110.0, 0.0),   "Rs",    "Right surround";
    M_L135  Middle  at(135.0, 0.0),    "Lrs",   "Left rear";
    M_R135  Middle  at(-135.0, 0.0),   "Rrs",   "Right rear";
    M_180   Middle  at(180.0, 0.0),    "Cs",    "Centre surround";
    U_000   Upper   at(0.0, 35.0),     "Ch",    "Centre height";
    U_L030  Upper   at(30.0, 35.0),    "Lh",    "Left height";
    U_R030  Upper   at(-30.0, 35.0),   "Rh",    "Right height";
    U_L045  Upper   at(45.0, 35.0),    "Ltf",   "Left top front";
    U_R045  Upper   at(-45.0, 35.0),   "Rtf",   "Right top front";
    U_L090  Upper   at(90.0, 35.0),    "Ltm",   "Left top middle";
    U_R090  Upper   at(-90.0, 35.0),   "Rtm",   "Right top middle";
    U_L110  Upper   at(110.0, 35.0),   "Lsh",   "Left surround height";
    U_R110  Upper   at(-110.0, 35.0),  "Rsh",   "Right surround height";
    U_L135  Upper   at(135.0, 35.0),   "Ltr",   "Left top rear";
    U_R135  Upper   at(-135.0, 35.0),  "Rtr",   "Right top rear";
    U_180   Upper   at(180.0, 35.0),   "Ctr",   "Centre top rear";
    T_000   Top     at(0.0, 90.0),     "T",     "Top";
    L_000   Lower   at(0.0, -15.0),    "Cb",    "Centre bottom";
    L_L045  Lower   at(45.0, -15.0),   "Lb",    "Left bottom";
    L_R045  Lower   at(-45.0, -15.0),  "Rb",    "Right bottom";
    LFE1    Lfe     None,              "LFE",   "Low-frequency effects";
    LFE2    Lfe     None,              "LFE2",  "Second low-frequency effects";
    L_L090  Lower   at(90.0, -15.0),   "Lbs",   "Left bottom side";
    L_R090  Lower   at(-90.0, -15.0),  "Rbs",   "Right bottom side";
    L_L135  Lower   at(135.0, -15.0),  "Lbr",   "Left bottom rear";
    L_R135  Lower   at(-135.0, -15.0), "Rbr",   "Right bottom rear";
    L_180   Lower   at(180.0, -15.0),  "Cbr",   "Centre bottom rear";
}

impl Label {
    /// Reads a label or a short name, in any letter case.
    pub fn parse(text: &str) -> Option<Self> {
        let matches = |name: &str| name.eq_ignore_ascii_case(text.trim());
        Self::ALL.iter().copied().find(|label| matches(label.name()) || matches(label.short()))
    }

    /// Such as `M_L030`.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// Such as `L`.
    pub fn short(self) -> &'static str {
        self.row().short
    }

    /// Such as `Left`.
    pub fn long_name(self) -> &'static str {
        self.row().long_name
    }

    /// The height at which it belongs.
    pub fn layer(self) -> Layer {
        self.row().layer
    }

    /// Where the standard puts the speaker. An LFE has no place.
    pub fn direction(self) -> Option<Direction> {
        self.row().direction
    }

    fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}
