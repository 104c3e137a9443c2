//! What a host's description of its bus means.

use periphon_dsp::Label::*;
use periphon_dsp::{ChannelOrder, Convention, Format, Label, Layout};

/// The channels that each VST3 speaker bit can stand for, the likelier first. Hosts have one "left surround" for what
/// is at 110° in 5.1 and at 135° in 7.1.
const SPEAKERS: [(u32, &[Label]); 27] = [
    (0, &[M_L030]),
    (1, &[M_R030]),
    (2, &[M_000]),
    (3, &[LFE1]),
    (4, &[M_L135, M_L110]),
    (5, &[M_R135, M_R110]),
    (6, &[M_L015, M_L060]),
    (7, &[M_R015, M_R060]),
    (8, &[M_180]),
    (9, &[M_L090, M_L110]),
    (10, &[M_R090, M_R110]),
    (11, &[T_000]),
    (12, &[U_L045, U_L030]),
    (13, &[U_000]),
    (14, &[U_R045, U_R030]),
    (15, &[U_L135, U_L110]),
    (16, &[U_180]),
    (17, &[U_R135, U_R110]),
    (18, &[LFE2]),
    (19, &[M_000]),
    (24, &[U_L090]),
    (25, &[U_R090]),
    (28, &[L_L045]),
    (29, &[L_000]),
    (30, &[L_R045]),
    (59, &[M_L060]),
    (60, &[M_R060]),
];

/// 22.2 names its front row differently: left and right are the wide pair.
const FRONT_OF_22_2: [(u32, &[Label]); 4] = [(0, &[M_L060]), (1, &[M_R060]), (6, &[M_L030]), (7, &[M_R030])];

/// VST3's bits for the Ambisonic channels 0 to 24.
const ACN_BITS: u64 = (0xF << 20) | (0x1F_FFFF << 38);

/// CLAP numbers its speakers as VST3 does, up to these two at the top sides.
const CLAP_TOP_SIDES: [(u8, u32); 2] = [(18, 24), (19, 25)];
pub(super) const CLAP_SPEAKER_COUNT: u8 = 20;

/// The arrangement of `width` channels that names none of them.
pub(super) fn unnamed_vst3(width: usize) -> u64 {
    u64::MAX >> (64 - width)
}

pub(super) fn from_vst3(arrangement: u64) -> Option<Format> {
    let width = arrangement.count_ones() as usize;
    // Ardour describes every bus like this, so its 8 channels are not 7.1 SDDS. Stereo, 5.1 and Ambisonic orders 5 to 7
    // look the same, and are the usual formats for their widths anyway.
    if width == 0 || arrangement == unnamed_vst3(width) {
        return None;
    }
    if arrangement == ACN_BITS & (u64::MAX >> arrangement.leading_zeros()) {
        return ambisonic(Convention::Ambix, width);
    }
    named_layout(&(0..64).filter(|bit| arrangement >> bit & 1 == 1).collect::<Vec<_>>())
}

pub(super) fn from_clap_surround(channel_map: &[u8]) -> Option<Format> {
    let bit =
        |&speaker: &u8| CLAP_TOP_SIDES.iter().find(|pair| pair.0 == speaker).map_or(speaker.into(), |pair| pair.1);
    named_layout(&channel_map.iter().map(bit).collect::<Vec<_>>())
}

/// `None` unless `width` channels are a whole order that the convention has.
pub(super) fn ambisonic(convention: Convention, width: usize) -> Option<Format> {
    let order = convention.order_within(width).filter(|&order| convention.channel_count(order) == width)?;
    Some(Format::Ambisonic(convention, order))
}

/// The first named layout that has exactly these speakers, in the host's channel order.
fn named_layout(bits: &[u32]) -> Option<Format> {
    Layout::all().find_map(|layout| {
        let renamed: &[_] = if layout.name() == "22.2" { &FRONT_OF_22_2 } else { &[] };
        let mut unplaced = layout.labels(ChannelOrder::Wav).to_vec();
        let mut place = |bit: &u32| {
            let (_, candidates) = renamed.iter().chain(&SPEAKERS).find(|speaker| speaker.0 == *bit)?;
            let index = candidates.iter().find_map(|candidate| unplaced.iter().position(|label| label == candidate))?;
            Some(unplaced.swap_remove(index))
        };
        let labels: Vec<Label> = bits.iter().map(&mut place).collect::<Option<_>>()?;
        unplaced.is_empty().then(|| Format::from_labels(&labels))?
    })
}
