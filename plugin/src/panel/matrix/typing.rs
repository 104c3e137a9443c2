//! Typing a gain into a cell, which makes the matrix the user's own.

use std::sync::Arc;

use egui::{Id, Rect, Ui, vec2};
use periphon_dsp::{CustomMatrix, Format};

use crate::link::Side;
use crate::panel::intents::{Edit, Intents, TypedGain};
use crate::panel::numbers::{decibels, gain_of, signed};
use crate::panel::view::View;
use crate::panel::widgets::{self, Field};
use crate::panel::{theme, units};

pub const HINT: &str = "Click a cell to type a gain of your own.";
const REFUSAL: &str = "Type a level up to +24 dB, such as −3, or a factor such as 0.5x, or off. Add inv to invert it";
const INVERTED: [&str; 4] = ["inverted", "invert", "inv", "ø"];

/// A cell by its column and its row.
pub type Cell = [usize; 2];

/// A custom matrix has a column for each input, and cannot make binaural output.
pub fn is_possible([column, row]: Cell, view: &View) -> bool {
    column < view.wiring.ports(Side::From).len()
        && row < view.wiring.outputs().len()
        && view.wiring.format(Side::To) != Format::Binaural
}

/// The cell that is being typed in.
#[derive(Default)]
pub struct Typing(Option<Cell>);

impl Typing {
    /// `place` tells where a cell is, within `frame`. A cell that was `clicked` is typed in next.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        frame: Rect,
        place: impl Fn(Cell) -> Rect,
        clicked: Option<Cell>,
        view: &View,
        intents: &mut Intents,
    ) {
        if let Some(cell) = self.0.take().filter(|&cell| is_possible(cell, view)) {
            let cell_rect = place(cell);
            let size = vec2(cell_rect.width().max(84.0), 20.0);
            let centre = frame.shrink2((size / 2.0).min(frame.size() / 2.0)).clamp(cell_rect.center());
            field(
                &mut widgets::region(ui, frame, "typed gain"),
                Rect::from_center_size(centre, size),
                cell,
                view,
                intents,
            );
            self.0 = ui.memory(|memory| memory.has_focus(id(cell))).then_some(cell);
        }
        if let Some(cell) = clicked.filter(|&cell| is_possible(cell, view)) {
            self.0 = Some(cell);
            ui.memory_mut(|memory| memory.request_focus(id(cell)));
            ui.ctx().request_repaint();
        }
    }
}

fn id(cell: Cell) -> Id {
    Id::unique(("typed gain", cell))
}

fn field(ui: &mut Ui, rect: Rect, cell @ [input, output]: Cell, view: &View, intents: &mut Intents) {
    let text = text(view.wiring.feeds.get(input, output).map_or(0.0, |feed| feed.route.gain));
    let field =
        Field { id: id(cell), name: "Gain of the cell", text: &text, ground: theme::WELL, parse: &parse, below: None };
    let routing = &view.wiring.routing;
    if let (_, Some(gain)) = field.show(ui, rect)
        && let Some(shown) = routing.to_custom_matrix()
    {
        intents.edits.push(Edit::SetGain(TypedGain {
            shown: Arc::new(shown),
            lost: routing.beyond_gains(),
            output,
            input,
            gain,
        }));
    }
}

fn text(gain: f32) -> String {
    if gain == 0.0 {
        return "off".into();
    }
    format!("{} dB{}", signed(decibels(gain), 1), if gain < 0.0 { " inv" } else { "" })
}

/// A bare number is in dB, as the cells show it. Returns a linear gain.
fn parse(text: &str) -> Result<f32, String> {
    let text = text.trim().to_lowercase();
    let inverted = INVERTED.iter().find_map(|word| text.strip_suffix(word).or(text.strip_prefix(word)));
    let negative_factor = text.strip_prefix('-').filter(|rest| rest.ends_with(['x', '×', '%']));
    let (level, sign) = inverted.or(negative_factor).map_or((text.as_str(), 1.0), |rest| (rest, -1.0));
    // By way of decibels a factor would not stay exact.
    let factor = level.trim().strip_suffix(['x', '×']).and_then(|factor| factor.trim().parse().ok());
    let gain = if text.is_empty() { Some(0.0) } else { factor.or_else(|| units::parse(level, "dB").map(gain_of)) };
    // Adding zero turns −0 into 0.
    gain.filter(|gain| (0.0..=CustomMatrix::MAX_GAIN).contains(gain))
        .map(|gain| sign * gain + 0.0)
        .ok_or_else(|| REFUSAL.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_is_a_level_or_a_factor_and_may_be_inverted() {
        for (typed, expected) in [
            ("0", 1.0),
            ("-20", 0.1),
            ("-20 dB inv", -0.1),
            ("0.25x", 0.25),
            ("-50%", -0.5),
            ("Ø 0", -1.0),
            ("off", 0.0),
            ("", 0.0),
        ] {
            assert!((parse(typed).unwrap() - expected).abs() < 1e-6, "{typed}");
            assert!((parse(&text(expected).replace('−', "-")).unwrap() - expected).abs() < 0.002, "{typed}");
        }
        assert!(["25", "17x", "loud", "inv", "3 m", "inf"].iter().all(|typed| parse(typed).is_err()));
    }
}
