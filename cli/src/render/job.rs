//! One stream from its inputs to its files: the engine, the sum, the rate, the gain, the limiter and the sinks.

use periphon_dsp::{Format, Param};
use periphon_io::{Content, Source, Target};

use super::inputs::Inputs;
use super::limiting::limited;
use super::loudness::Normalizer;
use super::paths::Paths;
use super::sink::Written;
use super::summary::{self, LevelChange};
use super::writing::Writing;
use super::{Options, target};
use crate::Refusal;
use crate::analysis::{Measured, Requirement};
use crate::console::{self, Task};

/// One output that is complete.
pub(super) struct Rendered {
    /// Such as `5.1 → stereo`.
    pub(super) formats: String,
    pub(super) level: LevelChange,
    /// Present if the output was analysed.
    pub(super) measured: Option<Measured>,
    /// Of all the files of an album together, which is what its verdict goes by.
    pub(super) album_lufs: Option<f64>,
}

/// `files` are one, or those of an album. They appear together or not at all. Nothing comes back if a pipe was closed.
pub(super) fn run(files: &[Paths], options: &Options, task: &mut Task) -> Result<Vec<Rendered>, Refusal> {
    let (mut inputs, plan) = Inputs::open(files, options)?;
    let delivery = options.delivery;
    if plan.output.is_none() && (delivery.needs_a_gain() || options.late_ceiling_dbtp.is_some()) {
        return Err(
            "setting the loudness or the true peak needs one output format, and the automation changes it".into()
        );
    }
    let targets = files.iter().zip(&inputs.headers).map(|(paths, header)| target::of(paths, header, &plan, options));
    let targets = targets.collect::<Result<Vec<_>, _>>()?;
    // A copy of channels that nothing declares is measured as `periphon measure` would take it.
    let usual = || Format::usual(plan.output_channels).filter(|_| plan.bus.is_none()).map(|it| Content::new(it, None));
    let content = plan.output.clone().or_else(usual);
    let mut writing = Writing::open(files, &targets, content.as_ref(), &inputs, options)?;
    plan.warnings().for_each(console::warn);
    plan.notes().chain(summary::left_behind(&targets)).for_each(console::note);

    let mut normalizer = None;
    if let Some(output) = plan.output.as_ref().filter(|_| delivery.needs_a_gain()) {
        let attached = Normalizer::attach(options, &plan, output, inputs.first);
        (normalizer, inputs.first) = (Some(attached.0), attached.1);
    }
    let (mut mix, mut buffer) = inputs.mix(&plan, options)?;
    let (mut level, mut wanted_lufs, mut reduction) = (LevelChange::default(), None, None);
    if let Some(normalizer) = normalizer {
        let levelled = normalizer.level(&mut mix, &mut buffer, &files[0].output, task);
        mix.late_warnings().iter().for_each(console::warn);
        let levelled = levelled?;
        (mix, level.gain_db, wanted_lufs) = (levelled.reader, Some(levelled.gain_db), levelled.wanted_lufs);
    }
    if let Some((output, ceiling_dbtp)) = plan.output.as_ref().zip(options.late_ceiling_dbtp) {
        let limiting = limited(mix, output, ceiling_dbtp);
        (mix, reduction) = (limiting.0, Some(limiting.1));
    }
    writing.pour(&mut mix, &mut buffer, [plan.sample_rate, targets[0].sample_rate], task)?;
    if writing.written.len() < files.len() {
        return Ok(Vec::new());
    }
    let Writing { outputs, written, album, position, .. } = writing;
    outputs.commit()?;

    mix.late_warnings().iter().for_each(console::warn);
    if !options.arguments.contains_id("end") {
        options.played_automation().beyond(position, targets[0].sample_rate).iter().for_each(console::warn);
    }
    level.reduction_db = reduction.map(|reduction| reduction.get().into());
    level.warning().iter().for_each(console::warn_in_summary);
    let true_peak_dbtp = delivery.true_peak_dbtp.filter(|_| !options.automation.params().contains(&Param::Ceiling));
    let requirement = Requirement { specification: delivery.specification, loudness_lufs: wanted_lufs, true_peak_dbtp };
    let album = album.map(|analyser| analyser.finish().loudness);
    let judged = album.or(written[0].analysis.as_ref().map(|analysis| analysis.loudness));
    let verdict =
        judged.filter(|_| wanted_lufs.or(true_peak_dbtp).is_some()).map(|loudness| requirement.judge(&loudness));
    for (written, target) in written.iter().zip(&targets) {
        summary::say(written, target, &plan, level);
    }
    let subject = if album.is_some() { "The album" } else { &written[0].name };
    verdict.iter().for_each(|verdict| summary::say_verdict(subject, verdict, delivery));

    let rendered = |(written, target): (Written, Target)| Rendered {
        formats: summary::formats(&plan, &target),
        level,
        album_lufs: album.and_then(|loudness| loudness.integrated_lufs),
        measured: written.analysis.map(|analysis| Measured {
            content: content.clone(),
            encoding: target.encoding(),
            sample_rate: target.sample_rate,
            metadata: target.metadata,
            analysis,
            verdict: verdict.clone().map(|verdict| verdict.of_an_album(album.is_some())),
        }),
    };
    Ok(written.into_iter().zip(targets).map(rendered).collect())
}
