//! What a channel is for, from the names that recorders, editors and Core Audio give it.

use periphon_dsp::Label::{self, *};
use periphon_dsp::{Convention, Direction, Format};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Speaker(Label),
    /// A surround or a height whose place depends on which others there are. The label is its place in the widest set.
    Loose(Label),
    /// A speaker that is known only by its direction.
    Placed(Direction),
    /// The channel of that index in a scene.
    Harmonic(Convention, usize),
    /// A side of a downmix, which is the mix itself only where there is no other. The text is its name.
    Downmix(Label, &'static str),
    /// No part of the mix. The text is its name.
    Aside(&'static str),
    MidOrSide,
    /// Of a tetrahedral microphone.
    Capsule,
}

/// Each role with its names, besides the labels' own, without case, spaces or punctuation.
const SPELLINGS: &[(Role, &str)] = &[
    (Role::Speaker(M_L030), "fl frontleft leftfront"),
    (Role::Speaker(M_R030), "fr rf frontright rightfront"),
    (Role::Speaker(M_000), "fc center frontcenter frontcentre"),
    (Role::Speaker(LFE1), "lf sub sw subwoofer"),
    (Role::Speaker(M_L015), "flc leftcenter leos"),
    (Role::Speaker(M_R015), "frc rightcenter reos"),
    (Role::Speaker(M_L060), "wl wideleft"),
    (Role::Speaker(M_R060), "wr wideright"),
    (Role::Speaker(M_180), "s bc surround centersurround"),
    (Role::Loose(M_L090), "lss sl lm lsd leftside sideleft leftmid leftsidesurround"),
    (Role::Loose(M_R090), "rss sr rm rsd rightside sideright rightmid rightsidesurround"),
    (Role::Loose(M_L110), "ls leftsurround surroundleft"),
    (Role::Loose(M_R110), "rs rightsurround surroundright"),
    (Role::Loose(M_L135), "lrs lsr rls lr bl lbs leftrear rearleft backleft leftback leftrearsurround"),
    (Role::Loose(M_R135), "rrs rsr rr br rbs rightrear rearright backright rightback rightrearsurround"),
    (Role::Loose(U_L045), "ltf tfl vhl lfh lefttopfront topfrontleft"),
    (Role::Loose(U_R045), "rtf tfr vhr rfh righttopfront topfrontright"),
    (Role::Loose(U_L135), "ltr trl tbl ltb lrh lefttoprear toprearleft"),
    (Role::Loose(U_R135), "rtr trr tbr rtb rrh righttoprear toprearright"),
    (Role::Speaker(U_L090), "lts tsl tml topsideleft"),
    (Role::Speaker(U_R090), "rts tsr tmr topsideright"),
    (Role::Speaker(U_000), "vhc tfc"),
    (Role::Speaker(U_180), "trc tbc"),
    (Role::Speaker(T_000), "ts tc vog"),
    (Role::Speaker(L_L045), "bfl"),
    (Role::Speaker(L_R045), "bfr"),
    (Role::Speaker(L_000), "bfc"),
    (Role::Downmix(M_L030, "Lt"), "lt"),
    (Role::Downmix(M_R030, "Rt"), "rt"),
    (Role::Downmix(M_L030, "Lo"), "lo"),
    (Role::Downmix(M_R030, "Ro"), "ro"),
    (Role::Downmix(M_L030, "MixL"), "mixl"),
    (Role::Downmix(M_R030, "MixR"), "mixr"),
    (Role::Downmix(M_000, "MonoMix"), "monomix"),
    (Role::Placed(Direction::new(0.0, -90.0)), "vod"),
    (Role::Aside("VideoTrack"), "videotrack"),
    (Role::Aside("HI"), "hi"),
    (Role::Aside("VI"), "vi vin"),
    (Role::Aside("Haptic"), "haptic"),
    (Role::Aside("Narration"), "narration"),
    (Role::Aside("Dialogue mix"), "dialoguemix"),
    (Role::Aside("Click track"), "clicktrack"),
    (Role::Aside("Other language"), "otherlanguage"),
    (Role::Aside("Unused"), "unused"),
    (Role::MidOrSide, "m mid side"),
];

/// The FuMa letter of each ACN channel.
const ACN_LETTERS: &str = "wyzxvtrsuqomklnp";

fn bare(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Role {
    /// The index in `convention` of the harmonic with this ACN number.
    pub(crate) fn harmonic_index(convention: Convention, acn: usize) -> usize {
        let letter = ACN_LETTERS.get(acn..=acn).filter(|_| convention == Convention::Fuma);
        letter.and_then(|letter| letter_index(letter, convention)).unwrap_or(acn)
    }

    /// A name whose meaning does not depend on the others.
    pub(crate) fn parse(name: &str) -> Option<Self> {
        let name = bare(name);
        let spelled = SPELLINGS.iter().find(|(_, names)| names.split(' ').any(|each| each == name));
        let is_named =
            |label: &&Label| [label.name(), label.short(), label.long_name()].iter().any(|each| bare(each) == name);
        let numbered = |(prefix, convention): (&str, Convention)| {
            let index = name.strip_prefix(prefix)?.parse().ok()?;
            (index < convention.channel_count(convention.max_order())).then_some(Self::Harmonic(convention, index))
        };
        let is_capsule =
            name.len() == 3 && [['f', 'b'], ['l', 'r'], ['u', 'd']].iter().all(|&axis| name.contains(axis));
        (spelled.map(|&(role, _)| role))
            .or_else(|| Label::ALL.iter().find(is_named).map(|&label| Self::Speaker(label)))
            .or_else(|| [("acn", Convention::Ambix), ("n3d", Convention::N3d)].into_iter().find_map(numbered))
            .or_else(|| circular_index(&name).map(|index| Self::Harmonic(Convention::Circular, index)))
            .or(is_capsule.then_some(Self::Capsule))
    }

    /// `None` unless every name is understood.
    pub(crate) fn parse_all(names: &[impl AsRef<str>]) -> Option<Vec<Self>> {
        let names: Vec<String> = names.iter().map(|name| bare(name.as_ref())).collect();
        let has = |wanted: &str| names.iter().any(|name| name == wanted);
        if has("w") && !has("sin1") {
            return lettered_scene(&names);
        }
        let has_surrounds =
            names.iter().any(|name| matches!(Self::parse(name), Some(Self::Loose(_) | Self::Speaker(M_L110 | M_L135))));
        let role = |name: &String| match name.as_str() {
            // Pro Tools calls the LFE Lf.
            "lf" if has("rf") => Some(Self::Speaker(M_L030)),
            "s" if has("m") || has("mid") => Some(Self::MidOrSide),
            "lb" if !has_surrounds => Some(Self::Loose(M_L135)),
            "rb" if !has_surrounds => Some(Self::Loose(M_R135)),
            "x" if names == ["x", "y"] => Some(Self::Speaker(M_L030)),
            "y" if names == ["x", "y"] => Some(Self::Speaker(M_R030)),
            "w" => Some(Self::Harmonic(Convention::Circular, 0)),
            other => Self::parse(other),
        };
        names.iter().map(role).collect::<Option<Vec<_>>>().map(|roles| settled(&roles))
    }

    /// As [`Role::parse_all`] reads it back.
    pub(crate) fn name(self) -> Option<String> {
        match self {
            Self::Speaker(label) | Self::Loose(label) => Some(label.name().into()),
            Self::Harmonic(Convention::N3d, index) => Some(format!("N3D{index}")),
            Self::Harmonic(convention, index) => all_names(convention).into_iter().nth(index),
            Self::Downmix(_, name) | Self::Aside(name) => Some(name.into()),
            Self::Placed(_) | Self::MidOrSide | Self::Capsule => None,
        }
    }
}

fn all_names(convention: Convention) -> Vec<String> {
    Format::Ambisonic(convention, convention.max_order()).channel_names()
}

fn circular_index(name: &str) -> Option<usize> {
    all_names(Convention::Circular).iter().position(|each| each == name)
}

/// Where a channel's letter stands in FuMa's order, or else in ACN's.
pub(crate) fn letter_index(letter: &str, convention: Convention) -> Option<usize> {
    match convention {
        Convention::Fuma => all_names(convention).iter().position(|each| each.eq_ignore_ascii_case(letter)),
        _ => ACN_LETTERS.find(&bare(letter)).filter(|_| letter.len() == 1),
    }
}

/// The letters' order tells FuMa (`W X Y Z`) from AmbiX (`W Y Z X`). A stereo pair may follow them.
fn lettered_scene(names: &[String]) -> Option<Vec<Role>> {
    let pair = match names {
        [.., left, right]
            if [left, right].map(|name| Role::parse(name))
                == [M_L030, M_R030].map(|label| Some(Role::Speaker(label))) =>
        {
            &[Role::Aside("L"), Role::Aside("R")][..]
        }
        _ => &[],
    };
    [Convention::Fuma, Convention::Ambix].into_iter().find_map(|convention| {
        let letters = names[..names.len() - pair.len()].iter();
        let indices: Vec<usize> = letters.map(|letter| letter_index(letter, convention)).collect::<Option<_>>()?;
        let harmonics = indices.iter().map(|&index| Role::Harmonic(convention, index));
        indices.is_sorted_by(|a, b| a < b).then(|| harmonics.chain(pair.iter().copied()).collect())
    })
}

/// The roles of a recorder's tracks if some of them are a whole scene. The others are then no part of it.
pub(crate) fn scene_among(names: &[&str]) -> Option<Vec<Role>> {
    const OTHER: Role = Role::Aside("Other");
    let numbered = |name: &&str| Role::parse(name).filter(|role| matches!(role, Role::Harmonic(..))).unwrap_or(OTHER);
    let roles: Vec<Role> = names.iter().map(numbered).collect();
    if roles.iter().any(|role| matches!(role, Role::Harmonic(Convention::Ambix | Convention::N3d, 0))) {
        return Some(roles);
    }
    // Higher orders have letters that are speakers too, such as L and R, so those count only in an unbroken run.
    let names: Vec<String> = names.iter().map(|name| bare(name)).collect();
    let first = names.iter().position(|name| name == "w")?;
    let first_order = (first..names.len()).filter(|&track| matches!(&*names[track], "w" | "x" | "y" | "z")).take(4);
    let runs = [16, 9].map(|channels| Vec::from_iter(first..names.len().min(first + channels)));
    runs.into_iter().chain([first_order.collect()]).filter(|run| [4, 9, 16].contains(&run.len())).find_map(|run| {
        let fits = |&convention: &Convention| {
            run.iter().enumerate().all(|(index, &track)| letter_index(&names[track], convention) == Some(index))
        };
        let convention = [Convention::Fuma, Convention::Ambix].into_iter().find(fits)?;
        let role = |track| run.iter().position(|&own| own == track).map_or(OTHER, |at| Role::Harmonic(convention, at));
        Some((0..names.len()).map(role).collect())
    })
}

/// Gives loose speakers and downmixes their places. A lone pair of surrounds stands at 110°, whatever it is called.
/// Of two pairs, one is at the sides and one at the rear, and the heights go with the surrounds below them.
pub(crate) fn settled(roles: &[Role]) -> Vec<Role> {
    let [has_sides, has_surrounds, has_rears] = [[M_L090, M_R090], [M_L110, M_R110], [M_L135, M_R135]]
        .map(|pair| pair.iter().any(|&label| roles.contains(&Role::Loose(label))));
    let pairs = [has_sides, has_surrounds, has_rears].into_iter().filter(|&has| has).count();
    // Beside a centre and surrounds that have no left and right, Lt and Rt are those.
    let has_mix =
        roles.iter().any(|role| matches!(role, Role::Speaker(M_L030 | M_R030) | Role::Placed(_) | Role::Harmonic(..)));
    let settle = |&role: &Role| match role {
        Role::Loose(label) => Role::Speaker(match (label, pairs) {
            (M_L090 | M_L135, 1) => M_L110,
            (M_R090 | M_R135, 1) => M_R110,
            (M_L110, 2) => {
                if has_rears {
                    M_L090
                } else {
                    M_L135
                }
            }
            (M_R110, 2) => {
                if has_rears {
                    M_R090
                } else {
                    M_R135
                }
            }
            (U_L045, ..2) => U_L030,
            (U_R045, ..2) => U_R030,
            (U_L135, ..2) => U_L110,
            (U_R135, ..2) => U_R110,
            _ => label,
        }),
        Role::Downmix(label, name) if has_mix || label == M_000 && roles.len() > 1 => Role::Aside(name),
        Role::Downmix(label, _) => Role::Speaker(label),
        Role::Placed(direction) => standing_at(direction, roles).map_or(role, Role::Speaker),
        _ => role,
    };
    roles.iter().map(settle).collect()
}

/// The label that belongs in this direction, unless another channel has it.
fn standing_at(direction: Direction, roles: &[Role]) -> Option<Label> {
    const SAME_PLACE_DEG: f32 = 1.0;
    let is_near = |own: Direction| {
        let around_deg = (own.azimuth_deg - direction.azimuth_deg + 180.0).rem_euclid(360.0) - 180.0;
        (around_deg * own.elevation_deg.to_radians().cos()).hypot(own.elevation_deg - direction.elevation_deg)
            < SAME_PLACE_DEG
    };
    let is_there = |label: &Label| label.direction().is_some_and(is_near);
    Label::ALL.iter().copied().find(is_there).filter(|&label| !roles.contains(&Role::Speaker(label)))
}

/// The short names of labels, if they read back as the same channels, else the names as they are.
pub(crate) fn shortened(names: &[String]) -> Vec<String> {
    let short = |name: &String| {
        Label::ALL.iter().find(|label| label.name() == name).map_or(name.as_str(), |label| label.short()).to_owned()
    };
    let shorts: Vec<String> = names.iter().map(short).collect();
    if Role::parse_all(&shorts) == Role::parse_all(names) { shorts } else { names.to_vec() }
}
