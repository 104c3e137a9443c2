//! Core Audio's channel layout, which CAF and AIFF files carry. The numbers are those of `CoreAudioBaseTypes.h`.

mod tags;

use periphon_dsp::{Convention, Direction, Label};

use crate::Declared;
use crate::fields::Fields;
use crate::roles::Role;

/// A tag, a bitmap and the number of channel descriptions.
pub(super) const HEADER_BYTES: usize = 12;
const DESCRIPTION_BYTES: usize = 20;
const BY: &str = "its channel layout";

const USE_DESCRIPTIONS: u64 = 0;
const USE_BITMAP: u64 = 1;
const BINAURAL: u64 = 106;
const B_FORMAT: u64 = 107;
const DISCRETE: u64 = 147;
const ACN_SN3D: u64 = 190;
const ACN_N3D: u64 = 191;
const UNKNOWN: u64 = 0xFFFF;

/// The bits that a WAV's channel mask has too.
const WAV_BITS: u32 = 18;
/// Above those, a bit's label is its position plus this.
const HIGH_BIT_TO_LABEL: u32 = 28;

const UNUSED: u32 = 0;
const LFE: u32 = 4;
const LFE2: u32 = 37;
const LFE3: u32 = 62;
const USE_COORDINATES: u32 = 100;
const BINAURAL_LABELS: [u64; 2] = [208, 209];
const RECTANGULAR_FLAG: u64 = 1;
const SPHERICAL_FLAG: u64 = 2;

pub(super) fn declared(body: &[u8], channels: usize, warnings: &mut Vec<String>) -> Declared {
    let (tag, bitmap) = (Fields(body).big(0, 2), Fields(body).big(4, 4) as u32);
    let roles: Option<Vec<Role>> = match tag {
        DISCRETE | UNKNOWN => return Declared::Nothing,
        B_FORMAT => return Declared::ambisonic(Convention::Fuma, channels, BY),
        ACN_SN3D => return Declared::ambisonic(Convention::Ambix, channels, BY),
        ACN_N3D => return Declared::ambisonic(Convention::N3d, channels, BY),
        USE_BITMAP if bitmap >> WAV_BITS == 0 => return Declared::mask(bitmap, channels, warnings),
        USE_BITMAP => {
            let bits = (0..u32::BITS).filter(|bit| bitmap >> bit & 1 == 1);
            let labels: Vec<u32> = bits.map(|bit| bit + if bit < WAV_BITS { 1 } else { HIGH_BIT_TO_LABEL }).collect();
            labels.iter().map(|&label| role(label, &labels)).collect()
        }
        USE_DESCRIPTIONS => {
            let descriptions: Vec<Fields> = body[HEADER_BYTES..].chunks_exact(DESCRIPTION_BYTES).map(Fields).collect();
            let labels: Vec<u32> = descriptions.iter().map(|fields| fields.big(0, 4) as u32).collect();
            if labels.iter().all(|&label| says_nothing(label)) {
                return Declared::Nothing;
            }
            let described = |(&label, &fields): (&u32, &Fields)| match label {
                USE_COORDINATES => direction(fields).map(Role::Placed),
                _ => role(label, &labels),
            };
            labels.iter().zip(&descriptions).take(channels + 1).map(described).collect()
        }
        _ => tags::names(tag).and_then(|names| match names {
            "M S" => Some(vec![Role::MidOrSide; 2]),
            _ => names.split(' ').map(named).collect(),
        }),
    };
    let declared = roles.filter(|roles| roles.len() == channels).map(|roles| Declared::roles(&roles, BY));
    declared.unwrap_or_default().or(|| {
        let tag = Fields(body).big(0, 4);
        warnings.push(format!(
            "ignored its channel layout (tag {tag:#x}), which Periphon cannot fit to {channels} channels"
        ));
        Declared::Nothing
    })
}

/// Whether the layout calls a pair of channels binaural.
pub(super) fn is_binaural(body: &[u8]) -> bool {
    let labels = body[HEADER_BYTES..].chunks_exact(DESCRIPTION_BYTES).map(|description| Fields(description).big(0, 4));
    Fields(body).big(0, 2) == BINAURAL || labels.eq(BINAURAL_LABELS)
}

/// Unused, unknown, or merely numbered.
fn says_nothing(label: u32) -> bool {
    matches!(label, UNUSED | 400 | 0x1_0000..0x2_0000 | u32::MAX)
}

/// A second, direct centre surround stands where the first does.
fn named(name: &str) -> Option<Role> {
    if name == "Csd" { Label::M_180.direction().map(Role::Placed) } else { Role::parse(name) }
}

/// `labels` are those of all the channels.
fn role(label: u32, labels: &[u32]) -> Option<Role> {
    // Layouts with two LFEs may call them the second and the third.
    let has_later_lfes = labels.contains(&LFE3) && !labels.contains(&LFE);
    let name = match label {
        1..=18 => "L R C LFE Ls Rs Lc Rc Cs Lsd Rsd Ts Vhl Vhc Vhr Ltr Ctr Rtr".split(' ').nth(label as usize - 1)?,
        LFE2 if has_later_lfes => "LFE",
        33..=45 => {
            "Lrs Rrs Lw Rw LFE2 Lt Rt HI Narration C DialogueMix Csd Haptic".split(' ').nth(label as usize - 33)?
        }
        49..=66 => {
            let names = "Ltm - Rtm Ltr Ctr Rtr Lss Rss Lb Rb Cb Lsh Rsh LFE2 M_L135 M_R135 Lc Rc";
            names.split(' ').nth(label as usize - 49)?
        }
        200..=203 => return Some(Role::Harmonic(Convention::Fuma, label as usize - 200)),
        204 | 205 => "Mid",
        206 => "L",
        207 => "R",
        // Binaural, and for headphones.
        208 | 301 => "Lo",
        209 | 302 => "Ro",
        304 => "ClickTrack",
        305 => "OtherLanguage",
        // A scene's channel, without its number.
        500 => return None,
        0x2_0000..0x3_0000 => return Some(Role::Harmonic(Convention::Ambix, label as usize & 0xFFFF)),
        0x3_0000..0x4_0000 => return Some(Role::Harmonic(Convention::N3d, label as usize & 0xFFFF)),
        _ if says_nothing(label) => "Unused",
        _ => return None,
    };
    named(name)
}

/// Core Audio's azimuth and its first axis are positive to the right.
fn direction(description: Fields) -> Option<Direction> {
    let [a, b, c] = [8, 12, 16].map(|offset| f32::from_bits(description.big(offset, 4) as u32));
    match description.big(4, 4) & (RECTANGULAR_FLAG | SPHERICAL_FLAG) {
        SPHERICAL_FLAG => Some(Direction::new(-a, b)),
        RECTANGULAR_FLAG => Some(Direction::new((-a).atan2(b).to_degrees(), c.atan2(a.hypot(b)).to_degrees())),
        _ => None,
    }
}
