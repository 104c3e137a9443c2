//! The presets that come with Periphon.

use periphon_dsp::{Param, ParamError, Specification};

use super::Preset;
use super::document::Document;

/// A preset for a common job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BuiltInPreset {
    name: &'static str,
    description: &'static str,
    /// Ids and values in turn.
    settings: &'static str,
}

macro_rules! presets {
    ($($name:literal $settings:literal, $description:literal;)*) => {
        &[$(BuiltInPreset { name: $name, description: $description, settings: $settings },)*]
    };
}

impl BuiltInPreset {
    /// Scripts use the names, so none is ever taken away.
    pub const ALL: &[Self] = presets! {
        "stereo-itu" "to stereo rules itu",
            "Stereo by ITU-R BS.775, for broadcast.";
        "stereo-lo-ro" "to stereo rules lo-ro",
            "Lo/Ro stereo, for streaming and discs.";
        "stereo-lt-rt" "to stereo rules lt-rt-90",
            "Lt/Rt stereo, which a matrix decoder takes back to surround.";
        "5.1-itu" "to 5.1 rules itu",
            "5.1 by the rules of the EBU's renderer, for broadcast.";
        "5.1-lo-ro" "to 5.1 rules lo-ro",
            "5.1 that keeps the sides out of the fronts, for streaming and discs.";
        "louder-dialogue" "to stereo rules lo-ro centre-trim 3 surround-trim -6 height-trim -6 output-gain -3",
            "Stereo with the centre 3 dB up against the fronts, and 9 dB against the surrounds and heights.";
        "music-upmix" "to 7.1.4 fill on fill-amount 70 fill-centre 25 fill-top -3",
            "Music to 7.1.4: the ambience all around, and the voice mostly where the mix put it.";
        "film-upmix" "to 7.1.4 fill on fill-amount 60 fill-centre 100 fill-lfe 0 fill-rear -2 fill-top -4",
            "A soundtrack to 7.1.4: dialogue in the centre speaker, and a feed for the LFE.";
        "headphone-monitoring" "to binaural lfe-fold low lfe-gain 10 reverb -12 output-gain -6",
            "A mix on headphones, in a small room, with the LFE low-passed and 10 dB up as in a calibrated one.";
        "height-on-5.1" "to 5.1 height-mode adaptive",
            "A mix with height on 5.1, through virtual height.";
        "height-on-7.1" "to 7.1 height-mode adaptive",
            "A mix with height on 7.1, through virtual height.";
        "microphone-to-headphones" "from ambix from-order 1 to binaural order 7",
            "A first-order ambiX recording, sharpened for headphones.";
        "microphone-to-stereo" "from ambix from-order 1 to stereo order 3 decoder wide",
            "A first-order ambiX recording as stereo.";
        "microphone-to-speakers" "from ambix from-order 1 to 7.1.4 order 5",
            "A first-order ambiX recording, sharpened for 7.1.4.";
        "microphone-to-third-order" "from ambix from-order 1 to ambix order 3 upmix-ambience 100",
            "A first-order ambiX recording at third order, for another plug-in to decode.";
        "ebu-r128" "limiter on ceiling -1",
            "For European broadcast: true peaks held at -1 dBTP. The command also sets the loudness to -23 LUFS.";
        "atsc-a85" "limiter on ceiling -2",
            "For North American broadcast: true peaks held at -2 dBTP. The command also sets the loudness to -24 LUFS.";
        "streaming" "limiter on ceiling -1",
            "For music streaming: true peaks held at -1 dBTP. The command also sets the loudness to -14 LUFS.";
        "ensemble-to-headphones" "from ambix from-order 1 to binaural order 7 upmix-method tracked",
            "A first-order ambiX scene of three or more players or talkers, each sharpened for headphones.";
        "ensemble-to-speakers" "from ambix from-order 1 to 7.1.4 order 5 upmix-method tracked",
            "A first-order ambiX scene of three or more players or talkers, each sharpened for 7.1.4.";
        "panner-7.1.4" "to 7.1.4 panner on distance 2 distance-reference 2 distance-level 50",
            "A track as a source that you place in 7.1.4. It starts 2 m in front, and gets louder as it comes closer.";
        "panner-5.1" "to 5.1 panner on height-mode virtual distance 2 distance-reference 2 distance-level 50",
            "A track as a source that you place in 5.1, with virtual height when you raise it.";
        "panner-ambisonics" "to ambix order 3 panner on distance 2 distance-reference 2 distance-level 50",
            "A track as a source that you place in third-order ambiX.";
        "panner-headphones" "to binaural panner on distance 2 distance-reference 2 distance-level 50 reverb -12",
            "A track as a source that you place on headphones, in a small room.";
    };

    /// Finds one by its name, in any letter case. The error lists the nearest.
    pub fn find(name: &str) -> Result<Self, ParamError> {
        let found = Self::ALL.iter().find(|preset| preset.name.eq_ignore_ascii_case(name.trim()));
        found.copied().ok_or_else(|| ParamError::unknown("preset", name, Self::ALL.iter().map(|preset| preset.name)))
    }

    /// The name that `--preset` takes.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// One sentence on what it is for.
    pub fn description(self) -> &'static str {
        self.description
    }

    /// The delivery specification that it stands for, if any. The settings hold only that specification's ceiling.
    pub fn specification(self) -> Option<Specification> {
        Specification::from_name(self.name)
    }

    /// Its settings.
    pub fn preset(self) -> Preset {
        let words: Vec<&str> = self.settings.split(' ').collect();
        let value = |&[id, text]: &[&str; 2]| Param::from_id(id).and_then(|param| Ok((param, param.parse(text)?)));
        let preset: Result<Preset, _> = words.as_chunks().0.iter().map(value).collect();
        preset.expect("the table holds only parameters and their values")
    }

    /// The preset's document, with its name and description.
    pub fn to_json(self) -> String {
        let mut document = self.preset().document();
        (document.name, document.description) = (Some(self.name.into()), Some(self.description.into()));
        document.format = Document::PARAMETERS_FORMAT;
        document.to_json()
    }
}
