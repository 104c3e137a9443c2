//! Puts the files of a set in the order of the format that they are read as.

use periphon_dsp::{Convention, Format, InputFormat, Label, Layer, Resources, Settings};

use super::BY;
use super::members::Member;
use crate::roles::{Role, letter_index};
use crate::{Content, Declared};

/// How far a file's speaker may lie from the one that it stands in for. Names such as `Ls` and `Ltf` are used loosely.
const MAX_DETOUR_DEG: f32 = 46.0;

/// Sorts the files by their endings, and returns what those declare. An error is why they do not fit the settings.
pub(super) fn sort(
    members: &mut [Member],
    settings: &Settings,
    resources: &Resources,
    warnings: &mut Vec<String>,
) -> Result<Declared, String> {
    let endings = |members: &[Member]| Vec::from_iter(members.iter().map(|member| member.ending.clone()));
    let unsorted = endings(members);
    let is_lettered = |ending: &String| letter_index(ending, Convention::Fuma).is_some();
    if unsorted.iter().all(is_lettered) && unsorted.iter().any(|ending| ending.eq_ignore_ascii_case("W")) {
        let convention = if let InputFormat::Ambisonic(convention) = settings.input() {
            convention
        } else {
            warnings.push(
                "its set is taken as fuma by its letters; give --from ambix if it is that, or --from fuma".into(),
            );
            Convention::Fuma
        };
        members.sort_by_key(|member| letter_index(&member.ending, convention));
        let declared = Declared::named(&endings(members), BY);
        // Letters do not tell N3D from ambiX.
        let is_whole = declared.as_content().is_some() && convention == Convention::N3d;
        return Ok(if is_whole { Declared::ambisonic(convention, members.len(), BY) } else { declared });
    }

    let mut roles = Role::parse_all(&unsorted).unwrap_or_default();
    let labels = Vec::from_iter(roles.iter().filter_map(|&role| speaker(role)));
    let (format, wanted) = wanted_speakers(&labels, settings, resources);
    if format.is_some() || settings.input() == InputFormat::Custom && wanted.len() == labels.len() {
        assign(&mut roles, &wanted)?;
    }
    let place = |role: &Role| match *role {
        Role::Speaker(label) => wanted.iter().chain(Label::ALL).position(|&each| each == label).unwrap_or(usize::MAX),
        Role::Harmonic(_, index) => index,
        _ => usize::MAX,
    };
    members.sort_by_key(|member| {
        unsorted.iter().zip(&roles).find(|(own, _)| **own == member.ending).map(|it| place(it.1))
    });
    roles.sort_by_key(place);
    let mut declared = Declared::roles(&roles, BY).or(|| Declared::named(&endings(members), BY));
    if let (Some(format), Declared::Content { content, .. } | Declared::Mapped { content, .. }) =
        (format, &mut declared)
    {
        // Two layouts can have the same speakers and yet convert differently.
        *content = Content::new(format, None);
    }
    Ok(declared)
}

fn speaker(role: Role) -> Option<Label> {
    if let Role::Speaker(label) = role { Some(label) } else { None }
}

/// The named layout that a set with these speakers is read as, and the speakers in the order that the engine expects.
fn wanted_speakers(labels: &[Label], settings: &Settings, resources: &Resources) -> (Option<Format>, Vec<Label>) {
    let layout = match (settings.input(), &resources.input_layout, Format::from_labels(labels)) {
        (InputFormat::Layout(layout), ..) if layout.channel_count() == labels.len() => Some(layout),
        (InputFormat::Custom, Some(custom), _) => {
            let label = |channel| custom.speakers().iter().find(|speaker| speaker.channel == Some(channel))?.label;
            return (None, (0..custom.channel_count()).map(label).collect::<Option<_>>().unwrap_or_default());
        }
        (.., Some(Format::Speakers(speakers))) => speakers.layout(),
        _ => None,
    };
    let order = settings.input_channel_order();
    layout.map_or_else(Default::default, |layout| (Some(Format::layout(layout, order)), layout.labels(order).to_vec()))
}

/// Gives each file one of the `wanted` speakers. The nearest pairs are made first.
fn assign(roles: &mut [Role], wanted: &[Label]) -> Result<(), String> {
    let mut pairs = Vec::new();
    for (file, own) in roles.iter().enumerate().filter_map(|(file, &role)| Some((file, speaker(role)?))) {
        pairs.extend(wanted.iter().filter_map(|&label| Some((detour_deg(own, label)?, file, label))));
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut files, mut taken) = (Vec::new(), Vec::new());
    for (_, file, label) in pairs {
        if !files.contains(&file) && !taken.contains(&label) {
            roles[file] = Role::Speaker(label);
            files.push(file);
            taken.push(label);
        }
    }
    let missing = Vec::from_iter(wanted.iter().filter(|label| !taken.contains(label)).map(|label| label.short()));
    if missing.is_empty() {
        return Ok(());
    }
    Err(format!("its set has no file for {} of the format given; leave out --from", missing.join(" ")))
}

/// `None` if one speaker cannot stand in for the other.
fn detour_deg(own: Label, other: Label) -> Option<f32> {
    let Some((from, to)) = own.direction().zip(other.direction()) else {
        return (own.layer() == Layer::Lfe && other.layer() == Layer::Lfe).then_some(if own == other {
            0.0
        } else {
            1.0
        });
    };
    let side = |azimuth_deg: f32| (azimuth_deg % 180.0).partial_cmp(&0.0);
    let detour_deg = (from.azimuth_deg - to.azimuth_deg).abs();
    let is_alike = own.layer() == other.layer() && side(from.azimuth_deg) == side(to.azimuth_deg);
    (is_alike && detour_deg < MAX_DETOUR_DEG).then_some(detour_deg)
}
