//! What the format menus list, and which of it a search finds.

use periphon_dsp::Layout;

use crate::link::Side;
use crate::panel::controls;
use crate::panel::view::View;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    General,
    Ambisonics,
    Flat,
    Height,
    MpegH,
}

impl Group {
    pub fn title(self) -> &'static str {
        match self {
            Self::General => "General",
            Self::Ambisonics => "Ambisonics",
            Self::Flat => "Stereo and surround",
            Self::Height => "With height",
            Self::MpegH => "MPEG-H",
        }
    }
}

pub struct Entry {
    pub value: f32,
    pub name: &'static str,
    pub group: Group,
    pub channels: Option<usize>,
    /// The channels in their order, or what the format is.
    pub detail: String,
}

/// The entries that hold every word of `search`, group by group.
pub fn matching(side: Side, view: &View, search: &str) -> Vec<Entry> {
    let names = controls::choices(side.param()).iter().enumerate();
    let mut entries: Vec<Entry> = names.map(|(index, name)| entry(index as f32, name, side, view)).collect();
    let search = search.to_lowercase();
    entries.retain(|entry| {
        let count = entry.channels.map(|channels| format!("{channels} channels")).unwrap_or_default();
        let text = format!("{} {} {count} {}", entry.name, entry.group.title(), entry.detail).to_lowercase();
        let found =
            |sought: &str| entry.name.contains(sought) || text.split([' ', ',']).any(|word| word.starts_with(sought));
        search.split_whitespace().all(found)
    });
    entries.sort_by_key(|entry| entry.group);
    entries
}

/// The entry whose name is nearest to what was typed.
pub fn best(entries: &[Entry], search: &str) -> Option<usize> {
    let search = search.trim().to_lowercase();
    let rank = |name: &str| (name != search, !name.starts_with(&search), !name.contains(&search));
    (0..entries.len()).min_by_key(|&index| rank(entries[index].name))
}

fn entry(value: f32, name: &'static str, side: Side, view: &View) -> Entry {
    if let Some(layout) = Layout::from_name(name) {
        let labels = layout.labels(side.channel_order(view.settings));
        let has_height =
            labels.iter().filter_map(|label| label.direction()).any(|direction| direction.elevation_deg > 0.0);
        let group = match has_height {
            _ if name.starts_with("mpegh") => Group::MpegH,
            true => Group::Height,
            false => Group::Flat,
        };
        let detail = labels.iter().map(|label| label.short()).collect::<Vec<_>>().join("  ");
        return Entry { value, name, group, channels: Some(labels.len()), detail };
    }
    let layout = view.wiring.custom_layout(side);
    let (group, channels, detail) = match name {
        "auto" => (Group::General, None, "What the host declares, or else the usual format for the bus"),
        "same" => (Group::General, None, "The input's format"),
        "custom" => (
            Group::General,
            layout.map(|layout| layout.channel_count()),
            layout.map_or("A speaker layout of your own", |layout| layout.name()),
        ),
        "binaural" => (Group::General, Some(2), "Headphones: left ear, right ear"),
        "ambix" => (Group::Ambisonics, None, "ACN order, SN3D weights: W Y Z X …"),
        "n3d" => (Group::Ambisonics, None, "ACN order, N3D weights: W Y Z X …"),
        "fuma" => (Group::Ambisonics, None, "Furse-Malham B-format, up to order 3: W X Y Z …"),
        "circular" => (Group::Ambisonics, None, "Horizontal only: W, then sines and cosines"),
        _ => (Group::General, None, ""),
    };
    Entry { value, name, group, channels, detail: detail.to_owned() }
}
