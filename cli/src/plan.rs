//! Works out a render before it starts: what the input is, what the output will be, and what to tell the user.

mod advice;
mod input;
mod second;
mod speaker_trims;

use std::sync::Arc;

use periphon_dsp::{Bus, CustomLayout, Format, Layout, OutputFormat, Param, ParamKind, Resources, Routing, Settings};
use periphon_io::{Content, Reader};

use crate::Refusal;
use crate::arguments::{Request, ResourceFlag};
use crate::automation::{Automation, Event};
pub(crate) use advice::Advice;
use input::Input;
pub(crate) use input::candidates;

pub(crate) struct Plan {
    /// At the start.
    pub(crate) settings: Settings,
    pub(crate) resources: Resources,
    pub(crate) sample_rate: u32,
    /// None where the channels are only copied.
    pub(crate) bus: Option<Bus>,
    /// Whether a stereo pair follows the bus's channels, to be added as it is.
    pub(crate) is_head_locked: bool,
    /// Those that have acted on an ADM master already.
    pub(crate) applied_params: Vec<Param>,
    /// The layout whose delays and gains the input holds, if they pass to the output as they are.
    pub(crate) kept_trims: Option<Arc<CustomLayout>>,
    /// Those after the start.
    pub(crate) events: Vec<Event>,
    /// None for a copy of channels that nothing declares.
    pub(crate) input: Option<Content>,
    /// Such as `5.1 + stereo`.
    pub(crate) inputs_name: String,
    /// None where no one format describes the whole output.
    pub(crate) output: Option<Content>,
    /// Each of the output's channels is the same one of the input.
    pub(crate) keeps_channels: bool,
    /// It keeps the channels, and nothing but their number says what those are.
    pub(crate) is_output_assumed: bool,
    pub(crate) output_channels: usize,
    notes: Vec<String>,
    warnings: Vec<String>,
    advice: Advice,
}

/// What an input is under these flags, and a reader of just that format's channels. Says what had to be assumed.
pub(crate) fn identify(request: &mut Request, reader: Reader) -> Result<(Reader, Content), Refusal> {
    let (input, reader) = Input::identify(request, reader, false)?;
    input.warnings.iter().for_each(crate::console::warn);
    input.notes.iter().for_each(crate::console::note);
    Ok((reader, input.content.expect("only a copy leaves the format open")))
}

impl Plan {
    /// The reader that comes back gives the channels that the plan expects.
    pub(crate) fn new(
        mut request: Request,
        reader: Reader,
        automation: &Automation,
    ) -> Result<(Self, Reader), Refusal> {
        reader.check_sample_rate()?;
        let rate = reader.header.sample_rate;
        // Rows at the very start are the starting state, so that the first sound does not glide in from another.
        let (at_start, events) = automation.within(reader.header.frames.filter(|_| !request.has_second), rate);
        for event in at_start {
            request.settings.set(event.param, event.value);
            request.given.push(event.param);
        }
        let may_copy = events.is_empty() && !request.has_second && !request.needs_a_format;
        let (reader, kept_trims) = speaker_trims::settle(&mut request, reader, events);
        let (input, reader) = Input::identify(&mut request, reader, may_copy)?;
        input.bus.into_iter().for_each(|bus| aim_at_the_matrix(&mut request, bus));
        request.check_layouts()?;
        for event in events {
            request.check_layout(event.param, event.value).map_err(|cause| automation.about(event, cause))?;
        }
        let plan = Self { kept_trims, ..Self::of_input(&request, input, &reader, events) };
        let is_stereo = |output: &Content| matches!(output.format.name(), "binaural" | "stereo");
        if plan.is_head_locked && !plan.output.as_ref().is_some_and(is_stereo) {
            return Err("--head-locked on needs --to binaural or --to stereo".into());
        }
        Ok((plan, reader))
    }

    fn of_input(request: &Request, input: Input, reader: &Reader, events: &[Event]) -> Self {
        let mut plan = Self {
            settings: request.settings,
            resources: request.resources.clone(),
            sample_rate: reader.header.sample_rate,
            bus: input.bus,
            is_head_locked: request.is_head_locked,
            applied_params: request.adm.applied_params.clone(),
            kept_trims: None,
            events: events.to_vec(),
            inputs_name: (request.adm.rendered_name.clone())
                .or(input.content.as_ref().map(ToString::to_string))
                .unwrap_or_default(),
            input: input.content.clone(),
            output: input.content,
            keeps_channels: false,
            is_output_assumed: false,
            output_channels: reader.header.channels,
            notes: input.notes,
            warnings: input.warnings,
            advice: Advice::new(request, events),
        };
        if let Some(bus) = plan.bus {
            plan.follow_events(bus);
        }
        plan.keeps_channels =
            plan.output == plan.input && plan.output_channels == reader.header.channels && !input.is_mapped;
        let is_named = [Param::To, Param::FromChannelOrder].iter().any(|&param| !request.is_default(param));
        plan.is_output_assumed = input.is_assumed && !is_named && plan.keeps_channels;
        plan
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let advice = self.bus.iter().flat_map(|_| self.advice.warnings());
        self.warnings.iter().cloned().chain(advice)
    }

    pub(crate) fn notes(&self) -> impl Iterator<Item = String> {
        self.notes.iter().cloned().chain(self.bus.iter().flat_map(|_| self.advice.notes()))
    }

    /// Visits every state that the render will be in, for its output format and for what it cannot do.
    fn follow_events(&mut self, bus: Bus) {
        let mut outputs: Vec<Content> = Vec::new();
        let mut visit = |settings: &Settings| {
            let routing = Routing::of(settings, bus, &self.resources);
            self.advice.consider(&routing);
            let output = output_of(&routing, settings, &self.resources);
            if !outputs.contains(&output) {
                outputs.push(output);
            }
        };
        let mut settings = self.settings;
        visit(&settings);
        for together in self.events.chunk_by(|a, b| a.frame(self.sample_rate) == b.frame(self.sample_rate)) {
            let before = shape(&settings);
            // A ramp may end after the audio does, and still changes what runs.
            together
                .iter()
                .for_each(|event| settings.set(event.param, event.ramp.map_or(event.value, |end| end.value)));
            if shape(&settings) != before {
                visit(&settings);
            }
        }

        let widest = outputs.iter().max_by_key(|output| output.channel_count()).expect("the start was visited");
        self.output_channels = widest.channel_count();
        // A lower order of a scene is the same scene with silent channels.
        let is_one_format = outputs.iter().all(|output| match (output.format, widest.format) {
            (Format::Ambisonic(convention, _), Format::Ambisonic(widest, _)) => convention == widest,
            _ => output == widest,
        });
        // The input's own mask stays, as it may say more than its format does.
        let unchanged = self.output.take().filter(|input| input.mask != 0 && input.format == widest.format);
        self.output = is_one_format.then(|| unchanged.unwrap_or_else(|| widest.clone()));
        if !is_one_format {
            self.notes.push("The output format changes on the way, so the file declares none.".into());
        }
    }
}

/// Without `--to`, the rows of `--matrix` say what the output is.
fn aim_at_the_matrix(request: &mut Request, bus: Bus) {
    if request.given.contains(&Param::To) || !request.resource_flags.contains(&ResourceFlag::Matrix) {
        return;
    }
    let outputs = [OutputFormat::Same].into_iter().chain(Layout::all().map(OutputFormat::from));
    let fits = |settings: &Settings| Routing::of(settings, bus, &request.resources).plays_custom_matrix();
    request.settings =
        outputs.map(|output| request.settings.with_output(output)).find(fits).unwrap_or(request.settings);
}

/// All that decides which stages run. Gains and angles do not, so a dense sweep of them costs nothing here.
fn shape(settings: &Settings) -> impl PartialEq + use<> {
    let choices = Param::ALL.iter().filter(|param| !matches!(param.spec().kind, ParamKind::Number { .. }));
    let nearness = settings.distance_m().total_cmp(&settings.distance_reference_m());
    (choices.map(|&param| settings.get(param)).collect::<Vec<_>>(), nearness)
}

pub(crate) fn output_of(routing: &Routing, settings: &Settings, resources: &Resources) -> Content {
    let is_same = settings.output() == OutputFormat::Same;
    Content::new(routing.to(), if is_same { &resources.input_layout } else { &resources.output_layout }.as_ref())
}
