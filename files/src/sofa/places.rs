//! Where each source stands as the listener sees it. A file may move the source, the listener or both.

use super::container::{Array, Container};
use super::required;
use crate::FileError;

/// x to the front, y to the left, z up.
type Point = [f64; 3];

const ORIGIN: Point = [0.0; 3];
const FRONT: Point = [1.0, 0.0, 0.0];
const UP: Point = [0.0, 0.0, 1.0];

pub(super) fn positions_m(file: &Container, count: usize) -> Result<Vec<Point>, FileError> {
    let sources = required(file, "SourcePosition")?;
    let is_spherical = is_spherical(&sources)?.ok_or_else(|| wrong_type(&sources))?;
    // The angles still give a direction where the distance was left at 0.
    let source = |row: Point| if is_spherical { from_spherical(with_length(row)) } else { row };
    let sources: Vec<Point> = rows(&sources, count)?.into_iter().map(source).collect();

    let (places, _) = listener(file, "ListenerPosition", count, false, from_spherical)?;
    let (views, is_view_spherical) =
        listener(file, "ListenerView", count, false, |row| from_spherical(with_length(row)))?;
    // `ListenerUp` has the view's type, but writers leave its cartesian default beside a spherical view.
    let (ups, _) = listener(file, "ListenerUp", count, is_view_spherical, |row| {
        if row == UP { UP } else { from_spherical(with_length(row)) }
    })?;

    let seen = |index: usize| {
        let front = unit(views[index]).unwrap_or(FRONT);
        let left = unit(cross(unit(ups[index]).unwrap_or(UP), front)).ok_or_else(|| {
            FileError::new("ListenerView and ListenerUp point the same way").at(format!("measurement {}", index + 1))
        })?;
        let offset: Point = std::array::from_fn(|axis| sources[index][axis] - places[index][axis]);
        Ok([front, left, cross(front, left)].map(|axis| dot(axis, offset)))
    };
    (0..count).map(seen).collect()
}

/// One of the listener's arrays, and whether it was spherical. It is all zeros if the file lacks it.
fn listener(
    file: &Container,
    name: &'static str,
    count: usize,
    is_spherical_by_default: bool,
    convert: impl Fn(Point) -> Point,
) -> Result<(Vec<Point>, bool), FileError> {
    let Some(array) = file.array(name)? else { return Ok((vec![ORIGIN; count], false)) };
    let is_spherical = is_spherical(&array)?.unwrap_or(is_spherical_by_default);
    Ok((
        rows(&array, count)?.into_iter().map(|row| if is_spherical { convert(row) } else { row }).collect(),
        is_spherical,
    ))
}

/// One row may stand for all measurements.
fn rows(array: &Array, count: usize) -> Result<Vec<Point>, FileError> {
    if !matches!(*array.shape, [3] | [1, 3]) && array.shape != [count, 3] {
        return Err(array.misshapen(&format!("{count} × 3 or 1 × 3")));
    }
    Ok(array.values.as_chunks::<3>().0.iter().cycle().take(count).map(|row| row.map(f64::from)).collect())
}

/// `None` if the array does not say.
fn is_spherical(array: &Array) -> Result<Option<bool>, FileError> {
    let [kind, units] = ["Type", "Units"].map(|attribute| array.text(attribute).map(|text| text.to_lowercase()));
    match kind.as_deref() {
        Some("cartesian") => Ok(Some(false)),
        Some("spherical") => Ok(Some(true)),
        None | Some("") => Ok(units.filter(|units| units.starts_with("deg")).map(|_| true)),
        Some(_) => Err(wrong_type(array)),
    }
}

fn wrong_type(array: &Array) -> FileError {
    FileError::new("its Type must be \"spherical\" or \"cartesian\"").at(array.name)
}

fn with_length([azimuth_deg, elevation_deg, radius_m]: Point) -> Point {
    [azimuth_deg, elevation_deg, if radius_m <= 0.0 { 1.0 } else { radius_m }]
}

fn from_spherical([azimuth_deg, elevation_deg, radius_m]: Point) -> Point {
    let (left, front) = azimuth_deg.to_radians().sin_cos();
    let (up, level) = elevation_deg.to_radians().sin_cos();
    [front * level, left * level, up].map(|part| part * radius_m)
}

fn dot(a: Point, b: Point) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn cross([ax, ay, az]: Point, [bx, by, bz]: Point) -> Point {
    [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx]
}

fn unit(point: Point) -> Option<Point> {
    let length = dot(point, point).sqrt();
    (length > 1e-6).then(|| point.map(|part| part / length))
}
