//! Bits, the most significant first, and Rice codes.

/// Of a window that starts at any bit, so many are real.
const WINDOW_BITS: u32 = 57;
const MAX_WRITTEN_BITS: u64 = 56;

/// Past the end of its bytes it reads ones, so that no run of zeros goes on for ever.
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// With the last one, if only a part of it was read.
    pub(super) fn bytes_read(&self) -> usize {
        self.position.div_ceil(8)
    }

    #[inline(always)]
    fn window(&self) -> u64 {
        let at = self.position / 8;
        let word = match self.bytes.get(at..at + 8) {
            Some(bytes) => u64::from_be_bytes(bytes.try_into().unwrap_or_default()),
            None => last_word(self.bytes, at),
        };
        word << (self.position % 8)
    }

    /// Up to 33 bits.
    #[inline(always)]
    pub(super) fn unsigned(&mut self, bits: u32) -> u64 {
        let value = self.window() >> 1 >> (63 - bits);
        self.position += bits as usize;
        value
    }

    #[inline(always)]
    pub(super) fn signed(&mut self, bits: u32) -> i64 {
        (self.unsigned(bits) << 1 << (63 - bits)) as i64 >> (64 - bits.max(1))
    }

    /// The number of zeros before the next one.
    pub(super) fn unary(&mut self) -> u64 {
        let start = self.position;
        while self.window().leading_zeros() >= WINDOW_BITS {
            self.position += WINDOW_BITS as usize;
        }
        self.position += self.window().leading_zeros() as usize + 1;
        (self.position - start - 1) as u64
    }

    #[inline(always)]
    pub(super) fn rice(&mut self, parameter: u32, residuals: &mut [i64]) {
        // The stop bit is read along with the low bits, and makes the quotient one too large.
        let code = |window: u64| {
            let zeros = window.leading_zeros();
            let length = zeros + 1 + parameter;
            let folded = (u64::from(zeros).wrapping_sub(1) << parameter)
                .wrapping_add(window.wrapping_shr(64u32.wrapping_sub(length)));
            (unfold(folded), length)
        };
        let (pairs, odd) = residuals.as_chunks_mut::<2>();
        for pair in pairs {
            let window = self.window();
            let (first, first_length) = code(window);
            let (second, second_length) = code(window.wrapping_shl(first_length));
            if first_length + second_length <= WINDOW_BITS {
                *pair = [first, second];
                self.position += (first_length + second_length) as usize;
            } else {
                *pair = [self.long_rice(parameter), self.long_rice(parameter)];
            }
        }
        odd.iter_mut().for_each(|residual| *residual = self.long_rice(parameter));
    }

    #[inline(always)]
    fn long_rice(&mut self, parameter: u32) -> i64 {
        // On a copy, so that the position can stay in a register.
        let mut copy = Self { ..*self };
        let quotient = copy.unary();
        self.position = copy.position;
        unfold(quotient << parameter | self.unsigned(parameter))
    }
}

#[cold]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    u64::from_be_bytes(std::array::from_fn(|index| bytes.get(at + index).copied().unwrap_or(u8::MAX)))
}

#[inline(always)]
fn unfold(folded: u64) -> i64 {
    (folded >> 1) as i64 ^ -((folded & 1) as i64)
}

/// Fills bytes that have room for all of it, and for eight more.
pub(super) struct BitWriter<'a> {
    bytes: &'a mut [u8],
    /// The byte that is being filled.
    at: usize,
    /// Its low bits are those of that byte.
    pending: u64,
    pending_bits: u32,
}

impl<'a> BitWriter<'a> {
    pub(super) fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, at: 0, pending: 0, pending_bits: 0 }
    }

    /// With the last one, which zeros fill up.
    pub(super) fn bytes_written(&self) -> usize {
        self.at + usize::from(self.pending_bits > 0)
    }

    /// `value` fits into `bits`, of which there are 1 to [`MAX_WRITTEN_BITS`].
    #[inline(always)]
    pub(super) fn unsigned(&mut self, value: u64, bits: u32) {
        self.pending = self.pending << bits | value;
        self.pending_bits += bits;
        self.bytes[self.at..self.at + 8].copy_from_slice(&(self.pending << (64 - self.pending_bits)).to_be_bytes());
        self.at += self.pending_bits as usize / 8;
        self.pending_bits %= 8;
    }

    #[inline(always)]
    pub(super) fn signed(&mut self, value: i64, bits: u32) {
        self.unsigned(value as u64 & u64::MAX >> (64 - bits), bits);
    }

    /// `folded` are the residuals 0, −1, 1, −2… as 0, 1, 2, 3…
    #[inline(always)]
    pub(super) fn rice(&mut self, parameter: u32, folded: &[u32]) {
        let code = |value: u32| {
            (
                u64::from(value & ((1 << parameter) - 1) | 1 << parameter),
                u64::from(value >> parameter) + u64::from(parameter) + 1,
            )
        };
        // On a copy, so that its fields can stay in registers.
        let mut writer = BitWriter { bytes: &mut *self.bytes, ..*self };
        let (pairs, odd) = folded.as_chunks();
        for &[first, second] in pairs {
            let [(first, first_bits), (second, second_bits)] = [code(first), code(second)];
            if first_bits + second_bits <= MAX_WRITTEN_BITS {
                writer.unsigned(first << second_bits | second, (first_bits + second_bits) as u32);
            } else {
                writer.long(first, first_bits);
                writer.long(second, second_bits);
            }
        }
        odd.iter().map(|&value| code(value)).for_each(|(value, bits)| writer.long(value, bits));
        (self.at, self.pending, self.pending_bits) = (writer.at, writer.pending, writer.pending_bits);
    }

    /// `value` fits into 32 bits, and zeros before it fill any number of `bits`.
    #[inline(always)]
    fn long(&mut self, value: u64, mut bits: u64) {
        while bits > MAX_WRITTEN_BITS {
            self.unsigned(0, 16);
            bits -= 16;
        }
        self.unsigned(value, bits as u32);
    }
}
