//! A parameter's knob, menu or field. Its tooltip has the name that hosts know it by.

use egui::{Align2, Rect, Response, RichText, Ui};
use periphon_dsp::{Param, ParamKind};

use super::gestures::Gestures;
use super::view::View;
use super::widgets::{self, Field, Knob, RectLayout, Scale};
use super::{theme, units};

pub const KNOB_HEIGHT: f32 = 70.0;
const LEAST_KNOB_WIDTH: f32 = 56.0;

pub fn caption_width(ui: &Ui, caption: &str) -> f32 {
    widgets::text_width(ui, caption, theme::font(11.0)) + 8.0
}

/// A control's name without the first word that its card's title already gives: Fill Rear is Rear on the Fill card.
pub fn caption(param: Param) -> &'static str {
    let name = param.spec().name;
    ["Distance ", "Fill ", "Pan "].into_iter().find_map(|title| name.strip_prefix(title)).unwrap_or(name)
}

pub fn knob_width(ui: &Ui, param: Param) -> f32 {
    (caption_width(ui, caption(param)) + 4.0).max(LEAST_KNOB_WIDTH)
}

/// Writes `caption` into the first `width` of `row`, and returns the rest.
pub fn captioned(ui: &Ui, mut row: Rect, caption: &str, width: f32) -> Rect {
    let place = row.cut_left(width, 0.0);
    ui.painter().text(place.left_center(), Align2::LEFT_CENTER, caption, theme::font(11.0), theme::TEXT_SOFT);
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

pub fn knob(ui: &mut Ui, rect: Rect, param: Param, view: &View, gestures: &mut Gestures) {
    let Some(scale) = scale(param) else { return };
    let value = view.settings.get(param);
    let knob = Knob {
        name: param.spec().name,
        caption: caption(param),
        scale,
        is_azimuth: matches!(param, Param::Yaw | Param::PanAzimuth),
        value,
        default: param.spec().default,
        text: &param.display(value).replace('-', "−"),
        parse: &|text| parse(param, text),
    };
    let (response, turn) = knob.show(&mut dimmed_if_idle(ui, rect, param, view), rect);
    if let Some(turn) = turn {
        gestures.turn(param, turn);
    }
    explain(response, param, view);
}

/// A caption of `caption_width`, and then a menu for a choice or a field for a number.
pub fn row(ui: &mut Ui, rect: Rect, caption_width: f32, param: Param, view: &View, gestures: &mut Gestures) {
    let mut ui = dimmed_if_idle(ui, rect, param, view);
    let rect = captioned(&ui, rect, caption(param), caption_width);
    if scale(param).is_none() {
        return menu(&mut ui, rect, param, view, gestures);
    }
    let field = Field {
        id: ui.scope_id().with("field"),
        name: &format!("{} value", param.spec().name),
        text: &param.display(view.settings.get(param)),
        ground: theme::WELL,
        parse: &|text| parse(param, text),
        below: None,
    };
    let (response, typed) = field.show(&mut ui, rect);
    if let Some(value) = typed {
        gestures.set(param, value);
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

/// `-inf` takes any level as low as it goes. The engine's refusal names the parameter by its id.
fn parse(param: Param, text: &str) -> Result<f32, String> {
    let spec = param.spec();
    let number = match spec.kind {
        ParamKind::Number { min, max, unit, .. } => units::parse(text, unit).map(|number| match number {
            f32::NEG_INFINITY => min,
            180.0..=360.0 if max - min == 360.0 && unit == "°" => units::wrapped_deg(number),
            _ => number,
        }),
        _ => None,
    };
    let converted = number.and_then(|number| param.parse(&number.to_string()).ok());
    converted.map_or_else(|| param.parse(text), Ok).map_err(|error| error.to_string().replacen(spec.id, spec.name, 1))
}

/// The tooltip: what the control does and, if it is idle, why.
pub fn explain(response: Response, param: Param, view: &View) {
    response.on_hover_ui(|ui| {
        let spec = param.spec();
        ui.label(RichText::new(spec.name).font(theme::bold(12.0)));
        ui.label(spec.help);
        explain_idle(ui, view.wiring.idle(param));
        let reset = format!("Double-click for {}.", param.display(spec.default));
        let hint = match spec.kind {
            ParamKind::Number { unit: "", .. } | ParamKind::Switch => return,
            ParamKind::Number { .. } => {
                format!("Drag or scroll, with Shift for fine steps, or click the value to type. {reset}")
            }
            ParamKind::Choice { .. } => reset,
        };
        ui.label(RichText::new(hint).font(theme::font(10.5)).color(theme::TEXT_SOFT));
    });
}

pub fn explain_idle(ui: &mut Ui, reason: Option<&str>) {
    if let Some(reason) = reason {
        ui.label(RichText::new(format!("No effect now: {reason}.")).color(theme::WARNING));
    }
}
