//! Results go to standard output. Notes, warnings and progress go to standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::Refusal;

pub(crate) fn print(text: &str) -> Result<(), Refusal> {
    // Results quote files. JSON leaves the C1 controls as they are, and its own escape suits text as well.
    let escaped = |c: char| match c {
        '\u{7f}'..='\u{9f}' => format!("\\u{:04x}", u32::from(c)),
        _ => c.into(),
    };
    let text: String = text.chars().map(escaped).collect();
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        // A reader such as `head` may stop listening.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(format!("cannot print the result: {error}").into()),
        _ => Ok(()),
    }
}

pub(crate) fn error(message: impl Display) {
    say("error: ", message);
}

/// Something that may make the result other than the user meant. `--quiet` does not hide it.
pub(crate) fn warn(message: impl Display) {
    say("warning: ", message);
}

pub(crate) fn note(message: impl Display) {
    say("", message);
}

fn say(prefix: &str, message: impl Display) {
    let text = printable(&message.to_string());
    // A closed standard error is no reason to give up a render.
    let _ = writeln!(io::stderr(), "{prefix}{text}");
}

/// Messages quote files, whose text must neither flood nor control the terminal. The end is kept, as it has the remedy.
fn printable(message: &str) -> String {
    const MAX_CHARS: usize = 900;
    let mut chars = Vec::from_iter(message.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c }));
    if chars.len() > MAX_CHARS {
        chars.splice(MAX_CHARS / 2..chars.len() - MAX_CHARS / 2, ['…']);
    }
    chars.into_iter().collect()
}

/// Drawn only on a terminal, and gone once it is dropped.
pub(crate) fn progress(frames: Option<u64>, quiet: bool) -> ProgressBar {
    let (bar, template) = match frames {
        _ if quiet => return ProgressBar::hidden(),
        Some(frames) => (ProgressBar::new(frames), "{wide_bar} {percent:>3} %  {eta} left "),
        None => (ProgressBar::new_spinner(), "{spinner} {elapsed}"),
    };
    let style = ProgressStyle::with_template(template).expect("both templates are valid");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Such as `1:02:03.500`.
pub(crate) fn clock(frames: u64, sample_rate: u32) -> String {
    let milliseconds = (u128::from(frames) * 1000 + u128::from(sample_rate / 2)) / u128::from(sample_rate);
    let (seconds, minutes) = (milliseconds / 1000, milliseconds / 60_000);
    format!("{}:{:02}:{:02}.{:03}", minutes / 60, minutes % 60, seconds % 60, milliseconds % 1000)
}
