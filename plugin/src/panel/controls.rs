//! A control for every parameter, in the order that the signal meets them.

use egui::{Align2, Rect, Response, RichText, Ui};
use periphon_dsp::{Param, ParamKind};

use super::gestures::Gestures;
use super::theme::{self, GAP};
use super::view::View;
use super::widgets::{self, Cut, Knob, Scale};

pub const HEIGHT: f32 = 186.0;
pub const KNOB_HEIGHT: f32 = 70.0;
const CAPTION_WIDTH: f32 = 58.0;

/// One card. Each control has a caption, which may lean on the card's title.
struct Stage {
    title: &'static str,
    /// Its share of the strip's width.
    weight: f32,
    controls: &'static [(Param, &'static str)],
}

const STAGES: [Stage; 5] = [
    Stage {
        title: "Distance",
        weight: 1.0,
        controls: &[
            (Param::Distance, "Distance"),
            (Param::DistanceReference, "Reference"),
            (Param::DistanceLevel, "Level"),
            (Param::Exciter, "Exciter"),
        ],
    },
    Stage {
        title: "Surround & height",
        weight: 0.88,
        controls: &[
            (Param::HeightLevel, "Height level"),
            (Param::SurroundDecode, "Surround"),
            (Param::HeightExtract, "Height"),
            (Param::HeightSource, "Source"),
        ],
    },
    Stage {
        title: "Ambisonics & rotation",
        weight: 1.25,
        controls: &[
            (Param::Upmix, "Upmix"),
            (Param::Yaw, "Yaw"),
            (Param::Pitch, "Pitch"),
            (Param::Roll, "Roll"),
            (Param::Order, "Order"),
            (Param::UpmixMethod, "Method"),
            (Param::Decoder, "Decoder"),
        ],
    },
    Stage {
        title: "Downmix",
        weight: 0.88,
        controls: &[
            (Param::Elevation, "Elevation"),
            (Param::LfeGain, "LFE gain"),
            (Param::HeightMode, "Heights"),
            (Param::Downmix, "Sum"),
        ],
    },
    Stage {
        title: "Master",
        weight: 0.88,
        controls: &[(Param::OutputGain, "Output gain"), (Param::Latency, "Latency")],
    },
];

/// Returns the last card's next free row.
pub fn show(ui: &mut Ui, mut rect: Rect, view: &View, gestures: &mut Gestures) -> Rect {
    let per_weight =
        (rect.width() - GAP * (STAGES.len() - 1) as f32) / STAGES.iter().map(|stage| stage.weight).sum::<f32>();
    let mut free = rect;
    for (index, stage) in STAGES.iter().enumerate() {
        let is_last = index + 1 == STAGES.len();
        let card = if is_last { rect } else { rect.cut_left(stage.weight * per_weight, GAP) };
        free = stage.show(ui, card, view, gestures);
        if !is_last {
            widgets::flow_arrow(ui.painter(), card.right_top() + egui::vec2(GAP / 2.0, 15.0), 3.5);
        }
    }
    free.cut_row()
}

impl Stage {
    /// Returns the space that is left.
    fn show(&self, ui: &mut Ui, rect: Rect, view: &View, gestures: &mut Gestures) -> Rect {
        let mut body = widgets::card(ui, rect, self.title).body;
        let (knobs, menus): (Vec<_>, Vec<_>) = self.controls.iter().partition(|(param, _)| scale(*param).is_some());
        let mut band = body.cut_top(KNOB_HEIGHT, 5.0);
        let width = band.width() / knobs.len() as f32;
        for &(param, caption) in knobs {
            let cell = band.cut_left(width, 0.0);
            knob(ui, cell.shrink2(egui::vec2((width - 68.0).max(0.0) / 2.0, 0.0)), param, caption, view, gestures);
        }
        for &(param, caption) in menus {
            let row = body.cut_row();
            let mut ui = dimmed_if_idle(ui, row, param, view);
            let rect = captioned(&ui, row, caption);
            menu(&mut ui, rect, param, view, gestures);
        }
        body
    }
}

/// Writes `caption` at the left of `row`, and returns the rest.
pub fn captioned(ui: &Ui, mut row: Rect, caption: &str) -> Rect {
    let place = row.cut_left(CAPTION_WIDTH, 2.0);
    widgets::fitted_text(ui.painter(), place, Align2::LEFT_CENTER, caption, theme::font(11.0), theme::TEXT_SOFT);
    row
}

/// `None` unless the parameter is a number.
pub fn scale(param: Param) -> Option<Scale> {
    match param.spec().kind {
        ParamKind::Number { min, max, logarithmic, .. } => Some(Scale { min, max, logarithmic }),
        _ => None,
    }
}

/// Empty unless the parameter is a choice.
pub fn choices(param: Param) -> &'static [&'static str] {
    match param.spec().kind {
        ParamKind::Choice { names, .. } => names,
        _ => &[],
    }
}

/// An idle control still works, so that it can be set ahead of the change that wakes it.
pub fn dimmed_if_idle(ui: &mut Ui, rect: Rect, param: Param, view: &View) -> Ui {
    let mut ui = widgets::region(ui, rect, param.spec().id);
    if view.wiring.idle(param).is_some() {
        ui.multiply_opacity(theme::IDLE_OPACITY);
    }
    ui
}

fn knob(ui: &mut Ui, rect: Rect, param: Param, caption: &str, view: &View, gestures: &mut Gestures) {
    let Some(scale) = scale(param) else { return };
    let value = view.settings.get(param);
    let knob = Knob {
        name: param.spec().name,
        caption,
        scale,
        value,
        default: param.spec().default,
        text: &param.display(value).replace('-', "−"),
        parse: &|text| param.parse(text).map_err(|error| error.to_string()),
    };
    let (response, turn) = knob.show(&mut dimmed_if_idle(ui, rect, param, view), rect);
    if let Some(turn) = turn {
        gestures.turn(param, turn);
    }
    explain(response, param, view);
}

pub fn menu(ui: &mut Ui, rect: Rect, param: Param, view: &View, gestures: &mut Gestures) {
    let shown = param.display(view.settings.get(param));
    let (response, picked) = widgets::dropdown(ui, rect, param.spec().name, &shown, choices(param));
    if response.double_clicked() {
        gestures.set(param, param.spec().default);
    } else if let Some(index) = picked {
        gestures.set(param, index as f32);
    }
    explain(response, param, view);
}

/// The tooltip: what the control does and, if it is idle, why.
pub fn explain(response: Response, param: Param, view: &View) {
    response.on_hover_ui(|ui| {
        let spec = param.spec();
        ui.label(RichText::new(spec.name).font(theme::bold(12.0)));
        ui.label(spec.help);
        if let Some(reason) = view.wiring.idle(param) {
            ui.label(RichText::new(format!("No effect now: {reason}")).color(theme::WARNING));
        }
        let reset = format!("Double-click for {}.", param.display(spec.default));
        let hint = match spec.kind {
            ParamKind::Number { .. } => format!("Drag, with Shift for fine steps, or click the value to type. {reset}"),
            ParamKind::Choice { .. } => reset,
            ParamKind::Switch => return,
        };
        ui.label(RichText::new(hint).font(theme::font(10.5)).color(theme::TEXT_SOFT));
    });
}
