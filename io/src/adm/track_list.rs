//! The `chna` chunk of ITU-R BS.2088, which ties the file's tracks to the ADM's ids.

const HEADER_BYTES: usize = 4;
const ENTRY_BYTES: usize = 40;

pub(super) struct Entry {
    /// From 0.
    pub(super) track: usize,
    pub(super) uid: String,
    /// The id of a track format or of a channel format. It is empty where only the XML says it.
    pub(super) format: String,
    /// The id of its pack, which may be empty too.
    pub(super) pack: String,
}

/// The chunk's body for these entries, whose ids must have their usual lengths.
pub(super) fn body(entries: &[Entry]) -> Vec<u8> {
    // Each track has one entry, so the two counts are the same.
    let mut body = [(entries.len() as u16).to_le_bytes(); 2].concat();
    for Entry { track, uid, format, pack } in entries {
        body.extend((*track as u16 + 1).to_le_bytes());
        body.extend(format!("{uid}{format}{pack}\0").bytes());
    }
    body
}

/// Writers leave room for more entries, with the track number 0.
pub(super) fn entries(body: &[u8]) -> Vec<Entry> {
    let id = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_matches(['\0', ' ']).to_ascii_uppercase();
    let entry = |bytes: &[u8]| {
        let format = match &bytes[14..17] {
            // A channel's id is padded to the length of a track format's.
            b"AC_" => id(&bytes[14..25]),
            b"AT_" => id(&bytes[14..28]),
            _ => String::new(),
        };
        let track = usize::from(u16::from_le_bytes([bytes[0], bytes[1]])).checked_sub(1)?;
        Some(Entry { track, uid: id(&bytes[2..14]), format, pack: id(&bytes[28..39]) })
    };
    body.get(HEADER_BYTES..).unwrap_or_default().chunks_exact(ENTRY_BYTES).filter_map(entry).collect()
}
