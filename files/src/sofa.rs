//! Heads from SOFA files (AES69) that hold impulse responses at two ears.

mod container;
mod places;

use std::path::Path;

use periphon_dsp::{Hrtf, HrtfError, Measurement};

use crate::{FileError, read_limited};
use container::{Array, Container};

/// For the file, and for each array in it once unpacked.
const LIMIT_MIB: u64 = 256;
const CONVENTIONS: [&str; 2] = ["SimpleFreeFieldHRIR", "GeneralFIR"];
const MOST_SILENT_ONE_IN: usize = 10;

/// Reads a SOFA file. The head is named after the file.
pub fn read_hrtf(path: &Path) -> Result<Hrtf, FileError> {
    read_hrtf_with_warning(path).map(|(head, _)| head)
}

/// As [`read_hrtf`], with what the user should be told: that silent measurements were skipped.
pub fn read_hrtf_with_warning(path: &Path) -> Result<(Hrtf, Option<FileError>), FileError> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let (head, warning) = parse(&name, read_limited(path, LIMIT_MIB)?).map_err(|error| error.in_file(path))?;
    Ok((head, warning.map(|text| FileError::new(text).in_file(path))))
}

/// Reads the content of a SOFA file.
pub fn parse_hrtf(name: &str, bytes: Vec<u8>) -> Result<Hrtf, FileError> {
    parse(name, bytes).map(|(head, _)| head)
}

fn parse(name: &str, bytes: Vec<u8>) -> Result<(Hrtf, Option<String>), FileError> {
    let file = Container::open(bytes)?;
    check_convention(&file)?;
    let responses = required(&file, "Data.IR")?;
    let &[count, receivers, length] = responses.shape.as_slice() else {
        return Err(responses.misshapen("measurements × 2 × samples"));
    };
    if receivers != 2 {
        return Err(FileError::new(format!("a head has 2 receivers, and this file has {receivers}")));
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
    head(name, rate_hz(&file)?, &measurements.collect::<Vec<_>>())
}

fn required(file: &Container, name: &'static str) -> Result<Array, FileError> {
    file.array(name)?.ok_or_else(|| FileError::new(format!("{name} is missing")))
}

fn check_convention(file: &Container) -> Result<(), FileError> {
    match file.text("SOFAConventions")? {
        Some(convention) if CONVENTIONS.iter().any(|known| convention.eq_ignore_ascii_case(known)) => Ok(()),
        Some(other) => {
            Err(FileError::new(format!("its convention is {other:?}, and a head must be {}", CONVENTIONS.join(" or "))))
        }
        None => Err(FileError::new("not a SOFA file: it is HDF5, but has no SOFAConventions attribute")),
    }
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

/// Without a few silent measurements, and with a warning that says so.
fn head(name: &str, rate_hz: f32, all: &[Measurement]) -> Result<(Hrtf, Option<String>), FileError> {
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
    let head = Hrtf::from_measurements(name, rate_hz, &measurements).map_err(|error| match error {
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
    Ok((head.map_err(FileError::new)?, warning))
}
