//! Some of a file's tracks, in any order.

use periphon_dsp::Format;

use crate::declared::TRACK_NAMES;
use crate::roles::Role;
use crate::{ChannelMap, Declared, Error, ErrorKind, Header, Reader, ixml};

impl Reader {
    /// A reader of only these tracks, counted from 0, in this order. Their names say which format they make.
    ///
    /// # Errors
    /// [`ErrorKind::Mismatch`] if the file lacks one of them.
    pub fn with_tracks(mut self, tracks: &[usize]) -> Result<Self, Error> {
        let channels = self.header.channels;
        if tracks.is_empty() {
            return Err(self.error(ErrorKind::Mismatch, "none of its tracks is chosen"));
        }
        if let Some(track) = tracks.iter().find(|&&track| track >= channels) {
            let cause = format!("it has no track {}, as its last one is track {channels}", track.saturating_add(1));
            return Err(self.error(ErrorKind::Mismatch, cause));
        }
        let map = ChannelMap::picking(tracks.iter().copied().map(Some));
        if map.changes_nothing(channels) {
            return Ok(self);
        }
        let declared_names = declared_names(&self.header).filter(|_| tracks.len() > 1);
        let header = &mut self.header;
        let chosen = tracks.iter().filter_map(|&track| header.metadata.tracks.get(track).cloned()).collect();
        header.metadata.drop_tracks();
        header.metadata.drop_loudness();
        header.metadata.tracks = chosen;
        header.declared = match declared_names {
            Some(names) => Declared::named(&Vec::from_iter(tracks.iter().map(|&track| &names[track])), TRACK_NAMES),
            None => ixml::declared(&header.metadata.tracks),
        };
        if header.adm.take().is_some() {
            header.warnings.push("its ADM metadata is ignored, as it describes all of the tracks together".into());
        }
        Ok(self.mapped(map))
    }
}

/// What the declaration calls each channel. A mask does not count: one on a file that holds several mixes is wrong.
fn declared_names(header: &Header) -> Option<Vec<String>> {
    match &header.declared {
        Declared::Content { content, .. } if !header.declared.is_routine() => match content.format {
            Format::Ambisonic(convention, _) => {
                (0..header.channels).map(|index| Role::Harmonic(convention, index).name()).collect()
            }
            _ => Some(content.names()),
        },
        Declared::Mapped { mapping, .. } if !header.is_named_by_tracks() => Some(mapping.names.clone()),
        _ => None,
    }
}
