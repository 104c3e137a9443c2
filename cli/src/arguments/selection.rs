//! The flags that choose a part of the input, and the sample rate of the output.

use clap::{Arg, ArgMatches};
use periphon_io::{Error, Reader, SAMPLE_RATES};

const HEADING: &str = "Choosing the audio";
/// No file that Periphon reads has as many, so a longer list need not be built.
const MAX_TRACK: usize = 1000;

#[derive(Clone, Default)]
pub(crate) struct Selection {
    /// From 0.
    pub(crate) tracks: Option<Vec<usize>>,
    pub(crate) start_seconds: f64,
    pub(crate) end_seconds: Option<f64>,
}

impl Selection {
    pub(super) fn new(arguments: &ArgMatches) -> Self {
        let seconds = |name| arguments.try_get_one::<f64>(name).ok().flatten().copied();
        Self {
            tracks: arguments.try_get_one("tracks").ok().flatten().cloned(),
            start_seconds: seconds("start").unwrap_or(0.0),
            end_seconds: seconds("end"),
        }
    }

    pub(crate) fn choose_tracks(&self, reader: Reader) -> Result<Reader, Error> {
        match &self.tracks {
            Some(tracks) => reader.with_tracks(tracks),
            None => Ok(reader),
        }
    }

    pub(crate) fn trim(&self, reader: Reader) -> Result<Reader, Error> {
        let rate_hz = f64::from(reader.header.sample_rate);
        let frame = |seconds: f64| (seconds * rate_hz).round() as u64;
        reader.trimmed(frame(self.start_seconds), self.end_seconds.map(frame))
    }
}

pub(super) fn flags() -> [Arg; 3] {
    let flag = |name: &'static str, value_name: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value_name).help(help).help_heading(HEADING).allow_negative_numbers(true)
    };
    [
        flag("start", "TIME", "Leave out all before this time in the file, given in seconds or as hh:mm:ss.s")
            .value_parser(seconds),
        flag("end", "TIME", "Leave out all from this time in the file on").value_parser(seconds),
        flag("tracks", "LIST", "Only these tracks, in this order, such as 1-6 or 8,7").value_parser(tracks),
    ]
}

pub(super) fn rate() -> Arg {
    let hertz = |text: &str| {
        let text = text.to_lowercase();
        let text = text.trim_end_matches("hz").trim();
        let hz = text
            .strip_suffix('k')
            .map_or_else(|| text.parse::<f64>(), |khz| khz.trim().parse().map(|khz: f64| khz * 1000.0));
        let hz = hz.ok().filter(|hz| (hz - hz.round()).abs() < 1e-6).map(|hz| hz.round() as u32);
        hz.filter(|hz| SAMPLE_RATES.contains(hz)).ok_or_else(|| {
            format!("it takes a whole number of hertz from {} to {}", SAMPLE_RATES.start(), SAMPLE_RATES.end())
        })
    };
    Arg::new("rate")
        .long("rate")
        .value_name("HZ")
        .value_parser(hertz)
        .help("The output's sample rate, such as 48000 or 44.1k")
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let parts = text
        .trim_end_matches('s')
        .split(':')
        .map(|part| part.trim().parse::<f64>().ok().filter(|it| it.is_sign_positive()));
    let seconds = match parts.collect::<Option<Vec<_>>>().as_deref() {
        Some(&[seconds]) => seconds,
        Some(&[minutes, seconds @ ..60.0]) => 60.0 * minutes + seconds,
        Some(&[hours, minutes @ ..60.0, seconds @ ..60.0]) => 3600.0 * hours + 60.0 * minutes + seconds,
        Some([_, _, _, _]) => return Err("Periphon does not know the frame rate; give the time as hh:mm:ss.s"),
        _ => f64::NAN,
    };
    if seconds.is_finite() {
        Ok(seconds)
    } else {
        Err("it takes seconds from the start of the file, as in 12.5 or 0:01:02.5")
    }
}

fn tracks(text: &str) -> Result<Vec<usize>, &'static str> {
    let index = |number: &str| {
        number.trim().parse::<usize>().ok().filter(|number| (1..=MAX_TRACK).contains(number)).map(|it| it - 1)
    };
    let run = |part: &str| {
        let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
        let (first, last) = (index(first)?, index(last)?);
        Some(if first <= last { Vec::from_iter(first..=last) } else { Vec::from_iter((last..=first).rev()) })
    };
    let runs = text.split(',').map(run).collect::<Option<Vec<_>>>();
    runs.map(|runs| runs.concat()).ok_or("it takes track numbers from 1, as in 1-6 or 8,7")
}
