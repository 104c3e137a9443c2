//! The stored form of an HRTF. Every later release must read version 1.
//!
//! All numbers are little-endian. After [`MAGIC`] and a version byte come the name's length (u32) and the name
//! (UTF-8), `top_hz` and `side_lag_s` (f32), and the number of points (u32). Each point is a direction (3 × i16),
//! its excess lag (i16), and the levels of the left ear and of the right (u8 each).

use std::sync::Arc;

use super::analysis::{LEAST_DIRECTIONS, RATES_HZ};
use super::cues::{HIGHEST_HZ, top_hz};
use super::grid;
use super::shape::{Point, Shape};
use super::time_difference::WIDE_S;
use super::{Hrtf, HrtfError};

const MAGIC: [u8; 4] = *b"PHED";
const VERSION: u8 = 1;

impl Hrtf {
    /// The HRTF as bytes for storing. They take 330 bytes a direction, and never more than 0.9 MB.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Shape { top_hz, side_lag_s, points } = &*self.shape;
        let mut bytes = Vec::from(MAGIC);
        bytes.push(VERSION);
        bytes.extend((self.name.len() as u32).to_le_bytes());
        bytes.extend(self.name.as_bytes());
        bytes.extend(top_hz.to_le_bytes());
        bytes.extend(side_lag_s.to_le_bytes());
        bytes.extend((points.len() as u32).to_le_bytes());
        for point in points {
            bytes.extend(point.direction.map(i16::to_le_bytes).as_flattened());
            bytes.extend(point.excess_lag_us.to_le_bytes());
            bytes.extend(point.levels.as_flattened());
        }
        bytes
    }

    /// Restores what [`to_bytes`](Self::to_bytes) wrote, in this release or an earlier one, exactly.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, HrtfError> {
        match bytes.strip_prefix(&MAGIC) {
            Some([VERSION, body @ ..]) => read_hrtf(body).ok_or(HrtfError::Damaged),
            Some(&[version, ..]) if version > VERSION => Err(HrtfError::Newer(version)),
            _ => Err(HrtfError::Damaged),
        }
    }
}

fn read_hrtf(mut rest: &[u8]) -> Option<Hrtf> {
    let bytes = &mut rest;
    let name_length = u32::from_le_bytes(take(bytes)?) as usize;
    let name = str::from_utf8(bytes.split_off(..name_length)?).ok()?.to_owned();
    let tops_hz = top_hz(*RATES_HZ.start())..=HIGHEST_HZ;
    let top_hz = take(bytes).map(f32::from_le_bytes).filter(|top_hz| tops_hz.contains(top_hz))?;
    let side_lag_s = take(bytes).map(f32::from_le_bytes).filter(|lag_s| lag_s.abs() <= WIDE_S)?;
    let count = u32::from_le_bytes(take(bytes)?) as usize;
    if !(LEAST_DIRECTIONS..=grid::POINTS).contains(&count) {
        return None;
    }
    let points = (0..count).map(|_| read_point(bytes)).collect::<Option<_>>()?;
    bytes.is_empty().then(|| Hrtf { name, shape: Arc::new(Shape { top_hz, side_lag_s, points }) })
}

fn read_point(bytes: &mut &[u8]) -> Option<Point> {
    let mut number = || take(bytes).map(i16::from_le_bytes);
    let (direction, excess_lag_us) = ([number()?, number()?, number()?], number()?);
    let levels = [take(bytes)?, take(bytes)?];
    (direction != [0; 3]).then_some(Point { direction, excess_lag_us, levels })
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}
