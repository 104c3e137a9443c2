//! A preset as the flags of `periphon render`.

use periphon_dsp::{Format, Param, ParamKind};

use super::{Preset, value_to_text};

impl Preset {
    /// The command that renders `in.wav` with this preset.
    ///
    /// A preset holds the content of its files, and not their paths. So the line has stand-ins for them,
    /// as it has for the audio: `from-room.json`, `to-room.json`, `head.sofa`, `headphones.txt`, `speakers.txt` and
    /// `matrix.csv`.
    pub fn render_line(&self) -> String {
        let resources = self.resources();
        let files = [
            resources.hrtf.map(|_| "--hrtf head.sofa"),
            resources.headphone_eq.map(|_| "--headphone-eq headphones.txt"),
            resources.speaker_eq.map(|_| "--speaker-eq speakers.txt"),
            resources.matrix.map(|_| "--matrix matrix.csv"),
        ];
        let flags = self.flags().chain(files.into_iter().flatten().map(str::to_owned));
        flags.fold("periphon render in.wav out.wav".to_owned(), |line, flag| format!("{line} {flag}"))
    }

    /// Such as `--to stereo`, for each parameter that is not at its default.
    pub fn flags(&self) -> impl Iterator<Item = String> {
        let is_moved = |&(param, value): &(Param, f32)| value != param.spec().default && !param.spec().is_plugin_only;
        self.values().filter(is_moved).map(|(param, value)| {
            let id = param.spec().id;
            match (param.spec().kind, value_to_text(param, value)) {
                // With all its digits, so that the command gives the very same samples.
                (ParamKind::Number { .. }, text) if text != "off" => format!("--{id} {value}"),
                (_, text) if text == Format::Custom.name() => format!("--{id} {id}-room.json"),
                (_, text) => format!("--{id} {text}"),
            }
        })
    }
}
