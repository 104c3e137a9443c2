//! Phrases that this crate's messages share with those of a program that uses it.

use periphon_dsp::{Convention, MAX_CHANNELS};

use crate::read::MAX_TRACKS;

/// Names channels by their indices in rising order, as in `channel 10 is` or `channels 7 and 8 are`.
pub fn channel_numbers(channels: &[usize]) -> String {
    let numbers: Vec<String> = channels.iter().map(|channel| (channel + 1).to_string()).collect();
    match &numbers[..] {
        [first, _, .., last] if channels.windows(2).all(|pair| pair[1] == pair[0] + 1) => {
            format!("channels {first} to {last} are")
        }
        [others @ .., last] if !others.is_empty() => format!("channels {} and {last} are", others.join(", ")),
        _ => format!("channel {} is", numbers.concat()),
    }
}

/// Lists the sizes of a convention's orders, as in `4, 9 or 16 channels`.
pub fn channel_counts(convention: Convention) -> String {
    let lower: Vec<String> =
        (1..convention.max_order()).map(|order| convention.channel_count(order).to_string()).collect();
    format!("{} or {} channels", lower.join(", "), convention.channel_count(convention.max_order()))
}

/// Says that a file has more channels than Periphon takes.
pub fn too_many_channels(channels: usize) -> String {
    format!(
        "it has {channels} channels, and Periphon takes 1 to {MAX_CHANNELS}, or up to {MAX_TRACKS} tracks of an ADM master"
    )
}

/// Enough of a file's own text to recognise it by: one short line without control characters.
pub fn excerpt(text: &str) -> String {
    const MAX_CHARS: usize = 80;
    let printable = text.chars().take(MAX_CHARS).map(|c| if c.is_control() { '\u{fffd}' } else { c });
    printable.chain(text.chars().nth(MAX_CHARS).map(|_| '…')).collect()
}
