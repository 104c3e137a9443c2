//! What needs no definition in a file: the common channels of ITU-R BS.2094, and the names of speakers.

use periphon_dsp::Label::*;
use periphon_dsp::objects::{Place, Placement, Position};
use periphon_dsp::{Convention, Direction, Label};

/// The speakers `AC_00010001` and on.
#[rustfmt::skip]
const SPEAKERS: [&str; 44] = [
    "M+030", "M-030", "M+000", "LFE", "M+110", "M-110", "M+022", "M-022", "M+180", "M+090",
    "M-090", "T+000", "U+030", "U+000", "U-030", "U+110", "U+180", "U-110", "U+090", "U-090",
    "B+000", "B+045", "B-045", "M+060", "M-060", "M+135_Diff", "M-135_Diff", "M+135", "M-135", "U+135",
    "U-135", "LFEL", "LFER", "U+045", "U-045", "M+SC", "M-SC", "M+045", "M-045", "UH+180",
    "M+150", "M-150", "B+030", "B-030",
];

/// BS.2094-2 gives most speakers a twin in the cube, whose number is this much higher.
const CUBE_OFFSET: usize = 0x800;
/// The names of the twins, in the order of [`SPEAKERS`]. An empty one does not exist.
#[rustfmt::skip]
const CUBE_SPEAKERS: [&str; 42] = [
    "M_FL", "M_FR", "M_FC", "LFE", "M_BL", "M_BR", "M_FL50", "M_FR50", "M_BC", "M_SL",
    "M_SR", "U_TC", "U_FL", "U_FC", "U_FR", "U_BL", "U_BC", "U_BR", "U_SL", "U_SR",
    "B_FC", "B_FL", "B_FR", "M_FSL67", "M_FSR67", "", "", "", "", "",
    "", "LFE1", "LFE2", "", "", "M_FLSc", "M_FRSc", "", "", "U_BC67",
    "M_BL50", "M_BR50",
];

/// The packs that are systems of BS.2051, each with the numbers of its channels. BS.2127's mapping rules are for these.
#[rustfmt::skip]
pub(super) const SYSTEM_PACKS: [(&str, &[usize]); 12] = [
    ("AP_00010001", &[3]),
    ("AP_00010002", &[1, 2]),
    ("AP_0001000c", &[1, 2, 3, 5, 6]),
    ("AP_00010003", &[1, 2, 3, 4, 5, 6]),
    ("AP_0001000f", &[1, 2, 3, 4, 10, 11, 28, 29]),
    ("AP_00010004", &[1, 2, 3, 4, 5, 6, 13, 15]),
    ("AP_00010005", &[1, 2, 3, 4, 5, 6, 13, 15, 16, 18]),
    ("AP_00010010", &[1, 2, 3, 4, 5, 6, 13, 15, 16, 18, 21]),
    ("AP_00010007", &[3, 1, 2, 34, 35, 10, 11, 28, 29, 40, 32, 33]),
    ("AP_00010017", &[1, 2, 3, 4, 10, 11, 28, 29, 34, 35, 30, 31]),
    ("AP_00010008", &[1, 2, 3, 4, 10, 11, 28, 29, 34, 35, 30, 31, 36, 37]),
    ("AP_00010009", &[24, 25, 3, 32, 28, 29, 1, 2, 9, 33, 10, 11, 34, 35, 14, 12, 30, 31, 19, 20, 17, 21, 22, 23]),
];

/// The other packs whose speakers all have labels. That of 7.1.2 is left out, as its first edition lists wrong channels.
pub(super) const OTHER_PACKS: [(&str, &[usize]); 7] = [
    ("AP_0001000a", &[1, 2, 3]),
    ("AP_0001000b", &[1, 2, 3, 9]),
    ("AP_0001000d", &[1, 2, 3, 4, 5, 6, 9]),
    ("AP_00010012", &[1, 2, 3, 4, 5, 6, 36, 37]),
    ("AP_00010013", &[1, 2, 3, 4, 5, 6, 19, 20]),
    ("AP_00010014", &[1, 2, 3, 4, 5, 6, 19, 20, 36, 37]),
    ("AP_00010015", &[1, 2, 3, 4, 5, 6, 13, 15, 16, 18, 36, 37]),
];

/// For each convention: the number of its first channel, and how many there are. All count in ACN order.
pub(super) const SCENES: [(Convention, usize, usize); 3] =
    [(Convention::Ambix, 0x001, 121), (Convention::N3d, 0x101, 121), (Convention::Fuma, 0x201, 16)];

/// Higher numbers are a file's own.
const LAST_COMMON_NUMBER: usize = 0x0FFF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    DirectSpeakers,
    Matrix,
    Objects,
    Hoa,
    Binaural,
}

impl Type {
    /// From the label 0001.
    const ALL: [Self; 5] = [Self::DirectSpeakers, Self::Matrix, Self::Objects, Self::Hoa, Self::Binaural];

    pub(super) fn from_label(label: &str) -> Option<Self> {
        Self::ALL.get(usize::from_str_radix(label, 16).ok()?.checked_sub(1)?).copied()
    }

    pub(super) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|each| each.name().eq_ignore_ascii_case(name))
    }

    pub(super) fn label(self) -> usize {
        self as usize + 1
    }

    pub(super) fn name(self) -> &'static str {
        ["DirectSpeakers", "Matrix", "Objects", "HOA", "Binaural"][self as usize]
    }

    /// An id such as `AC_yyyyxxxx` holds a type and a number.
    pub(super) fn from_id(id: &str) -> Option<Self> {
        Self::from_label(id.get(3..7)?)
    }
}

fn number(id: &str) -> Option<usize> {
    usize::from_str_radix(id.get(7..11)?, 16).ok()
}

pub(super) fn is_common(id: &str) -> bool {
    Type::from_id(id).is_some() && number(id).is_some_and(|number| (1..=LAST_COMMON_NUMBER).contains(&number))
}

/// Whether the id is that of a speaker in the cube.
pub(super) fn is_in_cube(id: &str) -> bool {
    Type::from_id(id) == Some(Type::DirectSpeakers) && number(id).is_some_and(|number| number > CUBE_OFFSET)
}

pub(super) fn is_system_pack(id: &str) -> bool {
    SYSTEM_PACKS.iter().any(|(pack, _)| pack.eq_ignore_ascii_case(id))
}

/// The label of the common speaker with that number, if it has one.
pub(super) fn label_of(number: usize) -> Option<Label> {
    speaker(SPEAKERS.get(number.checked_sub(1)?)?)
}

/// The number of the common speaker with that label, if there is one.
pub(super) fn number_of(label: Label) -> Option<usize> {
    (1..=SPEAKERS.len()).find(|&number| label_of(number) == Some(label) && !SPEAKERS[number - 1].ends_with("_Diff"))
}

/// The name of a speaker in BS.2051's way, such as `M+030`.
pub(super) fn name_of(label: Label) -> String {
    match (label, number_of(label)) {
        (LFE1 | LFE2, _) => label.name().to_owned(),
        (_, Some(number)) => SPEAKERS[number - 1].to_owned(),
        (_, None) => {
            let azimuth_deg = label.direction().unwrap_or_default().azimuth_deg;
            format!("B{azimuth_deg:+04}")
        }
    }
}

/// The common speaker, harmonic or ear that a channel, stream or track format of this id stands for.
pub(super) fn place(id: &str) -> Option<Place> {
    let number = number(id)?;
    match Type::from_id(id)? {
        Type::DirectSpeakers if number > CUBE_OFFSET => {
            let index = number - CUBE_OFFSET - 1;
            let name = CUBE_SPEAKERS.get(index).filter(|name| !name.is_empty())?;
            speaker(name).map(Place::Speaker).or_else(|| polar_place(SPEAKERS[index]))
        }
        Type::DirectSpeakers => polar_place(SPEAKERS.get(number.checked_sub(1)?)?),
        Type::Binaural => [Place::LeftEar, Place::RightEar].into_iter().nth(number.checked_sub(1)?),
        Type::Hoa => SCENES.into_iter().find_map(|(convention, first, count)| {
            let channel = number.checked_sub(first).filter(|&channel| channel < count)?;
            Some(Place::Harmonic { convention, order: channel.isqrt(), channel })
        }),
        _ => None,
    }
}

fn polar_place(name: &str) -> Option<Place> {
    let Some(sign) = name.find(['+', '-']) else { return speaker(name).map(Place::Speaker) };
    let elevation_deg = match &name[..sign] {
        "B" => -30.0,
        "U" => 30.0,
        "UH" => 45.0,
        "T" => 90.0,
        _ => 0.0,
    };
    // The name rounds 22.5°, and the screen speakers stand at the edges of a screen that is 58° wide.
    let azimuth = name[sign..].trim_end_matches("_Diff").replace("022", "22.5").replace("SC", "29");
    let position = Position::Polar { direction: Direction::new(azimuth.parse().ok()?, elevation_deg), distance: 1.0 };
    Some(speaker(name).map_or(Place::Panned(Placement::point(position)), |label| Place::SpeakerAt(label, position)))
}

fn without_urn(text: &str) -> &str {
    text.rsplit(':').next().unwrap_or(text)
}

/// The place in [`CUBE_SPEAKERS`] of a `speakerLabel`, if it is one of the cube's.
pub(super) fn cube_index(text: &str) -> Option<usize> {
    CUBE_SPEAKERS.iter().position(|name| name.contains('_') && name.eq_ignore_ascii_case(without_urn(text)))
}

/// The cube has one speaker in each corner. These are their labels in a bed that also has side speakers.
pub(super) fn beside_side_speakers(label: Label) -> Label {
    match label {
        M_L110 => M_L135,
        M_R110 => M_R135,
        U_L030 => U_L045,
        U_R030 => U_R045,
        U_L110 => U_L135,
        U_R110 => U_R135,
        other => other,
    }
}

/// Reads a `speakerLabel`: one of BS.2051 or of the cube, bare or as a URN, or one of Dolby's.
pub(super) fn speaker(text: &str) -> Option<Label> {
    // Half-way from the centre to a corner of the cube is where the screen speakers stand.
    let twin = cube_index(text).map(|index| SPEAKERS[index].replace("022", "SC"));
    let name = twin.unwrap_or_else(|| without_urn(text).to_ascii_uppercase());
    let name = name.trim_end_matches("_DIFF");
    match name.strip_prefix("RC_").unwrap_or(name) {
        "LFEL" => Some(LFE1),
        "LFER" => Some(LFE2),
        "LTS" => Some(U_L090),
        "RTS" => Some(U_R090),
        "M+SC" => Some(M_L015),
        "M-SC" => Some(M_R015),
        "UH+180" => Some(U_180),
        name => match name.split_once(['+', '-']) {
            Some((layer, azimuth)) => {
                let layer = if layer == "B" { "L" } else { layer };
                let side = if matches!(azimuth, "000" | "180") {
                    ""
                } else if name.contains('+') {
                    "L"
                } else {
                    "R"
                };
                Label::parse(&format!("{layer}_{side}{azimuth}"))
            }
            None => Label::parse(name),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_speaker_is_on_the_side_that_its_name_says() {
        for (name, number) in SPEAKERS.into_iter().zip(1..) {
            let direction = match place(&format!("AT_0001{number:04X}_01")).unwrap() {
                Place::Speaker(label) | Place::SpeakerAt(label, _) => label.direction(),
                Place::Panned(Placement { position: Position::Polar { direction, .. }, .. }) => Some(direction),
                other => panic!("{other:?}"),
            };
            assert_eq!(direction.is_none(), name.starts_with("LFE"));
            assert_eq!(direction.is_some_and(|direction| direction.azimuth_deg < 0.0), name.contains('-'), "{name}");
        }
    }

    #[test]
    fn every_speaker_of_the_cube_is_on_the_side_and_in_the_layer_that_its_name_says() {
        for (name, number) in CUBE_SPEAKERS.into_iter().zip(CUBE_OFFSET + 1..) {
            let direction = match place(&format!("AC_0001{number:04X}")) {
                Some(Place::Speaker(label)) => label.direction(),
                Some(Place::Panned(Placement { position: Position::Polar { direction, .. }, .. })) => Some(direction),
                other => {
                    assert!(other.is_none() && name.is_empty(), "{name}");
                    continue;
                }
            };
            let Some(Direction { azimuth_deg, elevation_deg }) = direction else { continue };
            assert_eq!(azimuth_deg < 0.0, name.contains('R'), "{name}");
            assert_eq!([elevation_deg > 0.0, elevation_deg < 0.0], ['U', 'B'].map(|layer| name.starts_with(layer)));
        }
    }

    #[test]
    fn every_label_is_read_back_from_its_name() {
        Label::ALL.iter().for_each(|&label| assert_eq!(speaker(&name_of(label)), Some(label)));
    }
}
