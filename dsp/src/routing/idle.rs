//! Why a control has no effect.

use super::Routing;
use crate::conversion::{feeds, is_matrix_encoded};
use crate::format::{ChannelOrder, Format, Layer, SpeakerLayout};
use crate::hrtf::near_field;
use crate::param::{BassManagement, HeightMode, Latency, LimiterMode, Param, Rules};
use crate::plan::{self, Fill, Flow, IdleReason, LfeWay, Path};
use crate::plan::{Derivation, Purpose};

const NO_SCENE_IN: IdleReason = "the input is not Ambisonic";
const NO_SPEAKERS_IN: IdleReason = "the input is Ambisonic";
const AT_REFERENCE: IdleReason = "the source is at the reference distance";
const PANNED: IdleReason = "the panner takes the place of the downmix rules";
const DROPPED_LFE: IdleReason = "these rules drop the LFE, unless LFE Fold is full or low";

fn require(condition: bool, idle_reason: IdleReason) -> Result<(), IdleReason> {
    if condition { Ok(()) } else { Err(idle_reason) }
}

pub(super) fn reason(routing: &Routing, param: Param) -> Result<(), IdleReason> {
    let Routing { flow, settings, resources, .. } = routing;
    let (is_scene_in, is_scene_out) = (flow.scene.is_some(), matches!(flow.to, Format::Ambisonic(..)));
    let (distance_m, reference_m) = (settings.distance_m(), settings.distance_reference_m());
    require(!flow.has_matrix || acts_beside_a_matrix(param, is_scene_out), "the custom matrix takes its place")?;
    if matches!(
        param,
        Param::SurroundDecode | Param::HeightExtract | Param::HeightMode | Param::Downmix | Param::Fill | Param::Upmix
    ) {
        require(routing.formats.may_analyse, "the bus lacks too many of the input's channels")?;
    }
    match param {
        Param::FromOrder => require(is_scene_in, NO_SCENE_IN),
        Param::Order => {
            require(is_scene_in || is_scene_out, "neither input nor output is Ambisonic")?;
            has_directions(routing)
        }
        Param::FromChannelOrder => {
            require(has_channel_orders(flow.from), "the input format has only one channel order")
        }
        Param::ToChannelOrder => require(has_channel_orders(flow.to), "the output format has only one channel order"),
        Param::LfeFold => folds_lfe(routing),
        Param::LfeGain => {
            folds_lfe(routing)?;
            require(flow.lfe != LfeWay::Dropped, DROPPED_LFE)
        }
        Param::Rules => rules_differ(routing),
        Param::CentreTrim => scales_a_source(routing, param, "the input has no centre channel"),
        Param::SurroundTrim => scales_a_source(routing, param, "the input has no surround channels"),
        Param::HeightTrim => scales_a_source(routing, param, "the input has no height channels"),
        Param::Downmix => sums_channels(routing),
        Param::HeightMode => {
            require(!is_scene_in, NO_SPEAKERS_IN)?;
            // Another mode than `fold` may be just what height extraction is waiting for.
            let extracted = Flow::new(&routing.formats, &settings.with_height_mode(HeightMode::Virtual), resources);
            plan::height_mode_applies(&extracted.sources(resources), flow.outputs(resources).as_ref(), flow.is_panned)
        }
        Param::Elevation => {
            reason(routing, Param::HeightAmount)?;
            require(settings.height_amount_percent() > 0.0, "Height Amount is 0")
        }
        Param::Panner => {
            require(!is_scene_in, "an Ambisonic input has no channels to place")?;
            plan::panner_applies(&flow.inputs(resources), flow.outputs(resources).as_ref())
        }
        Param::PanAzimuth | Param::PanElevation | Param::PanSize => {
            reason(routing, Param::Panner)?;
            require(flow.is_panned, "Panner is off")
        }
        Param::PanWidth => {
            reason(routing, Param::PanAzimuth)?;
            let is_wide = flow.sources(resources).mains().any(|source| source.direction.azimuth_deg % 180.0 != 0.0);
            require(is_wide, "the input has no channel to the left or the right")
        }
        Param::Distance | Param::DistanceReference => has_distant_channels(routing),
        Param::DistanceChannels => {
            require(!is_scene_in, NO_SPEAKERS_IN)?;
            let is_near_the_ears = flow.is_panned && flow.path() == Path::Binaural && distance_m < near_field::FAR_M;
            require(is_near_the_ears || (distance_m / reference_m - 1.0).abs() > 1e-4, AT_REFERENCE)
        }
        Param::HeightAmount => {
            reason(routing, Param::HeightMode)?;
            require(flow.height_mode != HeightMode::Fold, "Height Mode is fold")
        }
        Param::SurroundDecode => plan::pair_to_decode(&flow.inputs(resources)).map(drop),
        Param::HeightExtract => {
            require(!is_scene_in, NO_SPEAKERS_IN)?;
            require(flow.fill.is_none(), "Fill takes its place")?;
            plan::pair_to_extract(&decoded(routing), flow.outputs(resources).as_ref(), settings).map(drop)
        }
        Param::HeightLevel => match &flow.fill {
            Some(fill) => {
                require(fill.weighs_heights(), "Fill feeds no height speakers")?;
                require(settings.fill_amount_percent() > 0.0, "Fill Amount is 0")
            }
            None => extracts_heights(routing),
        },
        Param::Fill => {
            require(!is_scene_in, NO_SPEAKERS_IN)?;
            Fill::new(&decoded(routing), flow.outputs(resources).as_ref(), flow.rules)?;
            require(settings.latency() == Latency::Full, "it needs Latency at full")
        }
        Param::FillAmount => require(!fills(routing)?.new_outlets().is_empty(), "no speaker is left for the ambience"),
        Param::FillSide => scales_ambience(routing, param, "Fill feeds no side speakers"),
        Param::FillRear => scales_ambience(routing, param, "Fill feeds no rear speakers"),
        Param::FillTop => scales_ambience(routing, param, "Fill feeds no height speakers"),
        Param::FillCentre => require(fills(routing)?.centre.is_some(), "there is no silent centre speaker"),
        Param::FillLfe => {
            require(fills(routing)?.lfe.is_some(), "there is no silent LFE")?;
            require(flow.lfe != LfeWay::Dropped, DROPPED_LFE)
        }
        Param::HeightSource => {
            extracts_heights(routing)?;
            require(
                Derivation::surround_pairs(&flow.sources(resources)).count() > 1,
                "the input has only one surround pair",
            )
        }
        Param::Exciter => {
            has_distant_channels(routing)?;
            require(distance_m < reference_m * 0.9999, "the source is not nearer than the reference")
        }
        Param::DistanceLevel => {
            has_distant_channels(routing)?;
            require((distance_m / reference_m - 1.0).abs() > 1e-4, AT_REFERENCE)
        }
        Param::Upmix | Param::UpmixMethod => {
            let Format::Ambisonic(_, input_order) = flow.from else { return Err(NO_SCENE_IN) };
            require(routing.formats.order > input_order, "the order is not above the input's")?;
            require(settings.latency() == Latency::Full, "the upmix needs Latency at full")
        }
        Param::Decoder => {
            require(is_scene_in, NO_SCENE_IN)?;
            flow.outputs(resources).ok_or("the output is not loudspeakers")?;
            has_directions(routing)
        }
        Param::Yaw | Param::Pitch | Param::Roll => {
            require(flow.path() != Path::Rules, "neither input nor output is Ambisonic or binaural")?;
            has_directions(routing)
        }
        Param::Tracker => {
            require(flow.follows_the_head(), "the output is loudspeakers, which must not move with the head")
        }
        Param::TrackerPort
        | Param::TrackerInvertYaw
        | Param::TrackerInvertPitch
        | Param::TrackerInvertRoll
        | Param::TrackerSequence
        | Param::TrackerQuaternion => {
            reason(routing, Param::Tracker)?;
            require(flow.is_tracked, "Tracker is off")
        }
        Param::UpmixAmbience => {
            reason(routing, Param::Upmix)?;
            require(is_scene_out, "the output is not Ambisonic")?;
            require(settings.upmix_percent() > 0.0, "Upmix is 0")
        }
        Param::Reverb => require(flow.path() == Path::Binaural, "the output is not binaural"),
        Param::ReverbTime => {
            reason(routing, Param::Reverb)?;
            require(!Param::Reverb.is_off(settings.reverb_db()), "Reverb is off")
        }
        Param::Ceiling => require(settings.limiter() == LimiterMode::On, "Limiter is off"),
        Param::BassManagement => plan::bass_management_applies(flow.outputs(resources).as_ref()),
        Param::Crossover => {
            reason(routing, Param::BassManagement)?;
            require(flow.bass_management != BassManagement::Off, "Bass Management is off")
        }
        _ => Ok(()),
    }
}

/// These say what the formats are, or act before or after the conversion.
fn acts_beside_a_matrix(param: Param, is_scene_out: bool) -> bool {
    use Param::*;
    matches!(param, From | To | FromOrder | FromChannelOrder | ToChannelOrder | Latency | Bypass)
        || matches!(param, Distance | DistanceReference | DistanceLevel | DistanceChannels | Exciter)
        || matches!(param, BassManagement | Crossover | OutputGain | Limiter | Ceiling)
        || param == Order && is_scene_out
}

/// The sources that heights are derived or filled from.
fn decoded(routing: &Routing) -> SpeakerLayout<'_> {
    let mut sources = routing.flow.inputs(&routing.resources);
    let decodes = routing.flow.derivations.iter().filter(|each| each.purpose == Purpose::Surround);
    decodes.for_each(|each| each.extend(&mut sources));
    sources
}

fn extracts_heights(routing: &Routing) -> Result<(), IdleReason> {
    reason(routing, Param::HeightExtract)?;
    require(!routing.flow.derived_heights().is_empty(), "Height Extract is off")
}

fn fills(routing: &Routing) -> Result<&Fill, IdleReason> {
    routing.flow.fill.as_ref().ok_or_else(|| reason(routing, Param::Fill).err().unwrap_or("Fill is off"))
}

fn has_distant_channels(routing: &Routing) -> Result<(), IdleReason> {
    let distant = routing.flow.distant_sources(&routing.flow.inputs(&routing.resources));
    require(distant != 0, "the input has none of the channels that Distance Channels names")
}

fn scales_ambience(routing: &Routing, param: Param, idle_reason: IdleReason) -> Result<(), IdleReason> {
    require(fills(routing)?.has_level(param), idle_reason)?;
    require(routing.settings.fill_amount_percent() > 0.0, "Fill Amount is 0")
}

fn has_directions(routing: &Routing) -> Result<(), IdleReason> {
    require(!routing.flow.outputs(&routing.resources).is_some_and(|outputs| outputs.is_mono()), "mono is W alone")
}

fn has_channel_orders(format: Format) -> bool {
    let Format::Speakers(speakers) = format else { return false };
    let differs = |layout: &crate::format::Layout| {
        ChannelOrder::ALL.iter().any(|&order| layout.labels(order) != speakers.labels())
    };
    speakers.layout().as_ref().is_some_and(differs)
}

fn folds_lfe(routing: &Routing) -> Result<(), IdleReason> {
    let has_own = routing.inputs().iter().any(|port| port.layer == Some(Layer::Lfe));
    let has_filled = routing.flow.fill.as_ref().is_some_and(|fill| fill.lfe.is_some())
        && routing.controls().level(Param::FillLfe) > 0.0;
    require(has_own || has_filled, "the input has no LFE")?;
    require(routing.flow.lfe != LfeWay::Kept, "the output has an LFE of its own")
}

fn scales_a_source(routing: &Routing, param: Param, idle_reason: IdleReason) -> Result<(), IdleReason> {
    require(routing.flow.scene.is_none(), NO_SPEAKERS_IN)?;
    require(routing.flow.levels(&routing.resources).any(|(_, level)| level.follows(param)), idle_reason)
}

fn rules_differ(routing: &Routing) -> Result<(), IdleReason> {
    let Routing { formats, settings, resources, flow, .. } = routing;
    require(flow.scene.is_none(), NO_SPEAKERS_IN)?;
    let sound = |rules: Rules| {
        let flow = Flow::new(formats, &settings.with_rules(rules), resources);
        let (sources, outputs) = (flow.sources(resources), flow.outputs(resources));
        let feeds = outputs
            .iter()
            .flat_map(|outputs| sources.speakers.iter().map(|source| feeds(source, &sources, outputs, flow.rules)));
        (flow.lfe, feeds.flatten().map(|feed| (feed.input, feed.output, feed.gain, feed.equalizer)).collect::<Vec<_>>())
    };
    let differs = [Rules::Itu, Rules::LtRt].into_iter().any(|rules| sound(rules) != sound(Rules::MpegH));
    require(
        differs,
        if flow.path() == Path::Rules && flow.is_panned {
            PANNED
        } else if flow.path() == Path::Rules {
            "all rules give the same for these speakers"
        } else {
            "the output is not loudspeakers"
        },
    )
}

fn sums_channels(routing: &Routing) -> Result<(), IdleReason> {
    let flow = &routing.flow;
    require(flow.path() == Path::Rules, "input and output are not both loudspeakers")?;
    require(!flow.is_panned, PANNED)?;
    let (sources, outputs) = (flow.sources(&routing.resources), flow.outputs(&routing.resources).unwrap_or_default());
    require(!is_matrix_encoded(flow.rules, &outputs), "it would undo the phases of Lt/Rt")?;
    let folds_heights = matches!(flow.height_mode, HeightMode::Fold | HeightMode::Adaptive)
        || routing.settings.height_amount_percent() < 100.0;
    let is_folded = |input: usize| folds_heights || sources.heights().all(|height| height.channel != input);
    let summed = flow.feeds(&sources, &outputs).filter(|feed| !feed.is_folded_lfe && is_folded(feed.input));
    let fed: Vec<usize> = summed.map(|feed| feed.output).collect();
    require(
        fed.iter().enumerate().any(|(index, output)| fed[..index].contains(output)),
        "no output is a sum of channels",
    )
}
