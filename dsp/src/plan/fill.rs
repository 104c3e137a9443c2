//! Which speakers `fill` feeds, and from which of the input's pairs.

use arrayvec::ArrayVec;

use super::IdleReason;
use crate::conversion::standard::{self, Conditions, MAX_DESTINATIONS};
use crate::conversion::{Basis, feeds};
use crate::format::{Label, Layer, Layout, Speaker, SpeakerLayout};
use crate::geometry::Direction;
use crate::kit::block::MAX_CHANNELS;
use crate::param::{Param, Rules};

/// More than any named layout has.
pub(crate) const MAX_PAIRS: usize = 12;
pub(crate) const MAX_SIDES: usize = 2 * MAX_PAIRS;
/// A speaker that has less of a panned channel than this is as good as silent, and is filled too.
const LEAST_PANNED_GAIN: f32 = 0.5;

pub(crate) const UNPAIRED: IdleReason =
    "the silent speakers would fold back into a channel that has no ambience to give";

/// A source that plays ambience.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outlet {
    pub(crate) speaker: Speaker,
    /// Each side that Lo/Ro folds it into, with the gain.
    pub(crate) folds: ArrayVec<(usize, f32), MAX_DESTINATIONS>,
}

impl Outlet {
    /// The level that scales its ambience, unless it is a side's own speaker. Those in front and below have none.
    pub(crate) fn group(&self) -> Option<FillGroup> {
        let direction = self.speaker.label.and_then(Label::direction).unwrap_or(self.speaker.direction);
        match (self.speaker.layer, direction.azimuth_deg.abs()) {
            (Layer::Upper | Layer::Top, _) => Some(FillGroup::Top),
            (Layer::Middle, 50.0..=100.0) => Some(FillGroup::Side),
            (Layer::Middle, 100.0..) => Some(FillGroup::Rear),
            _ => None,
        }
    }
}

/// The speakers whose ambience one parameter scales.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FillGroup {
    Side,
    Rear,
    Top,
}

impl FillGroup {
    pub(crate) const ALL: [Self; 3] = [Self::Side, Self::Rear, Self::Top];

    pub(crate) fn param(self) -> Param {
        match self {
            Self::Side => Param::FillSide,
            Self::Rear => Param::FillRear,
            Self::Top => Param::FillTop,
        }
    }
}

/// The settings of fill that may change from hop to hop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FillControls {
    /// From 0 to 1, as is `centre_share`.
    pub(crate) amount: f32,
    pub(crate) centre_share: f32,
    pub(crate) height_gain: f32,
    /// In the order of [`FillGroup::ALL`].
    pub(crate) group_gains: [f32; 3],
}

impl FillControls {
    pub(crate) fn gain_of(&self, group: FillGroup) -> f32 {
        self.group_gains[group as usize]
    }
}

/// Fill adds a source for each speaker that the plain conversion leaves silent. The renderer takes them there.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Fill {
    /// First the channels of the mirrored pairs, left before right. A *side* is an index among those. Then the new ones.
    pub(crate) outlets: ArrayVec<Outlet, MAX_CHANNELS>,
    pub(crate) side_count: usize,
    /// The front pair's left side, and the channel of the centre that is taken out of that pair.
    pub(crate) centre: Option<(usize, usize)>,
    pub(crate) lfe: Option<usize>,
}

impl Fill {
    /// Without `outputs`, it fills 7.1.4.
    pub(crate) fn new(
        sources: &SpeakerLayout<'_>,
        outputs: Option<&SpeakerLayout<'_>>,
        rules: Rules,
    ) -> Result<Self, IdleReason> {
        let inputs: ArrayVec<(Label, Speaker), MAX_CHANNELS> =
            sources.mains().map(|each| (each.nearest_label(), *each)).collect();
        let find = |label: Label| inputs.iter().find(|input| input.0 == label).map(|input| input.1);
        let lefts = Label::ALL.iter().filter(|&&label| !label.is_right() && label.mirrored() != label);
        let pairs = lefts.filter(|&&left| find(left).and(find(left.mirrored())).is_some()).take(MAX_PAIRS);
        let mut sides: ArrayVec<Label, MAX_SIDES> = pairs.flat_map(|&left| [left, left.mirrored()]).collect();
        if sides.is_empty() {
            return Err("the input has no pair of channels to find ambience in");
        }

        let bed = SpeakerLayout::of_layout(Layout::SURROUND_7_1_4);
        let mark_fed = |source: &Speaker, fed: &mut [bool; MAX_CHANNELS]| match outputs {
            Some(outputs) => {
                for feed in feeds(source, sources, outputs, rules) {
                    fed[feed.output] |= feed.basis != Basis::Panned || feed.gain >= LEAST_PANNED_GAIN;
                }
            }
            None => bed.find(source.nearest_label()).into_iter().for_each(|same| fed[same.channel] = true),
        };
        let (outputs, mut fed) = (outputs.unwrap_or(&bed), [false; MAX_CHANNELS]);
        sources.mains().for_each(|source| mark_fed(source, &mut fed));
        let is_silent_centre = |speaker: &Speaker| !fed[speaker.channel] && speaker.nearest_label() == Label::M_000;
        let has_centre =
            find(Label::M_000).is_none() && sides.contains(&Label::M_L030) && outputs.mains().any(is_silent_centre);
        if has_centre {
            mark_fed(&Speaker::standard(MAX_CHANNELS, Label::M_000), &mut fed);
        }

        // What Lo/Ro would fold into a channel without a partner could not be taken out of it again.
        let conditions = Conditions { is_lo_ro: true, is_from_22_2: false };
        let fold =
            |speaker: &Speaker| standard::fold(speaker.nearest_label(), conditions, &|label| find(label).is_some());
        let silent = outputs.mains().filter(|speaker| !fed[speaker.channel]);
        let mut filled: ArrayVec<_, MAX_CHANNELS> = silent
            .filter_map(|speaker| Some((*speaker, fold(speaker)?.destinations)))
            .filter(|(_, destinations)| destinations.iter().all(|(label, _)| sides.contains(label)))
            .collect();
        // From front to back, so that mirrored speakers get the same copy of their sides.
        filled.sort_unstable_by_key(|(speaker, _)| {
            let Direction { azimuth_deg, elevation_deg } = speaker.direction;
            (azimuth_deg.abs().round() as i32, elevation_deg.round() as i32, speaker.channel)
        });
        let is_used = |side: Label| {
            side == Label::M_L030 && has_centre
                || filled.iter().any(|each| each.1.iter().any(|&(label, _)| label == side))
        };
        sides.retain(|side| is_used(*side) || is_used(side.mirrored()));

        let has_lfe = |speaker_layout: &SpeakerLayout<'_>| speaker_layout.speakers.iter().any(Speaker::is_lfe);
        let adds_lfe = has_lfe(outputs) && !has_lfe(sources);
        let mut free = sources.channel_count()..MAX_CHANNELS;
        match filled.len() + usize::from(has_centre) + usize::from(adds_lfe) {
            0 if outputs.mains().all(|speaker| fed[speaker.channel]) => return Err("no speaker is left silent"),
            0 => return Err(UNPAIRED),
            needed if needed > free.len() => return Err("the input leaves too few free channels among the 64"),
            _ => {}
        }

        let side_of = |label: Label| sides.iter().position(|&side| side == label);
        let mut fill = Self { side_count: sides.len(), ..Self::default() };
        for (side, speaker) in sides.iter().filter_map(|&label| find(label)).enumerate() {
            fill.outlets.push(Outlet { speaker, folds: [(side, 1.0)].into_iter().collect() });
        }
        fill.centre = side_of(Label::M_L030).filter(|_| has_centre).and_then(|side| Some((side, free.next()?)));
        fill.lfe = adds_lfe.then(|| free.next()).flatten();
        for ((speaker, destinations), channel) in filled.into_iter().zip(free) {
            let folds = destinations.iter().filter_map(|&(label, gain)| Some((side_of(label)?, gain))).collect();
            fill.outlets.push(Outlet { speaker: Speaker { channel, ..speaker }, folds });
        }
        Ok(fill)
    }

    /// The outlets that the input does not have.
    pub(crate) fn new_outlets(&self) -> &[Outlet] {
        &self.outlets[self.side_count..]
    }

    /// Each side's channel.
    pub(crate) fn sides(&self) -> impl Iterator<Item = usize> {
        self.outlets[..self.side_count].iter().map(|outlet| outlet.speaker.channel)
    }

    /// The sources that it adds, in the order of their channels.
    pub(crate) fn new_speakers(&self) -> impl Iterator<Item = Speaker> {
        let centre = self.centre.map(|(_, channel)| Speaker::standard(channel, Label::M_000));
        let lfe = self.lfe.map(|channel| Speaker::standard(channel, Label::LFE1));
        centre.into_iter().chain(lfe).chain(self.new_outlets().iter().map(|outlet| outlet.speaker))
    }

    /// Whether this parameter is the level of any speaker that fill adds.
    pub(crate) fn has_level(&self, param: Param) -> bool {
        self.new_outlets().iter().any(|outlet| outlet.group().is_some_and(|group| group.param() == param))
    }

    /// Whether some side's ambience is shared between raised speakers and others.
    pub(crate) fn weighs_heights(&self) -> bool {
        let differs = |new: &Outlet| {
            new.folds.iter().any(|&(side, _)| self.outlets[side].speaker.is_height() != new.speaker.is_height())
        };
        self.new_outlets().iter().any(differs)
    }
}
