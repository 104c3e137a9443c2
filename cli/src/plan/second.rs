//! The plan for `--add`: a second input goes to the first one's output, and is never upmixed.

use std::sync::Arc;

use periphon_dsp::{ChannelOrder, CustomLayout, CustomSpeaker, Format, Param, Settings, Speakers};
use periphon_io::{Content, Reader};

use super::input::Input;
use super::{Plan, speaker_trims};
use crate::Refusal;
use crate::arguments::Request;

/// What describes the first input or derives channels from it, and the output's format, which is already settled.
const NOT_SHARED: &[Param] = &[
    Param::From,
    Param::FromOrder,
    Param::FromChannelOrder,
    Param::To,
    Param::ToChannelOrder,
    Param::Order,
    Param::Upmix,
    Param::UpmixMethod,
    Param::SurroundDecode,
    Param::HeightExtract,
    Param::Fill,
    Param::FillAmount,
    Param::FillCentre,
    Param::FillLfe,
    Param::UpmixAmbience,
    Param::FillSide,
    Param::FillRear,
    Param::FillTop,
];

impl Plan {
    /// All but its `from`.
    pub(crate) fn request_for_second(&self) -> Result<Request, Refusal> {
        let output = self.output.as_ref().ok_or("--add needs one output format, and the automation changes it")?;
        let mut request = Request { is_second: true, ..Request::default() };
        let shared = Param::ALL.iter().filter(|param| !NOT_SHARED.contains(param));
        shared.for_each(|&param| request.settings.set(param, self.settings.get(param)));
        request.resources = self.resources.clone();
        request.resources.input_layout = None;
        aim_at(output, self.settings.get(Param::Order), &mut request)?;
        Ok(request)
    }

    /// The plan for the second input. What there is to say about it is added to this one.
    pub(crate) fn add(&mut self, mut request: Request, reader: Reader) -> Result<(Self, Reader), Refusal> {
        if reader.header.sample_rate != self.sample_rate {
            let (own, first) = (reader.header.sample_rate, self.sample_rate);
            return Err(reader
                .about(format!("its sample rate is {own} Hz, and IN's is {first} Hz; convert it first, with --rate"))
                .into());
        }
        let (reader, _) = speaker_trims::settle(&mut request, reader, &[]);
        let (mut input, reader) = Input::identify(&mut request, reader, false)?;
        request.check_layouts()?;
        if let Some(Content { format: Format::Ambisonic(_, own_order), .. }) = input.content {
            let order = request.settings.order().map_or(own_order, |wanted| wanted.min(own_order));
            if order < own_order {
                let text =
                    format!("its order is {own_order}, and is cut to {order}; --order {own_order} keeps all of it");
                input.warnings.push(reader.about(text));
            }
            set(&mut request.settings, Param::Order, order);
        }
        let events: Vec<_> = self.events.iter().filter(|event| !NOT_SHARED.contains(&event.param)).copied().collect();
        let mut second = Self::of_input(&request, input, &reader, &events);
        self.inputs_name = format!("{} + {}", self.inputs_name, second.inputs_name);
        self.warnings.append(&mut second.warnings);
        self.notes.append(&mut second.notes);
        self.advice.join(&second.advice, |param| !NOT_SHARED.contains(&param));
        Ok((second, reader))
    }
}

fn set(settings: &mut Settings, param: Param, value: impl ToString) {
    settings.set(param, param.parse(&value.to_string()).expect("the value is one of the parameter's own"));
}

/// Spells an output in parameters. Speakers in an order that those cannot spell become a custom layout.
fn aim_at(output: &Content, order_value: f32, request: &mut Request) -> Result<(), Refusal> {
    let settings = &mut request.settings;
    set(settings, Param::To, output.format.name());
    settings.set(Param::Order, order_value);
    request.resources.output_layout = output.custom_layout.clone();
    match output.format {
        Format::Ambisonic(_, order) => set(settings, Param::Order, order),
        Format::Speakers(speakers) => {
            let fits = |order: &&ChannelOrder| {
                speakers.layout().is_some_and(|layout| layout.labels(**order) == speakers.labels())
            };
            if let Some(order) = ChannelOrder::ALL.iter().find(fits) {
                set(settings, Param::ToChannelOrder, order.name());
            } else {
                set(settings, Param::To, Format::Custom.name());
                request.resources.output_layout = Some(Arc::new(as_custom_layout(&speakers)?));
            }
        }
        _ => {}
    }
    Ok(())
}

fn as_custom_layout(speakers: &Speakers) -> Result<CustomLayout, Refusal> {
    let placed = speakers.labels().iter().enumerate().map(|(channel, &label)| CustomSpeaker {
        direction: label.direction().unwrap_or_default(),
        radius_m: 1.0,
        gain: 1.0,
        channel: Some(channel),
        label: Some(label),
    });
    CustomLayout::new("IN's speakers", placed.collect())
        .map_err(|error| format!("--add needs --to here, because {error}").into())
}
