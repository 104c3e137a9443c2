//! What an output file declares and carries.

use periphon_dsp::{Format, Layout, OutputFormat, PannerMode, Rules};
use periphon_io::stdio::is_standard;
use periphon_io::{Bits, Content, Header, Target};

use super::Options;
use super::paths::Paths;
use crate::arguments::required;
use crate::plan::Plan;
use crate::{Refusal, console};

/// Also says what of the input's the output cannot keep.
pub(super) fn of(paths: &Paths, input: &Header, plan: &Plan, options: &Options) -> Result<Target, Refusal> {
    let (arguments, is_copy) = (options.arguments, plan.bus.is_none());
    let mut metadata = if is_copy { input.metadata_of_a_copy() } else { input.metadata.clone() };
    let are_names_overruled = input.is_named_by_tracks() && input.declared.as_content() != plan.input.as_ref();
    if !plan.keeps_channels || are_names_overruled {
        metadata.drop_tracks();
    }
    if is_lt_rt(plan) {
        metadata.set_track_names(&["Lt", "Rt"]);
    }
    if !is_copy {
        metadata.drop_loudness();
    }
    let sample_rate = options.sample_rate.unwrap_or(input.sample_rate);
    if sample_rate != input.sample_rate {
        let warning = metadata.resample([input.sample_rate, sample_rate]);
        warning.iter().for_each(|text| console::warn(format!("{}: {text}", paths.input.display())));
    }

    let is_adm = *required::<bool>(arguments, "adm");
    let content = plan.output.clone().filter(|_| !plan.is_output_assumed || is_adm);
    let content = if metadata.is_binaural { Some(Content::new(Format::Binaural, None)) } else { content };
    let content = content.map(|content| as_trimmed(content, plan));
    let mut target = Target::new(paths.container, plan.output_channels, sample_rate);
    target.bits = arguments.get_one("bits").copied().unwrap_or(target.bits);
    target.mask = content.as_ref().map_or(0, |content| content.mask);
    // A copy must not turn a doubtful mask into a certainty.
    target.content = content.filter(|_| !(is_copy && input.declared.may_hide_a_scene()));
    target.metadata = metadata;
    target.has_loudness = options.is_analysed() && !is_standard(&paths.output);

    let name = paths.output.display();
    if is_adm {
        if arguments.get_flag("split-out") {
            return Err("--adm on writes one file with all of the tracks; leave out --split-out".into());
        }
        match arguments.get_one("bits") {
            None => target.bits = Bits::Integer(24),
            Some(Bits::Float) => {
                console::warn(format!("{name}: many programs read ADM only with integer samples; use --bits 24"))
            }
            Some(_) => {}
        }
        target.add_adm().map_err(|error| error.in_file(&paths.output))?;
    } else if paths
        .output
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("adm") || it.eq_ignore_ascii_case("bw64"))
    {
        console::warn(format!("{name}: this is plain WAV, without ADM metadata; add --adm on for that"));
    }
    target.warnings().iter().for_each(|text| console::warn(format!("{name}: {text}")));
    Ok(target)
}

/// A declared custom layout says that the file holds its trims. The engine applies none where the layout stays the same.
fn as_trimmed(content: Content, plan: &Plan) -> Content {
    match &content.custom_layout {
        Some(layout) if plan.settings.output() == OutputFormat::Same => {
            let held = plan.kept_trims.clone().unwrap_or_else(|| layout.without_trims().into());
            Content::new(Format::Custom, Some(&held))
        }
        _ => content,
    }
}

/// Whether the rules fold surround channels into a matrix-encoded pair.
fn is_lt_rt(plan: &Plan) -> bool {
    let is_stereo =
        |content: &Content| matches!(content.format, Format::Speakers(it) if it.layout() == Some(Layout::STEREO));
    let is_surround =
        |content: &Content| !matches!(content.format, Format::Ambisonic(..)) && content.channel_count() > 2;
    matches!(plan.settings.rules(), Rules::LtRt | Rules::LtRt90)
        && plan.resources.matrix.is_none()
        && plan.settings.panner() == PannerMode::Off
        && plan.output.as_ref().is_some_and(is_stereo)
        && plan.input.as_ref().is_some_and(is_surround)
}
