//! The stages between one format and another.

use arrayvec::ArrayVec;

use super::{Derivation, Fill, Formats, IdleReason, MAX_DERIVATIONS, Purpose, Resources, panner_applies};
use crate::conversion::{Feed, feeds, is_matrix_encoded};
use crate::equalizer::Equalizer;
use crate::format::{CustomLayout, Format, NamedChannels, Scene, Speaker, SpeakerLayout};
use crate::kit::block::MAX_CHANNELS;
use crate::param::{
    BassManagement, DistanceChannels, Downmix, FillMode, HeightExtract, HeightMode, Latency, LfeFold, PannerMode,
    Rules, Settings, SurroundDecode, TrackerMode, UpmixMethod,
};
use crate::render::binaural::SEND_CHANNELS;

/// How the sources reach the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Path {
    /// Loudspeakers to loudspeakers.
    Rules,
    /// Ambisonics in, out, or both.
    Scene,
    Binaural,
    /// The user's own matrix.
    Matrix,
}

/// What becomes of an LFE among the sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LfeWay {
    /// The output has one, or the sources have none.
    Kept,
    Dropped,
    Folded,
    FoldedLow,
}

impl LfeWay {
    fn new(settings: &Settings, sources: &SpeakerLayout<'_>, outputs: Option<&SpeakerLayout<'_>>) -> Self {
        let has_lfe = |speaker_layout: &SpeakerLayout<'_>| speaker_layout.speakers.iter().any(Speaker::is_lfe);
        match settings.lfe_fold() {
            _ if !has_lfe(sources) || outputs.is_some_and(has_lfe) => Self::Kept,
            LfeFold::Auto if settings.rules() != Rules::MpegH => Self::Dropped,
            LfeFold::Auto | LfeFold::Full => Self::Folded,
            LfeFold::Low => Self::FoldedLow,
        }
    }
}

/// The way from one format to another.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flow {
    pub(crate) from: Format,
    pub(crate) to: Format,
    /// The output is the input's own custom layout, which needs no trims.
    keeps_custom_layout: bool,
    /// How many of the bus's channels are read.
    pub(crate) input_count: usize,
    pub(crate) output_count: usize,
    /// For Ambisonic input.
    pub(crate) scene: Option<Scene>,
    pub(crate) upmix: Option<UpmixMethod>,
    /// The scene follows a head tracker.
    pub(crate) is_tracked: bool,
    /// The latency comes before the renderer, so that it follows a head at once, or because there are fewer channels there.
    pub(crate) delays_sources: bool,
    /// `All` for a scene.
    pub(crate) distance_channels: DistanceChannels,
    /// The panner places the sources, and no rules apply but those for an LFE.
    pub(crate) is_panned: bool,
    pub(crate) derivations: ArrayVec<Derivation, MAX_DERIVATIONS>,
    /// It follows the derivations.
    pub(crate) fill: Option<Fill>,
    /// `Fold` wherever no other applies.
    pub(crate) height_mode: HeightMode,
    pub(crate) is_downmix_active: bool,
    /// `MpegH` wherever no rules apply.
    pub(crate) rules: Rules,
    pub(crate) lfe: LfeWay,
    /// `Off` wherever the output has no subwoofer.
    pub(crate) bass_management: BassManagement,
    pub(crate) is_equalized: bool,
    /// The custom matrix belongs to these formats. It takes the place of every stage between distance and the output.
    pub(crate) has_matrix: bool,
}

impl Flow {
    pub(crate) fn new(formats: &Formats, settings: &Settings, resources: &Resources) -> Self {
        let mut flow = Self {
            from: formats.from,
            to: formats.to,
            keeps_custom_layout: formats.is_same && formats.to == Format::Custom,
            input_count: formats.input_count,
            output_count: formats.output_count,
            scene: None,
            upmix: None,
            is_tracked: false,
            delays_sources: false,
            distance_channels: DistanceChannels::All,
            is_panned: false,
            derivations: ArrayVec::new(),
            fill: None,
            height_mode: HeightMode::Fold,
            is_downmix_active: false,
            rules: Rules::MpegH,
            lfe: LfeWay::Kept,
            bass_management: BassManagement::Off,
            is_equalized: false,
            has_matrix: false,
        };
        flow.is_equalized = flow.equalizer(resources).is_some();
        if bass_management_applies(flow.outputs(resources).as_ref()).is_ok() {
            flow.bass_management = settings.bass_management();
        }
        if let Some(matrix) = resources.matrix.as_ref().filter(|_| flow.to != Format::Binaural) {
            let [from, to] = flow.named_channels(resources);
            flow.has_matrix = matrix.place(&from, &to).is_some();
        }
        if flow.has_matrix {
            match formats.from {
                Format::Ambisonic(convention, order) => {
                    flow.scene = Some(Scene { convention, own_order: order, order })
                }
                _ => flow.distance_channels = settings.distance_channels(),
            }
            return flow;
        }
        let looks_ahead = settings.latency() == Latency::Full && formats.may_analyse;
        if let Format::Ambisonic(convention, input_order) = formats.from {
            let own_order = input_order.min(formats.order);
            let scene = Scene { convention, own_order, order: if looks_ahead { formats.order } else { own_order } };
            flow.input_count = scene.own_channel_count();
            flow.upmix = (scene.order > own_order).then(|| settings.upmix_method());
            flow.scene = Some(scene);
        } else {
            let settings = if formats.may_analyse { *settings } else { without_analysis(settings) };
            flow.add_speaker_stages(&settings, resources, looks_ahead);
        }
        flow.is_tracked = settings.tracker() != TrackerMode::Off && flow.follows_the_head();
        let is_encoded = flow.scene.is_none() && flow.path() == Path::Scene;
        let is_spread =
            (is_encoded || flow.is_panned && flow.path() == Path::Rules) && flow.sampled_count() < flow.output_count;
        // `adaptive` counts its ticks from the chain's start, and must see the samples at the same places in any case.
        let is_cheaper = is_spread && flow.height_mode != HeightMode::Adaptive;
        flow.delays_sources = settings.latency() == Latency::Full && (flow.is_tracked || is_cheaper);
        flow
    }

    fn add_speaker_stages(&mut self, settings: &Settings, resources: &Resources, looks_ahead: bool) {
        let (mut sources, outputs) = (self.inputs(resources), self.outputs(resources));
        self.distance_channels = settings.distance_channels();
        self.is_panned = settings.panner() == PannerMode::On && panner_applies(&sources, outputs.as_ref()).is_ok();
        if outputs.is_some() && !self.is_panned {
            self.rules = settings.rules();
        }
        let decode = settings.surround_decode();
        let is_decode_active = decode == SurroundDecode::Active && looks_ahead;
        if let (Ok(pair), false) = (pair_to_decode(&sources), decode == SurroundDecode::Off) {
            self.derive(Derivation::surround(pair, sources.channel_count(), is_decode_active), &mut sources);
        }
        if settings.fill() == FillMode::On && looks_ahead {
            self.fill = Fill::new(&sources, outputs.as_ref(), self.rules).ok();
            sources.speakers.extend(self.fill.iter().flat_map(Fill::new_speakers));
        }
        let form = if self.fill.is_some() { HeightExtract::Off } else { settings.height_extract() };
        if let (Ok(pair), false) = (pair_to_extract(&sources, outputs.as_ref(), settings), form == HeightExtract::Off) {
            let follows_spectral = self.has_spectral_sources();
            let heights = Derivation::heights(
                pair,
                sources.channel_count(),
                form,
                looks_ahead,
                follows_spectral,
                self.to == Format::Binaural,
            );
            self.derive(heights, &mut sources);
        }
        if height_mode_applies(&sources, outputs.as_ref(), self.is_panned).is_ok() {
            self.height_mode = settings.height_mode();
        }
        self.lfe = LfeWay::new(settings, &sources, outputs.as_ref());
        // The active downmix would undo the phases that Lt/Rt carries its surrounds in.
        let may_correct = outputs.is_some_and(|outputs| !is_matrix_encoded(self.rules, &outputs));
        self.is_downmix_active = settings.downmix() == Downmix::Active && looks_ahead && may_correct && !self.is_panned;
    }

    fn derive(&mut self, derivation: Derivation, sources: &mut SpeakerLayout<'_>) {
        derivation.extend(sources);
        self.derivations.push(derivation);
    }

    /// The input's speakers. Empty for a scene.
    pub(crate) fn inputs<'a>(&self, resources: &'a Resources) -> SpeakerLayout<'a> {
        SpeakerLayout::of_format(&self.from, resources.input_layout.as_deref()).unwrap_or_default()
    }

    /// The input's speakers, and those derived from them.
    pub(crate) fn sources<'a>(&self, resources: &'a Resources) -> SpeakerLayout<'a> {
        let mut sources = self.unfilled_sources(resources);
        sources.speakers.extend(self.fill.iter().flat_map(Fill::new_speakers));
        sources
    }

    /// The sources that come before fill.
    pub(crate) fn unfilled_sources<'a>(&self, resources: &'a Resources) -> SpeakerLayout<'a> {
        let mut sources = self.inputs(resources);
        self.derivations.iter().for_each(|derivation| derivation.extend(&mut sources));
        sources
    }

    /// `None` unless the output is loudspeakers.
    pub(crate) fn outputs<'a>(&self, resources: &'a Resources) -> Option<SpeakerLayout<'a>> {
        SpeakerLayout::of_format(&self.to, self.output_layout(resources))
    }

    /// What the input's and the output's channels can be called in a file.
    pub(crate) fn named_channels(&self, resources: &Resources) -> [NamedChannels; 2] {
        [(self.from, resources.input_layout.as_deref()), (self.to, self.output_layout(resources))]
            .map(|(format, custom_layout)| NamedChannels::new(format, custom_layout))
    }

    /// The headphones' or the speakers', whichever the output is. Ambisonics has none.
    pub(crate) fn equalizer<'a>(&self, resources: &'a Resources) -> Option<&'a Equalizer> {
        match self.to {
            Format::Binaural => resources.headphone_eq.as_deref(),
            Format::Ambisonic(..) => None,
            _ => resources.speaker_eq.as_deref(),
        }
    }

    fn output_layout<'a>(&self, resources: &'a Resources) -> Option<&'a CustomLayout> {
        if self.keeps_custom_layout { resources.input_layout.as_deref() } else { resources.output_layout.as_deref() }
    }

    /// Loudspeakers stay where they are when the listener's head moves, so their feeds must too.
    pub(crate) fn follows_the_head(&self) -> bool {
        matches!(self.to, Format::Binaural | Format::Ambisonic(..))
    }

    pub(crate) fn path(&self) -> Path {
        match (self.scene, &self.to) {
            _ if self.has_matrix => Path::Matrix,
            (_, Format::Binaural) => Path::Binaural,
            (Some(_), _) | (None, Format::Ambisonic(..)) => Path::Scene,
            (None, _) => Path::Rules,
        }
    }

    /// What goes through the rule matrix. Under a height mode, heights do so only with the part that is folded.
    pub(crate) fn feeds(&self, sources: &SpeakerLayout<'_>, outputs: &SpeakerLayout<'_>) -> impl Iterator<Item = Feed> {
        sources.speakers.iter().flat_map(|source| feeds(source, sources, outputs, self.rules))
    }

    /// The outputs, followed for binaural output by what the reverb is to hear.
    pub(crate) fn rendered_count(&self) -> usize {
        self.output_count + if self.to == Format::Binaural { SEND_CHANNELS } else { 0 }
    }

    /// Whether both write to the same speakers, corrected in the same way.
    pub(crate) fn has_same_output(&self, other: &Self) -> bool {
        let output = |flow: &Self| {
            (flow.to, flow.output_count, flow.keeps_custom_layout, flow.bass_management, flow.is_equalized)
        };
        output(self) == output(other)
    }

    pub(crate) fn has_trims(&self) -> bool {
        self.to == Format::Custom && !self.keeps_custom_layout
    }

    /// The channels of the derived heights, if there are any.
    pub(crate) fn derived_heights(&self) -> &[usize] {
        let heights = self.derivations.iter().find(|derivation| derivation.purpose == Purpose::Heights);
        heights.map_or(&[], |derivation| &derivation.channels)
    }

    /// The channels that are derived or upmixed.
    pub(crate) fn derived_channels(&self) -> impl Iterator<Item = usize> {
        let derived = self.derivations.iter().flat_map(|derivation| derivation.channels.iter().copied());
        let filled = self.fill.iter().flat_map(Fill::new_speakers).map(|speaker| speaker.channel);
        derived.chain(filled).chain(self.scene.iter().flat_map(Scene::upmixed_channels))
    }

    /// Whether fill has added this source.
    pub(crate) fn is_filled(&self, channel: usize) -> bool {
        self.fill.iter().flat_map(Fill::new_speakers).next().is_some_and(|first| channel >= first.channel)
    }

    pub(crate) fn spectral_derivations(&self) -> impl Iterator<Item = &Derivation> {
        self.derivations.iter().filter(|derivation| derivation.is_spectral)
    }

    /// How many channels exist as samples before the STFT adds its own.
    pub(crate) fn sampled_count(&self) -> usize {
        let passive = self.derivations.iter().filter(|derivation| !derivation.is_spectral);
        passive
            .flat_map(|derivation| &derivation.channels)
            .fold(self.input_count, |count, channel| count.max(channel + 1))
    }

    /// Whether the STFT makes channels, which the others must wait for.
    pub(crate) fn has_spectral_sources(&self) -> bool {
        self.upmix.is_some() || self.fill.is_some() || self.spectral_derivations().next().is_some()
    }
}

/// The stages that need no look-ahead but are sized for the bus, turned off.
fn without_analysis(settings: &Settings) -> Settings {
    let settings = settings.with_surround_decode(SurroundDecode::Off).with_height_extract(HeightExtract::Off);
    settings.with_height_mode(HeightMode::Fold)
}

pub(crate) fn bass_management_applies(outputs: Option<&SpeakerLayout<'_>>) -> Result<(), IdleReason> {
    let outputs = outputs.ok_or("the output is not loudspeakers")?;
    outputs.lfes().next().ok_or("the output has no subwoofer")?;
    outputs.mains().next().map(drop).ok_or("the output has only subwoofers")
}

pub(crate) fn pair_to_decode(inputs: &SpeakerLayout<'_>) -> Result<[usize; 2], IdleReason> {
    let pair = Derivation::stereo_pair(inputs).ok_or("the input is not stereo or 2.1")?;
    has_free_channels(inputs, 3).map(|()| pair)
}

pub(crate) fn pair_to_extract(
    sources: &SpeakerLayout<'_>,
    outputs: Option<&SpeakerLayout<'_>>,
    settings: &Settings,
) -> Result<[usize; 2], IdleReason> {
    if sources.has_heights() {
        return Err("the input has height channels of its own");
    }
    let pair =
        Derivation::surround_pair(sources, settings.height_source()).ok_or(match Derivation::stereo_pair(sources) {
            Some(_) => "the input has no surround pair until Surround Decode derives one",
            None => "the input has no surround pair",
        })?;
    if outputs.is_some_and(|outputs| !outputs.has_heights()) && settings.height_mode() == HeightMode::Fold {
        return Err("the output has no height speakers, and Height Mode fold would only put the heights in the front");
    }
    has_free_channels(sources, 2).map(|()| pair)
}

pub(crate) fn height_mode_applies(
    sources: &SpeakerLayout<'_>,
    outputs: Option<&SpeakerLayout<'_>>,
    is_panned: bool,
) -> Result<(), IdleReason> {
    match outputs {
        None => Err("the output is not loudspeakers"),
        Some(outputs) if outputs.has_heights() => Err("the output has height speakers"),
        Some(_) if is_panned => Ok(()),
        Some(outputs) if outputs.mains().next().is_none() || !sources.has_heights() => {
            Err("the input has no height channels")
        }
        Some(_) => Ok(()),
    }
}

fn has_free_channels(sources: &SpeakerLayout<'_>, channels: usize) -> Result<(), IdleReason> {
    if sources.channel_count() + channels <= MAX_CHANNELS {
        Ok(())
    } else {
        Err("the input leaves no free channel among the 64")
    }
}
