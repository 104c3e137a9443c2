//! `periphon layouts`: every format, with its channels.

use std::fmt::Write;

use clap::ArgMatches;
use periphon_dsp::{ChannelOrder, Convention, Label, Layout};
use periphon_io::phrases::channel_counts;
use serde_json::{Map, Value, json};

pub(crate) fn run(arguments: &ArgMatches) -> String {
    if arguments.get_flag("json") { format!("{}\n", Value::from_iter(Layout::all().map(as_json))) } else { table() }
}

fn as_json(layout: Layout) -> Value {
    let names = |order| layout.labels(order).iter().map(|label| label.name()).collect::<Value>();
    let orders: Map<_, _> = ChannelOrder::ALL.iter().map(|&order| (order.name().to_owned(), names(order))).collect();
    json!({"name": layout.name(), "channels": names(ChannelOrder::Wav), "orders": orders, "wav_mask": layout.wav_mask()})
}

fn table() -> String {
    let mut text = String::from("Speaker layouts in wav order, and in itu and film order where those differ\n");
    for layout in Layout::all() {
        let shorts = |order| layout.labels(order).iter().map(|label| label.short()).collect::<Vec<_>>().join(" ");
        let _ = writeln!(text, "  {:<14}{:>3}  {}", layout.name(), layout.channel_count(), shorts(ChannelOrder::Wav));
        for &order in
            ChannelOrder::ALL.iter().filter(|&&order| layout.labels(order) != layout.labels(ChannelOrder::Wav))
        {
            let _ = writeln!(text, "  {:>17}  {}", order.name(), shorts(order));
        }
    }
    text += "\nOther formats\n";
    for &convention in Convention::ALL {
        let _ = writeln!(text, "  {:<14}Ambisonics in {}", convention.name(), channel_counts(convention));
    }
    text += "  binaural      Headphones, as an output only\n  FILE.json     A custom layout, from a layout file\n";
    text += "\nChannels, with azimuth (positive to the left) and elevation\n";
    for label in Label::ALL {
        let place = label.direction().map(|to| format!("{:>5}° {:>4}°", to.azimuth_deg, to.elevation_deg));
        let _ = writeln!(
            text,
            "  {:<6}{:<7}{:<12}  {}",
            label.short(),
            label.name(),
            place.unwrap_or_default(),
            label.long_name()
        );
    }
    text
}
