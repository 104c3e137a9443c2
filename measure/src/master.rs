//! Writes ADM masters of any length.

use std::fs::File;
use std::io::{BufWriter, Result, Seek, SeekFrom, Write};
use std::path::Path;

const SAMPLE_BYTES: u32 = 3;
/// Says that a chunk's size is in the `ds64` chunk.
const SIZE_IN_DS64: u32 = u32::MAX;

/// The channels of 5.1.
const BED_TRACKS: u16 = 6;

/// One object on each track, and then a bed if there is one.
pub struct Master {
    pub rate_hz: u32,
    pub has_bed: bool,
    pub objects: u16,
    pub blocks: u32,
    pub block_ms: u32,
}

impl Master {
    /// `block` gives a block's elements, from its object and its start in seconds. `samples` are interleaved and looped.
    /// Without any, the audio is a hole in the file, which takes no room on most disks.
    pub fn write(&self, path: &Path, samples: &[f64], block: impl FnMut(usize, f32) -> String) -> Result<()> {
        let frame_bytes = u32::from(self.tracks()) * SAMPLE_BYTES;
        let frames = u64::from(self.rate_hz) * u64::from(self.blocks * self.block_ms) / 1000;
        let data_bytes = frames * u64::from(frame_bytes);
        let mut file = BufWriter::new(File::create(path)?);
        file.write_all(&self.head(frames, 0, 0))?;
        if samples.is_empty() {
            file.seek(SeekFrom::Current(data_bytes as i64))?;
        }
        for sample in samples.iter().cycle().take(frames as usize * usize::from(self.tracks())) {
            file.write_all(&((sample * f64::from(1 << 23)) as i32).to_le_bytes()[..SAMPLE_BYTES as usize])?;
        }
        file.write_all(&[&[0][..data_bytes as usize % 2], b"axml\0\0\0\0"].concat())?;
        let start = file.stream_position()?;
        self.write_xml(&mut file, block)?;
        let xml_bytes = file.stream_position()? - start;
        file.write_all(&[0][..xml_bytes as usize % 2])?;

        file.seek(SeekFrom::Start(start - 4))?;
        file.write_all(&u32::try_from(xml_bytes).unwrap_or(SIZE_IN_DS64).to_le_bytes())?;
        file.rewind()?;
        file.write_all(&self.head(frames, xml_bytes, start + xml_bytes.next_multiple_of(2)))?;
        file.flush()
    }

    fn tracks(&self) -> u16 {
        self.objects + BED_TRACKS * u16::from(self.has_bed)
    }

    /// All that comes before the samples.
    fn head(&self, frames: u64, xml_bytes: u64, file_bytes: u64) -> Vec<u8> {
        let chunk =
            |id: &[u8], parts: &[&[u8]]| [id, &(parts.concat().len() as u32).to_le_bytes(), &parts.concat()].concat();
        let (count, frame_bytes) = (self.tracks().to_le_bytes(), u32::from(self.tracks()) * SAMPLE_BYTES);
        let sizes = [file_bytes.saturating_sub(8), frames * u64::from(frame_bytes), frames].map(u64::to_le_bytes);
        let rates = [self.rate_hz, self.rate_hz * frame_bytes].map(u32::to_le_bytes);
        let entry = |number: u16| {
            let (key, pack) = match number.saturating_sub(self.objects) {
                0 => (key(number), key(number)),
                speaker => (format!("0001{speaker:04x}"), "00010003".to_owned()),
            };
            [&number.to_le_bytes(), format!("ATU_{number:08x}AT_{key}_01AP_{pack}\0").as_bytes()].concat()
        };
        let entries: Vec<u8> = (1..=self.tracks()).flat_map(entry).collect();
        let chunks = [
            chunk(b"ds64", &[sizes.as_flattened(), &[1, 0, 0, 0], b"axml", &xml_bytes.to_le_bytes()]),
            chunk(b"fmt ", &[&[1, 0], &count, rates.as_flattened(), &frame_bytes.to_le_bytes()[..2], &[24, 0]]),
            chunk(b"chna", &[&count, &count, &entries]),
        ];
        let open_size = SIZE_IN_DS64.to_le_bytes();
        [b"BW64", &open_size[..], b"WAVE", &chunks.concat(), b"data", &open_size].concat()
    }

    fn write_xml(&self, out: &mut impl Write, mut block: impl FnMut(usize, f32) -> String) -> Result<()> {
        let clock =
            |ms: u32| format!("{:02}:{:02}:{:02}.{:03}00", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60, ms % 1000);
        let kind = r#"typeLabel="0003" typeDefinition="Objects""#;
        let pcm = r#"formatLabel="0001" formatDefinition="PCM""#;
        write!(
            out,
            r#"<ebuCoreMain xmlns="urn:ebu:metadata-schema:ebuCore_2016"><coreMetadata><format><audioFormatExtended>"#
        )?;
        for number in 1..=self.objects {
            let (key, duration) = (key(number), clock(self.block_ms));
            write!(
                out,
                r#"<audioObject audioObjectID="AO_{:04x}" audioObjectName="o">
                <audioPackFormatIDRef>AP_{key}</audioPackFormatIDRef>
                <audioTrackUIDRef>ATU_{number:08x}</audioTrackUIDRef></audioObject>
                <audioPackFormat audioPackFormatID="AP_{key}" audioPackFormatName="p" {kind}>
                <audioChannelFormatIDRef>AC_{key}</audioChannelFormatIDRef></audioPackFormat>
                <audioStreamFormat audioStreamFormatID="AS_{key}" audioStreamFormatName="s" {pcm}>
                <audioChannelFormatIDRef>AC_{key}</audioChannelFormatIDRef></audioStreamFormat>
                <audioTrackFormat audioTrackFormatID="AT_{key}_01" audioTrackFormatName="t" {pcm}>
                <audioStreamFormatIDRef>AS_{key}</audioStreamFormatIDRef></audioTrackFormat>
                <audioTrackUID UID="ATU_{number:08x}"/>
                <audioChannelFormat audioChannelFormatID="AC_{key}" audioChannelFormatName="c" {kind}>"#,
                0x1000 + number
            )?;
            for index in 0..self.blocks {
                let (id, start) = (format!("AB_{key}_{:08x}", index + 1), clock(index * self.block_ms));
                write!(out, r#"<audioBlockFormat audioBlockFormatID="{id}" rtime="{start}" duration="{duration}">"#)?;
                write!(
                    out,
                    "{}</audioBlockFormat>",
                    block(usize::from(number - 1), (index * self.block_ms) as f32 / 1e3)
                )?;
            }
            write!(out, "</audioChannelFormat>")?;
        }
        if self.has_bed {
            let uids = (self.objects + 1..=self.tracks()).map(|number| format!("ATU_{number:08x}"));
            write!(out, r#"<audioObject audioObjectID="AO_f001" audioObjectName="bed">"#)?;
            write!(out, "<audioPackFormatIDRef>AP_00010003</audioPackFormatIDRef>")?;
            uids.clone().try_for_each(|uid| write!(out, "<audioTrackUIDRef>{uid}</audioTrackUIDRef>"))?;
            write!(out, "</audioObject>")?;
            uids.clone().try_for_each(|uid| write!(out, r#"<audioTrackUID UID="{uid}"/>"#))?;
        }
        write!(out, "</audioFormatExtended></format></coreMetadata></ebuCoreMain>")
    }
}

/// The elements of a block in the cube.
pub fn cube(x: f32, y: f32, z: f32) -> String {
    "<cartesian>1</cartesian>".to_owned() + &positions([("X", x), ("Y", y), ("Z", z)])
}

pub fn polar(azimuth_deg: f32, elevation_deg: f32, distance: f32) -> String {
    positions([("azimuth", azimuth_deg), ("elevation", elevation_deg), ("distance", distance)])
}

pub fn size(width: f32, height: f32, depth: f32) -> String {
    format!("<width>{width}</width><height>{height}</height><depth>{depth}</depth>")
}

fn positions(coordinates: [(&str, f32); 3]) -> String {
    coordinates.map(|(name, value)| format!(r#"<position coordinate="{name}">{value:.4}</position>"#)).concat()
}

/// What the ids of an object's formats have in common.
fn key(number: u16) -> String {
    format!("0003{:04x}", 0x1000 + number)
}
