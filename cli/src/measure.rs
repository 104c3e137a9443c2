//! `periphon measure`: a file's loudness, its range and its true peak, and each channel's level.

use std::path::PathBuf;

use clap::ArgMatches;
use periphon_dsp::{ChannelLevel, Format, Loudness, LoudnessMeter};
use serde_json::{Value, json};

use crate::arguments::{Request, required};
use crate::{Refusal, console, input, plan};
use periphon_io::{AudioBuffer, Content, Source};

const CHUNK_FRAMES: usize = 2048;
/// BS.1770 measures objects by rendering them.
const OBJECT_LAYOUT: &str = "7.1.4";

pub(crate) fn run(arguments: &ArgMatches) -> Result<String, Refusal> {
    let mut request = Request::new(arguments)?;
    request.settings = request.settings.with("to", OBJECT_LAYOUT)?;
    let reader = input::open(required::<PathBuf>(arguments, "FILE"), arguments, &mut request)?;
    if let Some(name) = &request.adm.rendered_name {
        console::note(
            reader.about(format!("{name} is measured with its beds as they are, and objects on {OBJECT_LAYOUT}")),
        );
    }
    reader.check_sample_rate()?;
    request.check_layouts()?;
    let (mut reader, content) = plan::identify(&mut request, reader)?;

    let channels = reader.header.channels;
    let mut meter =
        LoudnessMeter::new(reader.header.sample_rate as f32, content.format, content.custom_layout.as_deref());
    let mut buffer = AudioBuffer::new(channels, CHUNK_FRAMES);
    let progress = console::progress(reader.header.frames, false);
    while let frames @ 1.. = reader.read(&mut buffer, CHUNK_FRAMES)? {
        meter.process(&Vec::from_iter((0..channels).map(|channel| buffer.channel(channel))), 0..frames);
        progress.inc(frames as u64);
    }
    drop(progress);
    reader.late_warnings().iter().for_each(console::warn);

    let (loudness, levels) = (meter.finish(), Vec::from_iter(meter.channel_levels()));
    Ok(if arguments.get_flag("json") {
        as_json(&content, loudness, &levels)
    } else {
        as_text(&content, loudness, &levels)
    })
}

fn as_json(content: &Content, loudness: Loudness, levels: &[ChannelLevel]) -> String {
    // Adding zero turns −0 into 0.
    let rounded = |value: Option<f64>| value.map(|value| (value * 100.0).round() / 100.0 + 0.0);
    let channel = |(name, level): (String, &ChannelLevel)| {
        json!({
            "name": name,
            "rms_dbfs": rounded(level.rms_dbfs),
            "sample_peak_dbfs": rounded(level.sample_peak_dbfs),
            "true_peak_dbtp": rounded(level.true_peak_dbtp),
        })
    };
    let value = json!({
        "format": content.format.name(),
        "seconds": loudness.seconds,
        "loudness_lufs": rounded(loudness.integrated_lufs),
        "range_lu": rounded(loudness.range_lu),
        "true_peak_dbtp": rounded(loudness.true_peak_dbtp),
        "channels": Value::from_iter(content.names().into_iter().zip(levels).map(channel)),
    });
    format!("{value}\n")
}

fn as_text(content: &Content, loudness: Loudness, levels: &[ChannelLevel]) -> String {
    let shown = |value: Option<f64>, unit: &str, seconds_needed: f64| match value {
        Some(value) => format!("{value:.1} {unit}"),
        None if loudness.true_peak_dbtp.is_none() => "none: the file is silent".to_owned(),
        None if loudness.seconds < seconds_needed => format!("none: that takes {seconds_needed} s of audio"),
        None => "none: the channels that count never rise above -70 LUFS".to_owned(),
    };
    let basis = if matches!(content.format, Format::Ambisonic(..)) { "; its loudness is that of W" } else { "" };
    let mut text = format!(
        "Format     {content}{basis}\nLoudness   {}\nRange      {}\nTrue peak  {}\n\n{:<9}{:>9}{:>11}{:>16}\n",
        shown(loudness.integrated_lufs, "LUFS", 0.4),
        shown(loudness.range_lu, "LU", 3.0),
        shown(loudness.true_peak_dbtp, "dBTP", 0.0),
        "Channel",
        "RMS dBFS",
        "Peak dBFS",
        "True peak dBTP",
    );
    for (name, level) in content.short_names().iter().zip(levels) {
        let [rms, peak, true_peak] = [level.rms_dbfs, level.sample_peak_dbfs, level.true_peak_dbtp]
            .map(|value| value.map_or("silent".to_owned(), |value| format!("{value:.1}")));
        text += &format!("{name:<9}{rms:>9}{peak:>11}{true_peak:>16}\n");
    }
    text
}
