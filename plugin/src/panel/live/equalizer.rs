//! The curves of the headphones' or the speakers' equalizer.

use egui::{Align2, Rect, Ui};
use periphon_dsp::Routing;

use crate::panel::theme;
use crate::panel::view::View;
use crate::panel::widgets::{self, Plot};

/// From the middle of the plot to its top. The first that holds every curve is taken.
const RANGES_DB: [f32; 4] = [9.0, 15.0, 24.0, 36.0];

/// For each output, the gains in dB at the plot's frequencies. There are none unless an equalizer plays.
pub fn curves(routing: &Routing) -> Vec<Vec<f32>> {
    let (frequencies_hz, count) =
        (Vec::from_iter(Plot::frequencies_hz()), routing.equalizer().map_or(0, |_| routing.outputs().len()));
    (0..count).map(|output| routing.equalizer_gains_db(output, &frequencies_hz)).collect()
}

pub fn show(ui: &Ui, rect: Rect, view: &View) {
    let widgets::Card { tools, body } = widgets::card(ui, rect, "Equalizer");
    let caption = match view.focus.output().and_then(|output| view.wiring.outputs().get(output)) {
        Some(port) => format!("{}, dB", port.short),
        None => format!("{}, dB", view.wiring.routing.equalizer().map_or("", |equalizer| equalizer.name())),
    };
    widgets::fitted_text(ui.painter(), tools, Align2::RIGHT_CENTER, &caption, theme::font(10.5), theme::TEXT_FAINT);
    plot(ui, body, view);
}

/// The output under the pointer stands out. Where all outputs are alike, there is one curve.
pub fn plot(ui: &Ui, rect: Rect, view: &View) {
    let curves = &view.wiring.equalizer_curves;
    let extreme_db = curves.iter().flatten().fold(0.0, |extreme_db, gain_db| gain_db.abs().max(extreme_db));
    let range_db = RANGES_DB.into_iter().find(|&range_db| extreme_db <= range_db).unwrap_or(RANGES_DB[3]);
    let plot = Plot::new(ui.painter(), rect, range_db);
    let draw = |curve: &Vec<f32>, color, is_filled| {
        plot.curve(ui.painter(), Plot::frequencies_hz().zip(curve.iter().copied()), color, is_filled);
    };
    let are_alike = curves.iter().all(|curve| *curve == curves[0]);
    let main = view.focus.output().or(are_alike.then_some(0)).and_then(|output| curves.get(output));
    let color = theme::OUTPUT.gamma_multiply(if main.is_some() { 0.25 } else { 0.8 });
    curves.iter().filter(|&curve| Some(curve) != main).for_each(|curve| draw(curve, color, false));
    main.into_iter().for_each(|curve| draw(curve, theme::OUTPUT, true));
    widgets::announce(ui, rect, "Curves of the equalizer");
}
