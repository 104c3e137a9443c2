//! Works out a render before it starts: what the input is, what the output will be, and what to tell the user.

mod advice;
mod input;

use std::path::Path;

use periphon_dsp::{Bus, Files, Format, Param, ParamKind, Routing, Settings};
use periphon_files::FileError;

use crate::Refusal;
use crate::arguments::Request;
use crate::audio::{Content, Header};
use crate::automation::{Automation, Event};
pub(crate) use advice::Advice;
use input::Input;
pub(crate) use input::candidates;

const SAMPLE_RATES: std::ops::RangeInclusive<u32> = 8_000..=384_000;

pub(crate) struct Plan {
    /// At the start.
    pub(crate) settings: Settings,
    pub(crate) files: Files,
    /// None where the channels are only copied.
    pub(crate) bus: Option<Bus>,
    /// Those after the start and before the end.
    pub(crate) events: Vec<Event>,
    /// None where no one format describes the whole output.
    pub(crate) output: Option<Content>,
    pub(crate) output_channels: usize,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
}

impl Plan {
    pub(crate) fn new(
        mut request: Request,
        path: &Path,
        header: &Header,
        mut automation: Automation,
    ) -> Result<Self, Refusal> {
        let rate = header.sample_rate;
        if !SAMPLE_RATES.contains(&rate) {
            let cause = format!("its sample rate is {rate} Hz, and Periphon takes 8 to 384 kHz; resample it first");
            return Err(FileError::new(cause).in_file(path).into());
        }
        let mut warnings = Vec::new();
        let within =
            automation.events.partition_point(|event| header.frames.is_none_or(|end| event.frame(rate) < end.max(1)));
        if let Some(event) = automation.events.get(within) {
            warnings.push(
                automation.about(event, "this row and the later ones lie after the end of the audio").to_string(),
            );
        }
        automation.events.truncate(within);
        // Rows at the very start are the starting state, so that the first sound does not glide in from another.
        let at_start = automation.events.partition_point(|event| event.frame(rate) == 0);
        for event in &automation.events[..at_start] {
            request.settings.set(event.param, event.value);
            request.given.push(event.param);
        }
        let events = automation.events[at_start..].to_vec();

        let input = Input::identify(&mut request, header, &events).map_err(|error| error.in_file(path))?;
        request.check_rooms()?;
        for event in &events {
            request.check_room(event.param, event.value).map_err(|cause| automation.about(event, cause))?;
        }
        let about_input = |text: &String| format!("{}: {text}", path.display());
        warnings.extend(input.warning.iter().map(about_input));
        let mut plan = Self {
            settings: request.settings,
            files: request.files.clone(),
            bus: input.bus,
            events,
            output: header.declared.as_content().cloned(),
            output_channels: header.channels,
            warnings,
            notes: input.note.iter().map(about_input).collect(),
        };
        if let Some(bus) = plan.bus {
            plan.follow_events(bus, Advice::new(&request, &plan.events), rate);
        }
        Ok(plan)
    }

    /// Visits every state that the render will be in, for its output format and for what it cannot do.
    fn follow_events(&mut self, bus: Bus, mut advice: Advice, sample_rate: u32) {
        let mut outputs: Vec<Content> = Vec::new();
        let mut visit = |settings: &Settings| {
            let routing = Routing::new(settings, bus, &self.files);
            advice.consider(&routing);
            let output = output_of(&routing, settings, &self.files);
            if !outputs.contains(&output) {
                outputs.push(output);
            }
        };
        let mut settings = self.settings;
        visit(&settings);
        for together in self.events.chunk_by(|a, b| a.frame(sample_rate) == b.frame(sample_rate)) {
            let before = shape(&settings);
            together.iter().for_each(|event| settings.set(event.param, event.value));
            if shape(&settings) != before {
                visit(&settings);
            }
        }
        self.warnings.extend(advice.warnings());

        let widest = outputs.iter().max_by_key(|output| output.channel_count()).expect("the start was visited");
        self.output_channels = widest.channel_count();
        // A lower order of a scene is the same scene with silent channels.
        let is_one_format = outputs.iter().all(|output| match (output.format, widest.format) {
            (Format::Ambisonic(convention, _), Format::Ambisonic(widest, _)) => convention == widest,
            _ => output == widest,
        });
        // The input's own mask may say more than its format does, such as whether surrounds are side or back.
        let unchanged = self.output.take().filter(|input| input.mask != 0 && input.format == widest.format);
        self.output = is_one_format.then(|| unchanged.unwrap_or_else(|| widest.clone()));
        if !is_one_format {
            self.notes.push("The output format changes on the way, so the file declares none.".into());
        }
    }
}

/// All that decides which stages run. Gains and angles do not, so a dense sweep of them costs nothing here.
fn shape(settings: &Settings) -> impl PartialEq + use<> {
    let choices = Param::ALL.iter().filter(|param| matches!(param.spec().kind, ParamKind::Choice { .. }));
    let nearness = settings.get(Param::Distance).total_cmp(&settings.get(Param::DistanceReference));
    (choices.map(|&param| settings.get(param)).collect::<Vec<_>>(), nearness)
}

pub(crate) fn output_of(routing: &Routing, settings: &Settings, files: &Files) -> Content {
    let is_same = settings.get(Param::To) == Param::To.spec().default;
    Content::new(routing.to(), if is_same { &files.from_room } else { &files.to_room }.as_ref())
}
