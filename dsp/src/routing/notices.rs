//! What the user should know about the settings: assumptions, fallbacks, and stages that cannot run.

mod bus;
mod placement;

pub(super) use self::bus::unused_inputs;
use super::Routing;
use crate::format::Format;
use crate::param::{InputFormat, Latency, OutputFormat, Param};

/// What a [`Notice`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoticeKind {
    /// Nothing declares the input's format.
    Assumed,
    /// The earlier name of [`NoticeKind::NoCustomLayout`].
    #[deprecated(since = "0.3.0", note = "use `NoticeKind::NoCustomLayout`")]
    NoRoom,
    /// The input format has more channels than the bus.
    MissingInputs,
    /// There is signal on inputs that the input format does not cover.
    UnusedInputs,
    /// The output format has more channels than the bus.
    BusTooNarrow,
    /// The order is more than the convention has.
    OrderTooHigh,
    /// A stage is switched on and cannot apply.
    StageIdle,
    /// A stage needs look-ahead, and `latency` is `live`.
    NoLookAhead,
    /// Nothing feeds some of the output's speakers.
    SilentOutputs,
    /// The rules leave the LFE out.
    DroppedLfe,
    /// A format lies on the channels that the host has labelled, which are not simply the first ones.
    Placed,
    /// The host's output lacks some of the output format's speakers, so the others do not follow its labels either.
    LabelsIgnored,
    /// Nothing declares the format of an output that differs from the input.
    OutputAssumed,
    /// The panner puts a source above or below all of the output's speakers.
    OutOfReach,
    /// `height-mode wide` has only one speaker for a height channel.
    NoWavefront,
    /// The custom matrix belongs to another pair of formats.
    MatrixUnused,
    /// The custom matrix has only zeros for some inputs.
    MatrixDropsInputs,
    /// The equalizer cannot be played just as it is written.
    Equalizer,
}

/// Something that the user should know about the settings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// What it is about.
    pub kind: NoticeKind,
    /// A sentence on what is happening.
    pub text: String,
    /// A sentence on what to do about it. Empty if there is nothing to add.
    pub remedy: String,
    /// Settings that carry out the remedy, each value as [`Param::parse`] reads it. Empty if none do.
    pub fix: Vec<(Param, String)>,
}

impl Notice {
    pub(super) fn fixed_by(mut self, param: Param, value: impl ToString) -> Self {
        self.fix.push((param, value.to_string()));
        self
    }
}

pub(super) fn notice(kind: NoticeKind, text: String, remedy: impl Into<String>) -> Notice {
    Notice { kind, text, remedy: remedy.into(), fix: Vec::new() }
}

pub(super) fn all(routing: &Routing) -> Vec<Notice> {
    let formats = [narrowed_input(routing), narrowed_output(routing)];
    missing_layouts(routing)
        .chain(bus::all(routing))
        .chain(formats.into_iter().flatten())
        .chain(stages(routing))
        .chain(placement::all(routing))
        .collect()
}

fn missing_layouts(routing: &Routing) -> impl Iterator<Item = Notice> {
    let Routing { settings, resources, .. } = routing;
    let sides = [
        (Param::From, settings.input() == InputFormat::Custom && resources.input_layout.is_none()),
        (Param::To, settings.output() == OutputFormat::Custom && resources.output_layout.is_none()),
    ];
    sides.into_iter().filter(|&(_, is_missing)| is_missing).map(|(param, _)| {
        let (name, default) = (param.spec().name, param.display(param.spec().default));
        notice(
            NoticeKind::NoCustomLayout,
            format!("No layout is loaded for {name} custom, so it acts as {default}."),
            "Load a layout file.",
        )
    })
}

fn narrowed_input(routing: &Routing) -> Option<Notice> {
    order_too_high(Param::FromOrder, routing.from(), routing.settings.input_order()?)
}

fn narrowed_output(routing: &Routing) -> Option<Notice> {
    let ((wanted, needed), width) = (routing.formats.wanted, routing.bus.output_width());
    match wanted {
        _ if wanted == routing.to() => None,
        // `auto` asks for no more than fits.
        Format::Ambisonic(..) if routing.settings.is_default(Param::Order) && wanted.name() == routing.to().name() => {
            None
        }
        Format::Ambisonic(convention, order)
            if routing.to() == Format::Ambisonic(convention, convention.max_order()) =>
        {
            order_too_high(Param::Order, wanted, order)
        }
        _ => {
            let text = format!(
                "The output format {wanted} needs {needed} channels and the bus has {width}, so {} plays.",
                routing.to()
            );
            Some(notice(NoticeKind::BusTooNarrow, text, format!("Widen the track to {needed} channels.")))
        }
    }
}

fn order_too_high(param: Param, format: Format, order: usize) -> Option<Notice> {
    let Format::Ambisonic(convention, _) = format else { return None };
    let (name, most) = (convention.name(), convention.max_order());
    let text = format!("Order {order} is too high for {name}, which ends at order {most}.");
    (order > most).then(|| {
        notice(NoticeKind::OrderTooHigh, text, format!("Use order 1 to {most}, or ambix.")).fixed_by(param, most)
    })
}

fn stages(routing: &Routing) -> Vec<Notice> {
    let settings = &routing.settings;
    let is_live = settings.latency() == Latency::Live;
    let fallback =
        |text: String| notice(NoticeKind::NoLookAhead, text, "Set Latency to full.").fixed_by(Param::Latency, "full");
    let mut notices = Vec::new();
    for param in [
        Param::SurroundDecode,
        Param::HeightExtract,
        Param::HeightMode,
        Param::Downmix,
        Param::Panner,
        Param::Fill,
        Param::BassManagement,
    ] {
        let (name, value) = (param.spec().name, param.display(settings.get(param)));
        match routing.idle(param) {
            _ if settings.is_default(param) => {}
            Some(idle_reason) => notices.push(notice(
                NoticeKind::StageIdle,
                format!("Setting {name} to {value} has no effect: {idle_reason}."),
                "",
            )),
            None if is_live && value == "active" => {
                notices.push(fallback(format!("While Latency is live, {name} is passive.")))
            }
            None => {}
        }
    }
    if let (Format::Ambisonic(_, order), true) = (routing.from(), is_live)
        && routing.formats.order > order
        && !routing.flow.has_matrix
    {
        notices
            .push(fallback(format!("While Latency is live there is no upmix, and the scene stays at order {order}.")));
    }
    notices
}
