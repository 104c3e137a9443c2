//! What a host's description of its bus means.

use periphon_dsp::Label::*;
use periphon_dsp::{ChannelOrder, Convention, Format, Label, Layout};

type Speaker = (u32, &'static [Label]);

/// The channels that each VST3 speaker bit can stand for, the likelier first. Hosts have one "left surround" for what
/// is at 110° in 5.1 and at 135° in 7.1.
const SPEAKERS: [Speaker; 36] = [
    (0, &[M_L030]),
    (1, &[M_R030]),
    (2, &[M_000]),
    (3, &[LFE1]),
    (4, &[M_L135, M_L110]),
    (5, &[M_R135, M_R110]),
    (6, &[M_L015]),
    (7, &[M_R015]),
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
    (26, &[M_L135]),
    (27, &[M_R135]),
    (28, &[L_L045]),
    (29, &[L_000]),
    (30, &[L_R045]),
    (31, &[M_L060]),
    (32, &[M_R060]),
    (33, &[L_L090]),
    (34, &[L_R090]),
    (35, &[L_L135]),
    (36, &[L_180]),
    (37, &[L_R135]),
    (59, &[M_L060]),
    (60, &[M_R060]),
];

/// 22.2 names its front row differently: left and right are the wide pair.
const FRONT_OF_22_2: [Speaker; 4] = [(0, &[M_L060]), (1, &[M_R060]), (6, &[M_L030]), (7, &[M_R030])];
const BITS_OF_22_0: u64 = 0x7303_FFF7;
/// A surround pair stands at 110° unless there is one at the sides and none behind it.
const SURROUNDS_OF_5_1: [Speaker; 2] = [(4, &[M_L110]), (5, &[M_R110])];
const HEIGHTS_OF_5_1: [Speaker; 4] = [(12, &[U_L030]), (14, &[U_R030]), (15, &[U_L110]), (17, &[U_R110])];
const SIDE_BITS: u64 = 0b11 << 9;
const FULL_REAR_BITS: u64 = 0b11 << 26;

/// VST3's bits for the Ambisonic channels 0 to 24.
const ACN_BITS: u64 = (0xF << 20) | (0x1F_FFFF << 38);

/// CLAP numbers its speakers as VST3 does, up to these two at the top sides.
const CLAP_TOP_SIDES: [(u8, u32); 2] = [(18, 24), (19, 25)];
pub(super) const CLAP_SPEAKER_COUNT: u8 = 20;

/// Stereo, LCR and 5.1: runs of low bits that nearly always mean what they say.
const BELIEVED_RUNS: [u64; 3] = [0x3, 0x7, 0x3F];
/// 10.1 is the widest run of low bits that has a name. Ambisonic orders 5 to 7 are wider ones.
const WIDEST_NAMED_RUN: usize = 11;

/// The arrangement of `width` channels that names none of them.
pub(super) fn unnamed_vst3(width: usize) -> u64 {
    u64::MAX >> (64 - width)
}

/// For an arrangement that is not empty. A run of low bits is how Ardour and others give a width alone, so 8 such
/// channels are not 7.1 SDDS. In Steinberg's own hosts they are.
pub(super) fn from_vst3(arrangement: u64, host_name: &str) -> Option<Format> {
    let (width, run) = (arrangement.count_ones() as usize, u64::MAX >> arrangement.leading_zeros());
    let is_steinbergs = ["Cubase", "Nuendo"].iter().any(|product| host_name.contains(product));
    let is_believed = BELIEVED_RUNS.contains(&run) || is_steinbergs && width <= WIDEST_NAMED_RUN;
    if arrangement == run && !is_believed {
        None
    } else if arrangement == ACN_BITS & run {
        ambisonic(Convention::Ambix, width)
    } else {
        speakers(&(0..64).filter(|bit| arrangement >> bit & 1 == 1).collect::<Vec<_>>())
    }
}

pub(super) fn from_clap_surround(channel_map: &[u8]) -> Option<Format> {
    let bit =
        |&speaker: &u8| CLAP_TOP_SIDES.iter().find(|pair| pair.0 == speaker).map_or(speaker.into(), |pair| pair.1);
    speakers(&channel_map.iter().map(bit).collect::<Vec<_>>())
}

/// `None` unless `width` channels are a whole order that the convention has.
pub(super) fn ambisonic(convention: Convention, width: usize) -> Option<Format> {
    let order = convention.order_within(width).filter(|&order| convention.channel_count(order) == width)?;
    Some(Format::Ambisonic(convention, order))
}

/// These speakers in the host's channel order. `None` if a bit is no speaker, or two are the same one.
fn speakers(bits: &[u32]) -> Option<Format> {
    let mask = bits.iter().fold(0, |mask, bit| mask | 1u64 << bit);
    let front: &[_] = if mask & BITS_OF_22_0 == BITS_OF_22_0 { &FRONT_OF_22_2 } else { &[] };
    let has_sides = mask & SIDE_BITS != 0;
    let surrounds: &[_] = if has_sides && mask & FULL_REAR_BITS == 0 { &[] } else { &SURROUNDS_OF_5_1 };
    let heights: &[_] = if has_sides { &[] } else { &HEIGHTS_OF_5_1 };

    let named = Layout::all().find_map(|layout| {
        let labels = layout.labels(ChannelOrder::Wav);
        (labels.len() == bits.len()).then(|| label_each(bits, front, labels))?
    });
    Format::from_labels(&named.or_else(|| label_each(bits, &[front, surrounds, heights].concat(), Label::ALL))?)
}

/// Gives each bit the likeliest of `labels` that is left. `renamed` overrides the usual meanings.
fn label_each(bits: &[u32], renamed: &[Speaker], labels: &[Label]) -> Option<Vec<Label>> {
    let mut left = labels.to_vec();
    let mut label = |bit: &u32| {
        let (_, candidates) = renamed.iter().chain(&SPEAKERS).find(|speaker| speaker.0 == *bit)?;
        let index = candidates.iter().find_map(|candidate| left.iter().position(|label| label == candidate))?;
        Some(left.swap_remove(index))
    };
    bits.iter().map(&mut label).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_of_low_bits_is_believed_of_steinbergs_hosts_alone() {
        let name = |run, host| from_vst3(run, host).map(|format| format.name());
        assert_eq!([0xF, 0xFF].map(|run| name(run, "Nuendo 14")), [Some("3.1"), Some("7.1-sdds")]);
        assert_eq!([0xF, 0xFF].map(|run| name(run, "Ardour")), [None, None]);
        assert_eq!(name(unnamed_vst3(36), "Cubase"), None);
    }

    #[test]
    fn what_is_no_set_of_speakers_declares_nothing() {
        let (centre_and_mono, half_an_order, speakers_and_scene) = (0x8_0004, 0x30_0000, 0xF0_0003);
        for arrangement in [centre_and_mono, half_an_order, speakers_and_scene, 1 << 63] {
            assert_eq!(from_vst3(arrangement, ""), None, "{arrangement:#x}");
        }
    }
}
