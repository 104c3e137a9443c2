//! One flag for each of the engine's parameters, made from its description.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command};
use periphon_dsp::{Format, InputFormat, Param, ParamKind, Resources, Settings, Specification};
use periphon_files::{BuiltInPreset, FileError, Preset, read_layout};
use periphon_io::{Declared, Header};

use super::{AdmOptions, ResourceFlag, Selection};
use crate::console;

/// What the flags ask of the engine.
#[derive(Default)]
pub(crate) struct Request {
    pub(crate) settings: Settings,
    pub(crate) resources: Resources,
    /// The flags that named some of those.
    pub(crate) resource_flags: Vec<ResourceFlag>,
    /// The parameters that were named, also if at their defaults.
    pub(crate) given: Vec<Param>,
    /// Those whose value is a preset's. The user did not ask for them one by one, so they earn no warning.
    pub(crate) preset_params: Vec<Param>,
    /// The one that a built-in preset stands for.
    pub(crate) specification: Option<Specification>,
    pub(crate) selection: Selection,
    /// The files that were read.
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) adm: AdmOptions,
    /// The input's last two channels are a stereo pair that does not turn with the scene.
    pub(crate) is_head_locked: bool,
    /// Another input is added to this one.
    pub(crate) has_second: bool,
    /// The output is measured or described in ADM, which takes a format even where the channels stay as they are.
    pub(crate) needs_a_format: bool,
    /// This input is the one that is added.
    pub(crate) is_second: bool,
}

impl Request {
    pub(crate) fn new(arguments: &ArgMatches) -> Result<Self, FileError> {
        let mut request =
            Self { adm: AdmOptions::new(arguments), selection: Selection::new(arguments), ..Self::default() };
        if let Ok(Some(name)) = arguments.try_get_one::<PathBuf>("preset") {
            request.take_preset(name)?;
        }
        params().try_for_each(|param| request.take_flag(arguments, param.spec().id, param))?;
        request.read_resources(arguments)?;
        Ok(request)
    }

    /// A copy for one input, which will add what only its file knows.
    pub(crate) fn for_input(&self, arguments: &ArgMatches) -> Self {
        Self {
            resources: self.resources.clone(),
            resource_flags: self.resource_flags.clone(),
            given: self.given.clone(),
            preset_params: self.preset_params.clone(),
            selection: self.selection.clone(),
            paths: self.paths.clone(),
            adm: AdmOptions::new(arguments),
            ..*self
        }
    }

    fn take_preset(&mut self, name: &Path) -> Result<(), FileError> {
        let preset = match BuiltInPreset::find(&name.to_string_lossy()) {
            Ok(built_in) => {
                self.specification = built_in.specification();
                built_in.preset()
            }
            Err(error) if !names_a_file(name) => {
                return Err(FileError::new(format!("{error}; see `periphon presets`")));
            }
            Err(_) => {
                self.paths.push(name.to_owned());
                Preset::read(name)?
            }
        };
        self.settings = preset.settings_over(&self.settings);
        // A saved state also holds files that it does not use.
        self.resources = Preset::capture(&self.settings, &preset.resources()).resources();
        if preset.headphone_eq.is_some() && preset.resources().headphone_eq.is_none() {
            console::warn(format!(
                "{}: its headphone equalizer is left out, as its gain would overflow",
                name.display()
            ));
        }
        self.given = params().filter(|&param| !self.is_default(param)).collect();
        self.preset_params = self.given.clone();
        Ok(())
    }

    /// Gives up the input format of a preset where the file declares another. Returns a note that says so.
    pub(crate) fn yield_to_declaration(&mut self, header: &Header) -> Option<String> {
        let (declared, named) = (&header.declared, self.settings.input());
        let is_doubtful = declared.is_implicit() || declared.may_hide_a_scene() || self.is_head_locked;
        let content = match declared {
            Declared::Content { content, .. } | Declared::Mapped { content, .. } => Some(content),
            _ => None,
        };
        let is_same = content.is_some_and(|content| content.format.name() == named.name());
        // A mask is the same for every order of a layout, so it does not contradict a preset's channel order.
        let is_confirmed = declared.is_routine() && (is_same || named == InputFormat::Auto);
        if !header.has_adm() && (matches!(declared, Declared::Nothing) || is_doubtful || is_confirmed) {
            return None;
        }
        let is_overruled = self.preset_params.contains(&Param::From);
        if !is_overruled && named != InputFormat::Auto {
            return None;
        }
        for param in [Param::From, Param::FromOrder, Param::FromChannelOrder] {
            if self.preset_params.contains(&param) {
                self.settings.set(param, param.spec().default);
                self.given.retain(|&given| given != param);
            }
        }
        self.resources.input_layout.take_if(|_| is_overruled);
        let content = content.filter(|_| is_overruled && !is_same)?;
        Some(format!("it declares {content}, which is followed in place of the preset's {}", named.name()))
    }

    /// Sets `param` as the flag `name` says, if that was given.
    pub(crate) fn take_flag(&mut self, arguments: &ArgMatches, name: &str, param: Param) -> Result<(), FileError> {
        match arguments.try_get_one::<Value>(name).ok().flatten() {
            None => return Ok(()),
            Some(Value::Plain(value)) => self.settings.set(param, *value),
            Some(Value::LayoutFile(path)) => {
                let slot = if param == Param::From {
                    &mut self.resources.input_layout
                } else {
                    &mut self.resources.output_layout
                };
                *slot = Some(Arc::new(read_layout(path)?));
                self.settings.set(param, param.parse(Format::Custom.name()).map_err(FileError::new)?);
                self.paths.push(path.clone());
            }
        }
        self.given.push(param);
        self.preset_params.retain(|&own| own != param);
        Ok(())
    }

    /// The flag that names this input's format.
    pub(crate) fn flag_for_from(&self) -> &'static str {
        if self.is_second { "--add-from" } else { "--from" }
    }

    pub(crate) fn is_default(&self, param: Param) -> bool {
        self.settings.get(param) == param.spec().default
    }

    pub(crate) fn check_layouts(&self) -> Result<(), String> {
        [Param::From, Param::To].into_iter().try_for_each(|param| self.check_layout(param, self.settings.get(param)))
    }

    /// Refuses `custom` where there is no layout for it to stand for.
    pub(crate) fn check_layout(&self, param: Param, value: f32) -> Result<(), String> {
        let layout = if param == Param::From { &self.resources.input_layout } else { &self.resources.output_layout };
        if takes_a_layout_file(param) && param.display(value) == Format::Custom.name() && layout.is_none() {
            return Err(format!("custom needs a layout file; give its path, as in --{} studio.json", param.spec().id));
        }
        Ok(())
    }
}

fn params() -> impl Iterator<Item = Param> {
    Param::ALL.iter().copied().filter(|param| !param.spec().is_plugin_only)
}

fn takes_a_layout_file(param: Param) -> bool {
    matches!(param, Param::From | Param::To)
}

/// For a flag that takes a name or a JSON file.
fn names_a_file(path: &Path) -> bool {
    let is_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    is_json || path.components().count() > 1 || path.is_file()
}

pub(super) fn preset() -> Arg {
    let help = "Settings to start from, which flags override: a name from `periphon presets`, or a preset file";
    super::file_flag("preset", "NAME", help).help_heading("Parameters")
}

pub(super) fn flags() -> impl Iterator<Item = Arg> {
    params().map(|param| {
        let spec = param.spec();
        let (value_name, values, default) = match spec.kind {
            _ if takes_a_layout_file(param) => {
                ("FORMAT", "a name from `periphon layouts`, or a layout file".to_owned(), param.display(spec.default))
            }
            ParamKind::Number { min, max, unit, .. } => {
                (unit_name(unit), format!("{min} to {max}"), spec.default.to_string())
            }
            ParamKind::Choice { names, .. } => ("NAME", names.join(", "), param.display(spec.default)),
            ParamKind::Switch => ("NAME", "off, on".to_owned(), param.display(spec.default)),
        };
        Arg::new(spec.id)
            .long(spec.id)
            .aliases(spec.id.contains("centre").then(|| spec.id.replace("centre", "center")))
            .value_name(if matches!(param, Param::Order | Param::FromOrder) { "N" } else { value_name })
            .help(format!("{} [{values}; default: {default}]", spec.help))
            .help_heading("Parameters")
            .hide_possible_values(true)
            // Also lets `-6dB` and `-.5` through, which clap would not take for numbers.
            .allow_hyphen_values(matches!(spec.kind, ParamKind::Number { .. }))
            .value_parser(ValueParser(param))
    })
}

/// The second input's `--from`.
pub(super) fn add_from() -> Arg {
    let help = "The format of the file given to --add [as --from]";
    let flag = Arg::new("add-from").long("add-from").value_name("FORMAT").help(help).requires("add");
    flag.hide_possible_values(true).value_parser(ValueParser(Param::From))
}

fn unit_name(unit: &str) -> &'static str {
    match unit {
        "dB" => "DB",
        "dBTP" => "DBTP",
        "Hz" => "HZ",
        "°" => "DEGREES",
        "m" => "METRES",
        "s" => "SECONDS",
        "%" => "PERCENT",
        _ => "NUMBER",
    }
}

#[derive(Clone)]
enum Value {
    Plain(f32),
    LayoutFile(PathBuf),
}

#[derive(Clone)]
struct ValueParser(Param);

impl TypedValueParser for ValueParser {
    type Value = Value;

    fn parse_ref(&self, command: &Command, _: Option<&Arg>, text: &OsStr) -> Result<Value, clap::Error> {
        let path = Path::new(text);
        match self.0.parse(&text.to_string_lossy()) {
            Ok(value) => Ok(Value::Plain(value)),
            Err(_) if takes_a_layout_file(self.0) && names_a_file(path) => Ok(Value::LayoutFile(path.to_owned())),
            Err(error) => Err(command.clone().error(ErrorKind::InvalidValue, error)),
        }
    }

    /// For completions.
    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let ParamKind::Choice { names, .. } = self.0.spec().kind else { return None };
        Some(Box::new(names.iter().map(PossibleValue::new)))
    }
}
