//! The markers and tags of a WAV file: its `cue ` chunk, and its lists of the kinds `adtl` and `INFO`.

use std::collections::HashMap;

use crate::fields::Fields;
use crate::metadata::{Marker, Metadata, text};
use crate::tags;

const CUE_POINT_BYTES: usize = 24;
const SOFTWARE: &[u8; 4] = b"ISFT";

/// Each tag's name in `INFO` and among Vorbis comments. Another one of `INFO` goes by its own four letters.
const TAG_NAMES: [(&[u8; 4], &str); 13] = [
    (b"INAM", "TITLE"),
    (b"IART", "ARTIST"),
    (b"IPRD", "ALBUM"),
    (b"ICMT", "COMMENT"),
    (b"ICMT", "DESCRIPTION"),
    (b"ICRD", "DATE"),
    (b"IGNR", "GENRE"),
    (b"ICOP", "COPYRIGHT"),
    (b"IPRT", "TRACKNUMBER"),
    (b"ITRK", "TRACKNUMBER"),
    (b"IENG", "ENGINEER"),
    (b"ILNG", "LANGUAGE"),
    // In `INFO`, ISRC is a source and no recording code.
    (b"ISRC", "SOURCE"),
];

pub(crate) fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// The chunks in those of `lists` that are of this kind.
fn entries<'a>(lists: &'a [Vec<u8>], kind: &'a [u8; 4]) -> impl Iterator<Item = (&'a [u8; 4], &'a [u8])> {
    lists.iter().filter_map(move |list| list.strip_prefix(kind)).flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let id = rest.first_chunk()?;
            let (body, after) = rest.get(8..)?.split_at_checked(Fields(rest).little(4, 4) as usize)?;
            rest = after.strip_prefix(&[0]).filter(|_| body.len() % 2 == 1).unwrap_or(after);
            Some((id, body))
        })
    })
}

/// Periphon never does.
pub(crate) fn name_a_program(lists: &[Vec<u8>]) -> bool {
    entries(lists, b"INFO").any(|(id, _)| id == SOFTWARE)
}

pub(crate) fn read(cue: &[u8], lists: &[Vec<u8>], metadata: &mut Metadata) {
    for (id, body) in entries(lists, b"INFO").filter(|(id, _)| *id != SOFTWARE) {
        let name =
            TAG_NAMES.iter().find(|(known, _)| *known == id).map_or_else(|| text(id), |(_, name)| (*name).into());
        metadata.add_tag(&name, text(body));
    }
    let mut places = HashMap::new();
    for point in cue.get(4..).unwrap_or_default().chunks_exact(CUE_POINT_BYTES).map(Fields) {
        places.insert(point.little(0, 4), metadata.markers.len());
        // Some writers fill in only the position in the playlist, and leave the offset in the samples at 0.
        let frame = Some(point.little(20, 4)).filter(|&offset| offset > 0).unwrap_or(point.little(4, 4));
        metadata.markers.push(Marker { frame, ..Marker::default() });
    }
    for (id, body) in entries(lists, b"adtl") {
        let Some(&place) = places.get(&Fields(body).little(0, 4)) else { continue };
        let (marker, words) = (&mut metadata.markers[place], text(body.get(4..).unwrap_or_default()));
        match id {
            b"labl" => marker.label = words,
            b"note" => marker.note = words,
            b"ltxt" => marker.length_frames = Fields(body).little(4, 4),
            _ => {}
        }
    }
}

/// The id that a tag has in `INFO`, if it has one.
pub(crate) fn tag_id(name: &str) -> Option<[u8; 4]> {
    let own = name.as_bytes().try_into().ok().filter(|id: &[u8; 4]| id[0] == b'I' && name != "ISRC");
    TAG_NAMES.iter().find(|(_, known)| *known == name).map(|(id, _)| **id).or(own)
}

/// Whole chunks.
pub(crate) fn compose(metadata: &Metadata) -> Vec<u8> {
    let word = |number: u64| u32::try_from(number).unwrap_or(u32::MAX).to_le_bytes();
    let (mut cue, mut labels) = (word(metadata.markers.len() as u64).to_vec(), Vec::new());
    for (marker, id) in metadata.markers.iter().zip((1..).map(word)) {
        cue.extend([id, word(marker.frame), *b"data", [0; 4], [0; 4], word(marker.frame)].concat());
        if marker.length_frames > 0 {
            labels.extend(chunk(b"ltxt", &[id, word(marker.length_frames), *b"rgn ", [0; 4], [0; 4]].concat()));
        }
        for (kind, words) in
            [(b"labl", &marker.label), (b"note", &marker.note)].into_iter().filter(|(_, words)| !words.is_empty())
        {
            labels.extend(chunk(kind, &[&id, words.as_bytes(), &[0]].concat()));
        }
    }
    let tag = |(id, value): ([u8; 4], String)| chunk(&id, &[value.as_bytes(), &[0]].concat());
    let tags: Vec<u8> = tags::for_wav(&metadata.tags).kept.into_iter().flat_map(tag).collect();
    let list = |kind: &[u8], entries: &[u8]| (!entries.is_empty()).then(|| chunk(b"LIST", &[kind, entries].concat()));
    let cue = (!metadata.markers.is_empty()).then(|| chunk(b"cue ", &cue));
    [cue, list(b"adtl", &labels), list(b"INFO", &tags)].into_iter().flatten().flatten().collect()
}
