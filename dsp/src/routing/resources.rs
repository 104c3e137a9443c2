//! What the custom matrix and the equalizers do under the settings, and what the user should know about them.

use super::notices::notice;
use super::{Notice, NoticeKind, Routing};
use crate::custom_matrix::CustomMatrix;
use crate::equalizer::Equalizer;
use crate::format::Format;
use crate::param::HeightMode;
use crate::plan::{LfeWay, Path};

/// The manual promises this much for a graphic equalizer.
const FIT_ERROR_DB: f32 = 0.5;

impl Routing {
    /// Whether [`Resources::matrix`](crate::Resources::matrix) belongs to these formats, and so plays.
    pub fn plays_custom_matrix(&self) -> bool {
        self.flow.path() == Path::Matrix
    }

    /// The [passive routes](Self::passive_routes) as a custom matrix, with the channels in the formats' own order.
    /// `None` for binaural output, whose routes are filters.
    pub fn to_custom_matrix(&self) -> Option<CustomMatrix> {
        if self.to() == Format::Binaural {
            return None;
        }
        let name = match &self.resources.matrix {
            Some(matrix) if self.plays_custom_matrix() => matrix.name().to_owned(),
            _ => format!("{} to {}", self.from().name(), self.to().name()),
        };
        let [from, to] = self.flow.named_channels(&self.resources);
        let mut matrix = CustomMatrix::between(name, &from, &to);
        for route in self.passive_routes() {
            let gain = route.gain.clamp(-CustomMatrix::MAX_GAIN, CustomMatrix::MAX_GAIN);
            matrix.set_gain(route.output, route.input, gain).ok()?;
        }
        Some(matrix)
    }

    /// What the conversion does that [`Self::to_custom_matrix`] cannot hold, each as a noun phrase.
    pub fn beyond_gains(&self) -> Vec<&'static str> {
        let (flow, routes) = (&self.flow, self.routes());
        let steers = flow.is_downmix_active || flow.has_spectral_sources();
        [
            (routes.iter().any(|route| route.equalizer != 0), "the equalizers of the rules"),
            (routes.iter().any(|route| route.is_quadrature), "the phase shift of 90°"),
            (flow.height_mode != HeightMode::Fold, "the filters of virtual height"),
            (flow.lfe == LfeWay::FoldedLow, "the LFE's low-pass"),
            (steers, "the stages that follow the signal"),
        ]
        .into_iter()
        .filter_map(|(applies, what)| applies.then_some(what))
        .collect()
    }

    /// The equalizer that the output passes through: the headphones' for binaural output, and the speakers' for speakers.
    pub fn equalizer(&self) -> Option<&Equalizer> {
        self.flow.equalizer(&self.resources)
    }

    /// The gain in dB of [`Self::equalizer`] for one output, at each of these frequencies.
    pub fn equalizer_gains_db(&self, output: usize, frequencies_hz: &[f32]) -> Vec<f32> {
        let [_, to] = self.flow.named_channels(&self.resources);
        let equalizer = self.equalizer().filter(|_| output < to.count);
        frequencies_hz.iter().map(|&hz| equalizer.map_or(0.0, |each| each.gain_db(&to, output, hz))).collect()
    }
}

pub(super) fn notices(routing: &Routing) -> impl Iterator<Item = Notice> {
    [unused_matrix(routing), dropped_inputs(routing), missing_channels(routing), poor_fit(routing)]
        .into_iter()
        .flatten()
}

fn unused_matrix(routing: &Routing) -> Option<Notice> {
    let matrix = routing.resources.matrix.as_ref().filter(|_| !routing.plays_custom_matrix())?;
    let text = format!(
        "The custom matrix goes from {} to {}, which is not {} to {}. The usual conversion plays instead.",
        listed(matrix.inputs()),
        listed(matrix.outputs()),
        routing.from(),
        routing.to()
    );
    let remedy = match routing.to() {
        Format::Binaural => "A matrix cannot make binaural output.",
        _ => "It needs one column for each input and one row for each output.",
    };
    Some(notice(NoticeKind::MatrixUnused, text, remedy))
}

fn dropped_inputs(routing: &Routing) -> Option<Notice> {
    let is_dropped = |input: usize| routing.routes().iter().all(|route| route.input != input);
    let inputs = routing.inputs().iter().enumerate().filter(|_| routing.plays_custom_matrix());
    let dropped: Vec<&str> =
        inputs.filter(|&(input, _)| is_dropped(input)).map(|(_, port)| port.short.as_str()).collect();
    let text = format!("The custom matrix leaves out {}.", listed(dropped.iter().copied()));
    (!dropped.is_empty()).then(|| notice(NoticeKind::MatrixDropsInputs, text, ""))
}

fn missing_channels(routing: &Routing) -> Option<Notice> {
    let missing = routing.equalizer()?.missing_channels(&routing.flow.named_channels(&routing.resources)[1]);
    let text = format!("The equalizer has lines for {}, which the output lacks.", listed(missing.iter().copied()));
    (!missing.is_empty()).then(|| notice(NoticeKind::Equalizer, text, "Those lines have no effect."))
}

fn poor_fit(routing: &Routing) -> Option<Notice> {
    let error_db = Some(routing.equalizer()?.fit_error_db()).filter(|&error_db| error_db > FIT_ERROR_DB)?;
    let text =
        format!("The graphic equalizer has corners too sharp to follow, and is up to {error_db:.1} dB off there.");
    Some(notice(NoticeKind::Equalizer, text, "Use a smoother curve, or parametric filters."))
}

/// A long list is cut in the middle, so that the message fits on a few lines.
fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    match &names.collect::<Vec<_>>()[..] {
        [first, second, middle @ .., last] if middle.len() > 12 => format!("{first} {second} … {last}"),
        names => names.join(" "),
    }
}
