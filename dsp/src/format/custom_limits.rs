//! What a list of loudspeakers must satisfy to be a custom layout.

use std::ops::RangeInclusive;

use super::{CustomLayout, CustomSpeaker, Label, Layer};
use crate::geometry::{Direction, wrap_deg};
use crate::kit::block::MAX_CHANNELS;

const RADIUS_M: RangeInclusive<f32> = 0.4..=200.0;
const MAX_RADIUS_RATIO: f32 = 4.0;
pub(super) const MAX_GAIN: f32 = 16.0;
const MAX_IMAGINARY: usize = 32;
const MAX_AZIMUTH_OFFSET_DEG: f32 = 35.0;
const MAX_ELEVATION_OFFSET_DEG: f32 = 55.0;
const MIN_SPACING_DEG: f32 = 15.0;
/// Lets a speaker stand exactly at a limit.
const ROUNDING_DEG: f32 = 0.01;

/// Why a list of loudspeakers is refused as a custom layout. Its text names the speaker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CustomLayoutError {
    speaker: Option<usize>,
    message: String,
}

impl CustomLayoutError {
    /// The position in the list of the speaker at fault, if it is one speaker's.
    pub fn speaker(&self) -> Option<usize> {
        self.speaker
    }

    fn of_layout(message: String) -> Self {
        Self { speaker: None, message }
    }

    fn of((index, speaker): Entry<'_>, complaint: String) -> Self {
        Self { speaker: Some(index), message: format!("{} {complaint}", name((index, speaker))) }
    }
}

impl std::fmt::Display for CustomLayoutError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for CustomLayoutError {}

/// A speaker with its position in the list.
type Entry<'a> = (usize, &'a CustomSpeaker);

fn name((index, speaker): Entry<'_>) -> String {
    match speaker.label {
        Some(label) => format!("speaker {} ({label})", index + 1),
        None => format!("speaker {}", index + 1),
    }
}

pub(super) fn check(speakers: &[CustomSpeaker]) -> Result<(), CustomLayoutError> {
    let real: Vec<Entry<'_>> = speakers.iter().enumerate().filter(|(_, speaker)| speaker.channel.is_some()).collect();
    for (count, limit, kind) in
        [(real.len(), MAX_CHANNELS, "speakers"), (speakers.len() - real.len(), MAX_IMAGINARY, "imaginary speakers")]
    {
        if count > limit {
            return Err(CustomLayoutError::of_layout(format!(
                "the layout has {count} {kind}; at most {limit} are allowed"
            )));
        }
    }
    if real.iter().all(|(_, speaker)| speaker.is_lfe()) {
        return Err(CustomLayoutError::of_layout(
            "the layout needs at least one real speaker that is not an LFE".to_owned(),
        ));
    }
    speakers.iter().enumerate().try_for_each(check_alone)?;
    for (position, &entry) in real.iter().enumerate() {
        real[..position].iter().try_for_each(|&other| check_pair(entry, other))?;
    }
    [Layer::Lower, Layer::Middle, Layer::Upper].into_iter().try_for_each(|layer| check_order(&real, layer))
}

pub(super) fn check_delays(speakers: &[CustomSpeaker], delays_ms: &[f32]) -> Result<(), CustomLayoutError> {
    if speakers.len() != delays_ms.len() {
        let message = format!("the layout has {} speakers and {} delays", speakers.len(), delays_ms.len());
        return Err(CustomLayoutError::of_layout(message));
    }
    let (least, most) = CustomLayout::DELAYS_MS.into_inner();
    match speakers.iter().enumerate().zip(delays_ms).find(|(_, delay_ms)| !(least..=most).contains(delay_ms)) {
        Some((entry, delay_ms)) => Err(CustomLayoutError::of(
            entry,
            format!("has a delay of {delay_ms} ms; it must lie between {least} and {most} ms"),
        )),
        None => Ok(()),
    }
}

fn check_alone(entry: Entry<'_>) -> Result<(), CustomLayoutError> {
    let refuse = |complaint: String| Err(CustomLayoutError::of(entry, complaint));
    let CustomSpeaker { direction: Direction { azimuth_deg, elevation_deg }, radius_m, gain, channel, label } =
        *entry.1;
    if !azimuth_deg.is_finite() {
        return refuse("has an azimuth that is not a finite number".to_owned());
    }
    if !(-90.0..=90.0).contains(&elevation_deg) {
        return refuse(format!("has elevation {elevation_deg}°; it must lie between -90° and 90°"));
    }
    let Some(channel) = channel else { return Ok(()) };
    if channel >= MAX_CHANNELS {
        return refuse(format!("is on channel {}; channels run from 1 to {MAX_CHANNELS}", channel.saturating_add(1)));
    }
    if !RADIUS_M.contains(&radius_m) {
        let (least, most) = RADIUS_M.into_inner();
        return refuse(format!("has radius {radius_m} m; it must lie between {least} and {most} m"));
    }
    if !(-MAX_GAIN..=MAX_GAIN).contains(&gain) {
        return refuse(format!("has gain {gain}; gains are linear, not in dB, and at most {MAX_GAIN}"));
    }
    let Some(standard) = label.and_then(Label::direction) else { return Ok(()) };
    // Straight overhead, azimuth means nothing.
    let azimuth_offset_deg = if label == Some(Label::T_000) { 0.0 } else { azimuth_deg - standard.azimuth_deg };
    for (angle, offset_deg, standard_deg, limit_deg) in [
        ("azimuth", wrap_deg(azimuth_offset_deg), standard.azimuth_deg, MAX_AZIMUTH_OFFSET_DEG),
        ("elevation", elevation_deg - standard.elevation_deg, standard.elevation_deg, MAX_ELEVATION_OFFSET_DEG),
    ] {
        if offset_deg.abs() > limit_deg + ROUNDING_DEG {
            return refuse(format!(
                "stands {:.1}° from its label's {angle} of {standard_deg}°, and at most {limit_deg}° is allowed; \
                 move it, or change or remove the label",
                offset_deg.abs()
            ));
        }
    }
    Ok(())
}

fn check_pair(entry: Entry<'_>, other: Entry<'_>) -> Result<(), CustomLayoutError> {
    let refuse = |complaint: String| Err(CustomLayoutError::of(entry, complaint));
    let (this, that) = (entry.1, other.1);
    if let Some(channel) = this.channel.filter(|_| this.channel == that.channel) {
        return refuse(format!("is on channel {}, as is {}", channel + 1, name(other)));
    }
    if this.label.is_some() && this.label == that.label && !this.is_lfe() {
        return refuse(format!("has the same label as {}", name(other)));
    }
    if this.radius_m.max(that.radius_m) > MAX_RADIUS_RATIO * this.radius_m.min(that.radius_m) * (1.0 + 1e-6) {
        return refuse(format!(
            "has radius {} m and {} has {} m; the largest may be at most {MAX_RADIUS_RATIO} times the smallest",
            this.radius_m,
            name(other),
            that.radius_m
        ));
    }
    let standard = |speaker: &CustomSpeaker| speaker.label.and_then(Label::direction);
    if let (Some(first), Some(second)) = (standard(this), standard(that)) {
        // A few labels are closer than that at their standard places.
        let least_deg = MIN_SPACING_DEG.min(first.angle_to_deg(second));
        let apart_deg = this.direction.angle_to_deg(that.direction);
        if apart_deg < least_deg - ROUNDING_DEG {
            let other = name(other);
            return refuse(format!("stands {apart_deg:.1}° from {other}; they must be {least_deg:.0}° apart"));
        }
    }
    Ok(())
}

/// Going round the listener, the speakers of a layer must come in the order of their labels.
fn check_order(real: &[Entry<'_>], layer: Layer) -> Result<(), CustomLayoutError> {
    let mut ring: Vec<(f32, f32, Entry<'_>)> = real
        .iter()
        .filter_map(|&entry| {
            let standard_deg = entry.1.label.filter(|label| label.layer() == layer)?.direction()?.azimuth_deg;
            Some((standard_deg, standard_deg + wrap_deg(entry.1.direction.azimuth_deg - standard_deg), entry))
        })
        .collect();
    ring.sort_by(|first, second| first.0.total_cmp(&second.0));
    if let Some(&(standard_deg, actual_deg, entry)) = ring.first() {
        ring.push((standard_deg + 360.0, actual_deg + 360.0, entry));
    }
    match ring.windows(2).find(|pair| pair[1].1 <= pair[0].1) {
        Some(pair) => Err(CustomLayoutError::of(pair[1].2, format!("has changed places with {}", name(pair[0].2)))),
        None => Ok(()),
    }
}
