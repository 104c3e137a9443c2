//! What is measured.

/// A parameter that takes its next value every so many blocks.
pub struct Automation {
    pub id: &'static str,
    pub values: &'static [&'static str],
    pub period_blocks: usize,
}

pub struct Case {
    pub name: &'static str,
    pub bus_width: usize,
    /// `id=value`, separated by spaces.
    pub settings: &'static str,
    pub automation: &'static [Automation],
    /// Silence follows one loud second.
    pub falls_silent: bool,
    /// The loudness meters run.
    pub is_metered: bool,
    /// How many filters each output's equalizer has.
    pub eq_filters: usize,
    /// The panel is open.
    pub is_watched: bool,
}

const fn case(name: &'static str, bus_width: usize, settings: &'static str) -> Case {
    Case {
        name,
        bus_width,
        settings,
        automation: &[],
        falls_silent: false,
        is_metered: false,
        eq_filters: 0,
        is_watched: false,
    }
}

const fn every(period_blocks: usize, id: &'static str, values: &'static [&'static str]) -> Automation {
    Automation { id, values, period_blocks }
}

impl Case {
    const fn with(self, automation: &'static [Automation]) -> Self {
        Self { automation, ..self }
    }
}

const YAW: Automation = every(1, "yaw", &["-170", "-95", "-20", "10", "65", "130", "175"]);
const AZIMUTH: Automation = Automation { id: "pan-azimuth", ..YAW };
const FLY_BY: Automation = every(1, "distance", &["0.1", "0.7", "4", "20", "50"]);
const ELEVATION: Automation = every(1, "elevation", &["15", "30", "45", "60", "40"]);
const EVERYTHING: &str = "from=stereo to=quad surround-decode=active height-extract=active downmix=active \
                          height-mode=adaptive distance=0.5";
const HEAVIEST_UPMIX: &str = "from-order=1 order=7 upmix-method=tracked upmix-ambience=100 pitch=20";
const TRACKED_BINAURAL: &str = "from=ambix to=binaural order=7 upmix-method=tracked";
const BIG_DOWNMIX: &str = "from=22.2 to=stereo downmix=active height-mode=adaptive distance=0.5";

#[rustfmt::skip]
pub const CASES: &[Case] = &[
    case("7.1.4, all defaults", 12, ""),
    Case { is_metered: true, ..case("7.1.4, loudness metered in and out", 12, "") },
    case("7.1.4, limiter at rest", 12, "limiter=on"),
    case("7.1.4, limiter at work", 12, "limiter=on ceiling=-20"),
    Case { eq_filters: 10, ..case("7.1.4, bass management and 10 filters each", 12, "bass-management=sub-plus-10") },
    case("5.1→stereo", 6, "to=stereo"),
    case("5.1→stereo, lo-ro", 6, "to=stereo rules=lo-ro"),
    case("7.1.4→stereo", 12, "to=stereo"),
    case("7.1.4→stereo, lo-ro with trims", 12, "to=stereo rules=lo-ro centre-trim=3 height-trim=-3"),
    case("7.1.4→stereo, lt-rt-90", 12, "to=stereo rules=lt-rt-90"),
    case("7.1.4→5.1", 12, "to=5.1"),
    case("22.2→5.1", 24, "to=5.1"),
    case("7.1.4→5.1, distance 0.5 m", 12, "to=5.1 distance=0.5 exciter=hard"),
    case("7.1.4→5.1, distance moving", 12, "to=5.1 exciter=hard distance-level=100").with(&[FLY_BY]),
    case("7.1.4→5.1, virtual", 12, "to=5.1 height-mode=virtual"),
    case("7.1.4→5.1, wide", 12, "to=5.1 height-mode=wide"),
    case("7.1.4→5.1, adaptive", 12, "to=5.1 height-mode=adaptive"),
    case("7.1.4→5.1, adaptive, elevation moving", 12, "to=5.1 height-mode=adaptive").with(&[ELEVATION]),
    case("stereo→5.1, active", 6, "from=stereo to=5.1 surround-decode=active"),
    case("5.1→5.1.2, active", 8, "from=5.1 to=5.1.2 height-extract=active"),
    case("stereo→7.1.4, fill", 12, "from=stereo to=7.1.4 fill=on"),
    case("5.1→7.1.4, fill", 12, "from=5.1 to=7.1.4 fill=on"),
    case("7.1.4→22.2, fill, active downmix", 24, "from=7.1.4 to=22.2 fill=on downmix=active"),
    case("22.2→9.1.6, active downmix", 24, "to=9.1.6 downmix=active"),
    case("22.2→stereo, active downmix", 24, "to=stereo downmix=active"),
    case("22.2→order 7, yaw moving", 64, "from=22.2 to=ambix order=7").with(&[YAW]),
    case("panner, mono→7.1.4, moving", 12, "from=mono to=7.1.4 panner=on pan-elevation=20").with(&[AZIMUTH]),
    case("panner, mono→5.1, virtual height, moving", 6, "from=mono to=5.1 panner=on pan-elevation=20 height-mode=virtual")
        .with(&[AZIMUTH]),
    case("panner, stereo→order 7, moving", 64, "from=stereo to=ambix order=7 panner=on").with(&[AZIMUTH]),
    case("panner, mono→binaural, moving", 2, "from=mono to=binaural panner=on").with(&[AZIMUTH]),
    case("panner, 7.1.4→binaural, near and large, moving", 12, "to=binaural panner=on pan-size=30 distance=0.5")
        .with(&[AZIMUTH]),
    case("order 7, yaw moving", 64, "pitch=20").with(&[YAW]),
    case("order 7→22.2", 64, "to=22.2"),
    case("order 1→3, yaw moving", 16, "from-order=1 order=3 pitch=20").with(&[YAW]),
    case("order 1→7, yaw moving", 64, "from-order=1 order=7 pitch=20").with(&[YAW]),
    case("order 1→7, classic", 64, "from-order=1 order=7 upmix-method=classic"),
    case("order 1→7, ambience", 64, "from-order=1 order=7 upmix-ambience=100"),
    case("order 1→3, tracked", 16, "from-order=1 order=3 upmix-method=tracked"),
    case("order 1→7, tracked, ambience, yaw moving", 64, HEAVIEST_UPMIX).with(&[YAW]),
    case("the same, methods switching", 64, HEAVIEST_UPMIX)
        .with(&[YAW, every(29, "upmix-method", &["tracked", "multi-wave"])]),
    case("7.1.4→binaural, yaw moving", 12, "to=binaural").with(&[YAW]),
    case("7.1.4→binaural", 12, "to=binaural"),
    case("7.1.4→binaural, reverb", 12, "to=binaural reverb=-8"),
    case("7.1.4→binaural, reverb, yaw moving", 12, "to=binaural reverb=-8").with(&[YAW]),
    Case { eq_filters: 20, ..case("7.1.4→binaural, 20 filters", 12, "to=binaural") },
    case("order 1→7→binaural", 4, "from=ambix to=binaural order=7"),
    case("order 1→7→binaural, tracked", 4, TRACKED_BINAURAL),
    Case { is_watched: true, ..case("order 1→7→binaural, tracked, panel open", 4, TRACKED_BINAURAL) },
    case("order 3→binaural", 16, "to=binaural"),
    case("order 7→binaural", 64, "to=binaural"),
    case("order 7→binaural, live", 64, "to=binaural latency=live"),
    case("order 7→binaural, yaw moving", 64, "to=binaural pitch=20").with(&[YAW]),
    case("stereo→quad, every stage", 4, EVERYTHING),
    case("22.2→stereo, every stage", 24, BIG_DOWNMIX),
    Case { falls_silent: true, ..case("the same, silent after 1 s", 24, BIG_DOWNMIX) },
    case("order 1→7→binaural, distance and yaw moving", 4, "to=binaural order=7 pitch=20").with(&[YAW, FLY_BY]),
    case("22.2, every stage, layouts switching", 24, BIG_DOWNMIX)
        .with(&[every(29, "to", &["stereo", "9.1.6", "binaural", "5.1", "ambix", "mono"])]),
    case("order 1, layouts and orders switching", 64, "from-order=1 pitch=20").with(&[
        YAW,
        every(29, "order", &["7", "3", "7", "6", "1"]),
        every(47, "to", &["22.2", "binaural", "n3d", "7.1.4"]),
    ]),
];
