//! Results go to standard output. Notes, warnings and progress go to standard error.

mod progress;

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Refusal;
pub(crate) use progress::{Progress, Task};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Error,
    Warning,
    SummaryWarning,
    Note,
}

impl Kind {
    fn prefix(self) -> &'static str {
        match self {
            Self::Error => "error: ",
            Self::Warning | Self::SummaryWarning => "warning: ",
            Self::Note => "",
        }
    }
}

static IS_QUIET: AtomicBool = AtomicBool::new(false);

thread_local! {
    static RECORDING: RefCell<Option<Messages>> = const { RefCell::new(None) };
}

/// What was said while one file was worked on.
#[derive(Default)]
pub(crate) struct Messages {
    lines: Vec<(Kind, String)>,
    /// They have not been printed yet.
    is_held: bool,
}

impl Messages {
    /// Runs `work` and keeps what it says. Messages that are held do not mingle with those of other threads.
    pub(crate) fn of<T>(is_held: bool, work: impl FnOnce() -> T) -> (T, Self) {
        let outer = RECORDING.replace(Some(Self { lines: Vec::new(), is_held }));
        let result = work();
        (result, RECORDING.replace(outer).unwrap_or_default())
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        self.lines.iter().filter(|(kind, _)| *kind == Kind::Warning).map(|(_, text)| text.clone()).collect()
    }

    /// Prints those that were held. One that names none of the files gets the first name in front of it.
    pub(crate) fn release(&self, names: &[String]) {
        let line = |(kind, text): &(Kind, String)| match names {
            [name, ..] if !names.iter().any(|name| text.contains(name)) => {
                format!("{}{}: {text}\n", kind.prefix(), printable(name))
            }
            _ => format!("{}{text}\n", kind.prefix()),
        };
        if self.is_held {
            write_out(&self.lines.iter().map(line).collect::<String>());
        }
    }
}

/// Hides notes and progress from now on.
pub(crate) fn set_quiet(is_quiet: bool) {
    IS_QUIET.store(is_quiet, Ordering::Relaxed);
}

fn is_quiet() -> bool {
    IS_QUIET.load(Ordering::Relaxed)
}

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
    say(Kind::Error, message);
}

/// Something that may make the result other than the user meant. `--quiet` does not hide it.
pub(crate) fn warn(message: impl Display) {
    say(Kind::Warning, message);
}

/// A warning on a figure of the summary. JSON has the figure itself, and so does not list this among its warnings.
pub(crate) fn warn_in_summary(message: impl Display) {
    say(Kind::SummaryWarning, message);
}

pub(crate) fn note(message: impl Display) {
    if !is_quiet() {
        say(Kind::Note, message);
    }
}

fn say(kind: Kind, message: impl Display) {
    let text = printable(&message.to_string());
    RECORDING.with_borrow_mut(|recording| {
        if !recording.as_ref().is_some_and(|messages| messages.is_held) {
            write_out(&format!("{}{text}\n", kind.prefix()));
        }
        recording.iter_mut().for_each(|messages| messages.lines.push((kind, text.clone())));
    });
}

fn write_out(text: &str) {
    // A closed standard error is no reason to give up a render.
    progress::hidden_while(|| drop(io::stderr().write_all(text.as_bytes())));
}

/// Messages quote files, whose text must neither flood nor control the terminal. The end is kept, as it has the remedy.
pub(crate) fn printable(message: &str) -> String {
    const MAX_CHARS: usize = 900;
    let mut chars = Vec::from_iter(message.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c }));
    if chars.len() > MAX_CHARS {
        chars.splice(MAX_CHARS / 2..chars.len() - MAX_CHARS / 2, ['…']);
    }
    chars.into_iter().collect()
}

/// Such as `1:02:03.500`.
pub(crate) fn clock(frames: u64, sample_rate: u32) -> String {
    let milliseconds = (u128::from(frames) * 1000 + u128::from(sample_rate / 2)) / u128::from(sample_rate);
    let (seconds, minutes) = (milliseconds / 1000, milliseconds / 60_000);
    format!("{}:{:02}:{:02}.{:03}", minutes / 60, minutes % 60, seconds % 60, milliseconds % 1000)
}
