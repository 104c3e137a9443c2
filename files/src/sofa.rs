//! Heads from SOFA files (AES69) of the SimpleFreeFieldHRIR convention.

mod container;

use std::path::Path;

use periphon_dsp::{Head, Measurement};

use crate::{FileError, read_limited};
use container::{Array, Container};

/// For the file, and for each array in it once unpacked.
const LIMIT_MIB: u64 = 256;
const CONVENTION: &str = "SimpleFreeFieldHRIR";

/// Reads a SOFA file. The head is named after the file.
pub fn read_head(path: &Path) -> Result<Head, FileError> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    parse_head(&name, read_limited(path, LIMIT_MIB)?).map_err(|error| error.in_file(path))
}

/// Reads the content of a SOFA file.
pub fn parse_head(name: &str, bytes: Vec<u8>) -> Result<Head, FileError> {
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
    let (positions_m, delays_frames) = (positions_m(&file, count)?, delays_frames(&file, count)?);
    let measurements = responses.values.chunks_exact(2 * length).zip(positions_m).zip(delays_frames.iter().cycle());
    let measurements = measurements.map(|((pair, position_m), &delays_frames)| Measurement {
        position_m,
        responses: pair.split_at(length).into(),
        delays_frames,
    });
    Head::from_measurements(name, rate_hz(&file)?, &measurements.collect::<Vec<_>>()).map_err(FileError::new)
}

fn required(file: &Container, name: &'static str) -> Result<Array, FileError> {
    file.array(name)?.ok_or_else(|| FileError::new(format!("{name} is missing")))
}

fn check_convention(file: &Container) -> Result<(), FileError> {
    match file.text("SOFAConventions")? {
        Some(convention) if convention.eq_ignore_ascii_case(CONVENTION) => Ok(()),
        Some(other) => Err(FileError::new(format!("its convention is {other:?}, and a head must be {CONVENTION}"))),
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

fn positions_m(file: &Container, count: usize) -> Result<Vec<[f64; 3]>, FileError> {
    let positions = required(file, "SourcePosition")?;
    if positions.shape != [count, 3] {
        return Err(positions.misshapen(&format!("{count} × 3")));
    }
    let rows = positions.values.as_chunks::<3>().0.iter().map(|row| row.map(f64::from));
    let [kind, units] = ["Type", "Units"].map(|attribute| positions.text(attribute).map(|text| text.to_lowercase()));
    match kind.as_deref() {
        Some("cartesian") => Ok(rows.collect()),
        Some("spherical") => Ok(rows.map(from_spherical).collect()),
        None if units.is_some_and(|units| units.starts_with("deg")) => Ok(rows.map(from_spherical).collect()),
        _ => Err(FileError::new("its Type must be \"spherical\" or \"cartesian\"").at(positions.name)),
    }
}

fn from_spherical([azimuth_deg, elevation_deg, radius_m]: [f64; 3]) -> [f64; 3] {
    // The angles still give a direction where the distance was left at 0.
    let radius_m = if radius_m <= 0.0 { 1.0 } else { radius_m };
    let (left, front) = azimuth_deg.to_radians().sin_cos();
    let (up, level) = elevation_deg.to_radians().sin_cos();
    [front * level, left * level, up].map(|part| part * radius_m)
}
