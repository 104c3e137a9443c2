//! Audio that Periphon does not decode, and the line that has ffmpeg do it.

use std::io::SeekFrom;
use std::path::Path;

use periphon_dsp::Convention;

use super::{Bytes, read_up_to};
use crate::fields::Fields;
use crate::{Error, stdio};

pub(super) enum OpenError {
    /// What the file is, and the flags that its channels need.
    Foreign(String, &'static str),
    Other(Error),
}

impl<T: Into<Error>> From<T> for OpenError {
    fn from(error: T) -> Self {
        Self::Other(error.into())
    }
}

pub(super) fn unsupported(what: &str) -> OpenError {
    OpenError::Foreign(what.to_owned(), "")
}

/// For a stream that `bytes` describe as AmbiX, perhaps with a head-locked pair after it. Opus says so by its mapping
/// families 2 and 3 (RFC 8486), in Ogg and in Matroska. MP4 has the spatial audio box of 360° video.
fn scene_flags(bytes: &[u8]) -> Option<&'static str> {
    let after = |mark: &[u8]| memchr::memmem::find(bytes, mark).map(|at| Fields(&bytes[at + mark.len()..]));
    let opus = after(b"OpusHead").filter(|head| matches!(head.big(10, 1), 2 | 3)).map(|head| head.big(1, 1));
    let channels = opus.or_else(|| Some(after(b"SA3D\0")?.big(7, 4)))? as usize;
    match channels - Convention::Ambix.channel_count(Convention::Ambix.order_within(channels)?) {
        0 => Some(" --from ambix"),
        2 => Some(" --from ambix --head-locked on"),
        _ => None,
    }
}

impl OpenError {
    /// Looks at both ends of a foreign file, where containers describe their streams.
    pub(super) fn with_flags_from(self, bytes: &mut dyn Bytes) -> Self {
        const SEARCHED_BYTES: u64 = 8 << 20;
        let Self::Foreign(what, _) = self else { return self };
        let tail = bytes.seek(SeekFrom::End(0)).unwrap_or(0).saturating_sub(SEARCHED_BYTES);
        let flags =
            [0, tail].into_iter().find_map(|start| scene_flags(&read_up_to(bytes, start, SEARCHED_BYTES).ok()?));
        Self::Foreign(what, flags.unwrap_or_default())
    }

    /// `file` is `None` for a pipe.
    pub(super) fn explain(self, file: Option<&Path>) -> Error {
        match self {
            Self::Other(error) => error,
            Self::Foreign(what, flags) => {
                let hint = if flags.is_empty() { " (for Ambisonics, add --from ambix)" } else { "" };
                let line = pipeline(file);
                Error::unsupported(format!(
                    "this is {what}, which Periphon does not decode; let ffmpeg do that{hint}: {line}{flags}"
                ))
            }
        }
    }
}

/// A compressed stream in place of samples.
pub(super) fn in_disguise(cause: &str, path: &Path) -> Error {
    let line = (path != Path::new(stdio::INPUT_NAME))
        .then(|| format!(". In a 16-bit WAV file ffmpeg finds it: {}", pipeline(Some(path))));
    Error::unsupported(format!("{cause}; decode it first{}", line.unwrap_or_default())).in_file(path)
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
