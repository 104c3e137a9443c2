//! The named loudspeaker layouts, in the sequence in which `from` and `to` list them. New ones go at the end.

use super::Label::{self, *};
use super::Layout;

pub(super) struct Row {
    pub(super) name: &'static str,
    /// The WAV channel mask, or 0 where none describes the layout.
    pub(super) wav_mask: u32,
    /// One of the 16 formats for which the conversion rules were published.
    pub(super) is_reference: bool,
    pub(super) wav: &'static [Label],
    /// Empty where it is the WAV order, as is `film`.
    pub(super) itu: &'static [Label],
    pub(super) film: &'static [Label],
}

macro_rules! layouts {
    (@is reference) => { true };
    (@is studio) => { false };
    ($($constant:ident $name:literal $mask:literal $kind:ident
        wav [$($wav:ident)*] $(itu [$($itu:ident)*])? $(film [$($film:ident)*])?;)*) => {
        pub(super) const ROWS: &[Row] = &[$(Row {
            name: $name,
            wav_mask: $mask,
            is_reference: layouts!(@is $kind),
            wav: &[$($wav),*],
            itu: &[$($($itu),*)?],
            film: &[$($($film),*)?],
        }),*];

        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Index {
            $($constant),*
        }

        impl Layout {
            $(
                #[doc = concat!("The layout `", $name, "`: `", stringify!($($wav)*), "`.")]
                pub const $constant: Self = Self::at(Index::$constant as usize);
            )*
        }
    };
}

layouts! {
    MONO "mono" 0x4 studio
        wav  [M_000];
    STEREO "stereo" 0x3 reference
        wav  [M_L030 M_R030];
    SURROUND_2_1 "2.1" 0xB studio
        wav  [M_L030 M_R030 LFE1];
    LCR "lcr" 0x7 studio
        wav  [M_L030 M_R030 M_000]
        film [M_L030 M_000 M_R030];
    LCRS "lcrs" 0x107 studio
        wav  [M_L030 M_R030 M_000 M_180]
        film [M_L030 M_000 M_R030 M_180];
    QUAD "quad" 0x33 studio
        wav  [M_L030 M_R030 M_L110 M_R110];
    SURROUND_5_0 "5.0" 0x37 studio
        wav  [M_L030 M_R030 M_000 M_L110 M_R110]
        film [M_L030 M_000 M_R030 M_L110 M_R110];
    SURROUND_5_1 "5.1" 0x3F reference
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110]
        film [M_L030 M_000 M_R030 M_L110 M_R110 LFE1];
    SURROUND_6_0 "6.0" 0x137 studio
        wav  [M_L030 M_R030 M_000 M_L110 M_R110 M_180]
        film [M_L030 M_000 M_R030 M_L110 M_180 M_R110];
    SURROUND_6_1 "6.1" 0x13F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 M_180]
        film [M_L030 M_000 M_R030 M_L110 M_180 M_R110 LFE1];
    SURROUND_7_0 "7.0" 0x637 studio
        wav  [M_L030 M_R030 M_000 M_L135 M_R135 M_L090 M_R090]
        itu  [M_L030 M_R030 M_000 M_L090 M_R090 M_L135 M_R135]
        film [M_L030 M_000 M_R030 M_L090 M_R090 M_L135 M_R135];
    SURROUND_7_1 "7.1" 0x63F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L135 M_R135 M_L090 M_R090]
        itu  [M_L030 M_R030 M_000 LFE1 M_L090 M_R090 M_L135 M_R135]
        film [M_L030 M_000 M_R030 M_L090 M_R090 M_L135 M_R135 LFE1];
    SURROUND_7_1_SDDS "7.1-sdds" 0xFF studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 M_L015 M_R015]
        film [M_L030 M_L015 M_000 M_R015 M_R030 M_L110 M_R110 LFE1];
    SURROUND_5_1_2 "5.1.2" 0x503F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 U_L030 U_R030]
        film [M_L030 M_000 M_R030 M_L110 M_R110 LFE1 U_L030 U_R030];
    SURROUND_5_1_2_MIDDLE "5.1.2-middle" 0x3F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 U_L090 U_R090]
        film [M_L030 M_000 M_R030 M_L110 M_R110 LFE1 U_L090 U_R090];
    SURROUND_5_0_4 "5.0.4" 0x2D037 studio
        wav  [M_L030 M_R030 M_000 M_L110 M_R110 U_L030 U_R030 U_L110 U_R110]
        film [M_L030 M_000 M_R030 M_L110 M_R110 U_L030 U_R030 U_L110 U_R110];
    SURROUND_5_1_4 "5.1.4" 0x2D03F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 U_L030 U_R030 U_L110 U_R110]
        film [M_L030 M_000 M_R030 M_L110 M_R110 LFE1 U_L030 U_R030 U_L110 U_R110];
    SURROUND_7_0_2 "7.0.2" 0x637 studio
        wav  [M_L030 M_R030 M_000 M_L135 M_R135 M_L090 M_R090 U_L090 U_R090]
        itu  [M_L030 M_R030 M_000 M_L090 M_R090 M_L135 M_R135 U_L090 U_R090]
        film [M_L030 M_000 M_R030 M_L090 M_R090 M_L135 M_R135 U_L090 U_R090];
    SURROUND_7_1_2 "7.1.2" 0x63F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L135 M_R135 M_L090 M_R090 U_L090 U_R090]
        itu  [M_L030 M_R030 M_000 LFE1 M_L090 M_R090 M_L135 M_R135 U_L090 U_R090]
        film [M_L030 M_000 M_R030 M_L090 M_R090 M_L135 M_R135 LFE1 U_L090 U_R090];
    SURROUND_7_1_2_FRONT "7.1.2-front" 0x563F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L135 M_R135 M_L090 M_R090 U_L045 U_R045]
        itu  [M_L030 M_R030 M_000 LFE1 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045]
        film [M_L030 M_000 M_R030 M_L090 M_R090 M_L135 M_R135 LFE1 U_L045 U_R045];
    SURROUND_7_1_4 "7.1.4" 0x2D63F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L135 M_R135 M_L090 M_R090 U_L045 U_R045 U_L135 U_R135]
        itu  [M_L030 M_R030 M_000 LFE1 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045 U_L135 U_R135]
        film [M_L030 M_000 M_R030 M_L090 M_R090 M_L135 M_R135 LFE1 U_L045 U_R045 U_L135 U_R135];
    SURROUND_7_1_6 "7.1.6" 0x2D63F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L135 M_R135 M_L090 M_R090 U_L045 U_R045 U_L135 U_R135 U_L090 U_R090]
        itu  [M_L030 M_R030 M_000 LFE1 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045 U_L090 U_R090 U_L135 U_R135]
        film [M_L030 M_000 M_R030 M_L090 M_R090 M_L135 M_R135 LFE1 U_L045 U_R045 U_L090 U_R090 U_L135 U_R135];
    SURROUND_9_1_4 "9.1.4" 0x2D6FF studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L135 M_R135 M_L060 M_R060 M_L090 M_R090 U_L045 U_R045 U_L135 U_R135]
        itu  [M_L030 M_R030 M_000 LFE1 M_L090 M_R090 M_L135 M_R135 M_L060 M_R060 U_L045 U_R045 U_L135 U_R135]
        film [M_L030 M_000 M_R030 M_L060 M_R060 M_L090 M_R090 M_L135 M_R135 LFE1 U_L045 U_R045 U_L135 U_R135];
    SURROUND_9_1_6 "9.1.6" 0x2D6FF studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L135 M_R135 M_L060 M_R060 M_L090 M_R090 U_L045 U_R045 U_L135 U_R135 U_L090
              U_R090]
        itu  [M_L030 M_R030 M_000 LFE1 M_L090 M_R090 M_L135 M_R135 M_L060 M_R060 U_L045 U_R045 U_L090 U_R090 U_L135
              U_R135]
        film [M_L030 M_000 M_R030 M_L060 M_R060 M_L090 M_R090 M_L135 M_R135 LFE1 U_L045 U_R045 U_L090 U_R090 U_L135
              U_R135];
    AURO_10_1 "auro-10.1" 0x2D83F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 T_000 U_L030 U_R030 U_L110 U_R110];
    AURO_11_1 "auro-11.1" 0x2F83F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 T_000 U_L030 U_000 U_R030 U_L110 U_R110];
    AURO_13_1 "auro-13.1" 0x2FE3F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L135 M_R135 M_L090 M_R090 T_000 U_L030 U_000 U_R030 U_L110 U_R110];
    SURROUND_22_2 "22.2" 0x0 reference
        wav  [M_L060 M_R060 M_000 LFE1 M_L135 M_R135 M_L030 M_R030 M_180 LFE2 M_L090 M_R090 U_L045 U_R045 U_000
              T_000 U_L135 U_R135 U_L090 U_R090 U_180 L_000 L_L045 L_R045];
    MPEGH_5_2_1 "mpegh-5.2.1" 0x503F reference
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 U_L030 U_R030];
    MPEGH_7_1 "mpegh-7.1" 0x0 reference
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 M_L135 M_R135];
    MPEGH_7_1_ALT "mpegh-7.1-alt" 0x0 reference
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 M_L060 M_R060];
    MPEGH_8_1 "mpegh-8.1" 0x0 reference
        wav  [M_L030 M_R030 U_000 LFE1 M_L110 M_R110 U_L030 U_R030 L_000];
    MPEGH_9_0 "mpegh-9.0" 0x2D037 reference
        wav  [M_L030 M_R030 M_000 M_L110 M_R110 U_L030 U_R030 U_L110 U_R110];
    MPEGH_9_1 "mpegh-9.1" 0x2D03F reference
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 U_L030 U_R030 U_L110 U_R110];
    MPEGH_10_1 "mpegh-10.1" 0x0 reference
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 U_L030 U_R030 U_L110 U_R110 T_000];
    MPEGH_11_1 "mpegh-11.1" 0x0 reference
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 U_L030 U_R030 U_L110 U_R110 T_000 U_000];
    MPEGH_12_1 "mpegh-12.1" 0x0 reference
        wav  [M_L030 M_R030 M_000 LFE2 M_L135 M_R135 U_L030 U_R030 U_L135 U_R135 T_000 M_L090 M_R090];
    MPEGH_4_4_0 "mpegh-4.4.0" 0x2D033 reference
        wav  [M_L030 M_R030 M_L110 M_R110 U_L030 U_R030 U_L110 U_R110];
    MPEGH_4_4_T_0 "mpegh-4.4.t.0" 0x0 reference
        wav  [M_L030 M_R030 M_L110 M_R110 U_L030 U_R030 U_L110 U_R110 T_000];
    MPEGH_14_0 "mpegh-14.0" 0x0 reference
        wav  [M_L030 M_R030 M_000 M_L135 M_R135 U_000 U_L045 U_R045 U_L090 U_R090 U_L135 U_R135 U_180 T_000];
    MPEGH_15_1 "mpegh-15.1" 0x0 reference
        wav  [M_L030 M_R030 M_000 M_L060 M_R060 M_L110 M_R110 M_L135 M_R135 U_L030 U_R030 U_L045 U_R045 U_L110
              U_R110 LFE1];
    SURROUND_3_1 "3.1" 0xF studio
        wav  [M_L030 M_R030 M_000 LFE1]
        film [M_L030 M_000 M_R030 LFE1];
    SURROUND_4_1 "4.1" 0x3B studio
        wav  [M_L030 M_R030 LFE1 M_L110 M_R110]
        film [M_L030 M_R030 M_L110 M_R110 LFE1];
    SURROUND_4_1_LCRS "4.1-lcrs" 0x10F studio
        wav  [M_L030 M_R030 M_000 LFE1 M_180]
        film [M_L030 M_000 M_R030 M_180 LFE1];
    SURROUND_7_0_SDDS "7.0-sdds" 0xF7 studio
        wav  [M_L030 M_R030 M_000 M_L110 M_R110 M_L015 M_R015]
        film [M_L030 M_L015 M_000 M_R015 M_R030 M_L110 M_R110];
    SURROUND_5_0_2 "5.0.2" 0x5037 studio
        wav  [M_L030 M_R030 M_000 M_L110 M_R110 U_L030 U_R030]
        film [M_L030 M_000 M_R030 M_L110 M_R110 U_L030 U_R030];
    SURROUND_5_0_2_MIDDLE "5.0.2-middle" 0x37 studio
        wav  [M_L030 M_R030 M_000 M_L110 M_R110 U_L090 U_R090]
        film [M_L030 M_000 M_R030 M_L110 M_R110 U_L090 U_R090];
    SURROUND_7_0_2_FRONT "7.0.2-front" 0x5637 studio
        wav  [M_L030 M_R030 M_000 M_L135 M_R135 M_L090 M_R090 U_L045 U_R045]
        itu  [M_L030 M_R030 M_000 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045]
        film [M_L030 M_000 M_R030 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045];
    SURROUND_7_0_4 "7.0.4" 0x2D637 studio
        wav  [M_L030 M_R030 M_000 M_L135 M_R135 M_L090 M_R090 U_L045 U_R045 U_L135 U_R135]
        itu  [M_L030 M_R030 M_000 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045 U_L135 U_R135]
        film [M_L030 M_000 M_R030 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045 U_L135 U_R135];
    SURROUND_7_0_6 "7.0.6" 0x2D637 studio
        wav  [M_L030 M_R030 M_000 M_L135 M_R135 M_L090 M_R090 U_L045 U_R045 U_L135 U_R135 U_L090 U_R090]
        itu  [M_L030 M_R030 M_000 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045 U_L090 U_R090 U_L135 U_R135]
        film [M_L030 M_000 M_R030 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045 U_L090 U_R090 U_L135 U_R135];
    SURROUND_9_0_4 "9.0.4" 0x2D6F7 studio
        wav  [M_L030 M_R030 M_000 M_L135 M_R135 M_L060 M_R060 M_L090 M_R090 U_L045 U_R045 U_L135 U_R135]
        itu  [M_L030 M_R030 M_000 M_L090 M_R090 M_L135 M_R135 M_L060 M_R060 U_L045 U_R045 U_L135 U_R135]
        film [M_L030 M_000 M_R030 M_L060 M_R060 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045 U_L135 U_R135];
    SURROUND_9_0_6 "9.0.6" 0x2D6F7 studio
        wav  [M_L030 M_R030 M_000 M_L135 M_R135 M_L060 M_R060 M_L090 M_R090 U_L045 U_R045 U_L135 U_R135 U_L090
              U_R090]
        itu  [M_L030 M_R030 M_000 M_L090 M_R090 M_L135 M_R135 M_L060 M_R060 U_L045 U_R045 U_L090 U_R090 U_L135
              U_R135]
        film [M_L030 M_000 M_R030 M_L060 M_R060 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045 U_L090 U_R090 U_L135
              U_R135];
    SYSTEM_4_5_1 "4+5+1" 0x0 studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L110 M_R110 U_L030 U_R030 U_L110 U_R110 L_000];
    SYSTEM_3_7_0 "3+7+0" 0x0 studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L135 M_R135 M_L090 M_R090 U_L045 U_R045 U_180 LFE2]
        itu  [M_000 M_L030 M_R030 U_L045 U_R045 M_L090 M_R090 M_L135 M_R135 U_180 LFE1 LFE2];
    SYSTEM_4_9_0 "4+9+0" 0x0 studio
        wav  [M_L030 M_R030 M_000 LFE1 M_L135 M_R135 M_L015 M_R015 M_L090 M_R090 U_L045 U_R045 U_L135 U_R135]
        itu  [M_L030 M_R030 M_000 LFE1 M_L090 M_R090 M_L135 M_R135 U_L045 U_R045 U_L135 U_R135 M_L015 M_R015];
}
