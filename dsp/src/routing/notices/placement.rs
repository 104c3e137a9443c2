//! Places that the output's speakers cannot reach, and distance that has no channel to work on.

use super::{Notice, NoticeKind, notice};
use crate::format::Layer;
use crate::param::{DistanceChannels, HeightMode, Param};
use crate::render::rules;
use crate::routing::Routing;

pub(super) fn all(routing: &Routing) -> impl Iterator<Item = Notice> {
    [out_of_reach(routing), no_wavefront(routing), no_distant_channels(routing)].into_iter().flatten()
}

fn out_of_reach(routing: &Routing) -> Option<Notice> {
    let outputs = routing.flow.outputs(&routing.resources)?;
    let (placed, moved_deg) = (routing.placed_sources(), routing.controls().pan.elevation_deg);
    let is_any =
        |sign: f32| sign * moved_deg > 0.0 && placed.iter().any(|each| sign * each.direction.elevation_deg > 0.0);
    if is_any(1.0) && !outputs.has_heights() && routing.flow.height_mode == HeightMode::Fold {
        let text = "The output has no height speakers, so a raised source plays at ear level.".to_owned();
        let remedy = "Set Height Mode to virtual to make it sound raised.";
        return Some(
            notice(NoticeKind::OutOfReach, text, remedy).fixed_by(Param::HeightMode, HeightMode::Virtual.name()),
        );
    }
    (is_any(-1.0) && outputs.mains().all(|speaker| speaker.layer != Layer::Lower)).then(|| {
        let text = "The output has no speakers below the listener, so a lowered source plays at ear level.";
        notice(NoticeKind::OutOfReach, text.to_owned(), "")
    })
}

fn no_wavefront(routing: &Routing) -> Option<Notice> {
    let heights = rules::heights_without_wavefront(&routing.flow, &routing.controls(), &routing.resources);
    let name = |height: &crate::format::Speaker| match height.label {
        Some(label) => label.short().to_owned(),
        None => format!("channel {}", height.channel + 1),
    };
    let names: Vec<String> = heights.iter().map(name).collect();
    let whom = match names.split_last()? {
        (only, []) => only.clone(),
        (last, most) => format!("each of {} and {last}", most.join(", ")),
    };
    let text = format!("Height Mode wide has only one speaker for {whom}, and one speaker cannot make a plane wave.");
    let remedy = "Height Mode virtual suits a small layout better.";
    Some(notice(NoticeKind::NoWavefront, text, remedy).fixed_by(Param::HeightMode, HeightMode::Virtual.name()))
}

fn no_distant_channels(routing: &Routing) -> Option<Notice> {
    let group = routing.settings.distance_channels();
    let text = match routing.idle(Param::Distance) {
        _ if group == DistanceChannels::All => return None,
        _ if routing.flow.scene.is_some() => {
            format!("Setting Distance Channels to {} has no effect: the input is Ambisonic.", group.name())
        }
        reason => format!("Distance has no effect: {}.", reason?),
    };
    let all = DistanceChannels::All.name();
    Some(notice(NoticeKind::StageIdle, text, "Set Distance Channels to all.").fixed_by(Param::DistanceChannels, all))
}
