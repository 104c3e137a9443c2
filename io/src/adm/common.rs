//! What needs no definition in a file: the common channels of ITU-R BS.2094, and the names of speakers.

use periphon_dsp::objects::{Place, Placement, Position};
use periphon_dsp::{Convention, Direction, Label};

/// The speakers `AC_00010001` and on.
#[rustfmt::skip]
const SPEAKERS: [&str; 40] = [
    "M+030", "M-030", "M+000", "LFE", "M+110", "M-110", "M+022", "M-022", "M+180", "M+090",
    "M-090", "T+000", "U+030", "U+000", "U-030", "U+110", "U+180", "U-110", "U+090", "U-090",
    "B+000", "B+045", "B-045", "M+060", "M-060", "M+135_Diff", "M-135_Diff", "M+135", "M-135", "U+135",
    "U-135", "LFEL", "LFER", "U+045", "U-045", "M+SC", "M-SC", "M+045", "M-045", "UH+180",
];

/// For each convention: the number of its first channel, and how many there are. All count in ACN order.
const SCENES: [(Convention, usize, usize); 3] =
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
        Self::ALL.into_iter().find(|each| format!("{each:?}").eq_ignore_ascii_case(name))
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

/// The common speaker or harmonic that a channel, stream or track format of this id stands for.
pub(super) fn place(id: &str) -> Option<Place> {
    let number = number(id)?;
    match Type::from_id(id)? {
        Type::DirectSpeakers => {
            let name = SPEAKERS.get(number.checked_sub(1)?)?;
            speaker(name).map(Place::Speaker).or_else(|| {
                // The rest are at ear level, and the name rounds 22.5°.
                let azimuth_deg: f32 = name[1..].replace("022", "22.5").parse().ok()?;
                let direction = Direction::new(azimuth_deg, 0.0);
                Some(Place::Panned(Placement::point(Position::Polar { direction, distance: 1.0 })))
            })
        }
        Type::Hoa => SCENES.into_iter().find_map(|(convention, first, count)| {
            let channel = number.checked_sub(first).filter(|&channel| channel < count)?;
            Some(Place::Harmonic { convention, order: channel.isqrt(), channel })
        }),
        _ => None,
    }
}

/// Reads a `speakerLabel`: one of BS.2051, bare or as a URN, or one of Dolby's.
pub(super) fn speaker(text: &str) -> Option<Label> {
    let name = text.rsplit(':').next()?.to_ascii_uppercase();
    let name = name.trim_end_matches("_DIFF");
    match name.strip_prefix("RC_").unwrap_or(name) {
        "LFEL" => Some(Label::LFE1),
        "LFER" => Some(Label::LFE2),
        "LTS" => Some(Label::U_L090),
        "RTS" => Some(Label::U_R090),
        "M+SC" => Some(Label::M_L015),
        "M-SC" => Some(Label::M_R015),
        "UH+180" => Some(Label::U_180),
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
                Place::Speaker(label) => label.direction(),
                Place::Panned(Placement { position: Position::Polar { direction, .. }, .. }) => Some(direction),
                other => panic!("{other:?}"),
            };
            assert_eq!(direction.is_none(), name.starts_with("LFE"));
            assert_eq!(direction.is_some_and(|direction| direction.azimuth_deg < 0.0), name.contains('-'), "{name}");
        }
    }
}
