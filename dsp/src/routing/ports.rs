//! The names and places of a format's channels.

use crate::format::{Convention, Format, Layer, Speaker, SpeakerLayout};
use crate::geometry::Direction;
use crate::plan::{Flow, Formats, Resources};

/// One channel of a format.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Port {
    /// As files and JSON spell it: `M_L030`, `ACN4`, or a custom layout's channel number.
    pub name: String,
    /// For narrow places: `L`, `4`.
    pub short: String,
    /// For people: `Left`, `ACN4, order 2`.
    pub long_name: String,
    /// Where a loudspeaker stands. An LFE has no direction.
    pub direction: Option<Direction>,
    /// `None` for what is no loudspeaker.
    pub layer: Option<Layer>,
    /// Made by surround decoding, height extraction or the upmix.
    pub is_derived: bool,
}

impl Port {
    fn new(name: String, short: String, long_name: String) -> Self {
        Self { name, short, long_name, direction: None, layer: None, is_derived: false }
    }

    fn numbered(channel: usize, kind: &str) -> Self {
        let number = (channel + 1).to_string();
        Self::new(number.clone(), number, format!("{kind} {}", channel + 1))
    }

    fn of_speaker(speaker: &Speaker) -> Self {
        let named = match speaker.label {
            Some(label) => Self::new(label.name().into(), label.short().into(), label.long_name().into()),
            None => Self::numbered(speaker.channel, "Speaker"),
        };
        Self { direction: (!speaker.is_lfe()).then_some(speaker.direction), layer: Some(speaker.layer), ..named }
    }

    fn of_scene(convention: Convention, channel: usize) -> Self {
        let name = convention.channel_name(channel);
        let order = (0..).find(|&order| channel < convention.channel_count(order)).unwrap_or(0);
        Self::new(name.clone(), name.trim_start_matches("ACN").to_owned(), format!("{name}, order {order}"))
    }
}

pub(super) fn sources(formats: &Formats, flow: &Flow, resources: &Resources) -> Vec<Port> {
    let mut ports = match flow.scene {
        None => of_speaker_layout(&flow.sources(resources)),
        Some(scene) => {
            let mut ports = of_scene(scene.convention, formats.input_count);
            for channel in scene.upmixed_channels() {
                // A circular scene has fewer channels than the harmonics that the upmixed ones follow.
                ports.extend((ports.len()..channel).map(|gap| Port::numbered(gap, "Unused channel")));
                ports.push(Port::of_scene(Convention::Ambix, channel));
            }
            ports
        }
    };
    for (index, port) in ports.iter_mut().skip(formats.input_count).enumerate() {
        // Only fill derives speakers that have no label.
        if port.layer.is_some() && port.name.parse::<usize>().is_ok() {
            let number = index + 1;
            (port.name, port.short, port.long_name) =
                (format!("FILL{number}"), format!("F{number}"), format!("Fill {number}"));
        }
        port.is_derived = true;
    }
    ports
}

pub(super) fn outputs(flow: &Flow, resources: &Resources) -> Vec<Port> {
    match (flow.outputs(resources), flow.to) {
        (Some(outputs), _) => of_speaker_layout(&outputs),
        (_, Format::Ambisonic(convention, _)) => of_scene(convention, flow.output_count),
        _ => {
            let ears = flow.to.channel_names().into_iter().zip([("L", "Left ear"), ("R", "Right ear")]);
            ears.map(|(name, (short, long_name))| Port::new(name, short.into(), long_name.into())).collect()
        }
    }
}

fn of_speaker_layout(speaker_layout: &SpeakerLayout<'_>) -> Vec<Port> {
    let mut ports: Vec<Port> =
        (0..speaker_layout.channel_count()).map(|channel| Port::numbered(channel, "Unused channel")).collect();
    speaker_layout.speakers.iter().for_each(|speaker| ports[speaker.channel] = Port::of_speaker(speaker));
    ports
}

fn of_scene(convention: Convention, channel_count: usize) -> Vec<Port> {
    (0..channel_count).map(|channel| Port::of_scene(convention, channel)).collect()
}
