//! HRTFs from SOFA files (AES69) that hold impulse responses at two ears.

mod container;
mod content;
mod places;

use std::path::Path;

use periphon_dsp::{Hrtf, HrtfError, Measurement};

use crate::{FileError, read_limited};
use container::{Array, Container};

/// For the file, and for each array in it once unpacked.
const LIMIT_MIB: u64 = 256;
const MOST_SILENT_ONE_IN: usize = 10;

/// Reads a SOFA file. The HRTF is named after the file.
pub fn read_hrtf(path: &Path) -> Result<Hrtf, FileError> {
    read_hrtf_with_warning(path).map(|(hrtf, _)| hrtf)
}

/// As [`read_hrtf`], with what the user should be told: that silent measurements were skipped, or that
/// the file holds a room whose tail is left out.
pub fn read_hrtf_with_warning(path: &Path) -> Result<(Hrtf, Option<FileError>), FileError> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let (hrtf, warning) = parse(&name, read_limited(path, LIMIT_MIB)?).map_err(|error| error.in_file(path))?;
    Ok((hrtf, warning.map(|text| FileError::new(text).in_file(path))))
}

/// Reads the content of a SOFA file.
pub fn parse_hrtf(name: &str, bytes: Vec<u8>) -> Result<Hrtf, FileError> {
    parse(name, bytes).map(|(hrtf, _)| hrtf)
}

fn parse(name: &str, bytes: Vec<u8>) -> Result<(Hrtf, Option<String>), FileError> {
    content::refuse_audio_file(&bytes)?;
    let file = Container::open(bytes)?;
    content::check_convention(&file)?;
    let is_room_declared = content::declares_room(&file)?;
    let responses = required(&file, "Data.IR")?;
    let &[count, receivers, length] = responses.shape.as_slice() else {
        return Err(of_room(responses.misshapen("measurements × 2 × samples"), is_room_declared));
    };
    if receivers != 2 {
        let error = FileError::new(format!("an HRTF has 2 receivers, and this file has {receivers}"));
        return Err(of_room(error, is_room_declared));
    }
    if responses.values.is_empty() {
        return Err(FileError::new("there are no samples").at(responses.name));
    }
    let (positions_m, delays_frames) = (places::positions_m(&file, count)?, delays_frames(&file, count)?);
    let measurements = responses.values.chunks_exact(2 * length).zip(positions_m).zip(delays_frames.iter().cycle());
    let measurements = measurements.map(|((pair, position_m), &delays_frames)| Measurement {
        position_m,
        responses: pair.split_at(length).into(),
        delays_frames,
    });
    let (measurements, rate_hz) = (measurements.collect::<Vec<_>>(), rate_hz(&file)?);
    let tail_db = content::room_tail_db(&measurements, rate_hz, is_room_declared);
    let (hrtf, skipped) =
        analyse(name, rate_hz, &measurements).map_err(|error| of_room(error, is_room_declared || tail_db.is_some()))?;
    let warnings = skipped.into_iter().chain(tail_db.map(content::room_warning));
    Ok((hrtf, warnings.reduce(|first, second| format!("{first}, and {second}"))))
}

/// A room's file is often refused for its few speakers or its many microphones, which alone would puzzle the user.
fn of_room(error: FileError, is_room: bool) -> FileError {
    if is_room { FileError::new(format!("it holds the responses of a room, not an HRTF: {error}")) } else { error }
}

fn required(file: &Container, name: &'static str) -> Result<Array, FileError> {
    file.array(name)?.ok_or_else(|| FileError::new(format!("{name} is missing")))
}

/// The file may repeat its rate for every measurement.
fn rate_hz(file: &Container) -> Result<f32, FileError> {
    let rates = required(file, "Data.SamplingRate")?;
    match rates.values.split_first() {
        Some((&first, rest)) if rest.iter().all(|&rate_hz| rate_hz == first) => Ok(first),
        _ => Err(FileError::new("all measurements must have one sample rate").at(rates.name)),
    }
}

/// One pair for all measurements, or one for each.
fn delays_frames(file: &Container, count: usize) -> Result<Vec<[f32; 2]>, FileError> {
    let Some(delays) = file.array("Data.Delay")? else { return Ok(vec![[0.0; 2]]) };
    match *delays.shape {
        [2] | [1, 2] => {}
        [rows, 2] if rows == count => {}
        _ => return Err(delays.misshapen(&format!("1 × 2 or {count} × 2"))),
    }
    Ok(delays.values.as_chunks().0.to_vec())
}

/// The measurements in which an ear hears next to nothing, as where a cable came loose.
fn silent(measurements: &[Measurement]) -> Vec<usize> {
    /// −80 dB: far below the shadowed ear of any head.
    const SILENT_SHARE: f32 = 1e-4;
    let peak = |response: &[f32]| response.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    let peaks: Vec<f32> =
        measurements.iter().map(|each| peak(each.responses[0]).min(peak(each.responses[1]))).collect();
    let mut sorted = peaks.clone();
    let median = *sorted.select_nth_unstable_by(peaks.len() / 2, f32::total_cmp).1;
    let is_finite = |index: usize| measurements[index].responses.into_iter().flatten().all(|sample| sample.is_finite());
    (0..peaks.len()).filter(|&index| peaks[index] <= SILENT_SHARE * median && is_finite(index)).collect()
}

/// Skips a few silent measurements, and returns a warning that says so.
fn analyse(name: &str, rate_hz: f32, all: &[Measurement]) -> Result<(Hrtf, Option<String>), FileError> {
    let silent = silent(all);
    let (count, first) = (silent.len(), silent.first().map_or(0, |index| index + 1));
    if count > all.len().div_ceil(MOST_SILENT_ONE_IN) {
        return Err(FileError::new(format!(
            "{count} of its {} measurements have a silent response, from measurement {first} on; at most one in \
             {MOST_SILENT_ONE_IN} can be skipped",
            all.len()
        )));
    }
    let kept: Vec<usize> = (0..all.len()).filter(|index| silent.binary_search(index).is_err()).collect();
    let measurements: Vec<Measurement> = kept.iter().map(|&index| all[index]).collect();
    let hrtf = Hrtf::from_measurements(name, rate_hz, &measurements).map_err(|error| match error {
        HrtfError::NotFinite(index) => HrtfError::NotFinite(kept[index]),
        HrtfError::NoDirection(index) => HrtfError::NoDirection(kept[index]),
        HrtfError::Silent(index) => HrtfError::Silent(kept[index]),
        other => other,
    });
    let warning = match count {
        0 => None,
        1 => Some(format!("skipped measurement {first}, which has a silent response")),
        _ => Some(format!("skipped {count} measurements that have a silent response, from measurement {first} on")),
    };
    Ok((hrtf.map_err(FileError::new)?, warning))
}
