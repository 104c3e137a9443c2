//! Builds ADM files.

use crate::wav::{self, chunk};

#[derive(Default)]
pub struct Adm {
    xml: String,
    /// Each track's format.
    tracks: Vec<String>,
}

pub fn cube(x: f32, y: f32, z: f32) -> String {
    let position = |(axis, value)| format!("<position coordinate=\"{axis}\">{value}</position>");
    "<cartesian>1</cartesian>".to_owned() + &[('X', x), ('Y', y), ('Z', z)].map(position).concat()
}

fn references(tag: &str, ids: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    ids.into_iter().map(|id| format!("<{tag}Ref>{id}</{tag}Ref>")).collect()
}

impl Adm {
    /// An object of common channels, such as `0x1_0001` for the left speaker.
    pub fn common(self, id: &str, channels: &[u32]) -> Self {
        self.group(id, channels.iter().map(|channel| format!("AT_{channel:08x}_01")).collect())
    }

    /// An object of the type `kind`. Each channel is a list of blocks, which last 10 ms each if there are several.
    pub fn own(mut self, id: &str, kind: u32, channels: &[&[String]]) -> Self {
        let mut formats = Vec::new();
        for blocks in channels {
            let key = format!("{kind:04x}{:04x}", 0x1001 + self.tracks.len() + formats.len());
            let block = |(index, content): (usize, &String)| {
                let times = format!(" rtime=\"00:00:{:08.5}\" duration=\"00:00:00.01000\"", index as f64 / 100.0);
                let times = if blocks.len() > 1 { &times } else { "" };
                format!(
                    "<audioBlockFormat audioBlockFormatID=\"AB_{key}_{:08x}\"{times}>{content}</audioBlockFormat>\n",
                    index + 1
                )
            };
            let blocks: String = blocks.iter().enumerate().map(block).collect();
            // As Dolby's tools write it: the stream names a pack as well as its channel.
            self.xml += &format!(
                "<audioChannelFormat audioChannelFormatID=\"AC_{key}\" typeLabel=\"{kind:04x}\">\n{blocks}</audioChannelFormat>\
                 <audioPackFormat audioPackFormatID=\"AP_{key}\"><audioChannelFormatIDRef>AC_{key}</audioChannelFormatIDRef></audioPackFormat>\
                 <audioStreamFormat audioStreamFormatID=\"AS_{key}\"><audioPackFormatIDRef>AP_{key}</audioPackFormatIDRef>\
                 <audioChannelFormatIDRef>AC_{key}</audioChannelFormatIDRef></audioStreamFormat>\
                 <audioTrackFormat audioTrackFormatID=\"AT_{key}_01\"><audioStreamFormatIDRef>AS_{key}</audioStreamFormatIDRef></audioTrackFormat>"
            );
            formats.push(format!("AT_{key}_01"));
        }
        self.group(id, formats)
    }

    pub fn object(self, id: &str, blocks: &[String]) -> Self {
        self.own(id, 3, &[blocks])
    }

    fn group(mut self, id: &str, formats: Vec<String>) -> Self {
        let uids = (1..=formats.len()).map(|number| format!("ATU_{:08x}", self.tracks.len() + number));
        self.xml += &format!(
            "<audioObject audioObjectName=\"Régie &amp; co\" audioObjectID=\"{id}\">{}</audioObject>",
            references("audioTrackUID", uids)
        );
        self.tracks.extend(formats);
        self
    }

    pub fn programme(mut self, number: u32, objects: &[&str]) -> Self {
        self.xml += &format!(
            "<audioProgramme audioProgrammeID=\"APR_100{number}\" audioProgrammeName=\"Mix {number}\">\
             <audioContentIDRef>ACO_100{number}</audioContentIDRef></audioProgramme>\
             <audioContent audioContentID=\"ACO_100{number}\">{}</audioContent>",
            references("audioObjectID", objects)
        );
        self
    }

    #[track_caller]
    pub fn replaced(&self, old: &str, new: &str) -> Self {
        assert!(self.xml.contains(old), "{old}");
        Self { xml: self.xml.replacen(old, new, 1), tracks: self.tracks.clone() }
    }

    /// Adds an element to an object.
    #[track_caller]
    pub fn with(&self, id: &str, element: &str) -> Self {
        self.replaced(&format!("\"{id}\">"), &format!("\"{id}\">{element}"))
    }

    pub fn xml(&self) -> String {
        format!(
            "<ebuCoreMain><coreMetadata><format><audioFormatExtended>{}</audioFormatExtended></format></coreMetadata></ebuCoreMain>",
            self.xml
        )
    }

    pub fn file(&self, samples: &[i16]) -> Vec<u8> {
        self.file_with(self.xml().as_bytes(), samples)
    }

    pub fn file_with(&self, xml: &[u8], samples: &[i16]) -> Vec<u8> {
        let entry = |(format, number): (&String, u8)| {
            [&[number, 0], format!("ATU_{number:08x}{format}AP_00000000\0").as_bytes()].concat()
        };
        let chna: Vec<u8> = [0; 4].into_iter().chain(self.tracks.iter().zip(1..).flat_map(entry)).collect();
        wav::file_with(self.tracks.len() as u16, 0, samples, &[chunk(b"axml", xml), chunk(b"chna", &chna)].concat())
    }
}
