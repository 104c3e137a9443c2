//! Levels over frequency, as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::prelude::*;

use crate::studio::Studio;

/// Told apart by those who see few colours, too.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    BLACK,
];

pub struct Curve {
    pub name: String,
    /// Hz and dB.
    pub points: Vec<(f64, f64)>,
}

/// Does nothing unless a folder for plots was given.
pub fn draw(studio: &Studio, name: &str, title: &str, range_db: Range<f64>, curves: &[Curve]) -> Result<()> {
    let Some(folder) = &studio.options.plots else { return Ok(()) };
    let path = folder.join(name).with_extension("svg");
    let area = SVGBackend::new(&path, (760, 340)).into_drawing_area();
    area.fill(&WHITE)?;
    let points = &curves[0].points;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 18))
        .margin(12)
        .x_label_area_size(26)
        .y_label_area_size(56)
        .build_cartesian_2d((points[0].0..points[points.len() - 1].0).log_scale(), range_db.clone())?;
    chart
        .configure_mesh()
        .x_label_formatter(&|&hz| if hz < 999.0 { format!("{hz:.0} Hz") } else { format!("{:.0} kHz", hz / 1e3) })
        .y_label_formatter(&|level_db| format!("{level_db:.0} dB"))
        .label_style(("sans-serif", 14))
        .max_light_lines(0)
        .draw()?;
    for (curve, colour) in curves.iter().zip(COLOURS) {
        let style = colour.stroke_width(2);
        let shown = curve.points.iter().map(|&(hz, level_db)| (hz, level_db.clamp(range_db.start, range_db.end)));
        let series = chart.draw_series(LineSeries::new(shown, style))?;
        series.label(&curve.name).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::LowerLeft)
        .label_font(("sans-serif", 14))
        .background_style(WHITE.mix(0.85))
        .draw()?;
    Ok(area.present()?)
}
