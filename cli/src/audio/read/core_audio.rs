//! Core Audio's channel layout, which CAF and AIFF files carry.

use periphon_dsp::Convention;

use super::chunks::Fields;
use crate::audio::Declared;

/// A tag, a bitmap and the number of channel descriptions.
pub(super) const HEADER_BYTES: usize = 12;
const DESCRIPTION_BYTES: usize = 20;
const BY: &str = "its channel layout";

const USE_DESCRIPTIONS: u64 = 0;
const USE_BITMAP: u64 = 1;
const MID_SIDE: u64 = 104;
const B_FORMAT: u64 = 107;
const DISCRETE: u64 = 147;
const ACN_SN3D: u64 = 190;
const ACN_N3D: u64 = 191;
const UNKNOWN: u64 = 0xFFFF;

/// The upper half of a layout tag, and the speakers that it stands for.
const TAGS: &[(u64, &str)] = &[
    (100, "C"),
    (101, "L R"),
    (102, "L R"),
    (103, "L R"),
    (105, "L R"),
    (106, "L R"),
    (108, "L R Ls Rs"),
    (109, "L R Ls Rs C"),
    (110, "L R Ls Rs C Cs"),
    (111, "L R Ls Rs C Cs Lw Rw"),
    (112, "L R Ls Rs Lh Rh Lsh Rsh"),
    (113, "L R C"),
    (114, "C L R"),
    (115, "L R C Cs"),
    (116, "C L R Cs"),
    (117, "L R C Ls Rs"),
    (118, "L R Ls Rs C"),
    (119, "L C R Ls Rs"),
    (120, "C L R Ls Rs"),
    (121, "L R C LFE Ls Rs"),
    (122, "L R Ls Rs C LFE"),
    (123, "L C R Ls Rs LFE"),
    (124, "C L R Ls Rs LFE"),
    (125, "L R C LFE Ls Rs Cs"),
    (126, "L R C LFE Ls Rs Lc Rc"),
    (127, "C Lc Rc L R Ls Rs LFE"),
    (128, "L R C LFE Lss Rss Lrs Rrs"),
    (129, "L R Ls Rs C LFE Lc Rc"),
    (131, "L R Cs"),
    (132, "L R Ls Rs"),
    (133, "L R LFE"),
    (134, "L R LFE Cs"),
    (135, "L R LFE Ls Rs"),
    (136, "L R C LFE"),
    (137, "L R C LFE Cs"),
    (138, "L R Ls Rs LFE"),
    (139, "L R Ls Rs C Cs"),
    (140, "L R Lss Rss C Lrs Rrs"),
    (141, "C L R Ls Rs Cs"),
    (142, "C L R Ls Rs Cs LFE"),
    (143, "C L R Lss Rss Lrs Rrs"),
    (148, "L R Ls Rs C Lc Rc"),
    (150, "L C R"),
    (151, "L C R Cs"),
    (183, "C L R Lss Rss Lrs Rrs LFE"),
    (185, "L R Ls Rs"),
    (186, "L R C Ls Rs"),
    (187, "L R C LFE Ls Rs"),
    (188, "L R C LFE Cs Ls Rs"),
    (189, "L R C LFE Lrs Rrs Lss Rss"),
    (192, "L R C LFE Lss Rss Lrs Rrs Ltf Rtf Ltr Rtr"),
    (193, "L R C LFE Lss Rss Lrs Rrs Lw Rw Ltf Rtf Ltm Rtm Ltr Rtr"),
    (194, "L R C LFE Ls Rs Ltm Rtm"),
    (195, "L R C LFE Ls Rs Lh Rh Lsh Rsh"),
    (196, "L R C LFE Lss Rss Lrs Rrs Ltm Rtm"),
];

const SURROUND: u64 = 5;
const SURROUND_DIRECT: u64 = 10;
const REAR_SURROUND: u64 = 33;
const SIDE_SURROUND: u64 = 55;
const FIRST_B_FORMAT_LABEL: u64 = 200;
const FIRST_ACN_LABEL: u64 = 2 << 16;

pub(super) fn declared(body: &[u8], channels: usize, warnings: &mut Vec<String>) -> Declared {
    let declared = match Fields(body).big(0, 2) {
        USE_DESCRIPTIONS => {
            let descriptions = body[HEADER_BYTES..].chunks_exact(DESCRIPTION_BYTES).take(channels);
            return described(
                &descriptions.map(|description| Fields(description).big(0, 4)).collect::<Vec<_>>(),
                channels,
            );
        }
        // The bits mean what they do in a WAV file.
        USE_BITMAP => return Declared::mask(Fields(body).big(4, 4) as u32, channels, warnings),
        DISCRETE | UNKNOWN => return Declared::Nothing,
        MID_SIDE => {
            Declared::Unplayable("it holds mid and side, not speaker signals; decode it to stereo first".into())
        }
        B_FORMAT => Declared::ambisonic(Convention::Fuma, channels, BY),
        ACN_SN3D => Declared::ambisonic(Convention::Ambix, channels, BY),
        ACN_N3D => Declared::ambisonic(Convention::N3d, channels, BY),
        tag => match TAGS.iter().find(|&&(known, _)| known == tag) {
            Some((_, names)) => Declared::speakers(names.split(' '), channels, BY),
            None => Declared::Nothing,
        },
    };
    if matches!(declared, Declared::Nothing) {
        warnings.push(format!(
            "ignored its channel layout tag {:#x}, which Periphon does not know",
            Fields(body).big(0, 4)
        ));
    }
    declared
}

fn described(labels: &[u64], channels: usize) -> Declared {
    for (first, convention) in [(FIRST_B_FORMAT_LABEL, Convention::Fuma), (FIRST_ACN_LABEL, Convention::Ambix)] {
        if labels.iter().copied().eq(first..first + channels as u64) {
            return Declared::ambisonic(convention, channels, BY);
        }
    }
    let has_sides = labels.contains(&SURROUND_DIRECT) || labels.contains(&SIDE_SURROUND);
    let has_rears = labels.contains(&REAR_SURROUND);
    let two_pairs = [has_sides, has_rears, labels.contains(&SURROUND)].into_iter().filter(|&has| has).count() > 1;
    // A lone pair of surrounds stands at 110°, whatever it is called. The heights go with the surrounds below them.
    let [sides, rears, high_fronts, high_rears] = if two_pairs {
        [["Lss", "Rss"], ["Lrs", "Rrs"], ["Ltf", "Rtf"], ["Ltr", "Rtr"]]
    } else {
        [["Ls", "Rs"], ["Ls", "Rs"], ["Lh", "Rh"], ["Lsh", "Rsh"]]
    };
    let surrounds = if has_rears { sides } else { rears };
    let name = |&label: &u64| match label {
        1 | 38 | 208 | 301 => "L",
        2 | 39 | 209 | 302 => "R",
        3 | 42 => "C",
        4 => "LFE",
        5 => surrounds[0],
        6 => surrounds[1],
        7 => "Lc",
        8 => "Rc",
        9 | 44 => "Cs",
        10 | 55 => sides[0],
        11 | 56 => sides[1],
        12 => "T",
        13 => high_fronts[0],
        14 => "Ch",
        15 => high_fronts[1],
        16 | 52 => high_rears[0],
        17 | 53 => "Ctr",
        18 | 54 => high_rears[1],
        33 => rears[0],
        34 => rears[1],
        35 => "Lw",
        36 => "Rw",
        37 => "LFE2",
        49 => "Ltm",
        51 => "Rtm",
        57 => "Lb",
        58 => "Rb",
        59 => "Cb",
        _ => "-",
    };
    Declared::speakers(labels.iter().map(name), channels, BY)
}
