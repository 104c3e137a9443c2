//! Which channels are soloed and muted, and whether the output is dimmed or mono. Sets of channels have a bit for each.

use periphon_dsp::{Layer, Port};

use super::wiring::Wiring;
use crate::link::Side;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Solo,
    Mute,
}

impl Mark {
    pub const ALL: [Self; 2] = [Self::Solo, Self::Mute];

    pub fn name(self) -> &'static str {
        if self == Self::Solo { "Solo" } else { "Mute" }
    }
}

#[derive(Default)]
pub struct Listening {
    /// By side and mark. No channel has both marks.
    marked: [[u64; 2]; 2],
    pub is_dimmed: bool,
    pub is_mono: bool,
}

impl Listening {
    /// Whether all of `channels` have the mark.
    pub fn has(&self, side: Side, mark: Mark, channels: u64) -> bool {
        self.marked[side as usize][mark as usize] & channels == channels
    }

    pub fn mark_of(&self, side: Side, channel: usize) -> Option<Mark> {
        Mark::ALL.into_iter().find(|&mark| self.has(side, mark, 1 << channel))
    }

    pub fn toggle(&mut self, side: Side, mark: Mark, channels: u64) {
        let was_on = self.has(side, mark, channels);
        let marked = &mut self.marked[side as usize];
        *marked = marked.map(|set| set & !channels);
        if !was_on {
            marked[mark as usize] |= channels;
        }
    }

    pub fn clear(&mut self, side: Side) {
        self.marked[side as usize] = [0; 2];
    }

    pub fn silenced(&self, side: Side) -> u64 {
        let [soloed, muted] = self.marked[side as usize];
        if soloed == 0 { muted } else { !soloed }
    }

    pub fn is_silenced(&self, side: Side, channel: usize) -> bool {
        self.silenced(side) >> channel & 1 == 1
    }

    /// The mark whose colour the lamp has. `None` while everything is heard as it is.
    pub fn lamp(&self) -> Option<Mark> {
        let marked = Mark::ALL.into_iter().find(|&mark| self.marked.iter().any(|side| side[mark as usize] != 0));
        marked.or((self.is_dimmed || self.is_mono).then_some(Mark::Solo))
    }

    /// Such as `Solo: Heights in · Mute: C out · Output dimmed`.
    pub fn summary(&self, wiring: &Wiring) -> String {
        let names = |side: Side, mark: Mark| {
            let (ports, mut rest) = (wiring.ports(side), self.marked[side as usize][mark as usize]);
            let mut names = Vec::new();
            for (name, channels) in groups(ports).filter(|&(_, channels)| self.has(side, mark, channels)) {
                names.push(name);
                rest &= !channels;
            }
            let single = ports.iter().enumerate().filter(|(channel, _)| rest >> channel & 1 == 1);
            names.extend(single.map(|(_, port)| port.short.as_str()));
            (!names.is_empty()).then(|| format!("{} {}", names.join(" "), side.suffix()))
        };
        let part = |mark: Mark| {
            let sides: Vec<String> = Side::ALL.into_iter().filter_map(|side| names(side, mark)).collect();
            (!sides.is_empty()).then(|| format!("{}: {}", mark.name(), sides.join(", ")))
        };
        let switches = [(self.is_dimmed, "Output dimmed"), (self.is_mono, "Output in mono")];
        let switched = switches.into_iter().filter(|&(is_on, _)| is_on).map(|(_, name)| name.to_owned());
        Mark::ALL.into_iter().filter_map(part).chain(switched).collect::<Vec<_>>().join(" · ")
    }
}

/// The groups that `ports` have, each with its channels. They are those of the trims, and the LFE.
pub fn groups(ports: &[Port]) -> impl Iterator<Item = (&'static str, u64)> {
    let group_of = |port: &Port| match (port.layer?, port.direction.map_or(0.0, |at| at.azimuth_deg.abs())) {
        (Layer::Middle, ..10.0) => Some("Centre"),
        (Layer::Middle, 80.0..) => Some("Surrounds"),
        (Layer::Upper | Layer::Top, _) => Some("Heights"),
        (Layer::Lfe, _) => Some("LFE"),
        _ => None,
    };
    let channels = move |name| {
        let members = ports.iter().enumerate().filter(|(_, port)| group_of(port) == Some(name));
        (name, members.fold(0, |set, (channel, _)| set | 1 << channel))
    };
    ["Centre", "Surrounds", "Heights", "LFE"].into_iter().map(channels).filter(|&(_, channels)| channels != 0)
}
