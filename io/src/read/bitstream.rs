//! Finds DTS, AC-3 and their kin where they pose as PCM. Played as samples, they are noise at full scale.

use crate::AudioBuffer;
use crate::flac::crc16;

/// From the first sound on. The longest bursts of IEC 61937 come twice in so many frames.
const WATCHED_FRAMES: usize = 16_384;
const FULL_SCALE: f32 = (1 << 23) as f32;
const MAX_AC3_WORDS: usize = 2048;

/// Words that start a frame, as 24-bit samples, with the bits that count.
type Signature = [(u32, u32); 3];

const fn sixteen_bit(first: u32, second: u32, third: u32, third_mask: u32) -> Signature {
    [(first << 8, 0xFF_FFFF), (second << 8, 0xFF_FFFF), (third << 8, third_mask << 8)]
}

const fn burst(first: u32, second: u32) -> Signature {
    [(first, 0xFF_FFFF), (second, 0xFF_FFFF), (0, 0)]
}

const BURSTS: &str = "a compressed stream such as AC-3, DTS or Dolby E";
/// DTS in 16 and in 14 bits a word (ETSI TS 102 114), in both byte orders, and the bursts of IEC 61937 and SMPTE 337.
const SIGNATURES: [(Signature, &str); 8] = [
    (sixteen_bit(0x7FFE, 0x8001, 0xFC00, 0xFC00), "DTS"),
    (sixteen_bit(0xFE7F, 0x0180, 0x00FC, 0x00FC), "DTS"),
    (sixteen_bit(0x1FFF, 0xE800, 0x07F0, 0xFFF0), "DTS"),
    (sixteen_bit(0xFF1F, 0x00E8, 0xF007, 0xF0FF), "DTS"),
    (burst(0xF8_7200, 0x4E_1F00), BURSTS),
    (burst(0x72_F800, 0x1F_4E00), BURSTS),
    (burst(0x6F_8720, 0x54_E1F0), BURSTS),
    (burst(0x96_F872, 0xA5_4E1F), BURSTS),
];
const AC3_SYNC: u16 = 0x0B77;

/// Watches the start of the audio, a pair of channels at a time.
pub(super) struct Watch {
    pairs: Vec<Pair>,
    channels: usize,
    frames_left: usize,
    has_sounded: bool,
}

impl Watch {
    pub(super) fn new(channels: usize) -> Self {
        Self {
            pairs: vec![Pair::default(); channels.div_ceil(2)],
            channels,
            frames_left: WATCHED_FRAMES,
            has_sounded: false,
        }
    }

    /// Why these are no samples, if that has become clear.
    pub(super) fn objection(&mut self, buffer: &AudioBuffer, frames: usize) -> Option<String> {
        let first_sound = |channel| buffer.channel(channel)[..frames].iter().position(|&sample| sample != 0.0);
        let start = if self.has_sounded { 0 } else { (0..self.channels).filter_map(first_sound).min()? };
        let watched = start..frames.min(start + self.frames_left);
        (self.has_sounded, self.frames_left) = (true, self.frames_left - watched.len());
        self.pairs.iter_mut().zip((0..).step_by(2)).find_map(|(pair, first)| {
            let sides = [first, first + 1].map(|channel| buffer.channel(channel.min(self.channels - 1)));
            let sides = &sides[..2.min(self.channels - first)];
            if pair.is_idle() && !sides.iter().any(|side| holds_a_sync_word(&side[watched.clone()])) {
                pair.earlier = [0; 2];
                return None;
            }
            let mut words = watched
                .clone()
                .flat_map(|frame| sides.iter().map(move |side| (side[frame] * FULL_SCALE) as i32 as u32));
            let kind = words.find_map(|word| pair.take(word & 0xFF_FFFF))?;
            let place = if self.channels > 2 { format!("from channel {} on, ", first + 1) } else { String::new() };
            Some(format!("{place}it holds {kind} in place of samples, which would play as loud noise"))
        })
    }
}

/// Whether any sample could start a frame. This vectorises, and nearly all audio needs no closer look.
fn holds_a_sync_word(samples: &[f32]) -> bool {
    let as_sample = |word: u32| ((word << 8) as i32 >> 8) as f32 / FULL_SCALE;
    let firsts = SIGNATURES.map(|(signature, _)| as_sample(signature[0].0));
    let ac3 = [AC3_SYNC, AC3_SYNC.swap_bytes()].map(|sync| as_sample(u32::from(sync) << 8));
    samples.iter().fold(false, |found, &sample| {
        let found = firsts.iter().fold(found, |found, &first| found | (sample == first));
        ac3.iter().fold(found, |found, &sync| found | (sample >= sync) & (sample < sync + 256.0 / FULL_SCALE))
    })
}

#[derive(Clone, Default)]
struct Pair {
    /// The last two words.
    earlier: [u32; 2],
    syncs: usize,
    /// Bare AC-3 has only a short sync word, so its frames are told by their checksums. One for each byte order.
    ac3: [Ac3; 2],
}

impl Pair {
    /// Whether nothing has begun that later words could complete.
    fn is_idle(&self) -> bool {
        self.ac3.iter().all(|ac3| ac3.frame.is_none())
            && SIGNATURES.iter().all(|(signature, _)| !self.earlier.contains(&signature[0].0))
    }

    /// What the stream is, once its frames have started twice.
    fn take(&mut self, word: u32) -> Option<&'static str> {
        let words = [self.earlier[0], self.earlier[1], word];
        self.earlier = [words[1], word];
        let short = (word >> 8) as u16;
        if self.ac3[0].ends_a_frame(short) | self.ac3[1].ends_a_frame(short.swap_bytes()) {
            return self.count("AC-3");
        }
        let matches =
            |signature: &Signature| signature.iter().zip(words).all(|(&(bits, mask), word)| word & mask == bits);
        let &(_, kind) = SIGNATURES.iter().find(|(signature, _)| matches(signature))?;
        // The word after a burst's sync gives its type.
        self.count(match (kind, short & 0x1F) {
            (BURSTS, 1 | 21) if words[0] == 0xF8_7200 => "AC-3",
            (BURSTS, 11..=13 | 17) if words[0] == 0xF8_7200 => "DTS",
            _ => kind,
        })
    }

    fn count(&mut self, kind: &'static str) -> Option<&'static str> {
        self.syncs += 1;
        (self.syncs >= 2).then_some(kind)
    }
}

#[derive(Clone, Copy, Default)]
struct Ac3 {
    /// Since the sync word, and their checksum.
    frame: Option<(usize, u16)>,
}

impl Ac3 {
    fn ends_a_frame(&mut self, word: u16) -> bool {
        const MIN_WORDS: usize = 63;
        let has_ended = word == AC3_SYNC && matches!(self.frame, Some((MIN_WORDS.., 0)));
        self.frame = match self.frame {
            Some((words @ ..MAX_AC3_WORDS, crc)) if !has_ended => Some((words + 1, crc16(crc, &word.to_be_bytes()))),
            _ => (word == AC3_SYNC).then_some((0, 0)),
        };
        has_ended
    }
}
