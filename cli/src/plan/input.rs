//! Settles what a file's channels are, between what it declares and what the flags say.

use periphon_dsp::{Bus, ChannelOrder, Convention, Format, InputFormat, Layout, MAX_CHANNELS, Origin, Param, Routing};
use periphon_io::phrases::channel_numbers;
use periphon_io::phrases::too_many_channels;
use periphon_io::phrases::{channel_counts, excerpt};
use periphon_io::{ChannelMap, Content, Declared, Error, ErrorKind, Header, Reader};

use crate::arguments::Request;

const HEAD_LOCKED_CHANNELS: usize = 2;

#[derive(Default)]
pub(super) struct Input {
    /// None where the channels are only copied.
    pub(super) bus: Option<Bus>,
    /// None for a copy of channels that nothing declares.
    pub(super) content: Option<Content>,
    /// The format is only taken from the number of channels.
    pub(super) is_assumed: bool,
    /// The bus's channels are not just the file's.
    pub(super) is_mapped: bool,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
    /// How the bus's channels, and a head-locked pair after them, are made of the file's.
    map: Option<ChannelMap>,
}

impl Input {
    /// Adds to `request` what only the file knows. The reader that comes back gives the bus's channels.
    pub(super) fn identify(request: &mut Request, reader: Reader, may_copy: bool) -> Result<(Self, Reader), Error> {
        let mut input = Self::of_header(request, &reader.header, may_copy)
            .map_err(|cause| reader.error(ErrorKind::UnknownFormat, cause))?;
        for text in input.warnings.iter_mut().chain(&mut input.notes) {
            *text = reader.about(&text);
        }
        let map = input.map.take().filter(|map| !map.changes_nothing(reader.header.channels));
        input.is_mapped = map.is_some();
        Ok((input, map.into_iter().fold(reader, Reader::mapped)))
    }

    fn of_header(request: &mut Request, header: &Header, may_copy: bool) -> Result<Self, String> {
        let (mut input, flag) = (Self::default(), request.flag_for_from());
        let is_auto = request.is_default(Param::From);
        let may_copy = may_copy && !request.is_head_locked && !request.has_resources();
        let locked = if request.is_head_locked { HEAD_LOCKED_CHANNELS } else { 0 };
        let own_channels = header.channels.saturating_sub(locked);
        let (declared, mapping) = match &header.declared {
            // The track names go along, and say the same of the copy.
            Declared::Unplayable(_) if may_copy && request.given.is_empty() && header.is_named_by_tracks() => {
                return Ok(input);
            }
            Declared::Unplayable(reason) if is_auto => return Err(reason.clone()),
            Declared::Unplayable(reason) => {
                input.warnings.push(format!("following {flag}, although {reason}"));
                (None, None)
            }
            Declared::Content { content, .. } if content.channel_count() == own_channels => {
                adopt(content, request);
                (Some(content), None)
            }
            Declared::Mapped { content, mapping, .. }
                if mapping.map.reads_only(own_channels) && adopt(content, request) =>
            {
                (Some(content), Some(mapping))
            }
            Declared::Mapped { content, mapping, by } if !mapping.map.reads_only(own_channels) && is_auto => {
                return Err(format!(
                    "by {by} its last two channels are part of its {content}; leave out --head-locked"
                ));
            }
            _ => (None, None),
        };
        let is_taken_for_a_scene = request.is_head_locked && is_auto && declared.is_none();
        if is_taken_for_a_scene {
            request.settings = request.settings.with_input(Convention::Ambix);
        }
        let channels = declared.map_or(own_channels, Content::channel_count);
        if channels > MAX_CHANNELS {
            return Err(too_many_channels(header.channels));
        }
        let bus = Bus::file(channels, declared.map(|content| in_given_order(content.format, request)));
        let routing = Routing::of(&request.settings, bus, &request.resources);
        let is_copy = match routing.origin() {
            Origin::Guessed => leaves_audio_alone(request),
            // With no flags the output is the input, even in an order that `to-channel-order` does not offer.
            _ => request.given.is_empty() && (declared.is_none() || header.declared.survives_a_copy()),
        };
        if may_copy && is_copy {
            return Ok(Self { content: header.declared.as_content().cloned(), ..input });
        }
        if routing.origin() == Origin::Guessed {
            return Err(format!("it does not say what its {channels} channels are; {}", candidates(channels, flag)));
        }

        let from = Content::new(routing.from(), request.resources.input_layout.as_ref());
        let used = from.channel_count();
        input.warnings.extend(check_width(&from, channels, request)?);
        input
            .warnings
            .extend(declared.zip(mapping).into_iter().flat_map(|(content, mapping)| mapping.remarks(content, locked)));
        input.warnings.extend(contradiction(header, &from, flag).filter(|_| !is_auto));
        if header.metadata.is_binaural && routing.to() == Format::Binaural {
            input.warnings.push("it is already binaural, and rendering it to binaural again colours it twice".into());
        }
        if is_auto && header.declared.may_hide_a_scene() {
            input.warnings.push(format!(
                "it is read as {from}, but converters mark any four channels so; if they are Ambisonics, give {flag} \
                 ambix, and if not, {flag} {} ends this warning",
                from.format.name()
            ));
        }
        if routing.origin() == Origin::Usual || is_taken_for_a_scene {
            input.assume(&from, header, flag);
        }
        let own = mapping.map_or_else(|| ChannelMap::picking((0..channels).map(Some)), |mapping| mapping.map.clone());
        input.map = Some(own.first(used).followed_by(ChannelMap::picking((own_channels..header.channels).map(Some))));
        input.bus = Some(if used < channels { Bus::file(used, Some(from.format)) } else { bus });
        // The file's own mask may say more than its format does, such as whether surrounds are side or back.
        let own = declared.filter(|content| content.format == from.format && from.custom_layout.is_none());
        input.content = Some(own.cloned().unwrap_or(from));
        Ok(input)
    }

    /// Names that fit no format make it likely that the tracks are a recorder's microphones, and no mix.
    fn assume(&mut self, from: &Content, header: &Header, flag: &str) {
        let speakers = match from.format {
            Format::Speakers(_) => format!(" ({})", from.short_names().join(" ")),
            _ => String::new(),
        };
        let taken = format!("so it is taken as {from}{speakers}; {flag} says otherwise");
        self.is_assumed = true;
        match header.metadata.track_names().filter(|_| header.channels > 2) {
            Some(names) => {
                self.warnings.push(format!("its track names ({}) are no format, {taken}", excerpt(&names.join(" "))))
            }
            None => self.notes.push(format!("no format is declared, {taken}")),
        }
    }
}

/// A warning if `flag` names another format than the file declares.
fn contradiction(header: &Header, from: &Content, flag: &str) -> Option<String> {
    let (Declared::Content { content, by } | Declared::Mapped { content, by, .. }) = &header.declared else {
        return None;
    };
    let is_same = match (content.format, from.format) {
        (Format::Ambisonic(declared, _), Format::Ambisonic(named, _)) => declared == named,
        // A mask can say neither Ambisonics nor a custom layout, and converters write one all the same.
        (_, Format::Ambisonic(..) | Format::Custom) if header.declared.is_routine() => true,
        _ => {
            content.names() == from.names()
                || content.format != Format::Custom && content.format.name() == from.format.name()
        }
    };
    (!is_same && !header.declared.is_implicit())
        .then(|| format!("following {flag} {}, although by {by} it holds {content}", from.format.name()))
}

/// Refuses a format of another width than the file's. A warning if a scene leaves channels to spare.
fn check_width(from: &Content, channels: usize, request: &Request) -> Result<Option<String>, String> {
    let used = from.channel_count();
    if request.is_head_locked && !matches!(from.format, Format::Ambisonic(..)) {
        return Err(format!("--head-locked on is for a stereo pair after a scene, and {from} is no scene"));
    }
    if used == channels {
        return Ok(None);
    }
    if used > channels || !may_have_spare_channels(from.format, request) {
        return Err(mismatch(from, channels, request));
    }
    let may_be_pair = channels - used == HEAD_LOCKED_CHANNELS && !request.is_head_locked && !request.is_second;
    let hint = if may_be_pair { "; if they are a head-locked pair, add --head-locked on" } else { "" };
    Ok(Some(format!(
        "{from} has {used} channels, so {} left out{hint}",
        channel_numbers(&Vec::from_iter(used..channels))
    )))
}

/// Takes over a declared custom layout, and the declared order of the very layout that `--from` names. False if `--from` names
/// another format.
fn adopt(content: &Content, request: &mut Request) -> bool {
    let is_named = request.settings.input().name() == content.format.name() && request.resources.input_layout.is_none();
    if !request.is_default(Param::From) && !is_named {
        return false;
    }
    request.resources.input_layout = content.custom_layout.clone();
    let input = if content.custom_layout.is_some() { InputFormat::Custom } else { InputFormat::Auto };
    request.settings = request.settings.with_input(input);
    true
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
    let later = Param::ALL.iter().copied().skip_while(|&param| param != Limiter);
    let switches = [
        To,
        FromOrder,
        Order,
        FromChannelOrder,
        ToChannelOrder,
        HeightExtract,
        Yaw,
        Pitch,
        Roll,
        OutputGain,
        CentreTrim,
        SurroundTrim,
        HeightTrim,
        Fill,
    ];
    switches.into_iter().chain(later).all(|param| request.is_default(param))
        && request.settings.distance_m() == request.settings.distance_reference_m()
}

/// Whether the user has said how much of the file is the scene, or wants no more of it than that.
fn may_have_spare_channels(format: Format, request: &Request) -> bool {
    let Format::Ambisonic(_, order) = format else { return false };
    request.settings.input_order().is_some() || request.settings.order().is_some_and(|wanted| wanted <= order)
}

fn mismatch(from: &Content, channels: usize, request: &Request) -> String {
    let besides = if request.is_head_locked { " besides the head-locked pair" } else { "" };
    let has = format!("it has {channels} channel{}{besides}", if channels == 1 { "" } else { "s" });
    let others = candidates(channels, request.flag_for_from());
    let Format::Ambisonic(convention, order) = from.format else {
        return format!("{has}, but {from} has {}; {others}", from.channel_count());
    };
    if !request.is_default(Param::FromOrder) {
        return format!(
            "{has}, but {from} has {}; leave out --from-order, and use --order to upmix",
            from.channel_count()
        );
    }
    let remedy = match channels.checked_sub(from.channel_count()).filter(|_| !request.is_second) {
        Some(HEAD_LOCKED_CHANNELS) if !request.is_head_locked => {
            format!("add --head-locked on if the last two are a stereo pair, or --from-order {order} to leave them out")
        }
        Some(_) => format!("add --from-order {order} to read only the first {}", from.channel_count()),
        None => others,
    };
    format!("{has}, but {} has {}; {remedy}", convention.name(), channel_counts(convention))
}

/// What `flag` could be for so many channels.
pub(crate) fn candidates(channels: usize, flag: &str) -> String {
    let layouts = Layout::all().filter(|layout| layout.channel_count() == channels).map(Layout::name);
    let fits = |convention: &&Convention| {
        convention.order_within(channels).is_some_and(|order| convention.channel_count(order) == channels)
    };
    let names: Vec<&str> =
        layouts.chain(Convention::ALL.iter().filter(fits).map(|convention| convention.name())).collect();
    if names.is_empty() {
        format!("give a layout file as {flag}")
    } else {
        format!("use {flag} {} or a layout file", names.join(", "))
    }
}
