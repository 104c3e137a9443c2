//! The matrix as text for a spreadsheet.

use crate::panel::wiring::Wiring;

/// The file that `--matrix` reads. No matrix makes binaural output, so there it holds each input's level at each ear.
pub fn table(wiring: &Wiring) -> String {
    if let Some(matrix) = wiring.routing.to_custom_matrix() {
        return periphon_files::matrix_to_csv(&matrix);
    }
    let line = |first: &str, rest: Vec<String>| format!("{first},{}\n", rest.join(","));
    let mut text = line("gain", wiring.columns().iter().map(|column| column.short.clone()).collect());
    for (output, ear) in wiring.outputs().iter().enumerate() {
        let gain = |column| wiring.feeds.get(column, output).map_or(0.0, |feed| feed.route.gain).to_string();
        text += &line(&ear.short, (0..wiring.columns().len()).map(gain).collect());
    }
    text
}
