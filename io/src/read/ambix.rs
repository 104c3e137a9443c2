//! The extended ambiX format: a CAF file whose adaptor matrix makes a whole scene of its first channels.

use periphon_dsp::{Convention, Format};

use crate::declared::Mapping;
use crate::fields::Fields;
use crate::{ChannelMap, Content, Declared};

pub(super) const UUID_BYTES: usize = 16;
/// The second is what early versions of libambix wrote.
const UUIDS: [&[u8; UUID_BYTES]; 2] =
    [b"\x1A\xD3\x18\xC3\x00\xE5\x55\x76\xBE\x2D\x0D\xCA\x24\x60\xBC\x89", b"IEM.AT/AMBIX/XML"];

pub(super) fn is_adaptor(uuid: &[u8]) -> bool {
    UUIDS.iter().any(|known| known[..] == *uuid)
}

/// `body` is the UUID, the numbers of rows and columns, and the gains row by row.
pub(super) fn declared(body: &[u8], channels: usize) -> Declared {
    let words = body[UUID_BYTES..].chunks_exact(4).map(Fields);
    // libambix writes the matrix in the byte order of the samples, and a count of rows tells which that was.
    let is_big_endian = body.get(UUID_BYTES) == Some(&0);
    let words: Vec<u32> =
        words.map(|word| if is_big_endian { word.big(0, 4) } else { word.little(0, 4) } as u32).collect();
    let adapted = || {
        let [rows, columns, gains @ ..] = &words[..] else { return None };
        let (rows, columns) = (*rows as usize, *columns as usize);
        let order =
            Convention::Ambix.order_within(rows).filter(|&order| Convention::Ambix.channel_count(order) == rows)?;
        let gains = gains.get(..rows * columns).filter(|_| (1..=channels).contains(&columns))?;
        let terms = |row: &[u32]| {
            row.iter().map(|&bits| f32::from_bits(bits)).enumerate().filter(|&(_, gain)| gain != 0.0).collect()
        };
        let map = ChannelMap(gains.chunks(columns).map(terms).collect());
        let names = (1..=channels).map(|number| number.to_string()).collect();
        gains.iter().all(|&bits| f32::from_bits(bits).is_finite()).then(|| Declared::Mapped {
            content: Content::new(Format::Ambisonic(Convention::Ambix, order), None),
            by: "its ambiX adaptor matrix",
            mapping: Mapping { map, names },
        })
    };
    adapted().unwrap_or_else(|| {
        Declared::Unplayable(format!(
            "its ambiX adaptor matrix does not make a scene of order 1 to 7 from {channels} channels"
        ))
    })
}
