//! `periphon matrix`: the gains from each input to each output.

use std::fmt::Write;

use clap::ArgMatches;
use periphon_dsp::{Bus, Format, InputFormat, Port, Route, Routing, equalizer_gain_db};
use periphon_files::matrix_to_csv;
use periphon_io::Content;
use serde_json::{Value, json};

use crate::arguments::Request;
use crate::plan::{Advice, output_of};
use crate::{Refusal, console};

/// Where the legend shows each equalizer's gain.
const LEGEND_HZ: [f32; 5] = [100.0, 1000.0, 4000.0, 8000.0, 12_000.0];

#[derive(Clone, Copy, Default)]
struct Cell {
    gain: f32,
    equalizer: u8,
    equalizer_share: f32,
}

pub(crate) fn run(arguments: &ArgMatches) -> Result<String, Refusal> {
    let request = Request::new(arguments)?;
    request.check_layouts()?;
    let routing = Routing::of(&request.settings, Bus::file(input_width(&request)?, None), &request.resources);
    let mut advice = Advice::new(&request, &[]);
    advice.consider(&routing);
    advice.warnings().for_each(console::warn);
    advice.notes().for_each(console::note);

    if arguments.get_flag("csv") {
        return as_csv(&request, &routing);
    }
    let output_gain = 10f32.powf(request.settings.output_gain_db() / 20.0);
    let mut rows = vec![vec![Cell::default(); routing.inputs().len()]; routing.outputs().len()];
    for route in routing.passive_routes() {
        let Route { equalizer, equalizer_share, .. } = route;
        rows[route.output][route.input] = Cell { gain: route.gain * output_gain, equalizer, equalizer_share };
    }
    Ok(if arguments.get_flag("json") { as_json(&routing, &rows) } else { as_table(&request, &routing, &rows) })
}

/// There is no file to tell, so a scene has `from-order`, else `order`, else first order.
fn input_width(request: &Request) -> Result<usize, Refusal> {
    let order = request.settings.input_order().or(request.settings.order()).unwrap_or(1);
    match (request.settings.input(), &request.resources.input_layout) {
        (InputFormat::Layout(layout), _) => Ok(layout.channel_count()),
        (InputFormat::Ambisonic(convention), _) => Ok(convention.channel_count(convention.max_order().min(order))),
        (_, Some(layout)) => Ok(layout.channel_count()),
        _ => Err("--from auto needs a file; name the format, which `periphon info FILE` tells".into()),
    }
}

fn as_csv(request: &Request, routing: &Routing) -> Result<String, Refusal> {
    let matrix =
        routing.to_custom_matrix().ok_or("binaural output is made by filters, which a table of gains cannot hold")?;
    let mut left_out = routing.beyond_gains();
    left_out.extend((request.settings.output_gain_db() != 0.0).then_some("the output gain"));
    if !left_out.is_empty() {
        console::warn(format!("the table holds only the gains of the conversion, without {}", left_out.join(", ")));
    }
    Ok(matrix_to_csv(&matrix))
}

fn as_json(routing: &Routing, rows: &[Vec<Cell>]) -> String {
    let names = |ports: &[Port]| ports.iter().map(|port| port.name.as_str()).collect::<Value>();
    let table =
        |value: fn(&Cell) -> Value| rows.iter().map(|row| row.iter().map(value).collect::<Value>()).collect::<Value>();
    let value = json!({
        "from": names(routing.inputs()),
        "to": names(routing.outputs()),
        "gains": table(|cell| number(cell.gain)),
        "equalizers": table(|cell| cell.equalizer.into()),
        "equalizer_shares": table(|cell| number(cell.equalizer_share)),
    });
    format!("{value}\n")
}

/// Through text, because widening 0.8 would print 0.800000011920929.
fn number(value: f32) -> Value {
    value.to_string().parse::<f64>().ok().into()
}

fn as_table(request: &Request, routing: &Routing, rows: &[Vec<Cell>]) -> String {
    let from = Content::new(routing.from(), request.resources.input_layout.as_ref());
    let to = output_of(routing, &request.settings, &request.resources);
    let cells = || rows.iter().flatten();
    // Decibels would hide the signs that Ambisonics and matrix decoding live on.
    let is_signed = cells().any(|cell| cell.gain < 0.0);
    let spell = |cell: &Cell| match cell.gain {
        0.0 => ".".to_owned(),
        gain => {
            let level = if is_signed {
                format!("{gain:+.3}")
            } else {
                format!("{:.1}", (200.0 * gain.log10()).round() / 10.0 + 0.0)
            };
            match cell.equalizer {
                0 => level,
                equalizer if cell.equalizer_share == 1.0 => format!("{level} e{equalizer}"),
                equalizer => format!("{level} e{equalizer}:{:.0}%", 100.0 * cell.equalizer_share),
            }
        }
    };
    let names = |content: &Content, ports: &[Port]| -> Vec<String> {
        let is_scene = matches!(content.format, Format::Ambisonic(..));
        ports.iter().map(|port| if is_scene { &port.name } else { &port.short }.clone()).collect()
    };
    let (inputs, outputs) = (names(&from, routing.inputs()), names(&to, routing.outputs()));
    let width = 2 + cells().map(|cell| spell(cell).len()).chain(outputs.iter().map(String::len)).max().unwrap_or(0);
    let line = |name: &str, cells: Vec<String>| {
        cells.iter().fold(format!("{name:<5}"), |line, cell| format!("{line}{cell:>width$}")) + "\n"
    };

    let unit = if is_signed { "as factors" } else { "in dB" };
    let mut text = format!("From {from} (rows) to {to} (columns), {unit}\n\n") + &line("", outputs);
    for (input, name) in inputs.iter().enumerate() {
        text += &line(name, rows.iter().map(|row| spell(&row[input])).collect());
    }
    let mut equalizers: Vec<u8> = cells().map(|cell| cell.equalizer).filter(|&equalizer| equalizer != 0).collect();
    equalizers.sort_unstable();
    equalizers.dedup();
    if !equalizers.is_empty() {
        text += &LEGEND_HZ.iter().fold("\nEqualizer, dB".to_owned(), |line, hz| format!("{line}{hz:>7} Hz"));
        for equalizer in equalizers {
            let _ = write!(text, "\ne{equalizer:<12}");
            text.extend(LEGEND_HZ.map(|hz| format!("{:>10.1}", equalizer_gain_db(equalizer, hz))));
        }
        text += "\n";
    }
    if cells().any(|cell| cell.equalizer != 0 && cell.equalizer_share < 1.0) {
        text += "On a raised speaker, only the share after the colon passes the equalizer.\n";
    }
    let filled: Vec<&str> =
        routing.filled_outputs().iter().map(|&output| routing.outputs()[output].short.as_str()).collect();
    if !filled.is_empty() {
        text += &format!("\nFill follows the signal, so it has no fixed gains. It feeds {}.\n", filled.join(", "));
    }
    if to.custom_layout.is_some() {
        text += "\nThe layout's delay and gain trims follow these gains.\n";
    }
    text
}
