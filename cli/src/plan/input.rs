//! Settles what a file's channels are, between what it declares and what the flags say.

use periphon_dsp::{Bus, ChannelOrder, Convention, Format, Layout, Origin, Param, Routing};
use periphon_files::FileError;

use crate::arguments::Request;
use crate::audio::{Content, Declared, Header, channel_counts};
use crate::automation::Event;

#[derive(Default)]
pub(super) struct Input {
    /// None where the channels are only copied.
    pub(super) bus: Option<Bus>,
    pub(super) note: Option<String>,
    pub(super) warning: Option<String>,
}

impl Input {
    /// Adds to `request` what only the file knows.
    pub(super) fn identify(request: &mut Request, header: &Header, events: &[Event]) -> Result<Self, FileError> {
        let (channels, declared) = (header.channels, header.declared.as_content());
        let mut input = Self::default();
        if let Declared::Unplayable(reason) = &header.declared {
            if request.is_default(Param::From) {
                return Err(FileError::new(reason));
            }
            input.warning = Some(format!("following --from, although {reason}"));
        }
        if let Some(content) = declared {
            adopt(content, request);
            // With no flags the output is the input, even in an order that `to-channel-order` does not offer.
            if request.given.is_empty() && events.is_empty() && header.declared.survives_a_copy() {
                return Ok(input);
            }
        }
        let bus = Bus::file(channels, declared.map(|content| in_given_order(content.format, request)));
        let routing = Routing::new(&request.settings, bus, &request.files);
        let from = Content::new(routing.from(), request.files.from_room.as_ref());
        match routing.origin() {
            Origin::Guessed if events.is_empty() && request.files.head.is_none() && leaves_audio_alone(request) => {
                return Ok(input);
            }
            Origin::Guessed => {
                return Err(FileError::new(format!(
                    "it does not say what its {channels} channels are; {}",
                    candidates(channels)
                )));
            }
            _ if from.channel_count() != channels => return Err(FileError::new(mismatch(&from, channels, request))),
            Origin::Usual => {
                let names = if let Format::Speakers(_) = from.format {
                    format!(" ({})", from.short_names().join(" "))
                } else {
                    String::new()
                };
                input.note =
                    Some(format!("no format is declared, so it is taken as {from}{names}; --from says otherwise"));
            }
            _ => {}
        }
        Ok(Self { bus: Some(bus), ..input })
    }
}

/// Takes over a declared room, and the declared order of the very layout that `--from` names.
fn adopt(content: &Content, request: &mut Request) {
    let Ok(declared) = Param::From.parse(content.format.name()) else { return };
    if request.is_default(Param::From) || request.settings.get(Param::From) == declared {
        if let Some(room) = &content.room {
            request.files.from_room.get_or_insert_with(|| room.clone());
            request.settings.set(Param::From, declared);
        } else if request.files.from_room.is_none() {
            request.settings.set(Param::From, Param::From.spec().default);
        }
    }
}

/// The engine cannot tell `--from-channel-order wav` from no such flag, and would keep the declared order.
fn in_given_order(format: Format, request: &Request) -> Format {
    match format {
        Format::Speakers(speakers) if request.given.contains(&Param::FromChannelOrder) => {
            speakers.layout().map_or(format, |layout| Format::layout(layout, ChannelOrder::Wav))
        }
        _ => format,
    }
}

/// Whether the output is the input, whichever format that is. The other parameters only shape what these turn on.
fn leaves_audio_alone(request: &Request) -> bool {
    use Param::*;
    let switches =
        [To, FromOrder, Order, FromChannelOrder, ToChannelOrder, HeightExtract, Yaw, Pitch, Roll, OutputGain];
    switches.into_iter().all(|param| request.is_default(param))
        && request.settings.get(Distance) == request.settings.get(DistanceReference)
}

fn mismatch(from: &Content, channels: usize, request: &Request) -> String {
    let wanted = match from.format {
        Format::Ambisonic(convention, _) if request.is_default(Param::FromOrder) => {
            format!("{} has {}", convention.name(), channel_counts(convention))
        }
        Format::Ambisonic(convention, _)
            if convention.order_within(channels) != convention.order_within(channels - 1) =>
        {
            let count = from.channel_count();
            return format!(
                "it has {channels} channels, but {from} has {count}; leave out --from-order, and use --order to cut or upmix"
            );
        }
        _ => format!("{from} has {}", from.channel_count()),
    };
    format!("it has {channels} channel{}, but {wanted}; {}", if channels == 1 { "" } else { "s" }, candidates(channels))
}

/// What `--from` could be for so many channels.
pub(crate) fn candidates(channels: usize) -> String {
    let layouts = Layout::all().filter(|layout| layout.channel_count() == channels).map(Layout::name);
    let fits = |convention: &&Convention| {
        convention.order_within(channels).is_some_and(|order| convention.channel_count(order) == channels)
    };
    let names: Vec<&str> =
        layouts.chain(Convention::ALL.iter().filter(fits).map(|convention| convention.name())).collect();
    if names.is_empty() {
        "give a layout file as --from".into()
    } else {
        format!("use --from {} or a layout file", names.join(", "))
    }
}
