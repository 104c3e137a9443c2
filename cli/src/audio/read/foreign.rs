//! Audio that Periphon does not decode, and the line that has ffmpeg do it.

use std::path::Path;

use periphon_dsp::Convention;
use periphon_files::FileError;

use crate::audio::standard;

pub(super) enum OpenError {
    /// What the file is, and the flags that its channels need.
    Foreign(String, &'static str),
    Other(FileError),
}

impl<T: Into<FileError>> From<T> for OpenError {
    fn from(error: T) -> Self {
        Self::Other(error.into())
    }
}

pub(super) fn unsupported(what: &str) -> OpenError {
    OpenError::Foreign(what.to_owned(), "")
}

/// From an Opus stream's first packet (RFC 7845). Mapping families 2 and 3 are AmbiX, perhaps with a head-locked pair
/// after it (RFC 8486).
pub(super) fn opus(head: &[u8]) -> OpenError {
    let flags = match (head.get(9).map(|&channels| usize::from(channels)), head.get(18)) {
        (Some(channels), Some(2 | 3)) => match Convention::Ambix.order_within(channels) {
            Some(order) if Convention::Ambix.channel_count(order) < channels => " --from ambix --head-locked on",
            _ => " --from ambix",
        },
        _ => "",
    };
    OpenError::Foreign("Opus".into(), flags)
}

impl OpenError {
    /// `file` is `None` for a pipe.
    pub(super) fn explain(self, file: Option<&Path>) -> FileError {
        match self {
            Self::Other(error) => error,
            Self::Foreign(what, flags) => {
                let hint = if flags.is_empty() { " (for Ambisonics, add --from ambix)" } else { "" };
                let line = pipeline(file);
                FileError::new(format!(
                    "this is {what}, which Periphon does not decode; let ffmpeg do that{hint}: {line}{flags}"
                ))
            }
        }
    }
}

/// A compressed stream in place of samples. ffmpeg finds those in a WAV file, and decodes them.
pub(super) fn in_disguise(cause: &str, path: &Path) -> FileError {
    let file = Some(path).filter(|&path| path != Path::new(standard::INPUT_NAME));
    FileError::new(format!("{cause}; decode it first, as with: {}", pipeline(file))).in_file(path)
}

fn pipeline(file: Option<&Path>) -> String {
    let input = file.map_or_else(|| "-".to_owned(), quoted);
    format!("ffmpeg -v error -guess_layout_max 0 -i {input} -c:a pcm_f32le -f wav - | periphon render - out.wav")
}

/// As one word of a shell, which ffmpeg takes for a file and not for a protocol.
fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = if path.is_relative() && text.contains(':') { format!("file:{text}") } else { text.into_owned() };
    if text.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c)) {
        text
    } else if cfg!(windows) {
        format!("\"{text}\"")
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
