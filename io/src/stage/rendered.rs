//! Any file through the engine.

use periphon_dsp::{Bus, Engine, InputFormat, NoticeKind, Origin, OutputFormat, Resources, Routing, Settings};

use crate::phrases::too_many_channels;
use crate::{Content, Declared, Error, ErrorKind, Processor, Reader, SAMPLE_RATES, adm};

impl Reader {
    /// A reader of this audio in the output format of `settings`, without the engine's latency.
    ///
    /// The input format is the one in `settings`, or else what the file declares, or else the usual one for so many
    /// channels. An ADM master is rendered. What had to be assumed or left out is added to [`Header::warnings`].
    ///
    /// # Errors
    /// [`ErrorKind::UnknownFormat`] if nothing says what the channels are, and [`ErrorKind::Mismatch`] if the settings do
    /// not fit the file.
    ///
    /// [`Header::warnings`]: crate::Header::warnings
    pub fn rendered(self, settings: &Settings, resources: &Resources) -> Result<Self, Error> {
        self.check_sample_rate()?;
        let (mut reader, master) = adm::open(self, settings, resources, &adm::Options::default())?;
        let mut settings = master.as_ref().map_or(*settings, |master| master.engine_settings(*settings));
        let (mut resources, has_pair) = (resources.clone(), master.is_some_and(|master| master.has_head_locked_pair));
        let is_same = settings.output() == OutputFormat::Same;
        let trimmed_layout = reader.header.trimmed_layout().filter(|_| settings.input() == InputFormat::Auto).cloned();
        match trimmed_layout {
            Some(_) if is_same => reader.header.forget_speaker_trims(),
            Some(_) => reader = reader.without_speaker_trims(),
            None => {}
        }
        let (mut reader, declared) = reader.into_declared(settings.input())?;
        if let Some(layout) = declared.as_ref().and_then(|content| content.custom_layout.clone()) {
            (settings, resources.input_layout) = (settings.with_input(InputFormat::Custom), Some(layout));
        }
        let channels = reader.header.channels - if has_pair { 2 } else { 0 };
        if channels > periphon_dsp::MAX_CHANNELS {
            return Err(reader.error(ErrorKind::LimitExceeded, too_many_channels(channels)));
        }
        let bus = Bus::file(channels, declared.map(|content| content.format));
        let routing = Routing::of(&settings, bus, &resources);
        let input = Content::new(routing.from(), resources.input_layout.as_ref());
        if routing.origin() == Origin::Guessed {
            return Err(
                reader.error(ErrorKind::UnknownFormat, format!("it does not say what its {channels} channels are"))
            );
        }
        if input.channel_count() != channels {
            let cause = format!("it has {channels} channels, but {input} has {}", input.channel_count());
            return Err(reader.error(ErrorKind::Mismatch, cause));
        }
        for notice in routing.notices() {
            match notice.kind {
                NoticeKind::NoCustomLayout => return Err(reader.error(ErrorKind::Mismatch, notice.text)),
                NoticeKind::DroppedLfe => {}
                _ => reader.header.warnings.push(notice.text),
            }
        }

        // Where the layout stays the same, the output holds its trims only if the input did.
        let kept = trimmed_layout.or_else(|| Some(resources.input_layout.as_ref()?.without_trims().into()));
        let content = Content::new(routing.to(), if is_same { &kept } else { &resources.output_layout }.as_ref());
        let engine = Engine::on_demand(reader.header.sample_rate as f32, bus, &resources, &settings);
        let mut reader = match has_pair {
            true => reader.processed(WithHeadLockedPair(engine), content.channel_count()),
            false => reader.processed(engine, content.channel_count()),
        };
        reader.header.metadata.drop_tracks();
        reader.header.metadata.drop_loudness();
        reader.header.declared = Declared::Content { content, by: "the settings that it is rendered with" };
        Ok(reader)
    }

    /// Refuses a sample rate that the engine does not take.
    pub fn check_sample_rate(&self) -> Result<(), Error> {
        let rate = self.header.sample_rate;
        let cause = format!("its sample rate is {rate} Hz, and Periphon takes 8 to 384 kHz; resample it first");
        if SAMPLE_RATES.contains(&rate) { Ok(()) } else { Err(self.error(ErrorKind::LimitExceeded, cause)) }
    }

    /// A reader of just the declared format's channels, and that format, unless `named` is another.
    fn into_declared(mut self, named: InputFormat) -> Result<(Self, Option<Content>), Error> {
        let is_followed = |content: &Content| {
            named == InputFormat::Auto || named != InputFormat::Custom && named.name() == content.format.name()
        };
        match self.header.declared.clone() {
            Declared::Content { content, .. } if is_followed(&content) => Ok((self, Some(content))),
            Declared::Mapped { content, mapping, .. } if is_followed(&content) => {
                self.header.warnings.extend(mapping.remarks(&content, 0));
                Ok((self.mapped(mapping.map), Some(content)))
            }
            Declared::Unplayable(reason) if named == InputFormat::Auto => {
                Err(self.error(ErrorKind::UnknownFormat, reason))
            }
            _ => Ok((self, None)),
        }
    }
}

/// An engine whose last two channels are a head-locked pair.
struct WithHeadLockedPair(Engine);

impl Processor for WithHeadLockedPair {
    fn latency_frames(&self) -> usize {
        self.0.latency_frames()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        if let [own @ .., left, right] = channels {
            self.0.process_with_head_locked(own, [left, right]);
        }
    }
}
